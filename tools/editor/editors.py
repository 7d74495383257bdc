"""Which editors a notebook has. A cell asks for one in its metadata: see `docs/editor.md`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from . import excerpts

EXERCISE = "*Change the equations.*"
SOLUTION = re.compile(r"<summary>Solution</summary>\s*```python\n(.*?)```", re.DOTALL)
Editor = dict[str, Any]  # as the page's scripts take it


def _code(cells: list[Any]) -> list[excerpts.Statement]:
    return excerpts.statements(cell.source for cell in cells if cell.cell_type == "code")


def statements_for(cells: list[Any], at: int) -> list[excerpts.Statement]:
    """The notebook to the end of a cell, or if that names no model, to where it makes `mine`."""
    found = _code(cells[: at + 1])
    if "model" in cells[at].metadata["editor"] or any(
        "mine" in each.binds for each in _code([cells[at]])
    ):
        return found
    for each in _code(cells[at + 1 :]):
        found.append(each)
        if "mine" in each.binds:
            return found
    raise ValueError(f"Cell {at} has an editor, but no later cell makes the model `mine`.")


def of_cells(path: Path) -> Iterator[tuple[int, Editor]]:
    """The editors of the code cells, each with its cell's position."""
    cells = nbformat.read(path, as_version=4).cells
    title = next(cell.source for cell in cells if cell.source.startswith("# ")).splitlines()[0][2:]
    number = f"{int(path.stem[:2])}. " if path.stem[:2].isdigit() else ""
    for at, cell in enumerate(cells):
        if cell.cell_type == "code" and "editor" in cell.metadata:
            asked = cell.metadata["editor"]
            code = excerpts.script(
                statements_for(cells, at), asked.get("model", "mine"), asked.get("given", "")
            )
            name = asked.get("name")
            yield (
                at,
                {
                    "id": f"{path.stem}/{name}" if name else path.stem,
                    "title": f"{number}{title}: {name}" if name else f"{number}{title}",
                    "code": code,
                    "view": asked["view"],
                },
            )


def of_exercises(path: Path) -> Iterator[tuple[int, Editor | None]]:
    """The same for each exercise that changes the equations. One that needs a notebook has None."""
    cells = nbformat.read(path, as_version=4).cells
    for at, cell in enumerate(cells):
        if cell.cell_type != "markdown" or EXERCISE not in cell.source:
            continue
        asked = cell.metadata.get("editor")
        if asked is None:
            yield at, None
            continue
        source = path.with_stem(asked.get("from", path.stem))
        _, start = list(of_cells(source))[-1]
        code = start["code"]
        if "days" in asked:
            code = re.sub(r"days=\d+", f"days={asked['days']}", code)
        solution = excerpts.statements(SOLUTION.findall(cell.source))
        given = "\n".join(c.metadata.get("editor", {}).get("given", "") for c in cells).strip()
        yield (
            at,
            {
                "id": f"{path.stem}/exercise",
                "title": f"{int(path.stem[:2])}. The exercise",
                "code": code,
                "view": asked.get("view", start["view"]),
                "goal": asked["goal"],
                "answer": excerpts.script(_code(cells[:at]) + solution, asked["answer"], given),
                "compared": asked.get("compared", asked.get("view", start["view"])),
            },
        )


def of_starters(folder: Path) -> Iterator[Editor]:
    """The workbench's own models. Each file's first line is a comment with its title."""
    for path in sorted(folder.glob("*.py")):
        code = path.read_text("utf-8")
        title = code.splitlines()[0].removeprefix("# ").removesuffix(".")
        yield {
            "id": f"workbench/{path.stem[2:]}",
            "title": title,
            "code": code,
            "view": {"column": "I"},
        }
