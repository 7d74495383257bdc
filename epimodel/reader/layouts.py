"""Find a table's header, and work out what each column is."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

from ..inputs.quantities import unknown
from .counts import is_count, is_missing
from .dates import is_date
from .files import Row
from .messages import ReadError, option, quoted, some


class Publisher(NamedTuple):
    """A known layout: the columns that mark it, and what its header does not say."""

    name: str
    signature: str
    deaths: str = ""
    kind: str | None = None
    country: str = ""
    date_order: str | None = None


JHU, NYT = "Johns Hopkins", "New York Times"
PUBLISHERS = [
    Publisher(JHU, "province state, country region", "", "cumulative", "", "mdy"),
    Publisher(NYT, "date, state, fips, cases, deaths", "deaths", "cumulative", "US"),
    Publisher("Our World in Data", "date, total cases, new deaths, total deaths", "total deaths"),
    Publisher("Our World in Data", "date, world"),
    Publisher("WHO", "date reported, who region, cumulative deaths", "cumulative deaths"),
    Publisher("CDC", "geography, date, weekly deaths"),
    Publisher("CDC", "state, date, new deaths, 7 day moving avg"),
    Publisher("CDC", "submission date, tot death", "tot death", "cumulative", "US", "mdy"),
    Publisher("COVID Tracking Project", "death, death increase", "death", "cumulative", "US"),
    Publisher("GOV.UK", "area code, area name, date"),
    Publisher("ECDC", "date rep, deaths, countries and territories", "deaths", "daily", "", "dmy"),
]
# A student's table can have the same three columns, so a running total of cases must confirm this.
NYT_NATIONAL = Publisher(NYT, "date, cases, deaths", "deaths", "cumulative", "US")

DATE = r"date|datum|\b(day|week|data|fecha|jour|tag|dia|giorno)\b|日"
DEATHS = r"death|\bdead|died|decease|fatalit|deces|\btote|todes|muert|fallec|\bmort[eis]|obito|死"
DERIVED = r"smooth|\bav(g|erage)|mean|rolling|moving|\bma\b"
PER_HEAD = r"million|100 ?k|100 ?000|thousand|capita|\brate\b|ratio|percent|%"
APART = r"historic|excess|\bas of\b"
CUMULATIVE = r"\b(cum|kum|acum|tot\b|total|running|to date|so far|gesamt)"
DAILY = r"\b(new|daily|week|monthly|increase|per day|neue|nuev|nouv)"
LEVELS = [  # the names of region columns, widest first, and within a level best first
    "country, country region, countries and territories, country name, location, entity, "
    "area name, geography, nation, land, pays, pais",
    "state, province state, province, state name, region, jurisdiction, area, bundesland",
    "county, admin 2",
]


def words(name: object) -> str:
    """A name as lower-case words: "cumDeaths28Days" is "cum deaths 28 days"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[A-Za-z])", " ", str(name)[:300])
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|%", text.casefold()))


def kind_of(name: str) -> str | None:
    """What a column's name says that it holds, if it says one thing."""
    name = words(name)
    if re.search(r"\b(cum|running)", name):
        return "cumulative"
    return (
        "daily" if re.search(DAILY, name) else "cumulative" if re.search(CUMULATIVE, name) else None
    )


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
        dated = [j for j, cell in enumerate(cells) if is_date(cell, serial=False)]
        below = [row for _, row in sample[at + 1 : at + 9]]
        under = [cell for j, cell in enumerate(below[0] if below else []) if j in dated]
        if (
            len(dated) >= 2
            and any(map(is_count, under))
            and not any(is_date(c, False) for c in below[0])
        ):
            return Header(line, names, [])
        if dated or _filled(cells) < 2 or any(map(is_count, cells)) and not _named(names):
            continue
        columns = []
        for j, name in enumerate(names):
            column = [row[j] for row in below if j < len(row) and _tabular(row)]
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
    deaths: list[int] = field(default_factory=list)  # a second one must agree with the first
    wide: list[int] = field(default_factory=list)
    historic: list[int] = field(default_factory=list)
    title: str = ""  # the file's name, which is all that says what a wide table holds


