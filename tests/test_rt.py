"""Cori's method. The values are those of the R package EpiEstim 2.2.4."""

import numpy as np
import pandas as pd
import pytest

import epimodel as em

from .outbreaks import BALTIMORE, SERIAL_INTERVAL


@pytest.mark.parametrize(
    ("interval", "day", "values"),
    [
        ({"serial_interval": SERIAL_INTERVAL}, 8, [1.414520, 1.023695, 1.403570, 1.867555]),
        ({"serial_interval": SERIAL_INTERVAL}, 27, [1.267261, 1.115614, 1.265586, 1.428433]),
        ({"serial_interval": SERIAL_INTERVAL}, 47, [0.863509, 0.820216, 0.863316, 0.907901]),
        ({"mean": 2.6, "sd": 1.5}, 8, [1.414461, 1.023653, 1.403512, 1.867477]),
        ({"mean": 2.6, "sd": 1.5}, 47, [0.863791, 0.820483, 0.863597, 0.908196]),
    ],
)
def test_it_equals_epiestim(interval, day, values):
    row = em.rt(BALTIMORE, **interval).loc[day, ["mean", "low", "median", "high"]]
    assert list(row) == pytest.approx(values, abs=1e-6)


def test_there_is_no_estimate_before_one_serial_interval():
    means = em.rt(BALTIMORE, mean=10, sd=3.8)["mean"]
    assert means.first_valid_index() == 11 and means[11] == pytest.approx(3.739265)


def test_every_form_of_the_cases_keeps_its_own_days(tmp_path):
    dated = pd.Series(BALTIMORE, pd.date_range("1918-09-01", periods=47, name="date"), name="cases")
    dated.to_csv(tmp_path / "flu.csv")
    read = em.data.read(tmp_path / "flu.csv", what="cases")
    plain = dated.set_axis(dated.index.date)
    for form in (dated, dated[::-1], dated.to_frame(), dated.to_period(), plain, read):
        table = em.rt(form, SERIAL_INTERVAL)
        assert table["mean"]["1918-09-08"] == pytest.approx(1.414520)
    layers = table.plot().chart.to_dict()["concat"][0]["layer"]
    assert {"area", "rule", "line"} <= {layer["mark"]["type"] for layer in layers}


def test_few_cases_and_running_totals_are_warned_of():
    with pytest.warns(
        em.FitWarning, match="Under 12 cases fall in 3 of the 7 windows, first in that to day 8"
    ):
        em.rt([1] * 10 + [9] * 4, SERIAL_INTERVAL)
    with pytest.warns(em.FitWarning, match="running total"):
        em.rt(np.cumsum(BALTIMORE + [3] * 10), SERIAL_INTERVAL)


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        (BALTIMORE, {}, "in one way"),
        (BALTIMORE, {"mean": 3}, "in one way"),
        (BALTIMORE, {"serial_interval": (2.6, 1.5)}, "give mean= and sd="),
        (BALTIMORE, {"serial_interval": 4}, "not a list of probabilities"),
        (BALTIMORE, {"serial_interval": [0.5, 0.5]}, "put a 0 in front"),
        (BALTIMORE, {"mean": 1, "sd": 1}, "over one day"),
        (BALTIMORE[:7], {"mean": 3, "sd": 1}, "There are 7 days"),
        ([5, 6, -2, *BALTIMORE], {"mean": 3, "sd": 1}, "are -2 on day 3"),
        ([5, None, *BALTIMORE], {"mean": 3, "sd": 1}, "are nan on day 2"),
        (pd.Series(BALTIMORE, range(0, 329, 7)), {"mean": 3, "sd": 1}, "go on by 7 days"),
        (["a", "b"], {"mean": 3, "sd": 1}, "not one series of numbers"),
    ],
)
def test_bad_input(cases, options, message):
    with pytest.raises(em.ParameterError, match=message):
        em.rt(cases, **options)
