"""Read an assignment's source, and finish the copies that Otter makes of it."""

from __future__ import annotations

import ast
import math
import re
import reprlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import yaml

from epimodel.checks.files import LimitError, parse_json, read_bytes
from tools.book import repository

from .running.submission import MAX_BYTES

FOLDER = repository.ROOT / "assignments"
PRACTICE = "practice"  # the course key in the sources, and in the book's copies
MAX_SETTINGS = 1_000  # characters in the cell that begins a question


class SourceError(ValueError):
    """A mistake in an assignment's source."""


@dataclass
class Question:
    """One question: its points, its tests, and its prompt and answer if it is written."""

    name: str
    points: float
    manual: bool
    tests: list[dict[str, Any]] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    @property
    def checks(self) -> list[str]:
        """The public tests, without their calls."""
        return [_without_call(test["code"]) for test in self.tests if not test["hidden"]]


def _without_call(code: str) -> str:
    return "\n".join(code.splitlines()[: ast.parse(code).body[0].end_lineno])


def _test(question: str, code: str) -> dict[str, Any]:
    """A test's cell is a function and a call, whose arguments are the answers that it needs."""
    try:
        statements = ast.parse(code).body
    except SyntaxError as error:
        raise SourceError(f"a test of {question} is not Python: {error.msg}.") from None
    match statements:
        case [ast.FunctionDef(), ast.Expr(ast.Call(args=arguments))]:
            needs = [name for name in map(ast.unparse, arguments) if name != "me"]
        case _:
            needs = []
    if not needs or not all(name.isidentifier() for name in needs):
        raise SourceError(
            f"each test of {question} must be one function, and then a call that gives it the "
            "student's answers by name."
        )
    hidden = bool(re.match(r"\s*#.*\bhidden\b", code, re.IGNORECASE))  # as Otter has it
    return {"code": code, "needs": needs, "hidden": hidden, "own": "# OWN EQUATIONS" in code}


def _settings(text: str, earlier: list[Question]) -> dict[str, Any]:
    """What the cell that begins a question says."""
    if len(text) > MAX_SETTINGS:
        raise SourceError(f"a question's settings are over the limit of {MAX_SETTINGS} characters.")
    try:
        settings = yaml.safe_load(text)
    except (yaml.YAMLError, RecursionError):
        settings = None
    name = settings.get("name") if isinstance(settings, dict) else None
    if not (isinstance(name, str) and re.fullmatch(r"q\d+", name)):
        raise SourceError(f'question {len(earlier) + 1} needs a line such as "name: q1".')
    if name in [question.name for question in earlier]:
        raise SourceError(f"two questions have the name {name}.")
    if settings.get("all_or_nothing"):
        raise SourceError(f"{name} has all_or_nothing: put its checks in one hidden test instead.")
    return dict(settings)


def _is_points(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < math.inf


def _give_points(question: Question, points: Any) -> None:
    """A list has each test's points. One number is shared among the hidden tests, if any are."""
    tests = question.tests
    if not (question.manual or tests):
        raise SourceError(f'{question.name} needs tests, or the line "manual: true".')
    if _is_points(points):
        question.points = points
        paying = [test for test in tests if test["hidden"]] or tests
        for test in tests:
            test["points"] = points / len(paying) if test in paying else 0
    elif (
        isinstance(points, list) and 0 < len(points) == len(tests) and all(map(_is_points, points))
    ):
        question.points = round(sum(points), 6)
        for test, each in zip(tests, points, strict=True):
            test["points"] = each
    else:
        or_list = "" if question.manual else f", or a list of {len(tests)}, one for each test"
        raise SourceError(
            f"{question.name} has the points {reprlib.repr(points)}. Give one number{or_list}."
        )


def sources() -> list[Path]:
    return sorted(FOLDER.glob("*.ipynb"))


def read(path: Path) -> Any:
    """An assignment's source."""
    try:
        raw = read_bytes(path, MAX_BYTES)
        parse_json(raw)  # for its limits
        return nbformat.reads(raw.decode(), as_version=4)
    except LimitError as error:
        raise SourceError(str(error)) from None
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise SourceError("it is not a Jupyter notebook, or is damaged.") from None


def questions(source: Any) -> list[Question]:
    found: list[Question] = []
    points, marker = [], "# END QUESTION"
    for cell in source.cells:
        if cell.cell_type == "raw":
            marker = cell.source.partition("\n")[0].strip()
            if marker == "# BEGIN QUESTION":
                settings = _settings(cell.source, found)
                found.append(Question(settings["name"], 0, bool(settings.get("manual"))))
                points.append(settings.get("points"))
        elif not found:
            continue
        elif cell.cell_type == "code" and marker == "# BEGIN TESTS":
            found[-1].tests.append(_test(found[-1].name, cell.source))
        elif cell.cell_type == "markdown" and marker in ("# BEGIN QUESTION", "# BEGIN SOLUTION"):
            found[-1].text.append(cell.source)
    for question, given in zip(found, points, strict=True):
        _give_points(question, given)
    return found


def rubric(source: Any) -> str:
    """Each written question, with its model answer and the points for each part."""
    title = next(cell.source for cell in source.cells if cell.cell_type == "markdown")
    written = [part for each in questions(source) if each.manual for part in each.text]
    return "\n\n".join([f"{title.splitlines()[0]}: rubric", *written]) + "\n"


def finish(copy: Any, source: Any, key: str) -> Any:
    """Set the course key, and swap Otter's checks for ones that run without Otter installed."""
    checks = {f'grader.check("{q.name}")': q.checks for q in questions(source)}
    cells = []
    for cell in copy.cells:
        text = re.sub(r"<!-- (BEGIN|END) QUESTION -->", "", cell.source).strip()
        if text in checks:
            code = "\n\n\n".join(f"@self_check\n{check}" for check in checks[text])
            prompts = {"code_prompt_show": "Show the self-check"}
            metadata = {"tags": ["hide-input"], "mystnb": prompts}
            cells.append(nbformat.v4.new_code_cell(code, metadata=metadata))
        elif cell.cell_type == "code":
            text = text.replace(f'COURSE_KEY = "{PRACTICE}"', f'COURSE_KEY = "{key}"')
            text = text.replace("import expect, personal", "import expect, personal, self_check")
            cells.append(nbformat.v4.new_code_cell(text))
        elif text:
            cells.append(nbformat.v4.new_markdown_cell(text))
    for i, cell in enumerate(cells):
        cell.id = f"cell-{i}"
    name = copy.metadata["otter"]["assignment_name"]
    metadata = {**source.metadata, "otter": {"assignment_name": name}}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    repository.stamp(notebook, f"assignments/student/{name}.ipynb", repository.address())
    return notebook
