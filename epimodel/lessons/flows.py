"""A model's flows as boxes and arrows, on any day of its run."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..atkeson.scenarios import model_of
from ..charts import flow_drawing
from ..charts.flow_drawing import Link
from ..charts.showing import ADVICE, show
from ..checks.quantities import SettingWarning, whole_between
from ..checks.values import name_of, show_when
from ..figures import markup
from ..figures.images import Bundle, Still
from ..figures.svg import alt_of
from ..running.run import calendar
from ..solvers import single
from ..tracing.problem import Array, Problem
from . import seihrd_picture, variable_arrows

FRAMES, THICKEST = 140, 20


def _short(people: float) -> str:
    for size, letter in ((1e6, "M"), (1e3, "k")):
        if people >= 0.9995 * size:
            return f"{people / size:.3g}{letter}"
    return f"{max(people, 0):.0f}"


def _moving(problem: Problem, days: Any, path: Array) -> Array:
    """The rate of each move, by day."""
    rates = problem.system.flows(days, list(path.T), problem.parameters(days))
    return np.array(np.broadcast_arrays(days, *rates)[1:], float)


class Flows:
    """A model's flows as boxes and arrows, with a slider for the day.

    `day` is the one shown first, and `population` is what a share of 1 stands for. `feedback` names
    the parameter that sets how strongly people respond, such as "kappa": an arrow then says how
    much lower transmission is than with that at zero.

    `arrows` is for a model whose `rates` returns a dictionary. It maps each of that function's
    variables that is a flow to its two boxes, as in `{"infected": "S I"}`.
    """

    def __init__(
        self,
        model: Any,
        arrows: Mapping[str, str] | None = None,
        *,
        day: int = 0,
        population: float | None = None,
        feedback: str | None = None,
        caption: str = "",
    ) -> None:
        model = model_of(model)
        problem, day = model.problem(), whole_between("day", day, 0, model.days)
        days = np.unique([*range(0, model.days, -(-model.days // FRAMES)), day, model.days])
        path, states = single.solve(problem)[days], problem.system.own
        self._problem, self._caption, self._first = problem, caption, list(days).index(day)
        self._dates, self._cut = [show_when(each) for each in calendar(model)[days]], None
        if arrows is None:
            problem.system.need_flows("Flows")
            moving = _moving(problem, days, path)
            self._usual = seihrd_picture.fits(problem, moving)
            box_of = seihrd_picture.box_of if self._usual else name_of
            links = flow_drawing.links_of(problem, box_of)
            self._links = [link for link in links if moving[link.moves].any()] or links
            self._rates = [moving[link.moves].sum(axis=0) for link in self._links]
        else:
            self._usual, box_of = True, seihrd_picture.box_of
            self._links, self._rates, self._cut = variable_arrows.read(model, arrows, days, path)
            if doubt := variable_arrows.doubt(problem, self._links, self._rates, days, path):
                warnings.warn(doubt, SettingWarning, stacklevel=2)
        if feedback is not None:
            problem.system.need_flows("feedback")
            infects = [move.infects for move in problem.system.moves]
            actual, careless = (
                _moving(each, days, path)[infects].sum(axis=0)
                for each in (problem, model.replace(**{feedback: 0}).problem())
            )
            self._cut = 1 - np.divide(actual, careless, np.ones(len(days)), where=careless > 0)

        ends = {end for link in self._links for end in link[:2]}
        self._boxes: dict[str, dict[str, Array]] = {}  # each one's people by day, for each group
        for key, column in zip(states, path.T, strict=False):
            if box_of(key) in ends:
                groups, group = self._boxes.setdefault(box_of(key), {}), key.partition("[")[2]
                groups[group] = groups.get(group, 0) + column
        shares = sum(column[0] for box in self._boxes.values() for column in box.values()) < 1.5
        self._people = population or model.hints.people or (330e6 if shares else 1)

    def _frame(self, i: int) -> dict[str, Any]:
        """All that changes with the day: a text, or an element's attributes, by key."""
        frame: dict[str, Any] = {"day": self._dates[i]}
        most = max(rate.max() for rate in self._rates) or 1
        thickest = THICKEST if self._usual else THICKEST / 3
        for link, rate in zip(self._links, self._rates, strict=True):
            frame[f"{link.key} rate"] = _short(self._people * rate[i])
            # A cube root, or deaths would be too thin to see beside infections.
            width = 0.4 + thickest * np.cbrt(max(rate[i], 0) / most)
            frame[link.key] = {"stroke-width": round(width, 1)}
        for box, groups in self._boxes.items():
            table = np.array(list(groups.values()))
            frame[f"{box} count"] = _short(self._people * table[:, i].sum())
            if self._usual:
                full = table.sum(axis=0).max() or 1
                frame |= seihrd_picture.levels(box, table[:, i].clip(min=0) / full)
        if self._cut is not None:
            frame["care"] = f"care cuts transmission by {self._cut[i]:z.0%}"
        return frame

    def _drawing(self, i: int) -> str:
        frame, links = self._frame(i), list[Link](self._links)
        if self._usual:
            return seihrd_picture.drawing(list(self._boxes), links, frame)
        labels = [frame[f"{link.key} rate"] for link in links]
        counts = {box: frame[f"{box} count"] for box in self._boxes}
        return flow_drawing.drawing(self._problem, links, labels, counts, room=5)

    def __repr__(self) -> str:
        return "Flows: a diagram with a slider for the day"

    def _ipython_display_(self) -> None:
        drawing, day = self._drawing(self._first), f"On {self._dates[self._first]}."

        def still() -> Bundle:
            return Still(drawing, f"{day} {self._caption}", ADVICE).bundle(
                "Picture", alt_of(drawing)
            )

        frames = [self._frame(i) for i in range(len(self._dates))]
        rows = [list(frame.values()) for frame in frames]
        payload = markup.embedded({"keys": list(frames[0]), "rows": rows, "first": self._first})
        body = f'{drawing}<p class="epi-static">{day}</p>{payload}'
        show(markup.framed("epi-flows", body, self._caption), repr(self), still)
