"""R0, equilibria and sensitivities, each against a closed form."""

import numpy as np
import pytest

import epimodel as em
from epimodel import Flow, Model, net
from epimodel import reproduction_number as r0_of
from epimodel.extensions import by_age
from epimodel.tracing.derivatives import jacobian

from . import zoo
from .expressions import DAYS, ROUNDED
from .flow_models import AGES, CHOLERA, CONTACTS, MALARIA, MEASLES, SIR, SIRS, START, STRAINS, sir

pytestmark = pytest.mark.filterwarnings("error")
MU = MEASLES.mu
MEASLES_R0 = 2 / (0.2 + MU) / (1 + 8 * MU)


def with_infections(rate, **values):
    def rates(t, x, p):
        return net(Flow("S", "I", rate(t, x, p), infects=True), Flow("I", "R", 0.2 * x.I))

    return Model(rates, START, values)


@pytest.mark.parametrize(
    ("model", "r0"),
    [
        (SIR, 2.5),
        (SIR.replace(initial={"S": 0.6, "I": 0.1, "R": 0.3}), 2.5),
        (SIR.replace(beta=0), 0),
        (MEASLES, MEASLES_R0),
        (MALARIA, np.sqrt(0.3**2 * 0.1 * 0.2 * 5 / (0.05 * 0.1))),
        (CHOLERA, 0.6 / 2 * 0.5 / (0.2 * 0.25)),
        (AGES, np.linalg.eigvals(5 * np.array([[0.6], [0.4]]) * CONTACTS).max()),
        (STRAINS, 2.5),
        (with_infections(lambda t, x, p: 0.5 * x.S * x.I / (x.S + x.I + x.R)), 2.5),
        (with_infections(lambda t, x, p: 0.5 * x.S * np.maximum(x.I, 0)), 2.5),
        (with_infections(lambda t, x, p: np.where(x.I > 0, 0.5 * x.S * x.I, 0)), 2.5),
        (with_infections(lambda t, x, p: 0.5 * x.S * x.I * np.exp(-9 * np.sqrt(x.I))), 2.5),
        (with_infections(lambda t, x, p: x.S * -np.expm1(-0.5 * x.I)), 2.5),
        (with_infections(lambda t, x, p: x.S * x.I**1.5), 0),
        (em.Parameters(), 3),
        (em.Parameters(response="weitz", response_exponent=0.5), 3),
        (em.Parameters(response=lambda alarm: 1 / (1 + alarm)), 3),
        (em.sir("nber/uk"), 3.6),
        (by_age(em.Parameters(), contacts=[2, 1, 0.5], own_age=0.4), 3),
    ],
)
def test_r0(model, r0):
    assert r0_of(model) == pytest.approx(r0, rel=1e-9)


def test_r0_at_a_state_on_a_day_and_of_one_strain():
    assert r0_of(SIR, infected=["I"], at={"S": 0.5}, gamma=0.1) == pytest.approx(2.5)
    assert r0_of(AGES, at={"S[1]": 1}) == pytest.approx(5 * 0.3)
    assert r0_of(STRAINS, ["I[0]"]) == pytest.approx(1.5)
    peak = {"day": "2020-01-26"}
    assert r0_of("nber/us", **peak) == pytest.approx(5)
    assert r0_of("nber/us", ["E[0]", "I[0]"], **peak) == pytest.approx(3)
    assert r0_of("2023/baseline", at={"R": 1}, **peak) == pytest.approx(3 * 1.5 * 1.75 * 2.45 / 25)
    with pytest.warns(em.SettingWarning, match="2.5 on day 0, and 1 on day 30: give day="):
        assert r0_of(SIR, beta={30: 0.2, 32: 0.5}) == pytest.approx(2.5)


@pytest.mark.parametrize(("infects", "r0"), [(False, 5), (True, 3)])
def test_whether_a_relapse_is_an_infection_matters(infects, r0):
    def rates(t, x, p):
        return net(
            sir(t, x, p), Flow("R", "I", x.R / 100, infects=infects), Flow("R", None, x.R / 100)
        )

    model = Model(rates, START, SIR.parameters)
    # As an infection, a relapse must be traced to its case, through R.
    assert r0_of(model) == pytest.approx(r0)


