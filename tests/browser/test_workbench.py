"""The workbench. Its tests share one page, since Python takes seconds to start."""

import inspect
import io
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import nbformat
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import epimodel as em

from .. import zoo
from .conftest import ROOT
from .editing import Editor, edited, packed, work
from .exercise_answers import ANSWERS
from .test_pages import serious_violations

SIR = (ROOT / "chapters/starters/1-sir.py").read_text("utf-8")
MARKUP = "<img src=x onerror=window.hacked=1>"


@pytest.fixture(scope="module")
def bench(browser, site, built_editor):
    with browser.new_context() as context:
        page, problems = context.new_page(), []
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto((site / "chapters/workbench.html").as_uri())
        editor = Editor(page)
        page.wait_for_selector(".epi-diagram img")
        yield editor
        assert problems == []


@pytest.mark.parametrize("name", zoo.ZOO)
def test_the_page_gives_the_curve_that_a_notebook_does(bench, name):
    source = inspect.getsource(zoo).replace("from scipy.integrate import solve_ivp", "")
    table, run = bench.run(f"{source}\nmine = ZOO[{name!r}]"), em.simulate(zoo.ZOO[name]).frame
    assert list(table) == list(run.columns)
    assert zoo.worst(np.transpose(list(table.values())), run.to_numpy()) < 1e-4


@pytest.mark.parametrize("chapter_name", ANSWERS)
def test_an_exercise_passes_any_right_curve_and_no_other(bench, chapter_name):
    right, slip = ANSWERS[chapter_name]
    code = edited(bench.start_from(f"{chapter_name}/exercise"), right)
    verdict = bench.node.locator(".epi-verdict")
    for each, words in ((edited(code, [slip]), "Not yet"), (code, "✓")):
        verdict.evaluate("verdict => verdict.textContent = ''")
        assert bench.run(each), bench.message.inner_text()
        assert words in verdict.filter(has_text=re.compile(r"\S")).inner_text()


def test_every_exercise_in_the_page_is_tried(bench):
    ids = bench.page.evaluate("epimodel.shelf.starters.filter(s => s.goal).map(s => s.id)")
    assert ids == [f"{name}/exercise" for name in ANSWERS]


def test_every_starter_shows_its_diagram_equations_and_r0(bench):
    choices = bench.page.locator(".epi-picker optgroup[label=Starters] option")
    names = choices.evaluate_all("all => all.map(each => each.value)")
    assert len(names) == 7
    for name in names:
        exec(bench.start_from(name), made := {})
        r0 = float(bench.node.locator(".epi-r0 b").inner_text())
        assert r0 == pytest.approx(em.reproduction_number(made["mine"], day=0), rel=0.005)
        bench.node.locator(".epi-equations mjx-container").wait_for()
        assert bench.node.locator(".epi-diagram img").evaluate(
            "i => i.decode().then(() => i.width)"
        )
        assert bench.node.locator("mjx-merror").count() == 0 and not bench.message.inner_text()
    assert serious_violations(bench.page) == []


def test_a_slider_moves_the_curve_and_r0_and_stays_after_a_run(bench):
    bench.start_from("workbench/sir")
    table = bench.after(lambda: bench.node.locator("[name=beta]").press("End"))
    bench.node.locator(".epi-r0 b", has_text="5").filter(has_not_text=".").wait_for()
    assert bench.run(f"{SIR}# the same")["I"] == pytest.approx(table["I"])
    assert bench.run(SIR.replace("0.5", "0.4"))["I"].max() < table["I"].max() / 2


def test_a_mistake_is_marked_on_its_line_and_then_cleared(bench):
    bench.start_from("workbench/sir")
    assert not bench.run(SIR.replace("p.gamma * x.I", "p.gama * x.I"))
    assert "p.gama" in bench.node.locator(".cm-line.epi-wrong").inner_text()
    assert "Did you mean 'gamma'" in bench.node.locator(".epi-mistake").inner_text()
    assert bench.node.get_by_role("button", name="Download CSV").is_disabled()
    assert bench.run(SIR) and bench.node.locator(".epi-mistake, .epi-wrong").count() == 0


