"""Parameters as a versioned TOML file that a person can read and edit."""

from __future__ import annotations

import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from typing import Any

from .atkeson.parameters import Parameters, Variant
from .atkeson.scenarios import model_of
from .checks.encodings import decodes, guessed_encoding, marked_encoding
from .checks.files import parse_toml, read_bytes, write_file
from .checks.quantities import ParameterError, quantities
from .checks.values import Schedule
from .model.definition import Model

FORMAT, VERSIONS = "epimodel-parameters", (1, 2)
MAX_BYTES = 1_000_000
OWN = "own"  # the `model` of a file whose equations are a user's
SLIPS = {
    r"^\{\\rtf|^PK|^```": "Save the parameters alone, as plain text.",
    "[“”‘’]": 'Use straight quotation marks, as in "seihr".',
    r"= *[-\d.]+,\d": "Write a number with a decimal point and no commas, as 0.25 or 250000.",
    r"= *\.\d": "Put a zero before the decimal point.",
    r"= *\d+[/.]\d+[/.]": "Write a date like 2021-01-31.",
}


def _text(value: Any) -> str:
    if isinstance(value, Schedule):
        return _text(value.before)
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, tuple) else str(value)


def _key(name: object) -> str:
    text = str(name).removesuffix(".0") if isinstance(name, float) else str(name)
    return json.dumps(text, ensure_ascii=False)


def _lines(owner: Parameters | Variant) -> list[str]:
    return [
        f"{f'{name} = {_text(value)}':<40} # {q.meaning}{f' ({q.unit})' if q.unit else ''}"
        for name, q in quantities(owner).items()
        if (value := getattr(owner, name)) is not None
    ]


def _table(heading: str, values: Iterable[tuple[Any, Any]]) -> list[str]:
    return ["", f"[{heading}]", *(f"{_key(key)} = {_text(value)}" for key, value in values)]


def _is_own(model: Model) -> bool:
    """Whether a model's equations are a user's, which a file cannot name."""
    return not isinstance(model, Parameters)


def _atkesons(p: Any) -> list[str]:
    if callable(p.response):
        raise ParameterError(
            f"response = {p.response!r} is a function, which a text file cannot hold: save "
            "parameters.replace(response='exponential') and set yours again after loading."
        )
    lines = [f'model = "{p.model}"', f'response = "{p.response}"', *_lines(p)]
    for variant in p.variants:
        lines += ["", "[[variants]]", f"name = {_key(variant.name)}", *_lines(variant)]
    return lines


def _own(model: Model) -> list[str]:
    lines = [f'model = "{OWN}"', f"days = {model.days}"]
    lines += [f"start = {model.start}"] if model.start else []
    lines += [] if callable(model.initial) else _table("initial", model.initial.items())
    return lines + _table("parameters", model.parameters.items())


def save(parameters: Any, path: str | os.PathLike[str]) -> None:
    """Write every parameter to a TOML file. A failed write leaves an existing file as it was.

    `parameters` is a model, a scenario's name or a fit. For a `Model` of your own, the file holds
    the values and not the equations.
    """
    write_file(path, text_of(model_of(parameters)))


def text_of(p: Model) -> str:
    """What `save` writes."""
    schedules = {name: v for name, v in p.values().items() if isinstance(v, Schedule)}
    # What version 1 can hold is written as version 1, so that any release opens it.
    version = 2 if _is_own(p) or schedules else 1
    lines = [f'format = "{FORMAT}"', f"version = {version}", ""]
    lines += _own(p) if _is_own(p) else _atkesons(p)
    for name, schedule in schedules.items():
        lines += _table(f"schedules.{_key(name)}", schedule.steps)
    return "\n".join(lines) + "\n"


def load(path: str | os.PathLike[str], model: Model | None = None) -> Any:
    """Read a file written by `save`. A parameter that the file leaves out takes its default.

    For a `Model` of your own, pass it too: you get a copy of it with the file's values.
    """
    try:
        return parsed(read_bytes(path, MAX_BYTES), model)
    except OSError as error:
        raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise ParameterError(f"Cannot read {path}: {error}") from None


def _fields(raw: bytes) -> dict[str, Any]:
    """A file's TOML, whatever an editor did to its encoding, its line ends and its spaces."""
    encoding = marked_encoding(raw) or guessed_encoding(raw)
    if not decodes(raw, encoding):
        raise ParameterError(f"it is not valid {encoding} text. Save it again as UTF-8.")
    guessed = not encoding.startswith("utf")
    text = unicodedata.normalize("NFC", raw.decode(encoding).lstrip("\ufeff").rstrip("\x1a"))
    lines = re.split(r"\r\n?|\n", text.replace("\xa0", " "))
    try:
        fields = parse_toml("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"at line (\d+)", str(error))
        line = (lines[int(at[1]) - 1] if at else lines[-1]).partition("#")[0].strip()
        hints = [hint for sign, hint in SLIPS.items() if re.search(sign, line)]
        cause = (
            f"it is not TOML text ({error}). That line is {line[:60] + '...' * (len(line) > 60)!r}."
        )
        raise ParameterError(" ".join([cause, *hints[:1]])) from None
    if guessed and not repr(fields).isascii():  # a guess can garble a comment, but not a name
        raise ParameterError("it has a name with accents, and is not UTF-8. Save it as UTF-8.")
    return fields


def parsed(raw: bytes, model: Model | None) -> Model:
    """The model that a file's bytes describe."""
    if b'"format": "epimodel-fit"' in raw[:50]:
        raise ParameterError("it holds a whole fit: use Fit.load.")
    fields = _fields(raw)
    if fields.pop("format", None) != FORMAT:
        raise ParameterError(f'it lacks the line format = "{FORMAT}".')
    if str(version := fields.pop("version", None)).removesuffix(".0") not in map(str, VERSIONS):
        raise ParameterError(
            f"it has version = {version!r}, and this epimodel reads versions 1 and 2. "
            "If a newer epimodel wrote the file, upgrade."
        )
    schedules = fields.pop("schedules", {})
    if not (isinstance(schedules, dict) and all(isinstance(s, dict) for s in schedules.values())):
        raise ParameterError("each schedule needs a heading such as [schedules.mitigation].")
    if fields.get("model") == OWN:
        return _parse_own(fields, model).replace(**schedules)
    if model is not None and _is_own(model):
        raise ParameterError("it holds Atkeson's parameters, and not your model's: pass no model.")
    variants = fields.pop("variants", [])
    if not isinstance(variants, list) or not all(
        isinstance(variant, dict) and "name" in variant for variant in variants
    ):
        raise ParameterError("each variant needs a [[variants]] heading and a name.")
    variants = tuple(Variant(**variant) for variant in variants)
    return Parameters(**fields, variants=variants).replace(**schedules)


def _parse_own(fields: dict[str, Any], model: Model | None) -> Model:
    if not isinstance(model, Model) or not _is_own(model):
        raise ParameterError("it holds the values of a Model: pass that too, as load(path, mine).")
    del fields["model"]
    values = fields.pop("parameters", {})
    if not isinstance(values, dict):
        raise ParameterError("its values need the heading [parameters].")
    # A parameter named start takes the calendar's place in `replace`.
    if "start" in model.parameters and fields.pop("start", None) != model.start:
        raise ParameterError(f"it has another start date than the model's, {model.start}.")
    return model.replace(**fields).replace(**values)
