"""The HTML around a chart, and the scripts that bring it to life."""

from __future__ import annotations

import html
import json
import os
import re
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import vl_convert

from . import style
from .bundles import kept
from .repeatable import svg_of

PACKAGE = Path(__file__).parents[1]
FOLDERS = ("tracing", "figures/static", "charts/static", "lessons/static")
VEGA = "vega-bundle.js"
MEMORY = "memory.js"  # which every page of the book has, ahead of all other scripts
# A page that has the text on the left needs the scripts on the right.
SCRIPTS = {
    "epi-figure epi-plot": [VEGA],
    "epi-figure epi-explorer": [VEGA],
    'class="epi-figure': ["figures.js"],
    '"problems":{': ["solver.js", "readings.js", "controls.js", "explorer.js"],
    '"chance":{': ["chance.js"],
    '"sandbox":{': ["sandbox.js"],
    "epi-figure epi-predict": [
        "readings.js",
        "controls.js",
        "sketch.js",
        "guesses.js",
        "veils.js",
        "predict.js",
    ],
    "epi-figure epi-duel": ["readings.js", "controls.js", "sketch.js", "duel.js"],
    "epi-figure epi-frontier": [
        "solver.js",
        "readings.js",
        "controls.js",
        "sketch.js",
        "frontier.js",
    ],
    "epi-figure epi-flows": ["controls.js", "flows.js"],
    "epi-figure epi-game": ["solver.js", "readings.js", "controls.js", "sketch.js", "game.js"],
}
STYLES = ["explorer.css", "lessons.css"]


def in_book() -> bool:
    """Whether this kernel is running for the book's build, whose pages carry our scripts."""
    return os.environ.get("EPIMODEL_BOOK") == "1"


@cache
def asset(name: str) -> str:
    """The text of a script or a style sheet."""
    if name == VEGA:
        script = kept("vega", vl_convert.javascript_bundle)  # type: ignore[arg-type]
        return f"(function () {{\n{script}\n}})();"
    paths = (PACKAGE / folder / name for folder in FOLDERS)
    return next(path for path in paths if path.exists()).read_text("utf-8")


def scripts_for(body: str) -> list[str]:
    """The scripts that a page needs, in order."""
    needed = (name for sign, names in SCRIPTS.items() if sign in body for name in names)
    return list(dict.fromkeys(needed))


def embedded(payload: Any) -> str:
    """Data for a script, in which no text can end the element."""
    text = json.dumps(payload, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<script type="application/json">{text}</script>'


def picture(spec: dict[str, Any], alt: str, kind: str = "") -> str:
    """A chart as an image that needs no script."""
    # As text, and to a tenth of a pixel, it compresses to a fraction of its size in base 64.
    svg = svg_of(spec)
    svg = re.sub(
        r'<path[^>]*? d="M[^"]*', lambda path: re.sub(r"(\.\d)\d+(?=[,L])", r"\1", path[0]), svg
    )
    svg = quote(svg, safe=" ,=:/()")
    return (
        f'<img class="{kind}" style="max-width: 100%" alt="{html.escape(alt)}" '
        f'src="data:image/svg+xml;charset=utf-8,{svg}">'
    )


def framed(kind: str, body: str, caption: str = "") -> str:
    """A figure of some kind, with its caption."""
    below = f"<figcaption>{html.escape(caption)}</figcaption>" if caption else ""
    return f'<figure class="epi-figure {kind}">{body}{below}</figure>'


def figure(spec: dict[str, Any], caption: str, alt: str, live: bool, **explorer: Any) -> str:
    """A static picture with its caption, and if it is `live`, what `figures.js` needs."""
    payload = embedded({"spec": spec, "alt": alt, "dark": style.DARK, **explorer}) if live else ""
    body = picture(spec, alt, "epi-static") + payload
    return framed("epi-explorer" if explorer else "epi-plot", body, caption)


def document(title: str, body: str) -> str:
    """A whole page, with everything that it needs inside it."""
    code = "\n".join(asset(name) for name in ["theme.js", *scripts_for(body)])
    code = re.sub("<(?=/script|!--)", r"\\x3c", code, flags=re.IGNORECASE)  # in Vega's strings
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(title)}</title>\n<style>{''.join(map(asset, STYLES))}</style>\n"
        f'<body class="epi-page"><main><h1>{html.escape(title)}</h1>{body}</main>\n'
        f"<script>{code}</script></body></html>\n"
    )
