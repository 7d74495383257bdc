"""Cut from a notebook the lines that make one model, as a script that stands alone."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable
from typing import NamedTuple

HEADER = "import numpy as np\n\nfrom epimodel import Flow, Model, net, normal_cdf"
IN_HEADER = {"np", "Flow", "Model", "net", "normal_cdf"}
WIDTH = 76


class Statement(NamedTuple):
    """One statement at the top level of a cell, and the cell's whole text."""

    node: ast.stmt
    cell: str

    def text(self, node: ast.AST | None = None) -> str:
        """Its own source, or that of one of its parts."""
        return re.sub(
            r"  # new$", "", ast.get_source_segment(self.cell, node or self.node) or "", flags=re.M
        )

    @property
    def binds(self) -> set[str]:
        """The names that it gives a value."""
        if isinstance(self.node, ast.FunctionDef | ast.ClassDef):
            return {self.node.name}
        if isinstance(self.node, ast.Import | ast.ImportFrom):
            return {alias.asname or alias.name for alias in self.node.names}
        return (
            _names(self.node, ast.Store)
            if isinstance(self.node, ast.Assign | ast.AugAssign)
            else set()
        )

    @property
    def reads(self) -> set[str]:
        """The names that it needs from earlier statements."""
        if isinstance(self.node, ast.AugAssign):
            return _names(self.node, ast.Load) | self.binds
        own = {node.arg for node in ast.walk(self.node) if isinstance(node, ast.arg)}
        if isinstance(self.node, ast.FunctionDef):
            own |= _names(self.node, ast.Store)
        return _names(self.node, ast.Load) - own


def _names(node: ast.AST, use: type) -> set[str]:
    return {
        each.id
        for each in ast.walk(node)
        if isinstance(each, ast.Name) and isinstance(each.ctx, use)
    }


def statements(cells: Iterable[str]) -> list[Statement]:
    """Those of some cells, in order."""
    return [Statement(node, cell) for cell in cells for node in ast.parse(cell).body]


def _needed(earlier: list[Statement], name: str, known: set[str]) -> list[Statement]:
    """The statements on which the last value of a name depends."""
    wanted, kept = {name}, []
    for each in reversed(earlier):
        if each.binds & wanted:
            kept.append(each)
            wanted = (wanted - each.binds | each.reads) - known
    return kept[::-1]


def _dictionary(each: Statement) -> dict[str, str] | None:
    """The entries of `name = {...}` or `name |= {...}`, as text."""
    value = getattr(each.node, "value", None)
    if not isinstance(value, ast.Dict) or None in value.keys or len(each.binds) != 1:
        return None
    return {each.text(k): each.text(v) for k, v in zip(value.keys, value.values, strict=True)}


def _assignments(kept: list[Statement]) -> list[str]:
    """Their text, with a dictionary that grew from cell to cell written as one."""
    lines: list[str | tuple[str, dict[str, str]]] = []
    growing: dict[str, dict[str, str]] = {}
    for each in kept:
        entries, name = _dictionary(each), min(each.binds)
        if entries is not None and isinstance(each.node, ast.Assign):
            growing[name] = entries
            lines.append((name, entries))
        elif entries is not None and name in growing and each.reads <= {name, "np"}:
            growing[name].update(entries)
        else:
            lines.append(each.text())
            growing = {key: value for key, value in growing.items() if key not in each.reads}
    return [line if isinstance(line, str) else _written(*line) for line in lines]


def _written(name: str, entries: dict[str, str]) -> str:
    pairs = [f"{key}: {value}" for key, value in entries.items()]
    line = f"{name} = {{{', '.join(pairs)}}}"
    return (
        line
        if len(line) <= WIDTH
        else "\n".join([f"{name} = {{", *(f"    {pair}," for pair in pairs), "}"])
    )


def script(earlier: list[Statement], model: str = "mine", given: str = "") -> str:
    """A script that ends by naming as `mine` what the expression `model` is after some statements.

    `given` has statements that stand in for any that the page could not run.
    """
    if model != "mine":
        earlier = [*earlier, *statements([f"mine = {model}"])]
    known = IN_HEADER.union(*(each.binds for each in statements([given])))
    kept = _needed(earlier, "mine", known)
    imports = [each for each in kept if isinstance(each.node, ast.Import | ast.ImportFrom)]
    functions = [each for each in kept if isinstance(each.node, ast.FunctionDef)]
    rest = [each for each in kept if each not in imports + functions]
    standard = [each.text() for each in imports if "epimodel" not in each.text()]
    own = [each.text() for each in imports if "epimodel" in each.text()]
    paragraphs = ["\n".join(standard), "\n".join([HEADER, *own]), given]
    top = "\n\n".join(filter(None, paragraphs))
    blocks = [top, *(each.text() for each in functions), "\n".join(_assignments(rest))]
    return "\n\n\n".join(blocks) + "\n"
