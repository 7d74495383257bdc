"""What a fit expects to be observed: its curve at each of its draws, and then with noise."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..checks import values as parts
from ..checks.quantities import SettingWarning
from ..running.ensembles import ensemble
from . import noise
from .evidence import Observed
from .valley import Valley

Array = Any
REPEATS = 10  # draws of the noise, for each draw of the parameters
MOST_LASTING = 0.995  # the correlation of an error with the one before


class Predictions:
    """The curves of some draws of a fit's parameters, from day 0 to the `last` day."""

    def __init__(self, valley: Valley, draws: pd.DataFrame, quantities: list[str], last: int):
        self.valley = valley
        with warnings.catch_warnings(action="ignore", category=SettingWarning):
            self.runs = ensemble(valley.model, draws, keep=quantities, days=max(last, 1))
        self.numbers = parts.flatten(valley.model.values())
        self.numbers |= {key: column.to_numpy() for key, column in draws.items()}

    def expected(self, wanted: Observed) -> Array:
        """A row for each draw, with no noise."""
        return wanted.expected(self.runs[wanted.quantity].to_numpy().T, self.numbers)

    def observed(self, seen: Observed, wanted: Observed, random: np.random.Generator) -> Array:
        """Many rows of new observations, on the days `wanted`, of the kind that was `seen`."""
        means = np.repeat(self.expected(wanted), REPEATS, axis=0)
        if not self.valley.evidence.stated:
            return self._with_own_noise(seen, wanted, means, random)
        factors = self.valley.noise_factors(seen, len(means), random)[:, None]
        return seen.likelihood.draw(means, seen.likelihood.widened(wanted.noise, factors), random)

    def _with_own_noise(
        self, seen: Observed, wanted: Observed, means: Array, random: np.random.Generator
    ) -> Array:
        """With no likelihood, the noise swells and lasts as the residuals did.

        Days that come after the last observation carry on from its error.
        """
        fitted, ahead = self.valley.expected, wanted.days[0] > seen.days[-1]
        drawn = np.repeat(self.expected(seen), REPEATS, axis=0)
        residuals, last_errors, levels = seen.values - fitted, seen.values[-1] - drawn[:, -1], means
        last_levels = drawn[:, -1]
        if self.valley.piles_up:  # then all of this goes for what each observation added
            fitted, residuals = np.diff(fitted), np.diff(residuals)
            before = drawn[:, -1:] if ahead else means[:, :1]
            levels = np.diff(means, axis=1, prepend=before)
            last_levels = drawn[:, -1] - drawn[:, -2]
            last_errors = seen.values[-1] - seen.values[-2] - last_levels

        peak = np.abs(fitted).max()
        swelling = min(noise.SWELLING, key=lambda way: _loss(residuals, fitted, peak, way))
        scores = residuals / noise.sizes_about(fitted, peak, *swelling)
        lasting = np.clip(scores[1:] @ scores[:-1] / (scores @ scores + 1e-300), 0, MOST_LASTING)
        # Errors that last are worth fewer independent ones, and so their size is less sure.
        spare = max((len(scores) - len(self.valley.point)) * (1 - lasting**2) / (1 + lasting**2), 3)
        mean_square = scores @ scores / max(len(scores) - len(self.valley.point), 1)
        size = np.sqrt(mean_square * spare / random.chisquare(spare, len(means)))

        score = size * random.standard_normal(len(means))
        if ahead:
            score = last_errors / noise.sizes_about(last_levels, peak, *swelling)
        gaps = np.diff(wanted.days, prepend=seen.days[-1] if ahead else wanted.days[0])
        errors = np.empty_like(means)
        for i, kept in enumerate(lasting ** (gaps / seen.spacing)):
            score = kept * score + np.sqrt(1 - kept**2) * size * random.standard_normal(len(means))
            errors[:, i] = score * noise.sizes_about(levels[:, i], peak, *swelling)
        if self.valley.piles_up:
            so_far = seen.values[-1] - drawn[:, -1:] if ahead else 0
            errors = so_far + (errors * np.sqrt(gaps / seen.spacing)).cumsum(axis=1)
        return means + errors if seen.values.min() < 0 else np.maximum(means + errors, 0)


def _loss(residuals: Array, fitted: Array, peak: float, swelling: tuple[float, float]) -> float:
    """Minus the log likelihood of one way in which noise may swell with the curve."""
    sizes = noise.sizes_about(fitted, peak, *swelling)
    return float(np.log(sizes).mean() + np.log(np.mean((residuals / sizes) ** 2) + 1e-300) / 2)
