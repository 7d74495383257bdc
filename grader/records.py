"""What a grading folder remembers between runs. Every other file in it is made from these."""

from __future__ import annotations

import hashlib
import json
import math
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from epimodel.checks.files import LimitError, parse_json, read_bytes, write_file

from .tables import RosterError

VERSION = 2
MAX_BYTES = 200_000_000
_LOCK = threading.RLock()


def digest(*parts: Any) -> str:
    """A short name for some bytes or plain values."""
    texts = [p if isinstance(p, bytes) else json.dumps(p, sort_keys=True).encode() for p in parts]
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:20]


def put(path: Path, content: str | bytes) -> None:
    """Write a file whole, and leave it alone if it already says this."""
    raw = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    if not (path.exists() and path.stat().st_size == len(raw) and path.read_bytes() == raw):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, raw)


class Records:
    """The files in `records`: the class, each notebook's result, and the instructor's decisions."""

    def __init__(self, out: Path) -> None:
        self.out, self.folder = out, out / "records"

    def read(self, name: str) -> Any:
        """A record, or None if there is none."""
        if not (path := self.folder / f"{name}.json").exists():
            return None
        try:
            record = parse_json(read_bytes(path, MAX_BYTES))
            version = record.pop("version")
        except LimitError as error:
            raise RosterError(f"Cannot read {path}: {error} Restore it, or delete it.") from None
        except (ValueError, KeyError, AttributeError, TypeError):
            raise self.damaged(name) from None
        if version not in (1, VERSION):
            raise RosterError(f"{path} has the version {version!r}, from a newer grader.")
        return record

    def write(self, name: str, record: Mapping[str, Any]) -> None:
        put(self.folder / f"{name}.json", json.dumps({"version": VERSION, **record}, indent=1))

    def damaged(self, name: str) -> RosterError:
        return RosterError(f"{self.folder / name}.json is damaged: restore it, or delete it.")

    @contextmanager
    def using(self, name: str) -> Iterator[None]:
        """Blame a record if what is done with it finds a part missing, or of another type."""
        try:
            yield
        except (KeyError, IndexError, TypeError, AttributeError):
            raise self.damaged(name) from None

    def decisions(self) -> dict[str, Any]:
        """The instructor's work.

        `files` maps a file to its owner, `ids` a student to the ID to mark by, `accepted` a student
        to the digest of a file and its doubts, and `marks` a student and a question to a `mark`, a
        `comment` and the digest of the `answer` then.
        """
        stored = self.read("decisions")
        decisions = {"files": {}, "ids": {}, "marks": {}} if stored is None else stored
        decisions.setdefault("accepted", {})
        with self.using("decisions"):
            texts = [v for part in ("files", "ids", "accepted") for v in decisions[part].values()]
            for marks in decisions["marks"].values():
                for made in marks.values():
                    texts += [made.get("comment", ""), made.get("answer", "")]
                    if made.get("mark") is not None and not 0 <= made["mark"] < math.inf:
                        raise self.damaged("decisions")
        if not all(isinstance(text, str) for text in texts):
            raise self.damaged("decisions")
        return dict(decisions)

    @contextmanager
    def deciding(self) -> Iterator[dict[str, Any]]:
        """The decisions as they are on disk now, to change and save."""
        with _LOCK:
            yield (decisions := self.decisions())
            self.write("decisions", decisions)

    def keep(self, path: Path) -> Path:
        """Copy a file that is about to be replaced."""
        kept = self.folder / f"edited-{digest(path.read_bytes())[:8]}-{path.name}"
        shutil.copyfile(path, kept)
        return kept
