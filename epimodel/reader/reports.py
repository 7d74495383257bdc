"""Collect one region's reported numbers from a table's rows."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

import pandas as pd

from . import counts, dates, regions
from .files import Cell, Row
from .layouts import Layout
from .messages import ReadError, option, quoted, some

Place = tuple[str, ...]  # country, province, county: as many as the file has, some maybe blank
Entry = tuple[Cell, ...]  # a date, then its numbers
_TOTAL = r"\W*(grand |sub-?)?(total|sum|average|mean|gesamt|overall|all\b)"


@dataclass
class Collected:
    """The distinct entries of each place, and the file's distinct dates, each with its line."""

    entries: dict[Place, dict[Entry, int]] = field(default_factory=lambda: defaultdict(dict))
    dates: dict[Cell, int] = field(default_factory=dict)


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
                raise _no_date(numbered, at)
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
                raise _no_date((line, cells), at)
            if started:
                numbered = numbered or (line, cells)
        if len(skipped) < 1000:
            first = next(cell for cell in cells if str(cell).strip())
            skipped.append(f"line {line} ({quoted(first)})")
    if skipped:
        notes.append(f"Skipped for having no date: {some(skipped, 3)}.")


def _sums(cells: list[Cell]) -> bool:
    return any(re.match(_TOTAL, str(cell).lower()) for cell in cells)


def _no_date(row: Row, at: int) -> ReadError:
    return ReadError(
        f"Line {row[0]}: {quoted(row[1][at])} is not a date. Write it like 2021-01-31."
    )


def collect(rows: Iterator[Row], layout: Layout, region: str | None, notes: list[str]) -> Collected:
    """Go through the rows once, and keep the numbers only of places that could be `region`."""
    found, names = Collected(), layout.header.names
    country = (layout.publisher.country,) if layout.publisher.country else ()

    @cache
    def place_of(*cells: Cell) -> tuple[Place, bool]:
        place = (*country, *(str(cell).strip() for cell in cells))
        found.entries[place] = found.entries[place]
        if region is None:
            return place, len(found.entries) < 10
        return place, any(regions.same(region, name) for name in place)

    across = [j for j, name in enumerate(names) if dates.is_date(name, serial=False)]
    if layout.date is None:
        found.dates = {names[j]: layout.header.line for j in across}
    wide = [(j, place) for j in layout.wide for place, keep in [place_of(names[j])] if keep]
    wide += [(j, place_of(names[j])[0]) for j in layout.wide if names[j].lower() == "world"]
    for line, cells in _dated_rows(rows, layout, notes):
        if layout.date is not None:
            day = cells[layout.date]
            found.dates.setdefault(day, line)
        elif not any(counts.is_count(cells[j]) for j in across):
            continue
        if layout.wide:
            for j, place in wide:
                found.entries[place].setdefault((day, cells[j]), line)
            continue
        place, keep = place_of(*[cells[j] for j in layout.regions])
        if keep and layout.date is None:
            for j in across:
                found.entries[place].setdefault((names[j], cells[j]), line)
        elif keep:
            entry = (day, *(cells[j] for j in layout.deaths + layout.historic))
            found.entries[place].setdefault(entry, line)
    return found


def choose(places: list[Place], region: str | None, notes: list[str]) -> tuple[str, list[Place]]:
    """The region's name in the file, and the places that make it up."""
    names = list(dict.fromkeys(name for place in places for name in place if name))
    if region is None:
        if len(places) > 1:
            raise ReadError(
                f"It holds several regions: {some(map(quoted, names), 8)}. Choose one with "
                f"{option('region', 'NAME')}."
            )
        return next(filter(None, reversed(places[0])), ""), places
    if not names:
        raise ReadError(
            f"It has no column of regions in which to look for {region!r}. Leave the region out, "
            f"or name that column with {option('region_column', 'NAME')}."
        )
    try:
        spellings = regions.find(region, names)
    except ValueError as error:
        raise ReadError(str(error)) from None
    level = min(i for place in places for i, name in enumerate(place) if name in spellings)
    inside = [place for place in places if place[level] in spellings]
    name = inside[0][level]
    if len(parents := {place[:level] for place in inside}) > 1:
        raise ReadError(
            f"There is a {name!r} in each of {some(sorted(quoted(p[-1]) for p in parents))}. "
            "Save only the rows of the one that you want."
        )

    def leaves(group: list[Place], depth: int) -> list[Place]:
        """A region's own row if it has one, and otherwise those of its parts."""
        whole = ("", "total", "all", group[0][depth].lower())
        own = [p for p in group if all(part.lower() in whole for part in p[depth + 1 :])]
        parts = defaultdict(list)
        for place in [] if own else group:
            parts[place[depth + 1]].append(place)
        return own[:1] or [leaf for part in parts.values() for leaf in leaves(part, depth + 1)]

    if len({place[level] for place in inside}) > 1:
        listed = some(sorted({quoted(place[level]) for place in inside}))
        raise ReadError(
            f"{region!r} is spelled in several ways: {listed}. Use one of them throughout."
        )
    chosen = leaves(inside, level)
    if len(chosen) > 1:
        notes.append(
            f"{quoted(name)} has no row of its own, so its {len(chosen)} parts were summed."
        )
    elif len(inside) > 1:
        notes.append(f"Used the row of {quoted(name)} itself, without the others under that name.")
    return name, chosen


def _tabulate(
    entries: dict[Entry, int], days: dict[Cell, date], numbers: dict[Cell, float]
) -> pd.DataFrame:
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
                f"If they are for different places or groups, name the column that says so with "
                f"{option('region_column', 'NAME')}."
            )
    rows = [values for _, values in table.values()]
    return pd.DataFrame(rows, pd.DatetimeIndex(list(table)), dtype=float).sort_index()


def tables(
    found: Collected,
    places: list[Place],
    layout: Layout,
    date_order: str | None,
    decimal: str | None,
    separator: str,
    notes: list[str],
) -> tuple[list[pd.DataFrame], pd.Series]:
    """Each place's numbers, and the largest series at hand, which best shows what kind they are."""
    world = [place for place in found.entries if layout.wide and place[0].lower() == "world"]
    days = dates.parse(found.dates, date_order, layout.publisher.date_order)
    lines: dict[Cell, int] = {}
    for place in places + world:
        for (_, *cells), line in found.entries[place].items():
            for cell in cells:
                lines.setdefault(cell, line)
    numbers = counts.parse(lines, decimal, separator, notes)
    parsed = [_tabulate(found.entries[place], days, numbers) for place in places + world]
    return parsed[: len(places)], max((table[0] for table in parsed), key=pd.Series.sum)
