"""Make a column of dates for a table that has them in pieces, or only numbers its rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from . import dates, files, names
from .files import Row, Rows
from .messages import ReadError, option

EXAMPLE_DAY = date(2021, 2, 1)  # which begins a week and a month
_PIECES = {
    "unit": "^time unit$",  # in the World Mortality Dataset, "weekly" or "monthly"
    "time": "^time$",
    "day": rf"^(epi |outbreak )?({names.DAY})( (number|no|of month|of year))?$",
    "year": names.YEAR,
    "week": names.WEEK,
    "month": names.MONTH,
}
_NOT_PIECES = f"{names.DEATHS}|{names.OTHER}|{names.MEAN}|day of|weekday|season"
_FORMS = ["year time unit", "year month day", "year week", "year month", "day", "week", "month"]
Columns = dict[str, int]  # where each piece of the date is
Pieces = dict[str, str]


def _pieces(cells: list[Any], columns: Columns) -> Pieces:
    texts = {piece: str(cells[j]) if j < len(cells) else "" for piece, j in columns.items()}
    return {piece: text.strip().removesuffix(".0") for piece, text in texts.items()}


def _is_number(text: str) -> bool:
    return text.isdecimal() and len(text) <= 5


def _columns(header: list[Any], below: list[Any]) -> Columns:
    """The columns that make a date, if this row names them and the next begins them."""
    found: dict[str, list[int]] = {piece: [] for piece in _PIECES}
    for j, name in enumerate(header):
        piece = next((piece for piece, sign in _PIECES.items() if names.says(sign, name)), None)
        if piece == "day" or piece and not names.says(_NOT_PIECES, name):
            found[piece].append(j)
    for form in map(str.split, _FORMS):
        if all(len(found[piece]) == 1 for piece in form):
            columns = {piece: found[piece][0] for piece in form}
            if _is_number(_pieces(below, columns)[form[0]]):
                return columns
    return {}


def _joined(pieces: Pieces) -> str:
    """The date that some pieces spell. A month's is its last day."""
    if "unit" in pieces:
        unit = pieces["unit"].lower().removesuffix("ly")
        pieces = {"year": pieces["year"], unit: pieces["time"]}
    year, month = pieces["year"], pieces.get("month", "")
    if "week" in pieces and year:
        return f"{year}-W{pieces['week']}"
    if "day" in pieces or month.isalpha():
        return " ".join(pieces.values())
    if _is_number(year) and _is_number(month) and (day := dates.month_end(year, int(month))):
        return day.isoformat()
    return " ".join(f"{piece} {text}" for piece, text in pieces.items() if text)  # no date


def _counting(
    rows: Iterator[Row], columns: Columns, first_day: date | None
) -> Callable[[Pieces], str]:
    """How to date numbered days, weeks or months, the earliest of which begins on `first_day`."""
    (unit,) = columns
    texts = (_pieces(cells, columns)[unit] for _, cells in rows)
    numbers = list(dict.fromkeys(int(text) for text in texts if _is_number(text)))
    if numbers not in (sorted(numbers), sorted(numbers, reverse=True)):
        raise ReadError(
            f"Its {unit}s are not in order, so they may run into another year. Add a column of "
            "years, or sort the rows."
        )
    if first_day is None:
        raise ReadError(
            f"Its {unit}s are numbered, and have no dates. Give the day on which the earliest "
            f"begins, with {option('first_day', 'DATE')}.",
            lead="With your own date in place of this one",
            first_day=[EXAMPLE_DAY],
        )
    if unit == "month" and first_day.day != 1:
        raise ReadError(f"A month cannot begin on {first_day}: give {first_day.replace(day=1)}.")
    lowest = min(numbers)

    def last_day(pieces: Pieces) -> str:
        if not _is_number(pieces[unit]):
            return pieces[unit]
        elapsed = int(pieces[unit]) - lowest
        if unit == "month":
            years, month = divmod(first_day.month - 1 + elapsed, 12)
            return _joined({"year": str(first_day.year + years), "month": str(month + 1)})
        return str(first_day + timedelta(7 * elapsed + 6 if unit == "week" else elapsed))

    return last_day


def with_dates(rows: Rows, first_day: date | None) -> Rows | None:
    """The table with a first column of dates, or None if it has nothing to make them from."""
    pairs = pairwise(files.sample(rows))
    headers = ((line, row, _columns(row, below)) for (line, row), (_, below) in pairs)
    top, header, columns = next((each for each in headers if each[2]), (0, [], {}))
    if not columns:
        return None

    def body() -> Iterator[Row]:
        return (row for row in rows() if row[0] > top)

    date_of: Callable[[Pieces], str]
    if "year" in columns:
        refuse_first_day(first_day)
        name, date_of = " and ".join(str(header[j]) for j in columns.values()), _joined
    else:
        name = f"last day in the {next(iter(columns))}"
        date_of = _counting(body(), columns, first_day)

    def dated() -> Iterator[Row]:
        yield top, [name, *header]
        for line, cells in body():
            yield line, [date_of(_pieces(cells, columns)), *cells]

    return dated


def refuse_first_day(first_day: date | None) -> None:
    """Refuse a first day for a table that has dates."""
    if first_day:
        raise ReadError("It has dates of its own: leave out --first-day (in Python, first_day).")
