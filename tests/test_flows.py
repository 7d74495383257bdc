"""Declared flows: their rates, their totals by day, their diagram and their equations."""

import copy
import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel import Flow, Model, net
from epimodel.charts import diagram, graph_layout
from epimodel.extensions import by_age
from epimodel.lessons import Flows
from epimodel.model.runge_kutta import runge_kutta

from . import zoo
from .flow_models import AGES, EVERY, MALARIA, MEASLES, SIR, SIRS, START, sir

PLAIN = Model(
    lambda t, x, p: {"S": -0.5 * x.S * x.I, "I": (0.5 * x.S - 0.2) * x.I, "R": 0.2 * x.I},
    START,
    days=150,
)


def test_flows_give_the_run_of_their_dictionary_and_its_incidence():
    run, plain = em.simulate(SIR), em.simulate(PLAIN)
    assert list(run.frame) == ["S", "I", "R", "infected"]
    pd.testing.assert_frame_equal(run.frame[["S", "I", "R"]], plain.frame, atol=1e-7)
    assert run["infected"].to_numpy() == pytest.approx(-run["S"].diff().fillna(0), abs=1e-12)
    assert em.simulate(SIR, initial=run.frame.loc[20])["S"][0] == run["S"][20]


def test_an_ensemble_and_a_fit_see_the_same_incidence():
    runs = em.ensemble(SIR, {"beta": np.linspace(0.4, 0.6, 201)}, keep=["infected"])
    assert runs["infected"][100].to_numpy() == pytest.approx(em.simulate(SIR)["infected"], abs=1e-5)
    found = em.fit(
        em.simulate(SIR, beta=0.43)["infected"], ["beta"], model=SIR, quantity="infected"
    )
    assert found.parameters.beta == pytest.approx(0.43, rel=1e-4)


def test_arrays_parts_of_them_and_states_that_are_not_people():
    def rates(t, x, p):
        return net(
            Flow("S", "E", np.array([0.1, 0.2, 0.3]) * x.S, name="caught"),
            Flow("E[:-1]", "E[1:]", 0.5 * x.E[:-1]),
            Flow("E[2]", None, 0.25 * x.E[2], name="gone"),
            Flow("S", None, 0.05 * x.S, name="gone"),
            Flow(None, "E[0]", 0.01, name="total"),
            fear=x.E.sum() - x.fear,
        )

    def by_hand(t, x, p):
        moving = np.array([0.5, 0.5, 0.25]) * x.E
        arriving = np.array([0.1 * x.S + 0.01, 0.2 * x.S + moving[0], 0.3 * x.S + moving[1]])
        return {"S": -0.65 * x.S, "E": arriving - moving, "fear": x.E.sum() - x.fear, "total": 0.01}

    first = {"S": 1, "E": [0, 0, 0], "fear": 0, "total": 0}
    run, expected = (em.simulate(Model(each, first, days=20)) for each in (rates, by_hand))
    pd.testing.assert_frame_equal(run.frame[list(expected.frame)], expected.frame, atol=1e-7)
    people = run["S"] + run["E"].sum(axis=1)
    assert (people + run["gone"].cumsum() - run["total"]).to_numpy() == pytest.approx(1)
    assert run["caught"].sum().to_numpy() == pytest.approx(np.array([1, 2, 3]) / 6.5, rel=1e-4)


def test_net_is_a_mapping_that_cannot_be_changed():
    rates = net(Flow("S", "I", 3.0), Flow("I", None, 1.0), fear=7)
    assert dict(rates) == {"S": -3, "I": 2, "fear": 7}

    def changed(t, x, p):
        changes = sir(t, x, p)
        changes["I"] -= 0.3 * x.I
        return changes

    with pytest.raises(em.ModelError, match=r"changes\[.I.\] -= .*cannot be changed.*Add a Flow"):
        Model(changed, START, SIR.parameters)


