"""`Flows(model, arrows)`, for notebooks whose `rates` returns a dictionary.

Each arrow names a variable of `rates`, which is read as that function returns. Nothing says that a
variable is the flow that it is taken for, so the arrows are checked against the rates.
"""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from types import FrameType
from typing import Any

import numpy as np

from ..charts.flow_drawing import Link
from ..checks.quantities import ParameterError, unknown
from ..model.definition import Model
from ..tracing.plain_calls import PlainCalls
from ..tracing.problem import Array, Problem
from .seihrd_picture import BOXES, box_of

MISSING = 0.01  # of the largest flow


class _Witness:
    """An `x` that remembers the first function to read it."""

    def __init__(self, x: Any) -> None:
        self._x = x
        self._reader: FrameType | None = None

    def __getattr__(self, name: str) -> Any:
        self._reader = self._reader or inspect.stack(0)[1].frame
        return self._x[name]

    __getitem__ = __getattr__

    def variables_of(self, function: Any) -> dict[str, Any]:
        frame = self._reader
        while frame and frame.f_code is not function.__code__:
            frame = frame.f_back
        return dict(frame.f_locals) if frame else {}


def read(
    model: Model, arrows: Mapping[str, str], days: Any, path: Array
) -> tuple[list[Link], list[Array], Array | None]:
    """The arrows, their rates by day, and the cut in transmission if a variable is named `care`."""
    calls = PlainCalls(model.declaration())
    present = {box_of(name) for name in calls.shapes} & BOXES.keys()
    seen = []
    for day, y in zip(days, path, strict=True):
        x = _Witness(calls.named(y))
        model.rates(float(day), x, calls.parameters(day))
        seen.append(x.variables_of(model.rates))
    links, rates = [], []
    for names, ends in arrows.items():
        for end in ends.split():
            if end not in present:
                raise ParameterError(unknown("box", end, present))
        for name in names.split("+"):
            if name not in seen[0]:
                raise ParameterError(unknown("variable", name, seen[0]))
        source, target = ends.split()
        links.append(Link(source, target, [], False, names.partition("+")[0]))
        rates.append(np.array([sum(np.sum(each[n]) for n in names.split("+")) for each in seen]))
    cut = -np.expm1([-each["care"] for each in seen]) if "care" in seen[0] else None
    return links, rates, cut


def doubt(
    problem: Problem, links: Sequence[Link], rates: Sequence[Array], days: Any, path: Array
) -> str:
    """The warning for a box whose arrows do not add up to its rate, or nothing."""
    changes = problem.system.rates(days, list(path.T), problem.parameters(days))
    gaps: dict[str | None, Any] = {end: 0 for link in links for end in link[:2]}
    for key, change in zip(problem.system.own, changes, strict=False):
        if box_of(key) in gaps:
            gaps[box_of(key)] += change
    for link, rate in zip(links, rates, strict=True):
        gaps[link.source] += rate
        gaps[link.target] -= rate
    for box, gap in gaps.items():
        if np.abs(gap).max() > MISSING * np.abs(rates).max():
            return f"The arrows at {box} do not add up to its rate: one is wrong, or left out."
    return ""
