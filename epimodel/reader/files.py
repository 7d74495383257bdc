"""Turn a file's bytes into rows of cells, whatever its format, encoding or separator."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ..checks.encodings import decodes, guessed_encoding, marked_encoding
from ..checks.files import LimitError, read_bytes
from . import limits, workbooks
from .messages import ReadError, option

Cell = str | float  # only a workbook has cells that are numbers already
Row = tuple[int, list[Any]]  # its line, and its cells
Rows = Callable[[], Iterator[Row]]

_NOT_TABLES = {
    rb"%PDF": "is a PDF. Look for the publisher's CSV download",
    rb"\xd0\xcf\x11\xe0": "is an old or password-protected Excel file. Save it as .xlsx or CSV",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "is compressed. Unpack it first",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "is a picture. Look for the publisher's CSV download",
}
_NOT_CSV = {
    r"<(!|\?xml|html|head|body|div|table|meta|h1|p>|title)": "is a web page, not a table. It may "
    "be a saved error page. Download the file again, with the site's Raw or Download button",
    r"\{\s*\"|\[\s*[{\[]": "is JSON. Download the CSV version",
    r"version https://git-lfs": "is a Git LFS pointer. Download the file that it stands for",
}


def _contents(path: Path) -> bytes:
    try:
        raw = read_bytes(path, limits.MAX_BYTES)
    except OSError as error:
        raise ReadError(f"It cannot be opened: {error.strerror}.") from None
    except LimitError:
        raise limits.TooLarge(f"{limits.MAX_BYTES / 1e6:g} MB") from None
    for start, problem in _NOT_TABLES.items():
        if re.match(start, raw):
            raise ReadError(f"It {problem}.")
    return raw


def encoding_of(raw: bytes, given: str | None, notes: list[str]) -> str:
    """The encoding that was given, is marked or fits. A guess is noted."""
    if encoding := given or marked_encoding(raw):
        try:
            if decodes(raw, encoding):
                return encoding
        except LookupError:
            raise ReadError(f"Unknown encoding {encoding!r}. Try utf-8 or cp1252.") from None
        raise ReadError(f"It is not valid {encoding} text. Save it again as UTF-8.")
    encoding = guessed_encoding(raw)
    if encoding == "utf-8":
        return encoding
    notes.append(
        f"The text is not UTF-8, and was read as {encoding}. If names look wrong, pass "
        f"{option('encoding', 'NAME')}."
    )
    return encoding


def _lines(raw: bytes, encoding: str) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
    longest = limits.LIMITS["characters in a line"]
    while line := text.readline(longest + 1):
        if len(line) > longest:
            raise limits.TooLarge(f"{longest:,} characters in a line")
        yield line.lstrip("\ufeff").rstrip("\x1a")


def _csv_rows(raw: bytes, encoding: str, separator: str) -> Iterator[Row]:
    line = 1  # on which the next row begins

    def lines() -> Iterator[str]:
        for number, text in enumerate(_lines(raw, encoding), 1):
            if number > line + 3:
                raise csv.Error("a quotation mark is never closed")
            yield text

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            limits.check(len(cells), "columns")
            if any(map(str.strip, cells)):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ReadError(f"Line {line} cannot be split into cells: {error}.") from None


def sample(rows: Rows) -> list[Row]:
    """The rows by which a table's layout is judged: the first 200, or fewer if they are long."""
    found, cells = [], 0
    for row in islice(rows(), 200):
        found.append(row)
        cells += len(row[1])
        if cells > 50_000 and len(found) > 10:
            break
    return found


def readings(
    path: Path, encoding: str | None, sheet: str | None, notes: list[str]
) -> tuple[bool, dict[str, Rows]]:
    """Whether this is a workbook, and its rows for each sheet or for each possible separator."""
    raw = _contents(path)
    if raw.startswith(b"PK\x03\x04"):
        sheets = workbooks.sheets(raw, sheet)
        return True, {each.title: partial(workbooks.rows, each) for each in sheets}
    encoding = encoding_of(raw, encoding, notes)
    limits.check(max(raw.count(b"\n"), raw.count(b"\r")), "lines")
    text = io.TextIOWrapper(io.BytesIO(raw), encoding)
    while (start := text.read(1000)) and not start.strip("\ufeff\x1a \t\n"):
        pass
    start = (start + text.read(1000)).lstrip("\ufeff\x1a \t\n")
    if not start:
        raise ReadError("It is empty. If you downloaded it, the download may have failed.")
    for pattern, problem in _NOT_CSV.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise ReadError(f"It {problem}.")
    if "\0" in start:
        raise ReadError("It is not a text file. Save the table as CSV or .xlsx.")
    return False, {mark: partial(_csv_rows, raw, encoding, mark) for mark in "\t;|, "}
