"""A table that shows every cell both as text and as HTML."""

from __future__ import annotations

import html
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """Formatted cells, in `frame`, under a caption."""

    frame: pd.DataFrame
    caption: str

    def __repr__(self) -> str:
        rows = [list(map(str, self.frame.columns)), *self.frame.astype(str).to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[object]) -> str:
            attributes = 'style="text-align: left"' + (' scope="col"' if tag == "th" else "")
            inner = (f"<{tag} {attributes}>{html.escape(str(c))}</{tag}>" for c in cells)
            return f"<tr>{''.join(inner)}</tr>"

        caption = html.escape(self.caption)
        body = "".join(row("td", cells) for cells in self.frame.itertuples(index=False))
        return (
            f'<div class="epi-table" role="group" aria-label="{caption}" tabindex="0">'
            f"<table><caption>{caption}</caption><thead>{row('th', self.frame.columns)}</thead>"
            f"<tbody>{body}</tbody></table></div>"
        )
