"""Open zip files within limits: a small one can unpack to any size, and list any number."""

from __future__ import annotations

import zipfile
import zlib
from typing import IO

from epimodel.checks.files import LimitError, check_size

MAX_FILES = 20_000
MAX_LIST_BYTES = 10_000_000  # for the list of files, which is read whole on opening
# What `zipfile` raises for a file that is damaged or has a password.
DAMAGED = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    """The archive in an open file. Past a limit, this raises `LimitError`."""
    # `zipfile` has no public way to learn the list's size before it has built the list.
    end = zipfile._EndRecData(file)  # type: ignore[attr-defined]
    if end and end[zipfile._ECD_SIZE] > MAX_LIST_BYTES:  # type: ignore[attr-defined]
        raise LimitError(f"its list of files is over the limit of {MAX_LIST_BYTES / 1e6:g} MB.")
    archive = zipfile.ZipFile(file)
    if len(archive.infolist()) > MAX_FILES:
        raise LimitError(f"it is over the limit of {MAX_FILES:,} files.")
    for member in archive.infolist():
        # Python unpacks the other methods whole, however little is asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise LimitError("it is not packed by the usual method, Deflate.")
        if member.flag_bits & 1:
            raise LimitError("it has a password.")
    return archive


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, limit: int) -> bytes:
    """One file of an archive, which is unpacked no further than the size that it declares."""
    check_size(member.file_size, limit)
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
