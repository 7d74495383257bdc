"""Collect one region's reported numbers from a table's rows."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

import pandas as pd

from . import counts, dates, limits, regions
from .files import Cell, Row
from .layouts import Layout
from .messages import ReadError, option, quoted, some
from .regions import Place
from .subregions import Entries, Key

WITNESSES = 10  # other places whose numbers are kept, to show what kind they are
_TOTAL = r"\W*(grand |sub-?)?(total|sum|average|mean|gesamt|overall|all\b)"


@dataclass
class Collected:
    """The distinct entries of each place and group, and the distinct dates, with their lines."""

    entries: dict[Key, Entries] = field(default_factory=lambda: defaultdict(dict))
    dates: dict[Cell, int] = field(default_factory=dict)
    numbers: int = 0
    rows: int = 0

    def add(self, key: Key, entry: tuple[Cell, ...], line: int) -> None:
        """Keep a date and its numbers."""
        entries = self.entries[key]
        entries.setdefault(entry, line)
        self.numbers += len(entry) - 1
        limits.check(self.numbers, "numbers for one region")
        limits.check(len(entries), "rows for one place and group")
        limits.check(len(self.entries), "places and groups")


def _dated_rows(rows: Iterator[Row], layout: Layout, notes: list[str]) -> Iterator[Row]:
    """The rows with a date. Any other row must be a label, a total or a footnote."""
    names, at = layout.header.names, layout.date
    skipped: list[str] = []
    numbered: Row | None = None  # has a number and no date: harmless only above or below the data
    started = False
    for line, cells in rows:
        if line <= layout.header.line:
            continue
        short = len(cells) < len(names)
        cells += [""] * (len(names) - len(cells))
        if (
            at is None
            or dates.is_date(cells[at], False)
            or dates.is_date(cells[at])
            and not _sums(cells)
        ):
            if numbered and at is not None:
                raise dates.not_a_date(numbered[0], numbered[1][at])
            if len(cells) > len(names) and any(map(counts.is_count, cells[len(names) :])):
                raise ReadError(
                    f"Line {line} has {len(cells)} cells and the header has {len(names)}. If a "
                    "number contains a comma, remove it or put the number in quotation marks."
                )
            started = True
            yield line, cells
            continue
        label = str(cells[at]).strip()
        counted = any(counts.is_count(cells[j]) for j in layout.deaths or layout.wide)
        if counted and not _sums(cells):
            if re.search(r"\d", label) and not (short and len(label) > 20):
                raise dates.not_a_date(line, cells[at])
            if started:
                numbered = numbered or (line, cells)
        if len(skipped) < 1000:
            first = next(cell for cell in cells if str(cell).strip())
            skipped.append(f"line {line} ({quoted(first)})")
    if skipped:
        notes.append(f"Skipped for having no date: {some(skipped, 3)}.")


def _sums(cells: list[Cell]) -> bool:
    return any(re.match(_TOTAL, str(cell).lower()) for cell in cells)


def collect(rows: Iterator[Row], layout: Layout, region: str | None, notes: list[str]) -> Collected:
    """Go through the rows once, and keep the numbers only of places that could be `region`."""
    found, names, places = Collected(), layout.header.names, []
    country = (layout.publisher.country,) if layout.publisher.country else ()
    witnesses = 0 if layout.publisher.kind or layout.beside else WITNESSES
    every = bool(set(layout.where) & set(layout.regions))

    @cache
    def place_of(*cells: Cell) -> tuple[Place, bool]:
        places.append(place := (*country, *(str(cell).strip() for cell in cells)))
        limits.check(len(places), "places and groups")
        wanted = (
            len(places) <= max(witnesses, region is None) or every or "World" in place and witnesses
        )
        return place, bool(wanted or region and any(regions.related(region, n) for n in place))

    across = [j for j, name in enumerate(names) if dates.is_date(name, serial=False)]
    if layout.date is None:
        found.dates = {names[j]: layout.header.line for j in across}
        if stray := next(filter(dates.out_of_range, names), None):
            raise dates.not_a_date(layout.header.line, stray)
    wide = [(j, place) for j in layout.wide for place, keep in [place_of(names[j])] if keep]
    columns = layout.deaths + layout.beside + layout.historic
    for line, cells in _dated_rows(rows, layout, notes):
        if layout.date is not None:
            day = cells[layout.date]
            found.rows += 1
            found.dates.setdefault(day, line)
            limits.check(len(found.dates), "different dates")
        elif not any(counts.is_count(cells[j]) for j in across):
            continue
        if not layout.wide:
            place, keep = place_of(*[cells[j] for j in layout.regions])
            if not keep:
                continue
        labels = tuple(str(cells[j]).strip() for j in layout.labels)
        if layout.wide:
            for j, place in wide:
                found.add(Key(place, labels), (day, cells[j]), line)
        elif layout.date is None:
            key = Key(place, labels)
            for j in across:
                found.add(key, (names[j], cells[j]), line)
        else:
            found.add(Key(place, labels), (day, *(cells[j] for j in columns)), line)
    for place in set(places) - {key.place for key in found.entries}:
        found.entries[Key(place, ("",) * len(layout.labels))] = {}
    order = {place: i for i, place in enumerate(places)}
    found.entries = dict(sorted(found.entries.items(), key=lambda item: order[item[0].place]))
    return found


def labels_by_column(rows: Iterator[Row], layout: Layout) -> dict[int, set[str]]:
    """What each column of labels holds, but for those that the user has chosen from."""
    seen: dict[int, set[str]] = {j: set() for j in layout.labels if j not in layout.where}
    for line, cells in rows:
        for j in seen if line > layout.header.line else ():
            if len(seen[j]) <= limits.LIMITS["places and groups"]:
                seen[j].update(str(cell).strip() for cell in cells[j : j + 1])
    return dict(sorted(seen.items(), key=lambda item: -len(item[1])))  # the most varied first


def _tabulate(entries: Entries, days: dict[Cell, date], numbers: dict[Cell, float]) -> pd.DataFrame:
    """One place's numbers by date, oldest first. Rows for the same date must agree."""
    table: dict[date, tuple[int, list[Any]]] = {}
    for (cell, *cells), line in entries.items():
        values = [None if math.isnan(numbers[c]) else numbers[c] for c in cells]
        first, known = table.setdefault(days[cell], (line, values))
        if known != values:
            pair = next(pair for pair in zip(known, values, strict=True) if pair[0] != pair[1])
            a, b = ("blank" if value is None else f"{value:,.10g}" for value in pair)
            raise ReadError(
                f"Lines {first} and {line} disagree about {days[cell]}: {a} and {b}. Delete one. "
                f"If they are for different groups, use {option('where', 'COLUMN=VALUE')}."
            )
    rows = [values for _, values in table.values()]
    return pd.DataFrame(rows, pd.DatetimeIndex(list(table)), dtype=float).sort_index()


def tables(
    parts: Iterable[Entries],
    days: dict[Cell, date],
    decimal: str | None,
    separator: str,
    notes: list[str],
) -> list[pd.DataFrame]:
    """Each part's numbers by date."""
    parts, lines = list(parts), dict[Cell, int]()
    span = (max(days.values()) - min(days.values())).days + 1
    limits.check(span * len(parts), "days in all the parts to add up")
    for entries in parts:
        for (_, *cells), line in entries.items():
            for cell in cells:
                lines.setdefault(cell, line)
    numbers = counts.parse(lines, decimal, separator, notes)
    return [_tabulate(entries, days, numbers) for entries in parts]
