"""Write everything that follows from the records, and a summary of what is left to do."""

from __future__ import annotations

import re
import shlex
from collections import Counter

from . import contest, uploads
from .attempts import ON_TIME
from .feedback import feedback
from .gradebook import Gradebook, Row
from .records import put
from .running.wording import shortened

WHERE = r" See code cell|, since code cell| In the forecast of"  # how a hint names its place


def _questions(book: Gradebook) -> list[str]:
    lines, settled = [], [row for row in book.rows if row.status != "choose a file"]
    for name, most in book.points.items():
        if marked := [row for row in settled if name in row.scores]:
            short = [row for row in marked if row.scores[name] < most]
            mean = sum(row.scores[name] for row in marked) / len(marked)
            lines.append(
                f"{name}: mean {mean:.1f} of {most:g}; {len(short)} of {len(marked)} lost marks."
            )
            causes = (
                re.sub(r"^When it was tested.*?`\)", "It", re.split(WHERE, h)[0])
                for r in short
                for h in r.hints.get(name, [])
            )
            for cause, n in Counter(causes).most_common(2):
                lines.append(f"    {n} × {shortened(' '.join(cause.split()), 110)}")
    return lines


def _row_to_do(row: Row) -> list[str]:
    """What keeps one row from being final, or is worth a look, and the options that settle it."""
    said = f"{row.file or row.student and row.student.id}: {' '.join(row.notes + row.flags)}"
    if row.student is None or row.status == "choose a file":
        owner = row.student.id if row.student else "ID"
        kept, left = (shlex.quote(f"{row.file}={who}") for who in (owner, ""))
        return [said, f"    --file {kept}   or, to leave it out,   --file {left}"]
    who, options = shlex.quote(row.student.id), []
    if row.status == "check ID":
        options.append(f"    --typed-id {who}   or   --roster-id {who}")
    if row.doubts:
        options.append(f"    --accept {who}   to count it as it is")
    if row.outdated:
        options.append(f"    Mark it again, or add   --keep-marks {who}   or   --drop-marks {who}")
    if row.status == "not graded" and row.total is None and row.refused:
        options.append("    Ask for the right file. For a zero, type 0 under every question.")
    if options or row.warnings or (row.status == "not graded" and row.total is None):
        return [said, *options]
    if row.status == "missing" and row.total is None:
        return [f"{row.student.id} has no file. For a zero, type 0 under every question."]
    return []


def _to_do(book: Gradebook) -> list[str]:
    lines = [line for row in book.rows for line in _row_to_do(row)]
    if any("check date" in row.doubts for row in book.rows):
        lines.append('To count every file with no deadline, add --due "".')
    marked = [row for row in book.rows if row.markable]
    if waiting := sum(q not in row.scores for row in marked for q in book.course["written"]):
        folder = shlex.quote(str(book.records.out))
        lines.append(f"{waiting} written answers to mark: python -m grader mark {folder}")
    return lines


def write(book: Gradebook) -> str:
    """Write every file that follows from the records, and return the summary."""
    out = book.records.out
    book.write()
    texts = {}
    for number, row in enumerate(book.rows, start=1):
        if row.student and row.file:
            stem = re.sub(r"[^A-Za-z0-9@.-]", "_", row.student.id)[:80]
            texts[out / "feedback" / f"{number:03}-{stem}.txt"] = feedback(book, row)
    for path in set(out.glob("feedback/[0-9][0-9][0-9]*-*.txt")) - texts.keys():
        path.unlink()
    for path, text in texts.items():
        put(path, text)

    counts = Counter(row.status if row.student else "nobody's" for row in book.rows)
    lines = [f"{book.course['name']}, with the course key {book.course['key']!a}."]
    lines += ["; ".join(f"{n} {status}" for status, n in counts.items()) + "."]
    if any(ON_TIME in row.notes for row in book.rows):
        lines.append("--due was not used for files with no time: the system says which are late.")
    lines += uploads.write(book)
    lines += ["", *_questions(book), *contest.write(book)]
    lines += ["", "To do:", *to_do] if (to_do := _to_do(book)) else []
    summary = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", "\n".join(lines)) + "\n"
    put(out / "summary.txt", summary)
    return summary
