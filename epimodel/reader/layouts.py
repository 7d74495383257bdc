"""Find a table's header, and work out what each column is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

from ..checks.quantities import unknown
from . import names as say
from .counts import is_count, is_missing
from .dates import is_date, one_day
from .files import Row
from .messages import ReadError, option, quoted, some
from .names import DEATHS, words

DATE = f"{say.DATE}|{say.WEEK}|{say.MONTH}"


class Publisher(NamedTuple):
    """A known layout: the columns that mark it, and what its header does not say."""

    name: str
    signature: str
    deaths: str = ""
    kind: str | None = None
    country: str = ""
    date_order: str | None = None


JHU, NYT, CDC = "Johns Hopkins", "New York Times", "CDC"
PUBLISHERS = [
    Publisher(JHU, "province state, country region", "", "cumulative", "", "mdy"),
    Publisher(NYT, "date, state, fips, cases, deaths", "deaths", "cumulative", "US"),
    Publisher(NYT, "date, geoid, deaths, deaths avg", "deaths", "daily", "US"),
    Publisher("Our World in Data", "date, total cases, new deaths, total deaths", "total deaths"),
    Publisher("Our World in Data", "date, world"),
    Publisher("WHO", "date reported, who region, cumulative deaths", "cumulative deaths"),
    Publisher(CDC, "geography, date, weekly deaths"),
    Publisher(CDC, "state, date, new deaths, 7 day moving avg"),
    Publisher(CDC, "data as of, state, covid 19 deaths", "covid 19 deaths", "daily", "US", "mdy"),
    Publisher("Protezione Civile", "data, stato, deceduti", "deceduti", "cumulative"),
    Publisher(CDC, "submission date, tot death", "tot death", "cumulative", "US", "mdy"),
    Publisher("COVID Tracking Project", "death, death increase", "death", "cumulative", "US"),
    Publisher("GOV.UK", "area code, area name, date"),
    Publisher("ECDC", "date rep, deaths, countries and territories", "deaths", "daily", "", "dmy"),
]
# A student's table can have the same three columns, so a running total of cases must confirm this.
NYT_NATIONAL = Publisher(NYT, "date, cases, deaths", "deaths", "cumulative", "US")


class Header(NamedTuple):
    """The row of names, and the columns that hold dates: none if the dates run across."""

    line: int
    names: list[str]
    dates: list[int]


def _filled(cells: list[object]) -> int:
    return sum(bool(str(cell).strip()) for cell in cells)


def _tabular(cells: list[Any]) -> bool:
    """Whether a row is part of the table, and not a line of text beside it."""
    return _filled(cells) > 1 or any(is_date(cell, serial=False) for cell in cells)


def find_header(sample: list[Row]) -> Header | None:
    """The row above the first run of dates, or a row that is itself a run of dates."""
    for at, (line, cells) in enumerate(sample):
        names = [str(cell).strip() for cell in cells]
        dated = {j for j, cell in enumerate(cells) if is_date(cell, serial=False)}
        below = [row for _, row in sample[at + 1 : at + 9]]
        under = [cell for j, cell in enumerate(below[0] if below else []) if j in dated]
        if (
            len(dated) >= 2
            and any(map(is_count, under))
            and not any(is_date(c, False) for c in below[0])
        ):
            return Header(line, names, [])
        lone = len(cells) == 1 and say.is_just("date of death|death date", names[0])
        if (
            dated
            or _filled(cells) < 2
            and not lone
            or any(map(is_count, cells))
            and not _named(names)
        ):
            continue
        columns, tabular = [], [row for row in below if _tabular(row)]
        for j, name in enumerate(names):
            column = [row[j] for row in tabular if j < len(row)]
            dates = [is_date(cell, serial=bool(re.search(DATE, words(name)))) for cell in column]
            if any(dates[:3]) and 2 * sum(dates) >= len(dates):
                columns.append(j)
        # A title can look like a header: prefer a later row that is more like one.
        between = takewhile(lambda row: not any(map(is_count, row)), below)
        rivals = [_named(row) for row in between if _tabular(row) and not any(map(is_date, row))]
        if columns and max(rivals, default=-1) < _named(names):
            return Header(line, names, columns)
    return None


def _named(cells: list[str]) -> int:
    """How many of a date column and a deaths column a row names."""
    names = [words(cell) for cell in cells]
    found = [{j for j, name in enumerate(names) if re.search(p, name)} for p in (DATE, DEATHS)]
    return min(sum(map(bool, found)), len(found[0] | found[1]))


def names_deaths(names: list[str]) -> bool:
    """Whether any column is named for deaths."""
    return any(re.search(DEATHS, words(name)) for name in names)


@dataclass
class Layout:
    """Which columns to read. A table with a column for each region has those in `wide`."""

    header: Header
    publisher: Publisher
    date: int | None = None
    regions: list[int] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    deaths: list[int] = field(default_factory=list)  # a second one must agree with the first
    wide: list[int] = field(default_factory=list)
    beside: list[int] = field(default_factory=list)  # new deaths, whose blanks mean no report
    others: list[int] = field(default_factory=list)  # every count of deaths, read or not
    historic: list[int] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)  # what else can set rows apart
    where: dict[int, list[str]] = field(default_factory=dict)  # the labels that were asked for
    asked: bool = False  # whether the user named the column of deaths
    place: str = ""  # the region, if only the heading of its column names it
    title: str = ""  # the file's name, which is all that says what a wide table holds
    what: str = "deaths"  # what is counted; if it is not deaths, `deaths` has its columns

    @property
    def subject(self) -> str:
        """A pattern for the names of what is counted."""
        return say.pattern_of(self.what)


def positions(wanted: str, names: list[str]) -> list[int]:
    """Where those of some names, between commas, are. "dateRep" may come as "DATEREP"."""
    squeezed = [words(name).replace(" ", "") for name in names]
    keys = wanted.replace(" ", "").split(",")
    return [squeezed.index(key) for key in keys if key and key in squeezed]


def column_named(wanted: str, names: list[str]) -> int:
    """The one column that the user means."""
    found = [j for j, name in enumerate(names) if name == wanted]
    found = found or [j for j, name in enumerate(names) if words(name) == words(wanted)]
    if not found:
        raise ReadError(unknown("column", wanted, filter(None, names)))
    if len(found) > 1:
        raise ReadError(f"Two columns are named {wanted!r}. Rename or delete one.")
    return found[0]


def must_choose(what: str, columns: list[int], names: list[str], argument: str) -> ReadError:
    """The error that asks the user to choose among some columns."""
    listed = some((quoted(names[j]) for j in columns), 12)
    return ReadError(
        f"{what}: {listed}. Choose one with {option(argument, 'NAME')}.",
        lead="",
        **{argument: [names[j] for j in columns]},
    )


def _date_column(header: Header, rows: list[list[Any]]) -> int:
    names = {j: words(header.names[j]) for j in header.dates}
    columns = [j for j in names if not re.search(r"\bas of\b|updated", names[j])] or header.dates
    for pattern in (r"^date$", r"\bend", DATE):  # a week's start and end are the same week
        columns = [j for j in columns if re.search(pattern, names[j])] or columns
    if not all(one_day(row[j] for j in columns if j < len(row)) for row in rows):
        raise must_choose("Several columns hold dates", columns, header.names, "date_column")
    return columns[0]


def _cases_pile_up(rows: list[list[Any]]) -> bool:
    cases = [int(row[1]) for row in rows if len(row) > 2 and str(row[1]).isdecimal()]
    return len(set(cases)) > 1 and cases in (sorted(cases), sorted(cases, reverse=True))


def describe(
    header: Header,
    sample: list[Row],
    date_column: str | None,
    region_column: str | None,
    where: Sequence[tuple[str, ...]],
) -> Layout:
    """Tell the columns of dates, regions, other labels and numbers apart."""
    names, plain = header.names, [words(name) for name in header.names]
    rows = [row for line, row in sample if line > header.line]
    national = plain[:3] == ["date", "cases", "deaths"] and not any(plain[3:])
    known = [*PUBLISHERS, NYT_NATIONAL] if national and _cases_pile_up(rows) else PUBLISHERS
    found = (p for p in known if len(positions(p.signature, names)) > p.signature.count(","))
    publisher = next(found, Publisher("", ""))
    layout = Layout(header, publisher, historic=positions("historic deaths", names))
    layout.regions = [j for level in say.LEVELS for j in positions(level, names)[:1]]
    if region_column:
        layout.regions = [column_named(region_column, names)]
    for name, value in where:
        layout.where.setdefault(column_named(name, names), []).append(value)
    layout.regions = [j for j in layout.regions if j not in header.dates]
    if header.dates:
        layout.date = (
            column_named(date_column, names) if date_column else _date_column(header, rows)
        )
    elif not layout.regions and not is_date(names[0], serial=False):
        layout.regions = [0]
    for j in set(layout.where) & set(layout.regions):
        if layout.where[j] != ["*"]:
            raise ReadError(f"Choose from {quoted(names[j])} with {option('region', 'NAME')}.")
    taken = {*header.dates, *layout.regions}
    rest = [j for j, name in enumerate(names) if name and j not in taken]
    _sort_out(layout, [j for j in rest if not is_date(names[j], serial=False)], rows)
    return layout


def _sort_out(layout: Layout, columns: list[int], rows: list[list[Any]]) -> None:
    """Set the columns of numbers, and those of labels with the most telling first."""
    ranks = {}
    for j in columns:
        name = layout.header.names[j]
        seen = [row[j] for row in rows if j < len(row) and not is_missing(row[j])]
        kinds = [j in layout.where, *(say.is_just(each, name) for each in (say.SUBJECT, say.GROUP))]
        if any(kinds) or seen and not any(map(is_count, seen)):
            ranks[j] = [*kinds, True].index(True)
        else:
            layout.numbers.append(j)
    layout.labels = sorted(ranks, key=ranks.__getitem__)