@pytest.mark.parametrize(
    "endless",
    [
        f"{SIR}while True: pass",
        SIR.replace("p.beta *", "(1 + np.sin(3000 * t)) *").replace("120", "36000") + "",
    ],
    ids=["loop", "solve"],
)
def test_what_never_ends_can_be_stopped(bench, endless):
    bench.start_from("workbench/sir")
    bench.type(f"import numpy as np\n{endless}")
    bench.press("Run")
    bench.press("Stop")
    bench.message.filter(has_text="Stopped").wait_for()
    assert bench.run(SIR.replace("0.5", "0.6"))["I"].max() == pytest.approx(0.3, abs=0.01)


def test_random_runs_are_whole_people(bench):
    bench.start_from("workbench/sir")
    bench.after(bench.node.get_by_label("20 random runs").check)
    lines = bench.node.locator(".epi-pinned .epi-draw")
    before = lines.evaluate_all("all => all.map(line => line.getAttribute('d'))")
    assert len(before) == 20 and bench.node.get_by_role("spinbutton").input_value() == "1000"
    heights = lines.evaluate_all("all => all.map(line => line.getBBox().height)")
    assert 2 < sum(height < max(heights) / 4 for height in heights) < 16  # two in five fizzle
    bench.after(lambda: bench.press("New draws"))
    assert lines.evaluate_all("all => all.map(line => line.getAttribute('d'))") != before


@pytest.mark.parametrize(
    ("text", "dots", "words"),
    [
        ("day,cases\n1,0.1\n2,\n3,0.2", 2, ""),
        ("Tag;Fälle\r\n1;0,1\r\n2;0,2\r\n", 2, ""),
        ("2020-03-01\t0.1\n2020-03-05\t0.2", 2, "day 0 is taken to be Mar 1, 2020"),
        ("0.1\n0.2\n0.3", 3, ""),
        ("1 0.1\n500 0.2", 1, "1 of the 2 observations fall outside"),
        ("1\t1,234", 0, "Line 1 of the table has “1,234”"),
        ("1,2\n2,1,234", 0, "Line 2 of the table has 3 cells"),
        ("3/1/2020,5", 0, "a date, such as 2020-03-31"),
        ("2021-02-30,5", 0, "2021-02-30"),
        ("1,5\n1,6", 0, "repeats 1"),
        (f"1,5\n2,{MARKUP}", 0, "<img"),
    ],
)
def test_a_pasted_table(bench, text, dots, words):
    bench.start_from("workbench/sir")
    bench.after(lambda: bench.node.get_by_label("Data").select_option("pasted"))
    bench.after(lambda: bench.node.locator("textarea").fill(text))
    note = bench.node.locator("p.epi-note").text_content()
    assert bench.node.locator("circle.epi-data").count() == dots
    assert words in note and bool(note) == bool(words)


def test_what_can_be_taken_away(bench, tmp_path):
    code = bench.start_from("03-delay")
    bench.after(lambda: bench.node.get_by_label("Data").select_option("Ohio, deaths per day"))
    assert bench.node.locator("path.epi-data").count() == 1
    bench.run(code.replace("days=365", 'days=365, report=lambda t, x, p: {"sick": x.E + x.I}'))
    bench.after(lambda: bench.node.locator("[name=kappa]").press("End"))
    files = {}
    for kind in ("CSV", "picture", "notebook"):
        with bench.page.expect_download() as event:
            bench.press(f"Download {kind}")
        files[kind] = event.value.path().read_bytes()
    notebook, names = nbformat.reads(files["notebook"].decode(), 4), {}
    nbformat.validate(notebook)
    for cell in notebook.cells[1:]:
        exec(cell.source, names)
    table = pd.read_csv(io.BytesIO(files["CSV"]), index_col="date", parse_dates=True)
    assert names["model"].kappa == 500_000 and table.index.equals(names["run"].frame.index)
    assert zoo.worst(table.to_numpy(), names["run"].frame[table.columns].to_numpy()) < 1e-4
    colors = Image.open(io.BytesIO(files["picture"])).convert("RGB").getcolors(10**6)
    assert {(0, 114, 178), (179, 78, 0), (255, 255, 255)} <= {color for _, color in colors}


def test_a_link_waits_for_run_and_replaces_nobodys_work(bench):
    bench.start_from("workbench/sir")
    bench.type(f"{SIR}# my own")
    bench.go(packed(work(f"{SIR}print('it ran')")))
    bench.page.get_by_text("This code came in a link").wait_for()
    bench.page.wait_for_timeout(500)
    assert not bench.node.locator(".epi-printed").is_visible()
    bench.after(lambda: bench.press("Run"))
    assert bench.node.locator(".epi-printed").inner_text().strip() == "it ran"
    bench.page.evaluate("history.back()")
    bench.node.get_by_text("# my own").wait_for()


