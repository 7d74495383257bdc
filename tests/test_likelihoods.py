"""Fits by likelihood, against SciPy and against synthetic data."""

import dataclasses
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epimodel as em
from benchmarks import coverage
from epimodel import data
from epimodel.fitting.likelihoods import LIKELIHOODS
from epimodel.fitting.periods import spans_of

from .outbreaks import IN_BED, PEOPLE, SCHOOL, TOWN, counted, weekly

pytestmark = pytest.mark.filterwarnings("ignore::epimodel.FitWarning")
GUESS = TOWN.replace(beta=0.5, gamma=0.2)


def school(likelihood, series=IN_BED, **options):
    return em.fit(series, model=SCHOOL, quantity="I", likelihood=likelihood, **options)


def town(series, free=("beta", "gamma"), **options):
    usual = {"likelihood": "poisson", "people": PEOPLE, "starts": 1}
    return em.fit(series, free, model=GUESS, **usual | options)


def holds(found):
    """Whether each estimate is close to the truth, for the width of its interval."""
    rows = found.estimates.itertuples()
    return all(abs(v - TOWN.parameters[k]) < high - low < 0.6 * v for k, v, low, high in rows)


@pytest.mark.parametrize(
    ("likelihood", "estimates", "r0", "height", "aic"),
    [
        ("poisson", (1.6894, 0.4761), (3.398, 3.708), -76.289, 156.58),
        ("negative binomial", (1.7266, 0.5410), (2.765, 3.697), -60.835, 127.67),
    ],
)
def test_the_boarding_school(likelihood, estimates, r0, height, aic):
    found = school(likelihood)
    assert list(found.estimates["estimate"]) == pytest.approx(estimates, abs=1e-4)
    assert found.interval(lambda p: p.beta / p.gamma) == pytest.approx(r0, abs=1e-3)
    assert (found.log_likelihood, found.aic) == pytest.approx((height, aic), abs=5e-3)
    assert found.interval("gamma") == pytest.approx(list(found.estimates.loc["gamma"][1:]), 1e-3)
    assert found.noise == ({} if likelihood == "poisson" else {"I": pytest.approx(11.97, abs=0.01)})
    assert "come in runs" in found.warnings[0]


def test_least_squares_on_the_boarding_school():
    default, normal = school(None), school("normal")
    for found in (default, normal):
        assert list(found.estimates["estimate"]) == pytest.approx([1.669, 0.443], abs=1e-3)
    assert normal.interval("gamma") == pytest.approx((0.41, 0.48), abs=0.003)
    assert 1 < np.ptp(default.interval("gamma")) / np.ptp(normal.interval("gamma")) < 2.5
    assert "too few to show how long" in default.warnings[0]


@pytest.mark.parametrize("name", LIKELIHOODS)
def test_each_likelihood_is_scipys(name):
    rule, seen, mean = LIKELIHOODS[name], np.array([0.0, 3, 40, 900]), np.array([0.2, 5, 31, 1000])
    theirs = {
        "normal": stats.norm(mean, 7),
        "poisson": stats.poisson(mean),
        "negative binomial": stats.nbinom(7, 7 / (7 + mean)),
    }[name]
    logs = theirs.logpdf(seen) if name == "normal" else theirs.logpmf(seen)
    assert rule.log_density(seen, mean, 7) == pytest.approx(logs)
    assert rule.variance(mean, 7) == pytest.approx(theirs.var())
    short = rule.log_density(seen, seen, 7) - logs
    assert rule.residuals(seen, mean, 7) ** 2 == pytest.approx(2 * short)
    drawn = rule.draw(np.tile(mean, (40_000, 1)), 7, np.random.default_rng(0))
    assert drawn.var(axis=0) == pytest.approx(theirs.var(), rel=0.06)


