"""The Sphinx extension that lays out a chapter's model, and makes pages light."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

NEW = "# new"
SCRIPT = re.compile(r"<script\b.*?</script>", re.DOTALL)
ICON = re.compile(r'("?[\w-]+"?):\[\d+,\d+,\[([^\]]*)\],"\w+","[^"]*"\],?')


def pair_equations(app: Sphinx, tree: nodes.document) -> None:
    """Set each cell that is tagged `rates` beside the equations before it, and mark what is new."""
    for cell in list(tree.findall(nodes.container)):
        if "tag_rates" not in cell["classes"]:
            continue
        code = next(cell.findall(nodes.literal_block))
        lines = [i for i, line in enumerate(code.astext().splitlines(), 1) if line.endswith(NEW)]
        code["highlight_args"] = {"hl_lines": lines}
        at = cell.parent.index(cell)
        if isinstance(equations := cell.parent[at - 1], nodes.math_block):
            parent = cell.parent
            parent.remove(equations)
            parent.remove(cell)
            parent.insert(at - 1, nodes.container("", equations, cell, classes=["epi-pair"]))


def name_setups(app: Sphinx, tree: nodes.document) -> None:
    """Tell a folded cell that only prepares from one that draws the figure below it."""
    for cell in tree.findall(nodes.container):
        if "tag_hide-input" in cell["classes"] and len(cell) == 1:
            cell["prompt_show"], cell["prompt_hide"] = "Show the set-up", "Hide the set-up"


def keep_punctuation(app: Sphinx, tree: nodes.document) -> None:
    """Tie inline math to the punctuation after it, which a browser would let start a line."""
    for math in list(tree.findall(nodes.math)):
        parent, at = math.parent, math.parent.index(math)
        text = parent[at + 1] if at + 1 < len(parent) else None
        if isinstance(text, nodes.Text) and (marks := re.match(r"[.,;:?!)”]+", text)):
            tied = nodes.inline("", "", math, nodes.Text(marks[0]), classes=["epi-tied"])
            parent[at : at + 2] = [tied, nodes.Text(text[marks.end() :])]


def scripts_last(page: str) -> str:
    """Move the head's scripts to the end of the body, where they hold up no text or picture.

    The inline ones before the first file stay, since they set the theme before anything is drawn.
    """
    head, found, body = page.partition("</head>")
    first = re.search(r"<script[^>]* src=", head)
    if not (found and first):
        return page
    kept, rest = head[: first.start()], head[first.start() :]
    before, end, after = body.rpartition("</body>")
    # Ahead of the theme's own, which come last in the body and need them.
    at = theme.start() if (theme := re.search(r"<script[^>]* src=", before)) else len(before)
    moved = "".join(SCRIPT.findall(rest))
    return kept + SCRIPT.sub("", rest) + found + before[:at] + moved + before[at:] + end + after


def lighten(app: Sphinx, error: Exception | None) -> None:
    """Rewrite the pages, and keep only the icons that they use, of the theme's two thousand."""
    site, used = Path(app.outdir), set()
    icons = site / "_static/scripts/fontawesome.js"
    if error or not icons.exists():
        return
    for path in {*site.rglob("*.html"), *icons.parent.glob("*.js")} - {icons}:
        text = path.read_text("utf-8")
        used |= set(re.findall(r"\bfa-([\w-]+)", text))
        if path.suffix == ".html" and "_static" not in path.relative_to(site).parts:
            path.write_text(scripts_last(text), "utf-8")

    def if_used(icon: re.Match[str]) -> str:
        return icon[0] if used & set(re.findall(r"[\w-]+", f"{icon[1]},{icon[2]}")) else ""

    icons.write_text(ICON.sub(if_used, icons.read_text("utf-8")), "utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", pair_equations)
    app.connect("doctree-read", name_setups)
    app.connect("doctree-read", keep_punctuation)
    app.connect("build-finished", lighten)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
