"""Saved explorers: one file, any model, no kernel and no network."""

import numpy as np
import pytest

import epimodel as em
from epimodel.charts import Explorer

from .. import zoo
from ..test_charts import HOSTILE
from ..test_schedules import LOCKDOWN, TWICE

SOLVE = """(changes) => {
  const payload = epimodel.payloadOf(document.querySelector(".epi-explorer"));
  const table = epimodel.solverOf(payload)({...payload.settings, ...changes});
  return Object.values(table).map(column => [...column]);
}"""


@pytest.fixture
def saved(open_file, tmp_path):
    def save(explorer, **options):
        explorer.save(tmp_path / "page.html", **options)
        return open_file(tmp_path / "page.html")

    return save


@pytest.mark.parametrize("name", zoo.ZOO)
def test_the_browsers_solver(saved, name):
    model = zoo.ZOO[name]
    page = saved(Explorer(model, [next(iter(model.parameters))]))
    assert zoo.worst(np.transpose(page.evaluate(SOLVE, {})), zoo.reference(model)) < 1e-4


def test_a_threshold_that_holds_a_state_in_place(saved):
    page = saved(Explorer(zoo.THERMOSTAT, ["limit"]))
    for limit in (0.013, 0.02, 0.1):
        found = np.transpose(page.evaluate(SOLVE, {"limit": limit}))
        assert zoo.worst(found, zoo.thermostat_by_hand(limit)) < 1e-4


@pytest.mark.parametrize(
    ("model", "key", "show"),
    [
        (TWICE, "beta[100]", "I"),
        (em.scenario("nber/us", mitigation=LOCKDOWN), "mitigation[2020-03-20]", "daily_deaths"),
    ],
)
def test_schedules(saved, model, key, show):
    found = saved(Explorer(model, {key: (0, 4)}, show)).evaluate(SOLVE, {key: 1.5})[0]
    assert zoo.worst(found, em.simulate(model, **{key: 1.5})[show].to_numpy()) < 1e-4


def test_a_slider_moves_the_chart_and_the_axis_makes_room(saved):
    page = saved(Explorer(zoo.MINE, {"caution": (0, 200, 5)}, ["I"]))
    page.get_by_label("caution").press("Home")
    page.get_by_text(f"{em.simulate(zoo.MINE, caution=0)['I'].max():.3g}").wait_for()
    page.locator(".role-axis-label text", has_text="0.2").first.wait_for()
    assert page.locator(".epi-note").inner_text() == ""


@pytest.mark.parametrize(
    "rate",
    [
        lambda x, p: p.a * x.I**2,
        lambda x, p: p.a * x.I,
        lambda x, p: np.sqrt(1 - 2 * p.a),
        lambda x, p: p.a * (0.5 - np.where(x.I > 0, 1, 0)),
    ],
)
def test_a_run_that_fails_says_so(saved, rate):
    model = em.Model(lambda t, x, p: {"I": rate(x, p)}, {"I": 1}, {"a": 0})
    page = saved(Explorer(model, {"a": (0, 1, 1)}))
    page.get_by_label("a", exact=True).press("End")
    page.get_by_text("The chart is out of date. I blows up").wait_for()


def test_text_stays_text(saved):
    text = HOSTILE + "<!--<script>'\\\" {0} ${alert(1)} \u2028"
    names = dict.fromkeys(["S", "I", "beta"], text)
    model = em.Model(
        zoo.cautious, zoo.SIR, zoo.MINE.parameters, labels=names | {"S": text * 2}, units=names
    ).replace(beta={9: 0.4})
    explorer = Explorer(model, ["beta"], [["S", "I"], "R"], reference=text, caption=text)
    page = saved(explorer, title=text)
    assert page.locator("img[src=x]").count() == 0
    assert HOSTILE in page.title()
    for part in ("h1", "figcaption", "label", ".epi-readout", ".epi-chart"):
        assert HOSTILE in page.locator(part).first.text_content()
