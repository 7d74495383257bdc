from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel.charts import Explorer
from epimodel.running import ensembles

from .zoo import AGES, MINE, reference, worst

LOCKDOWN = {"2020-03-20": 0.9, "2020-05-15": 0}
TWICE = MINE.replace(beta={30: 0.2, 60.5: 0.5, 100: 3, 101: 0.5})


def deaths(*args, **changes):
    return em.simulate(*args, **changes)["daily_deaths"].to_numpy()


def test_a_schedule_is_the_window_that_it_spells_out():
    window = {"mitigation": 0.9, "mitigation_start": "2020-03-20", "mitigation_end": "2020-05-15"}
    assert deaths("nber/us", mitigation=LOCKDOWN) == pytest.approx(deaths("nber/us", **window))
    early = deaths("2023/baseline", vaccination_rate={"2020-07-05": 0.004})
    assert early == pytest.approx(deaths("2023/early-vaccine"))


def test_before_the_first_date_the_scenario_is_unchanged():
    stopped = deaths("bpea/mitigation", mitigation={"2020-09-01": 0})
    assert stopped == pytest.approx(deaths("bpea/mitigation", mitigation_end="2020-09-01"))
    later = em.scenario("nber/us", mitigation=LOCKDOWN).replace(mitigation={"2020-04-10": 0.3})
    assert later == em.scenario("nber/us", mitigation={"2020-03-20": 0.9, "2020-04-10": 0.3})


def test_a_number_replaces_a_schedule():
    assert em.scenario("nber/us", mitigation=LOCKDOWN).replace(mitigation=0) == em.scenario(
        "nber/us"
    )


def test_one_day_of_vaccination_is_not_skipped():
    quiet = em.Parameters(initial_exposed=0, vaccination_rate={"2021-06-01": 0.5, "2021-06-02": 0})
    assert em.simulate(quiet)["immune"].iloc[-1] == pytest.approx(330e6 * (1 - np.exp(-0.5)))


def test_a_daily_series():
    days = pd.date_range("2020-12-14", periods=200)
    doses = pd.Series(np.random.default_rng(0).uniform(0, 0.01, 200), days)
    run = em.simulate(em.Parameters(initial_exposed=0), vaccination_rate=doses[::-1])
    left = run["susceptible"].shift(-1)[days] / 330e6
    assert left.to_numpy() == pytest.approx(np.exp(-doses.cumsum()))


def test_a_model_of_ones_own():
    def beta(t):
        return {"beta": 0.2 if 30 <= t < 60.5 else 3 if 100 <= t < 101 else 0.5}

    truth = reference(MINE, [30, 60.5, 100, 101], beta)
    assert worst(em.simulate(TWICE).frame, truth) < 1e-5
    runs = em.ensemble(TWICE, {"gamma": np.linspace(0.2, 0.3, 200)})
    assert worst(np.transpose([runs[name][0] for name in "SIR"]), truth) < 1e-3


def test_a_report_and_an_array_follow_their_schedules():
    model = em.Model(
        AGES.rates, AGES.initial, AGES.parameters, 5, report=lambda t, x, p: {"f": p.fatality[2]}
    ).replace(fatality={2: [0, 0, 0.5], 5: [0, 0, 1]})
    expected = [0.05, 0.05, 0.5, 0.5, 0.5, 1]
    assert em.simulate(model)["f"].tolist() == expected
    assert em.ensemble(model, {"beta": [0.05] * 99})["f"][98].tolist() == expected


def test_members_may_differ_in_a_step_or_in_the_whole_schedule(monkeypatch):
    base = em.scenario("nber/us", mitigation=LOCKDOWN, days=300)
    wholes = [{"2020-03-20": 0.5, "2020-05-15": 0}, LOCKDOWN, {"2020-03-01": 1}, 0.0]
    runs = em.ensemble(base, {"mitigation": wholes})
    singles = [em.simulate(base, mitigation=each).total_deaths for each in wholes]
    assert runs.total_deaths.tolist() == pytest.approx(singles, rel=1e-4)
    monkeypatch.setattr(ensembles, "single", None)
    runs = em.ensemble(base, {"mitigation[2020-03-20]": np.linspace(0.5, 0.9, 200)})
    assert runs.total_deaths[[0, 199]].tolist() == pytest.approx(singles[:2], rel=1e-4)
    with pytest.raises(em.ParameterError, match=r"follows a schedule.*mitigation\[before\]"):
        em.ensemble(base, {"mitigation": [0.1, 0.2]})


def test_fit_finds_a_step():
    truth = em.simulate("nber/us", mitigation={"2020-03-20": 0.6, "2020-05-15": 0})
    base = em.scenario("nber/us", mitigation=LOCKDOWN)
    found = em.fit(truth, ["mitigation[2020-03-20]"], scenario=base, starts=1)
    assert found.estimates["estimate"].iloc[0] == pytest.approx(0.6, abs=0.01)
    truth = em.simulate(TWICE, **{"beta[before]": 0.45, "beta[30]": 0.25})["I"]
    found = em.fit(truth, ["beta", "beta[30]"], model=TWICE, quantity="I", starts=1)
    assert found.estimates["estimate"].tolist() == pytest.approx([0.45, 0.25], rel=1e-3)


