"""A file is read rightly, or its refusal names the cause and ends in a command that is right.

Every number here is invented.
"""

import shlex
from datetime import date, timedelta

import numpy as np
import pytest

from epimodel import cli, data

from .test_kinds import NEW, TOTAL, table

NORTH, SOUTH, ISLAND = np.random.default_rng(1).poisson([[9], [14], [2]], (3, 60))
MAINLAND = NORTH + SOUTH
WEEKS = [12, 40, 33, 90, 61, 75, 20, 26, 8]


@pytest.fixture
def follow(tmp_path, capsys):
    """Run the command on some text: its refusal, and the total from each command in that."""

    def run(text, *options):
        (path := tmp_path / "my table.csv").write_text(text, "utf-8")
        assert cli.main(["read", str(path), *options]) == 1
        message, totals = capsys.readouterr().err, []
        for command in message.split("\n  epimodel ")[1:]:
            assert cli.main(shlex.split(command)) == 0
            totals.append(float(capsys.readouterr().out.rpartition(",")[2]))
        return message, totals

    return run


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def span(series):
    first, last = series.frame.index[[0, -1]]
    return str(first.date()), str(last.date()), series["cumulative_deaths"].iloc[-1]


PLACES = {"M": MAINLAND, "MI": MAINLAND + ISLAND, "N": NORTH, "S": SOUTH}
CODED = table("datum,geo,neu,summe", *((code, x, x.cumsum()) for code, x in PLACES.items()))


def test_places_in_a_column_of_no_known_name(follow):
    message, totals = follow(CODED, "--region", "S")
    assert "'S' is in 'geo'" in message and totals == [SOUTH.sum()]
    message, totals = follow(CODED, "--region", "Q")
    assert "Choose from: 'M', 'MI', 'N', 'S'" in message and totals == []
    assert set(follow(CODED)[1]) <= {x.sum() for x in PLACES.values()}


@pytest.mark.parametrize("name", ["geo", "state"])
def test_a_total_is_not_added_to_its_parts(follow, name):
    text = table(f"date,{name},new deaths", *PLACES.items())
    message, totals = follow(text, "--where", f"{name}=*")
    assert "'M' is the sum of 'S', 'N'" in message and totals == [MAINLAND.sum()]


def test_a_subtotal_among_a_countrys_parts(follow):
    parts = {"A,Mainland": MAINLAND, "A,North": NORTH, "A,South": SOUTH, "A,Isle": 4 * ISLAND}
    text = table("date,country,state,new deaths", *parts.items())
    assert "'Mainland' is the sum of" in follow(text, "--region", "A")[0]


def test_a_column_for_each_place_may_have_labels_too(read):
    text = table("date,sex,Ohio,Iowa", ("All", 3 * NEW, NEW), ("Male", 2 * NEW, NEW))
    assert read(text, "Ohio")["daily_deaths"].sum() == 3 * NEW.sum()
    with pytest.raises(data.ReadError, match="Did you mean 'Ohio'"):
        read(text, "Ohioo")


@pytest.mark.parametrize(
    ("header", "region", "times"),
    [
        ("Deaths_Guinea,Deaths_GuineaBissau,Cases_Guinea", "Guinea", 1),
        ("Deaths_Guinea,Deaths_GuineaBissau,Cases_Guinea", "Guinea-Bissau", 2),
        ("Nigeria deaths,Niger deaths,Chad deaths", "Niger", 2),
        ("deaths South Sudan,deaths Chad,deaths Sudan", "Sudan", 3),
        ("Deaths New Mexico,Deaths Mexico,Deaths Peru", "Mexico", 2),
        ("Deaths New Mexico,Deaths Mexico,Deaths Peru", "New Mexico", 1),
        ("total_deaths_FR,total_deaths_IT,total_deaths_ES", "Italy", 2),
    ],
)
def test_a_place_in_a_columns_name(read, header, region, times):
    series = read(table(f"date,{header}", ("", TOTAL, 2 * TOTAL, 3 * TOTAL)), region)
    assert (series.region, series["cumulative_deaths"].iloc[-1]) == (region, times * TOTAL[-1])


def test_a_place_is_not_found_inside_another(follow):
    text = table("date,deaths Nigeria,deaths Chad", ("", TOTAL, 2 * TOTAL))
    assert follow(text, "--region", "Niger")[1] == []


