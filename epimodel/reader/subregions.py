"""Choose among a table's places and groups, so that every death is counted once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..checks.quantities import unknown
from . import counts, limits, names, regions
from .files import Cell
from .layouts import CDC, JHU, Layout
from .messages import ReadError, option, quoted, some

Entries = dict[tuple[Cell, ...], int]  # a date and its numbers, and the line that they are on
PERIODS = (r"\bday|daily", names.WEEK, names.MONTH)


class Key(NamedTuple):
    """What sets rows apart: country, province and county, some maybe blank, and other labels."""

    place: tuple[str, ...]
    labels: tuple[str, ...]


@dataclass
class Chooser:
    """`summed` has the positions of the labels that are added up, and `said` the choices made."""

    rows: Mapping[Key, Entries]
    layout: Layout
    notes: list[str]
    summed: list[int] = field(default_factory=list)
    said: dict[str, str] = field(default_factory=dict)

    def sizes(self, groups: Mapping[str, list[Key]]) -> dict[str, Counter[Cell]]:
        sizes: dict[str, Counter[Cell]] = {name: Counter() for name in groups}
        for name, keys in groups.items():
            for day, number, *_ in (entry for key in keys for entry in self.rows[key]):
                sizes[name][day] += counts.rough(number)  # type: ignore[assignment]
        return sizes

    def whole(self, groups: Mapping[str, list[Key]], column: str, parent: str = "") -> str | None:
        """The one of some rows that stands for them all. Its numbers must bear its name out."""
        sizes, everything = self.sizes(groups), Counter[Cell]()
        for size in sizes.values():
            everything.update(size)
        totals = {name: size.total() for name, size in sizes.items()}
        named = [name for name in groups if names.is_just(names.TOTAL, name)]
        for name in sorted(groups, key=lambda name: name not in named):
            own, rest = totals[name], everything.total() - totals[name]
            if name in named and own < 0.98 * max(totals.values()):
                raise ReadError(
                    f"In {quoted(column)}, the rows for {quoted(name)} have fewer deaths than "
                    f"those of one part. Choose with {option('where', 'COLUMN=VALUE')}.",
                    where=[f"{column}={each}" for each in groups],
                )
            if name in named or not name and own >= 0.95 * rest:
                return name
            if not 0.9 * rest <= own > 0:
                continue
            gap = sum(abs(n - 2 * sizes[name][day]) for day, n in everything.items())
            namesake = regions.same(name, parent)
            evident = namesake or own >= 50 and sum(map(bool, totals.values())) > 2
            if gap <= 0.02 * own and evident or namesake and self.layout.publisher.name:
                return name
            if namesake:
                raise ReadError(
                    f"Within {quoted(parent)}, {quoted(name)} could be the total or one part. Ask "
                    f"for that row alone, or add up all rows with {option('where', 'COLUMN=*')}.",
                    region=[f"{name}, {parent}"],
                    where=[f"{column}=*"],
                )
        return None

    def check_sum(self, groups: Mapping[str, list[Key]], column: str, argument: str) -> None:
        """Refuse to add up rows of which one is the sum of some others."""
        if found := _subtotal(self.sizes(groups)):
            total, parts = found
            raise ReadError(
                f"In {quoted(column)}, {quoted(total)} is the sum of {some(map(quoted, parts))}, "
                "so adding them all would count those deaths twice. Choose, or delete its rows.",
                lead=f"For {quoted(total)} alone",
                **{argument: [total if argument == "region" else f"{column}={total}"]},
            )

    def leaves(self, keys: list[Key], depth: int) -> list[Key]:
        """A region's own rows if it has any, and otherwise those of its parts."""
        if depth + 1 == len(keys[0].place):
            return keys
        groups = _split(keys, lambda key: key.place[depth + 1])
        at = self.layout.regions[depth + 1 - bool(self.layout.publisher.country)]
        column, parent = self.layout.header.names[at], keys[0].place[depth] * (depth >= 0)
        county = names.words(column) in names.LEVELS[2].split(
            ", "
        )  # which may bear its state's name
        whole = None
        if self.layout.publisher.name == JHU and not county and "" in groups:
            whole = ""  # the mainland, however small
        elif len(groups) > 1:
            summing = county or self.layout.where.get(at) == ["*"]
            whole = self.whole(groups, column, "" if summing else parent)
        if whole is not None and (others := [quoted(name) for name in groups if name != whole]):
            self.notes.append(
                f"Used the row of {quoted(parent or whole)} itself, without {some(others, 3)}."
            )
        if whole is None and not county and len(groups) > 2:
            self.check_sum(groups, column, "region")
        kept = groups.values() if whole is None else [groups[whole]]
        return [leaf for part in kept for leaf in self.leaves(part, depth + 1)]

    def overlap(self, keys: list[Key], i: int) -> bool:
        """Whether rows that differ in a label give different numbers for one place and date."""
        seen: dict[object, tuple[str, object]] = {}
        for key in keys:
            for day, *numbers in self.rows[key]:
                at = (key.place, day, *(key.labels[j] for j in self.summed))
                label, first = seen.setdefault(at, (key.labels[i], numbers))
                if label != key.labels[i] and first != numbers:
                    return True
        return False

    def evident(self, groups: Mapping[str, list[Key]], column: str) -> list[str]:
        """The labels that can be meant when none is asked for."""
        subject = self.layout.subject
        if deaths := [label for label in groups if names.says(f"{subject}|covid", label)]:
            counted = [label for label in deaths if names.says(subject, label)] or deaths
            return names.plainest(counted) or counted
        for period in PERIODS:
            spans = [label for label in groups if names.is_just(rf"(by )?({period})(ly)?", label)]
            if spans:
                return spans
        whole = self.whole(groups, column)
        return list(groups) if whole is None else [whole]

    def groups(self, keys: list[Key]) -> list[Key]:
        """The rows of one indicator, sex, age and period, or of those that were asked for."""
        layout = self.layout
        for i, j in enumerate(layout.labels):
            column, groups = layout.header.names[j], _split(keys, lambda key, i=i: key.labels[i])
            divides = names.divides(column)
            subject = names.is_just(names.SUBJECT, column)
            if asked := layout.where.get(j):
                chosen = list(groups) if "*" in asked else _asked(asked, groups, column)
                if len(chosen) > 1 and "*" in asked and self.whole(groups, column) is not None:
                    raise ReadError(f"{quoted(column)} has a total beside its parts: leave * out.")
                if "*" in asked:
                    self.check_sum(groups, column, "where")
                self.summed += [i] * (len(chosen) > 1)
            elif len(groups) == 1:
                telling = names.says(f"{names.DEATHS}|{layout.subject}", [*groups][0])
                chosen = list(groups) if divides or telling else []
            elif not (divides or self.overlap(keys, i)):
                continue
            elif len(chosen := self.evident(groups, column)) > 1:
                raise ReadError(
                    f"Its rows differ in {quoted(column)}: {some(map(quoted, chosen), 8)}. Choose "
                    f"with {option('where', 'COLUMN=VALUE')}. Repeat that to add up several, or "
                    "give * for all, if none is part of another.",
                    where=[
                        f"{column}={label}"
                        for label in ["*"] * (len(chosen) == len(groups) and not subject) + chosen
                    ],
                )
            if chosen:
                self.said[column] = " + ".join(chosen)
                keys = [key for label in chosen for key in groups[label]]
                if others := [quoted(label) for label in groups if label not in chosen]:
                    self.notes.append(f"Left out the rows whose {column} is {some(others, 3)}.")
        return keys

    def merged(self, keys: Iterable[Key]) -> dict[tuple[str, ...], Entries]:
        """The series to add up, by name."""
        parts: dict[tuple[str, ...], Entries] = defaultdict(dict)
        for key in keys:
            parts[*key.place, *(key.labels[i] for i in self.summed)].update(self.rows[key])
        return parts

    def place(self, region: str | None) -> tuple[str, list[Key]]:
        """The region's name in the file, and its rows."""
        places = list(dict.fromkeys(key.place for key in self.rows))
        top = self.layout.regions[:1]
        everything = [f"{self.layout.header.names[j]}=*" for j in top]
        known = list(dict.fromkeys(name for place in places for name in place if name))
        if set(top) & set(self.layout.where) and not any(
            regions.same(region or "", n) for n in known
        ):
            depth = len(places[0]) - len(self.layout.regions) - 1
            return region or "", self.leaves(self.groups(list(self.rows)), depth)
        if region is None and len(places) > 1:
            raise ReadError(
                f"It holds several regions: {some(map(quoted, known), 8)}. Choose one with "
                f"{option('region', 'NAME')}, or add them all up.",
                region=known[:1],
                where=everything,
            )
        if region is None:
            return next(filter(None, reversed(places[0])), ""), self.groups(list(self.rows))
        try:
            level, inside = regions.locate(region, places)
        except regions.Unplaced as error:
            if regions.is_country(region) and 2 * sum(map(regions.is_country, known)) < len(known):
                raise regions.Unplaced(f"{error} Or add them all up.", where=everything) from None
            raise
        name, above = inside[0][level], inside[0][:level]
        beside = {p[level] for p in places if p[:level] == above and regions.apart(name, p[level])}
        if beside and self.layout.publisher.name == CDC:  # whose New York is without its city
            self.notes.append(f"{some(map(quoted, beside))} is reported apart, and was added.")
            inside += [p for p in places if p[:level] == above and p[level] in beside]
        elif beside:
            self.notes.append(
                f"{some(map(quoted, beside))} has rows of its own, which were not added."
            )
        wanted = set(inside)
        keys = self.groups([key for key in self.rows if key.place in wanted])
        tops = _split(keys, lambda key: key.place[level]).values()
        return name, [leaf for top in tops for leaf in self.leaves(top, level)]


