"""A picture with its caption drawn in, for a file or for a notebook.

A notebook gets a PNG and no HTML. That is the one form that GitHub, LaTeX and an untrusted notebook
all show: JupyterLab prefers HTML, and then strips the images out of it.
"""

from __future__ import annotations

import base64
import io
import os
import re
import textwrap
from html import escape
from pathlib import Path
from typing import Any

import vl_convert
from PIL import Image

from ..checks.files import write_file
from ..checks.quantities import ParameterError
from . import style
from .repeatable import pdf_of, svg_of

MARGIN, LINE, LETTER = 8, 18, 6.3  # pixels
SHARPNESS = 3  # a saved PNG is about 2,100 pixels wide, which fills a slide
Bundle = tuple[dict[str, Any], dict[str, Any]]  # data and metadata, by type


def packed(png: bytes, colors: int, shrink: int = 1) -> str:
    """A PNG in base 64, with so few colors that it is a tenth of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB").reduce(shrink)
    image = image.quantize(colors, Image.Quantize.FASTOCTREE)
    image.putpalette([255 if level > 250 else level for level in image.getpalette() or []])
    image.save(out := io.BytesIO(), "PNG", optimize=True)
    return base64.b64encode(out.getvalue()).decode()


class Still:
    """An SVG drawing on white, with paragraphs of text below it."""

    def __init__(self, drawing: str, *paragraphs: str) -> None:
        opening, _, inside = drawing.partition(">")
        box = re.findall(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', opening)[0]
        wide, tall = (round(float(side)) for side in box)
        inside = re.sub(r"var\(--epi-\w+, (#\w+)\)", r"\1", inside)  # there is no page to theme it
        self.width = max(wide, 540 if any(paragraphs) else 0) + 2 * MARGIN
        words = (re.sub(r"[\x00-\x1f]", " ", paragraph) for paragraph in paragraphs)
        rows = [row for each in words for row in textwrap.wrap(each, int(self.width / LETTER) - 6)]
        self.height = tall + 2 * MARGIN + LINE * len(rows) + 6 * bool(rows)
        text = "".join(
            f'<text x="{MARGIN + 4}" y="{tall + MARGIN + LINE * i}" font-size="13" '
            f'fill="{style.TEXT}">{escape(row)}</text>'
            for i, row in enumerate(rows, 1)
        )
        size = f'width="{self.width}" height="{self.height}"'
        self.svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'{size} viewBox="0 0 {self.width} {self.height}" color="{style.TEXT}" '
            f'font-family="{style.CONFIG["font"]}"><rect {size} fill="white"/>'
            f'<svg x="{MARGIN}" y="{MARGIN}" width="{wide}" height="{tall}">{inside}{text}</svg>'
        )

    @classmethod
    def of_chart(cls, spec: dict[str, Any], *paragraphs: str) -> Still:
        """The same for a Vega-Lite chart."""
        return cls(svg_of(spec), *paragraphs)

    def png(self, scale: float) -> bytes:
        """The picture at `scale` pixels to each of the drawing's."""
        return vl_convert.svg_to_png(self.svg, ppi=72 * scale)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .png, .svg or .pdf file."""
        suffix = Path(path).suffix.lower()
        if suffix == ".png":
            write_file(path, self.png(SHARPNESS))
        elif suffix == ".svg":
            write_file(path, self.svg)
        elif suffix == ".pdf":
            write_file(path, pdf_of(self.svg))
        else:
            raise ParameterError(f"Cannot write {path}: end its name in .png, .svg, .pdf or .html.")

    def bundle(self, kind: str, alt: str) -> Bundle:
        """What Jupyter shows, and what a reader who gets only text is told."""
        data = {"image/png": packed(self.png(2), 96), "text/plain": f"{kind}: {alt}"}
        return data, {"image/png": {"width": self.width, "alt": alt}}
