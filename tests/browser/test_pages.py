"""Every page of the built book, in Chromium, offline."""

import gzip
import json
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from axe_playwright_python.sync_playwright import Axe

from .conftest import ROOT

LONGEST_LINES = """[...document.querySelectorAll('.epi-plot, .epi-explorer')].map(figure =>
    Math.max(0,
    ...[...figure.querySelectorAll('.epi-chart .role-mark path')].map(p => p.getTotalLength())))"""
STRANDED = """[...document.querySelectorAll('span.math')].filter(math => {
    const text = math.nextSibling, mark = document.createRange();
    if (!math.offsetWidth || !/^[.,;:?)]/.test(text?.data ?? '')) return false;
    mark.setStart(text, 0); mark.setEnd(text, 1);
    return mark.getBoundingClientRect().left < math.getBoundingClientRect().right - 5;
}).map(math => math.parentElement.textContent)"""
TYPESET = "!document.querySelector('.math:not(:has(mjx-container))')"
OURS = ".epi-figure, .epi-table, .bd-article blockquote, .bd-article section > details"


def serious_violations(page):
    if not page.locator(OURS).count():
        return []
    # Axe spends seconds on the text in a drawing, and then always says that it cannot judge it.
    context = {"include": [OURS], "exclude": [".epi-figure svg text"]}
    options = {"preload": False, "resultTypes": ["violations"]}
    found = Axe().run(page, context, options).response["violations"]
    return [
        (violation["id"], violation["nodes"][0]["html"][:200])
        for violation in found
        if violation["impact"] in ("serious", "critical")
    ]


def test_charts_math_and_links(visit, chapter):
    page = visit(chapter)
    stored = (ROOT / "chapters" / f"{chapter}.ipynb").read_text("utf-8")
    lengths = page.evaluate(LONGEST_LINES)
    assert len(lengths) == stored.count('"Figure: ') + stored.count('"Explorer: ')
    assert all(length > 50 for length in lengths)

    page.wait_for_function(TYPESET)
    assert page.locator("mjx-merror").count() == 0
    assert "<!--" not in page.inner_text(".bd-article")

    for link in page.evaluate("[...new Set([...document.links].map(a => a.href))]"):
        parts = urlsplit(link)
        if parts.scheme == "file":
            target = ROOT / url2pathname(parts.path)
            assert target.is_file(), link
            if parts.fragment:
                assert f'id="{unquote(parts.fragment)}"' in target.read_text("utf-8"), link
    assert serious_violations(page) == []


def test_a_dark_phone(visit, chapter):
    page = visit(chapter, viewport={"width": 390, "height": 800}, color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator('.epi-chart [fill="#333333"]').count() == 0
    page.wait_for_function(TYPESET)
    assert page.evaluate(STRANDED) == []
    assert serious_violations(page) == []


def test_charts_follow_the_theme_switch(visit):
    page = visit("welcome")
    assert page.locator('.epi-chart [stroke="#0072b2"]').count() > 0
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.wait_for_selector('.epi-chart [stroke="#56b4e9"]', state="attached")


def test_static_figures_stand_in(visit):
    printed = visit("02-behavior")
    assert printed.locator(".epi-static:visible").count() == 0
    printed.emulate_media(media="print")
    plain = visit("02-behavior", java_script_enabled=False)
    for page, kinds in ((printed, ".epi-plot"), (plain, ".epi-plot, .epi-explorer")):
        assert page.locator("img.epi-static:visible").count() == page.locator(kinds).count() > 0
        assert page.locator(".epi-drawing:visible").count() == 1
        assert page.locator(".epi-plot .epi-chart:visible, .epi-figure input:visible").count() == 0


def test_a_dark_page_prints_dark_on_white(visit):
    page = visit("02-behavior")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.wait_for_selector(".epi-explorer .epi-dark")
    palest = """parts => Math.max(...[...document.querySelectorAll(parts)].map(part => {
      const style = getComputedStyle(part), color = part.ownerSVGElement ? style.fill : style.color;
      return Math.min(...color.match(/\\d+/g).slice(0, 3));
    }))"""
    drawn = ".bd-article :is(h1, p, figcaption, .epi-readout b, .role-axis-label text)"
    assert page.evaluate(palest, drawn) > 200
    page.emulate_media(media="print")
    assert page.evaluate(palest, drawn) < 100
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate(palest, ".bd-article pre span") < 130
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"


def test_the_first_screen_has_a_picture_and_something_to_move(visit):
    for size in ({"width": 1366, "height": 768}, {"width": 390, "height": 800}):
        page = visit("welcome", viewport=size)
        slider = page.locator(".epi-explorer input").first.bounding_box()
        assert slider["y"] + slider["height"] < size["height"]
        assert page.locator(".bd-article pre:visible").count() == 0


def test_chapter_2_is_light_and_keeps_its_icons(browser, site):
    page, files = browser.new_page(), set()
    page.on("request", lambda request: files.add(request.url))
    page.goto((site / "chapters/02-behavior.html").as_uri(), wait_until="networkidle")
    page.wait_for_function(TYPESET)
    paths = {ROOT / url2pathname(urlsplit(url).path) for url in files if url.startswith("file")}
    assert sum(len(gzip.compress(path.read_bytes(), 6)) for path in paths) < 1_100_000
    assert page.locator("svg.svg-inline--fa").count() > 5
    assert page.locator("svg.svg-inline--fa .missing, :is(i, span)[class*=fa-]").count() == 0
    page.close()


def test_text_and_a_figure_show_before_any_script_has_loaded(browser, site):
    page, held = browser.new_page(), []
    page.route(lambda url: urlsplit(url).path.endswith(".js"), lambda route: held.append(route))
    page.goto((site / "chapters/02-behavior.html").as_uri(), wait_until="commit")
    page.get_by_text("In mid-March 2020").wait_for()
    page.locator("img.epi-static").last.wait_for()
    assert held and page.evaluate("typeof vegaEmbed") == "undefined"
    page.close()


def test_released_addresses_still_lead_somewhere(site):
    for name, anchors in json.loads((ROOT / "tests/formats/addresses.json").read_text()).items():
        page = (site / name).read_text("utf-8")
        assert [anchor for anchor in anchors.split() if f'id="{anchor}"' not in page] == []
