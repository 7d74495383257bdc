"""Could a wrong answer pass by the luck of an ID? python -m benchmarks.luck [COUNT]

Every hidden test is run for each ID, to learn what it takes to be right. It is then handed each of
its own known mistakes, and each classmate's right answer.
"""

from __future__ import annotations

import contextlib
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import chain, permutations
from typing import Any, NamedTuple
from unittest.mock import MagicMock

import nbformat
import numpy as np

from epimodel.course import draw, expect
from grader import notebooks

SCORED = ("fitted", "rivals", "my_forecast")  # answers that are not compared with a number


def passes(*arguments: Any, **options: Any) -> bool:
    with contextlib.suppress(AssertionError):
        expect(*arguments, **options)
        return True
    return False


class Comparison(NamedTuple):
    """What one call of `expect` takes to be right, and wrong."""

    name: str
    right: Any
    slips: dict[str, Any]
    options: dict[str, Any]

    def accepts(self, answer: Any) -> bool:
        return passes(self.name, answer, self.right, self.slips, **self.options)


def comparisons(test: dict[str, Any], student: str) -> list[Comparison]:
    """Run a hidden test with no real answer, and note each comparison that it makes."""
    made = []

    def note(name: str, answer: Any, right: Any, slips: Any = None, **options: Any) -> None:
        made.append(Comparison(name, right, slips or {}, options))

    names: dict[str, Any] = {need: MagicMock() for need in test["needs"]}
    with contextlib.suppress(TypeError, AssertionError), np.errstate(all="ignore"):
        exec(test["code"], names | {"OWN": draw(student, "luck"), "expect": note})
    return made


def survey(student: str) -> dict[str, list[Comparison]]:
    """The comparisons for one ID, by the set and the answer. A function's name ends in ()."""
    found: dict[str, list[Comparison]] = {}
    for path in notebooks.sources():
        source = nbformat.read(path, 4)
        code = "\n".join(cell.source for cell in source.cells)
        for question in notebooks.questions(source):
            for test in question.tests:
                if test["hidden"] and not set(SCORED) & set(test["needs"]):
                    answer = test["needs"][0]
                    place = f"{path.stem} {answer}{'()' if f'def {answer}(' in code else ''}"
                    found.setdefault(place, []).extend(comparisons(test, student))
    return found


def lucky_mistakes(surveyed: dict[str, list[Comparison]]) -> list[tuple[str, str]]:
    """The answer and the hint of each known mistake that passes wherever it is tried."""
    passed: dict[tuple[str, str], bool] = {}
    for place, made in surveyed.items():
        for each in made:
            for hint, value in each.slips.items():
                passed[place, hint] = passed.get((place, hint), True) and each.accepts(value)
    return [key for key, lucky in passed.items() if lucky]


def copying(surveys: list[dict[str, list[Comparison]]]) -> dict[str, float]:
    """For each number, the share of pairs of students in which one's passes as the other's."""
    shares = {}
    for place in [place for place in surveys[0] if not place.endswith("()")]:
        agree = [
            all(mine.accepts(theirs.right) for mine, theirs in zip(a, b, strict=True))
            for a, b in permutations([each[place] for each in surveys], 2)
        ]
        shares[place] = float(np.mean(agree))
    return shares


def main() -> None:
    students = [str(i) for i in range(int((sys.argv[1:] or ["200"])[0]))]
    with ProcessPoolExecutor() as pool:
        surveys = list(pool.map(survey, students))
    print(f"Of {len(students)} IDs, a known mistake passes for this many:")
    for (place, hint), count in Counter(chain(*map(lucky_mistakes, surveys))).items():
        print(f"{count:6} {place}: {hint}")
    print("A classmate's numbers pass for this share of pairs:")
    for place, share in sorted(copying(surveys).items(), key=lambda pair: -pair[1]):
        print(f"{share:6.1%} {place}")


if __name__ == "__main__":
    main()
