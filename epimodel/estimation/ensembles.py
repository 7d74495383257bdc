"""`ensemble`: one scenario at many settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..inputs.quantities import ParameterError, as_date, unknown
from ..model.measures import LABELS
from ..model.parameters import Parameters
from ..model.run import simulate
from ..model.scenarios import resolve
from ..solvers.batch import solve_batch
from ..solvers.single import SolverError
from ..solvers.system import System, numbers

CHUNK = 5000  # members whose working arrays fit in the processor's cache
MAX_BYTES = 4e9
TOLERANCE = 5e-5  # of the estimated error in total deaths
# A pass through a batch takes about as long as this many single runs, for each step a day.
BREAK_EVEN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """Many runs. `members` has a row for each, and `runs["daily_deaths"]` a column for each."""

    parameters: Parameters
    members: pd.DataFrame
    _frames: Mapping[str, pd.DataFrame]

    def __getitem__(self, column: str) -> pd.DataFrame:
        if column not in self._frames:
            raise KeyError(f"{column!r} was not kept: pass keep=[{column!r}] to ensemble.")
        return self._frames[column]

    @property
    def total_deaths(self) -> pd.Series:
        """Each member's cumulative deaths on the last day."""
        return self["cumulative_deaths"].iloc[-1].rename("total_deaths")

    def band(self, column: str = "daily_deaths", level: float = 0.9) -> tuple[pd.Series, pd.Series]:
        """The limits between which the central `level` of the members lie on each day."""
        if not 0 <= level <= 1:
            raise ParameterError(f"level = {level} is not a share: write 90% as 0.9.")
        frame = self[column]
        low, high = np.quantile(frame, [(1 - level) / 2, (1 + level) / 2], axis=1)
        return pd.Series(low, frame.index), pd.Series(high, frame.index)

    def __repr__(self) -> str:
        low, middle, high = self.total_deaths.quantile([0.05, 0.5, 0.95])
        return (
            f"{len(self.members):,} runs. Total deaths: median {middle:,.0f}, "
            f"90% from {low:,.0f} to {high:,.0f}"
        )


def _numbers(base: Parameters, members: pd.DataFrame) -> dict[str, Any]:
    """Each column as floats, once every member is known to be valid."""
    columns = {}
    for key, column in members.items():
        quantity = base._quantity(key)
        if key in ("start", "days"):
            raise ParameterError(f"{key} must be the same for all members: set it in the scenario.")
        if quantity.kind == "date":
            days = {value: (as_date(key, value) - base.start).days for value in column.unique()}
            column = column.map(days)
        elif quantity.kind == "integer" or column.dtype.kind not in "iuf":
            column = column.map({value: quantity.check(key, value) for value in column.unique()})
        columns[key] = column.to_numpy(float)
    # Every rule limits one parameter or the gap between two, so only the extremes can break it.
    sides = [*columns.values(), *(a - b for a, b in combinations(columns.values(), 2))]
    for i in sorted({int(pick(side)) for side in sides for pick in (np.argmin, np.argmax)}):
        try:
            _member(base, members, i)
        except ParameterError as error:
            raise ParameterError(f"Member {members.index[i]}: {error}") from None
    return columns


def _member(base: Parameters, members: pd.DataFrame, i: int) -> Parameters:
    return base.replace(**{key: members[key].iloc[i] for key in members})


def _accurate(deaths: Any, error: Any, coarser: Any, model: str) -> Any:
    """Whether each member's cumulative deaths, by day and member, can be trusted.

    The running estimate misses errors made while a strain is tiny. Those shift a wave in time,
    which matters if the run ends during the wave or if the wave follows a long lull. Such members,
    and all of SIRD, whose waves are the fastest, must also agree with a pass at twice the step,
    whose error is 16 times as large.
    """
    weekly = -np.diff(deaths[::-7], axis=0) / deaths[-1]  # latest first
    around = np.minimum(np.maximum.accumulate(weekly), np.maximum.accumulate(weekly[::-1])[::-1])
    lull = ((weekly < around / 20) & (around > 1e-4)).any(axis=0)
    calm = ~lull & (weekly[:1].sum(axis=0) < 0.02) & (len(weekly) > 0) & (model == "seihr")
    agreed = np.abs(deaths[-1] - coarser) <= 4 * TOLERANCE * deaths[-1]
    return (error < TOLERANCE) & (calm | agreed)


def ensemble(
    scenario: Parameters | str,
    members: pd.DataFrame | Mapping[str, Any],
    /,
    *,
    keep: Sequence[str] = ("daily_deaths",),
    **changes: Any,
) -> Ensemble:
    """Solve a scenario once for each row of `members`: `ensemble("nber/us", {"r0": [2, 3, 4]})`.

    `keep` names the columns of a run to keep, besides `cumulative_deaths`. `changes` apply to all
    members, in place of any column of the same name.
    """
    base, members = resolve(scenario, **changes), pd.DataFrame(members)
    members = members.drop(columns=list(changes), errors="ignore")
    if members.empty:
        raise ParameterError("members is empty: give values for a parameter, as in {'r0': [2, 3]}.")
    columns = list(
        dict.fromkeys(["cumulative_deaths", *([keep] if isinstance(keep, str) else keep)])
    )
    for column in set(columns) - set(LABELS):
        raise ParameterError(unknown("column", column, LABELS))
    shape = (len(columns), base.days + 1, len(members))
    if (size := 8 * np.prod(shape, dtype=float)) > MAX_BYTES:
        raise ParameterError(
            f"{len(members):,} members over {base.days:,} days need {size / 1e9:.1f} GB, and the "
            f"limit is {MAX_BYTES / 1e9:.0f} GB: solve them in parts, or keep fewer columns."
        )
    varied, system = _numbers(base, members), System.of(base, list(members))
    table, waiting = np.full(shape, np.nan), np.ones(len(members), bool)

    # A step must be shorter than about twice the shortest stay in a compartment.
    v: dict[str, Any] = numbers(base) | varied
    fastest = np.maximum(
        v["onset_rate"] + v["recovery_rate"], (base.model == "seihr") / v["death_delay"]
    )
    for steps in (1, 2, 4, 8, 16, 32):
        ready = np.flatnonzero(waiting & (fastest <= 2 * steps))
        if len(ready) < BREAK_EVEN * steps:
            continue
        for part in np.array_split(ready, -(-len(ready) // CHUNK)):
            values = v | {key: column[part] for key, column in varied.items()}
            with np.errstate(all="ignore"):  # a member that overflows is solved again
                path, error = solve_batch(system, values, base.response, columns, steps)
                accurate = _accurate(path[:, 0], error, table[0, -1, part], base.model)
            table[:, :, part] = path.swapaxes(0, 1)
            waiting[part] = ~(accurate & np.isfinite(path).all(axis=(0, 1)))
    for i in map(int, np.flatnonzero(waiting)):
        try:
            table[:, :, i] = simulate(_member(base, members, i)).frame[columns].T
        except (SolverError, ParameterError) as problem:
            raise type(problem)(f"Member {members.index[i]}: {problem}") from problem

    dates = pd.date_range(base.start, periods=base.days + 1, name="date")
    frames = [pd.DataFrame(each, dates, members.index, copy=False) for each in table]
    return Ensemble(base, members, dict(zip(columns, frames, strict=True)))
