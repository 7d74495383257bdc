"""The result of a fit: what it shows, the runs that it allows, and its file."""

from __future__ import annotations

import json
import os
import textwrap
from dataclasses import dataclass, field
from datetime import date
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import parameter_files
from ..checks import values as parts
from ..checks.files import check_size, parse_json, read_bytes, write_file
from ..checks.quantities import ParameterError, check_whole, show_briefly
from ..figures.choosing import panels_of
from ..figures.panel import Panel
from ..figures.plottable import Plots
from ..model.definition import Model
from ..running.ensembles import Ensemble, ensemble
from ..running.run import Run, calendar, solved
from .bounds import Space
from .search import Search

FORMAT, VERSION = "epimodel-fit", 2
MAX_BYTES, MAX_RIVALS = 20_000_000, 10
SAME = 1e-4  # of the largest observation: how far one curve may move from one machine to the next
REFIT = "Pass the model that it was made with, or fit again."
WIDEST = 0.3  # of a range: the standard deviation of draws that the data do not limit


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Plots):
    """The best run that a search found. `simulate(fit, ...)` runs it again with changes.

    `observed` is what was fitted: for deaths, their 7-day mean. `estimates` has each free
    parameter's value and 95% interval, and `fixed` has the others. `start_errors` is the RMSE
    reached from each start. `rivals` are other fits, with other values, that are about as good.
    `warnings` lists the reasons for doubt.
    """

    run: Run
    observed: pd.Series
    estimates: pd.DataFrame
    start_errors: tuple[float, ...]
    converged: bool
    warnings: tuple[str, ...]
    quantity: str = "daily_deaths"
    rivals: tuple[Fit, ...] = ()
    # What the draws need: the "bounds" and "first" values that set the unit cube, and the "point"
    # and "covariance" in it.
    _spread: dict[str, Any] | None = field(default=None, kw_only=True)

    @property
    def parameters(self) -> Any:
        """All the parameters, fitted and fixed."""
        return self.run.parameters

    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that were not fitted, and so were assumed."""
        values = parts.flatten(self.parameters.values())
        return {k: v for k, v in values.items() if k != "days" and k not in self.estimates.index}

    @property
    def residuals(self) -> pd.Series:
        """Observed less fitted."""
        return self.observed - self.run[self.quantity].loc[self.observed.index]

    @property
    def rmse(self) -> float:
        """The root mean squared error, in the unit of the observations."""
        return float(np.sqrt((self.residuals**2).mean()))

    @property
    def mae(self) -> float:
        """The mean absolute error, in the unit of the observations."""
        return float(self.residuals.abs().mean())

    def draws(self, size: int = 200, seed: int = 0) -> pd.DataFrame:
        """Sets of estimates that other noise could have led to, shared out among any `rivals`.

        Each is a refit to the fitted curve plus a draw of the noise, so that it stays in its
        valley, however that bends.
        """
        check_whole("size", size, 10)
        random, valleys = np.random.default_rng(seed), [self, *self.rivals]
        counts = map(len, np.array_split(range(size), len(valleys)))
        sets = [row for fit, n in zip(valleys, counts, strict=True) for row in fit._sets(n, random)]
        return pd.DataFrame(sets)

    def _sets(self, count: int, random: np.random.Generator) -> list[dict[str, Any]]:
        if self._spread is None:
            raise ParameterError("This Fit was not made by fit, so its errors are not known.")
        space = Space(self.parameters.replace(**self._spread["first"]), self._spread["bounds"])
        best = np.array(self._spread["point"])
        for key, value in space.settings(best).items():
            estimate = self.estimates["estimate"][key]
            if value != estimate and (isinstance(value, date) or not isclose(value, estimate)):
                raise ParameterError(f"This fit was made with another range for {key}. {REFIT}")
        search = Search(space, self.run[self.quantity].loc[self.observed.index], self.quantity)
        sizes, axes = np.linalg.eigh(self._spread["covariance"])
        steps = (
            random.standard_normal((count, len(sizes))) * sizes.clip(0, WIDEST**2) ** 0.5 @ axes.T
        )
        points = space.inside(best + steps)
        if search.pace:
            points, _ = search.slide(points, 10, steps @ search.jacobian(best).T)
        return [space.settings(point) for point in points]

    def ensemble(self, size: int = 200, seed: int = 0, **changes: Any) -> Ensemble:
        """A run for each of the `draws`, with any changes: `fit.ensemble(kappa=0).plot()`.

        With one `seed` the members are the same, so two ensembles can be subtracted. The spread is
        that of the free parameters alone: it takes the model and all of `fixed` as true.
        """
        members = self.draws(size, seed)
        if not members.columns.difference(list(changes)).size:
            raise ParameterError("Those changes set every fitted parameter: use simulate.")
        if shown := self.parameters.hints.shown:  # or else all columns are kept
            changes = {"keep": [self.quantity, *shown]} | changes
        return ensemble(self.parameters, members, **changes)

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws: the run and any rival's, over the observations."""
        fitted = show in (None, self.quantity) and options.get("x", "") not in self.run
        seen = {"data": self.observed} if fitted else {}
        fits = zip(["Fitted", "About as good"], [self, *self.rivals], strict=False)
        runs = {name: each.run for name, each in fits}
        return panels_of(runs, show or self.quantity, seen | options)

    def _record(self) -> dict[str, Any]:
        return {
            "parameters": parameter_files.text_of(self.parameters),
            "quantity": self.quantity,
            "days": calendar(self.parameters).get_indexer(self.observed.index).tolist(),
            "observed": self.observed.tolist(),
            "fitted": (self.observed - self.residuals).tolist(),
            "estimates": {key: row for key, *row in self.estimates.itertuples()},
            "spread": self._spread,
            "start_errors": self.start_errors,
            "converged": self.converged,
            "warnings": self.warnings,
            "rivals": [rival._record() for rival in self.rivals],
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole fit as JSON, for `Fit.load`. A .toml file gets only parameters."""
        if Path(path).suffix.lower() == ".toml":
            return parameter_files.save(self.parameters, path)
        record = {"format": FORMAT, "version": VERSION} | self._record()
        return write_file(path, json.dumps(record, indent=1, default=_plain) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str], model: Model | None = None) -> Fit:
        """Read a file written by `Fit.save`. For a `Model` of your own, pass it too.

        A model that does not give the curve that was fitted is refused.
        """
        try:
            record = parse_json(read_bytes(path, MAX_BYTES))
            if record["format"] != FORMAT:
                raise KeyError("format")
            if record["version"] not in (1, VERSION):
                raise ParameterError(
                    f"it has version {record['version']!r}, and this epimodel reads versions 1 "
                    f"and {VERSION}. If a newer epimodel wrote the file, upgrade."
                )
            rivals = record["rivals"]
            if len(rivals) > MAX_RIVALS or any(rival["rivals"] for rival in rivals):
                raise ParameterError(
                    f"it is over the limit of {MAX_RIVALS} rivals, with none of their own."
                )
            return cls._of(record, model)
        except OSError as error:
            raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None
        except ParameterError as error:
            raise ParameterError(f"Cannot read {path}: {error}") from None
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
            raise ParameterError(
                f"Cannot read {path}: it is not a whole file from Fit.save. For a file of "
                "parameters, use load."
            ) from None

    @classmethod
    def _of(cls, record: dict[str, Any], model: Model | None) -> Fit:
        text = record["parameters"].encode()
        check_size(len(text), parameter_files.MAX_BYTES)
        parameters = parameter_files.parsed(text, model)
        days, values = record["days"], parts.flatten(parameters.values())
        if days != sorted(set(days)) or not 0 <= days[0] <= days[-1] <= parameters.days:
            raise ParameterError(f"its days are not in order from 0 to {parameters.days:,}.")
        if not record["estimates"].keys() <= values.keys():
            raise ParameterError(f"it estimates a parameter that the model lacks. {REFIT}")
        run = solved(parameters)
        if record["quantity"] not in run.frame:
            raise ParameterError(f"the model has no {record['quantity']!r:.60} to fit. {REFIT}")
        rows = {
            key: [date.fromisoformat(v) if isinstance(v, str) else v for v in row]
            for key, row in record["estimates"].items()
        }
        fit = cls(
            run,
            pd.Series(record["observed"], run.frame.index[days], float),
            pd.DataFrame(rows, ["estimate", "low", "high"], dtype=object).T,
            tuple(record["start_errors"]),
            record["converged"],
            tuple(record["warnings"]),
            record["quantity"],
            tuple(cls._of(rival, model) for rival in record["rivals"]),
            _spread=record["spread"],
        )
        fit._check_against(record)
        return fit

    def _check_against(self, record: dict[str, Any]) -> None:
        """Refuse a run that is not the one from which the stored estimates came."""
        slack = SAME * self.observed.abs().max()
        dated = any(isinstance(value, date) for value in self.estimates["estimate"])
        if "fitted" in record:
            stored = self.observed - np.array(record["fitted"], float)
            before = float(np.sqrt((stored**2).mean()))
            same = ((self.residuals - stored).abs() <= slack).all()
        elif self.start_errors and not dated:
            # Version 1 has only the search's error, which is from before dates were rounded.
            before = min(self.start_errors)
            same = abs(self.rmse - before) <= slack + 1e-3 * before
        else:
            return
        if not same:
            raise ParameterError(
                f"it was fitted with other equations or starting values: its RMSE was "
                f"{before:.4g}, and with this model it is {self.rmse:.4g}. {REFIT}"
            )

    def _assumptions(self) -> str:
        if describe := self.parameters.hints.assumptions:
            return str(describe(self.parameters, self.fixed))
        return (
            ", ".join(f"{key} {show_briefly(value)}" for key, value in self.fixed.items())
            or "nothing"
        )

    def __repr__(self) -> str:
        first, last = (parts.show_when(day) for day in self.observed.index[[0, -1]])
        unit = "deaths a day" if self.quantity == "daily_deaths" else f"in {self.quantity}"
        rows = [("", "estimate", "95% interval", *["rival"] * len(self.rivals))]
        for key, value, low, high in self.estimates.itertuples():
            others = (show_briefly(rival.estimates["estimate"][key]) for rival in self.rivals)
            rows.append(
                (key, show_briefly(value), f"{show_briefly(low)} to {show_briefly(high)}", *others)
            )
        table = [
            f"{key:<17} {value:>10}   {interval:<24}{''.join(f'{o:>13}' for o in others)}".rstrip()
            for key, value, interval, *others in rows
        ]
        notes = [f"Held fixed: {self._assumptions()}.", *(f"Warning: {w}" for w in self.warnings)]
        title = f"RMSE {show_briefly(self.rmse)} {unit}, {first} to {last}"
        return "\n".join([title, *table, *(textwrap.fill(note, 88) for note in notes)])


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)[:10]
