"""Draw parameter sets evenly from all those that fit the data well enough."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ..atkeson.scenarios import model_of
from ..checks.quantities import ParameterError, check_whole
from ..model.definition import Model
from ..running.ensembles import Ensemble, ensemble
from .bounds import Free, Space


def plausible(
    scenario: Model | str,
    free: Free,
    error: Callable[[Ensemble], pd.Series],
    limit: float,
    *,
    size: int = 2000,
    rounds: int = 200,
    seed: int = 0,
    progress: bool = True,
) -> pd.DataFrame:
    """`size` parameter sets within the bounds of `free` whose `error` is at most `limit`.

    `error` gives each member of an ensemble its distance from the data. The sets start spread over
    the bounds. In each round every set tries a step, and takes it if it stays under a ceiling on
    the error. Every third round the ceiling drops, and copies of the better half replace the worse
    half, until it reaches `limit`. The remaining `rounds` let the copies drift apart.
    """
    check_whole("size", size, 10)
    space, random = Space(model_of(scenario), free), np.random.default_rng(seed)

    def members(points: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame([space.settings(point) for point in points])

    def errors(points: np.ndarray) -> Any:
        return np.nan_to_num(np.asarray(error(ensemble(space.base, members(points)))), nan=np.inf)

    points = random.random((size, len(space.keys)))
    scores, ceiling, stride = errors(points), np.inf, 0.5
    for turn in tqdm(range(rounds), "Sampling", disable=not progress):
        if turn % 3 == 0 and ceiling > limit:
            ceiling = max(float(np.median(scores)), limit)
            worse = scores > ceiling
            if worse.all():
                break
            copies = random.choice(np.flatnonzero(~worse), worse.sum())
            points[worse], scores[worse] = points[copies], scores[copies]
        # The gap between two other sets is a step of the right shape, and as likely as its reverse.
        steps = points[random.permutation(size)] - points[random.permutation(size)]
        tried = points + stride * random.random((size, 1)) * steps
        tried += 1e-4 * random.standard_normal(tried.shape)
        inside = np.flatnonzero(((tried >= 0) & (tried <= 1)).all(axis=1))
        found = errors(tried[inside]) if len(inside) else np.empty(0)
        taken = inside[found <= ceiling]
        points[taken], scores[taken] = tried[taken], found[found <= ceiling]
        stride = min(stride * np.exp(len(taken) / size - 0.3), 2)
    if not ceiling <= limit:
        raise ParameterError(
            f"After {rounds} rounds the errors are at {ceiling:.4g}, above limit = {limit!r}: "
            "raise rounds or limit, or widen the bounds."
        )
    return members(points)
