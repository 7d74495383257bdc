"""The teaching pieces under a kernel, and the shape that every chapter keeps."""

import re
from itertools import pairwise
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import epimodel as em
from epimodel.lessons import Flows, Predict, compare, who_is_saved
from epimodel.lessons.rounds import HOUSEHOLDS, activity_of, rounds, score

from .test_charts import HOSTILE
from .zoo import MINE

CHAPTERS = {
    path.stem: nbformat.read(path, 4).cells
    for path in sorted(Path(__file__).parents[1].glob("chapters/[0-9]*.ipynb"))
}


def test_the_readers_function_grows_only_by_its_marked_lines():
    tagged = [
        [cell.source for cell in cells if "rates" in cell.metadata.get("tags", [])]
        for cells in list(CHAPTERS.values())[:10]
    ]
    # Chapter 1 writes its function a second time, as flows.
    tagged[0] = [cell.source for cell in CHAPTERS["01-sir"] if "    return net(\n" in cell.source][
        :1
    ]
    for (before,), (after,) in pairwise(tagged):
        known = before.replace("  # new", "").splitlines()
        for line in after.splitlines():
            assert line.endswith("  # new") == (line.removesuffix("  # new") not in known), line


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_asks_before_it_tells(name):
    cells = CHAPTERS[name]
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert "hide-input" in code[0].metadata["tags"]
    asked = [i for i, cell in enumerate(cells) if "Predict. " in str(cell.get("outputs"))]
    assert asked
    for i in asked:
        assert cells[i].metadata["jupyter"]["source_hidden"]
        assert "hide-input" in cells[i].metadata["tags"]  # the code would give the answer away
        assert cells[i + 1].source.startswith('<details class="epi-why">')
    assert "*Change the equations.*" in cells[-1].source
    assert int(name[:2]) > 10 or "The same as the library's run" in str(code)


def test_compare_notices_a_difference(capsys):
    curve = em.simulate(MINE)["I"]
    compare(1.01 * curve, curve)
    assert "Differs from the library's run by up to 1.00%" in capsys.readouterr().out
    with pytest.raises(em.ParameterError, match="same dates"):
        compare(curve, curve[:5])


def test_in_a_notebook_the_result_is_folded():
    days = pd.Series(np.arange(40.0), pd.date_range("2020-01-01", periods=40))
    shown, _, folded = Predict.number(HOSTILE, 4321, HOSTILE)._repr_html_().partition("<details>")
    assert "4,320" in folded and "4,320" not in shown and "<img" not in shown + folded
    shown, _, folded = Predict.curve("?", days, "2020-01-10")._repr_html_().partition("<details>")
    assert "so far" in shown and "in full" in folded
    with pytest.raises(em.ParameterError, match="Exactly one"):
        Predict.choice("?", {"a": True, "b": True})


def test_arrows_that_name_variables_are_drawn_and_checked():
    with pytest.warns(em.SettingWarning, match="arrows at I do not add up"):
        flows = Flows(MINE, {"infected": "S I"}, day=30, population=1e6)
    x = em.simulate(MINE).frame.loc[30]
    infected = 1e6 * 0.5 * np.exp(-50 * x.I) * x.S * x.I
    assert f">{infected / 1000:.3g}k<" in flows._drawing(flows._first)
    first, last = (flows._frame(i)["S to I"]["stroke-width"] for i in (flows._first, -1))
    assert last < 0.7 * first
    with pytest.raises(em.ParameterError, match="Did you mean 'infected'"):
        Flows(MINE, {"infect": "S I"})


def test_both_accounts_of_who_is_saved():
    runs = [
        em.simulate("2023/baseline", kappa=k, vaccination_rate=v)
        for v in (0, 0.004)
        for k in (0, 250_000)
    ]
    said = re.search('aria-label="(.*?)"', who_is_saved(*runs).drawing)[1]
    counts = [int(n.replace(",", "")) for n in re.findall(r"\d[\d,]*", said)]
    assert counts == [550_000, 0, 558_000, 182_000, 0, 550_000, 8000, 732_000]


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_player_who_copies_the_households_gets_their_score(number):
    each = rounds()[number]
    theirs = each.others()[HOUSEHOLDS]
    activity = activity_of(theirs).to_numpy()
    # One setting a day, at the mean of their transmission over it.
    mine = score(each.played(list(np.sqrt((activity[:-1] ** 2 + activity[1:] ** 2) / 2))))
    assert mine == pytest.approx(score(theirs), rel=0.1)


def test_old_news_makes_a_sensible_player_overshoot():
    def worst(each):
        activity = []
        while len(activity) < each.world.days:
            deaths = each.played(activity)["daily_deaths"].iloc[-1] if activity else 0
            activity += [float(np.clip(np.exp(-0.55 * deaths / each.goal), 0.2, 1))] * 3
        return score(each.played(activity))["peak"] / each.goal

    assert worst(rounds()[1]) < 1.5 < 2 < worst(rounds()[2])
