"""Find the columns of deaths among a table's columns of numbers."""

from __future__ import annotations

import re
from itertools import combinations

from . import names as say
from . import regions
from .layouts import DATE, Layout, column_named, must_choose, positions
from .messages import NOT_DEATHS, ReadError, option, quoted, some
from .names import kind_of, words

_OTHER_COUNTS = (
    rf"{say.OTHER}|\b(beds?|hospital\w*|admi[st]\w*|icu|ill|sick|infect\w*|patients?|doses?)\b"
)
_NO_COUNTS = rf"{say.YEAR}|{DATE}|{say.PERSONAL}|\b(time|cod\w*|fips|lat|long?|pop\w*)\b"


def named_for_deaths(layout: Layout) -> list[int]:
    """The columns of numbers that are named for deaths, as an age at death is not."""
    names = layout.header.names
    found = [j for j in layout.numbers if say.says(layout.subject, names[j])]
    return [j for j in found if not say.says(say.PERSONAL, names[j])]


def no_deaths(layout: Layout, first: str = "", last: str = "") -> ReadError:
    """The error for a table in which no column is named for deaths, between two sentences."""
    names = [name for j, name in enumerate(layout.header.names) if name and j != layout.date]
    numbers = [layout.header.names[j] for j in layout.numbers]
    others = _OTHER_COUNTS if layout.what == "deaths" else say.DEATHS
    possible = [name for name in numbers if not say.says(f"{others}|{_NO_COUNTS}", name)]
    sentences = [
        first,
        f"No column is named for deaths: {some(map(quoted, numbers or names), 12)}.",
    ]
    if possible:
        sentences += [f"If one holds deaths, choose it with {option('column', 'NAME')}.", last]
    return ReadError(
        " ".join(filter(None, [*sentences, NOT_DEATHS])),
        lead="Only if that column counts deaths",
        column=possible if len(possible) < 4 else [],
    )


def _death_columns(candidates: list[int], names: list[str]) -> list[int]:
    plain = set(say.plainest([names[j] for j in candidates]))
    if not (counts := [j for j in candidates if names[j] in plain]):
        raise ReadError(
            f"No column is a plain count of deaths: {some(quoted(names[j]) for j in candidates)}. "
            "A rate or an average cannot be turned back into one, so download the counts."
        )
    counts.sort(key=lambda j: ["cumulative", None, "daily"].index(kind_of(names[j])))
    kinds = [kind_of(names[j]) for j in counts]
    # A pair must later agree, as a total and its changes.
    if len(counts) > 2 or len(counts) == 2 and kinds[0] == kinds[1]:
        raise must_choose("Several columns hold deaths", sorted(counts), names, "column")
    return counts


def _is_for(region: str, heading: str) -> bool:
    """Whether a heading is just a region's name and words for deaths, as "Deaths_Uganda" is."""
    parts = words(heading).split()[:12]
    for start, end in combinations(range(len(parts) + 1), 2):
        place, rest = " ".join(parts[start:end]), " ".join(parts[:start] + parts[end:])
        if regions.same(region, place) and say.is_plain(rest):
            after_new = start > 0 and parts[start - 1] == "new"  # New Mexico is not Mexico
            return not (after_new or re.fullmatch("n|no|of|de|di", place))
    return False


def _check_region_in_heading(layout: Layout, region: str) -> None:
    """If only headings have a region's name, and among other words, the user must choose one."""
    names, wanted = layout.header.names, " ?".join(map(re.escape, words(region).replace(" ", "")))
    near = [j for j in layout.others if wanted and say.says(rf"{wanted}\b", names[j])]
    if layout.asked and layout.deaths[0] in near:
        layout.place = region
    elif near:
        raise must_choose(f"{region!r} is only part of a column's name", near, names, "column")


def choose(layout: Layout, column: str | None, region: str | None) -> None:
    """Set the columns to read, from the user's choice, a publisher's layout, or their names."""
    names, publisher = layout.header.names, layout.publisher
    named, usual = named_for_deaths(layout), positions(publisher.deaths, names)
    if layout.what != "deaths":  # which a publisher may lay out in another way
        usual, layout.historic = [], []
        layout.publisher = publisher._replace(kind=None)
    values = [j for j in layout.numbers if say.is_just(say.VALUE, names[j])]
    layout.others = [j for j in named if say.plainest([names[j]])]
    own = [j for j in named if region and not layout.regions and _is_for(region, names[j])]
    if column:
        layout.deaths, layout.asked = [column_named(column, names)], True
        if layout.deaths != usual:
            layout.publisher = publisher._replace(kind=None)
    elif usual:
        layout.deaths = usual
        if kind_of(publisher.deaths) == "cumulative":
            layout.beside = positions("new deaths", names)
    elif named:
        layout.deaths = _death_columns(own or named, names)
    elif len(values) == 1 and (layout.regions or layout.labels):
        layout.deaths = values  # of whatever the labels or the file's name say
    elif (
        layout.regions
        or not layout.numbers
        or any(say.says(f"{say.OTHER}|{say.DEATHS}", names[j]) for j in layout.numbers)
    ):
        raise no_deaths(layout)
    elif region is None and not publisher.name:
        raise no_deaths(layout, last=f"If they are places, use {option('region', 'NAME')}.")
    else:
        layout.wide = layout.numbers
    layout.labels = [j for j in layout.labels if j not in layout.deaths]
    if region and layout.deaths and layout.deaths[0] in own:
        layout.place = region
    elif region and not layout.regions:
        _check_region_in_heading(layout, region)
