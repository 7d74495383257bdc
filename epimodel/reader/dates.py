"""Read a column of dates. The order of day and month is settled by the whole column."""

from __future__ import annotations

import calendar
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from statistics import median

from ..checks.quantities import EARLIEST, LATEST
from . import names
from .files import Cell
from .messages import ReadError, option, quoted

ORDERS = ("dmy", "mdy", "ymd", "ym", "yw", "mmwr")
# How month names begin, in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = [
    "jan|ene|gen", "fe[bv]", "ma[ae]?r|mrz|mrt", "a[pbv]r", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[cktu]t", "nov", "d[ei][cz]",
]  # fmt: skip
_TIME = r"(t|\s+|,\s*)\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|gmt)?([+-]\d\d(:?\d\d)?)?"
_FILLER = r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b(of|de)\b|(?<=\d)(st|nd|rd|th|er)\b"
_YEAR, _WEEK = r"(?P<year>[12]\d{3})", rf"({names.WEEK}|wk?|se?m?)\W*(?P<week>\d\d?)"
_WEEKS = [rf"{_YEAR}[\W_]*{_WEEK}", rf"{_WEEK}(\W+|_| of | de ){_YEAR}"]
_BARE = ("serial", "compact")  # numbers that are dates only in a column named for them
_ANY = "any"  # the key of a reading that needs no order


def _month(word: str) -> int:
    return next((i for i, start in enumerate(_MONTHS, 1) if re.match(start, word)), 0)


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(str(month)) > 2:
        return None
    number = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    try:
        found = date(number, int(month), int(day))
    except ValueError:
        return None
    return found


def month_end(year: str, month: int) -> date | None:
    """The last day of a month, if there is such a month."""
    known = 1 <= month <= 12 and 0 < int(year) < 10_000
    return _date(year, month, str(calendar.monthrange(int(year), month)[1])) if known else None


def _iso_week(year: int, week: int) -> date | None:
    """The Sunday that ends an ISO week, if the year has that week."""
    sunday = date.fromisocalendar(year, 1, 7) + timedelta(weeks=min(week, 54) - 1)
    return sunday if sunday.isocalendar()[:2] == (year, week) else None


def _cdc_week(year: int, week: int) -> date | None:
    """The Saturday that ends one of the CDC's (MMWR) weeks. The first is the one with January 4."""
    first = date(year, 1, 4) + timedelta((5 - date(year, 1, 4).weekday()) % 7)
    saturday = first + timedelta(weeks=week - 1)
    return saturday if first <= saturday < date(year + 1, 1, 4) else None


def _week(year: str, week: str) -> date | None:
    """The end of a week: by ISO's calendar, unless only the CDC's has it."""
    return _iso_week(int(year), int(week)) or _cdc_week(int(year), min(int(week), 54))


def _candidates(text: str) -> dict[str, date | None]:
    if re.fullmatch(r"[34]\d{4}(\.\d+)?", text):  # a spreadsheet's count of days
        return {"serial": date(1899, 12, 30) + timedelta(int(text[:5]))}
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\.0)?", text):
        return {_ANY: _date(*compact.groups()[:3])}
    for form in _WEEKS:
        if week := re.fullmatch(form, text):
            return {"week": _week(week["year"], week["week"])}
    if re.fullmatch(r"(19|20)\d\d[0-5]\d", text):
        return {"compact": _week(text[:4], text[4:])}
    parts = re.findall(r"[0-9]+|[a-z]+", re.sub(_FILLER, " ", re.sub(_TIME, " ", text)))
    numbers, words = [p for p in parts if p.isdigit()], [p for p in parts if p.isalpha()]
    if len(numbers) == 2 and len(words) == 1:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return {_ANY: _date(year, _month(words[0]), day)}
    if len(numbers) == 1 == len(words) and len(numbers[0]) == 4 and _month(words[0]):
        return {_ANY: month_end(numbers[0], _month(words[0]))}
    if words or not 2 <= len(numbers) <= 3:
        return {}
    if len(numbers) == 2:  # a year, and its month or its week
        year, part = sorted(numbers, key=len, reverse=True)
        if re.fullmatch(r"[12]\d{3}", year) and re.fullmatch(r"\d+ ?[-/_] ?\d+", text):
            return {"ym": month_end(year, int(part)), "yw": _week(year, part)}
        return {}
    a, b, c = numbers
    if len(a) == 4:
        return {_ANY: _date(a, b, c)}
    return {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}


def _in_any_year(cell: Cell) -> dict[str, date]:
    text = unicodedata.normalize("NFKD", str(cell)[:80]).strip().lower()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return {order: day for order, day in _candidates(text).items() if day}


@lru_cache(maxsize=50_000)
def _readings(cell: Cell) -> dict[str, date]:
    return {order: day for order, day in _in_any_year(cell).items() if EARLIEST <= day <= LATEST}


def out_of_range(cell: Cell) -> bool:
    """Whether a cell would be a date, but for its year. A bare number is not taken for one."""
    return not _readings(cell) and not str(cell).strip().isdecimal() and bool(_in_any_year(cell))


