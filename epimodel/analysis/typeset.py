"""`equations`: a model's equations as LaTeX."""

from __future__ import annotations

from typing import Any

from ..atkeson.scenarios import model_of
from ..checks.quantities import ModelError
from ..checks.values import UNSET, name_of
from ..model.definition import Model
from ..tracing.latex import symbol, written
from ..tracing.problem import Problem
from ..tracing.program import Program
from ..tracing.symbols import Symbol, Tape, apply
from ..tracing.system import keys

LONGEST = 60_000  # characters


class Latex(str):
    """LaTeX source. A notebook typesets it, and `print` shows it as text."""

    def _repr_latex_(self) -> str:
        return f"$$\n{self}\n$$"


def _symbol_of(model: Model, key: str) -> str:
    """The symbol that a model declares for a parameter, or else its name."""
    declared = model.quantity(key).symbol if name_of(key) in model.values() else ""
    if not declared or "/" in declared or " " in declared:
        return symbol(key)
    owner = key.partition("_")[0]
    return declared.replace("_i", rf"_{{\mathrm{{{owner}}}}}")  # as of a variant


def _tidied(model: Model, problem: Problem, program: Program) -> Program:
    """A program without the tests by which a model tells whether a parameter was given at all."""
    tape, given = Tape(program.states, program.fixed), model.values()
    values = dict(zip(keys(problem.shapes), problem.parameters(0), strict=True))
    p = [
        each if given.get(name_of(key)) is not None or callable(value) else value
        for each, (key, value) in zip(tape.p, values.items(), strict=True)
    ]

    def do(op: str, *args: Any) -> Any:
        number = None if isinstance(args[-1], Symbol) else args[-1]
        if (
            op == "equal"
            and number == UNSET
            and isinstance(args[0], Symbol)
            and model.hints.follows
        ):
            return 0.0
        if op == "greater_equal" and args[0] is tape.t and number is not None and number > 1e8:
            return 0.0
        if op == "maximum" and number == 0 and getattr(args[0], "logical", False):
            return args[0]
        return apply(op, *args)

    return tape.program(program(tape.t, tape.y, p, do))


def formulas(model: Model, problem: Problem, program: Program) -> tuple[list[str], dict[str, str]]:
    """The outputs of one of a model's programs as LaTeX, and the names that they use."""
    states = [symbol(key) for key in problem.system.states]
    parameters = [_symbol_of(model, key) for key in keys(problem.shapes)]
    return written(_tidied(model, problem, program), states, parameters)


def equations(model: Any) -> str:
    """A model's differential equations as LaTeX, which a notebook typesets. `print` gives the text.

    They are written from the arithmetic that `rates` does, so they show what the solvers solve. An
    array has an equation for each group.
    """
    base = model_of(model)
    problem = base.problem()
    own, rates = problem.system.own, problem.system.rates
    sides, named = formulas(base, problem, rates.only(rates.outputs[: len(own)]))
    lines = [
        rf"\frac{{d{symbol(key)}}}{{dt}} &= {side}" for key, side in zip(own, sides, strict=True)
    ]
    lines += [f"{name} &= {text}" for name, text in named.items()]
    if named:
        lines[len(own)] = r"\text{where}\quad " + lines[len(own)]
    text = "\\begin{aligned}\n" + " \\\\[0.5ex]\n".join(lines) + "\n\\end{aligned}"
    if len(text) > LONGEST:
        raise ModelError(
            f"These {len(own):,} equations take {len(text):,} characters, which nobody could read. "
            "Write out a copy of the model with two groups, or with a short table."
        )
    return Latex(text)
