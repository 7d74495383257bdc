"""Could a wrong answer pass by the luck of an ID? python -m benchmarks.luck [COUNT]

For each ID, every hidden test is run with an `expect` that hands the real one each of the test's
own mistakes, and the answer without its sign, in place of a student's answer.
"""

from __future__ import annotations

import contextlib
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import Any
from unittest.mock import MagicMock

import nbformat
import numpy as np

from epimodel.course import draw, expect
from grader import notebooks

SCORED = ("fitted", "rivals", "my_forecast")  # answers that are not compared with a number


def passes(*arguments: Any) -> bool:
    with contextlib.suppress(AssertionError):
        expect(*arguments)
        return True
    return False


def outcomes(student: str) -> dict[tuple[str, str], bool]:
    """Whether each mistake passes all of its test, by the test and the mistake."""
    found: dict[tuple[str, str], bool] = {}
    for path in notebooks.sources():
        for question in notebooks.questions(nbformat.read(path, 4)):
            for test in question.tests:
                if not test["hidden"] or set(SCORED) & set(test["needs"]):
                    continue
                place = f"{path.stem} {test['needs'][0]}"

                def probe(
                    name: str, _: Any, right: Any, slips: Any = None, at: str = place
                ) -> None:
                    for slip, value in {**(slips or {}), "abs()": np.abs(right)}.items():
                        found[at, slip] = found.get((at, slip), True) and passes(
                            name, value, right, slips
                        )

                names: dict[str, Any] = {need: MagicMock() for need in test["needs"]}
                for name in {"trend_error", "elasticity"} & set(test["needs"][1:]):
                    names[name] = lambda *given: 1.0  # as a function with abs() in it would
                try:
                    with contextlib.suppress(TypeError), np.errstate(all="ignore"):
                        exec(test["code"], names | {"OWN": draw(student, "luck"), "expect": probe})
                except AssertionError:
                    if len(test["needs"]) > 1:
                        found[place, "abs()"] = False
    return found


def main() -> None:
    students = [str(i) for i in range(int((sys.argv[1:] or ["200"])[0]))]
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(outcomes, students))
    passed = Counter(key for result in results for key, lucky in result.items() if lucky)
    print(f"{len(results[0])} mistakes, {len(students)} IDs. These pass for some IDs:")
    for (place, slip), count in passed.items():
        if count < len(students) or slip != "abs()":  # or else the answer is never negative
            print(f"{count:4} {place}: {slip}")


if __name__ == "__main__":
    main()
