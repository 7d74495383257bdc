"""Warn of a setting that cannot change a run, and say why."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping
from datetime import timedelta
from typing import Any

from ..checks import values as parts
from ..checks.quantities import SettingWarning
from .reach import reach


def period(model: Any) -> str:
    """A model's run, as a message names it."""
    if model.start is None:
        return f"the run's {model.days:,} days"
    last = model.start + timedelta(model.days)
    return f"the run, which is from {parts.show_when(model.start)} to {parts.show_when(last)}"


def is_late(model: Any, when: Any) -> bool:
    """Whether a day or a date comes after a model's run."""
    return bool(parts.day_of(when, model.start) > model.days)


def _unfelt(model: Any, given: Collection[str], moved: Collection[str]) -> dict[str, str]:
    """The parameters that a model's traced equations do not feel."""
    moved = [name for name in moved if name in model.parameters]
    if not moved or model.declaration().large:
        return {}
    read, felt = reach(model.problem(), given)
    off = f"its term is switched off, or multiplied by zero, throughout {period(model)}"
    return {
        name: off if name in read else f"the equations never use p.{name}"
        for name in moved
        if name not in felt
    }


def warn_if_idle(old: Any, new: Any, changes: Mapping[str, Any], whole: bool = True) -> None:
    """Warn of each of the `changes` that made `new` from `old`, if it can have no effect.

    A model that is not yet `whole` may get more changes, so only its dates are judged. A model's
    hints may have rules of their own, which can say more than its traced equations can.
    """
    given, before, after = set(map(parts.name_of, changes)), old.values(), new.values()
    moved = {key for key in given if key not in after or before.get(key) != after[key]}
    rules = new.hints.idle
    reasons = dict(rules(old, new, given, moved, whole)) if rules else _unfelt(new, given, moved)
    for key in moved:
        if isinstance(schedule := after.get(key), parts.Schedule):
            steps = getattr(before.get(key), "steps", ())
            added = [when for when, value in schedule.steps if (when, value) not in steps]
            if added and is_late(new, added[0]):
                day = parts.show_when(added[0])
                reasons[key] = f"its first date, {day}, is outside {period(new)}"
    for key in sorted(reasons):
        warnings.warn(f"{key} has no effect: {reasons[key]}.", SettingWarning, stacklevel=3)
