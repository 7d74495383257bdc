"""Read a user's file within limits of size and nesting, and write one whole or not at all."""

from __future__ import annotations

import io
import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from .quantities import ParameterError

MAX_DEPTH = 50  # levels of lists and tables, one inside another
MAX_ITEMS = 3_000_000  # strings, commas and brackets: a parser spends about 100 bytes on each
MAX_TABLES = 20_000  # TOML's tables and lists, which cost ten times as much

# Each pattern finds the marks that give a text its shape. It takes a string, a comment or a
# decimal number whole, so that the marks inside are passed over.
_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_JSON_MARKS = re.compile(rf"{_STRING}|[\[\]{{}},]", re.DOTALL)
_TOML_MARKS = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    rf"|{_STRING}|'[^']*+'?|#[^\n]*+|(?<=\d)\.\d++(?!\.)|[\[\]{{}},.=\n]",
    re.DOTALL,
)


class LimitError(ParameterError):
    """A file that is too large or too deeply nested. The message can follow "Cannot read X: "."""


def check_size(size: int, limit: int) -> None:
    """Refuse more than `limit` bytes."""
    if size > limit:
        raise LimitError(f"it is over the limit of {limit / 1e6:,g} MB.")


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """A file's contents, if they are at most `limit` bytes. A pipe is read no further than that."""
    contents = io.BytesIO()
    with Path(path).expanduser().open("rb") as file:
        check_size(os.fstat(file.fileno()).st_size, limit)
        while block := file.read(1 << 20):
            contents.write(block)
            check_size(contents.tell(), limit)
    return contents.getvalue()


def _check_shape(text: str, marks: re.Pattern[str], most_tables: int) -> None:
    """Refuse text on which a parser would run out of stack or of memory."""
    brackets = dots = tables = 0  # in TOML, each dot of a key such as a.b.c opens a table
    for items, match in enumerate(marks.finditer(text), 1):
        mark = match[0]
        if mark in ("[", "{"):
            brackets += 1
            tables += 1
        elif mark == ".":
            dots += 1
            tables += 1
        elif mark in ("]", "}"):
            brackets -= 1
        elif mark in ("=", ",", "\n"):
            dots = 0
        if brackets + dots > MAX_DEPTH:
            raise LimitError(f"it is nested beyond the limit of {MAX_DEPTH} levels.")
        if items > MAX_ITEMS:
            raise LimitError(f"it is over the limit of {MAX_ITEMS:,} strings, commas and brackets.")
        if tables > most_tables:
            raise LimitError(f"it is over the limit of {most_tables:,} tables and lists.")


def parse_json(content: str | bytes) -> Any:
    """`json.loads`, within the limits. Text that is not JSON raises a plain `ValueError`."""
    text = content if isinstance(content, str) else content.decode(json.detect_encoding(content))
    _check_shape(text, _JSON_MARKS, MAX_ITEMS)
    return json.loads(text)


def parse_toml(text: str) -> dict[str, Any]:
    """`tomllib.loads`, within the limits."""
    _check_shape(text, _TOML_MARKS, MAX_TABLES)
    return tomllib.loads(text)


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or UTF-8 text. A failed write leaves an existing file as it was."""
    target = Path(path).expanduser()
    draft = target.parent / f".{target.name}.{os.getpid()}"
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(target)
    except OSError as error:
        raise ParameterError(f"Cannot write {target}: {error.strerror}.") from None
    finally:
        if draft.is_file():
            draft.unlink()
