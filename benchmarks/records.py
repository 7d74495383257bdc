"""The publishers' files that the forecast and the fit are measured on. None is in the repository.

`countries.csv` has the countries with over 300 deaths in 2020, other than the US and China, for
which the covasim package has a population.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from epimodel import data
from epimodel.fitting.forecasts import hub_code


class Place(NamedTuple):
    """Daily deaths as they were known on some day, and each week's total as it is known now."""

    name: str
    daily: pd.Series
    truth: pd.Series
    population: float
    hemisphere: str
    cases: pd.Series | None = None  # as last revised


def hub_table(folder: Path, name: str, *dates: str) -> pd.DataFrame:
    return pd.read_csv(folder / "hub" / name, dtype={"location": str}, parse_dates=list(dates))


def _new_york_times(folder: Path, column: str) -> pd.DataFrame:
    """Daily counts in the final edition, with a column for each state's FIPS code."""
    table = pd.read_csv(folder / "nyt_us-states.csv", dtype={"fips": str}, parse_dates=["date"])
    return table.pivot(index="date", columns="fips", values=column).fillna(0).diff().iloc[1:]


def vintages(folder: Path) -> Iterator[Place]:
    """Each state, by its FIPS code, as it stood on each Monday from May 2020."""
    truth = hub_table(folder, "truth_weekly.csv", "target_end_date").set_index("target_end_date")
    states, cases = dict(list(truth.groupby("location"))), _new_york_times(folder, "cases")
    table = hub_table(folder, "truth_vintages.csv.gz", "as_of", "week_end")
    for (_, code), rows in table[table["as_of"] > "2020-05"].groupby(["as_of", "location"]):
        weeks, state = rows.set_index("week_end")["value"].sort_index(), states[code]
        days = pd.date_range(weeks.index[0] - pd.Timedelta(days=6), weeks.index[-1])
        daily = (weeks / 7).reindex(days).bfill(limit=6)
        people = data.population(state["location_name"].iloc[0])
        yield Place(code, daily, state["truth"], people, "north", cases[code])


def delta_and_omicron(folder: Path) -> Iterator[Place]:
    """Each state in the Times's final edition, on each Saturday from July 2021 to June 2022."""
    deaths, cases = (_new_york_times(folder, column) for column in ("deaths", "cases"))
    for name in data.states():
        code, people = hub_code(name), data.population(name)
        truth = deaths[code].resample("W-SAT").sum()
        for day in pd.date_range("2021-07-03", "2022-06-25", freq="7D"):
            yield Place(code, deaths[code][:day], truth, people, "north", cases[code])


def countries(folder: Path) -> Iterator[Place]:
    """The countries of the Johns Hopkins file, as last revised."""
    table = pd.read_csv(folder / "jhu_time_series_covid19_deaths_global.csv")
    groups = table.drop(columns=["Province/State", "Long"]).groupby("Country/Region")
    totals, latitudes = groups.sum().drop(columns="Lat").T, groups["Lat"].median()
    totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
    for name, millions in pd.read_csv(Path(__file__).with_name("countries.csv")).to_numpy():
        daily, latitude = totals[name].diff().dropna(), latitudes[name]
        hemisphere = "tropics" if abs(latitude) < 23 else "north" if latitude > 0 else "south"
        yield Place(name, daily, daily.resample("W-SAT").sum(), 1e6 * millions, hemisphere)


def replayed(folder: Path, every: int = 1) -> Iterator[Place]:
    """Each country as far as every so many Saturdays, from May 2020 to the end of 2022."""
    for place in countries(folder):
        for day in pd.date_range("2020-05-02", "2022-12-31", freq=f"{7 * every}D"):
            yield place._replace(daily=place.daily[:day])
