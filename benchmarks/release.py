"""Time this checkout beside another one, in turns: python -m benchmarks.release OTHER.

OTHER is a folder with an earlier release, as from `git worktree add OTHER COMMIT`.
"""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
TURNS = 3
PRELUDE = """
import statistics, time, numpy as np, epimodel as em
base, random = em.scenario("2023/baseline"), np.random.default_rng(0)
keys = "r0 kappa death_delay seasonal_size fatigue_size vaccination_rate waning_rate fatality_rate"
def members(n): return {k: base.values()[k] * random.uniform(0.8, 1.2, n) for k in keys.split()}
def timed(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter(); work(); times.append(time.perf_counter() - start)
    print(statistics.median(times))
"""
INSIDE = {  # each with its number of repeats
    "simulate, 2023/baseline": ("em.simulate(base)", 101),
    "simulate, nber/us": ("em.simulate('nber/us')", 101),
    "simulate, SIRD": ("em.simulate(em.sird('nber/us'))", 101),
    "ensemble of 100": ("em.ensemble(base, members(100))", 3),
    "ensemble of 1,000": ("em.ensemble(base, members(1000))", 3),
    "ensemble of 10,000": ("em.ensemble(base, members(10_000))", 1),
    "ensemble of 1,000, SIRD": ("em.ensemble(em.sird(base), members(1000))", 3),
    "fit, US": ("em.fit('US')", 1),
}
WHOLE = {
    "import epimodel": ["-c", "import epimodel"],
    "import, and a first run": ["-c", "import epimodel; epimodel.simulate('2023/baseline')"],
    "epimodel --help": ["-m", "epimodel", "--help"],
}


def seconds(folder: Path, name: str) -> float:
    """One measurement, in a new Python that finds the package in `folder`."""
    arguments = WHOLE.get(name) or ["-c", PRELUDE + "timed(lambda: {}, {})".format(*INSIDE[name])]
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start if name in WHOLE else float(done.stdout)


def main() -> None:
    if len(sys.argv) != 2 or not Path(sys.argv[1], "epimodel").is_dir():
        raise SystemExit(__doc__)
    for name in [*INSIDE, *WHOLE]:
        turns = [[seconds(f, name) for f in (Path(sys.argv[1]), ROOT)] for _ in range(TURNS)]
        other, this = (1000 * statistics.median(times) for times in zip(*turns, strict=True))
        print(f"{name:<25} other {other:7.1f} ms, this {this:7.1f} ms: {this / other:.2f} times")


if __name__ == "__main__":
    main()
