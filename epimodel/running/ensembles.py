"""`ensemble`: one model at many settings."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..atkeson.scenarios import model_of
from ..checks import values as parts
from ..checks.quantities import ParameterError, unknown
from ..figures import style
from ..figures.panel import Panel
from ..figures.plottable import Plots
from ..model.definition import Model
from ..solvers import single
from ..solvers.batch import solve_batch
from ..solvers.diagnostics import SolverWarning, doubts
from ..solvers.failures import SolverError
from ..tracing.idle_settings import warn_if_idle
from ..tracing.problem import Array, find
from . import ensemble_panels
from .run import calendar, columns_of, solution

MAX_BYTES = 4e9
MOST_BATCHED = 400  # states
SUSPECTS = 5  # how many of the members that a batch has doubts about are solved again


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Plots):
    """Many runs. `members` has a row for each, and `runs["daily_deaths"]` a column for each."""

    parameters: Any
    members: pd.DataFrame
    _frames: Mapping[str, pd.DataFrame]

    usual_paths = len(
        style.COLORS
    )  # up to this many members are drawn one by one, and not as a fan

    def __getitem__(self, column: str) -> pd.DataFrame:
        if column in self._frames:
            return self._frames[column]
        if groups := {k: v for k, v in self._frames.items() if k.startswith(f"{column}[")}:
            return pd.concat(groups, axis=1)
        columns = columns_of(self.parameters)
        if not any(column in (name, parts.name_of(name)) for name in columns):
            raise KeyError(unknown("column", column, self._frames))
        raise KeyError(f"{column!r} was not kept: pass keep=[{column!r}] to ensemble.")

    def __contains__(self, column: object) -> bool:
        return any(name == column or name.startswith(f"{column}[") for name in self._frames)

    @property
    def columns(self) -> list[str]:
        """The columns that were kept."""
        return list(self._frames)

    def _ipython_key_completions_(self) -> list[str]:
        return self.columns

    @property
    def total_deaths(self) -> pd.Series:
        """Each member's cumulative deaths on the last day."""
        return self["cumulative_deaths"].iloc[-1].rename("total_deaths")

    def band(self, column: str = "daily_deaths", level: float = 0.9) -> tuple[pd.Series, pd.Series]:
        """The limits between which the central `level` of the members lie on each day."""
        if not 0 <= level <= 1:
            raise ParameterError(f"level = {level} is not a share: write 90% as 0.9.")
        if column == "daily_deaths" and column not in self:
            raise ParameterError(
                f"These runs have no daily_deaths: name one of {', '.join(self.columns[:12])}, as "
                f"in band({self.columns[-1]!r})."
            )
        frame = self[column]
        if column not in self._frames:
            raise ParameterError(f"{column} has groups: name one, such as {frame.columns[0][0]!r}.")
        low, high = np.quantile(frame, [(1 - level) / 2, (1 + level) / 2], axis=1)
        return pd.Series(low, frame.index), pd.Series(high, frame.index)

    def panels(self, show: Any, options: dict[str, Any]) -> list[Panel]:
        """What `plot` draws."""
        return ensemble_panels.panels(self, show, options)

    def __repr__(self) -> str:
        if "cumulative_deaths" not in self._frames:
            return f"{len(self.members):,} runs, with {', '.join(self._frames)}"
        low, middle, high = self.total_deaths.quantile([0.05, 0.5, 0.95])
        return (
            f"{len(self.members):,} runs. Total deaths: median {middle:,.0f}, "
            f"90% from {low:,.0f} to {high:,.0f}"
        )


def _member(base: Model, members: pd.DataFrame, i: int) -> Model:
    try:
        return base.replace(**{key: members[key].iloc[i] for key in members})
    except ParameterError as error:
        raise ParameterError(f"Member {members.index[i]}: {error}") from None


def _numbers(base: Model, members: pd.DataFrame) -> dict[str, Array]:
    """Each column as floats, once every member is known to be valid."""
    columns, flat = {}, parts.flatten(base.values())
    for key, column in members.items():
        quantity = base.quantity(key)
        if isinstance(base.values().get(key), parts.Schedule):
            first = parts.single(base.values(), key, base.start)
            raise ParameterError(
                f"{key} follows a schedule, which a number would replace: vary one of its values, "
                f"such as {first!r}, or give each member a schedule."
            )
        if key not in flat:
            parts.single(base.values(), key, base.start)  # which says what is wrong
        if quantity.kind != "number" or column.dtype.kind not in "iuf":
            checked = {value: quantity.check(key, value) for value in column.unique()}
            column = column.map({k: parts.day_of(v, base.start) for k, v in checked.items()})
        columns[key] = column.to_numpy(float)
    # Every rule limits one parameter or the gap between two, so only the extremes can break it.
    sides = [*columns.values(), *(a - b for a, b in combinations(columns.values(), 2))]
    for i in sorted({int(pick(side)) for side in sides for pick in (np.argmin, np.argmax)}):
        _member(base, members, i)
    return columns


