"""An explorer's chart, whose model curves, events and axis limits are Vega parameters.

Moving a slider replaces those and nothing else, which is what keeps redrawing fast.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from ..figures import style
from ..figures.drawing import DAY_MS, OBSERVED, Axes, arrange, positions, rounded
from ..figures.panel import lines, observed
from .view import Pane, View, event_days, table_of

LIVE = "Your settings"
TALL, SHORT = 320, 110  # the panels of the first row, and the rest
LETTER = 0.022  # of a panel's width, on a phone or beside another
EVENT_ROWS = 5


def _spots(
    curves: Sequence[Any], names: Sequence[str], events: Sequence[float]
) -> list[tuple[int, bool]]:
    """For each curve, scaled to its panel: a day for its label, and whether that goes above it.

    Each takes the place with the most clear space, among those that the labels before it leave,
    and the names of the `events`.
    """
    days = len(curves[0])
    taken = [(day, height) for day in events if day > 0 for height in (0.65, 0.9)]
    spots: list[tuple[int, bool]] = []
    for own, name in zip(curves, names, strict=True):
        half = max(int(days * len(name) * LETTER / 2), 1)
        best = (-np.inf, days // 2, True)
        for day in np.linspace(half, days - 1 - half, 60).astype(int).clip(0, days - 1):
            near = np.array([curve[max(day - half, 0) : day + half + 1] for curve in curves])
            others = np.delete([c[day] for c in curves], len(spots))
            apart = np.nanmin(np.abs([*(others - own[day]), 0.15]))
            for side in (1, -1):
                middle = own[day] + side * 0.05
                if 0.03 < middle < 0.86:
                    under, over = near < middle + 0.025, near > middle - 0.025
                    crossed = (under.any(axis=1) & over.any(axis=1)).sum() * 0.12
                    crowded = sum(
                        abs(day - d) < 3 * half and abs(middle - y) < 0.2 for d, y in taken
                    )
                    score = apart - crossed - crowded + 0.03 * side + 0.03 * own[day]
                    best = max(best, (score, int(day), side > 0))
        taken.append((best[1], curves[len(spots)][best[1]]))
        spots.append(best[1:])
    return spots


class _Layers:
    """The layers of one pane. `first` is the position of its first curve among all of them."""

    def __init__(self, view: View, i: int, first: int, legend: Any, longest: int) -> None:
        self.view, self.i, self.first, self.longest = view, i, first, longest
        self.pane: Pane = view.panes[i]
        self.axes = axes = Axes(self.pane.panel, legend)
        self.day0, self.unit = positions(view.start.frame.index[:1])[0], DAY_MS if axes.dated else 1
        axes.keyed = False
        axes.y_scale = {"domain": [{"expr": f"bottom{i}"}, {"expr": f"top{i}"}], "nice": False}
        axes.x_scale["domain"] = [self.day0 * self.unit, {"expr": self.x("last")}]

    def x(self, day: object) -> str:
        return f"({self.day0} + {day}) * {self.unit}"

    def line(self, name: str, curve: str, width: float) -> Any:
        source = alt.Chart(alt.sequence(0, self.longest + 1, as_="day")).transform_calculate(
            name=json.dumps(name), x=self.x("datum.day"), y=f"{curve}[datum.day]"
        )
        return self.axes.line(source, width)

    def draws(self, name: str, curve: int, runs: int) -> Any:
        """One curve's random runs, as faint lines."""
        days = self.longest + 1
        source = alt.Chart(alt.sequence(0, runs * days, as_="i")).transform_calculate(
            run=f"floor(datum.i / {days})",
            x=self.x(f"datum.i % {days}"),
            y=f"draws[{curve}][datum.run][datum.i % {days}]",
        )
        line = source.mark_line(
            color=self.axes.legend[name][0], strokeWidth=1, opacity=0.4, clip=True
        )
        return line.encode(self.axes.x(), self.axes.y(), detail="run:N")

    def label(self, name: str, day: int, height: str, above: bool) -> list[Any]:
        """A curve's name, which rides on it, over a halo in the color of the page."""
        shown = "apart" if name == lines(self.pane.panel)[0][0] else "true"
        low, high = f"bottom{self.i}", f"top{self.i}"
        source = alt.Chart({"values": [{"text": name}]}).transform_filter(
            f"{day} <= last && {shown}"
        )
        floor = f"{low} + {0 if above else 0.07} * ({high} - {low})"
        source = source.transform_calculate(
            x=self.x(day), y=f"clamp({height}, {floor}, {high} - 0.12 * ({high} - {low}))"
        ).encode(self.axes.x(), self.axes.y(), text="text:N")
        mark: Any = {"dy": -11 if above else 13, "fontSize": 12, "fontWeight": 600}
        color = self.axes.legend[name][0]
        return [
            source.mark_text(stroke=style.PAPER, strokeWidth=4, strokeJoin="round", **mark),
            source.mark_text(color=style.INKS.get(color, color), **mark),
        ]

    def events(self) -> list[Any]:
        rows = [{"i": i, "text": event.label} for i, event in enumerate(self.view.events)]
        source = alt.Chart({"values": rows}).transform_calculate(x=self.x("events[datum.i]"))
        source = source.transform_filter("events[datum.i] > 0 && events[datum.i] < last")
        source = source.encode(self.axes.x())
        rule = source.mark_rule(color=style.GHOST, opacity=0.55, strokeDash=[1, 3])
        # The names take a line each, in the order of their days, to keep apart.
        earlier = [
            f"(events[{i}] > 0 && events[{i}] + {i / 99} < events[datum.i] + datum.i / 99 ? 1 : 0)"
            for i, event in enumerate(self.view.events)
            if event.label
        ]
        text = source.mark_text(
            align="left", baseline="top", dx=3,
            dy={"expr": f"11 * (({' + '.join(earlier)}) % {EVENT_ROWS})"},
            fontSize=11, color=style.MUTED,
        )  # fmt: skip
        return [rule, text.encode(y=alt.value(1), text="text:N")]

    def build(self, names: Sequence[str], table: Any, other: Any) -> list[Any]:
        view, panel, axes = self.view, self.pane.panel, self.axes
        gray = lines(panel)[0][0]
        layers = self.events() if view.events and self.i == 0 else []
        at = range(self.first, self.first + len(names))
        if view.draws is not None:
            runs = len(view.draws.members)
            layers += [self.draws(name, j, runs) for name, j in zip(names, at, strict=True)]
        if view.gray_moves:
            layers += axes.layers(curves=False) + [self.line(gray, f"others[{j}]", 2) for j in at]
        else:
            layers += axes.layers()
        layers += [self.line(name, f"curves[{j}]", 2.6) for name, j in zip(names, at, strict=True)]
        if self.i and len(names) == 1 and len(view.panes[0].columns) == 1:
            return layers  # the first pane has named these lines

        curves = [table[column] for column in self.pane.columns]
        heights = [f"curves[{j}][{{}}]" for j in at]
        if len(names) == 1:
            names, curves = [*names, gray], [*curves, other[self.pane.columns[0]]]
            heights.append(f"others[{self.first}][{{}}]" if view.gray_moves else "")
        if (seen := observed(panel)) is not None:
            both = seen.dropna().reindex(seen.dropna().index.union(curves[0].index))
            filled = both.interpolate("index", limit_area="inside").reindex(curves[0].index)
            names, curves, heights = [*names, OBSERVED], [*curves, filled], [*heights, ""]
        low, high = float(panel.bottom or 0), float(panel.top or 0)
        scaled = [((curve - low) / (high - low)).to_numpy() for curve in curves]
        spots = _spots(scaled, names, event_days(view.events, view.model) if self.i == 0 else [])
        for name, curve, height, (day, above) in zip(names, curves, heights, spots, strict=True):
            if np.isfinite(curve.iloc[day]):
                layers += self.label(
                    name, day, height.format(day) or f"{curve.iloc[day]:.5g}", above
                )
        return layers


