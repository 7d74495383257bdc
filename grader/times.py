"""Read the times that learning systems write. One that could be two times is not read."""

from __future__ import annotations

import contextlib
import re
import unicodedata
from datetime import datetime

# Nothing here reads 09-04-2027, which is in April or in September.
DAYS = ("%b %d %Y", "%B %d %Y", "%d %b %Y", "%d %B %Y", "%Y-%m-%d")
CLOCKS = ("%I:%M %p", "%H:%M", "%H:%M:%S")
FORMATS = ("%Y-%m-%d-%H-%M-%S", *(f"{day} {clock}" for day in DAYS for clock in CLOCKS))


def read_time(text: str) -> datetime | None:
    """A time such as "09 April 2027 315 PM" or "Friday, April 9, 2027, 3:15 PM", or else None."""
    text = unicodedata.normalize("NFKC", text).lower()
    text = re.sub(r"^[a-z]+day\b", "", text)
    text = re.sub(r"\s*([ap])\.?\s?m\.?$", r" \1m", text)
    text = re.sub(r"(?<=[a-z])\.|,", " ", text)
    text = " ".join("sep" if word == "sept" else word for word in text.split())
    # A file's name cannot hold a colon, so Brightspace leaves it out.
    text = re.sub(r"(?<=\d )(\d\d?)[_.]?(\d\d)( [ap]m)?$", r"\1:\2\3", text)
    for form in FORMATS:
        with contextlib.suppress(ValueError):
            return datetime.strptime(text, form)
    return None
