"""A chapter under a real kernel in JupyterLab."""

import shutil

import nbformat

import epimodel as em
from tools.book import lab

from .conftest import ROOT

CURVES = f"[...document.querySelectorAll({lab.LIVE_CURVE!r})].map(p => p.getAttribute('d')).join()"


def stills(page, state):
    page.locator(".jp-RenderedImage img").last.wait_for(state="attached")
    images = page.locator(".jp-RenderedImage img").all()
    return sum(image.is_visible() == (state == "visible") for image in images)


def test_three_moves_leave_one_updated_chart(browser, tmp_path):
    shutil.copy(ROOT / "chapters/02-behavior.ipynb", tmp_path)
    with lab.server(tmp_path) as address:
        page = lab.run_all(browser, address.format("02-behavior.ipynb"))
        for kappa in ("255,000", "260,000", "265,000"):
            before = page.evaluate(CURVES)
            page.locator(".epi-explorer input[type=range]").first.press("ArrowRight")
            page.locator(".epi-value", has_text=kappa).wait_for()
            page.wait_for_function(f"before => {CURVES} !== before", arg=before)
        assert page.locator(".jp-OutputArea .vega-embed").count() == 1
        peak = em.simulate(em.sird("nber/us-neither"), kappa=265_000).peak.deaths
        assert f"Deaths a day at the highest {peak:,.0f}" in page.text_content(".epi-readout")
        assert page.locator(".jp-OutputArea [data-mime-type$='.stderr']").count() == 0
        assert page.locator(".jp-RenderedMarkdown details").count() >= 6
        assert page.locator(".jp-RenderedMarkdown details[open]").count() == 0
        assert page.locator(".epi-predict details:not([open])").count() == 1
        assert page.locator(".epi-drawing").is_visible()
        assert "check:" not in "".join(page.locator(".jp-RenderedMarkdown").all_inner_texts())
        assert stills(page, "hidden") == 2  # of the diagram and the explorer
        page.evaluate("window.jupyterapp.commands.execute('docmanager:save')")
        page.close()

    # Reopened by someone else: untrusted, with outputs, and with no widget behind them.
    notebook = nbformat.read(tmp_path / "02-behavior.ipynb", 4)
    assert "widget-view" in str(notebook)
    notebook.cells[0].source += " "
    (tmp_path / "other").mkdir()
    nbformat.write(notebook, tmp_path / "other/again.ipynb")
    with lab.server(tmp_path / "other") as address:
        page = lab.opened(browser, address.format("again.ipynb"))
        assert stills(page, "visible") == str(notebook).count("'image/png': 'iVBOR") > 2
        assert stills(page, "hidden") == 0
        page.close()


CELLS = [
    "from epimodel.charts import Sandbox\nfrom epimodel.lessons import Duel, Frontier, Game\n"
    "sandbox = Sandbox('#kappa=100000&v=1')\nsandbox",
    "Game([2])",
    "Duel('Ohio')",
    "Frontier()",
    "print('kappa is', sandbox.parameters.kappa, sandbox.link)",
]


def test_each_widget_lives_in_a_notebook_and_python_sees_the_sliders(browser, tmp_path):
    notebook = nbformat.read(ROOT / "chapters/02-behavior.ipynb", 4)
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    nbformat.write(notebook, tmp_path / "all.ipynb")
    with lab.server(tmp_path) as address:
        page = lab.run_all(browser, address.format("all.ipynb"))
        for kind in ("explorer", "game", "duel", "frontier"):
            page.locator(f".epi-{kind}.epi-live").wait_for(state="attached")
        page.get_by_text("kappa is 100000.0").wait_for(state="attached")
        page.locator(".epi-explorer input[name=kappa]").press("ArrowRight")
        page.locator(".epi-value", has_text="105,000").wait_for()
        assert "kappa" not in page.url
        page.locator(".jp-Cell .jp-InputPrompt").last.click()
        page.evaluate("window.jupyterapp.commands.execute('notebook:run-cell')")
        page.get_by_text("kappa is 105000.0 #kappa=105000.0&v=1").wait_for(state="attached")
        assert page.locator(".jp-OutputArea [data-mime-type$='.stderr']").count() == 0
        page.close()
