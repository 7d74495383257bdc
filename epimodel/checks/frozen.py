"""A dictionary that cannot be changed."""

from __future__ import annotations

from typing import Any, NoReturn


class Frozen(dict[str, Any]):
    """One of a model's tables. `dict(frozen)` and `frozen | more` are ordinary dictionaries."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A model does not change: write model.replace(...) for a copy.")

    __setitem__ = __delitem__ = clear = pop = popitem = setdefault = update = _refuse

    def __ior__(self, other: Any) -> Any:  # type: ignore[misc]
        return self | other  # as for a tuple, `|=` gives the name a new value

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)