def test_a_function_may_read_and_replace_the_rates_of_another():
    def two_strains(t, x, p):
        return net(Flow("S", "I", [0.3, 0.5] * x.I * x.S, infects=True), Flow("I", "R", x.I / 5))

    def counting(t, x, p):
        change = two_strains(t, x, p)
        return change | {"total": -change["S"]}  # one S, though its flow has two strains

    def vaccinating(t, x, p):
        change = two_strains(t, x, p)
        return change | {"S": change["S"] - x.S / 100, "R": change["R"] + x.S / 100}

    first = {"S": 0.98, "I": [0.01, 0.01], "R": 0}
    counted, vaccinated = Model(counting, first | {"total": 0}), Model(vaccinating, first)
    run = em.simulate(counted)
    assert (run["S"] + run["total"]).to_numpy() == pytest.approx(0.98)
    assert em.reproduction_number(counted) == pytest.approx(2.5)
    assert em.simulate(vaccinated).frame.sum(axis=1).to_numpy() == pytest.approx(1)
    with pytest.raises(em.ModelError, match="needs to know who moves where"):
        em.reproduction_number(vaccinated)  # whose flows would no longer be the whole story


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        (lambda x: [Flow("S", "J", x.S)], "ends at 'J'.* needs a value in initial"),
        (lambda x: [Flow(x.S, "I", x.S)], "in quotes"),
        (lambda x: [Flow("S", "S", x.S)], "moves nobody"),
        (lambda x: [Flow("S", "I[2]", x.S)], r"'I\[2\]', but I has the shape \(2,\)"),
        (lambda x: [Flow("S[0]", "I", x.I)], "S has no groups"),
        (lambda x: [Flow("S", "I", x.S)], "a rate for each group"),
        (lambda x: [Flow("S", "I[0]", "fast")], "'fast', which is not a number"),
        (lambda x: [Flow("S", "I", x.I, name="S")], "as a state is"),
        (lambda x: [Flow("S", "I", x.I, name="new cases")], "cannot be named"),
        (lambda x: [Flow("I", None, x.I, infects=True)], "into an infected state"),
        (lambda x: [Flow("S", "I", x.I), {"S": 0}], "has flows, and also a rate"),
        (lambda x: [Flow("S", None, x.S)], "no rate for the state I"),
        (lambda x: [("S", "I", x.I)], "net takes flows"),
    ],
)
def test_mistakes(flows, message):
    with pytest.raises(em.ModelError, match=message):
        Model(lambda t, x, p: net(*flows(x)), {"S": 1, "I": [0, 0]})


@pytest.mark.parametrize("use", [em.reproduction_number, em.stochastic, diagram, Flows])
def test_flows_are_never_inferred(use):
    with pytest.raises(em.ModelError, match=r"needs to know who moves where.*net\(Flow\("):
        use(PLAIN)


def test_a_model_does_not_change():
    for table in (SIR.parameters, SIR.initial, SIR.labels, em.Parameters().parameters):
        with pytest.raises(TypeError, match="does not change"):
            table["beta"] = -7
    assert pickle.loads(pickle.dumps(SIR)) == copy.deepcopy(SIR) == SIR


@pytest.mark.parametrize("name", ["nber/uk", "2023/baseline", "weitz/awareness"])
def test_parameters_is_a_model_like_any_other(name):
    p = em.scenario(name).replace(mitigation={"2020-04-01": 0.3})
    told = {
        key: getattr(p, key) for key in ("start", "report", "labels", "units", "ranges", "jumps")
    }
    twin = em.simulate(Model(p.rates, p.initial, p.parameters, p.days, **told))
    assert twin.total_deaths == pytest.approx(em.simulate(p).total_deaths, rel=1e-6)


@pytest.mark.parametrize("name", [*EVERY, "atkeson"])
def test_the_solver_to_read_agrees_with_the_real_one(name):
    model = EVERY.get(name, em.scenario("nber/us", variants=[])).replace(days=100)
    plain, run = runge_kutta(model), em.simulate(model)
    if name == "atkeson":
        assert 330e6 * plain["D"] == pytest.approx(run["cumulative_deaths"], rel=1e-4, abs=1e-3)
    for state in set(plain).intersection(key.partition("[")[0] for key in run.frame):
        assert plain[state] == pytest.approx(run[state].to_numpy(), rel=1e-4, abs=1e-9)


def test_normal_cdf():
    from scipy.special import ndtr

    z = np.linspace(-8, 8, 33)
    assert em.normal_cdf(z) == pytest.approx(ndtr(z), rel=1e-12) and em.normal_cdf(0) == 0.5
    step = Model(
        lambda t, x, p: {"A": em.normal_cdf((t - p.day) / 2)}, {"A": [0, 0]}, {"day": [20, 30]}, 50
    )
    assert em.simulate(step)["A"].iloc[-1].tolist() == pytest.approx([30, 20])


