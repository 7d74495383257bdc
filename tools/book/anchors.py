"""The Sphinx extension that leads each citation to its entry, and fills the index."""

from __future__ import annotations

import re

from docutils import nodes
from sphinx.application import Sphinx

BIBLIOGRAPHY, GLOSSARY, API = "chapters/references", "chapters/glossary", "chapters/api"
API_HEADING = re.compile(r'<h3 id="(epimodel[\w.]*)\.(\w+)"')


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"\w+", text.lower()) if word not in ("and", "others")]


def _entries(tree: nodes.document) -> dict[str, nodes.paragraph]:
    """The paragraphs that open with a name in bold, by that name."""
    paragraphs = (each for each in tree.findall(nodes.paragraph) if each.astext())
    named = ((next(part for part in each if part.astext()), each) for each in paragraphs)
    return {
        first.astext().rstrip("."): each for first, each in named if isinstance(first, nodes.strong)
    }


def _anchor(name: str) -> str:
    return f"entry-{nodes.make_id(name)}"


def mark_entries(app: Sphinx, tree: nodes.document) -> None:
    """Give each entry an anchor, and list the glossary's terms and the API's names in the index."""
    page, listed = app.env.docname, {}
    if page in (BIBLIOGRAPHY, GLOSSARY):
        for name, paragraph in _entries(tree).items():
            paragraph["ids"].append(_anchor(name))
            listed[name] = _anchor(name)
    if page == API:
        for module, name in API_HEADING.findall(
            " ".join(r.astext() for r in tree.findall(nodes.raw))
        ):
            listed[f"{name} (in {module})"] = f"{module}.{name}"
    index = app.env.domaindata["index"]["entries"].setdefault(page, [])
    index += [("single", name, anchor, "", None) for name, anchor in listed.items()]


def entry_for(citation: str, names: list[str]) -> str | None:
    """The one entry that has a citation's first author, and shares most words with it."""
    cited = set(_words(citation))
    shared = {name: len(cited & set(_words(name))) for name in names if _words(name)[0] in cited}
    best = [name for name in shared if shared[name] == max(shared.values())]
    return best[0] if len(best) == 1 else None


def point_citations(app: Sphinx, tree: nodes.document, page: str) -> None:
    links = [
        link
        for link in tree.findall(nodes.reference)
        if link.get("refuri", "").endswith("references.html")
    ]
    names = list(_entries(app.env.get_doctree(BIBLIOGRAPHY))) if links else []
    for link in links:
        if name := entry_for(link.astext(), names):
            link["refuri"] += f"#{_anchor(name)}"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", mark_entries)
    app.connect("doctree-resolved", point_citations)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
