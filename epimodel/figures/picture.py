"""A drawing that a notebook shows, and that can be saved."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..checks.files import write_file
from . import markup
from .images import Still
from .svg import alt_of


@dataclass(frozen=True, repr=False)
class Picture:
    """A drawing with its caption."""

    drawing: str
    caption: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .png, .svg, .pdf or .html file, with the caption."""
        if Path(path).suffix.lower() in (".html", ".htm"):
            body = markup.framed("epi-picture", self.drawing, self.caption)
            return write_file(path, markup.document(Path(path).stem, body))
        return Still(self.drawing, self.caption).save(path)

    def __repr__(self) -> str:
        return f"Picture: {alt_of(self.drawing)}"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if markup.in_book():
            return {"text/html": markup.framed("epi-picture epi-live", self.drawing, self.caption)}
        return Still(self.drawing, self.caption).bundle("Picture", alt_of(self.drawing))
