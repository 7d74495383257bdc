"""The best play that we can find in the game's last round, for each amount of life given up."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, minimize

import epimodel as em
from epimodel.atkeson.measures import ACTIVITY_ELASTICITY
from epimodel.solvers import batch

from .trials import in_parallel

DAYS, HELD, LEAST = 728, 28, 0.2  # the round's length, the days between moves, the lowest activity
COUNT = DAYS // HELD


def _best(budget: int) -> pd.DataFrame:
    """The fewest deaths for so many days lost, searched for from a flat and a front-loaded path."""
    world = em.scenario("bpea/vaccine", days=DAYS).replace(kappa=0)
    days = [world.start + timedelta(HELD * i) for i in range(COUNT)]
    problem = world.replace(mitigation=dict.fromkeys(days, 0)).problem()

    def log_deaths(activity: Any) -> tuple[float, Any]:
        cuts = -ACTIVITY_ELASTICITY * np.log(activity - 1e-5 * np.eye(COUNT + 1, COUNT, -1))
        varied = {f"mitigation[{day}]": cut for day, cut in zip(days, cuts.T.copy(), strict=True)}
        logs = np.log(batch.rough(problem, varied, ["cumulative_deaths"], 1)[0, :, -1])
        return logs[0], (logs[0] - logs[1:]) / 1e-5

    spent = LinearConstraint(np.ones(COUNT), *[COUNT - budget / HELD] * 2)
    early = np.clip(budget / HELD / 0.4 - np.arange(COUNT), 0, 1) * 0.4
    limits = {"bounds": [(LEAST, 1)] * COUNT, "constraints": spent, "options": {"maxiter": 50}}
    searches = [
        minimize(log_deaths, 1 - first, jac=True, method="SLSQP", **limits)
        for first in (np.full(COUNT, budget / DAYS), early)
    ]
    activity = min(searches, key=lambda search: search.fun).x.clip(LEAST, 1).round(3)
    cuts = dict(zip(days, ACTIVITY_ELASTICITY * np.abs(np.log(activity)), strict=True))
    row = {"lost": HELD * (1 - activity).sum(), "activity": " ".join(map(str, activity))}
    return pd.DataFrame([row | {"deaths": em.simulate(world, mitigation=cuts).total_deaths}])


def game_frontier() -> pd.DataFrame:
    """Days of normal life lost, the activity in each four weeks, and the deaths."""
    return in_parallel(_best, [0, 20, 40, 60, 80, 100, 120, 140, 160, 180, 200, 230])
