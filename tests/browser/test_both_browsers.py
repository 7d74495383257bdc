"""A page shows what it computed: after Back, a reload, a link and printing, in two browsers."""

import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import epimodel as em
from epimodel.charts import Explorer

from .conftest import SKIP
from .editing import WANING, edited
from .tabs import Chromium, Firefox

PREFERENCES = {
    "network.dns.disabled": True,  # nothing but the page under test is to be fetched
    "network.captive-portal-service.enabled": False,
    "security.fileuri.strict_origin_policy": True,  # as a reader has it, and the driver does not
}
# Each field's own value, beside the words that the page shows for it and for the result.
SHOWN = """[...document.querySelectorAll(".epi-figure:not(.epi-predict)")].map(figure => [
  [...figure.querySelectorAll("input:not([readonly]), select")].map(f => [f.value, f.checked]),
  [...figure.querySelectorAll(".epi-value, .epi-readout")].map(part => part.textContent)])"""


@pytest.fixture(scope="module")
def firefox(unavailable, tmp_path_factory):
    binary = shutil.which("firefox-esr") or shutil.which("firefox")
    if not binary:
        unavailable("FIREFOX TESTS NOT RUN: put Firefox on PATH")
    from marionette_driver.marionette import Marionette

    log = str(tmp_path_factory.mktemp("firefox") / "gecko.log")
    driver = Marionette(bin=binary, headless=True, gecko_log=log, prefs=PREFERENCES)
    driver.start_session()
    yield driver
    driver.quit()


@pytest.fixture(params=["chromium", "firefox"])
def tab(request):
    if request.param == "firefox":
        made = Firefox(request.getfixturevalue("firefox"))
        yield made
        made.ask("localStorage.clear()")
        made.go("about:blank")
    else:
        with request.getfixturevalue("browser").new_context() as context:
            yield Chromium(context.new_page())


@pytest.fixture(scope="module")
def server(site):
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture(params=["file", "server"])
def address(request, site):
    root = site.as_uri() if request.param == "file" else request.getfixturevalue("server")
    return f"{root}/chapters/{{}}.html".format


@pytest.fixture
def from_file(site):
    return f"{site.as_uri()}/chapters/{{}}.html".format


@pytest.fixture
def paper(unavailable):
    if not shutil.which("pdftotext"):
        unavailable("PRINTING TESTS NOT RUN: put Poppler's pdftotext on PATH")


