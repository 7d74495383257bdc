"""The sampler, against posteriors that can be had in another way."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import epimodel as em
from epimodel.fitting import chains

from .outbreaks import IN_BED, SCHOOL

pytestmark = pytest.mark.filterwarnings("ignore:In I, the errors:epimodel.FitWarning")
PRIOR = stats.lognorm(0.05, scale=0.4)


@pytest.fixture(scope="module")
def found():
    return em.fit(IN_BED, model=SCHOOL, quantity="I", likelihood="poisson")


@pytest.fixture(scope="module")
def drawn(found):
    return em.posterior(found, {"gamma": PRIOR}, progress=False)


def test_it_is_the_posterior_on_a_grid(drawn):
    beta, gamma = (
        a.ravel() for a in np.meshgrid(np.linspace(1.6, 1.77, 40), np.linspace(0.41, 0.51, 40))
    )
    curves = em.ensemble(SCHOOL, {"beta": beta, "gamma": gamma})["I"].to_numpy()[1:]
    logs = stats.poisson(curves).logpmf(IN_BED.to_numpy()[:, None]).sum(axis=0)
    weights = np.exp(logs - logs.max()) * PRIOR.pdf(gamma) / beta
    for name, values in {"beta": beta, "gamma": gamma}.items():
        mean = np.average(values, weights=weights)
        sd = np.sqrt(np.average((values - mean) ** 2, weights=weights))
        assert drawn.draws[name].mean() == pytest.approx(mean, abs=0.1 * sd)
        assert drawn.draws[name].std() == pytest.approx(sd, rel=0.06)
    assert drawn.summary["r_hat"].max() < 1.02 and drawn.summary["effective_draws"].min() > 2000


def test_a_parameter_that_the_data_cannot_see_keeps_its_prior():
    model = em.Model(lambda t, x, p: {"N": -p.rate * x.N}, {"N": 100}, {"rate": 0.1, "idle": 1}, 20)
    seen = em.simulate(model)["N"] + np.random.default_rng(0).normal(0, 1, 21)
    with pytest.warns(em.FitWarning, match="idle"):
        found = em.fit(seen, model=model, likelihood="normal")
    prior = stats.uniform(2, 3)  # which rules out the estimate
    drawn = em.posterior(found, {"idle": prior}, progress=False)
    assert stats.kstest(drawn.draws["idle"], prior.cdf).statistic < 0.04
    assert drawn.noise["N"].median() == pytest.approx(found.noise["N"], rel=0.1)


def test_the_draws_run_and_plot_and_repeat(found, drawn, capsys):
    runs = em.ensemble(SCHOOL, drawn.draws)
    peak = drawn.summarize(runs["I"].max())
    assert peak["low"] < peak["median"] < peak["high"] and peak["r_hat"] < 1.05
    r0 = drawn.summarize(lambda p: p.beta / p.gamma)["median"]
    assert r0 == pytest.approx((drawn.draws["beta"] / drawn.draws["gamma"]).median())
    for panel in drawn.panels(None, {}):
        posterior = panel.curves["Posterior"]
        assert np.trapezoid(posterior, posterior.index) == pytest.approx(1, abs=0.01)
    prior = drawn.panels("gamma", {})[0].curves["Prior"]
    assert "Posterior" in drawn.plot().chart.to_json()
    assert list(prior) == pytest.approx(PRIOR.pdf(prior.index), rel=0.01)
    with pytest.warns(em.FitWarning, match="have not converged"):
        first, again, other = (em.posterior(found, seed=s, steps=60, walkers=20) for s in (1, 1, 2))
    assert first.draws.equals(again.draws) and not first.draws.equals(other.draws)
    assert "60/60" in capsys.readouterr().err and "R-hat" in repr(first)


def test_bounds_that_cut_a_prior_short_are_warned_of():
    with pytest.warns(em.FitWarning, match="upper bound"):
        found = em.fit(
            IN_BED,
            {"beta": (1, 1.6), "gamma": None},
            model=SCHOOL,
            quantity="I",
            likelihood="poisson",
        )
    with pytest.warns(em.FitWarning, match="draws of beta reach the fit's bounds"):
        em.posterior(found, {"beta": stats.norm(2, 1)}, steps=300, progress=False)


def test_the_diagnostics():
    shocks = np.random.default_rng(0).standard_normal((4000, 20))
    walk = signal.lfilter([1], [1, -0.8], shocks, axis=0)
    assert chains.effective_draws(walk) == pytest.approx(walk.size * 0.2 / 1.8, rel=0.1)
    assert chains.r_hat(walk) < 1.01
    apart, drifting = np.arange(20) % 2, np.linspace(0, 2, 4000)[:, None]
    for wrong in (shocks + apart, shocks + drifting, shocks * (1 + 3 * apart)):
        assert chains.r_hat(wrong) > 1.05


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"gama": PRIOR}, "Did you mean 'gamma'"),
        ({"gamma": 0.4}, "continuous distribution"),
        ({"gamma": stats.poisson(1)}, "continuous distribution"),
        ({"gamma": stats.lognorm}, "continuous distribution"),
        ({"gamma": stats.norm(500, 1)}, "outside its bounds"),
        ([PRIOR], "by name"),
    ],
)
def test_bad_priors(found, priors, message):
    with pytest.raises(em.ParameterError, match=message):
        em.posterior(found, priors)


def test_a_date_is_drawn_as_a_date():
    with pytest.warns(em.FitWarning):
        free = ["kappa", "fatigue_date"]
        found = em.fit("Ohio", free, likelihood="negative binomial", starts=1)
        drawn = em.posterior(found, steps=60, walkers=20, progress=False)
    low, high = found.interval("fatigue_date")
    assert low < sorted(drawn.draws["fatigue_date"])[200] < high and "2020-" in repr(drawn)
    assert isinstance(drawn.panels("fatigue_date", {})[0].curves["Prior"].index, pd.DatetimeIndex)
    assert len(em.ensemble(found, drawn.draws).total_deaths) == 400
