"""The result of a fit: what it shows, and what can be asked of it."""

from __future__ import annotations

import os
import textwrap
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import parameter_files
from ..checks import values as parts
from ..checks.quantities import (
    ParameterError,
    SettingWarning,
    as_number,
    check_whole,
    show_briefly,
    unknown,
)
from ..figures.choosing import panels_of
from ..figures.panel import Panel, titled
from ..figures.plottable import Plots
from ..model.definition import Model
from ..running.ensembles import Ensemble, ensemble
from ..running.run import Run, calendar
from . import fit_files
from .evidence import Observed
from .forecasts import LEVELS, WEEKS, Forecast
from .noise import ENOUGH
from .predictions import Predictions
from .valley import Valley

MOST_PROFILED = 6  # free parameters; with more, the table's intervals come from the curvature
DRAWS = 400  # behind a band or a forecast
NOT_PROFILED = "These intervals are quick ones. For a profile, use .interval(name)."
TOO_FEW_TO_CHECK = (
    "Assumed: each error is independent of the last. So short a series may hide that they are "
    "not, and then the intervals are too narrow."
)


def _check_level(level: Any) -> float:
    if not 0 < as_number("level", level) < 1:
        raise ParameterError(f"level = {level} is not a share: write 95% as 0.95.")
    return float(level)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Plots):
    """The best run that a search found. `simulate(fit, ...)` runs it again with changes.

    `observed` is what was fitted: a series, or a table of several. For deaths with no likelihood,
    it is their 7-day mean. `estimates` has each free parameter's value and 95% interval, and
    `fixed` has the others. `start_errors` is the RMSE reached from each start. `rivals` are other
    fits, with other values, that are about as good. `warnings` lists the reasons for doubt.
    """

    run: Run
    observed: Any
    estimates: pd.DataFrame
    start_errors: tuple[float, ...]
    converged: bool
    warnings: tuple[str, ...]
    quantity: str = "daily_deaths"
    rivals: tuple[Fit, ...] = ()
    valley: Valley | None = field(default=None, kw_only=True)  # which is not public

    def known_valley(self) -> Valley:
        """What the search found, for the library's own use."""
        if self.valley is None:
            raise ParameterError("This Fit was not made by fit, so its errors are not known.")
        return self.valley

    def series_of(self, quantity: str | None) -> Observed:
        """One of the series that were fitted, for the library's own use."""
        by_name = {each.quantity: each for each in self.known_valley().evidence.series}
        if quantity is None and len(by_name) > 1:
            raise ParameterError(f"Name one of the series: {', '.join(map(repr, by_name))}.")
        if quantity is not None and quantity not in by_name:
            raise ParameterError(
                f"{unknown('series', quantity, by_name)} For any other column, use .ensemble()."
            )
        return by_name[quantity or self.quantity]

    @property
    def parameters(self) -> Any:
        """All the parameters, fitted and fixed."""
        return self.run.parameters

    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that were not fitted, and so were assumed."""
        values = parts.flatten(self.parameters.values())
        return {k: v for k, v in values.items() if k != "days" and k not in self.estimates.index}

    def _curve(self, wanted: Observed) -> pd.Series:
        """What the fitted model expects of some observations."""
        values = wanted.expected(self.run[wanted.quantity].to_numpy(), self.parameters.values())
        return pd.Series(values, self.run.frame.index[wanted.days], name=wanted.quantity)

    @property
    def residuals(self) -> Any:
        """Observed less fitted."""
        if self.valley is None:
            return self.observed - self.run[self.quantity].loc[self.observed.index]
        first, *others = self.valley.evidence.series
        if others:
            return self.observed - pd.concat(map(self._curve, [first, *others]), axis=1, sort=True)
        if first.smoothed:  # `observed` may have means that the search was not shown
            first = first.on(self.run.frame.index.get_indexer(self.observed.index), 1)
        return self.observed - self._curve(first)

    @property
    def rmse(self) -> float:
        """The root mean squared error, in the unit of the observations."""
        return float(np.sqrt(np.nanmean(self.residuals.to_numpy() ** 2)))

    @property
    def mae(self) -> float:
        """The mean absolute error, in the unit of the observations."""
        return float(np.nanmean(np.abs(self.residuals.to_numpy())))

    @property
    def noise(self) -> dict[str, float]:
        """Each series' estimated standard deviation, or the size of its negative binomial."""
        valley = self.known_valley()
        series = valley.evidence.tuned(valley.expected).series
        return {each.quantity: float(each.noise) for each in series if each.estimates_noise}

    @property
    def log_likelihood(self) -> float:
        """The log of the chance of the observations. With no likelihood, it is the normal's."""
        valley = self.known_valley()
        return float(valley.evidence.tuned(valley.expected).log_likelihood(valley.expected))

    @property
    def aic(self) -> float:
        """Akaike's criterion, which counts the noise among the estimates. Lower is better."""
        return 2 * (len(self.estimates) + len(self.noise)) - 2 * self.log_likelihood

    def interval(
        self, function: Callable[[Any], float] | str, level: float = 0.95
    ) -> tuple[float, float]:
        """The interval of any function of the model: `fit.interval(lambda p: p.beta / p.gamma)`.

        A parameter's name will do too. With a likelihood it is a profile interval, which spans all
        the values that some setting of the parameters can reach while it still fits.
        """
        valley, name = self.known_valley(), function
        if isinstance(name, str):
            if name not in self.estimates.index:
                raise ParameterError(unknown("free parameter", name, self.estimates.index))

            def function(p: Model) -> float:
                return parts.day_of(parts.flatten(p.values())[name], p.start)

        if not callable(function):
            raise ParameterError(f"Give a function such as lambda p: p.beta, not {name!r:.40}.")
        value = function(valley.model)
        if np.ndim(value) or not isinstance(value, int | float | np.number) or not isfinite(value):
            raise ParameterError(f"The function returned {value!r:.40}: return one finite number.")
        ends: Any = valley.interval(function, _check_level(level))
        if isinstance(name, str) and self.parameters.quantity(name).kind == "date":
            ends = [self.parameters.start + pd.Timedelta(days=end) for end in ends]
        return ends[0], ends[1]

    def draws(self, size: int = 200, seed: int = 0) -> pd.DataFrame:
        """Sets of estimates that other noise could have led to, shared out among any `rivals`.

        Each is a refit to the fitted curve plus a draw of the noise, so that it stays in its
        valley, however that bends.
        """
        check_whole("size", size, 10)
        random, valleys = np.random.default_rng(seed), [self, *self.rivals]
        sets = []
        for fit, share in zip(valleys, np.array_split(range(size), len(valleys)), strict=True):
            valley = fit.known_valley()
            sets += [valley.space.settings(point) for point in valley.points(len(share), random)]
        return pd.DataFrame(sets)

    def ensemble(self, size: int = 200, seed: int = 0, **changes: Any) -> Ensemble:
        """A run for each of the `draws`, with any changes: `fit.ensemble(kappa=0).plot()`.

        With one `seed` the members are the same, so two ensembles can be subtracted. The spread is
        that of the free parameters alone: it takes the model and all of `fixed` as true.
        """
        members, evidence = self.draws(size, seed), self.known_valley().evidence
        if not members.columns.difference(list(changes)).size:
            raise ParameterError("Those changes set every fitted parameter: use simulate.")
        if shown := self.parameters.hints.shown:  # or else all columns are kept
            changes = {"keep": [*evidence.quantities, *shown]} | changes
        with warnings.catch_warnings():
            for each in evidence.series:  # a share reported need not be in the equations
                warnings.filterwarnings("ignore", f"{each.reported} has no effect", SettingWarning)
            return ensemble(self.parameters, members, **changes)

    def _every_day(self, seen: Observed) -> Observed:
        """Observations like those `seen`, on each day of the run that could have one."""
        span = int(np.median(seen.spans))
        first = span if seen.is_flow and not seen.smoothed else 0
        return seen.on(np.arange(first, self.parameters.days + 1), span)

    def _bands(
        self, seen: Observed, predictions: Predictions, level: float, seed: int
    ) -> Iterator[tuple[pd.Series, pd.Series]]:
        """The band of the curve, and then that of new observations."""
        wanted = self._every_day(seen)
        index, ends = self.run.frame.index[wanted.days], [(1 - level) / 2, (1 + level) / 2]
        low, high = np.quantile(predictions.expected(wanted), ends, axis=0)
        yield pd.Series(low, index), pd.Series(high, index)
        drawn = predictions.observed(seen, wanted, np.random.default_rng(seed))
        low, high = np.quantile(drawn, ends, axis=0)
        yield pd.Series(low, index), pd.Series(high, index)

    def predictions(self, last: int, seed: int) -> Predictions:
        """The draws' curves up to some day, for the library's own use."""
        check_whole("seed", seed, 0)
        valley = self.known_valley()
        return Predictions(valley, self.draws(DRAWS, seed), valley.evidence.quantities, last)

    def band(
        self, quantity: str | None = None, level: float = 0.95, *, new: bool = False, seed: int = 0
    ) -> tuple[pd.Series, pd.Series]:
        """The limits of a fitted series' curve on each day, or those of a `new` observation."""
        seen, level = self.series_of(quantity), _check_level(level)
        bands = self._bands(seen, self.predictions(self.parameters.days, seed), level, seed)
        return list(bands)[1] if new else next(bands)

    def forecast(
        self,
        quantity: str | None = None,
        *,
        periods: int = WEEKS,
        every: int | None = None,
        seed: int = 0,
    ) -> Forecast:
        """What will be observed of a fitted series in the next `periods`, noise and all.

        A period is `every` so many days. By default that is a week for a flow, whose totals are
        forecast, and the spacing of the observations for anything else.
        """
        seen, evidence = self.series_of(quantity), self.known_valley().evidence
        step = int(np.median(seen.spans)) if seen.spans.min() > 1 else 1  # of one observation
        if every is None:
            every = seen.spacing if not seen.is_flow else 7 if step == 1 else step
        check_whole("periods", periods, 1)
        check_whole("every", every, 1)
        if every % step:
            raise ParameterError(
                f"Each count of {seen.quantity} covers {step} days, so every = {every} cannot be "
                f"forecast: give a multiple of {step}."
            )
        # Periods begin where this series ends, or as many of them later as other series run on.
        now = seen.last_day + (evidence.last_day - seen.last_day) // every * every
        ends = now + every * np.arange(1, periods + 1)
        days = np.arange(now + step, ends[-1] + 1, step) if seen.is_flow else ends
        predictions = self.predictions(int(ends[-1]), seed)
        drawn = predictions.observed(seen, seen.on(days, step), np.random.default_rng(seed))
        drawn = drawn.reshape(len(drawn), periods, -1).sum(axis=2)

        index, past = calendar(predictions.runs.parameters), np.arange(now, -1, -every)[::-1]
        table = np.quantile(drawn, LEVELS, axis=0, method="inverted_cdf").T.astype(float)
        return Forecast(
            pd.DataFrame(table, index[ends], pd.Index(LEVELS, name="level")),
            pd.Series(seen.by_period(past, every), index[past]),
            evidence.region,
            ("Assumes that the model is right, and that nothing changes.", *self.warnings),
            quantity="deaths" if seen.quantity == "daily_deaths" else seen.quantity,
            every=every,
            is_flow=seen.is_flow,
            _code=evidence.location,
        )

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws: each series' curve and any rival's, two bands, and the data."""
        fits = dict(zip(["Fitted", "About as good"], [self, *self.rivals], strict=False))
        fitted = self.valley.evidence.quantities if self.valley else []
        asked = fitted if show is None else [show] if isinstance(show, str) else list(show)
        if not fitted or not set(asked) <= set(fitted) or options.get("x", "") in self.run:
            is_fitted = show in (None, self.quantity) and options.get("x", "") not in self.run
            data = {"data": self.observed} if is_fitted else {}
            runs = {name: each.run for name, each in fits.items()}
            return panels_of(runs, show or self.quantity, data | options)
        predictions = None if "band" in options else self.predictions(self.parameters.days, 0)
        panels: list[Panel] = []
        for seen in map(self.series_of, asked):
            wanted, (label, unit) = self._every_day(seen), self.parameters.describe(seen.quantity)
            unit = "people" if seen.people > 1 else unit
            if wanted.spans[0] > 1:
                unit = f"{unit} in {wanted.spans[0]} days".strip()
            data = self.observed[seen.quantity].dropna() if fitted[1:] else self.observed
            own: dict[str, Any] = {"data": data, "y": titled(label, unit)}
            if predictions:
                own["band"] = list(self._bands(seen, predictions, 0.95, 0))[::-1]
                own["title"] = "95% bands: the curve, and new observations" * (not panels)
            curves = {name: each._curve(wanted) for name, each in fits.items()}
            panels.append(Panel(curves, seen.quantity, **own | options))
        return panels

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole fit as JSON, for `Fit.load`. A .toml file gets only parameters."""
        if Path(path).suffix.lower() == ".toml":
            return parameter_files.save(self.parameters, path)
        return fit_files.save(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str], model: Model | None = None) -> Fit:
        """Read a file written by `Fit.save`. For a `Model` of your own, pass it too.

        A model that does not give the curve that was fitted is refused.
        """
        found: Fit = fit_files.load(cls, path, model)
        return found

    def _assumptions(self) -> str:
        if describe := self.parameters.hints.assumptions:
            return str(describe(self.parameters, self.fixed))
        return (
            ", ".join(f"{key} {show_briefly(value)}" for key, value in self.fixed.items())
            or "nothing"
        )

    def _heading(self) -> list[str]:
        """How well it fits, and what each series was taken to be."""
        first, last = (parts.show_when(day) for day in self.observed.index[[0, -1]])
        series = self.valley.evidence.series if self.valley else []
        if self.valley and self.valley.evidence.stated:
            title = f"Log likelihood {self.log_likelihood:,.1f}, AIC {self.aic:,.1f}"
        else:
            unit = "deaths a day" if self.quantity == "daily_deaths" else f"in {self.quantity}"
            title = f"RMSE {show_briefly(self.rmse)} {unit}"
            series = [each for each in series if each.spans.max() > 1]
        lines = [f"{title}, {first} to {last}"]
        for each in series:
            spans = " to ".join(dict.fromkeys(map(str, [each.spans.min(), each.spans.max()])))
            kind = "observations" if spans == "1" else f"totals of the {spans} days up to each date"
            line = f"{each.quantity}: {len(each.values):,} {kind}"
            if self.known_valley().evidence.stated:
                line += f", {each.likelihood.name.replace('poisson', 'Poisson')}"
                if each.estimates_noise:
                    line += f" with {each.likelihood.noise_name} {show_briefly(float(each.noise))}"
            lines.append(line)
        return lines

    def __repr__(self) -> str:
        rows = [("", "estimate", "95% interval", *["rival"] * len(self.rivals))]
        for key, value, low, high in self.estimates.itertuples():
            others = [show_briefly(rival.estimates["estimate"][key]) for rival in self.rivals]
            rows.append(
                (key, show_briefly(value), f"{show_briefly(low)} to {show_briefly(high)}", *others)
            )
        width, table = max(17, *(len(row[0]) for row in rows)), []
        for key, value, interval, *others in rows:
            beside = "".join(f"{other:>13}" for other in others)
            table.append(f"{key:<{width}} {value:>10}   {interval:<24}{beside}".rstrip())
        notes = [f"Held fixed: {self._assumptions()}.", *(f"Warning: {w}" for w in self.warnings)]
        if self.valley and self.valley.evidence.stated:
            if len(self.observed) < ENOUGH:
                notes.insert(1, TOO_FEW_TO_CHECK)
            if len(self.estimates) > MOST_PROFILED:
                notes.insert(0, NOT_PROFILED)
        return "\n".join([*self._heading(), *table, *(textwrap.fill(note, 88) for note in notes)])
