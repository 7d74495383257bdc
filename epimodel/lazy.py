"""Import a package's names on first use, so that nobody waits for a library they do not need."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

NOTEBOOK = ("altair", "anywidget", "ipywidgets", "IPython", "PIL", "vl_convert")


@contextmanager
def needing_notebook() -> Iterator[None]:
    """Say how to install the charts' libraries, if an import in here finds one missing."""
    try:
        yield
    except ModuleNotFoundError as error:
        if error.name not in NOTEBOOK:
            raise
        raise ModuleNotFoundError(
            f"Charts need {error.name}: install epimodel again, with [notebook] after its "
            'path, as in pip install ".[notebook]".',
            name=error.name,
        ) from None


def exports(
    namespace: dict[str, Any], modules: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. `modules` maps each module to the names in it.

    A module with no names is itself the export. One in the package above begins with a dot.
    """
    package = namespace["__name__"]
    homes = {name: home for home, names in modules.items() for name in names.split() or [home]}

    def get(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        with needing_notebook():
            module = import_module(f".{homes[name]}", package)
        namespace[name] = getattr(module, name) if modules[homes[name]] else module
        return namespace[name]

    return get, lambda: sorted({*namespace, *homes})
