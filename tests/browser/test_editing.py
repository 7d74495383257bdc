"""The editor in a chapter: what it loads, and how it fails."""

import pytest

from .editing import Editor
from .test_lessons import PHONE
from .test_pages import serious_violations

pytestmark = pytest.mark.usefixtures("built_editor")


def test_nothing_is_fetched_until_edit_and_a_failure_is_explained(browser, site):
    with browser.new_context() as context:
        page, asked, refused = context.new_page(), [], ["editor.js"]

        def serve(route):
            asked.append(route.request.url.split("/")[-1].split("?")[0])
            route.abort() if asked[-1] in refused else route.continue_()

        page.route("**/_static/editor/*", serve)
        page.goto((site / "chapters/02-behavior.html").as_uri(), wait_until="networkidle")
        assert asked == ["button.js"]
        figures, editor = page.locator(".epi-explorer .epi-readout").all_inner_texts(), Editor(page)
        page.get_by_role("button", name="Edit").first.click()
        page.get_by_text("editor.js is missing").wait_for()
        refused[:] = ["part-3.js"]
        page.get_by_role("button", name="Edit (did not load)").click()
        editor.message.filter(has_text="part-3.js is missing").wait_for()
        refused.clear()
        editor.press("Run")
        editor.node.locator("progress").wait_for()
        editor.node.locator(".epi-diagram img").wait_for()
        editor.after(lambda: editor.node.locator("[name=kappa]").press("End"))
        assert page.locator(".epi-explorer .epi-readout").all_inner_texts() == figures


def test_a_browser_without_webassembly_is_told_so(visit):
    page = visit("02-behavior")
    page.evaluate("delete window.WebAssembly")
    page.get_by_role("button", name="Edit").first.click()
    page.get_by_text("has WebAssembly turned off").wait_for()


def test_by_keyboard_on_a_dark_phone(visit):
    page = visit("03-delay", **PHONE, color_scheme="dark")
    editor, keys = Editor(page), page.keyboard
    page.get_by_role("button", name="Edit").first.focus()
    book = editor.after(lambda: keys.press("Enter"))
    keys.press("ControlOrMeta+End")
    keys.type("mine = mine.replace(delay=20 / 2)")
    for key in ("Escape", "Tab"):
        keys.press(key)
    assert editor.after(lambda: keys.press("Enter"))["deaths"].max() < book["deaths"].max()
    while not page.evaluate("document.activeElement.name === 'delay'"):
        keys.press("Tab")
    editor.after(lambda: keys.press("End"))
    chart = editor.node.locator(".epi-pinned").bounding_box()
    assert chart["y"] > 0 and chart["y"] + chart["height"] < 800
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert serious_violations(page) == []
    assert editor.after(lambda: editor.press("Reset"))["deaths"] == pytest.approx(book["deaths"])
    assert page.evaluate("Object.keys(localStorage).filter(k => k.includes('edit'))") == []


def test_an_exercise_that_needs_more_links_to_its_notebook(visit):
    offer = visit("12-fitting").locator(".epi-needs")
    assert offer.locator("a[download]").get_attribute("href").endswith("12-fitting.ipynb")


def test_the_licenses_are_shipped(site):
    text = (site / "_static/editor/LICENSES.txt").read_text("utf-8")
    for words in ("Mozilla Public", "PYTHON SOFTWARE", "NumPy Developers", "@codemirror/view"):
        assert words in text
