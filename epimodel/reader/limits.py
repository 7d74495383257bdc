"""How large a file of deaths may be. Each limit bounds the memory or the time that it takes."""

from __future__ import annotations

from .messages import ReadError

MAX_BYTES = 500_000_000
LIMITS = {
    "lines": 10_000_000,
    "characters in a line": 1_000_000,
    "columns": 20_000,
    "different dates": 200_000,
    "places and groups": 100_000,
    "rows for one place and group": 200_000,
    "numbers for one region": 6_000_000,
    "days in all the parts to add up": 10_000_000,
    "dates, places and groups in a list of deaths": 1_000_000,
    "files inside a workbook": 10_000,
    "rows in a sheet": 1_048_576,  # as in Excel
    "XML elements in one row, or outside the rows": 500_000,
}


class TooLarge(ReadError):
    """A file that is past a limit."""

    def __init__(self, limit: str) -> None:
        super().__init__(
            f"It is over the limit of {limit}. Save only the rows and columns that you need."
        )


def check(count: int, what: str) -> None:
    """Refuse a count that is over its limit."""
    if count > LIMITS[what]:
        raise TooLarge(f"{LIMITS[what]:,} {what}")


def check_bytes(size: int, when: str = "") -> None:
    """Refuse a size that is over the limit."""
    if size > MAX_BYTES:
        raise TooLarge(f"{MAX_BYTES / 1e6:g} MB{when}")
