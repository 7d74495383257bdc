"""Turn an xlsx workbook into rows of cells."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from typing import IO, Any
from xml.parsers import expat

from ..checks.files import MAX_DEPTH
from . import limits
from .messages import ReadError, quoted, some

_NEVER_OPENED = r"xl/(calcChain|pivotCache|externalLinks|media)"
_LONGEST_ELEMENT = 2_000_000  # bytes


class _Measure:
    """Counts the XML that openpyxl would hold at once. It lets go only of a sheet's rows."""

    def __init__(self) -> None:
        self.open: list[str] = []
        self.seen = self.held = self.held_before_row = self.rows = 0

    def in_row(self) -> bool:
        return len(self.open) == 3 and self.open[1].endswith("sheetData")

    def start(self, tag: str, attributes: object) -> None:
        self.open.append(tag)
        if len(self.open) > MAX_DEPTH:
            raise limits.TooLarge(f"{MAX_DEPTH} levels of nesting")
        if self.in_row():
            self.rows += 1
            self.held_before_row = self.held
            limits.check(self.rows, "rows in a sheet")
        self.seen += 1
        self.held += 1
        limits.check(self.held, "XML elements in one row, or outside the rows")

    def end(self, tag: str) -> None:
        if self.in_row():
            self.held = self.held_before_row
        self.open.pop()


def _refuse_entities(*declaration: object) -> None:
    raise ReadError("It defines XML entities, which no spreadsheet does. Save it again as .xlsx.")


def _check_part(part: IO[bytes]) -> None:
    """Go through one file of the archive, keeping nothing, to see that it is within the limits."""
    measure, parser = _Measure(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = measure.start, measure.end
    parser.EntityDeclHandler = _refuse_entities
    with contextlib.suppress(expat.ExpatError):  # if it should be XML, openpyxl says so
        while block := part.read(_LONGEST_ELEMENT):
            before = measure.seen
            parser.Parse(block)
            if len(block) == _LONGEST_ELEMENT and measure.seen == before:
                raise limits.TooLarge(f"{_LONGEST_ELEMENT / 1e6:g} MB in one cell")


def _check_archive(raw: bytes) -> None:
    limits.check(raw.count(b"PK\x01\x02"), "files inside a workbook")  # the mark of each
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        archive.getinfo("[Content_Types].xml")  # which every workbook has
        limits.check_bytes(sum(each.file_size for each in archive.infolist()), ", once unpacked")
        for name in archive.namelist():
            if not re.match(_NEVER_OPENED, name):
                with archive.open(name) as part:
                    _check_part(part)


def sheets(raw: bytes, wanted: str | None) -> list[Any]:
    """The sheet that is wanted, or all of them."""
    import openpyxl

    try:
        _check_archive(raw)
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(
                io.BytesIO(raw), read_only=True, data_only=True, keep_links=False
            )
    except ReadError:
        raise
    except Exception:
        raise ReadError(
            "It is a zip archive or a damaged workbook. Unpack it, or save it as .xlsx or CSV."
        ) from None
    found = [s for s in book.worksheets if wanted is None or s.title.lower() == wanted.lower()]
    if not found:
        raise ReadError(f"It has no sheet {wanted!r}, only {some(map(quoted, book.sheetnames))}.")
    return found


def _cell(value: Any) -> str | float:
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return value if type(value) is float else "" if value is None else str(value)


def rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    """Each row that is not blank, with its number."""
    sheet.reset_dimensions()  # some programs write wrong ones
    try:
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            limits.check(line, "rows in a sheet")
            limits.check(len(values), "columns")
            cells = [_cell(value) for value in values]
            if any(str(cell).strip() for cell in cells):
                yield line, cells
    except ReadError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged sheet
        raise ReadError(f"Sheet {quoted(sheet.title)} is damaged: {error}.") from None
