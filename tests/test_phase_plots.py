"""`x=` is a label, unless it names a column."""

import re

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel.charts import Figure, Panel, plot

CIRCLE = em.Model(
    lambda t, x, p: {"u": -p.w * x.v, "v": p.w * x.u},
    {"u": 1, "v": 0},
    {"w": 0.1},
    days=60,
    labels={"u": "Across"},
    units={"u": "m"},
    ranges={"u": (-2, 2), "v": (-2, 2)},
)
RUN = em.simulate(CIRCLE)
AGES = em.simulate(
    em.Model(
        lambda t, x, p: {"S": -p.k * x.S, "I": p.k * x.S, "N": 1},
        {"S": [1, 2], "I": [0, 0], "N": 0},
        {"k": [0.1, 0.2]},
        days=9,
    )
)


def drawn(figure):
    """Each line's points, first to last, and the horizontal axis's title."""
    spec = figure.chart.to_dict(validate=True)
    layers = spec["concat"][0]["layer"]
    rows = [layer.data["values"][0] for layer in reversed(figure.chart.concat[0].layer)]
    return [np.array([row["at"], row["y"]]) for row in rows], layers[0]["encoding"]["x"]["title"]


def circle(w):
    return pytest.approx(np.array([np.cos(w * np.arange(61)), np.sin(w * np.arange(61))]), abs=2e-3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: plot(RUN, "v", x="u"),
        lambda: plot(RUN, x="u"),
        lambda: RUN.plot(x="u", y="v"),
        lambda: Figure(Panel(RUN, "v", x="u")),
    ],
)
def test_a_column_takes_the_place_of_time(make):
    assert drawn(make()) == ([circle(0.1)], "Across (m)")


def test_a_path_that_doubles_back_is_drawn_in_the_order_of_time(tmp_path):
    plot(RUN.frame, "v", x="u").save(tmp_path / "a.svg")
    path = max(re.findall(r' d="M([^"]*)"', (tmp_path / "a.svg").read_text()), key=len)
    across = [float(point.split(",")[0]) for point in path.split("L")]
    assert np.argmin(across) == 31 and across[0] == max(across)


def test_several_runs_and_an_ensemble():
    both = [circle(0.1), circle(0.2)]
    assert drawn(plot([RUN, em.simulate(CIRCLE, w=0.2)], "v", x="u"))[0] == both
    assert drawn(plot(em.ensemble(CIRCLE, {"w": [0.1, 0.2]}), "v", x="u"))[0] == both


def test_each_group_is_drawn_against_its_own():
    (young, old), _ = drawn(plot(AGES, "I", x="S"))
    assert young.sum(axis=0) == pytest.approx(1, abs=1e-3)
    assert old.sum(axis=0) == pytest.approx(2, abs=1e-3)


def test_a_dated_run():
    run = em.simulate("nber/us", days=50)
    (points,), title = drawn(plot(run, "infectious", x="susceptible"))
    assert title == "Susceptible people"
    assert points[0] == pytest.approx(run["susceptible"].to_numpy(), rel=1e-6)


def test_anything_else_is_a_label():
    for figure in (plot(RUN, "v", x="Days since"), plot(RUN["v"], x="Days since")):
        (points,), title = drawn(figure)
        assert title == "Days since" and list(points[0]) == list(range(61))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: plot(RUN, "v", x="u", data=RUN["v"]), "not of all"),
        (lambda: plot({"a": RUN["v"], "b": RUN}, "v", x="u"), "not of all"),
        (lambda: plot(RUN, "v", x="u", band=(RUN["v"], RUN["u"])), "A band runs along time"),
        (lambda: plot(RUN, "v", x="u", until="2020-05-01"), "needs a number"),
        (lambda: plot(AGES, "N", x="S"), r"x='S\[0\]'"),
        (lambda: plot(pd.DataFrame({"a": ["p", "q"], "b": [1, 2]}), "b", x="a"), "neither numbers"),
        (lambda: plot(em.ensemble(CIRCLE, {"w": [0.1, 0.2]}, keep=["v"]), x="u"), "was not kept"),
        (lambda: plot(em.ensemble(CIRCLE, {"w": np.linspace(0, 0.1, 101)}), x="u"), "100 or fewer"),
    ],
)
def test_what_cannot_be_a_phase_plot_is_refused(call, advice):
    with pytest.raises(ValueError, match=advice):
        call()
