"""Decide what a region's numbers mean: daily or cumulative, for which days, and in sum."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from . import evidence, names
from .layouts import NYT, Layout
from .messages import NOT_DEATHS, ReadError, option, quoted

KINDS = ("daily", "cumulative")
WORLD = 8e6  # more deaths from COVID-19 than all countries have reported


class Meaning(NamedTuple):
    """One series of reports. `silent` is the last date before the publisher left them blank."""

    reports: pd.Series
    kind: str
    weekly: bool
    column: str
    how: str  # the kind, for a reader
    silent: pd.Timestamp | None


def _subject(column: str, said: Mapping[str, str], layout: Layout, notes: list[str]) -> str:
    """All that describes the numbers, once it is known to describe a count of deaths."""
    telling = f"{names.DEATHS}|{layout.subject}"
    labels = [
        v for k, v in said.items() if names.is_just(names.SUBJECT, k) or names.says(telling, v)
    ]
    subject = " ".join([column, *labels]).strip()
    named = names.says(layout.subject, subject)
    source = (
        f"By its name, {quoted(subject)}" if named or labels or layout.asked else "By its name it"
    )
    subject += "" if named or labels or layout.asked else f" {layout.title}"
    wrong, others = "", names.OTHER if layout.what == "deaths" else names.DEATHS
    if names.says(f"{names.RATE}|{names.MEAN}", subject):
        wrong = f"{source} is a rate or an average, not a plain count."
    elif not names.says(layout.subject, subject) and (labels or names.says(others, subject)):
        wrong = f"{source} does not count deaths."
    if wrong and not layout.asked:
        raise ReadError(f"{wrong} Download the counts of deaths. {NOT_DEATHS}")
    if wrong:
        chosen = "It was read as deaths only because you chose it."
        notes.insert(0, f"Warning. {wrong} {chosen} {NOT_DEATHS}")
    return subject


def _settle_kind(
    series: Sequence[pd.Series], stated: str | None, name: str, notes: list[str]
) -> str:
    """Daily or cumulative: as the header states or the numbers show, if the two do not clash."""
    seen = evidence.apparent_kind(series, 4 * evidence.SURE if stated else evidence.SURE)
    ask = f"Pass {option('kind', *KINDS)}."
    if stated and seen and stated != seen:
        raise ReadError(
            f"{name} should be {stated}, but its numbers look {seen}. {ask}", kind=[seen]
        )
    if not stated and not (seen and evidence.is_whole(series[0])):
        why = (
            f"{name} has fractions, as a rate or an average would. If it is a count, say which kind"
            if seen
            else f"Neither the name nor the numbers of {name} show whether it is daily (new deaths "
            "in each row) or cumulative (a running total)"
        )
        raise ReadError(f"{why}. {ask}", kind=[seen] if seen else KINDS)
    if not stated:
        how = {"daily": "new deaths: the numbers rise and fall"}
        notes.append(f"Read {name} as {how.get(str(seen), 'a total: they hardly ever fall')}.")
    return stated or str(seen)


def _unroll(
    parts: list[pd.Series], witnesses: list[pd.Series], subject: str, name: str, sure: bool
) -> list[pd.Series] | None:
    """The daily deaths behind rolling sums, or None if they are, or are `sure` to be, days."""
    days, largest = names.window_of(subject), max(parts, key=pd.Series.sum)
    gaps = largest[largest.fillna(0) != 0].index.to_series().diff().dt.days
    if days > 1 and gaps.median() < days - 3 * (days == 28) and not sure:
        daily = [each for part in parts if (each := evidence.unrolled(part, days)) is not None]
        if len(daily) == len(parts) and not names.says(rf"{names.MONTH}|cent(er|r)ed", subject):
            return daily
        raise ReadError(
            f"{name} is a rolling sum over {days} days, from which single days can be worked out "
            "only if it starts at zero and has no gaps or revisions. Download the daily counts."
        )
    votes = [evidence.is_smoothed(each) for each in [largest, *witnesses] if each.sum() >= 100]
    unnamed = not names.kind_of(subject) and 2 * sum(
        votes or [evidence.is_smoothed(largest)]
    ) >= max(len(votes), 1)
    if not sure and (unnamed or names.says("rolling", subject)):
        raise ReadError(
            f"{name} looks like a rolling sum or mean, but a sharp outbreak can look the same. "
            f"If these are the daily counts, pass {option('kind', 'daily')}. Or else get those.",
            lead="If each number is one day's deaths",
            kind=["daily"],
        )
    return None


def _combine(
    parts: list[pd.Series], kind: str, unplaced: list[bool], notes: list[str]
) -> pd.Series:
    """The sum of a region's parts. One that has not yet reported has had no deaths.

    Deaths that are `unplaced` leave their row when they are given to another, so it counts only
    while it is there. And if no part ever lists a day with no deaths, a day with no row has none.
    """
    table = pd.concat(parts, axis=1, ignore_index=True, sort=False).sort_index()
    sparse = kind == "daily" and all((part.fillna(0) != 0).all() for part in parts)
    absent = [i for i, each in enumerate(unplaced) if each or sparse]
    table = table.dropna(how="all")
    if sparse and table.index.to_series().diff().median() == pd.Timedelta(days=1):
        table = table.asfreq("D")
    table[absent] = table[absent].fillna(0)
    table = table.dropna(axis=1, how="all")
    ended = table.bfill().isna()
    if ended.any().any():
        notes.append(
            f"Parts that stop reporting early, and add no deaths after: {ended.any().sum()}."
        )
    if kind == "cumulative":
        if (holes := table.isna() & table.ffill().notna() & ~ended).any().any():
            notes.append(f"Totals missing from a part, and interpolated: {holes.sum().sum():,}.")
        return table.interpolate("time").fillna(0).sum(axis=1)
    return table.mask(table.ffill().isna() | ended, 0).sum(axis=1, skipna=False)


def _dated_by_end(table: pd.DataFrame, date_name: str, notes: list[str]) -> pd.DataFrame:
    """Move weeks and months that are dated by their first day to their last."""
    gaps = table.index.to_series().diff().dropna().dt.days
    if len(gaps) and gaps.min() >= 28 and table.index.is_month_start.all():
        notes.append("Each date was read as the first day of its month.")
        return table.set_axis(table.index + pd.offsets.MonthEnd())
    if (gaps % 7 == 0).all() and names.says(
        r"start|begin|commenc|week of|inicio|inizio|debut", date_name
    ):
        notes.append("Each date was read as the first day of its week.")
        return table.shift(6, freq="D")
    return table


def _check_agreement(table: pd.DataFrame, columns: list[str]) -> None:
    """A daily and a cumulative column are one series only if the one adds up to the other."""
    both = table[[0, 1]].dropna()
    gap = both[0].diff() - table[1].cumsum()[both.index].diff()
    if (gap.abs() > 0.51).any():
        day = (gap.abs() > 0.51).idxmax().date()
        raise ReadError(
            f"Several columns hold deaths, {' and '.join(map(quoted, columns))}, and they disagree "
            f"on {day}. Choose one with {option('column', 'NAME')}.",
            column=columns,
        )


def _silence(tables: list[pd.DataFrame]) -> pd.Timestamp | None:
    """The last date with new deaths filled in, if after that every total only stands still."""
    last = max(table[1].last_valid_index() or table.index[-1] for table in tables)
    return last if all(table[0][last:].nunique() <= 1 for table in tables) else None


def interpret(
    parts: Mapping[tuple[str, ...], pd.DataFrame],
    witnesses: list[pd.Series],
    said: Mapping[str, str],
    layout: Layout,
    given: str | None,
    notes: list[str],
) -> Meaning:
    """The region's one series of reports. `said` has the labels of its rows, by column."""
    tables, columns = list(parts.values()), [layout.header.names[j] for j in layout.deaths]
    kind, silent = given or layout.publisher.kind, None
    if len(columns) == 2:
        for table in tables:
            _check_agreement(table, columns)
        if given == "daily" or not given and sum(t[1].count() - t[0].count() for t in tables) > 0:
            tables, columns = [t.rename(columns={0: 1, 1: 0}) for t in tables], columns[1:]
        kind = "daily" if len(columns) == 1 else "cumulative"
    if len(columns) == 2 or layout.beside:
        silent = _silence(tables)
    column = columns[0] if columns else ""
    name = quoted(column) if column else "the table"
    if not any(table[0].count() for table in tables):
        raise ReadError(f"There are no numbers in {name if column else 'that region'}.")
    subject, series = _subject(column, said, layout, notes), [table[0] for table in tables]
    largest = max(series, key=pd.Series.sum)
    if not (evidence.is_whole(largest) or given or layout.asked) and names.says(
        f"{names.RATE}|{names.MEAN}|rolling", layout.title
    ):
        raise ReadError(
            "By its name and its fractions, it holds a rate or an average. Download the counts."
        )
    kind = kind or _settle_kind([largest, *witnesses], names.kind_of(subject), name, notes)
    if layout.historic and (historic := sum(table.iloc[:, -1].sum() for table in tables)):
        notes.append(f'A further {historic:,.0f} "historic" deaths have no date and are left out.')

    date_name = "" if layout.date is None else layout.header.names[layout.date]
    how = "new deaths" if kind == "daily" else "a running total"
    if kind == "daily":
        series = [_dated_by_end(table, date_name, notes)[0] for table in tables]
        sure = bool(
            layout.publisher.kind
            or given
            and not names.window_of(column)
            or len(layout.deaths) == 2
        )
        if daily := _unroll(series, witnesses, subject, name, sure):
            series, how = daily, f"sums of the last {names.window_of(subject)} days, taken apart"
    unplaced = [
        kind == "cumulative" and (layout.publisher.name == NYT or names.says(names.UNPLACED, key))
        for key in parts
    ]
    reports = series[0] if len(series) == 1 else _combine(series, kind, unplaced, notes)
    if layout.what == "deaths" and not names.says(names.DEATHS, subject) and not layout.asked:
        if (reports.sum() if kind == "daily" else reports.max()) > WORLD:
            raise ReadError(
                "Nothing says what it counts, and the numbers are too large for deaths."
            )
        notes.insert(
            0, "Warning. Nothing in the file or its name says that these are deaths, and not cases."
        )
    weekly = names.says(rf"\b({names.WEEK})", f"{column} {date_name}")
    return Meaning(reports, kind, weekly, column, how, silent)
