"""One region's numbers as the file has them, kept so that its series can be made as of any day."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from . import cleaning, daily_or_total
from .layouts import Layout
from .messages import ReadError


@dataclass(frozen=True, eq=False)
class Source:
    """The rows of each of a region's parts, by date, and all that says what they mean."""

    tables: Mapping[tuple[str, ...], pd.DataFrame]
    witnesses: list[pd.Series]
    said: Mapping[str, str]
    layout: Layout
    kind: str | None  # if the user gave it
    spread_backlogs: bool

    def interpreted(self, notes: list[str]) -> daily_or_total.Meaning:
        """The region's one series of reports."""
        return daily_or_total.interpret(
            self.tables, self.witnesses, self.said, self.layout, self.kind, notes
        )

    def cleaned(self, read: daily_or_total.Meaning, notes: list[str]) -> pd.DataFrame:
        """Those reports, with one row a day."""
        return cleaning.daily_frame(
            read.reports, read.kind, read.weekly, read.silent, self.spread_backlogs, notes
        )

    def as_of(self, day: pd.Timestamp, notes: list[str]) -> pd.DataFrame:
        """The days that the reader would make if the file had no later row."""
        tables = {part: table[:day] for part, table in self.tables.items() if table.index[0] <= day}
        too_soon = ReadError(f"There is no report by {day.date()}: choose a later date.")
        if not any(table[0].count() for table in tables.values()):
            raise too_soon
        past = replace(self, tables=tables)
        try:
            read = past.interpreted(notes)
        except ReadError:  # too few rows to show what kind of number the column holds
            read = replace(past, kind=self.interpreted([]).kind).interpreted(notes)
        # A week that is dated by its first day is not known until its last.
        read = read._replace(reports=read.reports[:day])
        if not read.reports.count():
            raise too_soon
        return self.cleaned(read, notes)
