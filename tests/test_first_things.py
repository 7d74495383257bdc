"""What a newcomer types first, on Atkeson's model and on one of their own."""

import subprocess
import sys
import warnings
from datetime import date, timedelta
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import epimodel as em
from epimodel import data
from epimodel.charts import plot


def rates(t, x, p):
    infected = p.beta * (1 - p.cut * (t > p.lockdown)) * x.S * x.I
    return {"S": -infected, "I": infected - p.gamma * x.I}


MINE = em.Model(
    rates,
    {"S": 1, "I": 1e-3},
    {"beta": 0.5, "gamma": 0.2, "cut": 0.1, "lockdown": 400, "spare": 1},
    100,
    labels={"I": "Infectious"},
    units={"I": "share", "S": "share"},
)
AGES = em.Model(lambda t, x, p: {"I": -x.I}, {"I": [1, 2]}, labels={"I": ["Young", "Old"]})
US, OWN = em.simulate("nber/us"), em.simulate(MINE)


def words(figure, tmp_path):
    """Every text that is drawn."""
    figure.save(tmp_path / "figure.svg")
    drawn = ElementTree.parse(tmp_path / "figure.svg").iter("{http://www.w3.org/2000/svg}text")
    return {"".join(text.itertext()) for text in drawn}


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: US.plot(), {"Deaths per day"}),
        (lambda: plot(US["susceptible"]), {"Susceptible people"}),
        (lambda: plot(pd.Series([1, 2], name="Tests")), {"Tests"}),
        (lambda: plot(OWN["I"]), {"Infectious (share)"}),
        (lambda: OWN.plot(), {"Share", "S", "Infectious"}),
        (lambda: US.plot(["exposed", "immune"]), {"People", "Exposed people", "Immune people"}),
        (lambda: plot([US["exposed"], US.activity]), {"Exposed people", "Activity (normal = 1)"}),
        (lambda: plot(US, em.simulate("nber/us", kappa=0)), {"kappa = 250,000", "kappa = 0"}),
        (lambda: plot([US, em.simulate("2023/baseline")]), {"nber/us", "2023/baseline"}),
        (lambda: plot([OWN, em.simulate(MINE, beta=1)], "I"), {"beta = 0.5", "beta = 1"}),
        (lambda: plot(OWN, OWN, "I"), {"Run 1", "Run 2", "Infectious (share)"}),
        (lambda: em.ensemble(MINE, {"beta": [0.4, 0.6]}).plot(), {"Infectious (share)"}),
        (lambda: em.ensemble("nber/us", {"r0": [2, 3]}, days=90).plot(), {"Deaths per day"}),
        (lambda: em.ensemble(MINE, {"beta": [0.4, 0.6]}).plot("I"), {"beta = 0.4", "beta = 0.6"}),
        (
            lambda: em.ensemble(MINE, {"beta": [0.4] * 9}).plot("I"),
            {"Median of 9 runs, and middle 90%"},
        ),
        (lambda: US.plot(y="cumulative_deaths"), {"Cumulative deaths"}),
        (lambda: em.simulate(AGES).plot(), {"Young", "Old"}),
        (lambda: em.fit(OWN["I"], ["beta"], model=MINE, quantity="I").plot(), {"Fitted"}),
    ],
)
def test_a_figure_names_what_it_draws(make, expected, tmp_path):
    assert expected <= words(make(), tmp_path)


def test_a_series_with_no_name_is_not_called_deaths(tmp_path):
    assert "Deaths per day" not in words(plot(pd.Series([1, 2])), tmp_path)


