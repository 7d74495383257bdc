"""Explorers under a kernel. Jupyter swallows a callback's errors, so these call them directly."""

import pytest

import epimodel as em
from epimodel.charts import Explorer, Sandbox

from .formats import DAMAGED_LINKS, LINK_V1, LINK_V1_MEANS


def test_a_slider_updates_the_run_the_chart_and_the_readout():
    explorer = Explorer("2023/baseline", ["vaccination_rate", "omicron_arrival"])
    board = explorer._dashboard
    board.sliders["vaccination_rate"].index = 0
    expected = em.simulate("2023/no-vaccine")
    assert explorer.parameters == expected.parameters
    assert max(board.chart.params.curves[0]) == pytest.approx(expected.peak.deaths, rel=1e-4)
    assert "+740,100" in board.text.value
    board.reset.click()
    assert explorer.parameters == em.scenario("2023/baseline")


def test_axes_stay_put_until_asked():
    board = Explorer("nber/us", ["kappa"])._dashboard
    top = board.chart.params.top0
    board.sliders["kappa"].index = 0
    assert board.chart.params.top0 == top
    assert "runs off the chart" in board.text.value
    board.fit.value = True
    assert board.chart.params.top0 >= board.run.peak.deaths


@pytest.mark.slow
def test_both_ends_of_every_sandbox_slider():
    sandbox = Sandbox()
    for key, slider in sandbox._dashboard.sliders.items():
        home = slider.index
        for index in (0, len(slider.options) - 1, home):
            slider.index = index
            now = sandbox.parameters.values() | {"response": sandbox.parameters.response}
            assert (now[key],) == slider.value


def test_settings_that_clash_are_reported():
    dates = ("2020-03-01", "2022-01-01", 1)
    board = Explorer(
        em.scenario("bpea/mitigation", mitigation_start="2020-03-01", mitigation_end="2022-01-01"),
        {"mitigation_start": dates, "mitigation_end": dates},
    )._dashboard
    board.sliders["mitigation_start"].index = 100
    board.sliders["mitigation_end"].index = 0
    assert "out of date" in board.text.value and "is before" in board.text.value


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
