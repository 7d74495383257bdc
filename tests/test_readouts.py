"""Each explorer's read-out is true to its chapter's lesson, at every corner of its sliders."""

from itertools import product

import pandas as pd
import pytest

import epimodel as em
from epimodel.charts.view import table_of
from tests.readouts import gray_run, read

from .views import declared

pytestmark = pytest.mark.slow


def corners(chapter, which=0):
    """Each corner's run, and the number or the date in each of its readings."""
    view = declared(chapter)[which]
    for values in product(*([c.stops[0], c.stops[-1]] for c in view.controls)):
        run = em.simulate(
            view.model, **{c.key: v for c, v in zip(view.controls, values, strict=True)}
        )
        tables = table_of(run), table_of(gray_run(view, run))
        pairs = [read(reading, *tables, view.model.start) for reading in view.readings]
        yield run, pairs


def number(pair):
    return float(pair[1].split()[0].replace(",", "").replace("−", "-").rstrip("%"))


def date(pair):
    return pd.Timestamp(pair[0].split(": ")[1])


def forever(run, **changes):
    return em.simulate(run.parameters, days=36_500, **changes).total_deaths


def test_no_lockdown_saves_more_than_the_overshoot():
    for run, (saved, _) in corners("01-sir"):
        assert number(saved) == pytest.approx(forever(run, mitigation=0) - forever(run), abs=100)
        assert 0 <= number(saved) < 330e6 * 0.005 * (em.final_size(2.5) - 0.6)


def test_caution_stretches_the_plateau_to_the_same_total():
    for run, (highest, total, _) in corners("02-behavior"):
        p = run.parameters
        assert number(total) == pytest.approx(forever(run), rel=0.003)
        share = em.herd_immunity(p.r0) if p.kappa else em.final_size(p.r0)
        assert number(total) == pytest.approx(330e6 * 0.005 * share, rel=0.01)
        assert not p.kappa or number(highest) == pytest.approx(em.plateau(p), rel=0.03)


def test_the_delay_makes_the_swing_and_not_the_total():
    for run, (peak, trough, total) in corners("03-delay"):
        assert date(peak) < pd.Timestamp("2020-05-10")
        assert (number(peak) / number(trough) > 2) == (run.parameters.death_delay == 60)
        assert number(total) == pytest.approx(
            em.simulate(run.parameters, death_delay=30).total_deaths, rel=0.04
        )


@pytest.mark.parametrize(
    ("chapter", "first", "last"),
    [
        ("05-fatigue", "2020-10-01", "2021-03-01"),
        ("06-variants", "2020-11-01", "2021-03-31"),
        ("09-omicron", "2021-12-16", "2022-03-31"),
        ("11-data", "2020-04-01", "2020-05-15"),
    ],
)
def test_the_peak_is_that_of_the_wave_in_question(chapter, first, last):
    for run, (peak, *_) in corners(chapter):
        assert pd.Timestamp(first) <= date(peak) <= pd.Timestamp(last)
        assert number(peak) == pytest.approx(run["daily_deaths"][first:last].max(), rel=0.005)
        assert chapter != "09-omicron" or run.variant_shares["Omicron"][date(peak)] > 0.9


def test_mitigation_saves_lives_only_for_a_while():
    for run, (early, late, total) in corners("07-mitigation"):
        assert number(total) == pytest.approx(forever(run), rel=0.001)
        assert abs(number(late)) < 0.05 * number(total)
        assert (number(early) > 100_000) == (run.parameters.mitigation > 0)


def test_the_vaccines_count_is_final():
    for run, (saved, _) in corners("08-vaccines"):
        final = forever(run, vaccination_rate=0) - forever(run)
        assert number(saved) == pytest.approx(final, rel=0.005, abs=1)


def test_the_virus_stays_only_if_immunity_leaks_fast_enough():
    for run, (mean, _) in corners("08-vaccines", 1):
        p = run.parameters
        assert (number(mean) > 0) == (5 * p.waning_rate / (p.waning_rate + p.vaccination_rate) > 1)