def test_a_file_of_deaths_draws_itself(tmp_path):
    data.deaths("Ohio")[["daily_deaths"]].to_csv(tmp_path / "ohio.csv")
    series = data.read(tmp_path / "ohio.csv")
    assert "Deaths per day" in words(series.plot(), tmp_path) and "daily_deaths" in series


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: plot({"a": US["exposed"], "b": OWN["I"]}), "Some of these have dates"),
        (lambda: US.plot(events={"Lockdown": 48}), "Lockdown is at 48, but this axis needs a date"),
        (lambda: US.plot(events=["2020-03-20"]), "write {'A label'"),
        (lambda: US.plot(logy=True), "use log=True"),
        (lambda: plot([OWN, OWN], y="Share"), "2 panels alike"),
        (lambda: OWN.plot(data=pd.Series([1, 2])), "Which panel"),
        (lambda: US.plot().savefig("a.png"), "save"),
        (lambda: plot(MINE), "until it is solved"),
    ],
)
def test_what_would_mislead_is_refused(call, advice):
    with pytest.raises((ValueError, TypeError, AttributeError), match=advice):
        call()


def test_observations_go_on_their_own_panel():
    figure = US.plot(["daily_deaths", "activity"], data=data.deaths("US"))
    assert ["'name': 'Observed'" in str(p.to_dict()) for p in figure.chart.concat] == [True, False]


def test_saving_a_figure(tmp_path):
    figure = US.plot(caption="Deaths <script> & all")
    for suffix in ("png", "PDF", "html"):
        figure.save(tmp_path / f"a.{suffix}")
    assert Image.open(tmp_path / "a.png").width > 1920
    assert (tmp_path / "a.PDF").read_bytes().startswith(b"%PDF")
    assert "Deaths &lt;script&gt; &amp; all" in (tmp_path / "a.html").read_text("utf-8")
    assert "Deaths <script> & all" in words(figure, tmp_path)
    for path, cause in (("a.jpg", "end its name in .png"), ("no/a.png", "No such file")):
        with pytest.raises(em.ParameterError, match=cause):
            figure.save(tmp_path / path)


@pytest.mark.parametrize(("run", "column"), [(US, "daily_deaths"), (OWN, "I")])
def test_a_run_behaves_like_a_table(run, column, tmp_path):
    assert column in run and "other" not in run and 3 not in run
    run.to_csv(tmp_path / "run.csv")
    back = pd.read_csv(tmp_path / "run.csv", index_col=0)
    assert np.allclose(back, run.frame, rtol=1e-9) and back.index.name == run.frame.index.name
    assert len(run.frame.plot().lines) == len(back.columns)


def test_a_columns_name_is_no_formula(tmp_path):
    model = em.Model(lambda t, x, p: {"I": 0}, {"I": 1}, report=lambda t, x, p: {"=1+1": x.I})
    em.simulate(model).to_csv(tmp_path / "run.csv")
    assert (tmp_path / "run.csv").read_text().startswith("day,I,'=1+1\n")


@pytest.mark.parametrize(
    ("model", "given", "advice"),
    [
        ("nber/us", {"gamma": 0.2}, "write recovery_rate=0.2"),
        ("nber/us", {"beta": 1.0}, "r0 = beta / recovery_rate.*write r0=2.5"),
        ("nber/us", {"beta": 1, "recovery_rate": 0.2}, "write r0=5"),
        ("nber/us", {"beta": 0.5, "gamma": 0.2}, "write r0=2.5"),
        ("nber/us", {"N": 5e6}, "write population=5000000"),
        ("nber/us", {"infectious_days": 4}, "write recovery_rate=0.25"),
        (MINE, {"recovery_rate": 0.1}, "write gamma=0.1"),
        (MINE, {"R0": 3}, "write beta=0.6"),
        (MINE, {"N": 3}, "Choose from: beta"),
    ],
)
def test_a_textbooks_name_gets_ours(model, given, advice):
    with pytest.raises(em.ParameterError, match=advice):
        em.simulate(model, **given)


def test_the_constructor_and_ensembles_know_those_names_too():
    with pytest.raises(em.ParameterError, match="write r0=2.5"):
        em.Parameters(beta=1)
    with pytest.raises(em.ParameterError, match="called 'recovery_rate'"):
        em.ensemble("nber/us", {"gamma": [0.1, 0.2]})


def test_help_lists_every_parameter_with_its_unit():
    for key in US.parameters.values():
        assert f"`{key}` ({US.parameters.quantity(key).unit}" in em.simulate.__doc__


