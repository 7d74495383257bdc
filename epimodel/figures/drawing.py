"""Turn panels into an Altair chart."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from . import style
from .panel import Panel, cut, is_phase_plot, lines, observed, x_label, y_label

DAY_MS = 86_400_000
WIDTH, AXIS = 700, 66  # of a whole figure; of the room that a panel's axis and gap take
OBSERVED = "Observed"
SPARSE = 70  # a series of observations shorter than this is marked point by point
MANY = 8  # curves under one name, from which they are drawn thin


def positions(index: Any) -> list[float]:
    """Numbers as they are, and dates as days since 1970."""
    if isinstance(index, pd.DatetimeIndex):
        index = (index - pd.Timestamp(0)) / pd.Timedelta(days=1)
    return [float(f"{value:.7g}") for value in index]


def rounded(values: Any) -> list[float | None]:
    """Five significant digits, and a gap for whatever is not a finite number."""
    return [float(f"{value:.5g}") if math.isfinite(value) else None for value in values]


class Axes:
    """The scales of one panel, shared by all of its layers."""

    def __init__(self, panel: Panel, legend: dict[str, tuple[str, list[int]]]) -> None:
        self.panel, self.legend, self.keyed = panel, legend, True
        drawn = [series for _, series in lines(panel) if len(series)]
        if not drawn:
            raise ValueError(
                f"Nothing to draw between since={panel.since!r} and until={panel.until!r}."
            )
        self.dated = isinstance(drawn[0].index, pd.DatetimeIndex)
        others = [*drawn, *([] if (seen := observed(panel)) is None else [seen])]
        if any(isinstance(series.index, pd.DatetimeIndex) != self.dated for series in others):
            raise ValueError(
                "Some of these have dates and some count days: give the Model a start date, or "
                "change the index."
            )
        ends: Any = [min(s.index.min() for s in drawn), max(s.index.max() for s in drawn)]
        ends = [ends[i] if end is None else end for i, end in enumerate([panel.since, panel.until])]
        self.x_title = x_label(panel) or ("Day" if drawn[0].index.name == "day" else None)
        self.span = positions(pd.DatetimeIndex(ends) if self.dated else ends)
        limits = {"domainMin": panel.bottom, "domainMax": panel.top}
        if panel.log and panel.bottom is None:  # or a dying epidemic takes up most of the axis
            floor = max(series.max() for series in drawn) / 1e7
            limits["domainMin"] = floor if min(s[s > 0].min() for s in drawn) < floor else None
        self.y_scale: dict[str, Any] = {k: v for k, v in limits.items() if v is not None}
        self.y_scale |= {"type": "log"} if panel.log else {"zero": panel.bottom is None}
        self.x_scale: dict[str, Any] = {"domain": self.span, "nice": False, "zero": False}
        if self.dated:  # in UTC, or dates show a day early west of Greenwich
            self.x_scale = {"type": "utc", "domain": [day * DAY_MS for day in self.span]}

    def x(self) -> alt.X:
        axis: dict[str, Any] = {"grid": False, "labelOverlap": True, "labelSeparation": 14}
        if self.dated:
            short = self.span[1] - self.span[0] < 150
            axis["labelExpr"] = f"utcFormat(datum.value, '{'%b %-d' if short else '%b %Y'}')"
        field = "x:T" if self.dated else "x:Q"
        return alt.X(field, title=self.x_title, scale=self.x_scale, axis=axis)

    def y(self) -> alt.Y:
        label = "format(datum.value, abs(datum.value) >= 1e4 ? '~s' : ',~g')"
        if self.panel.percent:
            label = "format(datum.value, '~%')"
        if self.panel.log:
            power = "log(datum.value) / LN10"
            label = f"abs({power} - round({power})) < 1e-6 ? {label} : ''"
        axis = alt.Axis(
            labelExpr=label, tickCount=4, domain=False, ticks=False, minExtent=40, labelFlush=True
        )
        return alt.Y("y:Q", title=None, scale=self.y_scale, axis=axis)

    def source(self, name: str, x: Any, **columns: Any) -> alt.Chart:
        """Data travels as one row of arrays, a fraction of the size of a row per point."""
        row = {key: tuple(rounded(values)) for key, values in columns.items()}
        row["at"] = tuple(positions(x))  # Altair copies lists at every step, but not tuples
        chart = alt.Chart({"values": [{"name": name, **row}]}).transform_flatten(list(row))
        return chart.transform_calculate(x=f"datum.at * {DAY_MS if self.dated else 1}")

    def line(self, source: alt.Chart, width: float = 2.2, **mark: Any) -> Any:
        names, (colors, dashes) = list(self.legend), zip(*self.legend.values(), strict=True)
        legend: Any = alt.Legend(title=None) if len(names) > 1 and self.keyed else None
        if is_phase_plot(self.panel):
            mark["order"] = False  # or the points would be joined from left to right
        return source.mark_line(clip=True, strokeWidth=width, strokeJoin="round", **mark).encode(
            self.x(),
            self.y(),
            alt.Color("name:N", scale={"domain": names, "range": colors}, legend=legend),
            alt.StrokeDash("name:N", scale={"domain": names, "range": dashes}, legend=legend),
        )

    def curve(self, name: str, series: pd.Series, width: float, dots: bool) -> list[alt.Chart]:
        series = series.where(series > 0) if self.panel.log else series
        series = series.dropna() if series.count() < len(series) * 0.6 else series
        source = self.source(name, series.index, y=series)
        layers = [self.line(source, 0 if dots and name != OBSERVED else width)]
        if dots:
            points = source.mark_circle(clip=True, size=34, opacity=1, color=self.legend[name][0])
            layers.append(points.encode(self.x(), self.y()))
        return layers

    def layers(self, curves: bool = True) -> list[alt.Chart]:
        panel, layers = self.panel, []
        nested = panel.band and not isinstance(panel.band[0], pd.Series)
        bands: Any = panel.band if nested else [panel.band] if panel.band else []
        for band in bands:
            low, high = (cut(panel, series) for series in band)
            area = self.source("", low.index, y=low, high=high)
            area = area.mark_area(clip=True, color=style.MODEL, opacity=0.22)
            layers.append(area.encode(self.x(), self.y(), y2={"field": "high"}))
        if (seen := observed(panel)) is not None:
            layers += self.curve(OBSERVED, seen, 1.5, seen.count() < SPARSE)
        named = lines(panel) if curves else []
        alike = Counter(name for name, _ in named)
        for name, series in reversed(named):
            layers += self.curve(name, series, 2.2 if alike[name] < MANY else 0.9, panel.dots)
        for text, level in panel.levels.items():
            rule = alt.Chart({"values": [{"y": float(level), "text": text}]}).encode(self.y())
            layers.append(rule.mark_rule(color=style.GHOST, strokeDash=[3, 3], clip=True))
            label = rule.mark_text(align="right", dy=-7, color=style.TEXT, fontSize=11)
            layers.append(label.encode(x=alt.value("width"), text="text:N"))
        return layers + self.notes()

    def notes(self) -> list[alt.Chart]:
        """The panel's events and points. A label runs toward the side that has more room."""
        layers = []
        spots = {text: (at, None) for text, at in self.panel.events.items()} | {**self.panel.points}
        for i, (text, (at, y)) in enumerate(spots.items()):
            (day,) = positions(pd.DatetimeIndex([at]) if self.dated else [at])
            if not self.span[0] <= day <= self.span[1]:
                continue
            row = {"x": day * (DAY_MS if self.dated else 1), "y": y and float(y), "text": text}
            source = alt.Chart({"values": [row]}).encode(self.x())
            side = 1 if day - self.span[0] < 0.7 * (self.span[1] - self.span[0]) else -1
            look: Any = {"align": "left" if side > 0 else "right", "dx": 4 * side}
            if y is None:
                layers.append(source.mark_rule(color=style.GHOST, strokeDash=[1, 3]))
                label = source.mark_text(color=style.MUTED, fontSize=11, **look)
                layers.append(label.encode(y=alt.value(7 + 13 * (i % 3)), text="text:N"))
            else:
                layers.append(
                    source.encode(self.y()).mark_circle(color=style.TEXT, size=55, opacity=1)
                )
                label = source.mark_text(color=style.TEXT, fontSize=12, dy=-11, **look)
                layers.append(label.encode(self.y(), text="text:N"))
        return layers


