"""The layouts of four learning systems: their rosters, their downloads and what they take back."""

from __future__ import annotations

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class System:
    """Columns are in lower case, and the first of each kind that a student has is used.

    `ids` all count as the student's own. `link` is the column that a downloaded file's name holds,
    in the group `link` of `file`; if it is empty, the file holds the student's name. A grade's
    column matches `grade`, whose group `points` is its maximum, and an upload repeats the `kept`
    columns before it.
    """

    name: str
    signs: tuple[str, ...]
    ids: tuple[str, ...]
    link: str
    file: re.Pattern[str]
    grade: str
    kept: tuple[str, ...]


CANVAS = System(
    "canvas",
    ("id", "section"),
    ("sis login id", "sis user id", "id"),
    "id",
    re.compile(
        r"(?P<folder>(?P<name>[^/]*?)_(?P<late>LATE_)?(?P<link>\d+)_(?P<order>\d+)_)(?P<own>.+)"
    ),
    r"(?P<title>.+) \(\d+\)",
    ("student", "lastname", "firstname", "id", "sis user id", "sis login id", "section"),
)
MOODLE = System(
    "moodle",
    ("identifier", "grade"),
    ("email address", "username", "id number", "identifier"),
    "identifier",
    re.compile(r"(?P<folder>[^/]*?_(?P<link>\d+)_assignsubmission_file)(_?/|_)(?P<own>.+)"),
    r"(?P<title>(?i:Grade))",
    ("identifier", "full name", "last modified (grade)"),
)
BLACKBOARD = System(
    "blackboard",
    ("username", "last name", "first name"),
    ("username", "student id"),
    "username",
    re.compile(r"(?P<link>[^/]+?)_attempt_(?P<time>\d{4}(-\d\d){5})(?P<own>_.+|\.txt)"),
    r"(?P<title>.+) \[Total Pts: (up to )?(?P<points>[^\]]*?)( (?P<kind>[^\W\d][^\]]*))?\] ?\|\d+",
    ("last name", "first name", "username"),
)
BRIGHTSPACE = System(
    "brightspace",
    ("end-of-line indicator",),
    ("username", "orgdefinedid", "email"),
    "",
    re.compile(
        r"(?P<folder>(?P<user>\d+)-\d+ - (?P<link>[^/]+?) - "
        r"(?P<time>((?! - )[^/\d])*\d((?! - )[^/])*))(/| - )(?P<own>.+)"
    ),
    r"(?P<title>.+) Points Grade"
    r"( <(?P<kind>\w+(?= ))?.*?(MaxPoints: ?(?P<points>[^>]*?)( [^\W\d].*)?)?>)?",
    ("orgdefinedid", "username"),
)
PLAIN = System("", (), ("id", "email"), "id", re.compile("(?!)"), "(?!)", ())
SYSTEMS = (BRIGHTSPACE, MOODLE, BLACKBOARD, CANVAS)
