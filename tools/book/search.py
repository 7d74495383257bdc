"""The Sphinx extension that writes each section as plain text, for `_static/search.js`.

Sphinx's own index has no numbers and no Greek, and its excerpts need a server.
"""

from __future__ import annotations

import html
import json
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from epimodel.tracing.latex import GREEK

SIGNS = GREEK | {"ell": "ℓ", "times": "×", "approx": "≈", "le": "≤", "ge": "≥", "infty": "∞"}
SIGNS |= {name: f" {name} " for name in ("ln", "exp", "cos", "max", "min")}
UNSEEN = re.compile(
    r"<(script|style|svg|summary)\b.*?</\1>|<figure[^>]*epi-predict.*?</figure>", re.S
)
SECTIONS: list[list[str]] = []  # the page, its title, the anchor, the heading and the text


def plain_math(latex: str) -> str:
    """A short formula as one would type it."""
    text = re.sub(r"\\dot\s*\{?(\w)", "\\1\u0307", latex)
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", text)
    text = re.sub(r"\^\{([^{}]{2,})\}", r"^(\1)", text)
    text = re.sub(r"\\([a-zA-Z]+|.)", lambda found: SIGNS.get(found[1], ""), text)
    return re.sub(r"[{}_]", "", text)


def text_of(node: nodes.Node) -> str:
    """What a reader sees of part of a section, apart from displayed formulas and folded code."""
    if isinstance(node, nodes.math):
        return plain_math(node.astext())
    if isinstance(node, nodes.raw):
        return html.unescape(re.sub(r"<[^>]*>", " ", UNSEEN.sub(" ", node.astext())))
    if isinstance(node, nodes.section | nodes.title | nodes.math_block | nodes.comment):
        return ""
    if not isinstance(node, nodes.Element):
        return str(node.astext())
    if "toctree-wrapper" in node["classes"]:
        return ""
    parts = node.children
    if "tag_hide-input" in node["classes"]:
        parts = [each for each in node.findall(nodes.container) if "cell_output" in each["classes"]]
    text = "".join(text_of(part) for part in parts)
    return text if isinstance(node, nodes.Inline) else f"{text} "


def collect(app: Sphinx, tree: nodes.document, page: str) -> None:
    title = ""
    for section in tree.findall(nodes.section):
        heading = "".join(text_of(part) for part in section[0].children)
        title = title or heading
        text = " ".join("".join(text_of(child) for child in section.children).split())
        SECTIONS.append([page, title, section["ids"][0], heading, text])


def write(app: Sphinx, error: Exception | None) -> None:
    script = f"epimodel.sections = {json.dumps(SECTIONS)};\nepimodel.greek = {json.dumps(GREEK)};\n"
    SECTIONS.clear()
    if not error:
        Path(app.outdir, "_static/sections.js").write_text(script, "ascii")


def add_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if page == "search":
        app.add_js_file("sections.js")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", collect)
    app.connect("build-finished", write)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
