"""The result of a fit: what it shows, the runs that it allows, and its file."""

from __future__ import annotations

import json
import os
import textwrap
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..inputs import values as parts
from ..inputs.files import write_file
from ..inputs.quantities import ParameterError, check_whole
from ..lazy import Plots
from ..model.definition import Model
from ..model.parameters import Parameters
from ..model.run import Run, calendar, solved
from ..reader import parameter_file
from .ensembles import Ensemble, ensemble
from .search import Search
from .space import Space

FORMAT, VERSION = "epimodel-fit", 1
SHOWN = (  # of those held fixed
    "r0 kappa seasonal_size seasonal_peak fatigue_size fatigue_date population death_delay "
    "fatality_rate onset_rate recovery_rate"
)
WIDEST = 0.3  # of a range: the standard deviation of draws that the data do not limit


def brief(value: Any) -> str:
    """A number to three digits, or a date."""
    return f"{float(f'{value:.3g}'):,.10g}" if isinstance(value, float) else str(value)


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
        own = isinstance(self.parameters, Parameters) and self.quantity != "daily_deaths"
        changes = ({"keep": [self.quantity, "daily_deaths"]} if own else {}) | changes
        return ensemble(self.parameters, members, **changes)

    def _record(self) -> dict[str, Any]:
        return {
            "parameters": parameter_file.text_of(self.parameters),
            "quantity": self.quantity,
            "days": calendar(self.parameters).get_indexer(self.observed.index).tolist(),
            "observed": self.observed.tolist(),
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
            return parameter_file.save(self.parameters, path)
        record = {"format": FORMAT, "version": VERSION} | self._record()
        return write_file(path, json.dumps(record, indent=1, default=_plain) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str], model: Model | None = None) -> Fit:
        """Read a file written by `Fit.save`. For a `Model` of your own, pass it too."""
        try:
            record = json.loads(Path(path).expanduser().read_bytes())
            if record["format"] != FORMAT:
                raise KeyError("format")
            if record["version"] != VERSION:
                raise ParameterError(
                    f"it has version {record['version']!r}, and this epimodel reads version "
                    f"{VERSION}. If a newer epimodel wrote the file, upgrade."
                )
            return cls._of(record, model)
        except OSError as error:
            raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None
        except ParameterError as error:
            raise ParameterError(f"Cannot read {path}: {error}") from None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise ParameterError(
                f"Cannot read {path}: it is not a whole file from Fit.save. For a file of "
                "parameters, use load."
            ) from None

    @classmethod
    def _of(cls, record: dict[str, Any], model: Model | None) -> Fit:
        run = solved(parameter_file.parsed(record["parameters"].encode(), model))
        rows = {
            key: [date.fromisoformat(v) if isinstance(v, str) else v for v in row]
            for key, row in record["estimates"].items()
        }
        return cls(
            run,
            pd.Series(record["observed"], run.frame.index[record["days"]], float),
            pd.DataFrame(rows, ["estimate", "low", "high"], dtype=object).T,
            tuple(record["start_errors"]),
            record["converged"],
            tuple(record["warnings"]),
            record["quantity"],
            tuple(cls._of(rival, model) for rival in record["rivals"]),
            _spread=record["spread"],
        )

    def _assumptions(self) -> str:
        fixed, p = self.fixed, self.parameters
        if not isinstance(p, Parameters):
            return ", ".join(f"{key} {brief(value)}" for key, value in fixed.items()) or "nothing"
        found = [f"{key} {brief(fixed[key])}" for key in SHOWN.split() if key in fixed]
        found += [f"{v.name} from {v.arrival}" for v in p.variants] or ["no variants"]
        scheduled = isinstance(p.vaccination_rate, parts.Schedule)
        doses = "on a schedule" if scheduled else f"from {p.vaccination_start}"
        found += [f"vaccines {doses}" if p.vaccination_rate else "no vaccines"]
        return ", ".join([*found, *["mitigation"] * bool(p.mitigation), "and the rest of .fixed"])

    def __repr__(self) -> str:
        first, last = (parts.show_when(day) for day in self.observed.index[[0, -1]])
        unit = "deaths a day" if self.quantity == "daily_deaths" else f"in {self.quantity}"
        rows = [("", "estimate", "95% interval", *["rival"] * len(self.rivals))]
        for key, value, low, high in self.estimates.itertuples():
            others = (brief(rival.estimates["estimate"][key]) for rival in self.rivals)
            rows.append((key, brief(value), f"{brief(low)} to {brief(high)}", *others))
        table = [
            f"{key:<17} {value:>10}   {interval:<24}{''.join(f'{o:>13}' for o in others)}".rstrip()
            for key, value, interval, *others in rows
        ]
        notes = [f"Held fixed: {self._assumptions()}.", *(f"Warning: {w}" for w in self.warnings)]
        title = f"RMSE {brief(self.rmse)} {unit}, {first} to {last}"
        return "\n".join([title, *table, *(textwrap.fill(note, 88) for note in notes)])


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)[:10]