TAB = """
from IPython import InteractiveShell
from IPython.core.completer import provisionalcompleter
shell = InteractiveShell.instance()
shell.run_cell('''from epimodel import Model, simulate
mine = Model(lambda t, x, p: {"Ill": -p.caution * x.Ill}, {"Ill": 1}, {"caution": 1})
run, own = simulate("nber/us"), simulate(mine)''')
for line, wanted in {
    'simulate("2023/baseline", r0=max(1, 2), omicron_ar': "omicron_arrival=",
    "simulate(mine, cau": "caution=", "mine.replace(cau": "caution=", "mine.cau": "caution",
    'run["daily': "daily_deaths", 'own["I': "Ill",
}.items():
    with provisionalcompleter():
        found = [c.text.lstrip(".") for c in shell.Completer.completions(line, len(line))]
    assert any(text.endswith(wanted) for text in found), (line, found)
"""


@pytest.mark.slow
def test_tab_completes_parameters_and_columns(tmp_path):
    subprocess.run([sys.executable, "-c", TAB], check=True, cwd=tmp_path)


@pytest.mark.parametrize(
    ("call", "why"),
    [
        (lambda: em.simulate(em.Parameters(start="2026-01-01"), mitigation=2), "its window, May"),
        (lambda: em.simulate(em.Parameters(start="2026-01-01", mitigation=2)), "from Jan 1, 2026"),
        (lambda: em.scenario("nber/us", days=90, vaccination_rate=0.01), "Jan 1, 2021, is outs"),
        (lambda: em.simulate("nber/us", mitigation={"2031-01-01": 1}), "its first date"),
        (lambda: em.ensemble("nber/us", {"response_exponent": [1, 3]}), "'exponential'"),
        (lambda: em.simulate(MINE, spare=2), r"never use p\.spare"),
        (lambda: em.simulate(MINE, cut=0.9), "switched off"),
        (lambda: em.simulate(MINE, beta={101: 1}), "day 101, is outside the run's 100 days"),
    ],
)
def test_a_setting_with_no_effect_warns(call, why):
    with pytest.warns(em.SettingWarning, match=why) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_other_settings_do_not():
    em.simulate(MINE, cut=0.9, lockdown=20)
    em.simulate("bpea/vaccine", days=90)
    em.simulate("nber/us", mitigation=0, mitigation_start="2020-03-01")  # one end of a sweep
    em.ensemble("bpea/vaccine", {"vaccination_start": ["2020-03-01", "2021-06-01"]}, days=90)


@pytest.mark.slow
@pytest.mark.parametrize(
    "base",
    [
        em.Parameters(days=200),
        em.scenario("nber/us").replace(days=200),
        em.sird("bpea/mitigation-vaccine"),
        em.scenario("2023/no-behavior"),
        em.scenario("2023/baseline").replace(days=500),
        MINE,
    ],
)
def test_the_warning_is_raised_just_when_the_run_is_unchanged(base):
    before = em.simulate(base).frame
    for key, value in base.values().items():
        if key in ("days", "start", "lockdown"):
            continue
        other = value + timedelta(9) if isinstance(value, date) else (value or 0.002) / 2
        with warnings.catch_warnings(record=True, action="always") as caught:
            after = em.simulate(base, **{key: other}).frame
        assert bool(caught) == after.equals(before), key


SCRIPT = """
import multiprocessing
import epimodel as em
multiprocessing.set_start_method("spawn")
print("once")
own = em.scenario("nber/us", response=lambda alarm: 1 / (1 + alarm))
fits = em.fit_many(["Ohio", "Utah"], scenario=own, free=["kappa"], starts=1, progress=False)
print(*fits, fits["Ohio"].parameters.response(1))
"""


@pytest.mark.slow
def test_fit_many_in_a_script_with_no_guard_and_a_lambda(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stdout == "once\nOhio Utah 0.5\n"
    assert done.stderr.count("Warning:") == done.stderr.count("2 of 2 fits have warnings") == 1
