"""A fit of any model forecasts, and `backtest` scores it."""

import io

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel import data

from .outbreaks import IN_BED, PEOPLE, SCHOOL, TOWN, counted, weekly

pytestmark = pytest.mark.filterwarnings("ignore::epimodel.FitWarning")
CASES = counted("infected")


def town(cases, likelihood="poisson"):
    options = {"likelihood": likelihood, "people": PEOPLE, "starts": 1}
    return em.fit({"infected": cases}, ["beta", "gamma"], model=TOWN, **options)


def school(in_bed):
    return em.fit(in_bed, model=SCHOOL, quantity="I", likelihood="negative binomial", starts=1)


@pytest.mark.parametrize("likelihood", ["poisson", "negative binomial", "normal", None])
@pytest.mark.parametrize("form", [pd.Series.copy, weekly])
def test_a_flow_is_forecast_as_weekly_totals(form, likelihood):
    ahead = town(form(CASES[:"2030-03-16"]), likelihood).forecast()
    truth = weekly(CASES)[ahead.quantiles.index]
    assert truth.index[0] == pd.Timestamp("2030-03-23") and isinstance(ahead, em.Forecast)
    assert list(ahead.quantiles[0.5]) == pytest.approx(list(truth), rel=0.06)
    assert ahead.observed.iloc[-1] == weekly(CASES)["2030-03-16"]
    assert "infected a week" in repr(ahead) and "death" not in repr(ahead) + ahead.to_csv()


def test_the_bands_have_the_noise_in_them():
    table = town(CASES[:"2030-04-27"]).forecast().quantiles
    width = table[0.975] - table[0.025]
    assert list(width) == pytest.approx(list(2 * 1.96 * np.sqrt(table[0.5])), rel=0.15)


def test_a_level_is_forecast_day_by_day():
    ahead = school(IN_BED.loc[:8]).forecast(periods=3)
    assert list(ahead.quantiles.index) == [9, 10, 11] and "after 233 on day 8" in repr(ahead)
    rows = pd.read_csv(io.StringIO(ahead.to_csv()))
    assert list(rows.iloc[24, :3]) == [8, "2 day ahead I", 10] and ahead.plot()


def test_a_fit_and_a_function_get_the_same_scores():
    by_fit = em.backtest(school(IN_BED), dates=[8, 12])
    by_function = em.backtest(lambda past: school(past).forecast(), IN_BED, [8, 12])
    assert list(by_fit.scores["observed"]) == [189, 128, 68, 29, 14, 4]
    assert list(by_fit.scores["baseline_error"][:2]) == [233 - 189, 233 - 128]
    assert list(by_fit.scores["wis"]) == pytest.approx(list(by_function.scores["wis"]))
    assert "Days ahead" in repr(by_fit) and by_fit.summary().index[0] == 1

    dates = ["2030-03-02", "2030-03-30"]
    by_fit = em.backtest(town(weekly(CASES)), dates=dates)
    by_function = em.backtest(lambda past: town(past).forecast(), weekly(CASES), dates)
    assert list(by_fit.scores["wis"]) == pytest.approx(list(by_function.scores["wis"]))
    assert by_fit.relative_wis < 0.1 and "Weeks ahead" in repr(by_fit)


def test_a_backtest_of_a_fit_does_not_see_the_future():
    changed = IN_BED.where(IN_BED.index <= 8, 2 * IN_BED)
    real, other = (em.backtest(school(each), dates=8).scores for each in (IN_BED, changed))
    assert real["median"].equals(other["median"]) and not real["wis"].equals(other["wis"])


def test_series_of_both_kinds_are_scored_together():
    seen = {"died": weekly(counted("died")), "I": (PEOPLE * em.simulate(TOWN)["I"]).round()[::2]}
    found = em.fit(seen, ["beta"], model=TOWN, people=PEOPLE, likelihood="poisson", starts=1)
    result = em.backtest(found)
    assert list(result.summary("quantity").index) == ["I", "died", "All"]
    assert result.coverage > 0.8 and result.scores["date"].nunique() > 4


def test_a_fit_to_deaths_forecasts_from_its_end_and_no_later():
    daily, options = data.deaths("Ohio"), {"population": 11.7e6, "starts": 1, "end": "2020-09-05"}
    later = daily.copy()
    later.loc["2020-09-06":, "daily_deaths"] = 900
    real, other = (em.fit(s, ["r0", "kappa"], **options).forecast() for s in (daily, later))
    assert (
        real.quantiles.equals(other.quantiles)
        and ",1 wk ahead inc death,2020-09-12,39," in real.to_csv()
    )
    assert real.observed.iloc[-1] == pytest.approx(
        daily["daily_deaths"]["2020-08-30":"2020-09-05"].sum()
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: town(weekly(CASES)).forecast(every=1), "give a multiple of 7"),
        (lambda: school(IN_BED).forecast(periods=0), "periods = 0"),
        (lambda: em.backtest(school(IN_BED), dates=[14]), "both before and after day 14"),
        (lambda: em.backtest(school(IN_BED), dates=[2]), "cannot determine"),
        (lambda: em.backtest(school(IN_BED), IN_BED), "its own observations"),
        (lambda: em.backtest(lambda past: [1] * 4, IN_BED), "must be a fit's .forecast"),
        (lambda: em.backtest(lambda d: town(d).forecast(every=1), CASES), "not of weekly totals"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(em.ParameterError, match=message):
        call()