def live_chart(view: View) -> Any:
    """Draw the gray curves and the observations, with the live curves on top."""
    model, panels = view.model, [pane.panel for pane in view.panes]
    table, other = (table_of(run, view.until) for run in (view.start, view.other))
    live = LIVE if view.draws is None else "Without chance"
    names = [
        [model.describe(column)[0] for column in pane.columns] if pane.columns[1:] else [live]
        for pane in view.panes
    ]
    legend = {
        name: (style.COLORS[i % len(style.COLORS)], [1, 0])
        for group in names
        for i, name in enumerate(group)
    }
    legend |= {lines(panels[0])[0][0]: (style.GHOST, [5, 3]), OBSERVED: (style.OBSERVED, [1, 0])}
    values: dict[str, Any] = {
        "curves": [rounded(table[column]) for column in view.drawn],
        "others": [rounded(other[column]) for column in view.drawn if view.gray_moves],
        "apart": view.apart(table, other),
        "events": event_days(view.events, model),
        "last": min(model.days, view.until),
    }
    if view.draws is not None:
        values["draws"] = [[rounded(run) for _, run in view.draws[c].items()] for c in view.drawn]
    longest = max([model.days, *(max(c.stops) for c in view.controls if c.key == "days")])
    longest = min(longest, view.until)
    columns, layers, first = min(2, len(panels)), [], 0
    with alt.utils.schemapi.debug_mode(False):
        for i, panel in enumerate(panels):
            values |= {f"bottom{i}": float(panel.bottom or 0), f"top{i}": float(panel.top or 0)}
            layers.append(_Layers(view, i, first, legend, longest).build(names[i], table, other))
            first += len(names[i])
        heights = [TALL if i < columns else SHORT for i in range(len(panels))]
        params = [alt.param(name=name, value=value) for name, value in values.items()]
        return arrange(panels, layers, columns, heights).add_params(*params)
