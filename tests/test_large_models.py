"""Large models are solved by calling their NumPy function, with the defenses of traced ones."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epimodel as em
from epimodel import Flow, Model, net

N = 120


def patches(t, x, p):
    infected = p.beta * x.S * (0.9 * x.I + 0.05 * np.roll(x.I, 1) + 0.05 * np.roll(x.I, -1))
    return net(Flow("S", "I", infected, name="infected", infects=True), Flow("I", "R", 0.2 * x.I))


SEED = np.eye(1, N)[0] * 1e-4
RING = Model(
    patches,
    {"S": 1 - SEED, "I": SEED, "R": np.zeros(N)},
    {"beta": 0.5},
    200,
    report=lambda t, x, p: {"everyone": x.I.sum(), "beta_now": p.beta},
)


def growing(rate, days=20, **options):
    return Model(
        lambda t, x, p: {"A": rate(t, x) * np.ones(N)}, {"A": np.ones(N)}, days=days, **options
    )


def test_a_ring_agrees_with_scipy_and_with_the_traced_solver():
    def plain(t, y):
        S, I = y.reshape(2, N)
        infected = 0.5 * S * (0.9 * I + 0.05 * np.roll(I, 1) + 0.05 * np.roll(I, -1))
        return np.r_[-infected, infected - 0.2 * I]

    truth = solve_ivp(
        plain, (0, 200), np.r_[1 - SEED, SEED], "DOP853", range(201), rtol=1e-11, atol=1e-30
    )
    run = em.simulate(RING)
    assert RING.declaration().large
    assert run["I"].to_numpy() == pytest.approx(truth.y[N:].T, abs=1e-6)
    assert run["infected"].to_numpy() == pytest.approx(
        -run["S"].diff().fillna(0).to_numpy(), abs=1e-9
    )
    assert run["everyone"].to_numpy() == pytest.approx(run["I"].sum(axis=1))
    assert em.reproduction_number(RING) == pytest.approx(2.5)


def test_schedules_and_ensembles():
    run = em.simulate(RING, beta={30: 0, 200: 0.1})
    assert run["beta_now"][[29, 30, 199, 200]].tolist() == [0.5, 0, 0, 0.1]
    assert run["everyone"][50] == pytest.approx(run["everyone"][30] * np.exp(-4), rel=1e-6)
    runs = em.ensemble(RING, {"beta": [0.4, 0.5]}, keep=["everyone"])
    assert runs["everyone"][1].tolist() == em.simulate(RING)["everyone"].tolist()


@pytest.mark.parametrize(
    ("rate", "gain"),
    [
        (lambda t, x: 1000.0 * ((t >= 12.3) & (t < 12.301)), 1),
        (lambda t, x: np.where(abs(t - 12.3) < 5e-4, 1000, 0), 1),
        (lambda t, x: np.interp(t, [12.3, 12.3, 12.301, 12.301], [0, 1000, 1000, 0]), 1),
        (lambda t, x: 100.0 * (t % 7 < 0.01), 3),
        (lambda t, x: 1.0 * (np.floor(t) == 15), 1),
        (lambda t, x: np.maximum(0, 1 - 100 * abs(t - 9.1)), 0.01),
        (lambda t, x: np.exp(-(((t - 12.3) / 0.2) ** 2)), 0.2 * np.sqrt(np.pi)),
        (lambda t, x: -1000 * (x.A - 3), 2),
        (lambda t, x: np.where(x.A < 3, 1.0, -1.0), 2),
    ],
)
def test_pulses_stiffness_and_a_threshold(rate, gain):
    assert em.simulate(growing(rate))["A[7]"].iloc[-1] == pytest.approx(1 + gain, abs=1e-5)


def test_one_patch_comes_back_from_almost_nothing():
    sign = np.eye(1, N)[0]
    model = growing(lambda t, x: sign * np.where(t < 200, -0.5, 0.5) * x.A, days=400)
    assert em.simulate(model)["A[0]"].iloc[-1] == pytest.approx(1, rel=1e-4)


def test_a_large_matrix_is_not_traced():
    contacts = np.full((500, 500), 0.001)
    model = Model(
        lambda t, x, p: {"S": -x.S * (p.contacts @ x.I), "I": x.S * (p.contacts @ x.I) - 0.2 * x.I},
        {"S": np.ones(500), "I": np.full(500, 1e-9)},
        {"contacts": contacts},
    )
    assert em.simulate(model)["S[499]"].iloc[-1] == pytest.approx(1 - em.final_size(2.5), rel=1e-5)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: growing(lambda t, x: x.B), em.ModelError, "Line .*Unknown state 'B'"),
        (lambda: growing(lambda t, x: np.random.random()), em.ModelError, "another answer"),
        (lambda: growing(lambda t, x: 1.0 * (t == 5)), em.ModelError, "for an instant"),
        (lambda: growing(lambda t, x: 5 * x.A), em.SolverError, r"A\[0\] blows up"),
        (
            lambda: growing(lambda t, x: -1, ranges={"A": (0, 9)}),
            em.SolverError,
            "outside its range",
        ),
        (lambda: growing(lambda t, x: np.log(x.A - t / 2)), em.SolverError, "could not be solved"),
        (
            lambda: Model(lambda t, x, p: {"A": x.A.sum()}, {"A": np.ones(N)}),
            em.ModelError,
            "shape",
        ),
    ],
)
def test_mistakes(make, error, message):
    with pytest.raises(error, match=message):
        em.simulate(make())


def test_a_state_that_goes_negative_is_warned_of():
    with pytest.warns(UserWarning, match=r"A\[0\] is below zero on day 2"):
        em.simulate(growing(lambda t, x: -0.7))