def miss(run, observed):
    return ((run["daily_deaths"] - observed) ** 2).mean() ** 0.5


def test_a_response_brings_the_model_toward_the_data():
    observed, seen = em.data.deaths("US")["smoothed_deaths"], []
    for run, (worst, error) in corners("welcome"):
        seen.append((number(worst), number(error)))
        assert seen[-1] == pytest.approx((run.peak.deaths, miss(run, observed)), rel=0.006)
    assert all(without > 3 * with_it for without, with_it in zip(*seen, strict=True))


def test_only_seasons_set_summer_apart_from_winter():
    for run, (summer, winter) in corners("04-seasonality"):
        days = run["daily_deaths"][["2020-09-01", "2021-01-31"]]
        assert [number(summer), number(winter)] == pytest.approx(list(days), abs=0.5)
        if not run.parameters.seasonal_size:
            assert 0.7 < number(winter) / number(summer) < 1.3


def test_the_counterfactual_is_set_against_the_paper():
    paper = em.simulate("2023/baseline").total_deaths
    for run, (total, change, peak) in corners("10-counterfactuals"):
        found = [number(total), number(change), number(peak)]
        expected = [run.total_deaths, run.total_deaths - paper, run.peak.deaths]
        assert found == pytest.approx(expected, abs=50)
        assert "Jun 18, 2023" in total[0]


def test_new_yorks_worst_day_is_in_its_first_wave():
    for run, (worst, *_) in corners("13-states"):
        assert number(worst) == pytest.approx(run["daily_deaths"][:"2020-07-01"].max(), abs=50)


def test_fixed_behavior_has_waves_only_with_a_delay():
    for run, (highest, lowest) in corners("14-drift"):
        assert (number(highest) > 3 * number(lowest)) == (run.parameters.death_delay == 60)


def test_lives_saved_are_against_the_same_world_without_vaccines():
    observed = em.data.monthly_deaths()["daily_deaths"]
    for run, (error, saved) in corners("15-uncertainty"):
        other = em.simulate(run.parameters, vaccination_rate=0)
        assert number(saved) == pytest.approx(run.deaths_averted(other), abs=50)
        assert number(error) == pytest.approx(miss(run, observed), rel=0.006)
        assert (number(saved) > 0) == (run.parameters.vaccination_rate > 0)


def test_the_error_is_the_one_that_the_fit_lowers():
    observed = em.data.deaths("US")["smoothed_deaths"]
    for run, (error, _) in list(corners("12-fitting"))[::7]:
        rmse = ((run["daily_deaths"] - observed) ** 2).mean() ** 0.5
        assert number(error) == pytest.approx(rmse, rel=0.006)


def test_households_worst_day_follows_their_price_of_a_life():
    for run, (worst, activity) in corners("17-choice"):
        p = run.parameters
        plateau = 330e6 * (1 - 3**-0.5) * 123 * p.theta / (1e6 * p.value)
        assert number(worst) == pytest.approx(run.peak.deaths, rel=0.006)
        if p.delay == 2 and plateau < 5000:  # with fresh news, and few yet immune
            assert number(worst) == pytest.approx(plateau, rel=0.25)
        assert number(activity) == pytest.approx(100 * run["activity"].min(), abs=0.5)


def test_the_dip_comes_from_vaccinating_the_old_first():
    for run, (lowest,) in corners("19-ages"):
        p, share = run.parameters, run["oldest_share"]
        assert number(lowest) == pytest.approx(100 * share["2021"].min(), abs=0.5)
        evenly = em.simulate(p, vaccination_rate=[0.0031] * 3)["oldest_share"]["2021"].mean()
        assert (share["2021"].mean() < evenly - 0.03) == (p.vaccination_rate[2] > 0.004)


def test_only_a_response_makes_the_young_pay():
    for run, (saved, young, _) in corners("19-ages", 1):
        p = run.parameters
        without = em.simulate(p, doses=0)["dead"].iloc[-1]
        assert 0 < number(saved) == pytest.approx(without - run["dead"].iloc[-1], abs=50)
        assert (number(young) > 0) == (p.first == 1 and p.kappa > 0)
