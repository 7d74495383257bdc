"""The sandbox's link, CSV and Python snippet."""

import pandas as pd
import pytest

import epimodel as em

from ..formats import DAMAGED_LINKS, LINK_V1, LINK_V1_MEANS


def total_shown(page):
    return int(page.locator(".epi-readout b").first.inner_text().replace(",", ""))


def test_a_version_1_link_opens_and_exports(visit):
    page, expected = visit("sandbox", LINK_V1), em.simulate(LINK_V1_MEANS)
    assert total_shown(page) == pytest.approx(expected.total_deaths, abs=100)

    names = {}
    exec(page.get_by_label("This run in Python").input_value(), names)
    assert names["run"].parameters == LINK_V1_MEANS

    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    table = pd.read_csv(download.value.path(), index_col="date", parse_dates=True)
    assert list(table.index) == list(expected.frame.index)
    error = (table["daily_deaths"] - expected["daily_deaths"]).abs().max()
    assert error < 1e-3 * expected.peak.deaths


def test_the_address_follows_the_sliders(visit):
    page = visit("sandbox")
    page.get_by_label("Scenario").select_option("2023/no-vaccine")
    page.wait_for_function("location.hash === '#vaccination_rate=0&v=1'")
    page.locator("[name=kappa]").press("ArrowRight")
    page.wait_for_function("location.hash.includes('kappa=255000')")
    assert total_shown(visit("sandbox", "#" + page.url.split("#")[1])) == total_shown(page)


@pytest.mark.parametrize("link", DAMAGED_LINKS)
def test_a_damaged_link_gets_a_message_and_the_defaults(visit, link):
    page = visit("sandbox", link)
    assert "cannot be opened" in page.get_by_role("alert").inner_text()
    assert page.locator(".epi-message *").count() == 0
    assert total_shown(page) == 1_160_900


@pytest.mark.parametrize("days", [200, 1500])
def test_a_change_from_the_paper_compares_one_date(visit, days):
    def change(fragment):
        return visit("sandbox", fragment).locator(".epi-readout b").nth(1).inner_text()

    assert change(f"#days={days}&v=1") == "+0 (+0.0%)"
    paper, mine = (em.simulate("2023/baseline", days=days, kappa=k) for k in (250_000, 0))
    shown = int(change(f"#kappa=0&days={days}&v=1").split()[0].replace(",", ""))
    assert shown == pytest.approx(paper.deaths_averted(mine), abs=100)
