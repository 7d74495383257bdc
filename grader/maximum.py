"""Find what the learning system's column is out of. A doubtful number is never used."""

from __future__ import annotations

import re
import unicodedata

from .roster import Roster
from .systems import CANVAS, MOODLE
from .tables import RosterError

LARGEST = 10_000  # points for one assignment, so that 100.000 can only be a hundred
ADVICE = "Give the column's maximum with --out-of, as in --out-of 100."


def readings(text: str) -> dict[str, float]:
    """What a maximum is worth with a decimal point, and with a decimal comma, where it can be."""
    text = unicodedata.normalize("NFKC", text).strip()
    found = {}
    for decimal, groups in ((".", ", '’"), (",", ". '’")):
        whole = rf"\d+|[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+"
        if number := re.fullmatch(rf"({whole})(?:[{decimal}](\d+))?", text):
            digits = re.sub(r"\D", "", number[1])
            value = float(f"{digits}.{number[2] or 0}")
            if 0 < value <= LARGEST:
                found[decimal] = value
    return found


def stated(roster: Roster, column: str) -> list[str]:
    """The different things that the roster gives as the column's maximum. There should be one."""
    if roster.system is MOODLE:
        texts = [roster.cell(student, "maximum grade") for student in roster.students]
    elif roster.system is CANVAS:
        texts = [dict(zip(roster.header, roster.possible, strict=False)).get(column, "")]
    else:
        heading = re.fullmatch(roster.system.grade, column)
        texts = [heading["points"] or ""] if heading else []
    return sorted(set(texts) - {""})


def _read(roster: Roster, column: str, text: str) -> float:
    found = readings(text)
    values = sorted(set(found.values()))
    if len(values) == 1:
        return values[0]
    if not values:
        raise RosterError(
            f"The maximum of {column!r} is {text!r}, which is not a number above 0 and up to "
            f"{LARGEST:,}. {ADVICE}"
        )
    # Moodle pads with any number of zeros and never groups digits. The others do not pad to three.
    if roster.system is MOODLE:
        is_english = "." in text
    else:
        is_english = "," in text and text.endswith("0") and roster.separator != ";"
    if is_english:
        return found["."]
    raise RosterError(
        f"The maximum of {column!r} is {text!r}, which could be {values[0]:g} or {values[1]:g}. "
        f"Add --out-of {values[0]:g} or --out-of {values[1]:g}."
    )


def maximum(roster: Roster, column: str, out_of: float | None) -> float | None:
    """The grade for full marks, or None for a new column. `out_of` is the instructor's word.

    This raises a `RosterError`, with the cause and the fix, if no grade can safely be uploaded.
    """
    if roster.system is MOODLE and roster.has("scale"):
        raise RosterError(
            "Moodle grades this assignment on a scale, and would skip every number. Set its grade "
            "type to Point and download the worksheet again, or enter the grades by hand."
        )
    if out_of is not None or column not in roster.header:
        return out_of
    heading = re.fullmatch(roster.system.grade, column)
    kind = heading.groupdict().get("kind") if heading else None
    if kind not in (None, "Score", "Numeric"):
        raise RosterError(f"{column!r} shows grades as {kind}, and not as points. {ADVICE}")
    texts = stated(roster, column)
    if not texts:
        raise RosterError(f"The roster does not say what {column!r} is out of. {ADVICE}")
    values = {_read(roster, column, text) for text in texts}
    if len(values) > 1:
        raise RosterError(f"The roster has several maxima: {', '.join(texts[:5])}. {ADVICE}")
    return values.pop()


def decimal_mark(roster: Roster, column: str) -> str:
    """The system's own, as its maximum shows it. A whole number leaves only the separator."""
    for text in stated(roster, column):
        if len(marks := list(readings(text))) == 1:
            return marks[0]
        if "." in text and roster.system is MOODLE:
            return "."
    return "," if roster.separator == ";" else "."
