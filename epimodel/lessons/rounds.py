"""The game's rounds. The player's choices are a schedule of mitigation in Atkeson's own model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache

import numpy as np
import pandas as pd

from .. import data
from ..atkeson.measures import ACTIVITY_ELASTICITY
from ..atkeson.parameters import Parameters
from ..atkeson.scenarios import scenario
from ..running.run import Run, simulate

LEAST = 20  # percent of normal activity
HOUSEHOLDS = "The model's households"


@dataclass(frozen=True)
class Round:
    """`world` is the scenario as its own households play it. `pace` is in days a second."""

    title: str
    brief: str
    world: Parameters
    pace: int
    goal: float | None = None  # deaths a day
    rivals: tuple[tuple[str, Parameters], ...] = ()
    frontier: tuple[tuple[float, float], ...] = ()  # the best play found: days lost, and deaths

    def played(self, activity: Sequence[float]) -> Run:
        """The run so far, for a player who chose each day's activity, with 1 for normal."""
        cuts = {
            self.world.start + timedelta(day): ACTIVITY_ELASTICITY * abs(np.log(level))
            for day, level in enumerate(activity or [1])
        }
        return simulate(self.world, kappa=0, mitigation=cuts, days=max(len(activity), 1))

    def others(self) -> dict[str, Run]:
        """The runs that the player is compared with."""
        return {name: simulate(p) for name, p in ((HOUSEHOLDS, self.world), *self.rivals)}


def activity_of(run: Run) -> pd.Series:
    """The activity that would alone give a run's transmission, so that any policy counts too."""
    p, days = run.parameters, run.frame.index
    if not isinstance(p.mitigation, float):
        cuts = pd.Series({pd.Timestamp(day): cut for day, cut in p.mitigation.steps})
        return run.activity * np.exp(-cuts.reindex(days).ffill() / ACTIVITY_ELASTICITY)
    on = (days >= str(p.mitigation_start)) & (days < str(p.mitigation_end))
    return run.activity * np.exp(-p.mitigation * on / ACTIVITY_ELASTICITY)


def score(run: Run) -> dict[str, float]:
    """Deaths, the worst day, and activity lost, in whole days of normal life for each person."""
    lost = float((1 - activity_of(run).iloc[:-1]).sum())
    return {"deaths": run.total_deaths, "peak": run.peak.deaths, "lost": lost}


@cache
def rounds() -> dict[int, Round]:
    """The rounds, by number."""
    plain = Parameters(initial_exposed=20_000, days=210)
    vaccine = scenario("bpea/vaccine", days=728)
    best = data.precomputed("game_frontier")
    return {
        1: Round(
            "No delay",
            "You decide how much the country goes out. Hold deaths near the line, with as much "
            "normal life as you can. In this round, deaths show this week's infections.",
            plain.replace(death_delay=0.1),
            pace=4,
            goal=1300,
        ),
        2: Round(
            "Old news",
            "The same virus, and the same line. But now a death is reported 30 days, on average, "
            "after the illness that caused it.",
            plain,
            pace=5,
            goal=1300,
        ),
        3: Round(
            "A vaccine is coming",
            "It is February 2020. Summer will help, a variant will come, and vaccination starts in "
            "January 2021. There is no line: weigh lives against normal life for two years.",
            vaccine,
            pace=9,
            rivals=(
                ("No caution", vaccine.replace(kappa=0)),
                ("Households and a policy", scenario("bpea/mitigation-vaccine", days=728)),
            ),
            frontier=tuple(zip(best["lost"], best["deaths"], strict=True)),
        ),
    }
