"""What a model may tell the charts, the fit and the advice about itself. None of it is needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Event(NamedTuple):
    """A mark on the time axis, at a day or a parameter's date, unless `switch` is at `off`."""

    label: str
    at: str | float
    switch: str = ""
    off: float = 0


class Choice(NamedTuple):
    """A setting that picks among equations. `options` maps each value to its button's text."""

    label: str
    options: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Hints:
    """Pass as `Model(..., hints=Hints(people=763))`. Atkeson's model uses all of them."""

    # Runs
    people: float | None = None  # what a share of 1 stands for, in `stochastic`
    shown: Sequence[str] = ()  # the columns to draw and to keep, unless told otherwise
    kept: Sequence[str] = ()  # the columns that an ensemble always keeps
    variants: Mapping[str, str] = field(default_factory=dict)  # columns set apart, by heading
    summary: Callable[[Any], Mapping[str, str]] | None = None  # what a run prints
    idle: Callable[..., Mapping[str, str]] | None = None  # why some changes have no effect

    # Explorers
    reference: str = "start"  # the name of the gray curve
    readings: Sequence[Mapping[str, Any]] = ()  # the arguments of each usual `Reading`
    events: Sequence[Event] = ()
    choices: Mapping[str, Choice] = field(default_factory=dict)
    shares: Sequence[str] = ()  # columns that are drawn from 0 to 100%
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # of other columns
    steady: bool = False  # whether axes stay put when a curve outgrows them
    words: Callable[..., str | None] | None = None  # a slider's value, for a reader

    # Fits
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # dates are in days
    periodic: Sequence[str] = ()  # parameters whose two bounds are the same day of the year
    gradual: Sequence[str] = ()  # dates that the equations can move by part of a day
    follows: Mapping[str, str] = field(default_factory=dict)  # what stands in for a None
    implausible: Mapping[str, tuple[float, float, str]] = field(default_factory=dict)
    assumptions: Callable[..., str] | None = None  # what a fit held fixed, in a line
