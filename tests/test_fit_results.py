"""What a fit says about itself, and what can be done with it."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel import cli, data
from epimodel.checks.values import day_of
from epimodel.fitting.posterior_density import Density
from tools.results import posterior

from .test_fit import QUICK
from .zoo import MINE

pytestmark = pytest.mark.filterwarnings("ignore::epimodel.FitWarning")
ABROAD = pd.Series(data.deaths("Ohio")["daily_deaths"].to_dict())  # which has lost its region


@pytest.fixture(scope="module")
def ohio():
    return em.fit("Ohio", starts=1)


@pytest.mark.slow
def test_luck_does_not_choose_floridas_valley():
    daily, people = data.deaths("Florida")["daily_deaths"], data.population("Florida")
    fits = [em.fit(daily * (1 + 2e-12 * n), population=people, seed=n) for n in range(3)]
    assert [fit.rmse for fit in fits] == pytest.approx([12.1] * 3, rel=0.01)


def test_two_valleys_are_both_shown():
    def rates(t, x, p):
        return {"I": -(p.root**2) * x.I}

    model = em.Model(rates, {"I": 1}, {"root": 0.1}, 60, ranges={"root": (-1, 1)})
    seen = em.simulate(model, root=0.3)["I"] + np.random.default_rng(0).normal(0, 0.01, 61)
    with pytest.warns(em.FitWarning, match="Other values fit about as well"):
        found = em.fit(seen, model=model, quantity="I")
    roots = sorted(each.parameters.root for each in (found, *found.rivals))
    assert roots == pytest.approx([-0.3, 0.3], rel=0.02)
    assert "rival" in repr(found) and "About as good" in found.plot().chart.to_json()
    assert (found.draws(20)["root"] > 0).sum() == 10


def test_the_season_wraps_around_the_year():
    truth = em.scenario("nber/us", seasonal_peak="2019-08-10", seasonal_size=0.6, days=370)
    near = truth.replace(seasonal_peak="2020-07-01")
    found = em.fit(em.simulate(truth), ["seasonal_peak"], scenario=near, starts=1)
    assert found.parameters.seasonal_peak == date(2019, 8, 10) and not found.warnings


def test_abroad_nothing_american_is_assumed_in_silence():
    found = em.fit(ABROAD, population=12e6, end="2021-05-01", **QUICK)
    assert not found.parameters.variants and not found.parameters.vaccination_rate
    said = " ".join(found.warnings)
    for words in ("no variant and no vaccine", "season is America's", "fatigue is America's"):
        assert words in said
    assert "fatigue_date" in found.fixed and "kappa" not in found.fixed
    home = em.fit(data.deaths("Ohio")["daily_deaths"], population=12e6, end="2021-05-01", **QUICK)
    assert "Delta from 2021-04-25" in " ".join(repr(home).split())
    assert "America" not in " ".join(home.warnings)


def test_poor_absurd_and_unused():
    longer = pd.concat([ABROAD, ABROAD.shift(len(ABROAD), freq="D")])
    said = " ".join(em.fit(longer, population=12e6, **QUICK).warnings)
    assert "days were not used, from Feb 15, 2021" in said
    assert "not used" not in str(em.fit(longer, population=12e6, end="2021-02-14", **QUICK))
    assert "The fit is poor" in str(em.fit("New York", **QUICK))
    wild = em.simulate("nber/us", r0=6, kappa=2e6, days=370)
    said = " ".join(em.fit(wild, scenario="nber/us", **QUICK).warnings)
    assert "r0 is implausible" in said and "kappa is implausible" in said


def test_a_running_total_is_named_as_the_cause():
    assert "running total" in em.fit(ABROAD.cumsum(), population=12e6, **QUICK).warnings[0]
    assert "running total" not in str(em.fit(ABROAD, population=12e6, end="2020-05-01", **QUICK))


def test_an_index_of_plain_dates_and_a_numpy_size(ohio):
    plain = ABROAD.groupby(ABROAD.index.date).sum(min_count=1)
    assert em.forecast(plain, 12e6).quantiles.equals(em.forecast(ABROAD, 12e6).quantiles)
    assert len(ohio.draws(np.int64(10))) == 10
    for size in (9, 10.5):
        with pytest.raises(em.ParameterError, match=f"size = {size}: give a whole number, 10 or"):
            ohio.draws(size)


def test_no_caller_drops_a_warning(capsys):
    with ThreadPoolExecutor(1) as pool, pytest.warns(em.FitWarning, match="New York: .*is poor"):
        em.fit_many(["New York"], executor=pool, **QUICK)
    with pytest.warns(em.FitWarning, match="Fitted: The fit is poor"):
        assert em.forecasts("New York", "2020-12-01", **QUICK).attrs["warnings"]
    cli.main(["fit", "--region", "New York", "--free", "r0,kappa", "--starts", "1", "--json"])
    out, err = capsys.readouterr()
    assert "is poor" in err and "death_delay" in json.loads(out)["fixed"]


def test_a_fit_runs_again_with_changes(ohio):
    assert em.simulate(ohio, kappa=0).parameters == ohio.parameters.replace(kappa=0)
    with warnings.catch_warnings(action="error"):
        real, other = ohio.ensemble(40), ohio.ensemble(40, fatigue_size=1)
    low, high = (real.total_deaths - other.total_deaths).quantile([0.025, 0.975])
    assert 0 < low < em.simulate(ohio, fatigue_size=1).deaths_averted(ohio.run) < high < 2 * low


def test_a_fit_is_saved_whole(ohio, tmp_path):
    seen = em.simulate(MINE)["I"] * np.random.default_rng(0).normal(1, 0.05, 301)
    own = em.fit(seen, ["beta"], model=MINE.replace(beta=0.4), quantity="I", starts=1)
    for fit, model in ((ohio, None), (own, MINE)):
        fit.save(tmp_path / "fit.json")
        again = em.Fit.load(tmp_path / "fit.json", model)
        assert repr(again) == repr(fit) and again.draws(10).equals(fit.draws(10))
    em.save(ohio, tmp_path / "p.toml")
    assert em.load(tmp_path / "p.toml") == ohio.parameters
    with pytest.raises(em.ParameterError, match="use Fit.load"):
        em.load(tmp_path / "fit.json")
    with pytest.raises(em.ParameterError, match="For a file of parameters, use load"):
        em.Fit.load(tmp_path / "p.toml")


def test_the_command_saves_parameters_under_any_name(tmp_path):
    path = str(tmp_path / "p.json")
    cli.main(["fit", "--region", "Ohio", "--free", "kappa", "--starts", "1", "--save", path])
    assert em.load(path).population == data.population("Ohio")


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_fit_opens(version):
    fit = em.Fit.load(Path(__file__).with_name("formats") / f"fit-v{version}.json")
    assert list(fit.estimates.index) == ["kappa", "fatigue_date"] and len(fit.observed) == 61
    searched = fit.residuals.iloc[: len(fit.series_of(None).values)]
    assert np.sqrt((searched**2).mean()) == pytest.approx(fit.start_errors[0], rel=0.02)
    assert len(fit.draws(10)) == 10


def test_the_intervals_cover():
    assert data.precomputed("fit_coverage")["covered"].min() >= 0.88


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::epimodel.FitWarning")
def test_the_samplers_likelihood_is_the_one_that_chapter_15_describes():
    draws = data.precomputed("posterior").query("evidence == 'doses'")[::250]
    totals = data.monthly_deaths()["cumulative_deaths"].dropna()[:"2023-05-31"]
    surveys = data.seroprevalence()["infection_seroprevalence"][:"2021"]
    density = Density(posterior.fitted("doses").known_valley(), {})
    space, exact, points = density.space, [], []
    for _, row in draws.iterrows():
        values = row[space.keys].to_dict()
        checked = [space.base.quantity(key).check(key, value) for key, value in values.items()]
        points.append([day_of(value, space.base.start) for value in checked])
        doses = {"vaccination_rate": values.pop("efficacy") * posterior.pace()}
        run = em.simulate(em.scenario("2023/no-vaccine"), **values | doses)
        counted = run["daily_deaths"].cumsum()  # a month is the sum of its days, as in any fit
        misses = (counted - totals).dropna().diff() / totals.index.days_in_month
        gaps = (run["infection_seroprevalence"] - surveys) / 0.03
        exact.append(-((misses / posterior.paper_error()) ** 2).sum() / 2 - (gaps**2).sum() / 2)
    scores = density.scores(space.to_unit(np.array(points)), np.random.default_rng(0))
    density.choose_pace(scores)
    assert np.ptp(density.log_likelihood(scores, density.pace) - exact) < 0.1  # up to a constant


def test_the_stored_draws_keep_their_released_columns():
    assert {"seed", "step", "accepted", "autocorrelation"} <= set(data.precomputed("posterior"))


def test_the_stored_chains_have_converged():
    facts = data.precomputed("posterior").groupby("evidence")[["r_hat", "effective_draws"]].first()
    assert (facts["r_hat"] < 1.05).all() and (facts["effective_draws"] > 400).all()
