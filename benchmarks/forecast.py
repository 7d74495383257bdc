"""Score `forecast` beside the Forecast Hub's models: python -m benchmarks.forecast FOLDER."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from epimodel import Forecast, baseline, forecast
from epimodel.covid.forecasting import usual_holidays
from epimodel.fitting.fit_warnings import gathered
from epimodel.fitting.forecasts import scored

from . import records
from .records import Place

AMERICAN = usual_holidays([2020, 2021, 2022], True)
KEYS = ["location", "target_end_date", "horizon"]
STATES: dict[str, Callable[[Place], Forecast]] = {
    "ours, with cases": lambda p: forecast(p.daily, p.population, holidays=AMERICAN, cases=p.cases),
    "ours": lambda p: forecast(p.daily, p.population, holidays=AMERICAN),
    "ours, not told of Thanksgiving": lambda p: forecast(p.daily, p.population),
    "ours, no holidays": lambda p: forecast(p.daily, p.population, holidays=[]),
    "ours, no feedback": lambda p: forecast(
        p.daily, p.population, holidays=AMERICAN, feedback=False
    ),
    "our baseline": lambda p: baseline(p.daily),
}
COUNTRIES: dict[str, Callable[[Place], Forecast]] = {
    "ours": lambda p: forecast(p.daily, p.population, hemisphere=p.hemisphere),
    "ours, all taken as northern": lambda p: forecast(p.daily, p.population),
    "ours, no feedback": lambda p: forecast(
        p.daily, p.population, hemisphere=p.hemisphere, feedback=False
    ),
    "our baseline": lambda p: baseline(p.daily),
}


def scores(places: Iterable[Place], forecaster: Callable[[Place], Forecast]) -> pd.DataFrame:
    """A row for each place, week and horizon, with the year in which the forecast was made."""
    rows: list[dict[str, Any]] = []
    for place in places:
        with gathered() as doubts:
            table = forecaster(place).quantiles
        year = (place.daily.index[-1] + pd.Timedelta(days=2)).year
        found = scored(table.to_numpy(), place.truth[table.index].to_numpy())
        for i, day in enumerate(table.index):
            keys = dict(zip(KEYS, (place.name, day, i + 1), strict=True))
            rows.append(
                keys
                | {"year": year, "made": place.daily.index[-1]}
                | {"truth": place.truth[day], "warned": bool(doubts)}
                | {k: v[i] for k, v in found.items()}
            )
    return pd.DataFrame(rows).set_index(KEYS)


def beside_the_hub(folder: Path, own: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The errors on the rows that all the Hub's models share, and the WIS where it is known."""
    ours, wide = own["ours"], {"index": KEYS, "columns": "model"}
    points = records.hub_table(folder, "point_forecasts.csv", "target_end_date")
    points = points.pivot_table(values="point", **wide).dropna()
    errors = points.sub(ours["truth"][points.index], axis=0).abs()
    errors = errors.assign(**{name: each["error"] for name, each in own.items()})
    wis = records.hub_table(folder, "wis_wolffram.csv", "target_end_date").pivot_table(
        values="wis", **wide
    )
    wis = wis.assign(**{name: each["wis"] for name, each in own.items()})
    held = pd.DataFrame({name: each["within_95"] for name, each in own.items()}).loc[errors.index]
    tables = {}
    for period, years in {"all": [2020, 2021], "2020": [2020], "2021": [2021]}.items():
        a, b, c = (each[ours["year"][each.index].isin(years)] for each in (errors, wis, held))
        columns = {f"WIS {h}": b.xs(h, level="horizon").mean() for h in (1, 4)}
        relative = a.mean() / a["COVIDhub-baseline"].mean()
        tables[f"{period}, {len(a):,} rows"] = pd.DataFrame(
            {"error": relative, **columns, "in 95%": c.mean()}
        )
    return pd.concat(tables)


def after_the_hub(folder: Path) -> pd.DataFrame:
    """What cases do to the WIS in Delta, and in Omicron, when the fatality ratio fell."""
    places = list(records.delta_and_omicron(folder))
    alone, both = (scores(places, STATES[name]) for name in ("ours", "ours, with cases"))
    periods = {
        "July 2021 to June 2022": ("2021-07", "2022-07"),
        "Delta, to December 4": ("2021-07", "2021-12-04"),
        "Omicron, from December 11": ("2021-12-11", "2022-07"),
        "Its rise, to January 29": ("2021-12-11", "2022-01-29"),
    }
    rows = {}
    for name, (first, last) in periods.items():
        within = alone["made"].between(first, last)
        rows[name] = {
            "WIS alone": alone["wis"][within].mean(),
            "with cases": both["wis"][within].mean(),
            "in 95% alone": alone["within_95"][within].mean(),
            "in 95% with cases": both["within_95"][within].mean(),
        }
    return pd.DataFrame(rows).T


def main() -> None:
    folder = Path(sys.argv[1])
    places = list(records.vintages(folder))
    own = {name: scores(places, forecaster) for name, forecaster in STATES.items()}
    print(beside_the_hub(folder, own).round(3).to_string())
    print(f"Forecasts with a warning, which are scored too: {own['ours']['warned'].mean():.1%}")
    print(after_the_hub(folder).round(3).to_string())
    places = list(records.replayed(folder, 4))
    start = time.perf_counter()
    COUNTRIES["ours"](places[-1])
    print(f"One forecast from three years of data: {1000 * (time.perf_counter() - start):.0f} ms")
    own = {name: scores(places, forecaster) for name, forecaster in COUNTRIES.items()}
    rival = own.pop("our baseline").groupby(["year", "location"])["wis"].sum()
    for name, table in own.items():
        wis = table.groupby(["year", "location"])["wis"].sum()
        ratios = (wis / rival).groupby("year")
        columns = {
            "relative WIS": wis.groupby("year").sum() / rival.groupby("year").sum(),
            "median country": ratios.median(),
            "beat the baseline": ratios.agg(lambda each: (each < 1).mean()),
            "in 95%": table.groupby("year")["within_95"].mean(),
            "warned": table.groupby("year")["warned"].mean(),
        }
        print(f"\nCountries: {name}\n{pd.DataFrame(columns).round(3).to_string()}")


if __name__ == "__main__":
    main()