def vaccinating(t, x, p):
    return net(sir(t, x, p), Flow("S", "R", 0.01 * x.S))


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        (SIR, {"at": {"S": 0.9, "I": 0.1}}, "not free of disease: I gains"),
        (MEASLES, {"at": {"S": 0.9, "E": 0.1}}, "not free of disease: E is not zero"),
        (SIR, {"infected": ["S", "I"]}, "S is not zero"),
        (MEASLES, {"infected": ["I"]}, "also passes through E"),
        (SIR, {"infected": ["R"]}, "also passes through I"),
        (SIR, {"infected": ["J"]}, "Unknown state 'J'"),
        (SIR, {"at": {"s": 1}}, "Did you mean 'S'"),
        (AGES, {"at": {"S": [1, 1, 1]}}, "3 values, but it has 2"),
        (SIR, {"gamma": 0}, "would never empty"),
        (Model(vaccinating, START, SIR.parameters), {}, "S would not stay as it is.*at="),
        (with_infections(lambda t, x, p: x.S * x.I**0.97), {}, "not finite.*power of I"),
        (with_infections(lambda t, x, p: 0.01 * (x.I > 0)), {}, "not finite"),
        (with_infections(lambda t, x, p: x.S * (x.I + 1e-6)), {}, "come from outside"),
        (with_infections(lambda t, x, p: x.S * x.I / x.R), {"at": {"S": 1}}, "undefined"),
    ],
)
def test_r0_is_refused(model, given, message):
    with pytest.raises(em.ModelError, match=message):
        r0_of(model, **given)


@pytest.mark.parametrize(
    "name",
    [
        *sorted(ROUNDED.keys() - {"matmul", "mean"}),
        "sqrt",
        "absolute",
        "maximum",
        "divide",
        "remainder",
    ],
)
def test_derivatives_equal_differences(name):
    function = ROUNDED.get(name) or getattr(np, name)
    count = 2 if name in ("power", "float_power", "maximum", "divide", "remainder") else 1

    def value(a, b):
        return function(*[a * b, b][:count])

    model = Model(lambda t, x, p: {"A": value(x.A, x.B), "B": 0}, {"A": 1.3, "B": 0.7}, days=DAYS)
    slopes = jacobian(model.problem().system.rates, 0, [1.3, 0.7], [DAYS])[0]
    nudges = [(1e-6, 0), (0, 1e-6)]
    expected = [(value(1.3 + a, 0.7 + b) - value(1.3 - a, 0.7 - b)) / 2e-6 for a, b in nudges]
    assert slopes == pytest.approx(expected, rel=1e-6, abs=1e-8)


def test_the_endemic_state_with_a_conserved_total():
    found, I = em.equilibrium(SIRS), 0.6 * 0.01 / 0.21
    assert found.state == pytest.approx({"S": 0.4, "I": I, "R": 0.6 - I}, rel=1e-9)
    roots = np.roots([1, 0.5 * I + 0.01, 0.5 * I * 0.21])
    assert found.stable and sorted(found.eigenvalues, key=np.imag) == pytest.approx(
        sorted(roots, key=np.imag)
    )
    assert np.ptp(em.simulate(SIRS, initial=found.state)["I"]) < 1e-10
    below = em.equilibrium(SIRS, beta=0.1)
    assert below.stable and below.state == pytest.approx({"S": 1, "I": 0, "R": 0}, abs=1e-12)


def test_the_endemic_state_of_measles_and_of_malaria():
    found = em.equilibrium(MEASLES)
    assert found.stable and found.state["S"] == pytest.approx(1 / MEASLES_R0, rel=1e-9)
    assert found.state["I"] == pytest.approx(MU * (MEASLES_R0 - 1) / 2, rel=1e-9)
    square = r0_of(MALARIA) ** 2
    share = (square - 1) / (square + 0.3 * 0.2 / 0.1)
    assert em.equilibrium(MALARIA).state["Ih"] == pytest.approx(1000 * share, rel=1e-9)


