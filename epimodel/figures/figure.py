"""A captioned figure of one or more panels."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..checks.files import write_file
from . import markup
from .drawing import draw
from .images import Still
from .panel import Panel, y_label


class Figure:
    """Panels in a grid, with a caption and alt text. `chart` is the Altair chart."""

    def __init__(self, *panels: Panel, caption: str = "", alt: str = "", columns: int = 2) -> None:
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise TypeError(f"Figure takes one or more Panel objects, not {panels!r:.60}.")
        self.caption = caption
        self.alt = alt or caption or "; ".join(y_label(panel) for panel in panels) or "A chart"
        self.chart = draw(panels, max(1, min(columns, len(panels))))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .png, .svg, .pdf or .html file, with the caption. It needs no network."""
        spec, suffix = self.chart.to_dict(validate=False), Path(path).suffix.lower()
        if suffix in (".html", ".htm"):
            body = markup.figure(spec, self.caption, self.alt, live=True)
            return write_file(path, markup.document(Path(path).stem, body))
        return Still.of_chart(spec, self.caption).save(path)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise AttributeError(
                f"A Figure has no {name!r}. It shows at the end of a cell, and .save(path) writes "
                "it. Titles and limits are options of plot. For matplotlib, use run.frame.plot()."
            )

    def __repr__(self) -> str:
        return f"Figure: {self.alt}"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        spec = self.chart.to_dict(validate=False)
        if markup.in_book():
            return {"text/html": markup.figure(spec, self.caption, self.alt, live=True)}
        return Still.of_chart(spec, self.caption).bundle("Figure", self.alt)


def image(figure: Figure) -> str:
    """A figure as HTML that needs no script."""
    return markup.picture(figure.chart.to_dict(validate=False), figure.alt)