def legend_of(panels: Sequence[Panel]) -> dict[str, tuple[str, list[int]]]:
    """Each name's color and dash, in order of first appearance."""
    names = dict.fromkeys(name for panel in panels for name, _ in lines(panel))
    own = [name for name in names if name != OBSERVED]
    colors, dashes = style.COLORS, style.DASHES
    legend = {
        name: (colors[i % len(colors)], dashes[(i + i // len(dashes)) % len(dashes)])
        for i, name in enumerate(own)
    }
    if OBSERVED in names or any(panel.data is not None for panel in panels):
        legend[OBSERVED] = (style.OBSERVED, [1, 0])
    return legend


def arrange(
    panels: Sequence[Panel], layers: Sequence[Any], columns: int, heights: Sequence[int] = ()
) -> Any:
    """Lay panels out in a grid with one legend."""
    heights = heights or [260 if len(panels) == 1 else 180 if columns < 3 else 90] * len(panels)
    views = []
    for panel, marks, height in zip(panels, layers, heights, strict=True):
        label = y_label(panel).strip()
        title = alt.Title(
            panel.title or label, subtitle=label if panel.title and label else alt.Undefined
        )
        views.append(alt.layer(width=WIDTH // columns - AXIS, height=height, title=title))
        views[-1].layer = list(marks)  # as arguments, they would be copied several times over
    config = style.CONFIG | {"axisX": {"tickCount": max(2, (WIDTH // columns - AXIS) // 60)}}
    chart = alt.concat(columns=columns, config=config, background="white")
    chart = chart.resolve_scale(color="shared", strokeDash="shared")
    chart.concat = views
    return chart


def draw(panels: Sequence[Panel], columns: int) -> Any:
    """The Altair chart of some panels."""
    legend = legend_of(panels)
    with alt.utils.schemapi.debug_mode(False):  # validating each step takes seconds
        return arrange(panels, [Axes(panel, legend).layers() for panel in panels], columns)
