"""A line list has a row for each death. Its rows are counted only if the user says so."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from ..checks.quantities import unknown
from . import counts, dates, limits, names, regions
from .columns import named_for_deaths
from .files import Cell, Row
from .layouts import Layout
from .messages import ReadError, option, quoted, some
from .subregions import Key

_OUTCOME = r"(\w+ )?(outcome|status)|type|event|died|dead|deceased|death( yn)?"
_YES = rf".*({names.DEATHS}).*|1( 0)?|y|yes|true"


class Counted(NamedTuple):
    """The rows on each day, and the region's name in the file."""

    daily: pd.Series
    region: str


def _has_repeats(rows: list[list[Cell]], date: int, apart: Sequence[int] = ()) -> bool:
    keys = {(dates.possible_days(row[date]), *(row[j] for j in apart)) for row in rows}
    return len(keys) < len(rows)


def _resembles(layout: Layout, date: int, rows: list[list[Cell]], region: str | None) -> bool:
    header = layout.header.names
    values = [j for j in layout.numbers if names.is_just(names.VALUE, header[j])]
    if counted := named_for_deaths(layout) or values:
        # A column that only marks each death with a 1 would be read as one death a day.
        marks = {counts.rough(row[j]) for row in rows for j in counted}
        groups = [j for j in layout.labels if names.divides(header[j]) or j in layout.where]
        ones = [row for row in rows if counts.rough(row[counted[0]])]
        apart = [*layout.regions, *groups]
        may_be_places = region is not None and not layout.regions
        return marks <= {0, 1} and not may_be_places and _has_repeats(ones, date, apart)
    if region and any(regions.same(region, header[j]) for j in layout.numbers):
        return False
    if any(names.is_just("(.* )?deaths", header[j]) for j in layout.labels):
        return False  # counts, though none in the first rows is a number
    if all(names.says(names.PERSONAL, header[j]) for j in layout.numbers):
        return True
    return names.says(names.DEATHS, header[date]) and _has_repeats(rows, date)


def refuse_if_one(layout: Layout, sample: list[Row], region: str | None) -> None:
    """Refuse a table that seems to list people, and say how to count them."""
    if layout.date is None or layout.publisher.name:
        return
    header = layout.header.names
    rows = [row + [""] * len(header) for line, row in sample if line > layout.header.line]
    rows = [row for row in rows if dates.is_date(row[layout.date])]
    if _resembles(layout, layout.date, rows, region):
        of_death = [j for j in layout.header.dates if names.says(names.DEATHS, header[j])]
        raise ReadError(
            "It seems to have a row for each person, and no count of deaths. To count the rows on "
            f"each {quoted(header[layout.date])}, pass --count-rows (in Python, count_rows=True).",
            lead="If each row to be counted is one death",
            count_rows=[True] if layout.date in of_death or not of_death else [],
        )


def _check_labels(layout: Layout, column: int, found: set[str]) -> None:
    """Refuse a label that no row has, and outcomes among which nobody has chosen."""
    name = layout.header.names[column]
    for label in layout.where.get(column, []):
        if label != "*" and label.casefold() not in map(str.casefold, found):
            raise ReadError(unknown(f"value of {name}", label, sorted(found)))
    if column not in layout.where and len(found) > 1:
        raise ReadError(
            f"Its rows differ in {quoted(name)}: {some(map(quoted, sorted(found)), 8)}. Choose "
            f"those that are deaths with {option('where', 'COLUMN=VALUE')}, or give * for all.",
            where=[f"{name}={label}" for label in sorted(found) if names.is_just(_YES, label)],
        )


def _is_wanted(label: str, asked: list[str]) -> bool:
    return "*" in asked or label.casefold() in map(str.casefold, asked)


def _tally(
    rows: Iterator[Row], layout: Layout, at: int, labels: list[int]
) -> tuple[Counter[tuple[Key, Cell]], dict[Cell, int]]:
    """The number of rows for each place, label and date, and the first line of each date."""
    tally, lines = Counter[tuple[Key, Cell]](), dict[Cell, int]()
    width = len(layout.header.names)
    for line, cells in rows:
        if line <= layout.header.line:
            continue
        footnote = len(cells) < width and len(cells) == 1 or names.is_just(names.TOTAL, cells[0])
        cells += [""] * (width - len(cells))
        if dates.is_date(cells[at]):
            lines.setdefault(cells[at], line)
        elif footnote:
            continue
        elif not counts.is_missing(cells[at]):
            raise dates.not_a_date(line, cells[at])
        place = tuple(str(cells[j]).strip() for j in layout.regions)
        tally[Key(place, tuple(str(cells[j]).strip() for j in labels)), cells[at]] += 1
        limits.check(len(lines), "different dates")
        limits.check(len(tally), "dates, places and groups in a list of deaths")
    return tally, lines


def count(
    rows: Iterator[Row], layout: Layout, region: str | None, order: str | None, notes: list[str]
) -> Counted:
    """Count the rows of a region, or all of them. A day with no row has no deaths."""
    header = layout.header.names
    if layout.date is None:
        raise ReadError("Its dates run across, so its rows are not deaths: leave out --count-rows.")
    outcomes = [j for j, name in enumerate(header) if names.is_just(_OUTCOME, name)]
    outcomes = [j for j in outcomes + named_for_deaths(layout) if j not in layout.header.dates]
    labels = list(dict.fromkeys([*layout.where, *outcomes]))
    tally, lines = _tally(rows, layout, layout.date, labels)
    keys = {key for key, _ in tally}
    for i, j in enumerate(labels):
        _check_labels(layout, j, {key.labels[i] for key in keys})
    for i, asked in enumerate(layout.where.values()):
        keys = {key for key in keys if _is_wanted(key.labels[i], asked)}
    name = ""
    if region is not None:
        level, inside = regions.locate(region, sorted({key.place for key, _ in tally}))
        name, wanted = inside[0][level], set(inside)
        keys = {key for key in keys if key.place in wanted}

    days = dates.parse(lines, order, None, header[layout.date], notes)
    by_day: dict[object, int] = defaultdict(int)
    for (key, cell), number in tally.items():
        if key in keys:
            by_day[days.get(cell)] += number
    if undated := by_day.pop(None, 0):
        notes.append(f"Rows with no date, left out: {undated:,}.")
    if not by_day:
        raise ReadError("None of the rows that you chose has a date.")
    daily = pd.Series(by_day.values(), pd.DatetimeIndex(list(by_day)), dtype=float)
    calendar = pd.date_range(min(days.values()), max(days.values()))
    return Counted(daily.reindex(calendar, fill_value=0), name)
