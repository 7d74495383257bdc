"""Tell how a user's text file is encoded."""

from __future__ import annotations

import codecs
import io

_MARKS = [  # UTF-32's marks begin with UTF-16's, so they come first
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
]


def decodes(raw: bytes, encoding: str) -> bool:
    """Whether some bytes are valid text in an encoding."""
    text = io.TextIOWrapper(io.BytesIO(raw), encoding)
    try:
        while text.read(1 << 20):
            pass
    except UnicodeError:
        return False
    return True


def marked_encoding(raw: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a mark or by their zeros."""
    marked = next((name for marks, name in _MARKS if raw.startswith(marks)), None)
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    unmarked = "utf-16-le" if odd > 2 * even + 2 else "utf-16-be" if even > 2 * odd + 2 else None
    return marked or unmarked


def guessed_encoding(raw: bytes) -> str:
    """UTF-8 if that fits. Digits are the same in every code page, so a guess garbles only names."""
    return next(name for name in ("utf-8", "cp1252", "latin-1") if decodes(raw, name))
