"""Read a CSV file, however it was saved, and find its header below any title."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from epimodel.checks.files import LimitError, read_bytes

MAX_BYTES = 20_000_000
MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 20_000, 5_000, 1_000_000
HEADER_ROWS = 30  # how far down the header may be
SEPARATORS = ",;\t"


class RosterError(ValueError):
    """A roster, a download or a record that cannot be used."""


@dataclass(frozen=True)
class Table:
    """`rows` are those below the header that are not empty, by their numbers in a spreadsheet."""

    header: list[str]
    rows: dict[int, list[str]]
    separator: str


def _text(path: Path) -> str:
    raw = read_bytes(path, MAX_BYTES)
    if re.match(rb"PK(?![ -~])|\xd0\xcf", raw):
        raise RosterError(f"{path.name} is a workbook: export it as CSV, and do not open it first.")
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if text.count(separator) > MAX_CELLS:
        raise LimitError(f"it is over the limit of {MAX_CELLS:,} cells.")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    for number, row in enumerate(reader, start=1):
        if len(row) > MAX_COLUMNS:
            raise LimitError(f"row {number} is over the limit of {MAX_COLUMNS:,} columns.")
        yield [cell.strip() for cell in row]


def _header_place(text: str, headings: Collection[str]) -> tuple[str, int]:
    """The separator and the position of the row that has the most of these headings.

    Of two that have as many, one below an empty row wins, as under a title, and then the first.
    """
    best, place = (0, False), (max(SEPARATORS, key=text.partition("\n")[0].count), 0)
    for separator in SEPARATORS:
        below_gap = False
        for position, row in enumerate(islice(_rows(text[:500_000], separator), HEADER_ROWS)):
            known = len({cell.lower() for cell in row} & set(headings))
            if known and (known, below_gap) > best:
                best, place = (known, below_gap), (separator, position)
            below_gap = not any(row)
    return place


def read_table(path: Path, headings: Collection[str]) -> Table:
    """The table whose header has some of these headings, which are in lower case."""
    rows: dict[int, list[str]] = {}
    try:
        text = _text(path)
        separator, position = _header_place(text, headings)
        below_title = islice(_rows(text, separator), position, None)
        header = next(below_title, [])
        for number, row in enumerate(below_title, start=position + 2):
            if any(row):
                rows[number] = row
            if len(rows) > MAX_ROWS or number > MAX_CELLS * 2:
                raise LimitError(f"it is over the limit of {MAX_ROWS:,} rows.")
    except LimitError as error:
        raise RosterError(
            f"Cannot read {path.name}: {error} Give a CSV file of one class, with fewer columns."
        ) from None
    except csv.Error as error:
        raise RosterError(f"{path.name} is not a CSV file: {error}.") from None
    return Table(header, rows, separator)
