"""A forecast as a table of quantiles: how it is shown, written and scored."""

from __future__ import annotations

import os
import textwrap
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..checks.files import write_file
from ..checks.quantities import show_briefly
from ..checks.values import show_when
from ..figures.panel import Panel
from ..figures.plottable import Plots
from .fit_warnings import warn

Array = Any
WEEKS = 4
LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)  # the Forecast Hub's
MEDIAN = LEVELS.index(0.5)
SATURDAY = 5
FIPS = [f"{code:02}" for code in range(1, 57) if code not in (3, 7, 14, 43, 52)]  # alphabetical


def hub_code(name: str) -> str:
    """What the Hub calls the US or a state of this name, and any other place's own name."""
    import pycountry  # which takes a while to load

    places = [place for place in pycountry.subdivisions if place.country_code == "US"]
    states = sorted(place.name for place in places if place.type in ("State", "District"))
    return dict(zip(states, FIPS, strict=True)).get(name, name)


def _as_text(cell: str) -> str:
    """A cell that no spreadsheet will take for a formula."""
    return "'" * cell.lstrip().startswith(tuple("=+-@")) + cell


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Plots):
    """What will be observed in each of the next few weeks or days, as a distribution.

    `quantiles` has a row for each period, by its last day, and a column for each of the Forecast
    Hub's 23 levels: `quantiles[0.5]` is the median. `observed` has the past periods. `notes` says
    what was assumed, and which reports were doubted. The rows are `every` so many days, and are
    totals of the `quantity` over those days if it `is_flow`.
    """

    quantiles: pd.DataFrame
    observed: pd.Series
    region: str = ""
    notes: tuple[str, ...] = ()
    _: KW_ONLY
    quantity: str = "deaths"
    every: int = 7
    is_flow: bool = True
    _code: str | None = None  # the Hub's, if more than a name is known

    @property
    def _period(self) -> str:
        return {1: "day", 7: "week"}.get(self.every, f"{self.every} days")

    @property
    def _name(self) -> str:
        return "Deaths" if self.quantity == "deaths" else self.quantity

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws: the median and three intervals, after 26 periods of reports."""
        past, table = self.observed.dropna(), self.quantiles
        own = {
            "data": past,
            "band": [(table[low], table[round(1 - low, 3)]) for low in (0.025, 0.1, 0.25)],
            "since": past.index[-26:][0],
            "y": f"{self._name} per {self._period}" if self.is_flow else self._name,
            "title": f"{self.region or 'Forecast'}: median, and 50, 80 and 95% intervals",
        }
        return [Panel({"Forecast": table[0.5]}, **own | options)]

    def _hub_table(self, location: str | None) -> pd.DataFrame:
        last = self.observed.index[-1]
        dated, weekly = isinstance(last, pd.Timestamp), self.every == 7
        is_hubs = dated and weekly and self.quantity == "deaths"
        if is_hubs and last.day_of_week != SATURDAY:
            saturday = last - pd.Timedelta(days=(last.day_of_week - SATURDAY) % 7)
            warn(
                f"These weeks end on a {last.day_name()}, and the Hub's on a Saturday: to match "
                f"them, forecast with end='{saturday.date()}'.",
                2,
            )
        if location is None:
            location = self._code or hub_code(self.region)
        if is_hubs and not str(location):
            warn("The series does not say where it is from: give a location.", 2)
        made = (last + pd.Timedelta(days=2 if weekly else 0)).date() if dated else last
        what = "inc " * self.is_flow + ("death" if self.quantity == "deaths" else self.quantity)
        rows = [
            {
                "forecast_date": made,
                "target": f"{n} wk ahead {what}"
                if weekly
                else f"{n * self.every} day ahead {what}",
                "target_end_date": day.date() if dated else day,
                "location": _as_text(str(location)),
                "type": "point" if level == "NA" else "quantile",
                "quantile": level,
                "value": f"{value:.10g}",
            }
            for n, (day, row) in enumerate(self.quantiles.iterrows(), 1)
            for level, value in [("NA", row[0.5]), *row.items()]
        ]
        return pd.DataFrame(rows)

    def to_csv(
        self, path: str | os.PathLike[str] | None = None, location: str | None = None
    ) -> str | None:
        """Write the Forecast Hub's format, or with no `path`, return it.

        `location` is by default "US", a state's FIPS code, or for any other region its name.
        """
        text = str(self._hub_table(location).to_csv(index=False, lineterminator="\n"))
        if path is None:
            return text
        write_file(path, text)
        return None

    def __repr__(self) -> str:
        seen, table = self.observed.dropna(), self.quantiles
        is_count = self.quantity == "deaths" or table[0.975].abs().max() >= 20

        def number(value: float) -> str:
            return f"{value:,.0f}" if is_count else show_briefly(float(value))

        title = f"{self._name} {'a' if self.every in (1, 7) else 'in'} {self._period}"
        title, when, heading = (
            (title, f"in the {self._period} to", f"{self._period.capitalize()} ending")
            if self.is_flow and self.every > 1
            else (self._name, "on", "")
        )
        title += f" in {self.region}" if self.region else ""
        if len(seen):
            title += f", after {number(seen.iloc[-1])} {when} {show_when(seen.index[-1])}"
        rows = [
            f"{show_when(day):<13} {number(q[0.5]):>9}   {number(q[0.025])} to {number(q[0.975])}"
            for day, q in table.iterrows()
        ]
        notes = (textwrap.fill(f"- {note}", 88, subsequent_indent="  ") for note in self.notes)
        return "\n".join([title, f"{heading:<13} {'median':>9}   95% interval", *rows, *notes])


def no_change(past: Array, periods: int) -> Array:
    """The quantiles of the Forecast Hub's baseline, which adds past changes to the last value."""
    changes = np.concatenate([np.diff(past), -np.diff(past)])
    # Evenly spaced quantiles stand in for random draws, so that there is no seed.
    grid, spread, rows = (np.arange(200) + 0.5) / 200, np.zeros(1), []
    changes = np.quantile(changes, grid)
    for _ in range(periods):
        sums = np.sort(np.add.outer(spread, changes), axis=None)
        spread = sums[(grid * len(sums)).astype(int)]
        row = np.interp(LEVELS, np.linspace(0, 1, len(sums)), sums)
        rows.append((row - row[::-1]) / 2)
    return np.maximum(max(past[-1], 0) + np.array(rows), 0)


def wis(quantiles: Array, truth: Array) -> Array:
    """The weighted interval score, in the truth's unit. For a single number it is the error."""
    gaps = np.asarray(quantiles) - np.asarray(truth)[..., None]
    return (2 * ((gaps > 0) - np.array(LEVELS)) * gaps).mean(axis=-1)


def scored(quantiles: Array, truth: Array) -> dict[str, Array]:
    """Each period's median, its scores, and whether its intervals held the truth."""

    def held(low: float) -> Array:
        at = LEVELS.index(low)
        return (quantiles[..., at] <= truth) & (truth <= quantiles[..., -1 - at])

    median = quantiles[..., MEDIAN]
    scores = {"wis": wis(quantiles, truth), "error": np.abs(median - truth)}
    return {"median": median, **scores, "within_50": held(0.25), "within_95": held(0.025)}