def _solve(base: Model, members: pd.DataFrame, columns: Sequence[str]) -> Array:
    """The table by column, day and member, for members that differ only in single numbers."""
    problem, varied = base.problem(), _numbers(base, members)
    table, waiting, suspect = solve_batch(problem, varied, columns)
    warned = False
    for i in [*waiting, *suspect[:: len(suspect) // SUSPECTS + 1]]:
        one = problem.at({key: float(column[i]) for key, column in varied.items()})
        try:
            path = single.solve(one)
        except (SolverError, ParameterError) as error:
            raise type(error)(f"Member {members.index[i]}: {error}") from error
        table[:, :, i] = single.columns(one, path, columns)
        if not warned and (found := doubts(one, path)):
            text = f"Member {members.index[i]}, and perhaps others: {' '.join(found)}"
            warnings.warn(text, SolverWarning, stacklevel=3)
            warned = True
    return table


def _solve_wholes(base: Model, members: pd.DataFrame, columns: Sequence[str]) -> Array:
    """The same for members with schedules or arrays. Those with the same dates share a batch."""
    table = np.empty((len(columns), base.days + 1, len(members)))
    models = [_member(base, members, i) for i in range(len(members))]
    names = dict.fromkeys(map(parts.name_of, members))
    rows = [parts.flatten({name: model.values()[name] for name in names}) for model in models]
    batches: dict[tuple[str, ...], list[int]] = {}
    for i, row in enumerate(rows):
        batches.setdefault(tuple(row), []).append(i)
    for at in batches.values():
        flat = pd.DataFrame([rows[i] for i in at], members.index[at])
        differing = flat.columns[flat.nunique() > 1]
        flat = flat[differing if len(differing) else flat.columns[:1]]
        table[:, :, at] = _solve(models[at[0]], flat, columns)
    return table


def _solve_in_turn(base: Model, members: pd.DataFrame, columns: Sequence[str]) -> Array:
    """The same for a large model, whose own arrays already keep NumPy busy."""
    table, warned = np.empty((len(columns), base.days + 1, len(members))), False
    for i, label in enumerate(members.index):
        try:
            names, rows, found = solution(_member(base, members, i))
        except SolverError as error:
            raise SolverError(f"Member {label}: {error}") from error
        position = {name: at for at, name in enumerate(names)}
        table[:, :, i] = rows[[position[column] for column in columns]]
        if found and not warned:
            text = f"Member {label}, and perhaps others: {' '.join(found)}"
            warnings.warn(text, SolverWarning, stacklevel=3)
            warned = True
    return table


def _worth_a_batch(base: Model, count: int) -> bool:
    """A large model must first be traced, which pays only for many members and few states."""
    declared = base.declaration()
    states = sum(map(math.prod, declared.states.values()))
    return not declared.large or (count >= states / 2 and states <= MOST_BATCHED)


def kept_columns(model: Model, columns: Sequence[str], keep: Sequence[str] | None) -> list[str]:
    """Those that were asked for, or else the model's usual ones, and any that it always keeps."""
    if keep is None:
        keep = model.hints.shown or columns
    return find([*model.hints.kept, *([keep] if isinstance(keep, str) else keep)], columns)


def check_memory(members: int, days: int, columns: int) -> None:
    """Refuse an ensemble that would not fit."""
    if (size := 8.0 * columns * (days + 1) * members) > MAX_BYTES:
        raise ParameterError(
            f"{members:,} members over {days:,} days need {size / 1e9:.1f} GB, and the "
            f"limit is {MAX_BYTES / 1e9:.0f} GB: solve them in parts, or keep fewer columns."
        )


def ensemble(
    scenario: Model | str,
    members: pd.DataFrame | Mapping[str, Any],
    /,
    *,
    keep: Sequence[str] | None = None,
    **changes: Any,
) -> Ensemble:
    """Solve a model once for each row of `members`: `ensemble("nber/us", {"r0": [2, 3, 4]})`.

    `keep` names the columns of a run to keep: by default all of your own model's, and Atkeson's
    `daily_deaths`. His `cumulative_deaths` are always kept. A member's value may be a schedule, and
    one step of a schedule has a name such as "mitigation[2020-03-20]". `changes` apply to all
    members, in place of any column of the same name.
    """
    given = model_of(scenario)
    base = model_of(given, **changes)
    if isinstance(members, Mapping):
        members = {key: list(v) if np.ndim(v) > 1 else v for key, v in members.items()}
    try:
        members = pd.DataFrame(members).drop(columns=list(changes), errors="ignore")
    except ValueError as error:
        raise ParameterError(
            f"members needs one equally long list for each name: {error}."
        ) from None
    if members.empty:
        raise ParameterError("members is empty: give values for a parameter, as in {'r0': [2, 3]}.")
    for key in ("start", "days", "initial"):
        if key in members and key not in base.parameters:
            raise ParameterError(f"{key} must be the same for all members: set it in the scenario.")
    columns = kept_columns(base, columns_of(base), keep)
    check_memory(len(members), base.days, len(columns))
    cells = members.select_dtypes(exclude="number").to_numpy(object).flat
    wholes = any(isinstance(c, Mapping | parts.Schedule) or np.ndim(c) for c in cells)
    if not _worth_a_batch(base, len(members)):
        table = _solve_in_turn(base, members, columns)
    elif wholes:
        table = _solve_wholes(base, members, columns)
    else:
        table = _solve(base, members, columns)
    # One member speaks for all, unless they differ in a date that could bring a policy in.
    if not wholes and all(base.quantity(key).kind != "date" for key in members):
        last = _member(base, members, len(members) - 1)
        warn_if_idle(given, last, changes | dict.fromkeys(members))
    frames = [pd.DataFrame(each, calendar(base), members.index, copy=False) for each in table]
    return Ensemble(base, members, dict(zip(columns, frames, strict=True)))
