"""Shorten what is quoted in a hint or a note."""

from __future__ import annotations

import re


def shortened(text: str, most: int) -> str:
    """At most `most` characters and an ellipsis. Part of a number would read as another number."""
    if len(text) <= most:
        return text
    start = text[: most + 1]
    whole_words = re.sub(r"([\w.+-]|(?<=\d),(?=\d|$))+$", "", start)[:most]
    return f"{whole_words.rstrip()} ...".lstrip()
