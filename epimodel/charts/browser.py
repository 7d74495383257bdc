"""Everything that the scripts in `_static` need to run an explorer without Python."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any

from ..model import equations
from ..model.measures import measures
from ..model.parameters import RESPONSES, Parameters
from ..solvers.system import System
from ..solvers.tracing import Tape

if TYPE_CHECKING:
    from .explorer import Explorer


def generated(system: System) -> dict[str, Any]:
    """The equations in JavaScript, and the layout of their inputs and outputs."""
    tape = Tape(len(system.keys), system.size)
    p, x = system.constants(tape.fixed), system.unpack(tape.y)
    reported = measures(tape.t, tape.day, x, p)
    names = list(reported)
    names[-len(p.strains) :] = [f"{key}_share" for key in ("original", *system.variants)]
    return {
        "keys": system.keys,
        "size": system.size,
        "blocks": [[block.start, block.stop] for block in system.blocks],
        "columns": names,
        "initial": tape.javascript(system.pack(equations.initial_state(p))),
        "rates": tape.javascript(system.pack(equations.rates(tape.t, tape.day, x, p))),
        "measures": tape.javascript(list(reported.values())),
    }


def plain(value: Any) -> Any:
    """A parameter's value for JSON."""
    return value.isoformat() if isinstance(value, date) else value


def settings(parameters: Parameters) -> dict[str, Any]:
    """Every parameter's value, by name."""
    values = parameters.values() | {"response": parameters.response, "model": parameters.model}
    return {key: plain(value) for key, value in values.items()}


def payload(explorer: Explorer) -> dict[str, Any]:
    """The model, the controls and the panels of one explorer."""
    base, keys = explorer._start.parameters, [control.key for control in explorer._controls]
    responses = RESPONSES if "response" in keys else (str(base.response),)
    return {
        "models": {r: generated(System.of(base.replace(response=r), keys)) for r in responses},
        "settings": settings(base),
        "reference": explorer._reference,
        "panels": [{"show": panel.show, "top": panel.top} for panel in explorer._panels],
        "controls": [
            vars(control) | {"stops": [plain(stop) for stop in control.stops]}
            for control in explorer._controls
        ],
    }
