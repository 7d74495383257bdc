"""Search, the index, citations and the sidebars."""

import pytest

from .test_lessons import PHONE
from .test_pages import TYPESET


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("748,600", "748,600"),
        ("748600", "748,600"),
        ("κ", "κ"),
        ("kappa", "κ"),
        ("Vaccines", "accin"),
    ],
)
def test_search_finds_numbers_and_greek_from_a_file(open_file, site, query, words):
    page = open_file(site / "search.html", f"?q={query}")
    page.get_by_text("Found in").wait_for()
    excerpts = page.locator("#search-results .context").all_inner_texts()
    assert sum(words in text for text in excerpts) >= 3
    assert [text for text in excerpts if "\\math" in text or "Show the code" in text] == []


def test_a_result_opens_at_its_words(open_file, site):
    page = open_file(site / "search.html", "?q=Commonwealth+million")
    page.locator("#search-results a", has_text="leaves out").click()
    top = "[...CSS.highlights.get('found') ?? []][0]?.getBoundingClientRect().top"
    page.wait_for_function(f"{top} > 0 && {top} < innerHeight")


def test_a_query_stays_text(open_file, site):
    page = open_file(site / "search.html", "?q=<b>(x[*")
    page.get_by_text("No section has").wait_for()


@pytest.mark.parametrize(("name", "words"), [("Plateau", "Plateau."), ("fit (in epimodel)", "fit")])
def test_the_index_leads_to_an_entry(open_file, site, name, words):
    page = open_file(site / "genindex.html")
    page.locator(".genindextable").get_by_role("link", name=name, exact=True).click()
    assert page.locator(":target").inner_text().startswith(words)


def test_a_citation_leads_to_its_entry(visit):
    page = visit("19-ages")
    page.get_by_role("link", name="Levin and others").click()
    assert page.locator(":target").inner_text().startswith("Levin and others (2020)")


def test_the_keyboard_passes_formulas_by_and_keeps_its_place(visit):
    page = visit("02-behavior")
    page.wait_for_function(TYPESET)
    assert page.locator("mjx-container[tabindex='0']").count() == 0
    for is_shown in (False, True):
        page.locator(".primary-toggle:visible").press("Enter")
        page.locator("#pst-primary-sidebar").wait_for(state="visible" if is_shown else "hidden")
        assert page.evaluate("document.activeElement.matches('.primary-toggle')")


def test_a_phones_contents_close_and_its_verdicts_are_in_sight(visit):
    page = visit("05-fatigue", **PHONE)
    page.locator(".secondary-toggle:visible").tap()
    page.locator("dialog[open] a[href^='#']").last.tap()
    assert page.locator("dialog[open]").count() == 0
    verdict = page.get_by_text("Verdict").bounding_box()
    assert verdict["x"] + verdict["width"] <= 390


@pytest.mark.parametrize(
    ("name", "slider", "chart"),
    [("sandbox", "fatigue_spread", ".epi-chart"), ("18-policy", "later", ".epi-pinned")],
)
def test_a_phones_chart_stays_in_sight_of_its_sliders(visit, name, slider, chart):
    page = visit(name, **PHONE)
    page.locator(f"[name={slider}]").evaluate(
        "e => e.scrollIntoView({block: 'center', behavior: 'instant'})"
    )
    box = page.locator(chart).first.bounding_box()
    assert 200 < box["y"] + box["height"] < 500
