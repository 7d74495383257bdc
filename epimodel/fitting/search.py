"""Least squares in the unit cube: rough searches find the valleys, and exact ones their floors."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ..checks import values as parts
from ..checks.quantities import ParameterError
from ..solvers import batch, single
from ..solvers.failures import SolverError
from .bounds import Space
from .evidence import Evidence

Array = Any
SLACK = 30  # a search needs fewer digits than a final run
LOST = 1e3  # the residual of a run that cannot be solved, which steers the search away
APART = 0.12  # of some parameter's range, between points that count as different
# The searches that go on in each round of the swarm, the new ones that join, and their steps.
ROUNDS = ((0, 96, 9), (24, 40, 9), (12, 28, 9), (12, 0, 10))
DRAWS = 16  # random points that are tried for each that starts a search


class Search:
    """The misses of the model at each point of the unit cube, scaled so that 1 is a large miss.

    A `fine` search keeps the digits that the peak of a likelihood and its intervals need.
    """

    def __init__(self, space: Space, evidence: Evidence, fine: bool = False) -> None:
        self.space, self.slack = space, 1 if fine else SLACK
        model = (
            space.base.replace(days=max(evidence.last_day, 1)) if evidence.stated else space.base
        )
        self.problem = model.problem()
        self.steps = np.where(space.whole, 1 / (space.high - space.low), 5e-5 if fine else 5e-4)
        values, numbers = parts.flatten(space.base.values()), self.problem.numbers
        follows = space.base.hints.follows
        own = [numbers[follows[key] if values[key] is None else key] for key in space.keys]
        self.own = space.to_unit(np.array(own))
        self.aim_at(evidence)

    def aim_at(self, evidence: Evidence) -> None:
        """Take other observations or another noise, on the same days."""
        self.evidence = evidence
        self.unit = np.abs(evidence.residuals(2 * evidence.values)).max()

    def _gaps(self, expected: Array) -> Array:
        with np.errstate(all="ignore"):
            gaps = self.evidence.residuals(expected) / self.unit
        return np.nan_to_num(gaps, nan=LOST).clip(-(LOST**4), LOST**4)

    def expected(self, point: Array) -> Array:
        """What would be observed with no noise, or NaN if the model cannot be solved there."""
        values = self.space.from_unit(point).tolist()
        problem = self.problem.at(dict(zip(self.space.keys, values, strict=True)))
        try:
            path = single.solve(problem, self.slack)
            curves = single.columns(problem, path, self.evidence.quantities)
        except (SolverError, ParameterError):
            return np.full(len(self.evidence.values), np.nan)
        return self.evidence.expected(list(curves), problem.numbers)

    def residuals(self, point: Array) -> Array:
        return self._gaps(self.expected(point))

    def tune(self, point: Array) -> float:
        """Take the likeliest noise at a point, and return the log likelihood there."""
        expected = self.expected(point)
        if not np.isfinite(expected).all():
            return -np.inf
        self.aim_at(self.evidence.tuned(expected))
        return float(self.evidence.log_likelihood(expected))

    def jacobian(self, point: Array) -> Array:
        return self.slopes(self.residuals, point)

    def slopes(self, function: Callable[[Array], Array], point: Array) -> Array:
        """The derivatives of any function of the point, with a column for each parameter."""
        steps = np.where(point + self.steps > 1, -self.steps, self.steps)
        moved = [function(point + step) for step in np.diag(steps)]
        return (np.transpose(moved) - np.asarray(function(point))[..., None]) / steps

    def descend(
        self,
        point: Array,
        tolerance: float,
        steps: int,
        residuals: Callable[[Array], Array] | None = None,
    ) -> Any:
        """SciPy's search from one point, with the exact solver."""
        residuals = residuals or self.residuals
        bounds = np.where(self.space.periodic, [[-np.inf], [np.inf]], [[0], [1]])
        slopes = partial(self.slopes, residuals)
        flat = 1e-8 if self.slack == SLACK else 1e-14  # a gradient that counts as zero
        found = least_squares(
            residuals, point, slopes, bounds, ftol=tolerance, gtol=flat, max_nfev=steps
        )
        found.x = self.space.inside(found.x)
        return found

    def _varied(self, points: Array) -> dict[str, Array]:
        return dict(zip(self.space.keys, self.space.from_unit(points).T.copy(), strict=True))

    def roughly_expected(self, points: Array, steps: int) -> Array:
        """`expected` for many points at once, by fixed steps that nothing checks."""
        varied = self._varied(points)
        curves = batch.rough(self.problem, varied, self.evidence.quantities, steps)
        with np.errstate(all="ignore"):
            return self.evidence.expected(list(curves), {**self.problem.numbers, **varied})

    def rough(self, points: Array) -> Array:
        """The residuals of many points at once."""
        expected = self.roughly_expected(points.reshape(-1, points.shape[-1]), self.pace)
        return self._gaps(expected).reshape(*points.shape[:-1], -1)

    @cached_property
    def paces(self) -> list[int]:
        """The steps a day that a batch could take."""
        spread = np.linspace(0, 1, 400)[:, None] + 0 * self.own
        stretches = self.problem.at(self._varied(spread)).stretches(batch=True)
        if any(stretch.start % 1 for stretch in islice(stretches, 300, 310)):
            return []  # each member would stop all the others at its own jumps
        return [steps for steps in (1, 2, 4, 8) if steps >= self.problem.steps_a_day]

    @cached_property
    def pace(self) -> int:
        """The steps a day with which rough runs are good enough to steer by, or 0 if none are."""
        exact = self.expected(self.own)
        sizes = [np.abs(own).max() for _, own in self.evidence.split(exact)]
        for steps in self.paces:
            errors = self.evidence.split(
                np.abs(self.roughly_expected(self.own[None], steps) - exact)
            )
            if all(
                error.max() < 0.02 * size < LOST / 100 * np.abs(each.values).max()
                for (each, error), size in zip(errors, sizes, strict=True)
            ):
                return steps
        return 0

    def slide(self, points: Array, steps: int, shift: Array = 0) -> tuple[Array, Array]:
        """Levenberg-Marquardt from many points at once, and the sums of squares that they reach.

        Each may aim at the observations plus a `shift` of its own.
        """
        (count, k), free = points.shape, self.space.periodic
        costs, damping = np.full(count, np.inf), np.full(count, 0.03)
        slope, curvature, tried = np.zeros((count, k)), np.zeros((count, k, k)), points
        points = points.copy()
        for _ in range(steps):
            nudges = np.where(tried + self.steps > 1, -self.steps, self.steps)
            moves = np.eye(k + 1, k, -1) * nudges[:, None]
            found = self.rough(tried[:, None] + moves)
            gaps, slopes = found[:, 0] - shift, (found[:, 1:] - found[:, :1]) / nudges[..., None]
            new = (gaps**2).sum(axis=1)
            better = new < costs
            points[better], costs[better] = tried[better], new[better]
            slope[better] = (slopes @ gaps[..., None])[better, :, 0]
            curvature[better] = (slopes @ slopes.swapaxes(1, 2))[better]
            damping *= np.where(better, 1 / 3, 6)
            # A parameter that is pressed against its bound sits the step out.
            moving = free | ~(((points <= 0) & (slope > 0)) | ((points >= 1) & (slope < 0)))
            matrix = curvature * moving[:, None] * moving[..., None]
            brake = 30 * damping * costs + 1e-12 * matrix.max(axis=(1, 2)) + 1e-300
            matrix = matrix + brake[:, None, None] * np.eye(k)
            step = np.linalg.solve(matrix, (slope * moving)[..., None])[..., 0]
            tried = self.space.inside(points - step)
        return points, costs

    def _distinct(self, points: Array, costs: Array, count: int) -> Array:
        """The best points that are apart from each other, and then the best of the rest."""
        kept, rest = list[Array](), list[Array]()
        for point in points[np.argsort(costs, kind="stable")]:
            near = kept and self.space.gaps(np.array(kept), point).max(axis=1).min() < APART
            (rest if near else kept).append(point)
        return np.array([*kept, *rest][:count]).reshape(-1, len(self.own))

    def starts(self, count: int, seed: int) -> list[Array]:
        """Where the scenario's own values lead, then the best valleys that a swarm finds."""
        random, k = np.random.default_rng(seed), len(self.own)
        if count == 1:
            return [self.own]
        if not self.pace:
            drawn = random.random((DRAWS * (count - 1), k))
            ranked = sorted(drawn, key=lambda point: np.abs(self.residuals(point)).sum())
            return [self.own, *ranked[: count - 1]]
        own, points, costs = self.own, np.empty((0, k)), np.empty(0)
        effort = min(k / 8, 1) * max(count / 4, 1)
        for staying, joining, steps in ROUNDS:
            points = self._distinct(points, costs, max(int(effort * staying), count))
            if joining := int(np.ceil(effort * joining)):
                drawn = random.random((DRAWS * joining, k))
                if len(points):  # later searches keep some of the values of an earlier one
                    parents = points[random.integers(len(points), size=len(drawn))]
                    drawn = np.where(random.random(drawn.shape) < 0.55, parents, drawn)
                    drawn = drawn[(drawn != parents).sum(axis=1) >= min(k, 2)]
                misses = np.abs(self.rough(drawn)).sum(axis=1)
                points = np.vstack([points, self._distinct(drawn, misses, joining)])
            points, costs = self.slide(np.vstack([own, points]), steps)
            own, points, costs = points[0], points[1:], costs[1:]
        return [own, *self._distinct(points, costs, count - 1)]