def test_sliders_keep_the_schedule():
    explorer = Explorer(TWICE, {"beta": (0.3, 1, 0.1), "beta[30]": (0.1, 1, 0.1)})
    sliders = explorer._view.controls
    assert [each.label for each in sliders] == ["beta, before day 30", "beta, from day 30"]
    explorer._live.settings = {each.key: each.stops[0] for each in sliders}
    assert explorer.parameters == MINE.replace(beta=0.3).replace(
        beta={30: 0.1, 60.5: 0.5, 100: 3, 101: 0.5}
    )


def test_saved_files(tmp_path):
    path, dated = tmp_path / "p.toml", AGES.replace(start="2022-01-01")
    doses = pd.Series([0.001, 0.002], pd.to_datetime(["2021-01-01", "2021-01-02"]))
    for model, equations in [
        (em.scenario("2023/baseline", mitigation=LOCKDOWN, vaccination_rate=doses), None),
        (TWICE.replace(initial={"I": 1e-9}, days=20), MINE),
        (dated.replace(fatality={date(2022, 2, 2): [0, 0, 1]}), AGES),
    ]:
        em.save(model, path)
        assert em.load(path, equations) == model
    with pytest.raises(em.ParameterError, match=r"load\(path, mine\)"):
        em.load(path)
    em.save("nber/us", path)
    assert "version = 1" in path.read_text("utf-8")


def test_version_2_files_open_whole():
    folder = Path(__file__).parent / "formats"
    assert em.load(folder / "parameters-v2.toml") == em.scenario(
        "bpea/vaccine", mitigation=LOCKDOWN
    )
    assert em.load(folder / "own-parameters-v2.toml", MINE) == TWICE


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        ("nber/us", {"mitigation": {}}, "empty"),
        ("nber/us", {"mitigation": {"2020-02-30": 1}}, "'2020-02-30' is not a date"),
        ("nber/us", {"mitigation": {"2020-03-01": -1}}, r"mitigation\[2020-03-01\] = -1"),
        ("nber/us", {"mitigation": {"2020-03-01": np.nan}}, r"\[2020-03-01\] = nan"),
        ("nber/us", {"mitigation": {"2020-03-01": [1, 2]}}, "uneven"),
        ("nber/us", {"mitigation": {"2020-03-01": 1, date(2020, 3, 1): 2}}, "two values"),
        ("nber/us", {"mitigation": {30: 1}}, "write a date"),
        ("nber/us", {"mitigation": pd.Series([1, 2])}, "no dates"),
        ("nber/us", {"r0": {"2020-03-01": 1}}, "only mitigation and vaccination_rate"),
        ("nber/us", {"alpha_transmissibility": {"2020-03-01": 1}}, "cannot follow"),
        (MINE, {"beta": pd.Series([0.1, 0.4])}, r"list\(series\)"),
        (MINE, {"beta": {20200320: 1}}, "20200320 is out of range"),
        (MINE, {"beta": {"2020-03-01": 1}}, "no calendar"),
        (TWICE, {"beta[31]": 1}, r"Did you mean 'beta\[30\]'"),
    ],
)
def test_bad_schedules(model, changes, message):
    with pytest.raises(em.ParameterError, match=message):
        em.simulate(model, **changes)


def test_a_schedule_in_the_definition_begins_on_day_0():
    values = MINE.parameters | {"beta": {0: 0.5, 30: 0.2}}
    model = em.Model(MINE.rates, MINE.initial, values, 300)
    assert em.simulate(model).frame.equals(em.simulate(MINE, beta={30: 0.2}).frame)
    assert Explorer(model, ["beta"])._view.controls[0].key == "beta[0]"
    with pytest.raises(em.ParameterError, match="no value before day 30"):
        em.Model(MINE.rates, MINE.initial, values | {"beta": {30: 0.2}})


FATALITY = [1e-4, 2e-3, 0.05]


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([0, 20, 65], name="age"),
        pd.Index([0, 20, 65]),
        pd.Index(["0", "20", "65"]),
        pd.Index(["young", "adult", "old"]),
        pd.IntervalIndex.from_breaks([0, 20, 65, 100]),
    ],
)
def test_a_series_by_group_is_not_taken_for_a_schedule(index):
    series = pd.Series(FATALITY, index)
    values = AGES.parameters | {"fatality": series}
    for mistake in (
        lambda: em.Model(AGES.rates, AGES.initial, values),
        lambda: em.Model(AGES.rates, lambda p: AGES.initial, values),
        lambda: em.simulate(AGES, fatality=series),
    ):
        with pytest.raises(em.ParameterError, match=r"fatality has no dates.*list\(series\)"):
            mistake()
    assert AGES.replace(fatality=list(series)) == AGES


@pytest.mark.parametrize("name", ["week", "month", "year", "age"])
def test_an_index_in_other_units_is_not_taken_for_days(name):
    with pytest.raises(em.ParameterError, match=f"its index is {name}: 0, 3"):
        em.simulate(MINE, beta=pd.Series([0.5, 0.1], pd.Index([0, 3], name=name)))


@pytest.mark.parametrize("name", [None, "day", "Days", "t"])
def test_an_index_that_can_only_be_days(name):
    series = pd.Series([0.5, 0.1], pd.Index([0, 30], name=name))
    assert MINE.replace(beta=series) == MINE.replace(beta={0: 0.5, 30: 0.1})
    made = em.Model(MINE.rates, MINE.initial, MINE.parameters | {"beta": series}, 300)
    assert made == MINE.replace(beta=series)
