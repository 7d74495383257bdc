"""Place boxes from left to right, and find a clear way for each arrow between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
TALL, ROW, GAP = 24, 112, 64  # half a box's height, from row to row, and the least between columns
LETTER, STUB = 7.2, 46  # pixels: a letter of a label, and an arrow from or to outside
BENDS = (0, -45, 45, -90, 90, -140, 140, -200, 200, -270, 270)


class Arrow(NamedTuple):
    """An end is a box, or `None` for outside. `letters` is the room that its label needs."""

    source: str | None
    target: str | None
    letters: int = 0


class Route(NamedTuple):
    """The points along an arrow, and the middle of its label."""

    points: Points
    label: Points


def _columns(
    boxes: Sequence[str], arrows: Sequence[Arrow]
) -> tuple[dict[str, int], dict[str, set[str]]]:
    """Each box's column, and those just before it. An arrow that closes a circle goes backward."""
    before: dict[str, set[str]] = {box: set() for box in boxes}

    def leads(first: str, last: str) -> bool:
        return first == last or any(leads(first, box) for box in before[last])

    for source, target, _ in arrows:
        if source and target and not leads(target, source):
            before[target].add(source)
    column = dict.fromkeys(boxes, 0)
    for _ in boxes:
        column = {box: max((column[b] + 1 for b in before[box]), default=0) for box in boxes}
    for box in sorted(boxes, key=column.__getitem__, reverse=True):  # a side chain joins late
        after = [column[other] for other in boxes if box in before[other]]
        if after and all(len(before[b]) == 0 for b in before[box]) and box != boxes[0]:
            column[box] = max(column[box], min(after) - 1)
    return column, before


def places(wide: Mapping[str, float], arrows: Sequence[Arrow]) -> dict[str, Points]:
    """The middle of each box, given half its width. Earlier arrows are the first to run forward."""
    boxes = list(wide)
    column, before = _columns(boxes, arrows)
    row: dict[str, int] = {}
    for box in sorted(boxes, key=column.__getitem__):
        taken = {row[other] for other in row if column[other] == column[box]}
        nearest = max((column[b] for b in before[box]), default=0)
        wanted = min((row[b] for b in before[box] if column[b] == nearest), default=0)
        row[box] = next(r for r in range(wanted, wanted + len(boxes) + 1) if r not in taken)
    letters = max((arrow.letters for arrow in arrows), default=0)
    pitch = 2 * max(wide.values()) + max(GAP, LETTER * letters + 26)
    return {box: np.array([pitch * column[box], ROW * row[box]], float) for box in boxes}


def _inside(points: Points, middle: Points, half: Any) -> Any:
    """Whether a point, or each of several, is in a box of some half width and height."""
    return (np.abs(points - middle) < half).all(axis=-1)


def _curve(first: Points, second: Points, third: Points, last: Points) -> Points:
    s = np.linspace(0, 1, 160)[:, None]
    return (1 - s) ** 3 * first + 3 * s * (1 - s) * ((1 - s) * second + s * third) + s**3 * last


def _ways(arrow: Arrow, at: Mapping[str, Points], wide: Mapping[str, float]) -> Iterator[Points]:
    """The paths that an arrow could take, the plainest first, from the middle of each box."""
    source, target = arrow.source, arrow.target
    if source and target and source != target:
        a, b = at[source], at[target]
        across = (b - a)[::-1] * [-1, 1] / np.linalg.norm(b - a) * (1 if b[0] >= a[0] else -1)
        for bend in BENDS:
            yield _curve(a, a + (b - a) / 6 + bend * across, b - (b - a) / 6 + bend * across, b)
        return
    box = source or target or ""
    if source == target:
        for side in (-1, 1):
            yield _curve(at[box], at[box] + [-60, 85 * side], at[box] + [60, 85 * side], at[box])
        return
    ways = [(0, 1), (1, 0), (0, -1)] if source else [(-1, 0), (0, -1), (0, 1)]
    for way in [*ways, (1, 1), (-1, 1), (1, -1), (-1, -1)]:
        far = at[box] + np.multiply(way, (wide[box] + STUB * 0.9, TALL + STUB * 0.8))
        line = np.linspace(at[box], far, 160)
        yield line if source else line[::-1]


def routes(
    at: Mapping[str, Points], wide: Mapping[str, float], arrows: Sequence[Arrow]
) -> list[Route]:
    """A way for each arrow that keeps it, and its label, clear of the boxes and of the others."""
    found: dict[int, Route] = {}
    drawn, labels = np.empty((0, 2)), list[tuple[Points, list[float]]]()

    def span(i: int) -> float:
        source, target, _ = arrows[i]
        return float(np.linalg.norm(at[target] - at[source])) if source and target else np.inf

    for i in sorted(range(len(arrows)), key=span):
        arrow = arrows[i]
        tries: list[tuple[float, int, Route]] = []
        half = [LETTER * arrow.letters / 2 + 3, 9.0]
        for plainness, points in enumerate(_ways(arrow, at, wide)):
            for end in filter(None, arrow[:2]):
                points = points[~_inside(points, at[end], (wide[end] + 1, TALL + 1))]
            cost = plainness + 300 * sum(
                _inside(points, at[box], (wide[box] + 9, TALL + 9)).any()
                for box in at
                if box not in arrow[:2]
            )
            near = np.linalg.norm(points[::4, None] - drawn[None, ::2], axis=-1) < 9
            cost += 80 * near.any(axis=1).mean()
            cost += 15 * sum(_inside(points, *label).any() for label in labels)
            for share in (0.5, 0.3, 0.7) if arrow.letters else (0.5,):
                spot = int(share * len(points))
                along = points[spot + 1] - points[spot - 1]
                across = along[::-1] * [-1, 1] / np.linalg.norm(along)
                across *= -1 if across[1] > 0.01 or (across[1] > -0.01 and across[0] < 0) else 1
                for side in (1, -1):
                    label = points[spot] + side * across * (np.abs(across) @ half + 3)
                    hits = sum(_inside(label, at[b], (wide[b] + half[0], TALL + 9)) for b in at)
                    hits += sum(_inside(label, m, np.add(h, half)) for m, h in labels)
                    hits += _inside(np.vstack([drawn, points]), label, half).any()
                    extra = 25 * hits * bool(arrow.letters) + abs(share - 0.5) + 0.1 * (side < 0)
                    tries.append((cost + extra, len(tries), Route(points, label)))
        found[i] = min(tries)[2]
        drawn = np.vstack([drawn, found[i].points])
        labels += [(found[i].label, half)] if arrow.letters else []
    return [found[i] for i in range(len(arrows))]
