"""From reports, which may be totals, weekly, revised or missing, to one row a day."""

from __future__ import annotations

from itertools import groupby

import numpy as np
import pandas as pd

from .messages import some

DAY = pd.Timedelta(days=1)
BACKLOG_RATIO, BACKLOG_LEAST = 3, 20


def _listed(values: pd.Series) -> str:
    largest = values.iloc[np.argsort(-values.abs().to_numpy(), kind="stable")]
    return some((f"{value:,.10g} on {day.date()}" for day, value in largest.items()), 4)


def _gaps(reports: pd.Series) -> pd.Series:
    return reports.index.to_series().diff() / DAY


def one_weekday(reports: pd.Series) -> bool:
    """Whether all deaths fall on one day of the week, and too many for that to be chance."""
    days = reports[reports.fillna(0) != 0]
    enough = len(days) >= 4 or len(days) >= 2 and days.abs().min() >= 5
    return bool(enough and days.index.day_of_week.nunique() == 1)


def _batches(amounts: pd.Series) -> pd.Series:
    """The days covered by each report that follows a string of zeros or blanks as a habit."""
    reported = amounts[amounts.fillna(0) != 0]
    if one_weekday(reported):
        return pd.Series(7.0, reported.index)
    gaps = _gaps(reported).bfill()
    spans: dict[pd.Timestamp, float] = {}
    for long, group in groupby(gaps.items(), lambda item: item[1] >= 5):
        run = pd.Series(dict(group))
        many = reported[run.index].median() >= 10  # too many for the zeros between to be true
        seen = len(run) - (run.index[0] == reported.index[0])  # the first report follows no gap
        # A few deaths can fall a week apart by chance, but hardly six times running.
        if long and (many and seen >= 3 or seen >= 6 and (run % 7 == 0).all()):
            spans |= run.where(many & (run <= 31), 7).to_dict()
    return pd.Series(spans, pd.DatetimeIndex(list(spans)), dtype=float)


def _skipped(gaps: pd.Series) -> pd.Series:
    """The days covered by each daily count that follows days on which the place makes no report.

    Those are blank as a habit, as weekends are: in at least half of the two weeks on either side.
    """
    nearby = pd.concat(
        [gaps.shift(7 * week, freq="D") for week in (-2, -1, 1, 2)], axis=1, sort=True
    )
    rows = np.sort(nearby.reindex(gaps.index).to_numpy(), axis=1)  # with NaN last
    usual = rows[np.arange(len(rows)), np.isfinite(rows).sum(axis=1) // 2]
    return np.minimum(gaps, usual).fillna(1).clip(upper=7)


def _periods(reports: pd.Series, kind: str, weekly: bool, notes: list[str]) -> pd.DataFrame:
    """Each report's new `deaths`, the `days` up to its date that it covers, and the `total`."""
    if kind == "cumulative" and one_weekday(reports):
        reports = reports[
            (reports != 0) | (reports.index.day_of_week == reports.idxmax().day_of_week)
        ]
    known = reports.dropna()
    if outside := len(reports) - len(reports[known.index[0] : known.index[-1]]):
        notes.append(f"Blank rows before the first number or after the last, left out: {outside}.")
    reports = known
    gaps = _gaps(reports)
    weekly = weekly and not (gaps == 1).any() or len(gaps) > 1 and (gaps.iloc[1:] % 7 == 0).all()
    monthly = len(gaps) > 1 and gaps.min() >= 28 and reports.index.is_month_end.all()
    usual = reports.index.days_in_month if monthly else 7 if weekly else 1
    days = pd.Series(usual, reports.index, dtype=float)
    if kind == "cumulative":
        total, deaths, days = reports, reports.diff(), gaps.fillna(days)
        # A first total that dwarfs the next changes is history, not one day's deaths.
        recent = total.iloc[0] <= 2 * deaths.iloc[1:8].abs().fillna(0).to_numpy().max(initial=1)
        deaths.iloc[0] = total.iloc[0] if recent else np.nan
        if total.iloc[0]:
            how = "are counted as new then" if recent else "have no day of their own"
            notes.append(f"The total starts at {total.iloc[0]:,.10g}, and those deaths {how}.")
    else:
        total, deaths = reports.cumsum(), reports
        if not (weekly or monthly):
            days = _skipped(gaps)
    batches = _batches(deaths.iloc[:0] if weekly or monthly else deaths)
    batches = batches[batches > (days[batches.index] if kind == "cumulative" else 1)]
    days[batches.index] = batches
    periods = pd.DataFrame({"deaths": deaths, "days": days, "total": total})

    starts = pd.Series(periods.index - (days - 1) * DAY, periods.index)
    padding = starts[::-1].cummin()[::-1].shift(-1) <= periods.index
    if len(batches):  # zeros after the last weekly report are padding too
        since = (periods.index - batches.index[-1]) / DAY
        if since[-1] < 7 and not deaths[since > 0].any():
            padding |= since > 0
    if weekly or monthly or len(batches):
        period = "Monthly" if monthly else "Weekly"
        when = (
            f" from {batches.index[0].date()} to {batches.index[-1].date()}" if len(batches) else ""
        )
        notes.append(
            f"{period} reports{when} were spread evenly over the days that end on their dates."
        )
    elif (days > 1).any() and kind == "daily":
        notes.append(
            f"Days that are blank week after week: {(days - 1).sum():,.0f}. Their deaths were "
            "taken to be in the next report, and share it evenly."
        )
    elif (days > 1).any():
        notes.append(
            f"Days with no total: {(days - 1).sum():,.0f}. Each gap shares the next report evenly."
        )
    return periods[~padding | (deaths.fillna(0) != 0)]


def _backlogs(periods: pd.DataFrame) -> pd.Series:
    """By how much each report that towers over its neighbors exceeds their usual rate."""
    rates = (periods["deaths"] / periods["days"]).to_numpy()
    reach = 14 if periods["days"].median() < 7 else 4
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(rates, reach, constant_values=np.nan), 2 * reach + 1
    )
    others = pd.DataFrame(np.delete(windows, reach, axis=1), periods.index).clip(lower=0)
    second = np.sort(others.fillna(0).to_numpy())[:, -2]  # so that one dump cannot hide another
    usual = others.clip(upper=pd.Series(second, others.index), axis=0).mean(axis=1)
    excess = (periods["deaths"] - usual * periods["days"]).round()
    enough = others.count(axis=1) >= 4
    return excess[enough & (rates > BACKLOG_RATIO * second) & (excess >= BACKLOG_LEAST)]


