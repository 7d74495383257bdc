"""The book's own picture of a model: S, E, I and R in a row, with H and D below them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..charts.flow_drawing import Link, links_of
from ..checks.values import name_of
from ..figures.svg import BLUE, GREEN, MUTED, ORANGE, PINK, canvas, head, tag, text
from ..tracing.problem import Array, Problem

BOXES = {
    "S": "Susceptible",
    "E": "Exposed",
    "I": "Infectious",
    "R": "Removed",
    "H": "Dying",
    "D": "Dead",
}
STATES = {*BOXES, "Eb", "Ib", "RO", "R_O"}
ROW = "SEIR"
WIDE, TALL = 38, 30  # half a box's width and height
STRAINS = [BLUE, GREEN, PINK, "#e69f00"]
CODE = "ui-monospace, Menlo, monospace"
Point = tuple[float, float]


def box_of(key: str) -> str:
    """A state belongs to the box of its first letter."""
    return key[0]


def fits(problem: Problem, moving: Array) -> bool:
    """Whether this picture has a place for each of a model's flows, given their rates by day."""
    system = problem.system
    ends = {end for move in system.moves for end in move[:2]}
    if (
        None in ends
        or not {name_of(system.states[end]) for end in ends if end is not None} <= STATES
    ):
        return False
    pairs = {
        f"{link.source}{link.target}"
        for link in links_of(problem, box_of)
        if moving[link.moves].any()
    }
    below = {"IH", "HD"} if "IH" in pairs else {"ID"}
    few = all(len(shape) < 2 and sum(shape) <= len(STRAINS) for _, shape in system.shapes)
    return (
        few
        and "SE" in pairs | {p.replace("I", "E") for p in pairs}
        and all(pair in below or (set(pair) <= set(ROW) and pair[0] != pair[1]) for pair in pairs)
    )


def levels(box: str, shares: Array) -> dict[str, Any]:
    """The part of a box that each strain fills, measured from the middle of the box."""
    found, floor = {}, float(TALL)
    for k, share in enumerate(shares):
        height = 2 * TALL * share
        floor -= height
        found[f"{box} {k}"] = {"y": round(floor, 1), "height": round(height, 1)}
    return found


def _is_arc(link: Link, row: Sequence[str]) -> bool:
    if link.source not in row or link.target not in row:
        return False
    return row.index(link.target) - row.index(link.source) != 1


def _arrow(link: Link, at: Mapping[str, Point], arcs: int, frame: Mapping[str, Any]) -> str:
    """One arrow. If it is an arc over the row, `arcs` counts it among those."""
    (x0, y0), (x1, y1) = at[str(link.source)], at[str(link.target)]
    color = ORANGE if link.target in ("H", "D") else BLUE
    name_at: Point
    rate_at: Point
    if arcs:
        color = GREEN if link.target == "R" else PINK
        lift, inset = y0 - TALL - 2 - 30 * arcs, 20 * arcs - 40
        x0, x1 = (x + inset * (1 if x > 270 else -1) for x in (x0, x1))
        path = f"M{x0} {y0 - TALL}V{lift}H{x1}V{y1 - TALL - 12}"
        tip, name_at, rate_at = (x1, y1 - TALL, 90), (300, lift - 9), (362, lift - 9)
    elif y0 == y1:
        path, tip = f"M{x0 + WIDE} {y0}H{x1 - WIDE - 14}", (x1 - WIDE, y1, 0)
        name_at, rate_at = ((x0 + x1) / 2, y0 - 17), ((x0 + x1) / 2, y0 + 28)
    else:
        path, tip = f"M{x0} {y0 + TALL}V{y1 - TALL - 14}", (x1, y1 - TALL, 90)
        name_at, rate_at = (x0 + 38, y0 + 56), (x0 + 38, y0 + 72)
    look = {"fill": "none", "stroke": color, "stroke_linejoin": "round", "opacity": 0.6}
    rate = f"{link.key} rate"
    return (
        tag("path", d=path, data_key=link.key, **look, **frame[link.key])
        + head(*tip, color, 9)
        + text(name_at[0], name_at[1], link.name, 12.5, font_family=CODE)
        + text(rate_at[0], rate_at[1], frame[rate], data_key=rate, font_weight=700)
    )


def _box(box: str, at: Point, frame: Mapping[str, Any]) -> str:
    parts = []
    for k, color in enumerate([ORANGE] if box in "HD" else STRAINS):
        if (key := f"{box} {k}") in frame:
            level = {"x": -WIDE, "width": 2 * WIDE, **frame[key]}
            parts.append(tag("rect", **level, fill=color, opacity=0.28, data_key=key))
    edge = {"x": -WIDE, "y": -TALL, "width": 2 * WIDE, "height": 2 * TALL, "rx": 3}
    parts.append(tag("rect", **edge, fill="none", stroke=MUTED, stroke_width=1.5))
    parts += [text(0, -10, box, 17, font_weight=700), text(0, 6, BOXES[box], 12.5)]
    parts.append(text(0, 23, frame[f"{box} count"], data_key=f"{box} count", font_weight=700))
    return tag("g", "".join(parts), transform=f"translate({at[0]} {at[1]})")


def _feedback(at: Mapping[str, Point], top: float, bottom: float, words: str) -> str:
    """It leaves the flow of deaths, which is what people see, and not their total."""
    (x, y), valve = at["D"], (42 + at["E" if "E" in at else "I"][0]) / 2
    if "H" in at:
        x, y = (at["H"][0] + x) / 2, y + 34
        path, below = f"M{x} {y}V{bottom + 6}H{valve}V{top + 42}", ((x + valve) / 2, bottom + 24)
    else:
        x, y = x - 10, y - 56
        path, below = f"M{x} {y}H{valve}V{top + 42}", (valve - 40, y + 20)
    return (
        tag("path", d=path, fill="none", stroke=ORANGE, stroke_dasharray="5 4")
        + head(valve, top + 36, -90, ORANGE, 5)
        + text(*below, words, data_key="care", fill=ORANGE)
    )


def drawing(boxes: Sequence[str], links: Sequence[Link], frame: Mapping[str, Any]) -> str:
    """The picture on the day of a `frame`."""
    row = [box for box in ROW if box in boxes]
    arcs = [link for link in links if _is_arc(link, row)]
    top = 40 + 30 * len(arcs)
    at: dict[str, Point] = {
        b: (42 + 456 * i / max(len(row) - 1, 1), top) for i, b in enumerate(row)
    }
    below = at.get("I", (270,))[0], top + 112
    if "H" in boxes:
        at |= {"H": below, "D": (498, below[1])}
    elif "D" in boxes:
        at["D"] = below
    parts = [_arrow(link, at, arcs.index(link) + 1 if link in arcs else 0, frame) for link in links]
    parts += [_box(box, at[box], frame) for box in boxes]
    bottom = max(y for _, y in at.values()) + TALL + 8
    if "care" in frame and "D" in boxes:
        parts.append(_feedback(at, top, bottom, frame["care"]))
        bottom += 32 * ("H" in at)
    margin = 16 * bool(arcs)
    routes = "; ".join(f"{link.name}{', ' * bool(link.name)}from {link.key}" for link in links)
    shifted = tag("g", "".join(parts), transform=f"translate(0 {margin})")
    return canvas(540, int(bottom + margin), f"Boxes joined by flows: {routes}.", [shifted])
