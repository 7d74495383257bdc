"""What a student is told. Nothing that is meant for the instructor goes in it."""

from __future__ import annotations

import textwrap

from .gradebook import Gradebook, Row


def _paragraph(text: str) -> str:
    """Indented lines, with no break inside a number."""
    lines = textwrap.fill(text, 84, break_long_words=False, break_on_hyphens=False)
    return textwrap.indent(lines, "    ")


def feedback(book: Gradebook, row: Row) -> str:
    """One student's marks, hints and comments."""
    assert row.student
    if row.total is not None:
        total = f"{row.total:g} of {sum(book.points.values()):g}"
    else:
        total = "could not be graded" if row.refused else "not final"
    lines = [f"{book.course['name']}: {total}", f"{row.student.id}: {row.file}", *row.notes, ""]
    for name, most in book.points.items():
        if name in row.scores:
            lines.append(f"{name}: {row.scores[name]:g} of {most:g}")
        elif name in row.outdated and not row.refused:
            lines.append(f"{name}: not marked. An earlier answer had {row.outdated[name]:g}.")
        else:
            lines.append(f"{name}: not marked")
            continue
        if row.scores.get(name, most) < most:
            lines += map(_paragraph, row.hints.get(name, []))
        lines += map(_paragraph, row.comments.get(name, "").splitlines())
    return "\n".join(lines) + "\n"
