"""Let the arrays that a model's function makes for itself hold symbols."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .symbols import Symbols, array


def _blank(make: Callable[..., Any]) -> Callable[..., Any]:
    def blank(*args: Any, **options: Any) -> Any:
        made = make(*args, **options)
        return made.astype(object).view(Symbols) if made.dtype.kind in "fO" and made.ndim else made

    return blank


def _on_list(reduction: Callable[..., Any]) -> Callable[..., Any]:
    return lambda values, *args, **options: reduction(array(values), *args, **options)


_BLANKS = "zeros ones full eye zeros_like ones_like full_like"
_MAKERS = {"array": array, "asarray": array, "empty": _blank(np.zeros)}
_MAKERS |= {name: _blank(getattr(np, name)) for name in _BLANKS.split()}
_MAKERS |= {name: _on_list(getattr(np, name)) for name in ("max", "min", "any", "all")}
_NUMPY = ModuleType("numpy")
vars(_NUMPY).update(_MAKERS, __getattr__=lambda name: getattr(np, name))
_STAND_INS = {id(np): _NUMPY} | {id(getattr(np, name)): make for name, make in _MAKERS.items()}


def with_symbolic_arrays(function: Any) -> Any:
    """A copy of a function in which `np.array([x.A, x.B])` and `np.zeros(3)` can hold symbols.

    NumPy lets a type take over all of its functions but those that make arrays. So the copy, and
    its helpers from the same notebook or file, see stand-ins for those. Nothing else does.
    """
    if not isinstance(function, FunctionType):
        return function
    home: dict[str, Any] = {}
    copies: dict[int, Any] = dict(_STAND_INS)

    def stand_in(value: Any) -> Any:
        helper = isinstance(value, FunctionType) and value.__globals__ is function.__globals__
        if id(value) in copies or not helper:
            return copies.get(id(value), value)
        cells = tuple(CellType() for _ in value.__closure__ or ())
        copy = copies[id(value)] = FunctionType(
            value.__code__, home, None, value.__defaults__, cells
        )
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            with suppress(ValueError):  # a variable that has no value yet
                cell.cell_contents = stand_in(original.cell_contents)
        copy.__kwdefaults__ = value.__kwdefaults__
        vars(copy).update(vars(value))
        return copy

    home.update({name: stand_in(value) for name, value in dict(function.__globals__).items()})
    return stand_in(function)
