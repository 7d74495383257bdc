"""Parameters as a versioned TOML file that a person can read and edit."""

from __future__ import annotations

import json
import os
import tomllib
from pathlib import Path
from typing import Any

from ..inputs.quantities import ParameterError, quantities
from ..model.parameters import Parameters, Variant
from ..model.scenarios import resolve

FORMAT, VERSION = "epimodel-parameters", 1
MAX_BYTES = 1_000_000


def _lines(owner: Parameters | Variant) -> list[str]:
    return [
        f"{f'{name} = {value}':<40} # {q.meaning}{f' ({q.unit})' if q.unit else ''}"
        for name, q in quantities(owner).items()
        if (value := getattr(owner, name)) is not None
    ]


def save(parameters: Parameters | str, path: str | os.PathLike[str]) -> None:
    """Write every parameter to a TOML file. A failed write leaves an existing file as it was."""
    p = resolve(parameters)
    if callable(p.response):
        raise ParameterError(
            f"response = {p.response!r} is a function, which a text file cannot hold: save "
            "parameters.replace(response='exponential') and set yours again after loading."
        )
    lines = [f'format = "{FORMAT}"', f"version = {VERSION}", ""]
    lines += [f'model = "{p.model}"', f'response = "{p.response}"', *_lines(p)]
    for variant in p.variants:
        name = json.dumps(variant.name, ensure_ascii=False)
        lines += ["", "[[variants]]", f"name = {name}", *_lines(variant)]
    target = Path(path)
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
        draft.replace(target)
    except OSError as error:
        raise ParameterError(f"Cannot write {target}: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def load(path: str | os.PathLike[str]) -> Parameters:
    """Read a file written by `save`. A parameter that the file leaves out takes its default."""
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise ParameterError("it is over 1 MB, too large to be a parameter file.")
        utf16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
        return _parse(tomllib.loads(raw.decode("utf-16" if utf16 else "utf-8-sig")))
    except OSError as error:
        raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise ParameterError(f"Cannot read {path}: it is not TOML text ({error}).") from None
    except ParameterError as error:
        raise ParameterError(f"Cannot read {path}: {error}") from None


def _parse(fields: dict[str, Any]) -> Parameters:
    if fields.pop("format", None) != FORMAT:
        raise ParameterError(f'it lacks the line format = "{FORMAT}".')
    if (version := fields.pop("version", None)) != VERSION:
        raise ParameterError(
            f"it has version = {version!r}, and this epimodel reads version {VERSION}. "
            "If a newer epimodel wrote the file, upgrade."
        )
    variants = fields.pop("variants", [])
    if not isinstance(variants, list) or not all(
        isinstance(variant, dict) and "name" in variant for variant in variants
    ):
        raise ParameterError("each variant needs a [[variants]] heading and a name.")
    return Parameters(**fields, variants=tuple(Variant(**variant) for variant in variants))
