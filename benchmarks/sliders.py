"""Time from slider to paint on the 2023 model, in the built book and in JupyterLab.

With the folder of another checkout whose book is built, it times that one too, in turns.
The clock starts at the slider's event and stops after the frame that shows the new curve.
"""

from __future__ import annotations

import os
import shutil
import statistics
import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from tools.book import chromium, lab

ROOT = Path(__file__).parents[1]
PAGES = ["10-counterfactuals", "sandbox"]
MEASURE = """async ([handle, curve]) => {
  const slider = document.querySelector(handle), path = document.querySelector(curve);
  const times = [], work = [];
  for (const button of document.querySelectorAll("button")) {
    if (button.textContent === "Skip") button.click();
  }
  // Release 842770f draws its HTML inside a frame.
  const inFrame = slider.type === "range" && !window.epimodel.kinds;
  slider.scrollIntoView({block: "end", behavior: "instant"});
  for (let i = 0; i < 45; i++) {
    await new Promise(done => setTimeout(done, 150 + i % 17));
    const changed = new Promise(done =>
      new MutationObserver(done).observe(path, {attributeFilter: ["d"]}));
    const up = i % 20 < 10, start = performance.now();
    if (slider.type === "range") {
      slider.stepUp(up ? 1 : -1);
      slider.dispatchEvent(new Event("input"));
    } else {
      slider.dispatchEvent(new KeyboardEvent("keydown", {key: up ? "ArrowRight" : "ArrowLeft"}));
    }
    await changed;
    work.push(performance.now() - start);
    // A curve that was drawn between frames is not seen until the next.
    if (!inFrame) await new Promise(requestAnimationFrame);
    await new Promise(done => setTimeout(done));
    times.push(performance.now() - start);
  }
  return [times.slice(5), work.slice(5)];
}"""


def report(name: str, page: Any, handle: str, curve: str) -> None:
    times, work = page.evaluate(MEASURE, [handle, curve])
    slow = statistics.quantiles(times, n=10)[-1]
    print(
        f"{name}: median {statistics.median(times):.0f} ms, 90th percentile {slow:.0f} ms, "
        f"{statistics.median(work):.0f} ms until the curve changes"
    )
    page.close()


def main() -> None:
    roots = [*map(Path, sys.argv[1:]), ROOT]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium.find(), args=chromium.FLAGS)
        for name, root in product(PAGES, roots):
            page = browser.new_page(viewport={"width": 1400, "height": 1100})
            page.goto((root.resolve() / "_build/html/chapters" / f"{name}.html").as_uri())
            page.wait_for_function("!document.querySelector('.epi-figure:not(.epi-live)')")
            curve = ".epi-explorer .role-mark path[stroke-width='2.6']"
            report(f"HTML, {name}, {root.name}", page, ".epi-explorer input", curve)
        for root in roots:
            os.environ["PYTHONPATH"] = str(root.resolve())  # for the kernels
            with tempfile.TemporaryDirectory() as folder, lab.server(Path(folder)) as address:
                for name in PAGES:
                    shutil.copy(root / "chapters" / f"{name}.ipynb", folder)
                    page = lab.run_all(browser, address.format(f"{name}.ipynb"))
                    handle = ".noUi-handle, .epi-explorer input[type=range]"
                    report(f"JupyterLab, {name}, {root.name}", page, handle, lab.LIVE_CURVE)


if __name__ == "__main__":
    main()
