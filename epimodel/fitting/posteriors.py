"""`posterior`: weigh a fit's parameters by their priors and the likelihood, with emcee."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from tqdm import tqdm

from ..checks.quantities import ParameterError, check_whole, show_briefly, unknown
from ..figures.panel import Panel, titled
from ..figures.plottable import Plots
from ..model.definition import Model
from . import chains, residual_checks
from .fit_warnings import warn
from .posterior_density import Density
from .results import Fit
from .sampling import KEPT, first_scores, sample, thinned

Array = Any
WORST_R_HAT, FEWEST_EFFECTIVE = 1.05, 400


def _diagnosed(values: Array, walk: Array) -> dict[str, float]:
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
    trust = {"r_hat": chains.r_hat(walk), "effective_draws": chains.effective_draws(walk)}
    return {"median": median, "low": low, "high": high} | trust


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Plots):
    """Draws of a fit's free parameters, each as likely as the priors and the data make it.

    `draws` has a row for each, ready for `ensemble(model, draws)`, and `noise` has their noise.
    `summary` has each parameter's median and 95% interval, with dates in days since day 0, its
    split R-hat, which should be under 1.05, and its effective draws, which should be over 400.
    `warnings` lists the reasons for doubt.
    """

    parameters: Model
    draws: pd.DataFrame
    noise: pd.DataFrame
    summary: pd.DataFrame
    warnings: tuple[str, ...]
    _density: Density = field(kw_only=True)
    _points: Array = field(kw_only=True)

    def summarize(self, values: Callable[[Any], Any] | pd.Series) -> pd.Series:
        """The same summary for any number that each draw has: `lambda p: p.beta / p.gamma`.

        The function gets the whole table of draws, with the fixed parameters beside them. Or give
        the numbers, such as an ensemble's `total_deaths`.
        """
        if callable(values):
            fixed = {k: v for k, v in self.parameters.values().items() if isinstance(v, float)}
            values = values(pd.DataFrame(fixed | dict(self.draws.items())))
        numbers = np.asarray(values, float)
        if numbers.shape != (len(self.draws),) or not np.isfinite(numbers).all():
            raise ParameterError(f"Give a finite number for each of the {len(self.draws):,} draws.")
        return pd.Series(_diagnosed(numbers, numbers.reshape(KEPT, -1)))

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws: each parameter's posterior beside its prior."""
        space = self._density.space
        keys = space.keys if show is None else [show] if isinstance(show, str) else show
        for key in keys:
            if key not in space.keys:
                raise ValueError(unknown("free parameter", key, space.keys))
        return [self._panel(space.keys.index(key), options) for key in keys]

    def _panel(self, at: int, options: dict[str, Any]) -> Panel:
        density, drawn = self._density, self._points[:, at]
        space, key = density.space, density.space.keys[at]

        def along(low: float, high: float, count: int) -> Array:
            return np.linspace(low, high, count)[:, None] + np.zeros(len(space.keys))

        # The axis spans the draws with room to spare, and the middle of a prior that was given.
        low, high = np.quantile(drawn, [0.001, 0.999])
        low, high = low - (high - low) / 2, high + (high - low) / 2
        whole = along(0, 1, 20_001)
        prior = np.exp(density.log_prior_of(at, whole))
        if at in density.priors:
            ends = np.interp([0.01, 0.99], prior.cumsum() / prior.sum(), whole[:, at])
            low, high = min(low, ends[0]), max(high, ends[1])
        edges = along(max(low, 0), min(high, 1), 301)
        middles, width = (edges[1:] + edges[:-1]) / 2, edges[1, at] - edges[0, at]
        heights = np.histogram(drawn, edges[:, at])[0] / len(drawn) / width
        heights = gaussian_filter1d(heights, max(0.25 * drawn.std() / width, 0.5))
        curves = {
            "Posterior": heights,
            "Prior": np.exp(density.log_prior_of(at, middles)) / prior.mean(),
        }
        values, stretch = space.from_unit(middles)[:, at], space.stretch(middles)[:, at]
        if space.dated[at]:
            values = pd.Timestamp(self.parameters.start) + pd.to_timedelta(values, "D")
        lines = {name: pd.Series(each / stretch, values) for name, each in curves.items()}
        labels: dict[str, Any] = {"x": titled(*self.parameters.describe(key)), "y": "Density"}
        return Panel({k: v.groupby(level=0).mean() for k, v in lines.items()}, **labels | options)

    def __repr__(self) -> str:
        space, rows = self._density.space, [("", "median", "95% interval", "R-hat", "effective")]
        for key, *numbers, r_hat, effective in self.summary.itertuples():
            if key in space.keys and space.dated[space.keys.index(key)]:
                numbers = [self.parameters.start + pd.Timedelta(days=round(n)) for n in numbers]
            median, low, high = map(show_briefly, numbers)
            rows.append((key, median, f"{low} to {high}", f"{r_hat:.2f}", f"{effective:,.0f}"))
        table = [f"{a:<24} {b:>10}   {c:<26}{d:>6}{e:>11}" for a, b, c, d, e in rows]
        notes = [f"Warning: {each}" for each in self.warnings]
        flat = [
            f"{key} {show_briefly(space.low[at])} to {show_briefly(space.high[at])}"
            + " in logs" * bool(space.log[at] or space.knee[at])
            + " days" * bool(space.dated[at])
            for at, key in enumerate(space.keys)
            if at not in self._density.priors
        ]
        if flat:
            notes.insert(0, f"Even priors: {', '.join(flat)}.")
        title = f"{len(self.draws):,} draws from the posterior"
        return "\n".join([title, *table, *(textwrap.fill(note, 88) for note in notes)])


