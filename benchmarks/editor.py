"""Time the editor beside bare Pyodide, in Chromium: python -m benchmarks.editor [TURNS].

It needs a built book. Both come from a server on this machine, each time in a fresh profile.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from tools.book import chromium
from tools.editor import downloads

SITE = Path(__file__).parents[1] / "_build/html"
BARE = """wheel => new Promise((resolve, reject) => {
  const code = `import { loadPyodide } from "${origin}/node_modules/pyodide/pyodide.mjs";
    const pyodide = await loadPyodide({indexURL: "${origin}/node_modules/pyodide/"});
    await pyodide.loadPackage("${origin}/${wheel}");
    pyodide.runPython("import numpy");
    postMessage(0);`;
  const address = URL.createObjectURL(new Blob([code], {type: "text/javascript"}));
  const [start, worker] = [performance.now(), new Worker(address, {type: "module"})];
  [worker.onmessage, worker.onerror] = [() => resolve(performance.now() - start), reject];
})"""
# From an action until a frame has shown the new curve.
UNTIL_DRAWN = """action => new Promise(resolve => {
  const start = performance.now(), done = () => resolve(performance.now() - start);
  const place = document.querySelector(".epi-edit");
  const shown = () => requestAnimationFrame(() => setTimeout(done));
  place.addEventListener("epi-drawn", shown, {capture: true, once: true});
  new Function("place", action)(place);
})"""
EDIT = "place.querySelector('button').click()"
RUN = "place.querySelector('.epi-primary').click()"
MOVE = """const slider = place.querySelector("[name=kappa]");
slider.value = 30 + (+slider.value + 7) % 40;
slider.dispatchEvent(new Event("input"))"""
SKIP = """[...document.querySelectorAll(".epi-predict button")]
  .filter(button => button.textContent === "Skip").forEach(button => button.click())"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *message: Any) -> None:
        pass


@contextmanager
def served(folder: Path) -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@contextmanager
def opened(browser: Browser, address: str) -> Iterator[Page]:
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(address, wait_until="networkidle")
        page.evaluate(SKIP)
        page.wait_for_timeout(1000)
        yield page


def later(page: Page) -> str:
    """The times of a Run after a change to the equations, and of a slider's move."""
    runs, moves = [], []
    page.locator(".cm-line", has_text="care = ").click()
    page.keyboard.press("End")
    for _ in range(12):
        page.keyboard.insert_text(" * 1.01")
        runs.append(page.evaluate(UNTIL_DRAWN, RUN))
        page.wait_for_timeout(1000)
    for _ in range(40):
        moves.append(page.evaluate(UNTIL_DRAWN, MOVE))
        page.wait_for_timeout(30)
    return f"a later Run {median(runs):.0f} ms, a slider {median(moves):.0f} ms"


def main() -> None:
    kept, turns = downloads.folder(), int(sys.argv[1]) if sys.argv[1:] else 5
    wheel = next(kept.glob("numpy-*.whl")).name
    with sync_playwright() as playwright, served(kept) as bare, served(SITE) as book:
        browser = playwright.chromium.launch(executable_path=chromium.find(), args=chromium.FLAGS)
        times: dict[str, list[float]] = {"bare Pyodide": [], "a server": [], "a file": []}
        for _ in range(turns):
            with opened(browser, bare) as page:
                times["bare Pyodide"].append(page.evaluate(BARE, wheel))
            for name, root in {"a server": book, "a file": SITE.as_uri()}.items():
                with opened(browser, f"{root}/chapters/02-behavior.html") as page:
                    times[name].append(page.evaluate(UNTIL_DRAWN, EDIT))
        for name, each in times.items():
            ratio = median(each) / median(times["bare Pyodide"])
            print(f"First result, {name}: {median(each) / 1000:.2f} s, {ratio:.2f} times bare")
        for chapter in ("02-behavior", "10-counterfactuals"):
            with opened(browser, f"{book}/chapters/{chapter}.html") as page:
                page.evaluate(UNTIL_DRAWN, EDIT)
                print(f"{chapter}: {later(page)}")


if __name__ == "__main__":
    main()
