"""A captioned figure of one or more panels."""

from __future__ import annotations

from typing import Any

from . import markup
from .drawing import draw
from .panel import Panel, y_label


class Figure:
    """Panels in a grid, with a caption and alt text. `chart` is the Altair chart."""

    def __init__(self, *panels: Panel, caption: str = "", alt: str = "", columns: int = 2) -> None:
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise TypeError(f"Figure takes one or more Panel objects, not {panels!r:.60}.")
        self.caption = caption
        self.alt = alt or caption or "; ".join(y_label(panel) for panel in panels)
        self.chart = draw(panels, max(1, min(columns, len(panels))))

    def __repr__(self) -> str:
        return "<Figure>"

    def _repr_html_(self) -> str:
        spec = self.chart.to_dict(validate=False)
        return markup.figure(spec, self.caption, self.alt, markup.in_book())


def plot(
    curves: Any, show: str = "daily_deaths", *, caption: str = "", alt: str = "", **options: Any
) -> Figure:
    """A figure of one `Panel`: `plot(run, data=data.deaths("US"))`."""
    return Figure(Panel(curves, show, **options), caption=caption, alt=alt)