def test_two_series_with_their_own_days_a_share_reported_and_a_starting_value():
    cases = weekly(counted("infected", 0.4)).drop(pd.to_datetime(["2030-02-16", "2030-03-09"]))
    deaths = counted("died", seed=1)[20:110].sample(frac=0.85, random_state=0)
    free = ["beta", "gamma", "share", "seed"]
    found = town({"infected": cases, "died": deaths}, free, reported={"infected": "share"})
    assert holds(found) and not found.warnings
    assert "infected: 18 totals of the 7 days up to each date, Poisson" in repr(found)
    assert list(found.residuals.count()) == [18, len(deaths)]
    with warnings.catch_warnings(action="error"):
        assert found.ensemble(20)["I"].shape == (141, 20)
    assert len(found.plot().chart.to_dict()["concat"]) == 2


FORMS = {
    "daily": lambda daily: daily,
    "weekly": weekly,
    "fortnightly": lambda daily: daily.rolling(14).sum()[13::14],
    "monthly": lambda daily: daily["2030-02":"2030-04"].resample("ME").sum(),
    "periods": lambda daily: weekly(daily).to_period("W-SAT"),
    "weekdays": lambda daily: daily.cumsum()[daily.index.day_of_week < 5].diff().dropna(),
    "spread": lambda daily: (weekly(daily) / 7).reindex(daily.index).bfill(),
    "by day": lambda daily: weekly(daily).set_axis(pd.Index(range(7, 141, 7), name="day")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_count_covers_its_whole_period(form):
    found = town({"infected": FORMS[form](counted("infected"))}, ["beta"], noise=None)
    other = em.fit(
        {"infected": FORMS[form](counted("infected"))},
        ["beta"],
        model=TOWN,
        people=PEOPLE,
        likelihood="poisson",
        starts=1,
    )
    assert other.parameters.beta == pytest.approx(0.3, rel=0.003) and not other.warnings
    assert found.log_likelihood < other.log_likelihood  # which has the right gamma


def test_spacing_that_says_nothing_is_refused():
    assert spans_of(np.array([3, 8, 20, 23, 31])) is None
    with pytest.raises(em.ParameterError, match="not evenly spaced"):
        town({"infected": counted("infected").iloc[[3, 8, 20, 23, 31]]})


def test_each_series_may_have_its_own_likelihood_and_a_known_noise():
    immune = em.simulate(TOWN)["R"][40::25] + np.random.default_rng(0).normal(0, 0.02, 5)
    found = town(
        {"died": weekly(counted("died")), "R": immune},
        likelihood={"died": "negative binomial", "R": "normal"},
        people={"died": PEOPLE},
        noise={"R": 0.02},
    )
    assert holds(found) and list(found.noise) == ["died"]
    assert found.aic == pytest.approx(6 - 2 * found.log_likelihood)


def test_a_ridge_is_followed_to_the_bounds():
    early = counted("infected")[:12]
    found = town(
        {"infected": early}, {"beta": (0.1, 2), "gamma": (0.01, 2), "share": None}, reported="share"
    )
    low, high = found.interval("beta")
    assert high == pytest.approx(2) and low < 0.35
    assert "ends at a bound" in " ".join(found.warnings) or "at its" in " ".join(found.warnings)
    assert np.ptp(found.interval(lambda p: p.beta - p.gamma)) < 0.2


def test_deaths_are_counted_by_week():
    found = em.fit(
        "Ohio", ["r0", "kappa"], likelihood="negative binomial", end="2020-09-05", starts=1
    )
    assert (
        found.observed.iloc[-1]
        == data.deaths("Ohio")["daily_deaths"]["2020-08-30":"2020-09-05"].sum()
    )
    assert found.forecast().quantiles.index[0] == pd.Timestamp("2020-09-12")


def test_bands_hold_the_curve_and_the_counts():
    cases = counted("infected")
    found = town({"infected": cases})
    (low, high), (lowest, highest) = found.band(), found.band(new=True)
    truth = PEOPLE * em.simulate(TOWN)["infected"][1:]
    assert ((low < truth * 1.01) & (truth < high * 1.01) & (high < 1.1 * truth)).all()
    assert 0.9 < cases.between(lowest, highest).mean() < 0.99
    layers = found.plot().chart.to_dict()["concat"][0]["layer"]
    assert [layer["mark"]["type"] for layer in layers].count("area") == 2


def test_a_fit_of_two_series_is_saved_whole(tmp_path):
    series = {"infected": weekly(counted("infected", 0.4)), "died": counted("died")}
    found = town(series, likelihood="negative binomial", reported={"infected": "share"})
    found.save(tmp_path / "fit.json")
    again = em.Fit.load(tmp_path / "fit.json", GUESS)
    assert repr(again) == repr(found) and again.observed.equals(found.observed)
    assert again.forecast("died").quantiles.equals(found.forecast("died").quantiles)


def test_the_true_model_wins_a_comparison():
    series = {"infected": weekly(counted("infected"))}
    wrong = town(series, ["beta"], likelihood="negative binomial")
    table = em.compare({"wrong": wrong, "right": town(series)}, held_out=56)
    assert list(table.index) == ["right", "wrong"] and list(table["parameters"]) == [2, 2]
    assert table["delta_aic"]["wrong"] > 10 and table["held_out_wis"].is_monotonic_increasing
    assert table["within_95"]["right"] > 0.7
    with pytest.raises(em.ParameterError, match="different observations"):
        em.compare([wrong, school("poisson")])


def test_a_fit_by_hand_says_what_it_lacks():
    bare = dataclasses.replace(school("poisson"), valley=None)
    assert bare.rmse > 0 and bare.plot() and "RMSE" in repr(bare)
    with pytest.raises(em.ParameterError, match="not made by fit"):
        bare.forecast()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: school("binomial"), "'normal' or 'negative binomial'"),
        (lambda: school("poisson", IN_BED / 2), "I is 1.5 on day 1"),
        (lambda: school("poisson", IN_BED - 4), "I is -1 on day 1"),
        (lambda: school("poisson", noise=3), "no noise to set"),
        (lambda: school("normal", noise=0), "noise = 0 is out of range"),
        (lambda: school("normal", noise=IN_BED[:5]), "noise on day 6"),
        (lambda: school("normal", reported=40), "reported = 40 is out of range"),
        (lambda: school("normal", reported="rho"), "'rho' is not a parameter"),
        (lambda: school({"bed": "poisson"}), "In likelihood: Unknown series 'bed'"),
        (lambda: school("poisson", population=763), "people="),
        (lambda: school("poisson", {"I": IN_BED}), "leave quantity out"),
        (lambda: em.fit(IN_BED, model=SCHOOL), "Say what was observed"),
        (lambda: town({"infected": counted("infected")}, people=None), "as in people=1000"),
        (lambda: town({"infectd": counted("infected")}), "Did you mean 'infected'"),
        (lambda: school("poisson").interval("R0"), "Unknown free parameter"),
        (lambda: school("poisson").interval(lambda p: [1, 2]), "one finite number"),
        (lambda: school("poisson").interval("beta", 95), "write 95% as 0.95"),
        (lambda: school("poisson").band("S"), "use .ensemble"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(em.ParameterError, match=message):
        call()


@pytest.mark.slow
@pytest.mark.parametrize("number", [7, 14, 24])
def test_intervals_and_forecasts_cover(number):
    """`benchmarks.coverage` has many more trials, and so can also say that none is too wide."""
    found = coverage.coverage(coverage.STUDIES[number], 30)
    assert found.drop("warned").min() > 0.8 and found["warned"] < 0.2


@pytest.mark.parametrize("number", [20, 21, 22, 23])
def test_a_wrong_likelihood_is_warned_of(number):
    assert coverage.coverage(coverage.STUDIES[number], 2)["warned"] == 1


def test_a_short_series_says_what_it_cannot_check():
    with pytest.warns(em.FitWarning, match="look like counts"):
        found = em.fit({"I": IN_BED}, model=SCHOOL, likelihood="normal")
    assert "Assumed: each error is independent" in repr(found)
