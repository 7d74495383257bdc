"""One pair of axes, and what goes on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import pandas as pd

from ..inputs.quantities import unknown
from ..model.measures import LABELS
from ..model.run import Run
from ..reader.series import DeathSeries

Curve = Any  # a Run, a Series, or a DataFrame with a column of the panel's name


@dataclass(frozen=True, eq=False)
class Panel:
    """Curves, and observations behind them, against dates or numbers.

    `curves` is one run or series, or several by name; the first is drawn as the model and the
    rest as counterfactuals. A list of curves shares one name. `show` is the column to take from
    runs and tables. `data` is a series, a table from `epimodel.data`, or a series from the reader.
    `x` and `y` label the axes, and `since`, `until`, `bottom` and `top` limit them. `levels` adds
    labeled horizontal lines, `band` shades between two series, and `dots` draws curves as points.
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
    band: tuple[pd.Series, pd.Series] | None = None

    def _lines(self) -> list[tuple[str, pd.Series]]:
        named = self.curves if isinstance(self.curves, Mapping) else {"Model": self.curves}
        return [
            (str(name), self._series(curve))
            for name, group in named.items()
            for curve in (group if isinstance(group, list) else [group])
        ]

    def _observed(self) -> pd.Series | None:
        return None if self.data is None else self._series(self.data)

    def _series(self, curve: Curve) -> pd.Series:
        if isinstance(curve, Run | DeathSeries):
            curve = curve.frame
        if isinstance(curve, pd.DataFrame):
            smooth = self.show == "daily_deaths" and "smoothed_deaths" in curve
            if self.show not in curve:
                raise ValueError(unknown("column", self.show, map(str, curve.columns)))
            curve = curve["smoothed_deaths" if smooth else self.show]
        if not isinstance(curve, pd.Series):
            raise TypeError(f"Cannot draw {curve!r:.40}: pass a run or a pandas Series.")
        return self._cut(curve)

    def _cut(self, series: pd.Series) -> pd.Series:
        return series.sort_index().loc[self.since : self.until]

    def _label(self) -> str:
        return self.y or LABELS.get(self.show, self.show)
