import io
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epimodel as em
from benchmarks import forecast as benchmark
from benchmarks import records
from epimodel import cli, data
from epimodel.fitting.forecasts import wis

OHIO = data.deaths("Ohio")["daily_deaths"]
DAYS = pd.date_range("2021-01-03", "2021-09-25")  # Sunday to Saturday


def steady(weekly=700):
    return pd.Series(weekly / 7, DAYS)


def median(series, **options):
    return em.forecast(series, 2e7, hemisphere="tropics", **options).quantiles[0.5]


def test_the_table_has_four_weeks_and_the_hubs_levels():
    table = em.forecast("Ohio", end="2020-11-14").quantiles
    assert list(table.index.strftime("%m-%d")) == ["11-21", "11-28", "12-05", "12-12"]
    assert list(table.columns) == [0.01, 0.025, *(n / 20 for n in range(1, 20)), 0.975, 0.99]
    assert (table[0.975] - table[0.025]).is_monotonic_increasing


def test_every_form_of_a_series_gives_the_same_forecast(tmp_path):
    OHIO.to_csv(tmp_path / "ohio.csv")
    weekly = OHIO[:"2020-08-01"].resample("W-SAT").sum()
    lumps = weekly.reindex(OHIO[:"2020-08-01"].index, fill_value=0)
    weekdays = OHIO.where(OHIO.index.day_of_week != 6)
    weekdays += OHIO.shift().where(OHIO.index.day_of_week == 0, 0)
    forms = [OHIO, data.deaths("Ohio"), data.read(tmp_path / "ohio.csv"), weekly, lumps, weekdays]
    wanted = em.forecast("Ohio", end="2020-08-01").quantiles
    for form in [*forms, OHIO[::-1], OHIO.tz_localize("UTC"), OHIO.shift(9, freq="h")]:
        found = em.forecast(form, data.population("Ohio"), end="2020-08-01").quantiles
        assert np.abs(found.to_numpy() - wanted.to_numpy()).max() <= 1


@pytest.mark.parametrize("forecaster", [em.forecast, em.baseline])
def test_changing_the_future_changes_no_forecast(forecaster):
    dates = pd.date_range("2020-05-02", "2020-10-31", freq="14D")
    other = OHIO.where(OHIO.index <= dates[-1], 5000)
    real, changed = (em.backtest(forecaster, s, dates, population=1e7) for s in (OHIO, other))
    assert real.scores["median"].equals(changed.scores["median"])
    assert not real.scores["wis"].equals(changed.scores["wis"])
    cut, whole = (forecaster(s, 1e7, end=dates[-1]).quantiles for s in (OHIO[: dates[-1]], other))
    assert cut.equals(whole)


def test_a_forecaster_is_handed_no_way_to_the_future():
    def spy(deaths):
        array = deaths.to_numpy()
        while array.base is not None:
            array = array.base
        assert array.size == len(deaths) and deaths.index[-1] == pd.Timestamp("2020-08-01")
        deaths[:] = 0
        return [1, 2, 3, 4]

    scores = em.backtest(spy, "Ohio", "2020-08-01").scores
    assert scores["observed"][0] == OHIO["2020-08-02":"2020-08-08"].sum()
    assert list(scores["wis"]) == pytest.approx(list(scores["observed"] - [1, 2, 3, 4]))


def test_a_backtest_gives_each_warning_once_and_says_where():
    def worried(deaths):
        if deaths.index[-1].month == 8:
            warnings.warn("It is August.", em.FitWarning, stacklevel=1)
        if deaths.index[-1].day == 1:
            warnings.warn("My own.", RuntimeWarning, stacklevel=1)
        return [1, 2, 3, 4]

    with warnings.catch_warnings(record=True, action="always") as caught:
        em.backtest(worried, "Ohio", ["2020-07-25", "2020-08-01", "2020-08-08"])
    assert [(each.category, str(each.message)) for each in caught] == [
        (RuntimeWarning, "My own."),
        (
            em.FitWarning,
            "In the forecast of Ohio from 2020-08-01, and 1 more of the 3: It is August.",
        ),
    ]
    assert {each.filename for each in caught} == {__file__}


