"""From a submitted file to its marks."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import colab, supervisor
from .submission import Cell, Ungradable, cells_of, moments
from .watching import same
from .wording import shortened

BORROWED = (
    "This answer changes when the library's model is changed, so it comes from the library. The "
    "question asks for your own equations."
)
NOT_REACHED = "The notebook did not reach this answer in time."
HURRIED = "Time ran out before every check was made. Grade this notebook with `grader grade`."
Hints = list[str | None]  # why each of a question's tests failed


@dataclass
class Pass:
    """The best verdicts on some questions, and what else was seen."""

    hints: dict[str, Hints] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    typed: list[str] = field(default_factory=list)  # the ID and the key
    library: set[str] = field(default_factory=set)  # answered after the library's model was run
    contest: dict[str, float] = field(default_factory=dict)  # a forecaster's scores
    slow: bool = False


def points(question: Mapping[str, Any], hints: Hints) -> float:
    """What a question earns."""
    earned = [t["points"] for t, hint in zip(question["tests"], hints, strict=True) if not hint]
    return float(round(sum(earned), 6))


class _Judge:
    def __init__(
        self, course: Mapping[str, Any], cells: Sequence[Cell], timeout: float, finish: float | None
    ) -> None:
        self.finish, self.hurried = finish, False
        self.code = [cell["source"] for cell in cells if cell["cell_type"] == "code"] or [""]
        self.timeout, self.notes, self.again = timeout, list[str](), False
        self.questions = {
            name: {"name": name, "tests": tests, "moments": moments(cells, name)}
            for name, tests in course["tests"].items()
        }

    def merit(self, name: str, hints: Hints) -> tuple[float, int]:
        """Marks, and then a reason that is about the answer and not about an error."""
        errors = sum("has no value" in hint or " raised " in hint for hint in hints if hint)
        errors += 2 * hints.count(NOT_REACHED)
        return points(self.questions[name], hints), -errors

    def lacking(self, found: Pass) -> list[str]:
        tests = {
            name: zip(q["tests"], found.hints[name], strict=True)
            for name, q in self.questions.items()
        }
        return [name for name, pairs in tests.items() if any(t["points"] and h for t, h in pairs)]

    def once(self, python: str | Path, identity: Any, names: Sequence[str], **how: bool) -> Pass:
        job = {
            "cells": self.code,
            "questions": [self.questions[name] for name in names],
            "identity": identity,
            "timeout": self.timeout,
            "finish": self.finish,
            "skewed": False,
            "brief": False,
        }
        found = Pass()
        entry: dict[str, float] = {}
        for event in supervisor.run(python, job | how):
            found.slow |= event.get("slow", False)
            self.hurried |= event.get("unfinished", False)
            entry = event.get("contest", entry)  # told just before its question's hints
            found.errors += [event["error"]] if "error" in event else []
            if "typed" in event and not (found.typed and found.hints):
                found.typed = event["typed"]
            if name := event.get("question"):
                old = found.hints.get(name)
                if old is None or self.merit(name, event["hints"]) > self.merit(name, old):
                    found.hints[name] = event["hints"]
                    found.library |= {name} if event["library"] else set()
                if self.merit(name, event["hints"]) == self.merit(name, found.hints[name]):
                    found.contest = entry or found.contest
                entry = {}
        for name in names:
            found.hints.setdefault(name, [NOT_REACHED] * len(self.questions[name]["tests"]))
        return found

    def checked(self, python: str | Path, identity: Any, names: Sequence[str], brief: bool) -> Pass:
        """A pass, less the marks for answers that should be the student's own and are not."""
        found = self.once(python, identity, names, brief=brief)
        own = {name: [t["own"] for t in self.questions[name]["tests"]] for name in found.library}
        own = {
            n: flags
            for n, flags in own.items()
            if any(f and not h for f, h in zip(flags, found.hints[n], strict=True))
        }
        if own:
            skewed = self.once(python, identity, list(own), skewed=True, brief=True).hints
            for name, flags in own.items():
                for i, hint in enumerate(skewed[name]):
                    if not (flags[i] and hint) or found.hints[name][i]:
                        continue
                    if self.finish and " in time" in hint:  # which shows nothing of its method
                        self.hurried = True
                    else:
                        where = hint.partition(" See code cell")
                        found.hints[name][i] = BORROWED + "".join(where[1:])
        return found

    def best(self, identity: Any) -> Pass:
        """A pass under our versions, improved by one under Colab's for whatever lost marks."""
        found = self.checked(sys.executable, identity, list(self.questions), False)
        lost = [n for n in self.lacking(found) if "was not answered" not in str(found.hints[n])]
        if not (lost or found.errors and self.lacking(found)) or found.slow:
            return found
        if (python := colab.python()) is None:
            self.again = True
            self.notes = ["It could not be tried on Colab's versions, which failed to install."]
            return found
        other = self.checked(python, identity, self.lacking(found), True)
        for name, hints in other.hints.items():
            if self.merit(name, hints) > self.merit(name, found.hints[name]):
                found.hints[name], found.errors = hints, other.errors
                found.typed = found.typed or other.typed
                found.contest = other.contest or found.contest
                self.notes = ["It does better on Colab's versions, and was marked on those."]
        return found

    def marks(self, found: Pass) -> dict[str, Any]:
        scores = {name: points(q, found.hints[name]) for name, q in self.questions.items()}
        return {"scores": scores, "verdicts": found.hints}


