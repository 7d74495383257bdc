"""The few shapes that the diagrams are drawn with. Their colors follow the page's theme."""

from __future__ import annotations

import re
from html import escape, unescape
from typing import Any

from . import style

BLUE, ORANGE = f"var(--epi-model, {style.MODEL})", f"var(--epi-observed, {style.OBSERVED})"
GREEN, PINK = "var(--epi-green, #009e73)", "var(--epi-pink, #cc79a7)"
MUTED, INK = f"var(--epi-muted, {style.GHOST})", "currentColor"


def tag(name: str, content: str = "", /, **attributes: Any) -> str:
    """An element. Colors go in its style, the only place where CSS variables always work."""
    colors = [f"{key}:{attributes.pop(key)}" for key in ("fill", "stroke") if key in attributes]
    attributes |= {"style": ";".join(colors)} if colors else {}
    text = "".join(f' {k.replace("_", "-")}="{escape(str(v))}"' for k, v in attributes.items())
    return f"<{name}{text}>{content}</{name}>"


def text(x: float, y: float, words: str, size: float = 14, /, **attributes: Any) -> str:
    """Words, centered unless told otherwise."""
    usual = {"fill": INK, "text_anchor": "middle", "font_size": size}
    return tag("text", escape(re.sub(r"[\x00-\x1f]", " ", words)), x=x, y=y, **usual | attributes)


def head(x: float, y: float, degrees: float, color: str, size: float = 6) -> str:
    """An arrowhead with its tip at a point. At 0 degrees it points right."""
    shape = f"M0 0L{-1.6 * size} {-size}V{size}Z"
    return tag("path", d=shape, fill=color, transform=f"translate({x} {y}) rotate({degrees})")


def canvas(width: int, height: int, alt: str, parts: list[str]) -> str:
    """A drawing that shrinks with the page."""
    return (
        f'<svg class="epi-drawing" viewBox="0 0 {width} {height}" role="img" '
        f'aria-label="{escape(alt)}" font-family="Helvetica, Arial, sans-serif" '
        f'style="display:block;width:100%;max-width:{int(1.15 * width)}px;margin:auto">'
        f"{''.join(parts)}</svg>"
    )


def alt_of(drawing: str) -> str:
    """What a `canvas` says to those who cannot see it."""
    return unescape(drawing.split('aria-label="')[1].partition('"')[0])
