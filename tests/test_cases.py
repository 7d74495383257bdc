"""Cases, in the reader and in the forecast."""

import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel import cli, data
from epimodel.covid.kalman_cases import CaseConstants

DAYS = pd.date_range("2021-03-07", "2021-09-25", name="date")  # Sunday to Saturday
DEATHS = pd.Series(100.0, DAYS)
WEEKS_LEFT = (DAYS[-1] - DAYS).days.to_numpy() / 7


def surge(weeks, growth=0.3):
    """Cases that were steady until some weeks before the end."""
    return pd.Series(1e4 * np.exp(growth * np.maximum(weeks - WEEKS_LEFT, 0)), DAYS).round()


def ahead(cases, deaths=DEATHS, **options):
    return em.forecast(deaths, 3e7, hemisphere="tropics", cases=cases, **options)


def last(cases, **options):
    return ahead(cases, **options).quantiles[0.5].iloc[-1]


def test_deaths_follow_cases_some_weeks_later():
    falling, steady, rising = (ahead(surge(3, g)).quantiles[0.5] for g in (-0.3, 0, 0.3))
    assert (falling < steady).all() and (rising / steady).is_monotonic_increasing
    assert rising.iloc[0] < 1.2 * steady.iloc[0] and rising.iloc[-1] > 1.5 * steady.iloc[-1]


def test_cases_that_stop_predicting_lose_weight():
    waves = pd.Series(1e4 * np.exp(1.5 * np.sin(WEEKS_LEFT / 3)), DAYS).round()
    following = (waves.shift(28).bfill() / 100).round()
    weights = [ahead(waves, deaths).notes[-1] for deaths in (following, DEATHS)]
    high, low = (int(note.partition("%")[0].split()[-1]) for note in weights)
    assert low < 100 * CaseConstants.weight < high and low < high / 2


def test_the_size_and_form_of_the_cases_do_not_matter():
    cases = surge(3)
    forms = [3 * cases, cases.resample("W-SAT").sum(), cases["2021-06-01":], cases[::-1]]
    assert [last(each) for each in forms] == pytest.approx([last(cases)] * 4, rel=0.01)


def test_no_later_case_is_seen():
    end = "2021-08-28"
    assert ahead(surge(4, 1), end=end).quantiles.equals(ahead(surge(0), end=end).quantiles)
    assert ahead(surge(4, 1), DEATHS[:end]).quantiles.equals(ahead(surge(0), end=end).quantiles)


@pytest.mark.parametrize(
    "cases", [surge(3)[-21:], surge(3)[:-21], 0 * DEATHS, surge(3).shift(900, "D")]
)
def test_too_few_cases_are_not_used(cases):
    with pytest.warns(em.FitWarning, match="cases were not used"):
        assert last(cases) == last(None)


def test_a_running_total_and_a_swap_are_caught():
    with pytest.warns(em.FitWarning, match="These cases never fall"):
        ahead(surge(3).cumsum())
    with pytest.raises(em.ParameterError, match="no more cases than deaths"):
        ahead(DEATHS, surge(3))


@pytest.fixture
def both(tmp_path):
    table = pd.DataFrame({"new cases": surge(3), "new deaths": DEATHS})
    table.to_csv(tmp_path / "both.csv")
    table[["new cases"]].to_csv(tmp_path / "cases.csv")
    return tmp_path / "both.csv"


def test_what_is_read_as_cases_is_not_called_deaths(both, capsys):
    cases = data.read(both, what="cases")
    assert list(cases.frame) == ["daily_cases", "cumulative_cases", "smoothed_cases"]
    assert cases["daily_cases"].equals(surge(3)) and not isinstance(cases, data.DeathSeries)
    shown = repr(cases) + repr(cases.as_of("2021-08-01")) + cases.plot().chart.to_json()
    assert "death" not in shown.lower() and last(cases) == last(surge(3))
    for call in (em.forecast, em.fit, lambda s: ahead(data.read(both), s)):
        with pytest.raises(em.ParameterError, match="it was read as cases"):
            call(cases)
    with pytest.raises(em.ParameterError, match="it was read as deaths"):
        ahead(data.read(both))
    assert cli.main(["read", str(both), "--what", "cases"]) == 0
    assert capsys.readouterr().out.startswith("date,daily_cases,cumulative_cases\n")


def test_other_counts_and_their_errors(both):
    with pytest.raises(
        data.ReadError, match="No column is named for admissions: 'new cases', 'new deaths'"
    ):
        data.read(both, what="admissions")
    with pytest.raises(data.ReadError, match="--what cases"):
        data.read(both.with_name("cases.csv"))
    assert "does not count" not in repr(data.read(both, column="new cases", what="boys in bed"))
    assert "does not count cases" in repr(data.read(both, column="new deaths", what="cases"))


@pytest.mark.parametrize("more", [[], ["cases.csv"]])
def test_the_command_takes_cases(both, more, capsys):
    files = [str(both.with_name(name)) for name in more]
    options = ["--population", "3e7", "--hemisphere", "tropics", "--cases", *files]
    assert cli.main(["forecast", str(both), *options]) == 0
    assert f"{last(surge(3)):,.0f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "region", "total"),
    [
        ("data/nyt_us-states.csv", "Wyoming", 185_800),
        ("data/nyt_us.csv", None, 103_910_034),
        ("data/ecdc_daily_2020-12-14.csv", "Australia", 28_031),
        ("cases/reader/ukhsa_cases_not_deaths.csv", None, 2159),
    ],
)
def test_publishers_cases(shared, name, region, total):
    found = data.read(shared.parent / name, region, what="cases")
    assert "case" in found.reading.lower() and "death" not in repr(found).lower()
    assert found["cumulative_cases"].iloc[-1] == total
