"""The reasons not to trust a fit or a forecast, in words."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

import pandas as pd

from ..inputs.quantities import show_date
from ..model.parameters import Parameters
from .space import Space
from .target import BEFORE_VACCINES

POOR = 0.3  # an RMSE, as a share of the mean observation
UNUSED = 0.25  # of the days in a series
# Past these, a value says more about what the model lacks than about the epidemic.
ABSURD = {
    "r0": (0, 5, "above the estimates for the original strain"),
    "kappa": (0, 1e6, "over four times Atkeson's"),
    "seasonal_size": (0, 1.4, "which cuts transmission by over three quarters"),
    "fatigue_size": (0.05, 1, "which leaves almost no response"),
}


class FitWarning(UserWarning):
    """A fit or a forecast that should not be trusted as it stands."""


def warn(doubt: str, depth: int = 1) -> str:
    """Raise a `FitWarning` at the user's line, `depth` calls above the caller, and return it."""
    warnings.warn(doubt, FitWarning, stacklevel=2 + depth)
    return doubt


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Hold back the text of each `FitWarning`, for the caller to report. Other warnings pass."""
    found: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, FitWarning):
            found.append(str(message))
        else:
            show(message, category, *where, **more)

    with warnings.catch_warnings(action="always", category=FitWarning):
        warnings.showwarning = keep
        yield found


def of_values(space: Space, point: Any) -> Iterator[str]:
    """Estimates on a bound, and those that nobody should believe."""
    for (key, value), at, wraps in zip(
        space.settings(point).items(), point, space.periodic, strict=True
    ):
        shown = space.base.quantity(key).show(value)
        if not (wraps or 0.002 < at < 0.998):
            yield f"{key} is at its {'lower' if at < 0.5 else 'upper'} bound, {shown}."
        elif isinstance(space.base, Parameters) and key in ABSURD:
            low, high, why = ABSURD[key]
            if not low <= value <= high:
                yield f"{key} is implausible: {shown}, {why}."


def of_error(rmse: float, observed: pd.Series) -> Iterator[str]:
    """A curve that is far from the data."""
    if (share := rmse / observed.abs().mean()) > POOR:
        yield f"The fit is poor: its RMSE is {share:.0%} of the mean observation. Plot it."


def of_deaths(observed: pd.Series, count: int) -> Iterator[str]:
    """Too few deaths for `count` parameters."""
    if len(observed) < 14 * count or observed.sum() < 25 * count:
        yield (
            f"{len(observed)} days and {observed.sum():,.0f} deaths are too little data for "
            f"{count} parameters: allow two weeks and 25 deaths for each."
        )


def _begun(weeks: pd.Series) -> pd.Series:
    """The weeks from the first with more than a stray death or two."""
    return weeks[(weeks >= 3).cummax()]


def of_total(weeks: pd.Series) -> Iterator[str]:
    """Weekly deaths that look like sums of a running total."""
    begun = _begun(weeks)
    rises = len(begun) >= 12 and (begun.diff().iloc[1:] >= 0).all()
    if rises and begun.iloc[-1] > 2 * begun.iloc[0]:
        yield "These deaths never fall. If they are a running total, pass their .diff()."


def of_weeks(weeks: pd.Series) -> Iterator[str]:
    """The kinds of series that `forecast` is known to get wrong."""
    known = weeks.dropna()
    last = known.iloc[-1]
    if len(_begun(known)) < 8 and last >= max(1.5 * known.iloc[-2], 10):
        yield (
            "The outbreak is under eight weeks old, and growing fast. The method was not made for "
            "that, and will likely be far too low."
        )
    yield from of_total(known)
    reported = known[: known[known != 0].last_valid_index()]
    if last == 0 and reported.iloc[-8:].median() >= 20:
        yield (
            f"No deaths are reported after the week to {show_date(reported.index[-1])}. If reports "
            "have stopped, give that date as end."
        )


def of_window(smooth: pd.Series, observed: pd.Series, start: Any, end: Any) -> Iterator[str]:
    """Much data outside the dates, where the user did not choose them."""
    days = smooth[smooth.fillna(0).cumsum() > 0].dropna()
    first, last = observed.index[[0, -1]]
    for name, given, left in (
        ("start", start, days[days.index < first]),
        ("end", end, days[days.index > last]),
    ):
        if given is None and len(left) > UNUSED * len(days):
            yield (
                f"{len(left):,} of {len(days):,} days were not used, from "
                f"{show_date(left.index[0])} to {show_date(left.index[-1])}: choose the dates "
                f"with {name}=."
            )


def of_setting(base: Parameters, free: list[str], last: date) -> Iterator[str]:
    """What the default scenario assumes of a place that is not known to be American."""
    groups = {
        "seasonal_peak seasonal_size": "the season is America's",
        "fatigue_date fatigue_size": "fatigue is America's",
    }
    for keys, what in groups.items():
        if held := [key for key in keys.split() if key not in free]:
            values = " and ".join(f"{k} = {base.quantity(k).show(getattr(base, k))}" for k in held)
            yield f"With {values} held fixed, {what}: free it, or set it in scenario=."
    if base.start <= BEFORE_VACCINES < last:
        yield (
            f"The model has no variant and no vaccine, but the data run to {show_date(last)}: "
            "put this place's in scenario=. For America's, pass scenario='2023/baseline'."
        )


def of_rival(rmse: float, differences: Mapping[str, tuple[str, str]]) -> str:
    """Another valley."""
    values = "; ".join(f"{key} {theirs}, not {own}" for key, (own, theirs) in differences.items())
    return f"Other values fit about as well, with an RMSE of {rmse:.3g} ({values}): see .rivals."