def test_running_totals_are_left_out():
    def rates(t, x, p):
        infected = 0.5 * x.S * x.I
        return {"S": 0.2 * x.I - infected, "I": infected - 0.2 * x.I, "C": infected, "area": x.C}

    found = em.equilibrium(Model(rates, {"S": 0.999, "I": 0.001, "C": 0, "area": 0}))
    assert found.state == pytest.approx({"S": 0.4, "I": 0.6})
    assert found.eigenvalues == pytest.approx([-0.3])


def test_the_stronger_strain_wins_unless_it_never_comes():
    found = em.equilibrium(STRAINS)
    assert found.stable and found.state["I"] == pytest.approx([0, 0.6], abs=1e-12)
    alone = em.equilibrium(STRAINS, initial={"I": [0.02, 0]})
    assert not alone.stable and alone.state["I"] == pytest.approx([1 / 3, 0])


def test_atkesons_endemic_state():
    found = em.equilibrium(em.Parameters(fatality_rate=0, waning_rate=0.002))
    assert (
        found.stable
        and found.state["S"] == pytest.approx(1 / 3)
        and "infections" not in found.state
    )


def test_a_model_that_goes_round_for_ever_has_an_unstable_middle():
    def brusselator(t, x, p):
        return {"A": (1 + x.A**2 * x.B - 4 * x.A) / 100, "B": (3 * x.A - x.A**2 * x.B) / 100}

    found = em.equilibrium(Model(brusselator, {"A": 1, "B": 1}))
    assert not found.stable and found.state == pytest.approx({"A": 1, "B": 3})
    assert found.eigenvalues == pytest.approx(np.roots([1, -1, 1]) / 100)


def test_a_second_stable_state_is_told_of():
    allee = Model(lambda t, x, p: {"N": x.N * (x.N - 0.3) * (1 - x.N)}, {"N": 0.5})
    with pytest.warns(UserWarning, match="can settle elsewhere, with N = 0"):
        assert em.equilibrium(allee).state == pytest.approx({"N": 1})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (SIR, "no single equilibrium"),
        (SIR.replace(beta=0.1), "no single equilibrium"),
        (zoo.DOSES, "no single equilibrium"),
        (SIRS.replace(beta={30: 0.4}), "depend on time: beta follows a schedule"),
        (em.scenario("nber/us"), "depend on time: the rates use t"),
        (Model(lambda t, x, p: {"N": x.N}, {"N": 1}), "no equilibrium.*blows up"),
        (Model(lambda t, x, p: {"N": x.N / 1e4}, {"N": 1}), "N is still changing"),
    ],
)
def test_no_equilibrium(model, message):
    with pytest.raises(em.ModelError, match=message):
        em.equilibrium(model)


def test_sensitivities():
    found = em.sensitivity(MALARIA, r0_of)
    assert found.index[0] == "a" and found.name == "elasticity"
    assert dict(found) == pytest.approx(
        {"a": 1, "b": 0.5, "c": 0.5, "r": -0.5, "g": -0.5}, abs=1e-3
    )
    z = em.final_size(2.5)
    tiny = SIR.replace(initial={"S": 1 - 1e-9, "I": 1e-9}, days=400)
    slope = 2.5 * (1 - z) / (1 - 2.5 * (1 - z))
    assert dict(em.sensitivity(tiny, "R")) == pytest.approx(
        {"beta": slope, "gamma": -slope}, rel=1e-3
    )
    ranked = em.sensitivity("nber/us", lambda run: run.total_deaths, ["kappa", "fatigue_size"])
    assert ranked.abs().is_monotonic_decreasing and (ranked < 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((SIR, "Q"), "Unknown column 'Q'"),
        ((AGES, "R"), "has groups"),
        ((SIR, lambda run: run["I"]), "give one number"),
        ((SIR, lambda run: run["R"][0]), "The outcome is zero"),
        ((SIR, "R", ["betta"]), "Did you mean 'beta'"),
        (("nber/us", "cumulative_deaths", ["fatigue_date"]), "cannot change by a percentage"),
    ],
)
def test_bad_sensitivities(arguments, message):
    with pytest.raises(em.ParameterError, match=message):
        em.sensitivity(*arguments)