@pytest.mark.parametrize(
    ("header", "first", "second", "options", "last"),
    [
        ("Year,Week", "2014,53", "2015,1", {}, "2015-01-10"),
        ("Year,Week", "2025,53", "2026,1", {}, "2026-01-10"),
        ("MMWR year,week", "2016,1", "2016,2", {}, "2016-01-16"),
        ("Year,Week", "2015,52", "2016,1", {"date_order": "mmwr"}, "2016-01-09"),
        ("Year,Week", "2015,53", "2016,1", {}, "2016-01-10"),
        ("epi week", "2015-53", "2016-01", {}, "2016-01-10"),
        ("week", "201453", "201501", {}, "2015-01-10"),
        ("date", "2025-W52", "2025-W53", {}, "2026-01-03"),
        ("year,week", "1866,30", "1866,31", {}, "1866-08-05"),
    ],
)
def test_each_calendar_has_its_own_week_53(read, header, first, second, options, last):
    series = read(f"{header},new deaths\n{first},7\n{second},14", **options)
    assert series["daily_deaths"].tolist() == [1] * 7 + [2] * 7 and span(series)[1] == last


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,week,deaths\n2018,52,1\n2018,53,2", "Line 3.*no such week"),
        ("year,week,deaths\n2014,53,1\n2015,53,2", "Neither ISO's calendar nor"),
        ("date,deaths\n1665-08-01,3\n1665-08-08,9", "Line 2: '1665-08-01' is outside.*1800 to"),
        ("date;deaths\n15.08.1720;3\n16.08.1720;9", "'15.08.1720' is outside"),
        ("date,deaths\n1799-12-31,3\n1800-01-01,9\n1800-01-02,4", "'1799-12-31' is outside"),
        ("date,deaths\n2021-01-01,3\n2021-01-02,9\n2201-01-03,4", "'2201-01-03' is outside"),
        ("place,1799-12-31,1800-01-01,1800-01-02\nA,1,2,3", "'1799-12-31' is outside"),
        ("year,week,deaths\n1665,30,1\n1665,31,2", "'1665-W30' is outside"),
        ("week,deaths\n51,1\n52,2\n1,3", "may run into another year"),
        ("year,deaths\n2019,1\n2020,2", "A whole year or a quarter is too long"),
        ("year,time,time_unit,deaths\n2020,1,monthly,5\n2020,2,quarterly,5", "quarter 2"),
    ],
)
def test_dates_that_cannot_be_read_are_named(read, text, cause):
    with pytest.raises(data.ReadError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("unit", "lowest", "last"),
    [("week", 1, "1918-11-02"), ("Woche", 36, "1918-11-02"), ("day", 0, "1918-09-09")]
    + [("month", 1, "1919-05-31")],
)
def test_numbered_rows_need_a_first_day(read, follow, unit, lowest, last):
    text = lines(f"Weekly report,\n{unit},new deaths", enumerate(WEEKS, lowest)) + "\nTotal,365"
    message, totals = follow(text)
    assert "--first-day DATE" in message and totals == [365]
    assert span(read(text, first_day="1918-09-01")) == ("1918-09-01", last, 365)


def test_a_first_day_is_not_ignored(read):
    with pytest.raises(data.ReadError, match="dates of its own"):
        read("date,new deaths\n2021-01-01,1", first_day="2020-01-01")


MORTALITY = lines(
    "iso3c,country_name,year,time,time_unit,deaths",
    [("EEE", "East", 2020, week, "weekly", n) for week, n in enumerate(WEEKS, 1)]
    + [("WWW", "West", 2020, month, "monthly", 2 * n) for month, n in enumerate(WEEKS, 1)],
)


@pytest.mark.parametrize(
    ("text", "region", "expected"),
    [
        (MORTALITY, "East", ("2019-12-30", "2020-03-01", 365)),
        (MORTALITY, "West", ("2020-01-01", "2020-09-30", 730)),
        ("Year,Month,new deaths\n2020,12,5\n2021,1,6", None, ("2020-12-01", "2021-01-31", 11)),
        ("Year,Month,new deaths\n2021,Jan,5\n2021,Feb,6", None, ("2021-01-01", "2021-02-28", 11)),
        (
            "day,month,year,new deaths\n1,2,2021,5\n2,2,2021,6",
            None,
            ("2021-02-01", "2021-02-02", 11),
        ),
    ],
)
def test_dates_in_pieces(read, text, region, expected):
    assert span(read(text, region)) == expected


