import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest

import epimodel as em
from epimodel import cli, data
from epimodel.fitting import estimation
from tools.results import precompute, sets

QUICK = {"free": ["r0", "kappa"], "starts": 1}


def test_the_default_fit_beats_the_papers_values(capsys):
    observed = data.deaths("US")["smoothed_deaths"]["2020-02-15":"2021-02-14"]

    def rmse(run):
        return ((run["daily_deaths"] - observed) ** 2).mean() ** 0.5

    assert round(rmse(em.simulate("nber/us"))) == 260
    assert cli.main(["fit", "--region", "US", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["rmse"] <= 140 and report["converged"] and report["warnings"] == []
    assert rmse(em.simulate("nber/us", **report["parameters"])) == pytest.approx(report["rmse"])


def test_known_parameters_are_recovered_from_a_synthetic_file(tmp_path, capsys):
    truth = em.simulate("nber/us", r0=2.4, kappa=150_000, population=5e6, initial_exposed=0.5)
    truth.frame[["daily_deaths"]].to_csv(tmp_path / "a.csv")
    command = ["fit", str(tmp_path / "a.csv"), "--population", "5e6", "--free", "r0,kappa"]
    assert cli.main([*command, "--end", "2020-12-31", "--save", str(tmp_path / "p.toml")]) == 0
    assert "to Dec 28, 2020" in capsys.readouterr().out
    found = em.load(tmp_path / "p.toml")
    assert [found.r0, found.kappa] == pytest.approx([2.4, 150_000], rel=0.01)


def test_a_date_that_switches_at_midnight_can_be_fitted():
    truth = em.simulate("bpea/vaccine", vaccination_start="2020-10-07")
    free = {"vaccination_start": ("2020-08-01", "2021-01-15")}
    found = em.fit(truth, free, scenario="bpea/vaccine", starts=2)
    assert abs(found.parameters.vaccination_start - date(2020, 10, 7)).days <= 1


def test_an_outbreak_in_another_year():
    truth = em.simulate("nber/us", variants=[], days=400)["daily_deaths"].round()
    found = em.fit(truth.shift(800, freq="D"), population=330e6, starts=1)
    assert found.parameters.start.year == 2022 and found.rmse < 0.02 * truth.mean()


def test_a_seed_repeats_its_result():
    first, again = (em.fit("Ohio", ["r0", "kappa"], starts=3, seed=5) for _ in range(2))
    assert first.start_errors == again.start_errors and len(first.start_errors) == 3
    assert first.parameters.population == data.population("Ohio")


def test_warnings(monkeypatch):
    with pytest.warns(em.FitWarning, match="kappa is at its lower bound"):
        em.fit("US", {"kappa": (5e5, 1e6)}, starts=1)
    with pytest.warns(em.FitWarning, match="too little data"):
        em.fit("US", start="2020-04-01", end="2020-04-20", **QUICK)
    with pytest.warns(em.FitWarning, match="No population"):
        em.fit(data.deaths("US"), **QUICK)
    monkeypatch.setattr(estimation, "MAX_STEPS", 1)
    with pytest.warns(em.FitWarning, match="did not converge"):
        assert not em.fit("US", **QUICK).converged


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ("Ohoi", {}, "Did you mean 'Ohio'"),
        ([1, 2, 3], {}, "Cannot fit this list"),
        ("US", {"free": ["kapa"]}, "Did you mean 'kappa'"),
        ("US", {"free": ["days"]}, "cannot be fitted"),
        ("US", {"free": {"r0": (3, 2)}}, "lower first"),
        ("US", {"free": {"r0": (-1, 2)}}, "r0 = -1"),
        ("US", {"start": "2020-06-01", "end": "2020-05-01"}, "before start"),
        ("US", {"start": "2020-06-01", "end": "2020-06-04"}, "cannot determine 8"),
        ("US", {"start": "2024-01-01"}, "no deaths to fit.*2021-05-28"),
        ("US", {"population": 330}, "less than the"),
        ("US", {"population": -5}, "population = -5"),
        ("US", {"starts": 0}, "starts = 0"),
        (pd.Series(0, pd.date_range("2020-03-01", periods=99)), {}, "no deaths"),
    ],
)
def test_bad_input(series, options, message):
    with pytest.raises(ValueError, match=message):
        em.fit(series, **options)


def test_forecasts_do_not_see_the_future():
    deaths = data.deaths("US")["daily_deaths"]
    altered = deaths.where(deaths.index <= "2020-07-31", 9999)
    real, other = (
        em.forecasts(d, "2020-07-31", 20, population=3e8, **QUICK) for d in (deaths, altered)
    )
    assert list(real) == ["Observed", "Fitted", "Paper", "Plain SEIR", "No change"]
    assert real.drop(columns="Observed").equals(other.drop(columns="Observed"))
    assert real["No change"].iloc[0] == deaths["2020-07-25":"2020-07-31"].mean()


def test_one_bad_series_does_not_lose_the_rest(capsys):
    with ThreadPoolExecutor(1) as pool, pytest.warns(em.FitWarning, match="Atlantis was left out"):
        fits = em.fit_many(["Ohio", "Atlantis", "Iowa"], executor=pool, **QUICK)
    assert list(fits) == ["Ohio", "Iowa"] and "3/3" in capsys.readouterr().err


@pytest.mark.slow
def test_processes_and_a_local_dask_cluster_agree(unavailable):
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        unavailable("Dask is not installed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        spread = em.fit_many(["Ohio", "Iowa"], executor=client.get_executor(), **QUICK)
    local = em.fit_many(["Ohio", "Iowa"], **QUICK)
    assert [fit.rmse for fit in spread.values()] == pytest.approx([f.rmse for f in local.values()])


def test_stored_results_are_fresh():
    assert precompute.stale() == [], "run `make results`"


def test_a_change_to_the_code_makes_results_stale(monkeypatch):
    monkeypatch.setitem(precompute.SOURCES, "ranges", precompute.Source("sets", "running/run", ""))
    assert "ranges" in precompute.stale()


def test_stored_sets_still_fit():
    some = data.precomputed("plausible").drop(columns="chain")[::20]
    errors = sets.monthly_error(em.ensemble("2023/baseline", some))
    assert errors.max() < 1.001 * sets.paper_error()  # the file keeps six digits
