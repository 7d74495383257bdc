"""The reader's error, and the wording that its errors and notes share."""

from __future__ import annotations

import re
from collections.abc import Iterable

NOT_DEATHS = (
    'To read something else, say what it is, as with --what cases (in Python, what="cases").'
)


class ReadError(ValueError):
    """A file that cannot be read, or not without a guess.

    `choices` are the options that would settle it, and `lead` introduces the commands with them.
    """

    def __init__(self, message: str, *, lead: str = "", **choices: Iterable[object]) -> None:
        super().__init__(message)
        self.lead = lead
        self.choices = [(name, value) for name, values in choices.items() for value in values]


def option(name: str, *values: str) -> str:
    """How to pass an option, on the command line and in Python."""
    flags = " or ".join(f"--{name.replace('_', '-')} {value}" for value in values)
    return f'{flags} (in Python, {name}="{values[0]}")'


def quoted(text: object) -> str:
    """A file's text, safe to print and not too long."""
    return repr(text[:60] + "..." if isinstance(text, str) and len(text) > 63 else text)


def some(items: Iterable[str], limit: int = 5) -> str:
    """The first few items, and how many more there are."""
    items = list(items)
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + more


def reworded(message: str, what: str) -> str:
    """A message about deaths, for counts of something else. What it quotes stays as it is."""
    if what == "deaths":
        return message

    def renamed(found: re.Match[str]) -> str:
        words = what.replace("_", " ")
        return {"deaths": words, "death": words.removesuffix("s")}.get(found[0], found[0])

    quoted_or_deaths = r"""(?<!\w)'[^']*'|"[^"]*"|\bdeaths?\b"""
    return re.sub(quoted_or_deaths, renamed, message.replace(f" {NOT_DEATHS}", ""))
