"""New starting values for a model: some states by name, a row of a run, or a function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import arguments
from ..checks.quantities import ModelError, is_pandas, unknown
from .plain_calls import PlainCalls
from .problem import Declaration
from .stand_ins import with_symbolic_arrays
from .system import keys


@dataclass(frozen=True)
class _Restarted:
    """A function of `p` for the starting values, with some of them replaced."""

    initial: Callable[[Any], Mapping[str, Any]]
    changes: Mapping[str, Any]

    def __call__(self, p: Any) -> dict[str, Any]:
        return {**with_symbolic_arrays(self.initial)(p), **self.changes}


def _states_in(row: Any, declared: Declaration) -> dict[str, Any]:
    """The states in a row of a run's table, without what the run only reports."""
    calls, rest = PlainCalls(declared), dict(row.to_dict())
    for name in calls.columns()[len(keys(calls.shapes)) :]:
        rest.pop(name, None)
    for name, shape in calls.shapes.items():
        entries = keys({name: shape})
        if shape and all(key in rest for key in entries):
            rest[name] = np.reshape([rest.pop(key) for key in entries], shape)
    return rest


def restarted(declared: Declaration, initial: Any, changes: Any) -> Any:
    """A model's `initial` with some changes."""
    if callable(changes):
        return changes
    if is_pandas(changes, "Series"):
        changes = _states_in(changes, declared)
    changes = arguments.by_name("initial", changes)
    for name in changes:
        if name not in declared.states:
            raise ModelError(unknown("state", name, declared.states))
    if not changes:
        return initial
    if callable(initial):
        return _Restarted(initial, arguments.initial(changes))
    return arguments.initial({**initial, **changes})
