"""Charts in the book's style. All but `Table` need the `notebook` extra."""

from typing import TYPE_CHECKING

from ..lazy import exports

if TYPE_CHECKING:
    from ..figures.figure import Figure
    from ..figures.panel import Panel
    from ..figures.plotting import plot
    from ..figures.table import Table
    from .diagrams import diagram
    from .explorer import Explorer
    from .readings import Reading
    from .sandbox import Sandbox

__all__ = ["Explorer", "Figure", "Panel", "Reading", "Sandbox", "Table", "diagram", "plot"]
__getattr__, __dir__ = exports(
    globals(),
    {
        ".figures.figure": "Figure",
        ".figures.panel": "Panel",
        ".figures.plotting": "plot",
        ".figures.table": "Table",
        "diagrams": "diagram",
        "explorer": "Explorer",
        "readings": "Reading",
        "sandbox": "Sandbox",
    },
)
