from pathlib import Path

import pytest

from tools.book import chromium

ROOT = Path(__file__).parents[2]
SKIP = """[...document.querySelectorAll(".epi-predict button")]
  .filter(button => button.textContent === "Skip").forEach(button => button.click())"""


def pytest_generate_tests(metafunc):
    pages = {p.stem: p.read_text("utf-8") for p in sorted(ROOT.glob("chapters/*.ipynb"))}
    if "chapter" in metafunc.fixturenames:
        sets = sorted(path.stem for path in ROOT.glob("assignments/student/*.ipynb"))
        metafunc.parametrize("chapter", [*pages, *(f"../assignments/student/{n}" for n in sets)])
    if "explorable" in metafunc.fixturenames:
        metafunc.parametrize(
            "explorable", [n for n, text in pages.items() if '"Explorer: ' in text]
        )


@pytest.fixture(scope="session")
def site(unavailable):
    if not (ROOT / "_build/html/index.html").exists():
        unavailable("BROWSER TESTS NOT RUN: build the book first, with `make book`")
    return ROOT / "_build/html"


@pytest.fixture(scope="session")
def built_editor(site, unavailable):
    if not (site / "_static/editor/editor.js").exists():
        unavailable("EDITOR TESTS NOT RUN: install Node.js, and build the book again")


@pytest.fixture(scope="package")
def browser(unavailable):
    if not chromium.find():
        unavailable("BROWSER TESTS NOT RUN: put Chromium on PATH, or set CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium.find(), args=chromium.FLAGS)


@pytest.fixture
def open_file(browser):
    """Open a page from file:// with the network blocked; any error or request fails the test."""
    contexts, problems = [], []

    def block(route):
        problems.append(f"request for {route.request.url}")
        route.abort()

    def open_page(path, fragment="", skip=True, **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.set_default_timeout(30_000)
        page.route(lambda url: url.startswith("http"), block)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path.resolve().as_uri() + fragment)
        if options.get("java_script_enabled", True):
            page.wait_for_function("!document.querySelector('.epi-figure:not(.epi-live)')")
            if skip:
                page.evaluate(SKIP)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def visit(open_file, site):
    return lambda name, *rest, **options: open_file(
        site / "chapters" / f"{name}.html", *rest, **options
    )
