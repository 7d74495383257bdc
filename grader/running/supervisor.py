"""Run a session in a process of its own, and start again past whatever hangs or crashes it."""

from __future__ import annotations

import contextlib
import json
import math
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil

from .submission import Ungradable

LIBRARY = Path(__file__).parents[2]  # which holds this package, and epimodel beside it
INSTALLERS = ("pip", "pip3", "conda", "mamba", "micromamba", "uv", "apt", "apt-get")
GRACE, STARTS = 5, 6  # seconds for an interrupt to take effect; processes for one pass
Event = dict[str, Any]
STOP = threading.Event()  # set to abandon every pass, in every thread


def _environment(folder: Path) -> dict[str, str]:
    """An environment in which every installer does nothing, however it is called."""
    (cli := folder / "pip/_internal/cli").mkdir(parents=True)
    for package in (cli, *cli.parents[:2]):
        (package / "__init__.py").write_text("def main(*args): return 0\n")
    (cli / "main.py").write_text("def main(*args): return 0\n")
    (folder / "pip/__main__.py").touch()
    for name in INSTALLERS:
        script = folder / "bin" / (f"{name}.bat" if os.name == "nt" else name)
        script.parent.mkdir(exist_ok=True)
        script.write_text("" if os.name == "nt" else "#!/bin/sh\n")
        script.chmod(0o755)
    return os.environ | {
        "PATH": f"{folder / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}",
        "PYTHONPATH": f"{folder}{os.pathsep}{LIBRARY}",
        "IPYTHONDIR": str(folder),
        "MPLBACKEND": "agg",
        **dict.fromkeys(["PYTHONUTF8", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1"),
    }


def _events(path: Path) -> list[Event]:
    return [json.loads(line) for line in path.read_text("utf-8").split("\n")[:-1]]


def _watch(process: Any, path: Path, patience: float, finish: float) -> str:
    """Wait for the process, and return what to say of its last step if it did not get past it."""
    size, deadline, children = 0, time.monotonic() + patience, set()
    try:
        while process.poll() is None:
            if STOP.is_set():
                raise KeyboardInterrupt
            with contextlib.suppress(psutil.NoSuchProcess):
                children |= set(process.children(recursive=True))
            if size != (size := path.stat().st_size):
                limits = [event["seconds"] for event in _events(path) if "seconds" in event]
                deadline = time.monotonic() + (limits or [patience])[-1] + GRACE
            if time.monotonic() > deadline or time.time() > finish:
                return "did not end in time, and was left out"
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.2)
        return "crashed Python or ran out of memory, and was left out"
    finally:
        for each in [*children, process]:
            with contextlib.suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()


def run(python: str | Path, job: Mapping[str, Any]) -> list[Event]:
    """All that happened in a whole pass.

    `job` has the code `cells`, the `questions` with their `tests` and `moments`, the `timeout`,
    the `identity` and `skewed` of a `Watcher`, and `brief`, to stop once all is judged right.
    With a `finish`, a time on the clock, the pass ends then with whatever has been judged.
    """
    skip: dict[str, str] = {}
    finish, so_far = job.get("finish") or math.inf, list[Event]()
    for _ in range(STARTS):
        if time.time() > finish:
            break
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
            root = Path(temporary)
            (work := root / "home" / "work").mkdir(parents=True)
            (path := root / "events").touch()
            (root / "job").write_text(json.dumps({**job, "skip": skip, "events": str(path)}))
            with (root / "log").open("wb") as log:
                process = psutil.Popen(
                    [python, "-m", "grader.running.session", root / "job"],
                    cwd=work,
                    env=_environment(root / "idle"),
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=log,
                    start_new_session=True,  # or the instructor's Ctrl-C would count as a slow cell
                )
            cause, events = _watch(process, path, max(job["timeout"], 60), finish), _events(path)
            if events[-1:] == [{"done": True}]:
                return events
            so_far += events
            if time.time() > finish:
                break
            if not (steps := [event["step"] for event in events if "step" in event]):
                last = (root / "log").read_text("utf-8", "replace").strip().rpartition("\n")[2]
                raise RuntimeError(f"The grader could not start {python}: {last:.200}")
            skip[steps[-1]] = cause
    if time.time() > finish:
        return [*so_far, {"slow": True, "unfinished": True}]
    raise Ungradable(f"The notebook crashed Python or hung {STARTS} times: {', '.join(skip)}.")