def test_high_deaths_bring_their_own_fall():
    crowded, empty = (em.forecast(steady(), n, hemisphere="tropics") for n in (2e6, 2e9))
    assert crowded.quantiles[0.5].iloc[-1] < 700 < empty.quantiles[0.5].iloc[-1]
    blind = [em.forecast(steady(), n, feedback=False).quantiles for n in (2e6, 2e9)]
    assert blind[0].equals(blind[1])


def test_seasons_and_holidays():
    fall = pd.Series(100.0, pd.date_range("2021-05-02", "2021-12-18"))
    north, south = (em.forecast(fall, 2e7, hemisphere=h, holidays=[]) for h in ("north", "south"))
    assert north.quantiles[0.5].iloc[-1] > south.quantiles[0.5].iloc[-1]
    assert (median(fall) / median(fall, holidays=[])).round(2).tolist() == [0.91, 1, 1.09, 1]
    assert "northern winter" in repr(em.forecast(fall, 2e7))
    assert "Thanksgiving" not in repr(em.forecast(fall, 2e7))
    assert "Thanksgiving" in repr(em.forecast("Ohio", end="2020-11-14"))


@pytest.mark.parametrize("last", [7000, -900, -600, np.nan])
@pytest.mark.parametrize("back", [2, 9])
def test_one_strange_report_hardly_moves_it(last, back):
    series = steady()
    series.iloc[-back] = last
    assert list(median(series) / median(steady())) == pytest.approx([1] * 4, abs=0.2)
    assert "little or no weight" in repr(em.forecast(series, 2e7))


@pytest.mark.parametrize(
    ("series", "end", "message"),
    [
        ("New York", "2020-03-21", "far too low"),
        (OHIO.cumsum(), "2021-01-16", "running total"),
        (steady().mask(DAYS > "2021-09-04", 0), None, "after the week to Sep 4, 2021"),
    ],
)
def test_it_warns_of_what_it_gets_wrong(series, end, message):
    with pytest.warns(em.FitWarning, match=message):
        assert message in " ".join(em.forecast(series, 2e7, end=end).notes)


def test_a_missing_weekly_row_loses_only_its_own_week():
    weekly = steady().resample("W-SAT").sum().drop("2021-09-18")
    assert list(em.forecast(weekly, 2e7).observed.iloc[-3:].fillna(0)) == [700, 0, 700]


def test_a_real_surge_is_believed():
    doubling = pd.Series(2 ** (np.arange(63) / 7), DAYS[:63])
    assert em.forecast(doubling, 1e9).quantiles[0.5].iloc[0] > 1.3 * doubling.iloc[-7:].sum()


def test_no_deaths_forecast_none():
    assert list(median(steady(0))) == [0] * 4


COUNTS = st.one_of(st.integers(0, 3), st.integers(-500, 20_000), st.just(np.nan))


@settings(max_examples=60)
@given(st.lists(COUNTS, max_size=80), st.floats(2e6, 1.4e9))
def test_any_reports_give_ordered_quantiles(counts, population):
    days = [*counts, *[1] * 21]
    series = pd.Series(days, pd.date_range("2020-03-01", periods=len(days)), float)
    for forecaster in (em.forecast, em.baseline):
        table = forecaster(series, population).quantiles.to_numpy()
        assert np.isfinite(table).all() and table.min() >= 0 and (np.diff(table) >= 0).all()


def test_the_baseline_follows_the_hubs_rule():
    weeks = OHIO[:"2020-10-31"].resample("W-SAT").sum().to_numpy()[1:]
    changes = np.r_[np.diff(weeks), -np.diff(weeks)]
    paths = weeks[-1] + np.random.default_rng(0).choice(changes, (4, 200_000)).cumsum(axis=0)
    found = em.baseline("Ohio", end="2020-10-31").quantiles
    assert list(found[0.5]) == [weeks[-1]] * 4
    assert list(found[0.9]) == pytest.approx(np.quantile(paths, 0.9, axis=1), rel=0.03)


def test_the_score_is_the_interval_score_of_its_definition():
    q = em.forecast("Texas").quantiles.iloc[0]
    for y in (0, q[0.5], q[0.8], 5000):
        total = abs(y - q[0.5]) / 2
        for low in q.index[:11]:
            a, b = q[low], q[round(1 - low, 3)]
            total += low * (b - a) + max(a - y, 0) + max(y - b, 0)
        assert wis(q, y) == pytest.approx(total / 11.5)