def _column(wanted: str, names: list[str]) -> int:
    found = [j for j, name in enumerate(names) if name == wanted]
    found = found or [j for j, name in enumerate(names) if words(name) == words(wanted)]
    if not found:
        raise ReadError(unknown("column", wanted, filter(None, names)))
    if len(found) > 1:
        raise ReadError(f"Two columns are named {wanted!r}. Rename or delete one.")
    return found[0]


def _choose(what: str, columns: list[int], names: list[str], argument: str) -> ReadError:
    listed = some((quoted(names[j]) for j in columns), 12)
    return ReadError(f"{what}: {listed}. Choose one with {option(argument, 'NAME')}.")


def _date_column(header: Header) -> int:
    names = {j: words(header.names[j]) for j in header.dates}
    columns = [j for j in names if not re.search(r"\bas of\b|updated", names[j])] or header.dates
    for pattern in (r"^date$", r"\bend", DATE):  # a week's start and end are the same week
        columns = [j for j in columns if re.search(pattern, names[j])] or columns
    if len(columns) > 1:
        raise _choose("Several columns hold dates", columns, header.names, "date_column")
    return columns[0]


def _death_columns(candidates: list[int], names: list[str]) -> list[int]:
    counts = [j for j in candidates if not re.search(f"{PER_HEAD}|{APART}", words(names[j]))]
    counts = [j for j in counts if not re.search(DERIVED, words(names[j]))] or counts
    if not counts:
        raise _choose("No column is a plain count of deaths", candidates, names, "column")
    counts.sort(key=lambda j: kind_of(names[j]) != "cumulative")
    totals = [kind_of(names[j]) == "cumulative" for j in counts]
    if len(counts) > 1 and totals != [True, False]:
        raise _choose("Several columns hold deaths", sorted(counts), names, "column")
    return counts


def _cases_pile_up(rows: list[list[Any]]) -> bool:
    cases = [int(row[1]) for row in rows if len(row) > 2 and str(row[1]).isdecimal()]
    return len(set(cases)) > 1 and cases in (sorted(cases), sorted(cases, reverse=True))


def describe(
    header: Header,
    sample: list[Row],
    column: str | None,
    date_column: str | None,
    region_column: str | None,
) -> Layout:
    """Assign the columns, from the user's choices, a publisher's layout, or their names."""
    names, plain = header.names, [words(name) for name in header.names]
    squeezed = [name.replace(" ", "") for name in plain]  # "dateRep" may come as "DATEREP"

    def places(wanted: str) -> list[int]:
        keys = wanted.replace(" ", "").split(",")
        return [squeezed.index(key) for key in keys if key and key in squeezed]

    rows = [row for line, row in sample if line > header.line]
    national = plain[:3] == ["date", "cases", "deaths"] and not any(plain[3:])
    known = [*PUBLISHERS, NYT_NATIONAL] if national and _cases_pile_up(rows) else PUBLISHERS
    found = (p for p in known if len(places(p.signature)) > p.signature.count(","))
    publisher = next(found, Publisher("", ""))
    layout = Layout(header, publisher, historic=places("historic deaths"))
    layout.regions = [j for level in LEVELS for j in places(level)[:1]]
    if region_column:
        layout.regions = [_column(region_column, names)]
    if not header.dates:
        layout.regions = layout.regions or [j for j in [0] if not is_date(names[j], serial=False)]
        return layout

    layout.date = _column(date_column, names) if date_column else _date_column(header)
    rest = [j for j, name in enumerate(names) if name and j not in [*header.dates, *layout.regions]]
    rest = [
        j
        for j in rest
        if not (seen := [row[j] for row in rows if j < len(row) and not is_missing(row[j])])
        or any(map(is_count, seen))
    ]
    named = [j for j in rest if re.search(DEATHS, plain[j])]
    if column:
        layout.deaths = [_column(column, names)]
        if layout.deaths != places(publisher.deaths):
            layout.publisher = publisher._replace(kind=None)
    elif places(publisher.deaths):
        layout.deaths = places(publisher.deaths)
    elif named:
        layout.deaths = _death_columns(named, names)
    elif layout.regions or not rest:
        others = [j for j, name in enumerate(names) if name and j != layout.date]
        raise _choose("No column of numbers is named for deaths", rest or others, names, "column")
    else:
        layout.wide = rest
    return layout
