"""An explorer as HTML: everything that the scripts in `static` need to run it without Python."""

from __future__ import annotations

from datetime import date
from typing import Any

from ..checks.values import UNSET, flatten
from ..figures import markup
from ..model.definition import Model
from ..tracing.javascript import exported, exported_chance
from .live_chart import live_chart
from .view import View


def plain(value: Any) -> Any:
    """A parameter's value for JSON."""
    return value.isoformat() if isinstance(value, date) else value


def settings(model: Model) -> dict[str, Any]:
    """Every number, date and choice, by key."""
    values = flatten(model.values()) | {key: getattr(model, key) for key in model.hints.choices}
    return {key: plain(value) for key, value in values.items()}


def payload(view: View) -> dict[str, Any]:
    """The equations, the controls, the panes and the read-out of one explorer."""
    model = view.model
    columns = list(dict.fromkeys([*view.drawn, *(reading["column"] for reading in view.readings)]))
    first = next(iter(view.problems.values()))
    if "sandbox" in view.extras:  # which exports them all
        columns = list(first.system.columns)
    random = {}
    if view.draws is not None:
        people, runs = view.draws.people, len(view.draws.members)
        rules = {
            form: exported_chance(each, columns, people) for form, each in view.problems.items()
        }
        random = {"chance": {"rules": rules, "runs": runs, "seed": view.draws.seed % 2**31}}
    return {
        "problems": {form: exported(each, columns) for form, each in view.problems.items()},
        "forms": [each.key for each in view.controls if each.key not in flatten(model.values())],
        **random,
        "settings": settings(model),
        "start": plain(model.start),
        "unset": UNSET,
        "until": view.until,
        "reference": "start" if view.versus else view.reference,
        "versus": {key: plain(value) for key, value in view.versus.items()},
        "grayMoves": view.gray_moves,
        "readings": view.readings,
        "events": [event._asdict() for event in view.events],
        "panes": [
            {"columns": columns, "bottom": panel.bottom, "top": panel.top, "stretches": stretches}
            for panel, columns, stretches in view.panes
        ],
        "controls": [vars(c) | {"stops": [plain(stop) for stop in c.stops]} for c in view.controls],
        **view.extras,
    }


def fragment(view: View) -> str:
    """The explorer as a figure, for a page that has the scripts."""
    spec = live_chart(view).to_dict(validate=False)
    return markup.figure(spec, view.caption, view.alt, live=True, **payload(view))
