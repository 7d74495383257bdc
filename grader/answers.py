"""Take the written answers, with their figures, out of a notebook."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator, Mapping, Sequence
from html import unescape
from typing import Any
from urllib.parse import unquote

from .running.submission import Cell, sections

Part = list[str]  # "text", "code", "output" or "image", and the words or a data address
IMAGES = ("image/png", "image/jpeg", "image/gif", "image/svg+xml")
PLACEHOLDER, LONGEST = "_Type your answer here, replacing this text._", 3000
MAX_SHOWN = 20_000_000  # characters of one notebook, with its pictures
TOO_LONG = ["output", "This is too large to show here: open the notebook."]


def _image(bundle: Mapping[str, Any]) -> str | None:
    """An output's picture as a data address. In an `img` even an SVG can do nothing."""
    texts = {kind: "".join(map(str, v)) for kind, v in bundle.items() if isinstance(v, str | list)}
    # A figure of release 0.1 is an SVG inside some HTML.
    if old := re.search(r'src="data:image/svg\+xml([^,"]*),([^"]*)"', texts.get("text/html", "")):
        if "base64" in old[1]:
            return f"data:image/svg+xml;base64,{re.sub(r'[^A-Za-z0-9+/=]', '', old[2])}"
        texts["image/svg+xml"] = unquote(unescape(old[2]))
    for kind in IMAGES:
        if kind in texts:
            svg = base64.b64encode(texts[kind].encode("utf-8", "replace")).decode()
            plain = re.sub(r"[^A-Za-z0-9+/=]", "", texts[kind])
            return f"data:{kind};base64,{svg if 'svg' in kind else plain}"
    return None


def _parts(cell: Cell, handed: set[str]) -> Iterator[Part]:
    own = [line for line in cell["source"].splitlines() if line.strip() not in handed]
    text = "\n".join(own).replace(PLACEHOLDER, "").strip()
    if cell["cell_type"] == "code" and text:
        yield ["code", cell["source"][:LONGEST]]
    elif text:
        yield ["text", re.sub(r"!\[[^\[\]]*\]\(data:[^()]*\)", "", text)]
    pasted = re.findall(r"!\[[^\[\]]*\]\(data:(image/\w+);base64,([^()]*)\)", text)  # by Colab
    bundles = [*(cell.get("attachments") or {}).values(), *({k: v} for k, v in pasted)]
    for output in cell.get("outputs") or []:
        bundles.append(output.get("data") or {"text/plain": output.get("text", "")})
    for bundle in bundles:
        if image := _image(bundle):
            yield ["image", image]
        elif words := "".join(bundle.get("text/plain", "")).strip():
            yield ["output", words[:LONGEST]]


def written(cells: Sequence[Cell], course: Mapping[str, Any]) -> dict[str, list[Part]]:
    """What is under each written question's heading, and as "rest", the student's other work."""
    handed = set(course["handed"]) - {"", "$$"}
    try:
        parts = [[] if "@self_check" in c["source"] else list(_parts(c, handed)) for c in cells]
    except (AttributeError, TypeError):  # outputs that no Jupyter wrote
        parts = [list(_parts({k: c[k] for k in ("cell_type", "source")}, handed)) for c in cells]
    places: dict[str, Any] = {name: sections(cells).get(name, ()) for name in course["written"]}
    places["rest"] = [i for i in range(len(cells)) if not any(i in at for at in places.values())]
    found = {name: [part for i in at for part in parts[i]] for name, at in places.items()}
    # The lines of a prompt's displayed equations are gone, and leave its dollar signs.
    return {n: [p for p in each if p[1].strip("$\n ")] for n, each in found.items()}


def within_limit(found: Mapping[str, list[Part]]) -> dict[str, list[Part]]:
    """What the marking page can hold. The first part that does not fit ends its answer."""
    room, kept = MAX_SHOWN, dict[str, list[Part]]()
    for name, parts in found.items():
        kept[name] = []
        for part in parts:
            cost = len(part[1]) + 100
            if cost > room:
                kept[name].append(TOO_LONG)
                break
            kept[name].append(part)
            room -= cost
    return kept
