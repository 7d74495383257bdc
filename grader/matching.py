"""Find whose each file is. Nothing here guesses."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cache
from pathlib import Path, PurePosixPath

from epimodel.checks.quantities import unknown

from . import downloads
from .attempts import Entry, chosen
from .roster import Roster, Student, key
from .running.submission import Ungradable, cells_of, is_litter, typed_id
from .running.wording import shortened
from .systems import BLACKBOARD, BRIGHTSPACE, CANVAS, PLAIN, SYSTEMS, System
from .tables import RosterError

DISTINCT = 5  # characters, with which an ID is unlikely to be in a file's name by chance


def _parsed(entry: Entry, first: System) -> None:
    """Read the name as a system writes it, also below the folder that unpacking adds."""
    parts = entry.name.split("/")
    for depth in range(len(parts)):
        for system in SYSTEMS if first is PLAIN else (first,):
            if found := system.file.fullmatch("/".join(parts[depth:])):
                entry.system, entry.match = system, found.groupdict("")
                return


def _past_canvas_name(entry: Entry, roster: Roster) -> None:
    """Canvas keeps a name's underscores, so the 2 of "jo_2" would be read as the student's ID."""
    text = entry.match["folder"] + entry.match["own"]
    for student in roster.students:
        name = re.sub(r"\W", "", student.name.lower())
        found = CANVAS.file.fullmatch(text, len(name)) if text.startswith(f"{name}_") else None
        if found and not found["name"] and found["link"] == student.link:
            entry.match = found.groupdict("") | {"folder": name + found["folder"]}


@cache
def _words(name: str) -> list[str]:
    """A name without the accents and punctuation that a file's name may have lost."""
    letters = unicodedata.normalize("NFKD", key(name)).replace(",", " ")
    return re.sub(r"[^\w ]|_", "", letters).split()


def _by_brightspace(label: str, students: list[Student]) -> list[Student]:
    """Those whom a label stands for: a name in either order, or an ID with part of the name."""

    def given_name_first(name: str) -> list[str]:
        return _words(" ".join(reversed(name.split(", "))))

    named = [s for s in students if s.name and sorted(_words(s.name)) == sorted(_words(label))]
    if "," in label:  # which tells Kim Lee from Lee Kim
        named = [s for s in named if given_name_first(s.name) == given_name_first(label)] or named
    if named:
        return named
    parts = [part.strip("()[],#") for part in key(label).split()]
    found = []
    for student in students:
        ids = set(parts) & set(map(key, student.ids))
        rest = _words(" ".join(part for part in parts if part not in ids))
        if student.name or not rest:
            agrees = set(rest) <= set(_words(student.name))
        else:  # with no name to check, a username may just be someone's given name
            agrees = not all(each.isalpha() for each in ids)
        if ids and agrees:
            found.append(student)
    return found


def _by_system(entry: Entry, roster: Roster) -> list[Student]:
    """Those whom a learning system's name for a file stands for."""
    link, own = key(entry.match["link"]), entry.system is roster.system
    if entry.system is BRIGHTSPACE:
        return _by_brightspace(entry.match["link"], roster.students)
    links = [(student, key(student.link if own else student.id)) for student in roster.students]
    if entry.system is BLACKBOARD:  # where the title and the username may both hold underscores
        return [student for student, each in links if link.endswith(f"_{each}")]
    # With another roster, Moodle's number is nobody's ID, and "hw_2_3_final" is not from Canvas.
    real = own or entry.system is CANVAS and len(entry.match["order"]) >= DISTINCT
    return [student for student, each in links if real and each == link]


def _check_titles(files: list[Entry]) -> None:
    """Blackboard begins each name with one title. If that is "Set", "Set_a_lee" is not lee's."""
    named = [(e, s) for e in files if e.system is BLACKBOARD and (s := e.student)]
    titles = [key(e.match["link"]).removesuffix(key(s.id)) for e, s in named]
    distinct = set(titles)
    for (entry, student), title in zip(named, titles, strict=True):
        if any(title.startswith(other) for other in distinct - {title}):
            entry.student = None
            entry.notes.append(f"The file's name matches {student.id}, but perhaps by chance.")


