"""One pair of axes, and what goes on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

import pandas as pd

from ..atkeson.measures import LABELS
from ..checks.quantities import unknown
from ..model.definition import Model

Curve = Any  # a Run, a Series, or a DataFrame with a column of the panel's name
Band = tuple[pd.Series, pd.Series]


@dataclass(frozen=True, eq=False)
class Panel:
    """Curves, and observations behind them, against dates or numbers.

    `curves` is one run or series, or several by name; the first is drawn as the model and the
    rest as counterfactuals. A list of curves shares one name. `show` is the column to take from
    runs and tables. `data` is a series, a table from `epimodel.data`, or a series from the reader.
    `x` and `y` label the axes, and `since`, `until`, `bottom` and `top` limit them. `levels` adds
    labeled horizontal lines, and `band` shades between two series, or each of a list of such pairs.
    `dots` draws curves as points. `events` adds labeled vertical lines, and `points` labeled dots,
    each at an `(x, y)`.

    If `x` names a column of the runs or tables, the panel is a phase plot: that column takes the
    place of time, for `since`, `until` and `events` too.
    """

    curves: Curve | Mapping[str, Curve]
    show: str = "daily_deaths"
    _: KW_ONLY
    data: Curve | None = None
    title: str = ""
    x: str = ""
    y: str = ""
    since: Any = None
    until: Any = None
    bottom: float | None = None
    top: float | None = None
    log: bool = False
    percent: bool = False
    dots: bool = False
    levels: Mapping[str, float] = field(default_factory=dict)
    band: Band | list[Band] | None = None
    events: Mapping[str, Any] = field(default_factory=dict)
    points: Mapping[str, tuple[Any, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in {"levels": "1000", "events": "'2020-03-20'", "points": "(x, y)"}.items():
            if not isinstance(given := getattr(self, name), Mapping):
                raise TypeError(f"{name} = {given!r:.40}: write {{'A label': {value}}}.")
        if is_phase_plot(self) and self.band is not None:
            raise ValueError(f"A band runs along time, and x={self.x!r} is a column: drop one.")


def is_table(curve: Curve) -> bool:
    """Whether this is a DataFrame, or a result that has one as its `frame`."""
    return isinstance(curve, pd.DataFrame) or isinstance(
        getattr(curve, "frame", None), pd.DataFrame
    )


def is_run(curve: Curve) -> bool:
    """Whether this is a table that knows the model from which it came."""
    return is_table(curve) and isinstance(getattr(curve, "parameters", None), Model)


def _curves(panel: Panel) -> list[Curve]:
    groups = panel.curves.values() if isinstance(panel.curves, Mapping) else [panel.curves]
    return [c for group in groups for c in (group if isinstance(group, list) else [group])]


def has_column(curve: Curve, name: str) -> bool:
    """Whether a curve is a run or a table, with a column or a group of columns of this name."""
    return is_table(curve) and name in curve


def is_phase_plot(panel: Panel) -> bool:
    """Whether the horizontal axis is a column, and not the index."""
    return any(has_column(curve, panel.x) for curve in _curves(panel))


def lines(panel: Panel) -> list[tuple[str, pd.Series]]:
    """Each curve's name and values. A column that has groups gives a curve for each."""
    named = panel.curves if isinstance(panel.curves, Mapping) else {"Model": panel.curves}
    found = []
    for name, group in named.items():
        for curve in group if isinstance(group, list) else [group]:
            columns = curve.frame if is_run(curve) else ()
            if parts := [key for key in columns if key.startswith(f"{panel.show}[")]:
                prefix = f"{name}: " if len(named) > 1 else ""
                for key in parts:
                    label = prefix + curve.parameters.describe(key)[0]
                    found.append((label, _placed(panel, curve, curve[key])))
            else:
                found.append((str(name), series_of(panel, curve)))
    return found


def observed(panel: Panel) -> pd.Series | None:
    """The observations behind the curves."""
    return None if panel.data is None else series_of(panel, panel.data)