def test_the_hubs_format(tmp_path, capsys):
    assert cli.main(["forecast", "--region", "Ohio", "--end", "2020-11-14", "--csv"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), dtype=str, keep_default_na=False)
    assert ",".join(table) == "forecast_date,target,target_end_date,location,type,quantile,value"
    assert ",".join(table.iloc[24, :6]) == "2020-11-16,2 wk ahead inc death,2020-11-28,39,point,NA"
    assert len(table) == 96
    with pytest.warns(em.FitWarning, match="end='2020-11-14'"):
        em.forecast("Ohio", end="2020-11-16").to_csv(tmp_path / "a.csv", "=1+1")
    assert ",'=1+1," in (tmp_path / "a.csv").read_text()


def test_the_command_reads_a_file_and_warns(tmp_path, capsys):
    steady().rename("new deaths").rename_axis("date").to_csv(tmp_path / "a.csv")
    assert cli.main(["forecast", str(tmp_path / "a.csv")]) == 0
    out, err = capsys.readouterr()
    assert "Oct 23, 2021" in out and "warning: No population" in err


def test_it_draws_a_fan():
    layers = em.forecast("Texas").plot().chart.to_dict()["concat"][0]["layer"]
    assert [layer["mark"]["type"] for layer in layers].count("area") == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: em.forecast([1, 2]), "Cannot forecast this list"),
        (lambda: em.forecast("Ohio", end="2024-01-01"), "outside the data"),
        (lambda: em.forecast("Ohio", 11.7), "population = 11.7"),
        (lambda: em.forecast("Ohio", 1000), "less than the"),
        (lambda: em.forecast("Ohio", hemisphere="southern"), "Did you mean 'south'"),
        (lambda: em.forecast(steady()[:10], 1e7), "fewer than two"),
        (lambda: em.forecast(data.monthly_deaths(), 3e8), "fewer than two"),
        (lambda: em.backtest(em.forecast, steady()), "Give the population"),
        (lambda: em.backtest(em.forecast, "Ohio", "2021-05-29"), "no week both before and after"),
        (lambda: em.backtest(em.forecast, ["Ohio", "OH"]), "one name"),
        (lambda: em.backtest(em.forecast, "Ohio", population={"Ohoi": 1e7}), "mean 'Ohio'"),
        (lambda: em.backtest(em.forecast("Texas"), "Ohio"), "forecaster itself"),
        (lambda: em.backtest(lambda d: 5, "Ohio"), "is 5. Return 4 weekly totals"),
        (lambda: em.backtest(lambda d: [np.nan] * 4, "Ohio"), "missing or infinite"),
        (lambda: em.backtest(lambda d: [range(23, 0, -1)] * 4, "Ohio"), "quantiles fall"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.slow
def test_it_stands_beside_the_hubs_ensemble(shared):
    places, helped = list(records.vintages(shared)), "ours, with cases"
    own = {name: benchmark.scores(places, benchmark.STATES[name]) for name in ("ours", helped)}
    tables = benchmark.beside_the_hub(shared, own)
    table = tables.loc["all, 7,744 rows"]
    ours, theirs = table.loc["ours"], table.loc["COVIDhub-ensemble"]
    chapter = (Path(__file__).parents[1] / "chapters/16-forecasting.ipynb").read_text("utf-8")
    for row in (ours, theirs, table.loc[helped], table.loc["COVIDhub-baseline"]):
        assert "| {:.3f} | {:.1f} | {:.1f} |".format(*row) in chapter
    later = tables["error"].filter(like="2021").droplevel(0)
    assert f"{later[helped]:.3f} against the ensemble's {later['COVIDhub-ensemble']:.3f}" in chapter
    both = ["WIS 1", "WIS 4"]
    assert (ours[both] < 1.03 * theirs[both]).all()
    assert (table.loc[helped, both] < theirs[both]).all()
    assert table.loc[helped, "error"] < 0.6
    assert table.loc[["ours", helped], "in 95%"].between(0.9, 0.97).all()
    names = records.hub_table(shared, "truth_weekly.csv").groupby("location")["location_name"]
    for code, name in names.first().items():
        assert f",{code},point" in em.baseline(name, end="2021-05-01").to_csv()
