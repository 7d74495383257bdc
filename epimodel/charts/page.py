"""An explorer as HTML: everything that the scripts in `static` need to run it without Python."""

from __future__ import annotations

from datetime import date
from typing import Any

from ..inputs.values import UNSET, flatten
from ..model.definition import Model
from ..model.parameters import RESPONSES, Parameters
from ..solvers.browser import exported
from . import markup
from .live_chart import live_chart
from .view import View


def plain(value: Any) -> Any:
    """A parameter's value for JSON."""
    return value.isoformat() if isinstance(value, date) else value


def settings(model: Model) -> dict[str, Any]:
    """Every number, date and choice, by key."""
    values = flatten(model.values())
    if isinstance(model, Parameters):
        values |= {"response": model.response, "model": model.model}
    return {key: plain(value) for key, value in values.items()}


def payload(view: View) -> dict[str, Any]:
    """The equations, the controls, the panes and the read-out of one explorer."""
    model = view.model
    models = {"": model}
    if isinstance(model, Parameters) and any(c.key == "response" for c in view.controls):
        models = {form: model.replace(response=form) for form in RESPONSES}
    columns = list(dict.fromkeys([*view.drawn, *(reading["column"] for reading in view.readings)]))
    if "sandbox" in view.extras:  # which exports them all
        columns = list(model.problem().system.columns)
    return {
        "problems": {form: exported(each.problem(), columns) for form, each in models.items()},
        "settings": settings(model),
        "start": plain(model.start),
        "unset": UNSET,
        "until": view.until,
        "reference": "start" if view.versus else view.reference,
        "versus": {key: plain(value) for key, value in view.versus.items()},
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
