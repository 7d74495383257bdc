"""Two drawings of mechanisms, and the check of a reader's model against the library's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..checks.quantities import ParameterError
from ..figures.picture import Picture
from ..figures.svg import BLUE, GREEN, INK, MUTED, ORANGE, PINK, canvas, head, tag, text
from ..running.run import Run

DOT = 10_000  # people
ROWS = 10


def compare(ours: pd.Series, library: pd.Series) -> None:
    """Print how far apart two curves are, on the days of the first."""
    if not ours.index.isin(library.index).all():
        raise ParameterError(
            "The library's run does not cover these days: give both the same dates."
        )
    gap = np.abs(ours.to_numpy() - library.loc[ours.index].to_numpy()).max() / library.abs().max()
    if gap < 1e-4:
        print("The same as the library's run, to one part in 10,000.")
    else:
        print(f"Differs from the library's run by up to {gap:.2%} of its peak.")


def feedback_loop(delay: float = 30) -> Picture:
    """The loop from infections through deaths and caution, with its one slow link."""
    parts = []
    for x, y, name, note, color in [
        (85, 50, "Infections", "nobody sees them", BLUE),
        (395, 50, "Deaths", "in the news", ORANGE),
        (395, 200, "Caution", "people stay home", GREEN),
        (85, 200, "Transmission", "contacts per case", INK),
    ]:
        box = {"x": x - 72, "y": y - 30, "width": 144, "height": 60, "rx": 10, "stroke_width": 2}
        parts += [tag("rect", **box, fill="none", stroke=color)]
        parts += [text(x, y - 3, name, 17, font_weight=700), text(x, y + 17, note, fill=MUTED)]
    slow = "M160 50h10" + "q7-22 14 0t14 0" * 5 + "h4"
    parts += [tag("path", d=slow, fill="none", stroke=ORANGE, stroke_width=3)]
    parts += [tag("path", d="M395 83V160M320 200H168M85 167V90", stroke=MUTED, stroke_width=2)]
    parts += [head(322, 50, 0, ORANGE), head(395, 168, 90, MUTED)]
    parts += [head(159, 200, 180, MUTED), head(85, 82, -90, MUTED)]
    parts += [
        text(240, 24, "raise", font_weight=700),
        text(240, 84, f"{delay:g} days later", 15, fill=ORANGE, font_weight=700),
        text(385, 122, "raise", text_anchor="end", font_weight=700),
        text(385, 139, "at once", text_anchor="end", fill=MUTED),
        text(240, 190, "lowers", font_weight=700),
        text(240, 220, "at once", fill=MUTED),
        text(95, 122, "raises", text_anchor="start", font_weight=700),
        text(95, 139, "within days", text_anchor="start", fill=MUTED),
    ]
    alt = (
        f"A loop of four boxes. Infections raise deaths {delay:g} days later. Deaths raise caution "
        "at once, caution lowers transmission at once, and that lowers infections within days."
    )
    caption = (
        "The loop corrects itself, because one link lowers. It overshoots, because one is slow."
    )
    return Picture(canvas(480, 240, alt, parts), caption)


def who_is_saved(neither: Run, behavior: Run, vaccines: Run, both: Run) -> Picture:
    """The lives that two causes save, shared out in the two most different ways that fit."""
    total, by_behavior, by_vaccines = (
        r.deaths_averted(neither) for r in (both, behavior, vaccines)
    )
    if not 0 <= min(by_behavior, by_vaccines) <= max(by_behavior, by_vaccines) <= total:
        raise ParameterError("Each cause must save lives, and the two together at least as many.")
    colors = {"Behavior only": BLUE, "Either would do": MUTED, "Vaccines only": GREEN}
    colors["Needed both"] = PINK
    parts, said = [], []
    for row, (title, either) in enumerate(
        {
            "If the two save different people": max(by_behavior + by_vaccines - total, 0),
            "If they save the same people": min(by_behavior, by_vaccines),
        }.items()
    ):
        counts = [by_behavior - either, either, by_vaccines - either]
        counts.append(total - sum(counts))
        top, edges = 190 * row, np.round(np.cumsum([0, *counts]) / DOT).astype(int)
        gap = min(16, 215 / (edges[-1] // ROWS + 1))
        parts.append(text(0, top + 16, title, 16, text_anchor="start", font_weight=700))
        for k, ((name, color), count) in enumerate(zip(colors.items(), counts, strict=True)):
            # Filled and hollow dots take turns, so that color is not the only cue.
            look = {
                "r": 4.6,
                "stroke": color,
                "stroke_width": 2,
                "fill": "none" if k % 2 else color,
            }
            for i in range(edges[k], edges[k + 1]):
                parts.append(
                    tag("circle", cx=8 + gap * (i // ROWS), cy=top + 36 + 14.5 * (i % ROWS), **look)
                )
            y, number = top + 52 + 33 * k, f"{round(count, -3):z,.0f}"
            parts += [
                tag("circle", cx=245, cy=y - 5, **look),
                text(260, y, name, 15, text_anchor="start"),
            ]
            parts.append(text(458, y, number, 15, text_anchor="end", font_weight=700))
            said.append(f"{f'{title}: ' * (k == 0)}{name.lower()}, {number}.")
    caption = (
        f"The {total / 1e6:.2f} million people whom behavior and vaccines saved together, at "
        f"{DOT:,} to a dot. Both accounts give the same four totals, and so does anything between."
    )
    return Picture(canvas(460, 370, " ".join(said), parts), caption)
