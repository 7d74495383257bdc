"""What the page asks of Python. This file runs in Pyodide, where there is only NumPy.

Python traces the reader's model and describes it. The solving is left to `solver.js`.
"""

from __future__ import annotations

import io
import json
import linecache
import re
import traceback
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from datetime import date
from typing import Any

import epimodel
from epimodel import Model, ModelError, ParameterError, equations, reproduction_number
from epimodel.charts.controls import control
from epimodel.charts.flow_drawing import drawing_of
from epimodel.checks.values import UNSET, day_of, flatten, name_of
from epimodel.tracing.javascript import exported, exported_chance
from epimodel.tracing.problem import Problem

FILE = "your_model.py"
MOST_PRINTED, MOST_COLUMNS, MOST_SLIDERS, MOST_KEPT = 10_000, 400, 60, 20
ONLY_MODELS = (
    "Here you only write the model, and the page solves the one named mine. For anything that "
    "needs more than NumPy, use a notebook."
)
MODELS: dict[str, Model] = {}  # by their code
SLIDERS: dict[str, dict[str, Any]] = {}  # which take longer to make than the trace does


class Printed(io.StringIO):
    """The start of what the code prints."""

    def write(self, text: str) -> int:
        room = MOST_PRINTED - self.tell()
        if room > 0:
            super().write(text if len(text) < room else f"{text[:room]}\n(The rest is left out.)")
        return len(text)


def _executed(code: str) -> tuple[str, Model]:
    """The model named `mine`, or else the last one that the code makes, and its name."""
    linecache.cache[FILE] = (len(code), None, code.splitlines(keepends=True), FILE)
    names: dict[str, Any] = {"__name__": "__main__"}
    exec(compile(code, FILE, "exec"), names)
    models = {name: value for name, value in names.items() if isinstance(value, Model)}
    if not models:
        raise ModelError("There is no model to solve. End with mine = Model(rates, first, values).")
    name = "mine" if "mine" in models else list(models)[-1]
    if len(MODELS) > MOST_KEPT:
        MODELS.clear()
    MODELS[code] = models[name]
    return name, models[name]


def _model(code: str) -> Model:
    return MODELS[code] if code in MODELS else _executed(code)[1]


def _slider(model: Model, key: str, value: Any) -> dict[str, Any]:
    """Its `stops` are as a reader would write them, and its `numbers` as the solver takes them."""
    signature = repr((key, value, model.quantity(key), model.start))
    if signature not in SLIDERS:
        made = control(model, key, None, flatten(model.values()))
        stops = [stop.isoformat() if isinstance(stop, date) else stop for stop in made.stops]
        numbers = [UNSET if stop is None else day_of(stop, model.start) for stop in made.stops]
        SLIDERS[signature] = vars(made) | {"stops": stops, "numbers": numbers}
    return SLIDERS[signature]


def _columns(problem: Problem) -> list[str]:
    return list(problem.system.columns[:MOST_COLUMNS])


def _group(model: Model, problem: Problem, name: str, columns: list[str]) -> dict[str, Any]:
    """One column, or all those of an array."""
    label = model.labels.get(name)
    return {
        "name": name,
        "label": label if isinstance(label, str) else name,
        "columns": columns,
        "labels": [model.describe(column)[0] for column in columns],
        "isFlow": problem.system.is_daily(columns[0]),
    }


def trace(code: str) -> dict[str, Any]:
    """Run the code, and describe its model."""
    name, model = _executed(code)
    problem = model.problem()
    columns = _columns(problem)
    if len(problem.system.columns) > MOST_COLUMNS:
        warnings.warn(f"Only the first {MOST_COLUMNS} columns are shown here.", stacklevel=1)
    groups: dict[str, list[str]] = {}
    for column in columns:
        groups.setdefault(name_of(column), []).append(column)
    values = flatten(model.values())
    keys = [key for key in values if key != "days" and (key != "start" or key in model.parameters)]
    if len(keys) > MOST_SLIDERS:
        warnings.warn(f"Only the first {MOST_SLIDERS} parameters have sliders.", stacklevel=1)
    first = problem.system.initial(0, [], problem.parameters(0))
    return {
        "name": name,
        "problem": exported(problem, columns),
        "days": model.days,
        "start": model.start and model.start.isoformat(),
        "inShares": bool(max(first) <= 1),
        "least": min((float(each) for each in first if each > 0), default=1),
        "sliders": [_slider(model, key, values[key]) for key in [*keys[:MOST_SLIDERS], "days"]],
        "groups": [_group(model, problem, *each) for each in groups.items()],
    }


def diagram(code: str) -> str:
    """The flows as SVG."""
    return drawing_of(_model(code))


def latex(code: str) -> str:
    """The equations."""
    return equations(_model(code))


def r0(code: str, settings: dict[str, Any]) -> float:
    """R0 on day 0, at the sliders' settings."""
    return reproduction_number(_model(code).replace(**settings), day=0)


def chance(code: str) -> dict[str, Any]:
    """What `chance.js` needs."""
    problem = _model(code).problem()
    problem.system.need_flows("A random run")
    return exported_chance(problem, _columns(problem), None)


def _mistake(error: BaseException) -> dict[str, Any]:
    """The message, and the line of the reader's code that it is about."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == FILE]
    line = lines[-1] if lines else None
    if isinstance(error, ModelError | ParameterError):
        text = str(error)
        if own := re.match(r"Line (\d+), in ", text):
            return {"error": text, "line": int(own[1])}
    elif isinstance(error, SyntaxError) and error.filename == FILE:
        text, line = f"{type(error).__name__}: {error.msg}", error.lineno
    elif isinstance(error, ModuleNotFoundError):
        text = f"That import is not available in the page. {ONLY_MODELS}"
    elif isinstance(error, NameError) and error.name in epimodel.__all__:
        text = f"{error.name} has not been imported from epimodel. {ONLY_MODELS}"
    else:
        text = "".join(traceback.TracebackException.from_exception(error).format_exception_only())
    return {"error": f"Line {line}: {text.strip()}" if line else text.strip(), "line": line}


TASKS: dict[str, Callable[..., Any]] = {
    task.__name__: task for task in (trace, diagram, latex, r0, chance)
}


def answer(request: str) -> str:
    """Do one of the tasks. Both the request and the reply are JSON."""
    task, *arguments = json.loads(request)
    printed = Printed()
    with (
        redirect_stdout(printed),
        redirect_stderr(printed),
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        try:
            reply = {"value": TASKS[task](*arguments)}
        except BaseException as error:  # even exit(), which would end Python
            reply = _mistake(error)
    said = list(dict.fromkeys(str(each.message) for each in caught or ()))[:5]
    try:
        return json.dumps(
            reply | {"printed": printed.getvalue(), "warnings": said}, allow_nan=False
        )
    except (TypeError, ValueError):
        return json.dumps(
            {"error": "The model has a value that is not a finite number.", "line": None}
        )
