"""A smoke test in a second browser."""

import shutil

import pytest

# Nothing but the page under test is to be fetched.
OFFLINE = {"network.dns.disabled": True, "network.captive-portal-service.enabled": False}


@pytest.fixture(scope="module")
def firefox(unavailable, tmp_path_factory):
    binary = shutil.which("firefox-esr") or shutil.which("firefox")
    if not binary:
        unavailable("FIREFOX TESTS NOT RUN: put Firefox on PATH")
    from marionette_driver.marionette import Marionette

    log = str(tmp_path_factory.mktemp("firefox") / "gecko.log")
    driver = Marionette(bin=binary, headless=True, gecko_log=log, prefs=OFFLINE)
    driver.start_session()
    driver.timeout.implicit = 60
    yield driver
    driver.quit()


def find(firefox, path):
    return firefox.find_element("xpath", path)


def test_an_explorer(firefox, site):
    firefox.navigate((site / "chapters/10-counterfactuals.html").as_uri())
    find(firefox, "//figure[contains(@class, 'epi-explorer epi-live')]")
    find(firefox, "//button[.='Skip']").click()
    find(firefox, "//input[@name='vaccination_rate']").send_keys("\ue011")  # Home
    assert "+740,100" in find(firefox, "//div[@class='epi-readout'][contains(., '1,901,000')]").text


def test_the_game(firefox, site):
    firefox.navigate((site / "chapters/game.html").as_uri())
    for _ in range(30):
        find(firefox, "//button[.='Next week']").click()
    assert find(firefox, "//table[@class='epi-scores']//td").text == "1,551,800"
