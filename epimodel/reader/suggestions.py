"""The whole commands with which a refusal ends. Each has been tried, if that can be done soon."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from pathlib import Path

from .messages import ReadError
from .reading import Options, table_of

TRIED = 5_000_000  # bytes in a file on which a suggested command is tried first
MOST = 4


def _with(given: Options, name: str, value: object) -> Options:
    """The options, and one more. A label that is chosen takes the place of "all labels"."""
    if name != "where":
        return given | {name: value}
    everything = f"{str(value).partition('=')[0]}=*".casefold()
    return given | {name: [*(each for each in given[name] if each.casefold() != everything), value]}


def _settled(
    file: Path, given: Options, error: ReadError, depth: int
) -> Iterator[tuple[Options, str]]:
    """Options that get past an error and any that would follow it, each with what it gives."""
    for name, value in error.choices[: depth + 1]:
        options = _with(given, name, value)
        if not file.is_file() or file.stat().st_size > TRIED:  # a pipe cannot be read twice
            yield options, repr(options)
            continue
        try:
            yield options, table_of(file, options).frame.to_csv()
        except ReadError as later:
            if depth and later.choices != error.choices:
                yield from _settled(file, options, later, depth - 1)


def _command(file: Path, options: Options) -> str:
    words = ["epimodel", "read", str(file)]
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if value is True:
            words.append(flag)
        elif value:
            for each in map(str, value if isinstance(value, list) else [value]):
                words += [f"{flag}={each}"] if each.startswith("-") else [flag, each]
    return shlex.join(words)


def commands(file: Path, given: Options, error: ReadError) -> str:
    """One command for each different series that the file could mean."""
    by_result: dict[str, str] = {}
    for options, result in _settled(file, given, error, 2):
        by_result.setdefault(result, _command(file, options))
        if len(by_result) == MOST:
            break
    if not by_result:
        return ""
    lead = error.lead or ("Whichever is true of your file" if len(by_result) > 1 else "Try")
    return "\n  ".join([f"\n{lead}:", *by_result.values()])
