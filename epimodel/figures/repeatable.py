"""SVG and PDF whose bytes depend only on the picture, so that saving it again changes no file."""

from __future__ import annotations

import re
from typing import Any

import vl_convert

CLIP = re.compile(r'(<clipPath id="|<[^<>]* clip-path="url\(#)(clip\d+)')
REFERENCE = re.compile(rb"(\d+) 0 R\b")
RESOURCES = re.compile(rb"(?: +/[a-z]+\d+ .*\n)+")  # such as fonts, each on a line like /fo0 1 0 R


def svg_of(spec: dict[str, Any]) -> str:
    """A Vega-Lite chart as SVG. Vega counts clipping paths from its first chart, and we from 1."""
    names: dict[str, str] = {}

    def renamed(clip: re.Match[str]) -> str:
        return clip[1] + names.setdefault(clip[2], f"clip{len(names) + 1}")

    return CLIP.sub(renamed, vl_convert.vegalite_to_svg(spec))


def _objects(pdf: bytes, table: int) -> dict[int, bytes]:
    """What follows each object's number. The `table` says where each one starts."""
    starts = sorted(int(start) for start in re.findall(rb"(\d{10}) 00000 n", pdf[table:]))
    objects = {}
    for start, end in zip(starts, [*starts[1:], table], strict=True):
        number, _, rest = pdf[start:end].partition(b" ")
        objects[int(number)] = rest
    return objects


def pdf_of(svg: str) -> bytes:
    """An SVG as PDF.

    The converter lists and writes its fonts in a random order. So the lists are sorted, and the
    file's objects are numbered in the order in which they are first referred to.
    """
    pdf = vl_convert.svg_to_pdf(svg)
    table = int(pdf.rpartition(b"startxref")[2].split()[0])
    objects = _objects(pdf, table)
    order: list[int] = []

    def renumbered(reference: re.Match[bytes]) -> bytes:
        number = int(reference[1])
        if number not in order:
            order.append(number)
        return b"%d 0 R" % (order.index(number) + 1)

    trailer = REFERENCE.sub(renumbered, pdf[pdf.rindex(b"trailer") : pdf.rindex(b"startxref")])
    written = pdf[: re.search(rb"\d+ 0 obj", pdf).start()]  # type: ignore[union-attr]
    rows = [b"0000000000 65535 f\r\n"]
    for new, old in enumerate(order, 1):  # which grows, as more references are met
        entries, keyword, stream = objects[old].partition(b"\nstream")
        entries = RESOURCES.sub(lambda lines: b"".join(sorted(lines[0].splitlines(True))), entries)
        rows.append(b"%010d 00000 n\r\n" % len(written))
        written += b"%d " % new + REFERENCE.sub(renumbered, entries) + keyword + stream
    trailer = re.sub(rb"/Size \d+", b"/Size %d" % len(rows), trailer)
    ending = b"startxref\n%d\n%%%%EOF\n" % len(written)
    return written + b"xref\n0 %d\n" % len(rows) + b"".join(rows) + trailer + ending
