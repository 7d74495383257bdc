"""However a table was saved, it reads as the clean one does, or the error says what to do."""

import io
from datetime import date, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epimodel import data

DEATHS = [950, 1200, 2345, 1800, 700, 12_345, 1500, 980]
DAYS = [date(2021, 3, 9) + timedelta(i) for i in range(len(DEATHS))]
DATES = (
    "%Y-%m-%d|%d/%m/%Y|%m/%d/%y|%d.%m.%Y|%Y%m%d|%d-%b-%y|%B %d, %Y|%A, %d %B %Y|%Y/%m/%d|%y-%m-%d"
    "|%Y-%m-%d 00:00:00|%Y-%m-%dT23:00:00Z|%m/%d/%Y 12:00:00 AM|%d. März %Y|%d de marzo de %Y"
)
NUMBERS = [
    ("", ""),
    ("", ".0"),
    ("", ",00"),
    (",", ""),
    (".", ""),
    (".", ",0"),
    (" ", ""),
    ("\xa0", ""),
    ("'", ""),
]
ABOVE = [
    [],
    ["Deaths by date, Ohio"],
    ["Source{0}Health office", "Updated{0}2021-04-01", ""],
    ["sep={0}"],
]
BELOW = [[], ["Total{0}21820"], ["{0}21820"], ["", "* Provisional, as of 1 April 2021."]]
pick = st.sampled_from


@pytest.mark.slow
@settings(max_examples=150)
@given(
    encoding=pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    separator=pick(",;\t|"),
    newline=pick(["\n", "\r\n", "\r", "\n\n"]),
    header=pick(
        [("date", "deaths"), (" DATE", "NEW DEATHS "), ("Datum", "Todesfälle"), ("Day", "Décès")]
    ),
    dates=pick(DATES.split("|")),
    numbers=pick(NUMBERS),
    above=pick(ABOVE),
    below=pick(BELOW),
    order=st.permutations(range(len(DAYS))),
    flip=st.booleans(),
)
def test_any_spelling(
    read, encoding, separator, newline, header, dates, numbers, above, below, order, flip
):
    rows = [header] + [
        (DAYS[i].strftime(dates), f"{DEATHS[i]:,}".replace(",", numbers[0]) + numbers[1])
        for i in order
    ]
    rows = [[f'"{cell}"' if separator in cell else cell for cell in row] for row in rows]
    lines = [separator.join(row[::-1] if flip else row) for row in rows]
    text = newline.join(line.format(separator) for line in [*above, *lines, *below])
    series = read(text.encode(encoding))
    assert series["daily_deaths"].tolist() == DEATHS
    assert list(series.frame.index.date) == DAYS


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_workbooks(read):
    rows = [
        ["My data"],
        [],
        [None, "Date", "Deaths"],
        *([None, *row] for row in zip(DAYS, DEATHS, strict=True)),
    ]
    rows.append([None, "Total", "=SUM(C4:C11)"])
    assert read(workbook(Notes=[["Hello"]], Ohio=rows))["daily_deaths"].tolist() == DEATHS
    other = [["date", "daily deaths"], [44264, 1.234], [44265, 2]]
    with pytest.raises(data.ReadError, match="'Ohio', 'Iowa'.*--sheet"):
        read(workbook(Ohio=rows, Iowa=other))
    series = read(workbook(Ohio=rows, Iowa=other), sheet="iowa")
    assert series["daily_deaths"]["2021-03-09"] == 1.234


@pytest.mark.parametrize(
    ("text", "message", "options", "last"),
    [
        (
            "date,new deaths\n01/03/2020,1\n02/03/2020,2",
            "2020-03-01 or 2020-01-03.*--date-order",
            {"date_order": "dmy"},
            3,
        ),
        (
            "date,deaths\n2020-03-01,10\n2020-03-02,15\n2020-03-03,13\n2020-03-04,20",
            "--kind",
            {"kind": "cumulative"},
            20,
        ),
        (
            "date,new deaths\n2020-03-01,1.234\n2020-03-02,2.345",
            "1234 or 1.234.*--decimal",
            {"decimal": ","},
            3579,
        ),
        (
            "date,new deaths men,new deaths women\n2020-03-01,1,2",
            "Several columns.*--column",
            {"column": "new_deaths_women"},
            2,
        ),
        (
            "date,new deaths,total deaths\n2020-03-01,1,1\n2020-03-02,1,9",
            "disagree on 2020-03-02",
            {"column": "new deaths"},
            2,
        ),
        (
            "date,new deaths per million\n2020-03-01,1.5",
            "plain count",
            {"column": "new deaths per million"},
            1.5,
        ),
        (
            "date,new cases\n2020-03-01,4",
            "No column is named for deaths",
            {"column": "new cases"},
            4,
        ),
        (
            "death date,report date,new deaths\n2020-03-01,2020-03-05,4",
            "--date-column",
            {"date_column": "report date"},
            4,
        ),
        (
            "date,town,new deaths\n2020-03-01,A,4\n2020-03-01,B,5",
            "differ in 'town': 'A', 'B'.*--where",
            {"region_column": "town", "region": "B"},
            5,
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, text, message, options, last):
    with pytest.raises(data.ReadError, match=message):
        read(text)
    assert read(text, **options)["cumulative_deaths"].iloc[-1] == last


GOOD = "date,new deaths\n2020-03-13,1\n2020-03-14,2\n2020-03-15,3\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("\ufeff\n \n", "empty"),
        ("<!DOCTYPE html>\n<html>404</html>", "web page"),
        (b"%PDF-1.7\n\xe2\xe3", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Excel"),
        (b"PK\x03\x04junk", "damaged workbook"),
        ('{"deaths": []}', "JSON"),
        ("date,deaths\n", "No table"),
        ("date,deaths\n2020-03-01,\n2020-03-02,\n", "no numbers in 'deaths'"),
        (GOOD + "2020-02-30,4", "Line 5: '2020-02-30' is not a date"),
        (GOOD + "soon,4\n2020-03-17,1", "Line 5: 'soon' is not a date"),
        (GOOD + "2020-03-16,<5", "Line 5: '<5' is not a number"),
        (GOOD + "2020-03-16,1e999", "Line 5: '1e999' is not a number"),
        (GOOD + "2020-03-16,1,234", "Line 5 has 3 cells"),
        (
            GOOD + "13/03/2020,1\n03/14/2020,2",
            "Line 6: '03/14/2020' is not a date in the order dmy",
        ),
        (GOOD + '2020-03-16,"4\n' + "2020-03-17,1\n" * 5, "Line 5.*never closed"),
    ],
)
def test_bad_files_get_plain_messages(read, content, message):
    with pytest.raises(data.ReadError, match=message):
        read(content)


@settings(max_examples=300)
@given(
    st.lists(
        st.lists(
            pick(
                [
                    "date",
                    "deaths",
                    "total deaths",
                    "state",
                    "Ohio",
                    "",
                    "2020-03-01",
                    "2020-03-08",
                    "3/4/20",
                    "0",
                    "7",
                    "-3",
                    "1,5",
                    '"',
                ]
            ),
            max_size=4,
        ),
        max_size=7,
    ),
    st.booleans(),
)
def test_jumbled_tables_never_crash(read, rows, headed):
    try:
        series = read("date,total deaths\n" * headed + "\n".join(map(",".join, rows)))
    except data.ReadError as error:
        assert "deaths.csv" in str(error)
    else:
        assert series["cumulative_deaths"].notna().all()
