"""Check that a traced model says what its functions say on plain numbers."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from ..checks.quantities import ModelError
from .balance import rates_in, states_shaped
from .plain_calls import PlainCalls
from .problem import Array, Declaration, Problem
from .program import Program
from .system import keys, named

TRIALS = 24  # spread over the run, and at most as many again between its jumps
LARGE = 2000  # steps in a program, beyond which there are fewer trials
NUDGE = 1e-11  # a change in the states of this size shows how much rounding can do
SUMS = 1e-14  # of the states' total: what adding them up in another order can do
RANDOM = (
    "The equations give another answer each time that they are called. Draw random numbers "
    "outside them, and pass those to ensemble as parameters. For chance in who is infected, "
    "declare flows and use stochastic."
)
FIX = (
    "Write a = a * b for a *= b on an array, write 1.0 * test to count a test as a number, keep "
    "the points of np.interp in rising order, and leave out try, isinstance and out=."
)


def check_equations(declared: Declaration) -> list[str]:
    """Raise a `ModelError` for any mistake in a model's functions. Returns its runs' columns."""
    if declared.large:
        calls = PlainCalls(declared)
        columns, p = calls.columns(), calls.parameters(0)
        with np.errstate(all="ignore"):
            first, second = (calls.rates(np.float64(0), calls.first(), p) for _ in range(2))
        if not np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True):
            raise ModelError(RANDOM)
        return columns
    problem = Problem.of(declared)
    if problem.system != Problem.of(declared).system:
        raise ModelError(RANDOM)
    audit(problem)
    return list(problem.system.columns)


def audit(problem: Problem) -> None:
    """Raise a `ModelError` if `initial`, `rates` or `report` is not what was traced."""
    system, functions = problem.system, problem.declared.functions
    shapes, p = dict(system.shapes), problem.parameters(0)
    first = np.array(system.initial(0, [], p), float)

    def initial(number: type) -> Any:
        return functions.starting(named("p", problem.shapes, list(map(number, p)), shapes))

    own = first[: len(system.own)]
    if found := _difference(initial, system.own, own, 0 * own):
        raise ModelError(f"The starting value of {found}. {FIX}")

    random = np.random.default_rng(0)
    times = _times(problem, random)
    states = _states(problem, first, len(times), random)
    parts = [("The rate of", functions.rates, system.rates, system.states)]
    if report := functions.report:
        reported = system.outputs.only(system.outputs.outputs[len(first) :])
        parts.append(("The reported", report, reported, list(system.columns[len(first) :])))
    for what, function, program, names in parts:
        traced, noise = _traced(program, times, states, problem.parameters(times), random)
        for i, t in enumerate(times):
            plain = _at(problem, function, t, states[:, i])
            if found := _difference(plain, names, traced[:, i], noise[:, i]):
                raise ModelError(f"{what} {found}, in a trial on day {t:.4g}. {FIX}")


def _times(problem: Problem, random: np.random.Generator) -> Array:
    """Day 0, moments all through the run, and moments inside some of its stretches."""
    count = TRIALS if len(problem.system.rates.steps) < LARGE else TRIALS // 6
    spread = (np.arange(count) + random.random(count)) * problem.declared.days / count
    with np.errstate(all="ignore"):
        stretches = islice(problem.stretches(), count)
        return np.array([0, *spread, *((each.start + each.end) / 2 for each in stretches)])


def _states(problem: Problem, first: Array, count: int, random: np.random.Generator) -> Array:
    """The starting state, and others at the sizes of the model's own numbers: a column each."""
    constants = problem.system.rates.used | problem.system.outputs.used
    numbers = [*first, *problem.parameters(0), *(c for c in constants if isinstance(c, float))]
    sizes = np.abs([1.0, *numbers])
    sizes = np.unique(sizes[(sizes > 1e-12) & (sizes < 1e12)])
    levels = random.permutation(np.quantile(sizes, np.linspace(0, 1, count)))
    states: Array = 4 * levels * random.random((len(first), count))
    states[:, 1::3] = np.abs(first).max() * random.random(states[:, 1::3].shape) ** 3
    states[first < 0, ::2] *= -1
    states[:, 0] = first
    return states


def _traced(
    program: Program, times: Array, states: Array, p: Sequence[Any], random: np.random.Generator
) -> tuple[Array, Array]:
    """A program's outputs at each trial, and how far rounding could move them."""
    nudge = NUDGE * random.uniform(-1, 1, states.shape)
    nearby = np.array([states, states * (1 + nudge), states * (1 - nudge)]).swapaxes(0, 1)
    table = np.empty((len(program.outputs), 3, len(times)))
    for i, output in enumerate(program(times, list(nearby), p)):
        table[i] = output
    with np.errstate(all="ignore"):
        return table[:, 0], 2 * np.ptp(table, axis=1) + SUMS * np.abs(states).sum(axis=0)


def _at(problem: Problem, function: Any, t: float, y: Array) -> Callable[[type], Any]:
    """A call of a function at one time and state, with numbers of a type that is yet to be said."""
    shapes, p = dict(problem.system.shapes), problem.parameters(t)

    def call(number: type) -> Any:
        x = named("x", shapes, list(map(number, y)), problem.shapes)
        plain = named("p", problem.shapes, list(map(number, p)), shapes)
        with states_shaped(shapes):
            values = function(number(t), x, plain)
        every = shapes | dict(problem.system.counted)
        values = rates_in(values, every)
        return {k: np.broadcast_to(v, every[k]) if k in every else v for k, v in values.items()}

    return call


def _flat(values: Mapping[str, Any], names: Sequence[str]) -> Array:
    arrays = {name: np.asarray(value, float) for name, value in values.items()}
    entries = [entry for array in arrays.values() for entry in array.flat]
    shapes = {name: array.shape for name, array in arrays.items()}
    by_key = dict(zip(keys(shapes), entries, strict=True))
    return np.array([by_key[name] for name in names])


def _difference(
    call: Callable[[type], Any], names: Sequence[str], traced: Array, noise: Array
) -> str:
    """What differs, or nothing if the trace agrees with Python's floats or with NumPy's.

    The two have their own rules for tests: Python adds them up, and only NumPy takes `~` as not.
    """
    found = ""
    for number in (float, np.float64):
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            try:
                plain = _flat(call(number), names)
            except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
                continue  # a made-up state need not be one at which the function is defined
            defined = np.isfinite(plain)
            largest = np.abs(plain[defined]).max(initial=0)
            allowed = 1e-6 * np.abs(plain) + 1e-12 * largest + np.nan_to_num(noise)
            differs = defined & ~(np.abs(plain - traced) <= allowed)
        if not differs.any():
            return ""
        at = differs.argmax()
        found = found or (
            f"{names[at]} is {plain[at]:.4g} on plain numbers, but {traced[at]:.4g} as the "
            "solvers read it"
        )
    return found
