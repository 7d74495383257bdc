"""The reader's policy, set on the frontier. On a page `frontier.js` runs it, else ipywidgets."""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import Any

import pandas as pd

from ..charts import Figure, Panel
from ..charts.showing import show, still_of
from ..extensions.choice import FORGOTTEN, Economy, Outcome, two_levels
from ..figures import markup
from ..figures.drawing import rounded
from ..figures.figure import image
from ..tracing.javascript import exported

PEOPLE, SHOWN = 330e6, 730
THEIRS = Economy()
LIVES = {"$1 million": 1e6, "$3.9 million": THEIRS.life * THEIRS.consumption, "$10 million": 1e7}
WAITS = {"6 months": 0.5, "18 months": THEIRS.wait, "4 years": 4}
HIGHEST = 1e8  # dollars a life, where the frontier ends
SLACK = 0.004  # the most that the drawn frontier lies below the true one, in shares of its height
SLIDERS = {  # the label, the stops and the unit
    "first": ("Activity at first", range(30, 101), "%"),
    "length": ("For", range(0, 731, 10), " days"),
    "later": ("Activity after that", range(30, 101), "%"),
}
START = {"first": 50, "length": 60, "later": 100}
AXES = {"x": "Lost activity, dollars a person", "y": "Deaths in a country of 330 million"}


@cache
def _planned(wait: float, dollars: float) -> Outcome:
    return THEIRS.replace(wait=wait, life=dollars / THEIRS.consumption).planner()


def _spot(outcome: Outcome) -> tuple[float, float]:
    return outcome.distancing, PEOPLE * outcome.deaths


def _between(wait: float, low: float, high: float) -> list[tuple[float, float]]:
    """The frontier's corners between the plans for two values of a life.

    At either value, no policy costs less than the plan. So none lies below the line of equal cost
    through that plan, and we follow those two lines. A chord would pass above policies that exist.
    """
    (x0, y0), (x1, y1) = _spot(_planned(wait, low)), _spot(_planned(wait, high))
    y = (PEOPLE * (x1 - x0) + high * y1 - low * y0) / (high - low)  # where the two lines cross
    x = x0 + low * (y0 - y) / PEOPLE
    chord = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    if chord - y < SLACK * _spot(_planned(wait, 0))[1]:
        return [(x, y)]
    middle = PEOPLE * (x1 - x0) / (y0 - y1)  # the value at which both plans cost the same
    return [*_between(wait, low, middle), *_between(wait, middle, high)]


@cache
def _frontier(wait: float) -> list[tuple[float, float]]:
    values = [0, *LIVES.values(), HIGHEST]
    corners = [spot for low, high in pairwise(values) for spot in _between(wait, low, high)]
    return [_spot(_planned(wait, 0)), *corners, _spot(_planned(wait, HIGHEST))]


@cache
def _rivals(wait: float, dollars: float) -> dict[str, Outcome]:
    own = THEIRS.replace(wait=wait, life=dollars / THEIRS.consumption).equilibrium()
    return {"Planner": _planned(wait, dollars), "Households": own}


def _figure(wait: float, dollars: float, first: float, length: float, later: float) -> Figure:
    economy = THEIRS.replace(wait=wait, life=dollars / THEIRS.consumption)
    mine = economy.follow(lambda day: (first if day < length else later) / 100)
    every = {"You": mine} | _rivals(wait, dollars)
    costs = ", ".join(f"{name} ${round(each.cost, -1):,.0f}" for name, each in every.items())
    lost, deaths = zip(*_frontier(wait), strict=True)
    right = 1.1 * max(*lost, mine.distancing)
    points = {name: _spot(each) for name, each in every.items()}
    paths = {name: each["activity"][:SHOWN] for name, each in every.items()}
    return Figure(
        Panel(paths, y="Activity", percent=True, top=1, title=f"Cost to each person: {costs}"),
        Panel({"Frontier": pd.Series(deaths, lost)}, points=points, until=right, **AXES),  # type: ignore[arg-type]
        columns=1,
        alt="Activity under a policy, the planner and households, and each one's place beside "
        "the frontier of deaths against lost activity.",
    )


class Frontier:
    """Set a policy in `extensions.Economy`, and see it beside the best that can be done.

    The planner and the households are solved in advance. Your policy is live.
    """

    def __repr__(self) -> str:
        return "Game: set a policy beside the planner's"

    def _payload(self) -> dict[str, Any]:
        model = two_levels(THEIRS, PEOPLE, **START)
        worlds = []
        for wait in WAITS.values():
            rate = THEIRS.replace(wait=wait).impatience
            rivals = [
                {
                    name: {
                        "spot": rounded(_spot(each)),
                        "weeks": rounded(each["activity"][:SHOWN:7]),
                    }
                    for name, each in _rivals(wait, dollars).items()
                }
                for dollars in LIVES.values()
            ]
            numbers = {"impatience": rate, "days": int(FORGOTTEN / rate)}
            frontier = [rounded(spot) for spot in _frontier(wait)]
            worlds.append({"numbers": numbers, "frontier": frontier, "rivals": rivals})
        sliders = [
            {"key": key, "label": label, "stops": list(stops), "home": stops.index(START[key])}
            | {"texts": [f"{stop}{unit}" for stop in stops]}
            for key, (label, stops, unit) in SLIDERS.items()
        ]
        choices = [
            {"key": key, "label": label, "texts": list(named), "stops": [0, 1, 2], "home": 1}
            | {"choice": True}
            for key, label, named in (("life", "A life", LIVES), ("wait", "Mean wait", WAITS))
        ]
        return {
            "problem": exported(model.problem(), ["distancing", "deaths"]),
            "controls": sliders + choices,
            "lives": [dollars / PEOPLE for dollars in LIVES.values()],
            **{"worlds": worlds, "shown": SHOWN, "axes": AXES},
        }

    def _ipython_display_(self) -> None:
        figure = _figure(THEIRS.wait, LIVES["$3.9 million"], **START)
        body = f'<div class="epi-static">{image(figure)}</div>{markup.embedded(self._payload())}'
        fragment = markup.framed("epi-frontier", body)
        show(fragment, repr(self), lambda: still_of(figure, "A lockdown of 60 days."))
