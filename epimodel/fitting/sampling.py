"""Markov chain Monte Carlo by emcee, with a warm-up in which the proposals learn."""

from __future__ import annotations

from typing import Any

import numpy as np
from tqdm import tqdm

from ..checks.quantities import ParameterError
from .posterior_density import Density
from .proposals import Proposals
from .results import Fit

Array = Any
KEPT = 20  # draws from each walker
# The warm-up's stages: the share of it that each takes, and of its tries that are leaps.
STAGES = ((0.05, 0.2), (0.1, 0.4), (0.15, 0.6), (0.3, 0.8), (0.4, 0.8))
LEAPING = 0.9


def first_scores(fit: Fit, density: Density, walkers: int, seed: int) -> Array:
    """Where the walkers start: around the best fit, and around any that is nearly as good."""
    random = np.random.default_rng(seed)
    starts = np.vstack([each.known_valley().points(walkers, random) for each in (fit, *fit.rivals)])
    return density.scores(random.permutation(starts)[:walkers], random)


def sample(density: Density, scores: Array, steps: int, seed: int, bar: tqdm[Any]) -> Array:
    """The chains after the warm-up, in which the proposals learn the posterior's shape."""
    import emcee  # which loads all of scipy.stats

    random, past, warm_up = np.random.RandomState(seed), scores, steps // 3
    stages = [(max(round(share * warm_up), 2), leaping) for share, leaping in STAGES]
    stages.append((steps - sum(length for length, _ in stages), LEAPING))
    for stage, (length, leaping) in enumerate(stages):
        if stage in (0, len(STAGES) - 1):
            density.choose_pace(scores)
        move = emcee.moves.MHMove(Proposals(past, leaping, random))
        sampler = emcee.EnsembleSampler(*scores.shape, density, moves=move, vectorize=True)
        own_seed = np.random.RandomState(random.randint(2**31)).get_state()
        start = emcee.State(scores, random_state=own_seed)
        with np.errstate(invalid="ignore"):  # from one impossible point to another
            for _ in sampler.sample(start, iterations=length, skip_initial_state_check=True):
                bar.update()
        walk, heights = sampler.get_chain(), sampler.get_log_prob()[length // 2 :].mean(axis=0)
        if not np.isfinite(heights).any():
            raise ParameterError("No walker found values that both the priors and the data allow.")
        # A walker that is stuck far below the rest starts the next stage beside one of them.
        low, high = np.quantile(heights[np.isfinite(heights)], [0.25, 0.75])
        sound = heights > low - 3 * (high - low) - 3
        stand_ins = random.choice(np.flatnonzero(sound), len(sound))
        scores = walk[-1, np.where(sound, np.arange(len(sound)), stand_ins)]
        past = walk[length // 3 :, sound].reshape(-1, scores.shape[1])
        past = past[random.permutation(len(past))[:10_000]]
    return walk


def thinned(walk: Array) -> Array:
    """A few evenly spaced draws from each chain, a row for each."""
    steps = np.linspace(0, len(walk) - 1, KEPT).round().astype(int)
    return walk[steps].reshape(-1, walk.shape[2])
