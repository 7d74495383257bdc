"""Every file has limits of size and nesting, and is refused past them within a cap on memory."""

import gzip
import io
import json
import os
import subprocess
import sys
import threading
import tomllib
import zipfile
from datetime import date, timedelta

import pytest

from epimodel import data
from epimodel.checks.files import MAX_DEPTH, LimitError, parse_json, parse_toml, read_bytes
from epimodel.reader import limits

from .test_own_tables import workbook

# Loads the package, allows itself 800 MB more, and prints what it says of each file.
CAPPED = """
import resource, sys
import openpyxl, psutil
from epimodel import data, load

cap = psutil.Process().memory_info().vms + 800_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(load(path) if path.endswith(".toml") else data.read(path, "A"))
    except ValueError as error:
        print(error)
"""
SHEET = "xl/worksheets/sheet2.xml"


def test_a_file_may_be_as_large_as_its_limit(tmp_path):
    (path := tmp_path / "file").write_bytes(b"x" * 2_000_000)
    assert read_bytes(path, 2_000_000) == b"x" * 2_000_000
    with pytest.raises(LimitError, match="limit of 1.5 MB"):
        read_bytes(path, 1_500_000)


@pytest.mark.parametrize(
    ("parse", "nested"),
    [
        (parse_json, lambda n: "[" * n + "]" * n),
        (parse_json, lambda n: ('{"]":' * n + "1" + "}" * n).encode("utf-16")),
        (parse_toml, lambda n: "a = " + "[" * n + "]" * n),
        (parse_toml, lambda n: "a = " + "{a = " * n + "1" + "}" * n),
        (parse_toml, lambda n: "a = " + "[ # ]\n" * n + "]" * n),
        (parse_toml, lambda n: 'a = ["""x"""", ' + "[" * (n - 1) + "]" * n),
        (parse_toml, lambda n: "a" + ".a" * n + " = 1"),
        (parse_toml, lambda n: "a" + ' . "="' * n + " = 1"),
        (parse_toml, lambda n: "1" + ".1" * n + ".a" * (n > MAX_DEPTH) + " = 1"),
        (parse_toml, lambda n: "[" + ".".join("a" * n) + "]"),
    ],
)
def test_nesting(parse, nested):
    assert parse(nested(MAX_DEPTH))
    with pytest.raises(LimitError, match="50 levels"):
        parse(nested(MAX_DEPTH + 1))


def test_marks_in_strings_comments_and_numbers_are_not_nesting():
    marks = "[{." * 100
    text = json.dumps({marks: [f'\\"{marks}', "\\", marks]})
    assert parse_json(text) == json.loads(text)
    text = f"""# it's {marks}\na = "\\"{marks}"\nb = '{marks}\\'\nc = '''\n'{marks}'''\n"""
    text += f"d = [{'0.5, ' * 30_000}]"
    assert parse_toml(text) == tomllib.loads(text)


def packed(name, *pieces):
    """A small workbook, with one of its files replaced."""
    plain = zipfile.ZipFile(io.BytesIO(workbook(A=[["date", "new deaths"], ["2021-01-01", 1]])))
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for other in set(plain.namelist()) - {name}:
            archive.writestr(other, plain.read(other))
        archive.writestr(name, "".join(pieces))
    return file.getvalue()


def sheet(rows):
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    return packed(
        SHEET, f'<worksheet xmlns="{space}"><sheetData>', rows, "</sheetData></worksheet>"
    )


def oversized():
    """Each file's name, its contents or its size, and what its refusal must say."""
    head = "date,country,state,new deaths\n"
    yield "huge.toml", 3_000_000_000, "limit of 1 MB"
    yield "lists.toml", "a = " + "[" * 100_000, "50 levels"
    yield "dots.toml", "a" + ".a" * 20_000 + " = 1", "50 levels"
    yield "keys.toml", "".join(f"k{i}{'.a' * 40} = 1\n" for i in range(10_000)), "20,000 tables"
    yield "digits.toml", "a = " + "1" * 100_000, "4300 digits"
    yield "huge.csv", 3_000_000_000, "limit of 500 MB"
    yield "lists.json", "[" * 5_000_000, "is JSON"
    yield "deaths.csv.gz", gzip.compress(bytes(10_000_000)), "is compressed"
    yield "line.csv", head + "1" * 5_000_000, "1,000,000 characters in a line"
    yield "lines.csv", head + "\n" * 10_000_001, "10,000,000 lines"
    yield "columns.csv", "date" + ",a" * 100_000 + "\n2021-01-01" + ",1" * 100_000, "20,000 columns"
    days = "".join(f"{date(2021, 1, 1) + timedelta(i)},A,B,{i}\n" for i in range(300))
    yield "quotes.csv", head + days + '"\n",' * 3_000_000, "never closed"
    places = "".join(f"2021-01-01,A,{i},1\n" for i in range(100_001))
    yield "places.csv", head + places, "100,000 places"
    span = "".join(f"{date(1800, 1, 1) + timedelta(120 * i)},A,{i},1\n" for i in range(1000))
    yield "span.csv", head + span, "10,000,000 days"
    yield "nested.xlsx", sheet("<a>" * 1_000_000), "50 levels"
    yield "row.xlsx", sheet("<row>" + "<c/>" * 5_000_000), "500,000 XML elements"
    yield "cell.xlsx", sheet("<row><c><v>" + "1" * 5_000_000), "2 MB in one cell"
    yield "far.xlsx", sheet('<row r="2000000000"><c><v>1</v></c></row>'), "1,048,576 rows"
    yield "styles.xlsx", packed("xl/styles.xml", "<a>", "<xf/>" * 5_000_000), "500,000 XML"
    yield "entities.xlsx", packed(SHEET, '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), "entities"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_refusals_under_a_cap_on_memory(tmp_path):
    causes = {"/dev/zero": "limit of 500 MB"}  # like a pipe, it has no size and no end
    for name, content, cause in oversized():
        causes[str(tmp_path / name)] = cause
        with open(tmp_path / name, "wb") as file:
            if isinstance(content, int):
                file.truncate(content)
            else:
                file.write(content.encode() if isinstance(content, str) else content)
    done = subprocess.run([sys.executable, "-c", CAPPED, *causes], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for cause, message in zip(causes.values(), done.stdout.splitlines(), strict=True):
        assert cause in message and len(message) < 400


@pytest.mark.parametrize(
    "what",
    [
        "different dates",
        "rows for one place and group",
        "numbers for one region",
        "files inside a workbook",
        "rows in a sheet",
    ],
)
def test_the_limits_that_take_long_to_reach(read, monkeypatch, what):
    content = workbook(A=[["date", "new deaths"], *([f"2021-01-0{d}", d] for d in (1, 2, 3))])
    assert read(content)["daily_deaths"].sum() == 6
    monkeypatch.setitem(limits.LIMITS, what, 2)
    with pytest.raises(data.ReadError, match=f"limit of 2 {what}"):
        read(content)


def test_a_workbook_is_measured_unpacked(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with pytest.raises(data.ReadError, match="1 MB, once unpacked"):
        read(sheet("<row/>" * 200_000))


def test_json_has_a_limit_on_items():
    with pytest.raises(LimitError, match="3,000,000"):
        parse_json("[" + "0," * 3_000_000 + "0]")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_pipe_is_not_opened_again_to_try_a_command(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    text = "date,new deaths\n01/03/2020,1\n02/03/2020,2"
    threading.Thread(target=pipe.write_text, args=[text], daemon=True).start()
    with pytest.raises(data.ReadError, match="--date-order dmy"):
        data.read(pipe)
