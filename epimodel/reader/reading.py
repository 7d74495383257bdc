"""The reader's steps, from a file to a table of days."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Mapping
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from . import columns, dates, files, layouts, line_lists, names, periods, regions, reports
from .layouts import Header, Layout
from .limits import TooLarge
from .messages import ReadError, option, quoted, some
from .regions import Unplaced, is_us_state
from .source import Source
from .subregions import Chooser, Key

Options = dict[str, Any]


class Result(NamedTuple):
    """A file's deaths by day, its name for the region, the notes, and what was read."""

    frame: pd.DataFrame
    region: str
    notes: list[str]
    reading: str
    us_state: bool
    source: Source


def _headers(readings: Mapping[str, files.Rows], problems: list[ReadError]) -> dict[str, Header]:
    headers = {}
    for key, rows in readings.items():
        try:
            header = layouts.find_header(files.sample(rows))
            # Split at its spaces, "year,month,new deaths" would have dates such as "2021,1,14".
            if header and not (key == " " and re.search(r"\S[,;|\t]\S", " ".join(header.names))):
                headers[key] = header
        except ReadError as error:  # quotation marks can pair up wrongly under a wrong separator
            problems.append(error)
    return headers


def _no_table(readings: Iterable[files.Rows], problems: list[ReadError]) -> ReadError:
    """Why no table of dates was found."""
    if problems:
        return max(problems, key=lambda error: (isinstance(error, TooLarge), bool(error.choices)))
    cells = ((line, cell) for rows in readings for line, row in files.sample(rows) for cell in row)
    strays = [(line, cell) for line, cell in cells if dates.out_of_range(cell)]
    if strays:
        return dates.not_a_date(*min(strays, key=lambda stray: len(str(stray[1]))))
    return ReadError(
        "No table was found. It needs a header row, such as date,daily_deaths, above rows with a "
        "date and a number. A date may be like 2021-01-31 or 2021-W04, or be in columns named "
        "year, month and day, or year and week. A whole year or a quarter is too long to read."
    )


def _table(
    workbook: bool, readings: Mapping[str, files.Rows], first_day: date | None
) -> tuple[str, files.Rows, Header]:
    """The sheet, or the separator, with which the file is a table of dates, and that table."""
    problems: list[ReadError] = []
    usable = dict(readings)
    if headers := _headers(usable, problems):
        periods.refuse_first_day(first_day)
    else:
        usable = {}
        for key, rows in readings.items():
            try:
                if dated := periods.with_dates(rows, first_day):
                    usable[key] = dated
            except ReadError as error:
                problems.append(error)
        headers = _headers(usable, problems)
    if not headers:
        raise _no_table([*usable.values(), *readings.values()], problems)
    if workbook:
        named = {k: h for k, h in headers.items() if layouts.names_deaths(h.names)}
        if len(headers := named or headers) > 1:
            raise ReadError(
                f"Several sheets hold a table: {some(map(quoted, headers))}. Choose one with "
                f"{option('sheet', 'NAME')}.",
                sheet=headers,
            )
    # A space is the last resort. Otherwise, the right separator is the one that finds most columns.
    key = max(headers, key=lambda k: (k != " ", len(headers[k].names)))
    return key, usable[key], headers[key]


def _look_in_labels(rows: files.Rows, layout: Layout, region: str, repeats: bool) -> bool:
    """Take as regions the column of labels that has a region, or for want of any, the most varied.

    `repeats` is whether a date has several rows, so that the places may be in rows after all.
    """
    labels, header = reports.labels_by_column(rows(), layout), layout.header.names
    holding = [j for j in labels if any(regions.related(region, name) for name in labels[j])]
    if layout.wide:
        if holding:
            raise columns.no_deaths(layout, f"{region!r} is in {quoted(header[holding[0]])}.")
        varied = [j for j in labels if len(labels[j]) > 1 and not names.divides(header[j])]
        if repeats and varied:
            raise Unplaced(regions.unknown_region(region, sorted(labels[varied[0]])))
        return False
    if not (holding or layout.regions or labels):
        raise ReadError(
            f"It has no column of regions in which to look for {region!r}. Leave the region "
            f"out, or name that column with {option('region_column', 'NAME')}."
        )
    if layout.regions and not holding:
        return False
    column = (holding or list(labels))[0]
    layout.labels.remove(column)
    layout.regions.append(column)
    return True


def _chosen(
    rows: files.Rows, layout: Layout, region: str | None, notes: list[str]
) -> tuple[reports.Collected, Chooser, str, list[Key]]:
    """The region's rows. If no column that is named for regions has it, another column may."""
    found = reports.collect(rows(), layout, region, skipped := list[str]())
    if not found.dates or not found.entries:
        raise ReadError("It has a header and no rows of data.")
    chooser = Chooser(found.entries, layout, skipped)
    try:
        name, keys = chooser.place(region)
    except Unplaced:
        if not _look_in_labels(rows, layout, str(region), found.rows > len(found.dates)):
            raise
        return _chosen(rows, layout, region, notes)
    notes += skipped
    return found, chooser, name, keys


