"""What `chance.py` and `chance.js` both need to know of a model, and the limits of their steps."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .staging import Staged, settled
from .symbols import Tape, apply
from .system import System

FEW = 50  # people in a state, below which its flows are exact
TURNOVER = 0.1  # the most that enter and leave a state in one leap, as a share of those in it
BEND = 0.1  # the most that a flow may change in half a step, as a share of itself
DRIFT = 0.01  # the most that a step may be off in a state that is not people, as a share of it
SHORTEST = {"flows": 1e-2, "others": 1e-4}  # days: the steps that are not shortened for either
MOST_STEPS = 20_000  # in one day of one run
MOST_PEOPLE = 1e15  # past which a float cannot count them


@dataclass(frozen=True, eq=False)
class Rules:
    """A system as chance sees it. Its thresholds are sharp, where the other solvers soften them."""

    system: System

    @cached_property
    def people(self) -> list[int]:
        """The states between which people move."""
        ends = {end for move in self.system.moves for end in (move.source, move.target)}
        return sorted(end for end in ends if end is not None)

    @cached_property
    def whole(self) -> list[int]:
        """Those, and the running totals of flows."""
        totals = {move.total for move in self.system.moves if move.total is not None}
        return sorted({*self.people, *totals})

    @cached_property
    def others(self) -> list[int]:
        """The states that are not people, and so change smoothly."""
        return sorted(set(range(len(self.system.states))).difference(self.whole))

    @cached_property
    def staged(self) -> Staged:
        """The rate of each move, and then of each of the `others`."""
        flows, rates = self.system.flows, self.system.rates
        tape = Tape(rates.states, rates.fixed)
        smooth = rates.only(rates.outputs[i] for i in self.others)
        outputs = [each for part in (flows, smooth) for each in part(tape.t, tape.y, tape.p, apply)]
        return Staged.of(*settled(tape.program(outputs)))
