"""Check the fields of a dataclass that were made with `declare`."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any

from . import values
from .quantities import ParameterError, Quantity, quantities
from .synonyms import unknown_parameter


def reject_unknown(given: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    """Refuse the first name that is not known, and suggest the right one."""
    for name, value in given.items():
        if name not in known:
            raise ParameterError(unknown_parameter(name, value, known, given))


class Checked:
    """Suggests the right name for a misspelt argument, and checks each declared field."""

    def __new__(cls, /, *args: Any, **kwargs: Any) -> Any:
        if kwargs.keys() - cls.__annotations__.keys():
            known = {name: kwargs.get(name, vars(cls).get(name)) for name in cls.__annotations__}
            reject_unknown(kwargs, known)
        return super().__new__(cls)

    def _check_fields(self, prefix: str = "") -> None:
        for name, quantity in quantities(self).items():
            value, default = getattr(self, name), getattr(type(self), name)
            if values.is_schedule(value):
                value = values.scheduled(prefix + name, value, default, date.min)
            if isinstance(value, values.Schedule):
                value = _checked_schedule(prefix + name, value, quantity)
            elif value is not None or default is not None:
                value = quantity.check(prefix + name, value)
            object.__setattr__(self, name, value)


def _checked_schedule(name: str, schedule: values.Schedule, quantity: Quantity) -> Any:
    if not quantity.schedule:
        raise ParameterError(
            f"{name} cannot follow a schedule: only mitigation and vaccination_rate can. In a "
            "Model of your own, any parameter can."
        )
    for when, _ in schedule.steps:
        if not isinstance(when, date):
            raise ParameterError(f"{name} changes on {when:g}: write a date, like '2020-03-20'.")
    quantity.check(name, schedule.before)
    return values.checked(name, schedule, quantity)
