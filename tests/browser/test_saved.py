"""Saved explorers: one file, any model, no kernel and no network."""

import numpy as np
import pytest
from scipy import stats

import epimodel as em
from epimodel.charts import Explorer

from .. import zoo
from ..flow_models import AGES, CHOLERA, SIR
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


DRAW = """([changes, runs, seed]) => {
  const payload = epimodel.payloadOf(document.querySelector(".epi-explorer"));
  const draw = epimodel.drawer(payload.problems[""], payload.chance.rules[""]);
  return draw(changes, runs, seed).map(run => Object.values(run).map(column => [...column]));
}"""


def test_named_flows_in_the_browser(saved):
    found = saved(Explorer(AGES, ["contacts[0][0]"], ["infected"])).evaluate(SOLVE, {})
    assert zoo.worst(np.transpose(found), em.simulate(AGES)["infected"].to_numpy()) < 1e-4


def test_the_browsers_random_runs_are_pythons(saved):
    model = SIR.replace(beta={25: 0.1, 32.5: 0.5}, days=120)
    page = saved(Explorer(em.stochastic(model, 5, 1000), ["gamma"], ["R", "infected"]))
    R, infected = 1000 * np.transpose(page.evaluate(DRAW, [{}, 1500, 0]), (1, 2, 0))
    ours = 1000 * em.stochastic(model, 3000, 1000)["R"].to_numpy()
    assert np.allclose(R, R.round()) and infected.min() > -1e-9
    for day in (10, 30, 120):
        assert stats.ks_2samp(R[day].round(), ours[day].round()).pvalue > 0.001
    assert (R[-1] < 50).mean() == pytest.approx((ours[-1] < 50).mean(), abs=0.06)


def test_a_crowd_in_the_browser_follows_the_equations(saved):
    page = saved(Explorer(em.stochastic(CHOLERA.replace(days=60), 2, 1e9), ["beta"], ["W"]))
    found = np.mean(page.evaluate(DRAW, [{"beta": 0.9}, 3, 0]), axis=0)[0]
    assert zoo.worst(found, em.simulate(CHOLERA, beta=0.9, days=60)["W"].to_numpy()) < 0.005


def test_the_button_draws_again_and_a_slider_keeps_the_seed(saved):
    page = saved(Explorer(em.stochastic(SIR, 50, 1000), {"beta": (0.1, 1, 0.1)}, ["I"]))
    paths = page.locator(".epi-chart .role-mark path[stroke-width='1']")
    shapes = "paths => paths.map(path => path.getAttribute('d')).join()"
    page.get_by_text("30 random runs").first.wait_for()
    first = paths.evaluate_all(shapes)
    assert paths.count() == 30

    def drawn(action):
        page.evaluate("""() => { window.drawn = new Promise(done =>
          document.querySelector("figure").addEventListener("epi-drawn", () => done())); }""")
        action()
        page.evaluate("window.drawn")
        return paths.evaluate_all(shapes)

    assert drawn(lambda: page.get_by_label("beta").press("ArrowLeft")) != first
    assert drawn(lambda: page.get_by_label("beta").press("ArrowRight")) == first
    assert drawn(page.get_by_role("button", name="New draws").click) != first
