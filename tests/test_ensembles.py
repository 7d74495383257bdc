from datetime import date

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel.running import ensembles
from epimodel.solvers import batch

WIDE = {
    "r0": (1, 6),
    "kappa": (0, 600_000),
    "death_delay": (0.1, 60),
    "seasonal_size": (0, 1.5),
    "waning_rate": (0, 0.006),
    "vaccination_rate": (0, 0.01),
    "onset_rate": (0.1, 1),
    "recovery_rate": (0.1, 1),
}


def drawn(ranges, size):
    random = np.random.default_rng(1)
    return pd.DataFrame({key: random.uniform(*ends, size) for key, ends in ranges.items()})


def assert_like_single_runs(runs, every=1):
    for name, member in list(runs.members.iterrows())[::every]:
        run = em.simulate(runs.parameters, **member)
        assert runs.total_deaths[name] == pytest.approx(run.total_deaths, rel=1e-4), member
        gap = runs["daily_deaths"][name] - run["daily_deaths"]
        assert gap.abs().max() < 1e-2 * run.peak.deaths, member


@pytest.fixture
def batch_only(monkeypatch):
    """Fail if a member falls back on the single solver, which would make a comparison empty."""
    monkeypatch.setattr(batch, "BREAK_EVEN", 1e-9)
    monkeypatch.setattr(ensembles, "single", None)


@pytest.mark.slow
@pytest.mark.parametrize(
    "scenario",
    [
        em.scenario("2023/baseline"),
        em.scenario("2023/baseline", days=60),
        em.sird("nber/us"),
        em.scenario("nber/uk", response="weitz", days=400),
        em.scenario("nber/uk", response=lambda alarm: 1 / (1 + alarm), days=100),
    ],
)
def test_members_from_the_whole_slider_range(scenario, batch_only):
    assert_like_single_runs(em.ensemble(scenario, drawn(WIDE, 40)))


def test_dates_and_variants_can_vary(batch_only):
    days = pd.date_range("2020-03-01", periods=12, freq="41D")
    members = {
        "alpha_arrival": days,
        "vaccination_start": [str(day.date()) for day in days[::-1]],
        "fatigue_date": days.date,
        "mitigation_start": days,
        "seed_days": [1, 2, 3] * 4,
        "alpha_immune_escape": np.linspace(0, 0.1, 12),
        "delta_fatality_rate": np.linspace(0.001, 0.01, 12),
    }
    assert_like_single_runs(em.ensemble("2023/baseline", members, mitigation=0.2, days=700))


@pytest.mark.parametrize("stiff", [3, 200])
def test_stiff_members(stiff):
    members = drawn({"r0": (2, 4)}, 100 + stiff).assign(death_delay=[30] * 100 + [0.1] * stiff)
    members.loc[0, "death_delay"] = 0.01
    assert_like_single_runs(em.ensemble("nber/us", members, days=400), every=17)


def test_other_columns_and_bands():
    runs = em.ensemble("nber/us", {"r0": np.linspace(2, 4, 41)}, keep=["effective_r"], days=99)
    assert runs["effective_r"][20].to_numpy() == pytest.approx(
        em.simulate("nber/us", days=99).effective_r, rel=1e-3
    )
    low, high = runs.band("effective_r", 0.5)
    assert high.iloc[0] / low.iloc[0] == pytest.approx(3.5 / 2.5)
    with pytest.raises(KeyError, match="keep="):
        runs["daily_deaths"]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"r0": [2, np.nan, 3]}, "Member 1: r0 = .*nan"),
        ({"r0": [2, -1]}, "Member 1: r0 = -1"),
        ({"r0": [2, "x"]}, "r0 = 'x'"),
        ({"kapa": [1]}, "Did you mean 'kappa'"),
        ({"days": [5, 6]}, "same for all"),
        ({"r0": []}, "empty"),
        ({"alpha_arrival": [date(2019, 1, 1)]}, "before day 0"),
        (
            {"fatality_rate": [0.01, 0.3, 0.5], "hospital_fatality": [0.1, 0.2, 1]},
            "Member 1: fatality",
        ),
        ({"r0": np.full(300_000, 3.0)}, "limit is 4 GB"),
    ],
)
def test_bad_members(members, message):
    with pytest.raises(em.ParameterError, match=message):
        em.ensemble("nber/us", members)


def test_plausible_sets_are_uniform_over_a_known_region():
    def distance(runs):
        return np.hypot(runs.members["r0"] - 3, runs.members["mitigation"] - 1)

    scenario, free = em.scenario("nber/us", days=8), {"r0": (1, 5), "mitigation": (0, 2)}
    sets = em.plausible(scenario, free, distance, 0.2, size=400, rounds=50, progress=False)
    squares = ((sets["r0"] - 3) ** 2 + (sets["mitigation"] - 1) ** 2) / 0.2**2
    assert squares.max() <= 1 and squares.nunique() > 390
    assert np.quantile(squares, [0.25, 0.5, 0.75]) == pytest.approx([0.25, 0.5, 0.75], abs=0.07)
    with pytest.raises(em.ParameterError, match="above limit"):
        em.plausible(scenario, free, distance, -1, size=10, rounds=3, progress=False)