def _split(keys: Iterable[Key], by: Callable[..., str]) -> dict[str, list[Key]]:
    groups = defaultdict(list)
    for key in keys:
        groups[by(key)].append(key)
    return groups


def _subtotal(sizes: Mapping[str, Counter[Cell]]) -> tuple[str, list[str]] | None:
    """One of the largest rows that is the sum of some smaller ones on every date, and those."""
    days = list({day for size in sizes.values() for day in size})
    limits.check(len(days) * len(sizes), "days in all the parts to add up")
    order = sorted(
        (name for name in sizes if sizes[name].total() > 0), key=lambda name: -sizes[name].total()
    )
    rows = np.array([[sizes[name][day] for day in days] for name in order], dtype=float)
    for i, name in enumerate(order[:10]):
        left = rows[i]
        parts: list[int] = []
        for j in range(i + 1, len(rows)):
            if (rows[j] <= left).all() and (parts or (rows[j] < left).any()):
                left = left - rows[j]
                parts.append(j)
        # Small numbers, or rows that keep one proportion, can add up by chance.
        evident = rows[i].sum() >= 50 and len(days) >= 5
        if evident and not left.any() and np.linalg.matrix_rank(rows[parts]) > 1:
            return name, [order[j] for j in parts]
    return None


def _asked(asked: list[str], known: Iterable[str], column: str) -> list[str]:
    labels = {label.casefold(): label for label in known}
    for value in asked:
        if value.casefold() not in labels:
            raise ReadError(unknown(f"value of {column}", value, labels.values()))
    return list(dict.fromkeys(labels[value.casefold()] for value in asked))
