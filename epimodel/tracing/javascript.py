"""A problem as the JSON that `solver.js` takes."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..checks.values import day_of
from . import chance_rules
from .problem import HUGE, NOISE, Problem


def exported(problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
    """The generated JavaScript for some columns, the values, and the layout of both."""
    system, declared = problem.system, problem.declared
    setup, core = system.staged.setup, system.staged.core
    jumps = [
        f"p{problem.slot(jump)}" if isinstance(jump, str) else day_of(jump, declared.start)
        for jump in declared.jumps
    ]
    ranges = problem.by_state(declared.ranges, (np.nan, np.nan)).clip(
        -sys.float_info.max, sys.float_info.max
    )
    return {
        "states": system.states,
        "columns": list(columns),
        "daily": [column for column in columns if system.is_daily(column)],
        "slots": system.rates.fixed,
        "fixed": core.fixed,
        "initial": system.initial.javascript(),
        "setup": setup.only(setup.outputs[: core.fixed]).javascript(),
        "jumps": setup.only([*setup.outputs[core.fixed :], *jumps]).javascript(),
        "rates": core.javascript(),
        "report": problem.reporting(columns).javascript(),
        "numbers": dict(problem.numbers),
        "timetable": list(problem.timetable),
        "scales": problem.by_state(declared.scales, 1.0).tolist() if declared.scales else None,
        "groups": problem.groups,
        "ranges": [None if np.isnan(ends).any() else ends.tolist() for ends in ranges],
        "huge": HUGE,
        "noise": NOISE,
        "abrupt": system.abrupt,
        "longest": 1 / max(problem.steps_a_day, 1),
    }


def exported_chance(
    problem: Problem, columns: Sequence[str], people: float | None
) -> dict[str, Any]:
    """What `chance.js` needs besides that, if a share of 1 stands for some `people`."""
    system, rules = problem.system, chance_rules.Rules(problem.system)
    setup, core, report = rules.staged.setup, rules.staged.core, system.outputs
    moves = []
    for source, target, total, *_ in system.moves:
        watched = [source, target if f"y{target}" in core.used else None]
        ends = {"source": source, "target": target, "total": total}
        moves.append(ends | {"watched": [end for end in watched if end is not None]})
    return {
        "setup": setup.only(setup.outputs[: core.fixed]).javascript(),
        "rates": core.javascript(),
        "report": report.only(
            report.outputs[system.columns.index(c)] for c in columns
        ).javascript(),
        "fixed": core.fixed,
        "moves": moves,
        "people": rules.people,
        "whole": rules.whole,
        "others": rules.others,
        "perShare": people or 1,
        "few": chance_rules.FEW,
        "turnover": chance_rules.TURNOVER,
        "bend": chance_rules.BEND,
        "drift": chance_rules.DRIFT,
        "shortest": chance_rules.SHORTEST,
        "mostSteps": chance_rules.MOST_STEPS,
    }
