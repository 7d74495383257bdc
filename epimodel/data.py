"""Observations: the bundled tables, described in `data/README.md`, and the reader for your own."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import pandas as pd

from .checks.quantities import unknown
from .reader import regions
from .reader.downloads import DownloadError, download
from .reader.messages import ReadError
from .reader.series import CountSeries, DeathSeries, read, with_smoothing

__all__ = [
    "CountSeries",
    "DeathSeries",
    "DownloadError",
    "ReadError",
    "alpha_share",
    "deaths",
    "deaths_by_age",
    "download",
    "first_doses",
    "monthly_deaths",
    "population",
    "precomputed",
    "read",
    "seroprevalence",
    "states",
    "weekly_hours",
]

_PACKAGE = Path(__file__).parent
_FOLDER = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent / "data"


@cache
def _table(name: str) -> pd.DataFrame:
    table = pd.read_csv(_FOLDER / f"{name}.csv", index_col=0)
    if table.index.name != "state":
        table.index = pd.to_datetime(table.index).rename("date")
    return table


def states() -> list[str]:
    """The names of the 50 states and the District of Columbia."""
    return list(_table("us_states_population").index)


def _region(name: str) -> str:
    return regions.find(name, ["US", "England", *states()])[0]


def population(region: str = "US") -> int:
    """People in a state, or in all 50 and DC."""
    people, region = _table("us_states_population")["population"], _region(region)
    if region == "England":
        raise ValueError("No population is bundled for 'England': give the population yourself.")
    return int(people.sum() if region == "US" else people[region])


def deaths(region: str = "US") -> pd.DataFrame:
    """Daily and cumulative deaths for "US", a state or "England", by date.

    `smoothed_deaths` is the centered 7-day mean of `daily_deaths`.
    """
    region, table = _region(region), _table("us_states_deaths")
    if region == "England":
        total = _table("england_deaths")["cumulative_deaths"].asfreq("D").ffill()
    else:
        total = table.sum(axis=1) if region == "US" else table[region]
    daily = total.diff().fillna(total)
    frame = with_smoothing(pd.DataFrame({"daily_deaths": daily, "cumulative_deaths": total}))
    frame.attrs["region"] = region  # which its columns inherit, so that a fit knows their country
    return frame


def monthly_deaths() -> pd.DataFrame:
    """CDC deaths to June 2023: the total at each month's end, the daily mean at its middle."""
    total = _table("us_monthly_deaths")["cumulative_deaths"]
    daily = (total.diff() / total.index.days_in_month).dropna()
    daily.index = daily.index - pd.Timedelta(days=15)
    return pd.DataFrame({"daily_deaths": daily, "cumulative_deaths": total})


def seroprevalence() -> pd.DataFrame:
    """Shares of US blood donors with antibodies, under the names of a run's columns."""
    frame = _table("us_seroprevalence")[["infection_percent", "combined_percent"]] / 100
    frame.columns = ["infection_seroprevalence", "combined_seroprevalence"]
    return frame


def deaths_by_age() -> pd.DataFrame:
    """CDC deaths in three age groups to June 2023: each month's daily mean, dated at its middle."""
    table = _table("us_deaths_by_age")
    daily = table.div(table.index.days_in_month, axis=0).shift(-15, freq="D")
    return daily.set_axis(["Under 50", "50 to 64", "65 and over"], axis=1)


def first_doses() -> pd.Series:
    """The share of Americans who had had a first dose of vaccine, at each month's end."""
    return (_table("us_first_doses")["percent"] / 100).rename("First dose")


def weekly_hours() -> pd.Series:
    """Aggregate US weekly hours of work (2002 = 100), dated the 15th of each month."""
    return _table("us_weekly_hours")["hours_index"].shift(14, freq="D")


def alpha_share() -> pd.Series:
    """Alpha's share of positive tests in England, dated at the middle of each week."""
    return (
        (_table("england_alpha_share")["alpha_percent"] / 100).shift(-3, freq="D").rename("Alpha")
    )


def precomputed(name: str) -> pd.DataFrame:
    """One of the book's slow results, such as "states". They are model output, not data."""
    files = {path.stem: path for path in sorted((_FOLDER / "results").glob("*.csv"))}
    if name not in files:
        raise ValueError(unknown("result", name, files))
    return pd.read_csv(files[name], keep_default_na=False, na_values=[""])