def _by_name(entry: Entry, students: list[Student], assignment: str) -> tuple[list[Student], bool]:
    """Those whose ID is in a path that no system wrote, and whether that is beyond chance."""
    text = key(f"/{entry.name}").replace(key(assignment), " ").replace(".ipynb", " ")
    ids = {key(student.id): student for student in students if not student.file}
    words = [each for each in ids if each in text]
    words = [each for each in words if re.search(rf"(?<![^\W_]){re.escape(each)}(?![^\W_])", text)]
    # "a.lee" holds the word "lee", which counts only if it also stands somewhere else.
    words = [
        each
        for each in words
        if not any(each in other != each and each not in text.replace(other, "") for other in words)
    ]
    if len(words) != 1:
        return [ids[each] for each in words], False
    (word,), typed = words, key(entry.typed)
    whole = word in [part.strip() for part in text.split("/")]
    return [ids[word]], len(word) >= DISTINCT or typed == word or (whole and typed not in ids)


def _lead(entry: Entry, roster: Roster) -> str:
    """What the instructor may want to know of a file that is nobody's for sure."""
    numbers = {word.lstrip("0") for word in re.findall(r"(?<!\d)0\d+", entry.name)}
    for student in roster.students:
        if student.id in numbers:
            return (
                f" The roster has {student.id}: a spreadsheet may have dropped its leading zeros."
            )
    typed = shortened(repr(entry.typed), 80)
    return f" The notebook gives the ID {typed}." if entry.typed else ""


def _own(entry: Entry, roster: Roster, assignment: str) -> None:
    found, sure = [s for s in roster.students if s.file == entry.name], True
    if not found and entry.system is not PLAIN:
        found = _by_system(entry, roster)
    if not found and roster.system is PLAIN and "_" in entry.match.get("name", ""):
        entry.system, entry.match = PLAIN, {}  # "annie_set_2_3_final" is not from Canvas
    if not found and entry.system is PLAIN:
        found, sure = _by_name(entry, roster.students, assignment)
    if len(found) == 1 and sure:
        entry.student = found[0]
        return
    who = " and ".join(student.id for student in found) or "nobody on the roster"
    chance = ", but perhaps by chance" if len(found) == 1 else ""
    entry.notes.append(f"The file's name matches {who}{chance}.{_lead(entry, roster)}")


def entries(
    source: Path,
    roster: Roster,
    assignment: str,
    settled: Mapping[str, str],
    due: datetime | None = None,
    skip: Iterable[Path] = (),
    expected: Iterable[str] = (),
) -> list[Entry]:
    """The files that count, then those that are nobody's. `settled` maps files to IDs, or to ""."""
    every = downloads.files(source, skip)
    for name in set(expected) - every.keys():
        raise RosterError(f"In --file FILE=ID: {unknown('file', name, every)}")
    found = []
    for name, read in sorted(every.items()):
        entry = Entry(name, read)
        _parsed(entry, roster.system)
        if entry.system is roster.system is CANVAS:
            _past_canvas_name(entry, roster)
        receipt = entry.system is BLACKBOARD and entry.match["own"] == ".txt"
        index = PurePosixPath(name).name == "index.html" and entry.system is PLAIN
        if is_litter(name) or receipt or index or settled.get(name) == "":
            continue
        try:
            entry.typed, entry.notebook = typed_id(cells_of(read())), True
        except Ungradable:
            entry.notebook = False
        if name in settled:
            entry.student = roster.find(settled[name])
        else:
            _own(entry, roster, assignment)
        found.append(entry)
    _check_titles([entry for entry in found if entry.name not in settled])
    by_student, strays = defaultdict[Student, list[Entry]](list), list[Entry]()
    for entry in found:
        (by_student[entry.student] if entry.student else strays).append(entry)
    counted = []
    for student, files in by_student.items():
        picked = [entry for entry in files if entry.name in settled]
        if not picked and len({entry.match.get("user") for entry in files} - {None}) > 1:
            for entry in files:
                entry.student = None
                entry.notes.append(
                    f"Two accounts have the name of {student.id}.{_lead(entry, roster)}"
                )
            strays += files
            continue
        counted += chosen(files, picked, roster, due)
    return counted + strays
