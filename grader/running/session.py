"""The process in which a student's code runs: python -m grader.running.session JOB.

It appends what happens to a file as it goes, so that nothing is lost if it is killed.
"""

from __future__ import annotations

import _thread
import ast
import builtins
import json
import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from epimodel.course import expect

from .watching import CELL, Watcher
from .wording import shortened

IDLE_MAGICS = ("pip", "conda", "mamba", "micromamba", "uv", "matplotlib", "debug", "pdb")


def label(number: int, source: str) -> str:
    """A code cell as its author can find it."""
    lines = sorted(filter(None, map(str.strip, source.splitlines())), key=lambda s: s[0] == "#")
    first = (lines or [""])[0]
    return f"code cell {number + 1} (`{shortened(first, 50)}`)"


def _interrupt() -> None:
    if hasattr(signal, "pthread_kill"):  # which also ends a sleep
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()


def _cause(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "did not end in time, and was stopped"
    return f"raised {type(error).__name__}: {shortened(str(error), 400)}"


class Session:
    """One pass through a notebook. `supervisor.py` describes the job."""

    def __init__(self, job: Mapping[str, Any]) -> None:
        self.job, self.cells, self.began = job, job["cells"], time.monotonic()
        self.shell = InteractiveShell.instance(
            config=Config({"HistoryManager": {"enabled": False}})
        )
        for name in IDLE_MAGICS:
            self.shell.register_magic_function(lambda line: None, "line", name)
        vars(builtins).update(input=lambda prompt="": "", breakpoint=lambda *args: None)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self.watcher = Watcher(job["identity"], job["skewed"], self.tell)
        if "fitted_until" in str(job["questions"]):
            self.watcher.watch_fits()
        self.errors: list[tuple[int, str]] = []
        self.homes: dict[str, tuple[Any, int]] = {}  # each answer, and the cell that gave it

    def tell(self, **event: Any) -> None:
        with open(self.job["events"], "a", encoding="utf-8") as file:
            file.write(json.dumps(event) + "\n")

    @contextmanager
    def limited(self, step: str) -> Iterator[None]:
        """Allow half of the time that is left, so that what follows always gets some."""
        timeout = self.job["timeout"]
        seconds = max((timeout - time.monotonic() + self.began) / 2, timeout / 10)
        if finish := self.job.get("finish"):
            seconds = min(seconds, max((finish - time.time()) / 2, 1))
        self.tell(step=step, seconds=seconds)
        timer = threading.Timer(seconds, _interrupt)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def failed(self, number: int, cause: str) -> None:
        self.errors.append((number, f"{label(number, self.cells[number])} {cause}"))
        self.tell(error=self.errors[-1][1], slow="in time" in cause)

    def run(self, number: int) -> None:
        """Run a cell. A statement that fails, such as a Colab import, does not stop the next."""
        name, statements = f"{CELL}{number + 1}>", []
        if (cause := self.job["skip"].get(name)) is not None:
            return self.failed(number, cause)
        try:
            statements = ast.parse(self.shell.transform_cell(self.cells[number]), name).body
        except (SyntaxError, ValueError) as error:
            self.failed(number, _cause(error))
        for statement in statements:
            try:
                with self.limited(name):
                    exec(compile(ast.Module([statement], []), name, "exec"), self.shell.user_ns)
            except BaseException as error:
                self.failed(number, _cause(error))

    def given(self, name: str) -> bool:
        return self.shell.user_ns.get(name, ...) is not ...

    def missing(self, name: str) -> str:
        for number, error in sorted(self.errors, key=lambda pair: -pair[0]):  # a cell's first
            if re.search(rf"\bdef {name}\b|\b{name}\b[\w, ]*=(?!=)", self.cells[number]):
                return f"{name} has no value, since {error}"
        return f"{name} has no value: it was not answered."

    def verdict(self, step: str, test: Mapping[str, Any]) -> str | None:
        """Why a test fails, or None."""
        own, values = self.watcher.own, self.shell.user_ns
        for name in test["needs"]:
            if not self.given(name):
                return self.missing(name)
        names = {"OWN": own, "expect": expect, "fitted_until": self.watcher.fitted_until}
        names["entered"] = self.watcher.entered
        where = label(at := self.homes[test["needs"][0]][1], self.cells[at])
        if (cause := self.job["skip"].get(step)) is not None:
            return f"The answer in {where} {cause}."
        try:
            with (
                self.limited(step),
                warnings.catch_warnings(action="ignore"),
                np.errstate(all="ignore"),
            ):
                exec(
                    test["code"],
                    names | {name: values[name] for name in test["needs"]} | {"me": own},
                )
        except AssertionError as error:
            return f"{str(error) or 'An assert failed.'} See {where}."
        except BaseException as error:
            self.tell(slow=isinstance(error, KeyboardInterrupt))
            return f"When it was tested, the answer in {where} {_cause(error)}"
        return None

    def main(self) -> None:
        """Judge each question when it is due, and once more at the end if it then lacks marks."""
        waiting = {question["name"]: question for question in self.job["questions"]}
        for number in range(len(self.cells)):
            self.run(number)
            for name, question in list(waiting.items()):
                needs = {need for test in question["tests"] for need in test["needs"]}
                fresh = False
                for need in filter(self.given, needs):
                    value = self.shell.user_ns[need]
                    if need not in self.homes or self.homes[need][0] is not value:
                        self.homes[need], fresh = (value, number), True
                unmarked = not question["moments"] and fresh and all(map(self.given, needs))
                if unmarked or number in [*question["moments"], len(self.cells) - 1]:
                    question["moments"] = question["moments"] or [number]
                    tests = enumerate(question["tests"])
                    hints = [self.verdict(f"{name} {i}", test) for i, test in tests]
                    self.tell(question=name, hints=hints, library=self.watcher.used)
                    if not any(hints) or "did not end in time" in str(hints):
                        del waiting[name]
            if not waiting and self.job["brief"]:
                break
        self.tell(done=True)


if __name__ == "__main__":
    # Altair's validator would spend over a second on this, to check addresses that no chart has.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    Session(json.loads(Path(sys.argv.pop()).read_text("utf-8"))).main()
    os._exit(0)  # without waiting for any thread that the notebook left