def _counted(rows: files.Rows, layout: Layout, given: Options, notes: list[str]) -> Result:
    """Read a table that has a row for each death."""
    if given["column"] or given["kind"] == "cumulative":
        raise ReadError("--count-rows reads no column of numbers: leave out --column and --kind.")
    if given["region"] is not None and not layout.regions:
        _look_in_labels(rows, layout, given["region"], repeats=True)
    daily, name = line_lists.count(rows(), layout, given["region"], given["date_order"], notes)
    plain = Layout(Header(0, ["date", "new deaths"], [0]), layout.publisher, date=0, deaths=[1])
    kept = Source({(name,): daily.to_frame(0)}, [], {}, plain, "daily", given["spread_backlogs"])
    frame = kept.cleaned(kept.interpreted(notes), notes)
    chosen = ", ".join(map(quoted, filter(None, [name, *given["where"]])))
    reading = f"Counted the rows{f' for {chosen}' if chosen else ''}, each as one death."
    headings = [names.words(layout.header.names[j]) for j in layout.regions]
    return Result(
        frame, name, notes, reading, is_us_state(name, (name,), [(name,)], headings), kept
    )


def table_of(file: Path, given: Options) -> Result:
    """Read a file with the options `given`."""
    notes, region = list[str](), given["region"]
    workbook, readings = files.readings(file, given["encoding"], given["sheet"], notes)
    key, table, header = _table(workbook, readings, given["first_day"])
    sample = files.sample(table)
    where = [tuple(map(str.strip, each.split("=", 1))) for each in given["where"]]
    layout = layouts.describe(header, sample, given["date_column"], given["region_column"], where)
    layout.title, layout.what = file.stem, given["what"] or "deaths"
    if given["count_rows"]:
        return _counted(table, layout, given, notes)
    if not given["column"]:
        line_lists.refuse_if_one(layout, sample, region)
    if layout.date is not None:
        columns.choose(layout, given["column"], region)
    region = None if layout.place else region
    found, chooser, name, keys = _chosen(table, layout, region, notes)
    date_name = "" if layout.date is None else header.names[layout.date]
    days = dates.parse(
        found.dates, given["date_order"], layout.publisher.date_order, date_name, notes
    )
    how = days, given["decimal"], "" if workbook else key
    parts = chooser.merged(keys)
    tables = dict(zip(parts, reports.tables(parts.values(), *how, notes), strict=True))
    if len(parts) > 1:
        notes.append(f"No one row has it all, so {len(parts)} parts were summed.")
    witnesses = []
    subject = [i for i, j in enumerate(layout.labels) if header.names[j] in chooser.said]
    others = [k for k in found.entries if all(k.labels[i] == keys[0].labels[i] for i in subject)]
    others = [k for k in others if found.entries[k] and k.place != keys[0].place]
    for entries in islice(chooser.merged(others).values(), reports.WITNESSES + 1):
        with contextlib.suppress(ReadError):  # a flaw elsewhere in the file is no obstacle
            witnesses += [table[0] for table in reports.tables([entries], *how, [])]
    kept = Source(tables, witnesses, chooser.said, layout, given["kind"], given["spread_backlogs"])
    read = kept.interpreted(notes)
    frame = kept.cleaned(read, notes)
    if layout.publisher.name:
        counted = "new deaths" if read.kind == "daily" else "running totals"
        notes.insert(0, f"Layout: {layout.publisher.name}, read as {counted}.")

    source = f"the column {quoted(read.column or name)}" if layout.date is not None else "the row"
    labels = [f"{column} = {quoted(label)}" for column, label in chooser.said.items()]
    above = filter(
        None, next((k.place[: k.place.index(name)] for k in keys if name in k.place), ())
    )
    place = " in ".join(map(quoted, [name, *reversed(list(above))]))
    rows = ", ".join([place] * bool(name and not layout.wide) + labels)
    added = some(
        (quoted(" ".join([p for p in part if p][-1 - len(chooser.summed) :])) for part in parts), 3
    )
    summed = f", summed over {added}" * (len(parts) > 1)
    unread = [header.names[j] for j in layout.others if j not in layout.deaths + layout.beside]
    reading = f"Read {source}{f' for {rows}' * bool(rows)}{summed}, as {read.how}."
    reading += f" Not read: {some(map(quoted, unread), 3)}." * bool(unread)
    headings = [names.words(header.names[j]) for j in layout.regions]
    state = is_us_state(name, keys[0].place, [key.place for key in found.entries], headings)
    return Result(frame, layout.place or name, notes, reading, state, kept)
