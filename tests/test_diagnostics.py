"""A run that may not be right says so, and one that is right says nothing."""

import warnings

import numpy as np
import pytest
from scipy.special import expit

import epimodel as em
from epimodel.solvers import batch

from . import zoo


def said(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            call()
        except em.SolverError as error:
            return str(error)
    return " ".join(str(each.message) for each in caught)


def in_log_odds(t, x, p):
    infected = 0.6 * (1 - 0.5 * expit(x.z)) * x.S * x.I
    return {
        "S": x.R / 200 - infected,
        "I": infected - 0.2 * x.I,
        "R": 0.2 * x.I - x.R / 200,
        "z": p.k * (100 * x.I - 1),
    }


LOG_ODDS = em.Model(in_log_odds, zoo.SIR | {"z": -np.log(99)}, {"k": 0.3}, 730)


@pytest.mark.parametrize("k", [0.005, 0.02, 0.05, 0.08, 0.1, 0.15, 0.2, 0.3, 0.5, 1])
def test_a_share_near_one_is_right_or_is_offered_log_odds(k):
    text = said(lambda: em.simulate(zoo.IMITATION, k=k))
    assert "signs" not in text
    if "log-odds" not in text:
        truth = expit(em.simulate(LOG_ODDS, k=k)["z"])
        assert np.abs(em.simulate(zoo.IMITATION, k=k)["c"] - truth).max() < 1e-3
    assert text == "" or k > 0.02


def test_the_advice_gives_the_right_curve():
    assert "c comes so near 1 " in said(lambda: em.simulate(zoo.IMITATION))
    assert said(lambda: em.simulate(LOG_ODDS)) == ""
    assert expit(em.simulate(LOG_ODDS)["z"][100:]).min() == pytest.approx(0.996, abs=1e-3)


def there_and_back(t, x, p):
    """People near a capacity, who are drawn to it for 50 days and then pushed away for 50."""
    return {"N": np.where(t < 50, p.pull, -p.pull) * (x.N - x.N**2 / 5000)}


@pytest.mark.parametrize(("pull", "lost"), [(0.1, False), (1, True)])
def test_any_level_in_one_run_and_in_many(pull, lost, monkeypatch):
    monkeypatch.setattr(batch, "BREAK_EVEN", 1e-9)
    model = em.Model(there_and_back, {"N": 2500}, {"pull": pull}, 100)
    assert ("N comes so near 5000" in said(lambda: em.simulate(model))) == lost
    many = said(lambda: em.ensemble(model, {"pull": [0.05, pull]}))
    assert ("Member 1" in many and "log-odds" in many) == lost


def test_a_state_that_starts_at_its_level_is_exact():
    model = em.Model(there_and_back, {"N": 5000}, {"pull": 1}, 100)
    assert said(lambda: em.simulate(model)) == ""


def test_doses_that_outlast_the_susceptible():
    with pytest.warns(UserWarning, match=r"S is below zero on day 51, and falls to -1e\+03"):
        em.simulate(zoo.DOSES)
    with pytest.warns(UserWarning, match="Member 99, and perhaps others: S is below zero"):
        em.ensemble(zoo.DOSES, {"doses": [*[1] * 99, 11]}, keep=["V"])
    assert said(lambda: em.simulate(zoo.DOSES, doses=10)) == ""
    signed = em.Model(zoo.dosing, zoo.DOSES.initial, {"doses": 20}, ranges={"S": (-np.inf, np.inf)})
    assert said(lambda: em.simulate(signed)) == ""


def endemic(t, x, p):
    infected = x.S * (p.contacts @ x.I)
    return {"S": (1 - x.S - x.I) / 30 - infected, "I": infected - x.I / 5}


CONTACTS = np.random.default_rng(0).uniform(0, 0.08, (16, 16))
ENDEMIC = em.Model(endemic, {"S": [0.99] * 16, "I": [0.01] * 16}, {"contacts": CONTACTS}, 1500)


@pytest.mark.parametrize("model", [*zoo.ZOO.values(), zoo.THERMOSTAT, ENDEMIC])
def test_sound_models_get_no_warning(model):
    assert said(lambda: em.simulate(model)) == ""