DIED = [date(2021, 3, 1) + timedelta(day) for day in (0, 0, 0, 1, 3, 3, 4, 4, 4, 4, 7, 8)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date_of_death,age,sex", "{day},80,F"),
        ("date_of_death,age_at_death", "{day},8{i}"),
        ("id,date,name", "{i},{day},Name {i}"),
        ("death_date,postcode", "{day} 1{i:.1}:00,4{i}"),
        ("date,name,deaths", "{day},Name {i},1"),
        ("date,sex,count", "{day},F,1"),
        ("date,outcome", "{day},Died\n{day},Recovered"),
        ("date,age,died", "{day},70,1\n{day},30,0"),
        ("date_of_onset,date_of_death", "2021-02-01,{day}\n2021-02-02,"),
        ("date of death", "{day}"),
    ],
)
def test_a_row_for_each_death(follow, header, row):
    text = "\n".join([header, *(row.format(day=day, i=str(i)) for i, day in enumerate(DIED))])
    assert follow(text)[1] == [12]


def test_counted_rows(read):
    rows = [(day, "Ohio", "Lake" * (i % 2), "MF"[i < 3]) for i, day in enumerate(DIED)]
    text = lines(
        "date_of_death,state,county,sex", [*rows, (DIED[0], "Iowa", "", "F"), ("", "Ohio")]
    )
    ohio = read(text, "Ohio", count_rows=True)
    assert ohio["daily_deaths"].tolist() == [3, 1, 0, 2, 4, 0, 0, 1, 1]
    assert "no date, left out: 1" in str(ohio) and "Counted the rows for 'Ohio'" in str(ohio)
    assert span(read(text, count_rows=True))[2] == 13
    assert span(read(text, "Lake", count_rows=True))[2] == 6
    assert span(read(text, count_rows=True, where="sex=f"))[2] == 4
    with pytest.raises(data.ReadError, match="Line 16: '2021-02-30' is not a date"):
        read(text + "\n2021-02-30,Ohio,,F", count_rows=True)


@pytest.mark.parametrize("name", ["cases", "in_bed", "hospitalized", "new infections"])
def test_other_counts_are_read_only_when_they_are_named(follow, read, name):
    text = table(f"date,{name}", ("", NEW))
    message, totals = follow(text)
    assert "--what cases" in message and totals == [] and "--column" not in message
    assert list(read(text, what=name).frame.iloc[:, 0]) == list(NEW)


def test_sharp_outbreaks_are_told_from_their_rolling_sums(read):
    days, refused = np.arange(45), 0
    rate = 0.5 + 120 * np.exp(-np.where(days < 12, (12 - days) / 1.5, (days - 12) / 5))
    for deaths in np.random.default_rng(0).poisson(rate, (20, 45)):
        try:
            assert read(table("date,deaths", ("", deaths)))["daily_deaths"].tolist() == list(deaths)
        except data.ReadError as error:
            assert str(error).endswith("--kind daily")
            refused += 1
        deaths[30] = -2  # a revision must not make sums pass for days
        with pytest.raises(data.ReadError):
            read(table("date,deaths", ("", np.convolve(deaths, np.ones(7, int))[:45])))
    assert refused < 5


@pytest.mark.parametrize("steps", [[3, 5], [2, 3, 5, 6], [30, 50]])
def test_a_slow_start_is_not_weekly(read, steps):
    totals = [*np.repeat(steps, 7), *(steps[-1] + 12 + TOTAL[2:30] - TOTAL[2])]
    assert read(table("date,total deaths", ("", totals)))["cumulative_deaths"].tolist() == totals


@pytest.mark.parametrize(
    ("name", "region", "total"),
    [
        ("place-column-unknown", "ZZ", 506),
        ("us-week-53", None, 809),
        ("week-numbers-only", None, 335),
        ("year-time-unit", "Northland", 104_093),
        ("line-list", None, 82),
        ("sharp-outbreak", None, 552),
        ("place-in-column-name", "Uganda", 198),
    ],
)
def test_other_peoples_files(shared, follow, name, region, total):
    path = shared.parent / "cases" / "open" / f"{name}.csv"
    if not path.exists():
        pytest.skip(f"{path.name} is not at hand")
    try:
        totals = [span(data.read(path, region))[2]]
    except data.ReadError:
        totals = follow(path.read_text("utf-8"), *(["--region", region] if region else []))[1]
    assert totals == [total]
