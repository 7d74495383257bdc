"""`plot`: one call that draws whatever it is given."""

from __future__ import annotations

import dataclasses
from typing import Any

import pandas as pd

from ..checks.quantities import unknown
from ..model.definition import Model
from .choosing import first_of, panels_of
from .figure import Figure
from .panel import Panel, is_table

OPTIONS = [field.name for field in dataclasses.fields(Panel)][2:]
MATPLOTLIB = {
    "xlabel": "x=",
    "ylabel": "y=",
    "logy": "log=True",
    "ylim": "bottom= and top=",
    "xlim": "since= and until=",
    **dict.fromkeys(["label", "labels", "legend"], "a dictionary: plot({'Before': a, 'After': b})"),
}


def plot(
    curves: Any, show: Any = None, *more: Any, caption: str = "", alt: str = "", **options: Any
) -> Figure:
    """A figure of a run, ensemble, fit, forecast, series or table: `plot(run, data=deaths)`.

    Several, as in `plot([a, b])` or `plot({"Before": a, "After": b})`, get a legend; more than 12
    in a list share one color. `show` is a column or a list of them, and those in different units
    get a panel each. A series is labeled by its name, so give `y` after arithmetic on one.
    If `x` names a column, that takes the place of time: `plot(run, "I", x="S")` is a phase plot.
    An ensemble is a fan, or with `paths=20`, that many of its runs. `paths=0` asks for the fan.

    The other options are those of `Panel`: `title`, the axis labels `x` and `y`, the limits
    `since`, `until`, `bottom` and `top`, `log`, `percent`, `dots`, `data`, `band`, and the
    dictionaries `events`, `levels` and `points`.
    """
    if (
        more or is_table(show) or isinstance(show, pd.Series)
    ):  # as in plot(a, b), or plot(a, b, "I")
        curves, show = [curves, show, *more], None
        if isinstance(curves[-1], str | list):
            show = curves.pop()
    if isinstance(curves, Model):
        raise TypeError("Cannot draw a model until it is solved: write plot(simulate(model)).")
    is_ensemble = hasattr(type(curves), "usual_paths")
    for name in options:
        if name in MATPLOTLIB:
            raise TypeError(f"For {name}, use {MATPLOTLIB[name]}.")
        if name not in OPTIONS and not (name == "paths" and is_ensemble):
            raise TypeError(unknown("option", name, OPTIONS))
    first, y = first_of(curves), options.get("y", "")
    if show is None and (is_ensemble or is_table(first)) and (isinstance(y, list) or y in first):
        show = options.pop("y")  # as in pandas
    panels = panels_of(curves, show, options)
    if len(panels) > 1 and "y" in options:
        raise ValueError(f"y would label {len(panels)} panels alike: choose one column to draw.")
    if "title" in options:
        panels[1:] = [dataclasses.replace(panel, title="") for panel in panels[1:]]
    return Figure(*panels, caption=caption, alt=alt)