def _doubts(summary: pd.DataFrame, density: Density, points: Array, steps: int) -> Iterator[str]:
    bad = (summary["r_hat"] > WORST_R_HAT) | (summary["effective_draws"] < FEWEST_EFFECTIVE)
    if bad.any():
        yield (
            f"The chains have not converged for {', '.join(summary.index[bad])}: R-hat reaches "
            f"{summary['r_hat'].max():.2f}, and the effective draws fall to "
            f"{summary['effective_draws'].min():,.0f}. Try steps={4 * steps}, or firmer priors."
        )
    space = density.space
    pressed = []
    for at, key in enumerate(space.keys):
        if at in density.priors:  # then a bound matters only if the prior goes on past it
            inside = np.diff(density.priors[at].cdf([space.low[at], space.high[at]]))[0]
            chosen = inside > 0.999
        else:
            chosen = space.free[key] is not None or space.periodic[at]
        if not chosen and (np.minimum(points[:, at], 1 - points[:, at]) < 0.02).mean() > 0.01:
            pressed.append(key)
    if pressed:
        yield (
            f"The draws of {', '.join(pressed)} reach the fit's bounds, which so help to decide "
            "the answer. Give a prior that lies within them, or choose other bounds in free."
        )


def posterior(
    fit: Fit,
    priors: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    steps: int = 600,
    walkers: int = 100,
    progress: bool = True,
) -> Posterior:
    """Draw a fit's free parameters from their posterior, by Markov chain Monte Carlo.

    `priors` maps names to SciPy's distributions: `{"gamma": scipy.stats.lognorm(0.2, scale=0.2)}`.
    That of a date is over days since day 0. Any other parameter is spread evenly between its bounds
    in the fit, in logs if they span a factor of ten. No draw passes those bounds. Each of the
    `walkers` takes `steps`, of which the first third are a warm-up, and gives 20 draws. A
    `FitWarning` says if the chains have not converged.
    """
    if not isinstance(fit, Fit):
        raise ParameterError(f"Give the result of fit, and not {fit!r:.40}.")
    if not isinstance(priors, Mapping | None):
        raise ParameterError("Give the priors by name, as in {'gamma': scipy.stats.expon()}.")
    check_whole("seed", seed, 0)
    check_whole("steps", steps, 3 * KEPT)
    check_whole("walkers", walkers, 20)
    valley = fit.known_valley()
    density = Density(valley, priors or {})
    scores = first_scores(fit, density, walkers, seed)
    with tqdm(desc="Sampling", total=steps, disable=not progress) as bar:
        walk = sample(density, scores, steps, seed, bar)

    space, k = valley.space, len(valley.point)
    names = [f"{each.quantity}: {each.likelihood.noise_name}" for each in density.noisy]
    values = np.concatenate([space.from_unit(density.points(walk)), np.exp(walk[..., k:])], axis=2)
    rows = [_diagnosed(values[..., i], walk[..., i]) for i in range(walk.shape[2])]
    summary = pd.DataFrame(rows, [*space.keys, *names])
    kept = thinned(walk)
    points = density.points(kept)
    said = list(_doubts(summary, density, points, steps))
    curves = [fit.run[quantity].to_numpy() for quantity in valley.evidence.quantities]
    said += residual_checks.of_likelihood(density.search.evidence, valley.expected, curves, k)
    for doubt in said:
        if doubt not in fit.warnings:
            warn(doubt)
    return Posterior(
        fit.parameters,
        pd.DataFrame([space.settings(point) for point in points]),
        pd.DataFrame(np.exp(kept[:, k:]), columns=[each.quantity for each in density.noisy]),
        summary,
        tuple(said),
        _density=density,
        _points=points,
    )
