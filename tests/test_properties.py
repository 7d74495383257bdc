"""Seeded checks over the whole valid range of every parameter."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epimodel as em
from epimodel.checks.quantities import quantities

DAY0 = em.Parameters().start
COMPARTMENTS = ["susceptible", "exposed", "infectious", "hospitalized", "immune"]


def valid(quantity):
    if quantity.kind == "date":
        return st.dates(DAY0, DAY0 + timedelta(500))
    if quantity.kind == "integer":
        return st.integers(quantity.low, min(quantity.high, 600))
    spread = st.floats(-8, 0).map(lambda e: quantity.low + (quantity.high - quantity.low) * 10**e)
    return st.one_of(
        st.floats(quantity.low, quantity.high), spread.map(lambda x: min(x, quantity.high))
    )


@st.composite
def parameters(draw):
    values = {k: draw(valid(q)) for k, q in quantities(em.Parameters).items() if k != "start"}
    # Turn the limits that tie one parameter to another into scalings.
    values["initial_exposed"] *= values["population"] / 2e10 * (1 - 1e-15)
    values["fatality_rate"] *= values["hospital_fatality"]
    values["mitigation_end"] = max(values["mitigation_end"], values["mitigation_start"])
    variants = []
    for name in "ABC"[: draw(st.integers(0, 3))]:
        fields = {k: draw(valid(q)) for k, q in quantities(em.Variant).items()}
        fields["fatality_rate"] *= values["hospital_fatality"]
        fields["breakthrough_fatality_rate"] *= values["hospital_fatality"]
        variants.append(em.Variant(name, **fields))
    model = "seihr" if variants else draw(st.sampled_from(["seihr", "sird"]))
    response = draw(st.sampled_from(["exponential", "weitz"]))
    return em.Parameters(**values, variants=variants, model=model, response=response)


@pytest.mark.slow
@settings(max_examples=200)
@given(parameters())
def test_people_are_conserved_and_never_negative(p):
    try:
        run = em.simulate(p)
    except em.ParameterError as refusal:  # allowed only when there is really nobody left
        assert "nobody left" in str(refusal) and p.variants
        return
    people = run.frame[[*COMPARTMENTS, "cumulative_deaths"]]
    assert np.isfinite(run.frame.to_numpy()).all()
    assert (people >= 0).all().all()  # beyond rounding, the solver raises and does not clip
    assert np.abs(people.sum(axis=1) / p.population - 1).max() < 1e-6


@given(st.integers(0, 36_000), st.integers(1, 10), st.sampled_from([0, 0.004, 1]))
@settings(max_examples=30)
def test_a_seed_delivers_its_total_on_any_date(day, length, vaccination):
    inert = em.Variant("Inert", DAY0 + timedelta(day), 0, fatality_rate=0.1)
    run = em.simulate(
        em.Parameters(initial_exposed=0, variants=[inert], seed_days=length),
        vaccination_rate=vaccination,
        days=min(day + 520, 36_525),
    )
    assert run["cumulative_infections"].iloc[day] == 0
    assert run["cumulative_infections"].iloc[day + length] == pytest.approx(length, rel=1e-6)
    assert run.total_deaths == pytest.approx(0.1 * length, rel=1e-4)


def test_a_variant_with_nobody_to_infect_is_refused():
    with pytest.raises(em.ParameterError, match="nobody left.*alpha"):
        em.simulate("nber/us", fatality_rate=1, hospital_fatality=1, kappa=0, r0=50)


@pytest.mark.parametrize("name", em.scenarios())
def test_a_delay_of_a_tenth_of_a_day_solves(name):
    run = em.simulate(name, death_delay=0.1)
    assert run["daily_deaths"].sum() == pytest.approx(run.total_deaths, rel=2e-3)


def test_a_century_solves():
    run = em.simulate("2023/baseline", days=36_525)
    assert len(run.frame) == 36_526 and run["daily_deaths"].iloc[-1] > 0