def not_a_date(line: int, cell: Cell) -> ReadError:
    """The error for a cell that should be a date."""
    cause = "is not a date. Write it like 2021-01-31."
    if out_of_range(cell):
        cause = (
            f"is outside the years {EARLIEST.year} to {LATEST.year}, which are the limit. If it is "
            "no slip, move every date by 400 years, which keeps the weekdays and the leap years."
        )
    elif re.fullmatch(r"\d{4}-W5[3-9]", str(cell)):
        cause = "is not a date: by ISO's calendar and by the CDC's, that year has no such week."
    return ReadError(f"Line {line}: {quoted(cell)} {cause}")


def is_date(cell: Cell, serial: bool = True) -> bool:
    """Whether a cell can be a date. With `serial`, so can 44264 (in Excel) or 202053."""
    return any(serial or order not in _BARE for order in _readings(cell))


def possible_days(cell: Cell) -> frozenset[tuple[str, date]]:
    """What a cell can mean, which is the same for two times on one day."""
    return frozenset(_readings(cell).items())


def one_day(cells: Iterable[Cell]) -> bool:
    """Whether all of some cells that are dates are the same date."""
    return len(set(map(possible_days, cells)) - {frozenset()}) < 2


def _spacing(days: Mapping[Cell, date]) -> float:
    return median([(b - a).days for a, b in pairwise(sorted(set(days.values())))] or [0])


def _in_one_calendar(days: dict[Cell, date], cdc: bool, notes: list[str]) -> dict[Cell, date]:
    """Numbered weeks by the CDC's calendar or by ISO's, which have a week 53 in different years."""
    numbers = {cell: _number_of(day) for cell, day in days.items()}
    by_iso = {cell: day for cell in days if (day := _iso_week(*numbers[cell]))}
    by_cdc = {cell: day for cell in days if (day := _cdc_week(*numbers[cell]))}
    expected, other = (by_cdc, by_iso) if cdc else (by_iso, by_cdc)
    if len(expected) == len(days):
        return expected
    odd = quoted(next(cell for cell in days if cell not in expected))
    if len(other) < len(days):
        second = quoted(next(cell for cell in days if cell not in other))
        raise ReadError(f"Neither ISO's calendar nor the CDC's has both {odd} and {second}.")
    name, end = ("ISO's", "Sunday") if cdc else ("the CDC's", "Saturday")
    notes.append(f"The weeks were read as {name}, which end on {end}: only those include {odd}.")
    return other


def _number_of(end: date) -> tuple[int, int]:
    """The year and the number of the week that `_week` ends on a day."""
    if end.weekday() == calendar.SATURDAY:
        return end.year - 1, 53
    year, week, _ = end.isocalendar()
    return year, week


def parse(
    lines: Mapping[Cell, int], order: str | None, usual: str | None, column: str, notes: list[str]
) -> dict[Cell, date]:
    """The date of each distinct cell, given the line on which it first appears.

    `order` is the user's choice. `usual` is the publisher's, which only breaks a tie, as does the
    name of the `column`. A week or a month is dated by its last day.
    """
    cdc = order == "mmwr" or order != "yw" and names.says(r"mmwr|\bepi|\bcdc", column)
    days = _by_order(lines, "yw" if order == "mmwr" else order, usual, column)
    weeks = {
        cell: day
        for cell, day in days.items()
        if any(_readings(cell).get(form) == day for form in ("week", "compact", "yw"))
    }
    return days | _in_one_calendar(weeks, cdc, notes)


def _by_order(
    lines: Mapping[Cell, int], order: str | None, usual: str | None, column: str
) -> dict[Cell, date]:
    weekly = names.says(names.WEEK, column)
    usual = "yw" if weekly else "ym" if names.says(names.MONTH, column) else usual
    orders = [order] if order else [each for each in ORDERS if each != "mmwr"]
    options: dict[str, dict[Cell, date]] = {each: {} for each in orders}
    for cell, line in lines.items():
        found = _readings(cell)
        tried = " or ".join(each for each in options if len(each) == 3) or " or ".join(options)
        bare = found.get("compact") if weekly or order == "yw" else None
        certain = found.get(_ANY) or found.get("serial") or found.get("week")
        for each in list(options):
            if day := certain or found.get(each) or bare:
                options[each][cell] = day
            else:
                del options[each]
        if not options:
            raise ReadError(
                f"Line {line}: {quoted(cell)} is not a date in the order {tried}, which "
                f"{'you asked for' if order else 'the rows above use'}. Write it like 2021-01-31."
            )
    # "15/03/20, 16/03/20" could be years apart, but no table of deaths means that.
    options = {k: days for k, days in options.items() if _spacing(days) < 300} or options
    if usual in options:
        return options[usual]
    if options.keys() == {"ym", "yw"} and len({day.year for day in options["ym"].values()}) > 1:
        del options["yw"]  # or every year would stop at its twelfth week
    first, *others = options.values()
    for cell, line in lines.items():
        if any(other[cell] != first[cell] for other in others):
            meanings = " or ".join(dict.fromkeys(str(days[cell]) for days in options.values()))
            months = "ym" in options
            doubt = (
                "whether they are months or weeks"
                if months
                else "whether the day or the month comes first"
            )
            raise ReadError(
                f"Line {line}: {quoted(cell)} could be {meanings}, and no date in the file shows "
                f"{doubt}. Pass {option('date_order', *options)}.",
                date_order=options,
            )
    return first