def mark(
    course: Mapping[str, Any],
    raw: bytes,
    ids: Sequence[str],
    timeout: float = 300,
    finish: float | None = None,
) -> dict[str, Any]:
    """The `scores`, `verdicts` and `notes` of a file, or only `notes` if it cannot be graded.

    `ids` are the student's own, the roster's first; with none, the notebook's is believed. If it
    gives another ID or key, those are `typed`, and if they earn more, `other` has their marks.
    `errors` are those of the notes that tell nothing of the hidden tests. `timeout` is for each
    pass, and `finish`, if it is given, is the time on the clock by which all of them end.
    """
    try:
        judge = _Judge(course, cells_of(raw, course["name"]), timeout, finish)
        found = judge.best({"ids": list(ids), "key": course["key"]})
        result = judge.marks(found)
        student, key = found.typed or [(ids or [""])[0], course["key"]]
        if not (same(key, course["key"]) and (not ids or any(same(student, i) for i in ids))):
            result["typed"] = [student, key]
            if judge.lacking(found) and student.strip() and key.strip() and not found.slow:
                other = judge.marks(judge.best({"ids": [student], "key": key}))
                if sum(other["scores"].values()) > sum(result["scores"].values()):
                    result["other"] = other
    except Ungradable as reason:
        return {"notes": [str(reason)]}
    errors = list(dict.fromkeys(found.errors))
    shown = [*errors[:1], *(error for error in errors[1:] if " raised " not in error)]
    notes = [f"{error[0].upper()}{error[1:].rstrip('.')}." for error in shown]
    notes += [f"There were {len(errors) - len(shown)} more errors."] * (len(errors) > len(shown))
    result["errors"] = list(notes)
    if judge.hurried:
        notes.append(HURRIED)
    if found.contest:
        result["contest"] = found.contest
        said = "Its WIS is {wis:.3f} of the baseline's, and its 95% intervals hold {coverage:.0%}."
        notes.append(said.format(**found.contest))
    return result | {"notes": notes + judge.notes, "again": judge.again}


def identity_notes(result: Mapping[str, Any], ids: Sequence[str], key: str) -> list[str]:
    """What to say of a notebook that gives another ID or key than those on record."""
    if "typed" not in result:
        return []
    student, typed_key = result["typed"]
    notes = []
    if ids and not any(same(student, each) for each in ids):
        typed = shortened(repr(student), 80)
        notes.append(f"The notebook gives the ID {typed}, and the roster has {ids[0]!r}.")
    if not same(typed_key, key):
        typed = shortened(repr(typed_key), 80)
        notes.append(f"The notebook gives the course key {typed}, and not {key!r}.")
    return notes


def both_totals(result: Mapping[str, Any]) -> list[str]:
    """For the instructor, what a notebook earns with each ID, if its own earns more."""
    if "other" not in result:
        return []
    theirs, ours = (sum(each["scores"].values()) for each in (result["other"], result))
    return [f"It earns {theirs:g} with its own numbers, and {ours:g} with those on record."]
