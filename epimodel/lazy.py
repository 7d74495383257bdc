"""Import a package's names on first use, so that nobody waits for a library they do not need."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def exports(
    namespace: dict[str, Any], modules: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. `modules` maps each module to the names in it.

    A module with no names is itself the export.
    """
    package = namespace["__name__"]
    homes = {name: home for home, names in modules.items() for name in names.split() or [home]}

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(f"{package}.{homes[name]}")
        namespace[name] = getattr(module, name) if modules[homes[name]] else module
        return namespace[name]

    return get, lambda: sorted({*namespace, *homes})
