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
WORKER = """
import sys, time, numpy as np, epimodel as em
base, random = em.scenario("2023/baseline"), np.random.default_rng(0)
keys = "r0 kappa death_delay seasonal_size fatigue_size vaccination_rate waning_rate fatality_rate"
def members(n): return {k: base.values()[k] * random.uniform(0.8, 1.2, n) for k in keys.split()}
for work in sys.stdin:
    start = time.perf_counter()
    eval(work)
    print(time.perf_counter() - start, flush=True)
"""
INSIDE = {  # each with its number of turns
    "simulate, 2023/baseline": ("em.simulate(base)", 101),
    "simulate, nber/us": ("em.simulate('nber/us')", 101),
    "simulate, SIRD": ("em.simulate(em.sird('nber/us'))", 101),
    "ensemble of 100": ("em.ensemble(base, members(100))", 7),
    "ensemble of 1,000": ("em.ensemble(base, members(1000))", 7),
    "ensemble of 10,000": ("em.ensemble(base, members(10_000))", 3),
    "ensemble of 1,000, SIRD": ("em.ensemble(em.sird(base), members(1000))", 7),
    "fit, US": ("em.fit('US')", 3),
}
WHOLE = {
    "import epimodel": ["-c", "import epimodel"],
    "import, and a first run": ["-c", "import epimodel; epimodel.simulate('2023/baseline')"],
    "epimodel --help": ["-m", "epimodel", "--help"],
}


def inside(worker: subprocess.Popen[str], work: str) -> float:
    """Seconds for one call in a Python that is already running."""
    assert worker.stdin and worker.stdout
    print(work, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def whole(folder: Path, arguments: list[str]) -> float:
    """Seconds for a new Python, which finds the package in `folder`."""
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start


def report(name: str, turns: list[list[float]]) -> None:
    """The first turn only warms up. Each ratio is within a turn, since a machine's speed drifts."""
    other, this = (1000 * statistics.median(times) for times in zip(*turns[1:], strict=True))
    ratio = statistics.median(b / a for a, b in turns[1:])
    print(f"{name:<25} other {other:7.1f} ms, this {this:7.1f} ms: {ratio:.2f} times")


def main() -> None:
    if len(sys.argv) != 2 or not Path(sys.argv[1], "epimodel").is_dir():
        raise SystemExit(__doc__)
    folders, pipe = (Path(sys.argv[1]), ROOT), subprocess.PIPE
    command = [sys.executable, "-c", WORKER]
    workers = [
        subprocess.Popen(command, cwd=f, stdin=pipe, stdout=pipe, text=True) for f in folders
    ]
    for name, (work, turns) in INSIDE.items():
        report(name, [[inside(worker, work) for worker in workers] for _ in range(turns + 1)])
    for worker in workers:
        worker.communicate()
    for name, arguments in WHOLE.items():
        report(name, [[whole(folder, arguments) for folder in folders] for _ in range(4)])


if __name__ == "__main__":
    main()