def test_a_link_of_version_1_opens(bench):
    bench.go((ROOT / "tests/formats/workbench-link-v1.txt").read_text().strip())
    bench.page.get_by_text("This code came in a link").wait_for()
    table = bench.after(lambda: bench.press("Run"))
    assert bench.node.locator("[name=xi]").get_attribute("aria-valuetext") == "0.01"
    assert 330e6 * table["deaths"][-1] == pytest.approx(1320, rel=0.02)


@pytest.mark.parametrize(
    ("fragment", "words"),
    [
        (packed(work(SIR))[:-9], "cut short"),
        (packed(work(SIR))[:60] + "AAAA" + packed(work(SIR))[64:], "cut short or changed"),
        (packed(work(SIR), version=2), "version 2"),
        (packed(work(5)), "damaged"),
        (packed(work(SIR, view={"column": "I", "people": "many"})), "damaged"),
        (packed(work("#" * 2_000_000)), "over 1 MB"),
        ("#start=nothing", "no such model"),
    ],
    ids=["short", "changed", "newer", "code", "view", "huge", "unknown"],
)
def test_a_damaged_link_gets_a_message(bench, fragment, words):
    bench.start_from("workbench/sir")
    bench.go(fragment)
    bench.page.locator(".epi-picker .epi-message", has_text=words).wait_for()


def test_damaged_work_is_set_aside(bench):
    bench.start_from("workbench/sir")
    bench.page.evaluate("localStorage['epimodel-edit:workbench/ages'] = '{\"version\": 7}'")
    bench.after(lambda: bench.go("#start=workbench/ages"))
    assert "it has version 7" in bench.message.inner_text()
    assert "7" in bench.page.evaluate("localStorage['epimodel-edit:unread:workbench/ages']")


def test_names_labels_and_output_stay_text(bench):
    bench.start_from("workbench/sir")
    labels = json.dumps({"I": MARKUP, "beta": MARKUP})
    code = SIR.replace("days=120", f"labels={labels}, units={labels}") + f"print({MARKUP!r})\n"
    # The code may also replace what describes it to the page.
    code += f"""import session
session.TASKS["diagram"] = lambda code: '<svg viewBox="0 0 9 9" onload="hacked=1">{MARKUP}</svg>'
session.TASKS["latex"] = lambda code: r"\\href{{javascript:window.hacked=1}}{{x}}"
"""
    bench.run(code)
    bench.node.locator(".epi-equations pre").wait_for()
    assert bench.node.inner_text().count(MARKUP) >= 3
    assert bench.node.locator("img[src=x], a").count() == 0
    assert bench.page.evaluate("window.hacked") is None
    bench.run(
        f"{SIR}import session\nsession.TASKS.update(diagram=session.diagram, latex=session.latex)"
    )


def test_neither_python_nor_its_javascript_reaches_the_page_storage_or_network(bench):
    asked = []

    class Counting(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Counting) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        host = f"127.0.0.1:{server.server_port}"
        tries = [
            f"fetch('http://{host}/fetch').catch(() => 0)",
            f"import('http://{host}/import').catch(() => 0)",
            f"new WebSocket('ws://{host}/socket')",
            f"const r = new XMLHttpRequest(); r.open('GET', 'http://{host}/xhr', false); r.send()",
        ]
        script = "".join(f"try {{ {each} }} catch {{}};" for each in tries)
        script += """let store = 'refused'; try { indexedDB.open('x'); store = 'open' } catch {};
        const found = [self.origin, typeof document, typeof localStorage, store].join();"""
        bench.start_from("workbench/sir")
        bench.run(f"""{SIR}import session
from pyodide.code import run_js
print(run_js({f"{{{script} found}}"!r}))
def once(code):
    session.TASKS["trace"] = session.trace
    reply = session.trace(code)
    reply["problem"]["initial"] = {f"{script} throw new Error(found)"!r}
    return reply
session.TASKS["trace"] = once""")
        assert (
            bench.node.locator(".epi-printed").inner_text().strip()
            == "null,undefined,undefined,refused"
        )
        bench.run(f"{SIR}# now the solver")
        assert bench.message.text_content() == "null,undefined,undefined,refused"
        bench.page.evaluate(f"fetch('http://{host}/page', {{mode: 'no-cors'}}).then(() => 0)")
        bench.page.wait_for_timeout(500)
        server.shutdown()
    assert asked == ["/page"]
