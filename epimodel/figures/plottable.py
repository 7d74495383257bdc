"""What gives a result its `plot`."""

from __future__ import annotations

from typing import Any

from ..lazy import needing_notebook


class Plots:
    """A result that has a `frame`, or that describes its picture in `panels(show, options)`."""

    def plot(self, show: Any = None, **options: Any) -> Any:
        """Draw it, or the columns that `show` names. The options are those of `charts.plot`."""
        with needing_notebook():  # Altair takes a second to import, and need not be installed
            from .plotting import plot
        return plot(self, show, **options)
