"""The reasons not to trust a fit or a forecast that lie in its series of deaths, in words."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd

from ..atkeson.parameters import Parameters
from ..checks.quantities import show_date
from ..reader.evidence import is_whole
from .death_series import BEFORE_VACCINES, BLANKS

UNUSED, BLANK = 0.25, 0.1  # of the days in a series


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


def of_rates(deaths: pd.DataFrame) -> Iterator[str]:
    """Reports that were shared among blank days, but may each be one day's rate."""
    if deaths["daily"].count() > deaths["reported"].count() and not is_whole(deaths["reported"]):
        yield (
            "Each report was taken to include the blank days before it, but these have fractions. "
            "If they are deaths a day, pass daily.asfreq('D').interpolate()."
        )


def of_slice(deaths: pd.DataFrame) -> Iterator[str]:
    """Days from `data.read` that were cut off after later reports had been spread over them."""
    if deaths.attrs.get("spread_until", "") > str(deaths.index[-1].date()):
        yield (
            "These days may hold deaths that were reported later, and spread back. To cut a series "
            "from data.read short, pass it whole and unchanged, and give the date."
        )


def of_blanks(deaths: pd.DataFrame) -> Iterator[str]:
    """Many unknown days."""
    daily = deaths["daily"]
    unknown = daily[daily.first_valid_index() : daily.last_valid_index()].isna()
    if unknown.mean() > BLANK:
        yield f"{unknown.sum():,} of {len(unknown):,} days were left out as unknown. {BLANKS}"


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
