"""Draw a model's flows as boxes and arrows. It needs only NumPy."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..analysis.typeset import formulas
from ..checks.quantities import ModelError
from ..checks.values import name_of
from ..figures.svg import BLUE, MUTED, ORANGE, canvas, head, tag, text
from ..model.definition import Model
from ..tracing.latex import GREEK
from ..tracing.problem import Problem
from . import graph_layout as layout

MOST_BOXES, LONGEST_LABEL = 30, 18


class Link(NamedTuple):
    """All the moves from one box to another, by their positions among the model's."""

    source: str | None
    target: str | None
    moves: list[int]
    infects: bool
    name: str

    @property
    def key(self) -> str:
        """What it is called in a drawing."""
        return f"{self.source or 'outside'} to {self.target or 'outside'}"


def links_of(problem: Problem, box_of: Any = name_of) -> list[Link]:
    """The arrows between boxes. By default, an array is one box."""
    system = problem.system
    grouped: dict[tuple[Any, ...], list[int]] = {}
    for i, move in enumerate(system.moves):
        if system.flows.outputs[i] != 0:
            ends = (None if end is None else box_of(system.states[end]) for end in move[:2])
            grouped.setdefault(tuple(ends), []).append(i)
    links = []
    for (source, target), moves in grouped.items():
        totals = [system.states[at] for i in moves if (at := system.moves[i].total) is not None]
        names = dict.fromkeys(name_of(total) for total in totals if system.is_daily(total))
        infects = any(system.moves[i].infects for i in moves)
        links.append(Link(source, target, moves, infects, ", ".join(names)))
    return links


def _plain(formula: str) -> str:
    """A short formula without LaTeX, or nothing."""
    formula = re.sub(r"\\math(?:rm|cal)\{([^{}]*)\}", r"\1", formula)
    formula = re.sub(r"_\{(\d)\}", lambda found: "₀₁₂₃₄₅₆₇₈₉"[int(found[1])], formula)
    formula = re.sub(r"_\{(\w+)\}", r"_\1", formula).replace("^{2}", "²")
    formula = re.sub(r"\\(\w+)", lambda found: GREEK.get(found[1], found[0]), formula)
    for old, new in {r"\left": "", r"\right": "", r"\_": "_", r"\,": "\u2009", "-": "−"}.items():
        formula = formula.replace(old, new)
    formula = re.sub(r"\\frac\{([^{} ]+)\}\{([\w.]+)\}$", r"\1/\2", formula)
    return "" if re.search(r"[\\{]", formula) or len(formula) > LONGEST_LABEL else formula


def _labels(model: Model, problem: Problem, links: Sequence[Link]) -> list[str]:
    """Each arrow's name, or else its formula if it has just one, and that is short."""
    flows = problem.system.flows
    single = [link.moves[0] for link in links if len(link.moves) == 1]
    texts, named = formulas(model, problem, flows.only(flows.outputs[i] for i in single))
    short = {
        i: _plain(formula)
        for i, formula in zip(single, texts, strict=True)
        if not any(name in formula for name in named)
    }
    return [link.name or short.get(link.moves[0], "") for link in links]


def _forward_first(problem: Problem, links: Sequence[Link]) -> list[int]:
    """The order in which arrows get to run forward: first infections first, and returns last."""
    first = problem.system.initial(0, [], problem.parameters(0))
    peopled = {
        name_of(key) for key, value in zip(problem.system.states, first, strict=True) if value
    }
    homes = {link.source for link in links if link.infects} & peopled

    def rank(i: int) -> int:
        if links[i].infects:
            return 0 if links[i].source in homes else 2
        return 2 if links[i].target in homes else 1

    return sorted(range(len(links)), key=rank)


def drawing(
    problem: Problem,
    links: Sequence[Link],
    labels: Sequence[str],
    notes: Mapping[str, str],
    room: int = 0,
) -> str:
    """Boxes with `notes` under their names, and arrows. Each text has at least `room` letters."""
    ends = {end for link in links for end in link[:2]}
    boxes = [name for name, _ in problem.system.shapes if name in ends]
    if not 0 < len(boxes) <= MOST_BOXES:
        raise ModelError(
            f"These flows join {len(boxes)} states, and a diagram holds 1 to {MOST_BOXES}. States "
            "that are alike can be one array, which is one box."
        )
    wide = {b: max(27, 5.6 * len(b) + 10, 3.4 * max(len(notes[b]), room) + 8) for b in boxes}
    order = _forward_first(problem, links)
    arrows = [layout.Arrow(*links[i][:2], max(len(labels[i]), room)) for i in order]
    at = layout.places(wide, arrows)
    parts, corners = [], []
    for i, arrow, (points, spot) in zip(
        order, arrows, layout.routes(at, wide, arrows), strict=True
    ):
        link, color = links[i], ORANGE if links[i].infects else BLUE
        shaft = points[np.linalg.norm(points - points[-1], axis=1) > 8]
        path = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in [*shaft[::4], shaft[-1]])
        look = {"fill": "none", "stroke": color, "stroke_width": 3 if link.infects else 2}
        parts.append(tag("path", d=path, data_key=link.key, **look))
        dx, dy = points[-1] - shaft[-1]
        x, y = points[-1].round(1)
        parts.append(head(x, y, round(math.degrees(math.atan2(dy, dx))), color))
        x, y = spot.round(1)
        parts.append(text(x, y + 5, labels[i], 14, data_key=f"{link.key} rate"))
        half = np.array([layout.LETTER * arrow.letters / 2, 10])
        corners += [*points, spot - half, spot + half]
    for box, (x, y) in at.items():
        edge = {"x": x - wide[box], "y": y - layout.TALL, "width": 2 * wide[box], "rx": 4}
        parts.append(
            tag("rect", **edge, height=2 * layout.TALL, fill="none", stroke=MUTED, stroke_width=1.5)
        )
        parts.append(text(x, y + (-2 if notes[box] else 6), box, 17, font_weight=700))
        parts.append(text(x, y + 15, notes[box], 12, data_key=f"{box} count"))
        corners += [at[box] - [wide[box], layout.TALL], at[box] + [wide[box], layout.TALL]]
    low, high = np.min(corners, axis=0) - 10, np.max(corners, axis=0) + 10
    whole = tag("g", "".join(parts), transform=f"translate({-low[0]:.0f} {-low[1]:.0f})")
    routes = "; ".join(link.key + " (infections)" * link.infects for link in links)
    width, height = (high - low).round().astype(int)
    return canvas(width, height, f"Boxes joined by flows: {routes}.", [whole])


def drawing_of(model: Model) -> str:
    """A model's flows as SVG."""
    problem = model.problem()
    problem.system.need_flows("A diagram")
    links, notes = links_of(problem), {}
    for name, shape in problem.system.shapes:
        label, groups = model.describe(name)[0], math.prod(shape)
        notes[name] = label[:24] if label != name else f"{groups} groups" * (groups > 1)
    return drawing(problem, links, _labels(model, problem, links), notes)
