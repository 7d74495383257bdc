"""What Python knows of an explorer. The browser's tests move its sliders."""

import pytest

import epimodel as em
from epimodel.charts import Explorer, Sandbox, page
from epimodel.model.hints import Event, Hints

from .flow_models import SIR
from .formats import DAMAGED_LINKS, LINK_V1, LINK_V1_MEANS


def test_the_widgets_settings_are_the_explorers_parameters():
    explorer = Explorer("2023/baseline", ["vaccination_rate", "omicron_arrival"])
    explorer._live.settings = {"vaccination_rate": 0, "omicron_arrival": "2021-11-06"}
    assert explorer.parameters == em.scenario("2023/no-vaccine")
    assert explorer.run.total_deaths == em.simulate("2023/no-vaccine").total_deaths
    explorer._live.settings = {}
    assert explorer.parameters == em.scenario("2023/baseline")


def test_both_ends_of_every_sandbox_slider():
    sandbox = Sandbox()
    for control in page.payload(sandbox._view)["controls"]:
        for stop in (control["stops"][0], control["stops"][-1]):
            sandbox._first = {control["key"]: stop}
            assert page.settings(sandbox.parameters)[control["key"]] == stop


def test_any_model_can_give_hints():
    hints = Hints(
        shown=["I"],
        shares=["I"],
        reference="guess",
        events=[Event("School opens", 20)],
        readings=[{"label": "Against the {reference}", "column": "R", "compare": "change"}],
        words=lambda model, key, value, moved: f"R0 of {value / model.gamma:g}",
        bounds={"beta": (0.45, 0.48)},
        implausible={"gamma": (0, 0.1, "too quick for this disease")},
        people=1000,
    )
    model = em.Model(SIR.rates, SIR.initial, SIR.parameters, 100, hints=hints)
    view = Explorer(model, ["beta"])._view
    (pane,), (slider,) = view.panes, view.controls
    assert pane.columns == ["I"] and pane.panel.percent and slider.texts[slider.home] == "R0 of 2.5"
    assert view.readings[0]["label"] == "Against the guess" and view.events == hints.events
    assert em.stochastic(model, 2).columns == ["I"]
    with pytest.warns(em.FitWarning, match="upper bound, 0.48"), pytest.warns(match="too quick"):
        em.fit(em.simulate(model)["I"], model=model, quantity="I", starts=1)


@pytest.mark.parametrize(
    ("controls", "message"),
    [(["kapa"], "Did you mean 'kappa'"), ({"r0": (3, 1, 0.1)}, "r0"), (["start"], "cannot have")],
)
def test_bad_controls_are_named(controls, message):
    with pytest.raises(em.ParameterError, match=message):
        Explorer("nber/us", controls)


def test_a_version_1_link_opens_in_a_notebook():
    sandbox = Sandbox("https://example.org/sandbox.html" + LINK_V1)
    assert sandbox.parameters == LINK_V1_MEANS
    assert Sandbox(sandbox.link).parameters == LINK_V1_MEANS


@pytest.mark.parametrize("link", DAMAGED_LINKS)
def test_a_damaged_link_is_refused_in_a_notebook(link):
    with pytest.raises(em.ParameterError):
        Sandbox(link)


def test_an_explorer_keeps_the_equations_that_it_was_made_with():
    gamma = 0.2

    def rates(t, x, p):
        return {"S": -p.beta * x.S * x.I, "I": p.beta * x.S * x.I - gamma * x.I}

    model = em.Model(rates, {"S": 0.999, "I": 0.001}, {"beta": 0.5}, 100)
    explorer = Explorer(model, ["beta"], versus={"beta": 0.3})
    exported = page.payload(explorer._view)
    gamma = 0.4  # as a later cell might
    assert page.payload(explorer._view) == exported
