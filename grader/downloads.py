"""List the files of a download, which is a folder or a zip file."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from epimodel.checks.files import LimitError, read_bytes

from .running.archives import DAMAGED, MAX_FILES, open_zip, read_member
from .running.submission import MAX_BYTES, Ungradable, past_a_limit
from .tables import RosterError

MAX_UNPACKED = 20_000_000_000
MAX_NAME = 1_000  # characters in a path
Reader = Callable[[], bytes]  # which raises `Ungradable` if the file cannot be read


def _read(read: Reader) -> bytes:
    try:
        return read()
    except LimitError as error:
        raise past_a_limit(error) from None
    except DAMAGED:
        raise Ungradable("The file cannot be opened. Download it again.") from None


def _in_folder(folder: Path, skip: Iterable[Path]) -> dict[str, Reader]:
    skipped = [path.resolve() for path in skip]
    found: dict[str, Reader] = {}
    for path in folder.rglob("*"):
        if path.is_file() and not any(map(path.resolve().is_relative_to, skipped)):
            found[path.relative_to(folder).as_posix()] = partial(read_bytes, path, MAX_BYTES)
        if len(found) > MAX_FILES:
            raise LimitError(f"it is over the limit of {MAX_FILES:,} files.")
    return found


def _in_zip(path: Path) -> dict[str, Reader]:
    with path.open("rb") as file:
        open_zip(file)
    archive = zipfile.ZipFile(path)  # which closes the file itself, once nothing reads from it
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise LimitError(f"it unpacks to more than the limit of {MAX_UNPACKED / 1e9:g} GB.")
    found: dict[str, Reader] = {}
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & 0x800:  # many programs write UTF-8 without saying so
            name = name.encode("cp437").decode("utf-8", "replace")
        name = name.replace("\\", "/")
        if name in found:
            raise RosterError(f"{path.name} holds two files named {name!r}: unpack it first.")
        if not member.is_dir():
            found[name] = partial(read_member, archive, member, MAX_BYTES)
    return found


def files(source: Path, skip: Iterable[Path] = ()) -> dict[str, Reader]:
    """How to read each file, by its path in the download. Those under `skip` are left out."""
    if not (source.is_dir() or source.is_file() and zipfile.is_zipfile(source)):
        raise RosterError(f"{source} is neither a folder nor a zip file.")
    try:
        found = _in_folder(source, skip) if source.is_dir() else _in_zip(source)
        if any(len(name) > MAX_NAME for name in found):
            raise LimitError(f"a path in it is over the limit of {MAX_NAME:,} characters.")
    except LimitError as error:
        raise RosterError(
            f"Cannot read {source}: {error} Give a folder with only this assignment's submissions."
        ) from None
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        raise RosterError(f"{source} is damaged: download it again.") from None
    return {name: partial(_read, read) for name, read in found.items()}
