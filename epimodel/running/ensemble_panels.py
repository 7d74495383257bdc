"""How an ensemble is drawn: as a few named runs, as many paths, or as a fan."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..checks.quantities import whole_between
from ..checks.values import name_of
from ..figures import style
from ..figures.choosing import MOST, numbered, panels_of
from ..figures.panel import Panel, titled
from .run import Run, columns_of

MOST_PATHS = 100


def _columns(runs: Any, show: Any) -> list[str]:
    """The columns asked for. By default: the model's usual ones, or all that were kept."""
    if show is not None:
        asked = [show] if isinstance(show, str) else show
        return [c for name in asked for c in _groups(runs, name) or [name]]
    usual = [column for column in runs.parameters.hints.shown or ["daily_deaths"] if column in runs]
    if not usual and len(runs.columns) > MOST:
        raise ValueError(f"Choose what to draw, as in runs.plot({runs.columns[-1]!r}).")
    return usual or list(runs.columns)


def _groups(runs: Any, name: str) -> list[str]:
    """An array's columns, if they are few enough for a panel each."""
    found = [column for column in runs.columns if column.startswith(f"{name}[")]
    return found if len(found) <= MOST else []


def _named(runs: Any, curves: list[Any]) -> dict[str, Any]:
    """The first members by their settings if they are few, and else all under one name."""
    if runs.members.columns.empty:
        return {f"{len(curves)} random runs" if curves[1:] else "A random run": curves}
    if len(curves) > len(style.COLORS):
        return {"Model": curves}
    rows = runs.members.iloc[: len(curves)].to_dict("records")
    names = [", ".join(f"{key} = {value!s:.12}" for key, value in row.items()) for row in rows]
    return dict(zip(numbered(names, "Run"), curves, strict=True))


def _phase_plot(runs: Any, count: int, show: Any, options: dict[str, Any]) -> list[Panel]:
    """Each member's path, since a median would be no member's."""
    if count > MOST_PATHS:
        raise ValueError(
            f"With a column for x, each of the {count:,} runs is drawn: make an ensemble of "
            f"{MOST_PATHS} or fewer, or give paths=20."
        )
    each = []
    for i in range(count):
        frame = pd.DataFrame({column: runs[column].iloc[:, i] for column in runs.columns})
        each.append(Run(runs.parameters, frame, pd.DataFrame()))
    show = show or [column for column in _columns(runs, None) if column != options["x"]]
    return panels_of(_named(runs, each), show, options)


def panels(runs: Any, show: Any, options: dict[str, Any]) -> list[Panel]:
    """A panel for each column."""
    options, x, count = dict(options), options.get("x", ""), len(runs.members)
    paths = options.pop("paths", None)
    if paths is True:
        paths = 30
    if paths is not None:
        paths = min(whole_between("paths", paths or 0, 0, MOST_PATHS), count)
    if x in runs:
        return _phase_plot(runs, paths or count, show, options)
    if x and any(x in (column, name_of(column)) for column in columns_of(runs.parameters)):
        raise ValueError(f"x={x!r} was not kept: add it to the ensemble's keep.")
    if paths is None and count <= runs.usual_paths:
        paths = count
    found = []
    for column in _columns(runs, show):
        own: dict[str, Any] = {"y": titled(*runs.parameters.describe(column))}
        band = runs.band(column)  # which also refuses a column that there is not
        if paths:
            curves = _named(runs, [runs[column].iloc[:, i] for i in range(paths)])
        else:
            curves = {"Median": runs[column].median(axis=1)}
            own |= {"band": band, "title": f"Median of {count:,} runs, and middle 90%"}
        found.append(Panel(curves, column, **own | options))
    return found
