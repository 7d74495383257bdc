"""Be the thermostat. `game.js` runs it, on a page or in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..atkeson.measures import ACTIVITY_ELASTICITY
from ..charts import Figure, Panel
from ..charts.showing import show, still_of
from ..checks.quantities import ParameterError
from ..checks.values import day_of
from ..figures import markup
from ..figures.drawing import rounded
from ..figures.figure import image
from ..running.run import Run
from ..tracing.javascript import exported
from .rounds import HOUSEHOLDS, LEAST, Round, activity_of, rounds, score

COLUMNS = ["daily_deaths", "cumulative_deaths", "infectious"]
SCORES = {"deaths": "Deaths", "peak": "Worst day", "lost": "Days of normal life lost"}
FEW = 10_000  # with more people than this infectious, an epidemic is not over even if it is ebbing


def _events(each: Round) -> dict[str, Any]:
    """What the player is told in advance."""
    return {"Vaccine": each.world.vaccination_start} if each.world.vaccination_rate else {}


def _curtain(each: Round, runs: dict[str, Run]) -> Figure:
    levels = {"Your line": each.goal} if each.goal else {}
    activity = {name: activity_of(run) for name, run in runs.items()}
    spots = {name: (score(run)["lost"], run.total_deaths) for name, run in runs.items()}
    right = 1.1 * max(lost for lost, _ in [*spots.values(), *each.frontier])
    best = {"The best play found": pd.Series(dict(each.frontier))}
    plane = Panel(best, x=SCORES["lost"], y="Deaths", points=spots, until=right)
    return Figure(
        Panel(runs, levels=levels, events=_events(each)),
        Panel(runs, "infectious", title="What you could not see"),
        Panel(activity, y="Going out, as a share of normal", percent=True, top=1),
        *[plane] * bool(each.frontier),
        columns=1,
        alt="Daily deaths, the number infectious and activity, through the round.",
    )


def _described(number: int, each: Round) -> dict[str, Any]:
    problem, others = each.played([1]).parameters.problem(), each.others()
    curves = others[HOUSEHOLDS].frame[COLUMNS].assign(activity=activity_of(others[HOUSEHOLDS]))
    return {
        **{"number": number, "title": each.title, "brief": each.brief, "pace": each.pace},
        **{"goal": each.goal, "days": each.world.days, "start": each.world.start.isoformat()},
        "problem": exported(problem, [*COLUMNS, "effective_r"]),
        "slot": problem.slot("mitigation"),
        "events": {name: day_of(day, each.world.start) for name, day in _events(each).items()},
        "households": {name: rounded(curve) for name, curve in curves.items()},
        "frontier": [rounded(spot) for spot in each.frontier],
        "scores": {name: score(run) for name, run in others.items()},
    }


class Game:
    """Set how much people go out, seeing only deaths.

    Round 1 has no delay, round 2 has one of 30 days, and in round 3 a vaccine is coming.
    """

    def __init__(self, numbers: Sequence[int] = (1, 2, 3)) -> None:
        if not numbers or not set(numbers) <= rounds().keys():
            raise ParameterError(f"There are no rounds {numbers!r}: choose among 1, 2 and 3.")
        self._rounds = {number: rounds()[number] for number in numbers}

    def __repr__(self) -> str:
        return f"Game: {'; '.join(each.title for each in self._rounds.values())}"

    def _ipython_display_(self) -> None:
        last = [*self._rounds.values()][-1]
        figure = _curtain(last, {HOUSEHOLDS: last.others()[HOUSEHOLDS]})
        note = f"This is how the households play “{last.title}.”"
        payload = {
            "rounds": [_described(*item) for item in self._rounds.items()],
            **{"least": LEAST, "elasticity": ACTIVITY_ELASTICITY, "scores": SCORES},
            "few": FEW,
        }
        fallback = f"<p>The game needs JavaScript. {note}</p>{image(figure)}"
        body = f'<div class="epi-static">{fallback}</div>{markup.embedded(payload)}'
        show(markup.framed("epi-game", body), repr(self), lambda: still_of(figure, note))