def series_of(panel: Panel, curve: Curve) -> pd.Series:
    """What a panel shows of a run, a table or a series."""
    return _placed(panel, curve, _column(curve, panel.show))


def _column(curve: Curve, name: str) -> pd.Series:
    if is_table(curve) and not isinstance(curve, pd.DataFrame):
        curve = curve.frame
    if isinstance(curve, pd.DataFrame):
        smooth = name == "daily_deaths" and "smoothed_deaths" in curve
        if name not in curve:
            raise ValueError(unknown("column", name, map(str, curve.columns)))
        curve = curve["smoothed_deaths" if smooth else name]
    if not isinstance(curve, pd.Series):
        raise TypeError(f"Cannot draw {curve!r:.40}: pass a run or a pandas Series.")
    return curve


def _placed(panel: Panel, curve: Curve, heights: pd.Series) -> pd.Series:
    """One of a curve's columns, indexed by the panel's horizontal axis."""
    if not is_phase_plot(panel):
        return cut(panel, heights)
    name = panel.x
    if not has_column(curve, name):
        raise ValueError(
            f"x={name!r} is a column of some of these curves and data, but not of all: give each "
            "as a run or a table that has it."
        )
    if is_run(curve) and name not in curve.frame:  # each group goes with its own
        _, bracket, group = str(heights.name).partition("[")
        name += bracket + group
        if name not in curve.frame:
            first = curve[panel.x].columns[0]
            raise ValueError(f"x={panel.x!r} has groups: choose one, as in x={first!r}.")
    across = _column(curve, name)
    if across.dtype.kind not in "iufM":
        raise ValueError(f"x={name!r} is a column of neither numbers nor dates: choose another.")
    path = heights.set_axis(pd.Index(across))
    _check_marks(panel, path)
    return path[path.index.notna()]  # in the order of time, since a path may double back


def _check_marks(panel: Panel, series: pd.Series) -> None:
    marks = {"since": panel.since, "until": panel.until, **panel.events}
    for name, at in marks.items():
        if at is not None and isinstance(at, Real) == isinstance(series.index, pd.DatetimeIndex):
            wanted = "a date, like '2020-03-20'" if isinstance(at, Real) else "a number"
            raise ValueError(f"{name} is at {at!r}, but this axis needs {wanted}.")


def cut(panel: Panel, series: pd.Series) -> pd.Series:
    """The part of a series that is within a panel."""
    _check_marks(panel, series)
    return series.sort_index().loc[panel.since : panel.until]


def titled(label: str, unit: str) -> str:
    """A label with its unit."""
    return f"{label} ({unit})" if unit else label


def described(series: pd.Series) -> tuple[str, str]:
    """The label and the unit that a series has from its name, and from the run that it is of."""
    name = "daily_deaths" if series.name == "smoothed_deaths" else series.name
    plain = LABELS.get(name, name) if isinstance(name, str) else ""
    return series.attrs.get("labels", {}).get(name, (plain, ""))  # type: ignore[no-any-return]


def x_label(panel: Panel) -> str:
    """What the horizontal axis is called, if `x` is given."""
    for curve in _curves(panel):
        if is_run(curve) and panel.x in curve:
            return titled(*curve.parameters.describe(panel.x))
    return LABELS.get(panel.x, panel.x) if is_phase_plot(panel) else panel.x


def y_label(panel: Panel) -> str:
    """What the vertical axis measures."""
    curves = _curves(panel)
    if panel.y:
        return panel.y
    if runs := [curve for curve in curves if is_run(curve)]:
        return titled(*runs[0].parameters.describe(panel.show))
    if panel.show == "daily_deaths" and all(isinstance(curve, pd.Series) for curve in curves):
        labels = {titled(*described(curve)) for curve in curves}  # since `show` chose nothing
        if len(labels) == 1 and "" not in labels:
            return labels.pop()
        if panel.data is None or isinstance(panel.data, pd.Series):
            return "" if panel.data is None else titled(*described(panel.data))
    return LABELS.get(panel.show, panel.show)