def _stopped(daily: pd.Series) -> pd.Timestamp | None:
    """The last day with deaths, if the zeros after it are too sudden and too many to be true."""
    last = daily[daily.fillna(0) != 0].last_valid_index()
    if last is None or (zeros := daily[last + DAY :].count()) < 14:
        return None
    weeks = daily[:last].iloc[-14:-7].mean(), daily[:last].iloc[-7:].mean()
    return last if min(weeks) * min(zeros, 28) >= 50 else None


def _by_day(periods: pd.DataFrame, last: pd.Timestamp) -> pd.DataFrame:
    """Each report shared evenly among its days. A day that no report covers is blank."""
    lengths = periods["days"].astype(int).to_numpy()
    first = periods.index[0] - (lengths[0] - 1) * DAY
    dates = pd.date_range(first, last, name="date")
    daily, total = np.full((2, len(dates)), np.nan)
    ends = dates.get_indexer(periods.index) + 1
    for end, days, deaths, after in zip(ends, lengths, periods.deaths, periods.total, strict=True):
        days = min(days, end)
        daily[end - days : end] = deaths / days
        total[end - days : end] = after - deaths / days * np.arange(days)[::-1]
        total[end - 1] = after
    return pd.DataFrame({"daily_deaths": daily, "cumulative_deaths": total}, dates)


def spread(counts: pd.Series) -> pd.Series:
    """Reports of new deaths on every date, with blanks taken just as they are in a file."""
    periods = _periods(counts, "daily", False, [])
    return _by_day(periods, counts.last_valid_index())["daily_deaths"]


def daily_frame(
    reports: pd.Series,
    kind: str,
    weekly: bool,
    silent: pd.Timestamp | None,
    spread_backlogs: bool,
    notes: list[str],
) -> pd.DataFrame:
    """Daily and cumulative deaths on every date that the reports cover.

    After `silent` the publisher only repeated its total.
    """
    periods = _periods(reports, kind, weekly, notes)
    frame = _by_day(periods, reports.last_valid_index())
    dates = frame.index
    frame = frame.loc[frame["cumulative_deaths"].first_valid_index() :]
    if (unknown := frame["cumulative_deaths"].isna()).any():
        notes.append(
            f"Days with no report: {unknown.sum():,}, the first on {unknown.idxmax().date()}. They "
            "are left blank, and the total leaves them out."
        )
        frame["cumulative_deaths"] = frame["cumulative_deaths"].ffill()
    last = min(filter(None, [silent, _stopped(frame["daily_deaths"])]), default=dates[-1])
    if last < dates[-1] and frame["daily_deaths"][:last].count():
        frame.loc[last + DAY :, "daily_deaths"] = np.nan
        notes.append(f"Reports seem to end on {last.date()}. Later days are blank, and not zero.")

    if len(revisions := periods["deaths"][periods["deaths"] < 0]):
        notes.append(f"Downward revisions, kept so that the total is right: {_listed(revisions)}.")
    if len(backlogs := _backlogs(periods)):
        action = (
            "The excess was spread back over all earlier days, in proportion to their deaths."
            if spread_backlogs
            else "To spread them back, pass --spread-backlogs (in Python, spread_backlogs=True)."
        )
        notes.append(f"Likely backlogs: {_listed(periods['deaths'][backlogs.index])}. {action}")
    for day, excess in backlogs.items() if spread_backlogs else []:
        _spread_back(frame, day - (periods["days"][day] - 1) * DAY, day, excess)
    moved = [*periods.index[periods["days"] > 1], *(backlogs.index if spread_backlogs else [])]
    if moved:  # the frame's columns inherit this, so that a forecast can warn of a slice of one
        frame.attrs["spread_until"] = str(max(moved).date())
    return frame


def _spread_back(
    frame: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp, excess: float
) -> None:
    daily = frame["daily_deaths"]
    earlier = daily.where(daily.index < first).clip(lower=0)
    weights = (earlier if earlier.sum() > 0 else earlier.notna() * 1.0).fillna(0)
    if weights.sum() > 0:
        moved = excess * weights / weights.sum()
        moved[first:last] = -excess / len(moved[first:last])
        frame["daily_deaths"] += moved
        frame["cumulative_deaths"] += moved.cumsum().where(moved.index < last, 0)