@pytest.mark.parametrize(
    ("rate", "latex"),
    [
        (lambda t, x, p: -p.beta * x.S * x.I, r"-\beta\,S\,I"),
        (lambda t, x, p: x.S - (x.I - p.r0), r"S - \left(I - \mathcal{R}_{0}\right)"),
        (lambda t, x, p: x.S + -x.I * 2, r"S - 2\,I"),
        (lambda t, x, p: -(x.S + x.I) * p.stay_days, r"-\left(S + I\right)\,\mathrm{stay\_days}"),
        (lambda t, x, p: x.S / (1 + x.I) ** 3, r"\frac{S}{\left(1 + I\right)^{3}}"),
        (lambda t, x, p: (-x.S) ** 2 * (x.S * x.I) ** 2, r"S^{2}\,\left(S\,I\right)^{2}"),
        (lambda t, x, p: np.exp(-p.beta * x.I) * 1e-6, r"10^{-6}\,e^{-\beta\,I}"),
        (lambda t, x, p: em.normal_cdf(t - 5), r"\Phi\left(t - 5\right)"),
        (lambda t, x, p: np.cos(2 * np.pi * t), r"\cos\left(2\pi\,t\right)"),
        (lambda t, x, p: x.S * (t < 9), r"S\,\mathbf{1}\!\left[9 > t\right]"),
        (
            lambda t, x, p: np.where(x.I > 1, x.S, 0),
            r"\begin{cases} S & \text{if } I > 1 \\ 0 & \text{otherwise} \end{cases}",
        ),
    ],
)
def test_equations(rate, latex):
    values = {"beta": 1, "r0": 1, "stay_days": 1}
    model = Model(lambda t, x, p: {"S": 0, "I": rate(t, x, p)}, {"S": 1, "I": 1}, values)
    assert rf"\frac{{dI}}{{dt}} &= {latex}" in em.equations(model).splitlines()


def test_every_models_equations_are_whole():
    models = [*EVERY.values(), em.scenario("2023/baseline"), by_age(), zoo.IMITATION]
    for text in map(em.equations, models):
        assert text.count("{") == text.count("}") and text.count(r"\left") == text.count(r"\right")
        assert set(re.findall(r"u_\{\d+\}", text)) == set(re.findall(r"(u_\{\d+\}) &=", text))
        assert "__" not in text and text._repr_latex_().startswith("$$")


def words_in(picture):
    return {each.text for each in ElementTree.fromstring(picture.drawing).iter("text")} - {None}


def test_a_diagram_names_its_boxes_and_arrows(tmp_path):
    assert words_in(diagram(SIRS)) == {"S", "I", "R", "infected", "γ\u2009I", "ξ\u2009R"}
    assert "2 groups" in words_in(diagram(AGES))
    assert "outside to S; S to E (infections)" in repr(diagram(MEASLES))
    odd = Model(sir, START, SIR.parameters, labels={"S": "<b>&\x01"})
    for suffix, first in {"svg": b"<svg", "png": b"\x89PNG", "pdf": b"%PDF"}.items():
        diagram(odd).save(tmp_path / f"flows.{suffix}")
        assert (tmp_path / f"flows.{suffix}").read_bytes().startswith(first)
    assert "<b>& " in words_in(diagram(odd))
    with pytest.raises(em.ParameterError, match="end its name in"):
        diagram(SIR).save(tmp_path / "flows.gif")


@pytest.mark.parametrize("seed", range(8))
def test_no_arrow_crosses_a_box(seed):
    random, boxes = np.random.default_rng(seed), list("ABCDEFG")
    pairs = {tuple(random.choice([*boxes, None], 2, replace=False)) for _ in range(11)}
    arrows, wide = (
        [graph_layout.Arrow(a, b, 4) for a, b in sorted(pairs, key=str)],
        dict.fromkeys(boxes, 27),
    )
    at = graph_layout.places(wide, arrows)
    assert len({tuple(spot) for spot in at.values()}) == len(boxes)
    for route in graph_layout.routes(at, wide, arrows):
        for middle in at.values():
            assert not (np.abs(route.points - middle) < (27, graph_layout.TALL)).all(axis=1).any()


def test_the_lesson_draws_declared_flows_on_each_day():
    x, frame = em.simulate(SIR).frame.loc[30], Flows(SIR, day=30, population=1e6)
    shown = frame._frame(frame._first)
    assert shown["S to I rate"] == f"{1e3 * 0.5 * x.S * x.I:.3g}k"
    assert shown["R count"] == f"{1e3 * x.R:.3g}k"
    assert "Susceptible" in frame._drawing(0)
    # Counts, and states that have no place in the book's own picture.
    mosquitoes = Flows(MALARIA)
    assert mosquitoes._frame(0)["Sv to Iv rate"] == "3" and ">Sv<" in mosquitoes._drawing(0)


def test_the_lessons_feedback_is_the_cut_in_transmission():
    flows, run = Flows("nber/us", day=80, feedback="kappa"), em.simulate("nber/us")
    assert flows._frame(flows._first)["care"].endswith(f"{1 - run.activity.iloc[80] ** 2:.0%}")