def move(tab, selector, key):
    before = tab.ask(SHOWN)
    tab.press(selector, key)
    tab.ask("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert tab.ask(SHOWN) != before


def come_back(tab, elsewhere):
    """The page must be wholly as it was left, or wholly as it began."""
    left = tab.ask(SHOWN)
    tab.go(elsewhere)
    tab.back()
    return left, tab.ask(SHOWN)


@pytest.mark.parametrize(
    ("name", "sliders"),
    [
        ("03-delay", [".epi-flows input", "[name=death_delay]"]),
        ("16-forecasting", [".epi-duel input"]),
        ("18-policy", ["[name=first]", ".epi-game input"]),
    ],
)
def test_controls_agree_with_results_after_back_and_reload(tab, from_file, name, sliders):
    tab.go(from_file(name))
    tab.ask(SKIP)
    fresh = tab.ask(SHOWN)
    for slider in sliders:
        move(tab, slider, "Home")
    tab.ask("document.querySelector('.epi-explorer [type=checkbox]')?.click()")
    left, returned = come_back(tab, from_file("game"))
    assert returned in (left, fresh)
    tab.reload()
    assert tab.ask(SHOWN) == fresh


def test_the_game_is_played_at_the_level_that_it_shows(tab, address):
    tab.go(address("game"))
    move(tab, ".epi-game input", "Home")
    come_back(tab, address("welcome"))
    level = int(tab.text(".epi-game .epi-value").partition("%")[0])
    for _ in range(30):
        tab.click("Next week")
    assert tab.text(".epi-scores td:last-child") == {100: "0", 20: "168"}[level]
    assert tab.text(".epi-scores td") == {100: "1,551,800", 20: "114"}[level]


def test_a_saved_explorer(tab, tmp_path, paper):
    Explorer("nber/us", ["kappa"]).save(tmp_path / "saved.html")
    (tmp_path / "other.html").write_text("<!doctype html>")
    tab.go((tmp_path / "saved.html").as_uri())
    fresh = tab.ask(SHOWN)
    move(tab, "[name=kappa]", "Home")
    total = round(em.simulate("nber/us", kappa=0).total_deaths, -2)
    words = tab.printed()
    assert "0: nobody responds" in words and f"{total:,.0f}" in words and "Reset" not in words
    left, returned = come_back(tab, (tmp_path / "other.html").as_uri())
    assert returned in (left, fresh)


def test_the_sandbox_keeps_its_run_in_the_address(tab, address):
    tab.go(address("sandbox"))
    move(tab, "[name=kappa]", "Home")
    moved = tab.ask(SHOWN)
    tab.click("Things to try", "#pst-page-toc-nav")
    tab.wait("scrollY > 500 && location.hash === '#kappa=0&v=1'")
    tab.reload()
    assert tab.ask(SHOWN) == moved
    assert come_back(tab, address("game")) == (moved, moved)


def test_a_prediction_is_remembered_until_it_is_forgotten(tab, address):
    def is_open():
        veiled = tab.count(".epi-veiled") > 0
        assert veiled == (tab.count(".epi-notice") > 0)
        assert veiled != ("You said 400,000" in tab.text(".epi-predict"))
        return veiled

    tab.go(address("01-sir"))
    tab.type(".epi-predict input", "400k")
    tab.click("Lock it in")
    tab.reload()
    assert not is_open()
    tab.go(address("welcome"))
    tab.back()
    assert not is_open()
    tab.go(address("welcome"))
    tab.click("Forget all my predictions")
    tab.wait("document.querySelector('.epi-forget').innerText.includes('1 forgotten.')")
    tab.back()
    tab.wait("document.querySelector('.epi-open')")
    assert is_open()


def test_a_chapter_prints_what_it_computed(tab, from_file, paper):
    tab.go(from_file("10-counterfactuals"))
    words = tab.printed()
    assert "The result: They lose about the same." in words
    for dead in ("Show the code", "Show the set-up", "Lock it in", "veiled", "Decide, and then"):
        assert dead not in words
    assert tab.count(".epi-veiled") > 0 and tab.count("details[open]:not(.epi-why)") == 1

    tab.click("The one with no caution, by a wide margin.")
    tab.click("Lock it in")
    move(tab, "[name=vaccination_rate]", "Home")
    words = tab.printed()
    assert "← your guess" in words and "+740,100 (+63.8%)" in words


def test_the_games_print_as_they_stand(tab, from_file, paper):
    tab.go(from_file("18-policy"))
    tab.ask(SKIP)
    tab.click("4 years")
    move(tab, "[name=length]", "End")
    tab.click("Next week")
    cost, words = tab.text(".epi-frontier .epi-readout b"), tab.printed()
    for shown in (cost, "730 days", "Feb 22, 2020"):
        assert shown in words
    assert "needs JavaScript" not in words and "Next week" not in words


def test_a_reader_adds_waning_and_sends_a_link(tab, address, built_editor):
    last = "document.querySelectorAll('.epi-bench .epi-readout b')[1]?.textContent"
    tab.go(address("02-behavior"))
    tab.click("Edit")
    tab.wait(f"{last} === '673'")
    code = edited(tab.ask("epimodel.payloadOf(document.querySelector('.epi-edit')).code"), WANING)
    tab.ask("document.querySelector('.cm-content').focus()")
    tab.ask("document.execCommand('selectAll')")
    tab.ask(f"document.execCommand('insertText', false, {json.dumps(code)})")
    tab.wait("localStorage['epimodel-edit:02-behavior']?.includes('p.xi')")
    tab.click("Run")
    tab.wait(
        f"{last} === '1,232' && document.querySelector('.epi-diagram img')?.alt.includes('R to S')"
    )
    tab.click("Copy link")
    tab.wait("document.querySelector('.epi-bench .epi-export input').value")
    link = tab.ask("document.querySelector('.epi-bench .epi-export input').value")

    tab.reload()
    tab.wait("document.body.innerText.includes('Your changes are kept here')")
    tab.go(link)
    tab.wait("document.querySelector('.cm-content')?.innerText.includes('p.xi')")
    tab.click("Run")
    tab.wait(f"{last} === '1,232'")
    assert "The book's: 673" in tab.text(".epi-bench .epi-readout")
