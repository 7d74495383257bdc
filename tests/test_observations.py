"""Blank days, later reports and running totals mean the same to `read`, `fit` and `forecast`."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel import data
from epimodel.covid import death_series

TEXAS = data.deaths("Texas")["cumulative_deaths"][:"2021-02-12"]
TEXAS.attrs = {}  # as from a user's file, of no known region
QUICK = {"free": ["kappa", "fatigue_size"], "population": 29e6, "starts": 1}
HABITS = {
    "weekdays": [0, 1, 2, 3, 4],
    "four a week": [0, 1, 3, 4],
    "three a week": [0, 2, 4],
    "twice a week": [1, 4],
    "weekly": [4],
}

pytestmark = pytest.mark.filterwarnings(
    "ignore:The fit is poor", "ignore:.*is America's", "ignore:fatigue_size is at its lower bound"
)


def reported_on(weekdays):
    return TEXAS[TEXAS.index.day_of_week.isin(weekdays)].diff().dropna().rename("new deaths")


def read(series, tmp_path, **options):
    series.rename_axis("date").to_csv(tmp_path / "deaths.csv")
    return data.read(tmp_path / "deaths.csv", **options)


@pytest.mark.parametrize("rows", ["left out", "blank"])
@pytest.mark.parametrize("habit", HABITS)
def test_days_that_are_blank_as_a_habit(habit, rows, tmp_path):
    reports = reported_on(HABITS[habit])
    reports = reports.asfreq("D") if rows == "blank" else reports
    from_file = read(reports, tmp_path)
    direct = death_series.deaths_of(reports)["daily"]
    pd.testing.assert_series_equal(direct, from_file["daily_deaths"], check_names=False)
    assert direct.sum() == pytest.approx(reports.sum())

    ahead = [em.forecast(each, 29e6).quantiles for each in (reports, from_file)]
    pd.testing.assert_frame_equal(*ahead)
    fitted = em.fit(reports, **QUICK).run.total_deaths
    assert fitted == pytest.approx(em.fit(TEXAS.diff(), **QUICK).run.total_deaths, rel=0.03)


def test_days_that_are_lost_are_neither_zero_nor_in_the_next_report():
    daily = pd.Series(100.0, pd.date_range("2020-03-01", periods=200))
    daily.iloc[[30, 31, 77, 140]] = np.nan
    deaths = death_series.deaths_of(daily)
    assert deaths["daily"].isna().sum() == 4 and set(deaths["smooth"].dropna()) == {100}


@pytest.mark.parametrize("kind", ["daily", "cumulative"])
@pytest.mark.parametrize("habit", ["weekdays", "twice a week", "weekly"])
def test_a_file_that_goes_on_past_the_end_is_one_that_stops_there(habit, kind, tmp_path):
    reports = reported_on(HABITS[habit])
    reports.iloc[-3] += 5000  # a backlog, after the end
    reports = reports.cumsum().rename("total deaths") if kind == "cumulative" else reports
    whole = read(reports, tmp_path, spread_backlogs=True)
    for end in pd.date_range("2020-10-08", periods=3, freq="2D"):
        cut = read(reports[:end], tmp_path, spread_backlogs=True)
        for forecaster in (em.forecast, em.baseline):
            seen, blind = forecaster(whole, 29e6, end=end), forecaster(cut, 29e6)
            pd.testing.assert_frame_equal(seen.quantiles, blind.quantiles)
            pd.testing.assert_series_equal(seen.observed, blind.observed)
    seen, blind = (em.fit(each, end=end, **QUICK).estimates for each in (whole, cut))
    pd.testing.assert_frame_equal(seen, blind)

    handed = []
    em.backtest(lambda deaths: handed.append(deaths) or [1] * 4, whole, [end], population=29e6)
    assert handed[0].tolist() == cut["daily_deaths"].tolist()


def test_a_slice_of_a_series_that_was_spread_is_warned_of(tmp_path):
    daily = read(reported_on([4]), tmp_path)["daily_deaths"]
    for call in (
        lambda: em.forecast(daily[:"2020-10-10"], 29e6),
        lambda: em.forecast(daily, 29e6, end="2020-10-10"),
    ):
        with pytest.warns(em.FitWarning, match="reported later, and spread back"):
            call()


def sir(t, x, p):
    infected = p.beta * x.S * x.I
    return {"S": -infected, "I": infected - 0.2 * x.I, "R": 0.2 * x.I}


SIR = em.Model(sir, {"S": 0.999, "I": 0.001, "R": 0}, {"beta": 0.5}, 100)
DAYS = pd.RangeIndex(101, name="day")


@pytest.mark.parametrize("noise", ["piles up", "fresh"])
def test_intervals_from_a_running_total_hold_the_truth(noise):
    total, held, widths = em.simulate(SIR)["R"].to_numpy(), 0, []
    for seed in range(30):
        random = np.random.default_rng(seed)
        if noise == "fresh":
            seen = total + random.normal(0, 0.01, 101)
        else:
            seen = np.r_[0, random.poisson(1e5 * np.diff(total).clip(0)).cumsum()] / 1e5
        found = em.fit(pd.Series(seen, DAYS), model=SIR, quantity="R", starts=1)
        estimate, low, high = found.estimates.loc["beta"]
        held += low <= 0.5 <= high
        widths.append((high - low, estimate))
    width, estimates = np.transpose(widths)
    assert held >= 26 and np.median(width) < 3 * 4 * estimates.std()


@pytest.mark.parametrize(
    ("series", "doubt"),
    [
        (lambda I: I.tolist(), "no days or dates.* days 0 to 100"),
        (lambda I: I.to_numpy(), "no days or dates"),
        (lambda I: I.rename_axis("week"), "index 'week' was taken to count days"),
    ],
)
def test_an_index_that_may_not_be_days_is_named(series, doubt):
    with pytest.warns(em.FitWarning, match=doubt):
        em.fit(series(em.simulate(SIR)["I"]), model=SIR, quantity="I", starts=1)


@pytest.fixture(scope="module")
def own_fit():
    noise = np.random.default_rng(0).normal(0, 0.002, 101)
    return em.fit(em.simulate(SIR)["I"] + noise, model=SIR, quantity="I", starts=1)


def test_a_band_of_a_users_fit_asks_for_a_column(own_fit):
    with pytest.raises(em.ParameterError, match="name one of S, I, R"):
        own_fit.ensemble(20).band()
    low, high = own_fit.ensemble(20).band("I")
    assert (low <= high).all() and high.max() == pytest.approx(own_fit.observed.max(), rel=0.05)


def test_a_fit_does_not_open_with_other_equations(own_fit, tmp_path):
    def faster(t, x, p):
        return {name: 1.02 * rate for name, rate in sir(t, x, p).items()}

    own_fit.save(tmp_path / "fit.json")
    assert em.Fit.load(tmp_path / "fit.json", SIR).rmse == pytest.approx(own_fit.rmse)
    with pytest.raises(em.ParameterError, match="other equations.* RMSE was 0.00"):
        em.Fit.load(tmp_path / "fit.json", em.Model(faster, SIR.initial, SIR.parameters, 100))


@pytest.mark.parametrize(
    ("header", "places", "region", "location"),
    [
        ("country", ["United States", "France"], "United States", "US"),
        ("country", ["Georgia", "Armenia"], "Georgia", "Georgia"),
        ("state", ["Georgia", "Ohio"], "Georgia", "13"),
        ("place", ["Ohio", "Texas"], "Ohio", "39"),
    ],
)
def test_the_hubs_location(header, places, region, location, tmp_path):
    daily = TEXAS.diff()["2020-04-01":"2020-10-10"].rename("new deaths").rename_axis("date")
    pd.concat(dict.fromkeys(places, daily), names=[header]).to_csv(tmp_path / "deaths.csv")
    with warnings.catch_warnings(action="ignore", category=em.FitWarning):
        text = em.forecast(data.read(tmp_path / "deaths.csv", region), 4e6).to_csv()
    assert set(pd.read_csv(io.StringIO(text), dtype=str)["location"]) == {location}


@pytest.mark.parametrize(("name", "location"), [("US", "US"), ("Georgia", "13"), ("Wyoming", "56")])
def test_a_bundled_regions_location(name, location):
    assert f",{location}," in em.forecast(name, end="2020-10-10").to_csv()
