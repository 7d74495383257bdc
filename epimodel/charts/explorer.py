"""Sliders on a model, declared once and live under a kernel, in the book and in a saved page."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from ..atkeson.scenarios import model_of
from ..checks import values as parts
from ..checks.files import write_file
from ..checks.quantities import HORIZON, ParameterError
from ..figures import markup
from ..figures.images import Bundle, Still
from ..figures.panel import Panel, series_of, titled
from ..model.definition import Model
from ..running.run import Run, solved
from ..running.stochastic_runs import RandomRuns, stochastic
from ..tracing.problem import Problem
from . import page, showing
from .controls import Control, control
from .live_chart import live_chart
from .readings import Reading, described
from .showing import ADVICE, Live
from .view import Pane, Table, View, events_of, span, table_of

MOST_DRAWS = 30


def _usual_readings(model: Model, columns: Sequence[str], reference: str) -> list[Reading]:
    if model.hints.readings:
        return [
            Reading(**{**each, "label": each["label"].replace("{reference}", reference)})
            for each in model.hints.readings
        ]
    readings = []
    for column in columns[:6]:
        label, unit = model.describe(column)
        if len(columns) < 4:
            peak = f"Highest {label}, on {{day}}"
            readings.append(Reading(peak, column, take="highest", form="number", unit=unit))
        readings.append(Reading(f"{label} on {{day}}", column, form="number", unit=unit))
    return readings


def _controls(model: Model, given: Sequence[str] | Mapping[str, Any]) -> list[Control]:
    keys = [given] if isinstance(given, str) else given
    ranges = keys if isinstance(keys, Mapping) else dict.fromkeys(keys)
    made = [control(model, key, ends, ranges) for key, ends in ranges.items()]
    for each in made:  # refuse now a range whose ends the model would refuse later
        model.replace(**{each.key: each.stops[0]})
        model.replace(**{each.key: each.stops[-1]})
    return made


def _problems(model: Model, controls: Sequence[Control]) -> dict[str, Problem]:
    """The traced equations, for each setting of the controls that choose among equations."""
    numbers = parts.flatten(model.values())
    forms = {each.key: each.stops for each in controls if each.key not in numbers}
    return {
        ",".join(values): model.replace(**dict(zip(forms, values, strict=True))).problem()
        for values in product(*forms.values())
    }


class Explorer:
    """Sliders and a chart: `Explorer("nber/us", ["kappa", "r0"], data=data.deaths("US"))`.

    `scenario` is a name or any `Model`. `controls` names parameters, or maps each name to
    `(first, last, step)`, to `None`, or to values by name, which become buttons. One step of a
    schedule has a name such as "mitigation[2020-03-20]". `show` lists the panels: each is a column
    of a run, a variant's share such as "alpha_share", or a list of columns. `data` is a table or
    several; each panel shows the first that has its column. `limits` maps a panel to its
    `(bottom, top)`. `reference` names the gray curve. That stays at the starting values, or with
    `versus={"vaccination_rate": 0}`, follows the sliders but for those changes. `readout` lists
    the numbers to show, each a `Reading`. A column that is read as a percentage is drawn as one.
    The chart stops at `until`, if that is sooner than the run, so that the read-out can look
    further ahead.

    Given the result of `stochastic`, it also shows up to 30 random runs, and a button for more.
    """

    def __init__(
        self,
        scenario: Any,
        controls: Sequence[str] | Mapping[str, Any],
        show: Sequence[str | Sequence[str]] | None = None,
        *,
        data: Any = None,
        limits: Mapping[str, tuple[float, float]] | None = None,
        reference: str | None = None,
        versus: Mapping[str, Any] | None = None,
        readout: Sequence[Reading] | None = None,
        until: Any = None,
        caption: str = "",
        alt: str = "",
    ) -> None:
        base = model_of(scenario)
        for name, value in base.parameters.items():
            if callable(value):
                raise ParameterError(
                    f"An explorer cannot send a Python {name} function to the browser: "
                    "use response='exponential' or 'weitz', or write a Model of your own."
                )
        made = _controls(base, controls)
        problem, start = base.problem(), solved(base)
        # A number replaces a whole schedule, as in `simulate`.
        versus = {
            key: base.quantity(key).check(key, value)
            for name, value in (versus or {}).items()
            for key in _keys(base, name)
        }
        reference = reference or ("comparison" if versus else base.hints.reference)
        if show is None:
            show = base.hints.shown or [problem.system.own]
        shown = [
            [s] if isinstance(s, str) else s for s in ([show] if isinstance(show, str) else show)
        ]
        tables = [] if data is None else data if isinstance(data, list | tuple) else [data]
        tables = [t.to_frame(shown[0][0]) if isinstance(t, pd.Series) else t for t in tables]
        last = HORIZON.high
        if until is not None:
            last = parts.day_of(parts.as_when("until", until), base.start)
        last = HORIZON.check("until, in days,", last)
        second = solved(base.replace(**versus)) if versus else start
        own, other = table_of(start, last), table_of(second, last)
        draws = None
        if isinstance(scenario, RandomRuns):
            runs, kept = (
                min(len(scenario.members), MOST_DRAWS),
                [n for names in shown for n in names],
            )
            draws = stochastic(base, runs, scenario.people, scenario.seed, keep=kept)
        gray = reference[:1].upper() + reference[1:]
        percents = {reading.column for reading in readout or () if reading.form == "percent"}
        panes = [
            _pane(base, names, own, {gray: other}, tables, (limits or {}).get(names[0]), percents)
            for names in shown
        ]
        drawn = [column for pane in panes for column in pane.columns]
        readout = _usual_readings(base, drawn, reference) if readout is None else readout
        for reading in readout:
            if problem.find([reading.column]) != [reading.column]:
                raise ParameterError(f"{reading.column} has groups: give the Reading one of them.")
        self._view = View(
            start,
            second,
            made,
            panes,
            [described(reading, start, _observed(reading.column, tables)) for reading in readout],
            events_of(base, [each.key for each in made]),
            reference,
            versus,
            caption,
            alt or caption or "The model at the sliders' settings",
            last,
            _problems(base, made),
            draws,
        )
        self._first: dict[str, Any] = {}  # where the controls start, if not at their homes

    @cached_property
    def _live(self) -> Live:
        return Live(page.fragment(self._view), settings=self._first)

    @property
    def parameters(self) -> Any:
        """The parameters at the sliders' present positions."""
        settings = self._live.settings if "_live" in vars(self) else self._first
        homes = page.settings(self._view.model)
        moved = {key: value for key, value in settings.items() if value != homes[key]}
        return self._view.model.replace(**moved)

    @property
    def run(self) -> Run:
        """The run at the sliders' present positions."""
        parameters = self.parameters
        return self._view.start if parameters == self._view.model else solved(parameters)

    def save(self, path: str | os.PathLike[str], title: str = "") -> None:
        """Write one HTML file whose sliders work with no Python and no network."""
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise ParameterError(
                f"Cannot write {path}: an explorer is a web page, so end in .html."
            )
        write_file(path, markup.document(title or Path(path).stem, page.fragment(self._view)))

    def __repr__(self) -> str:
        labels = [each.label for each in self._view.controls]
        return f"Explorer: {'; '.join(labels[:5])}{f'; {len(labels) - 5} more' * (len(labels) > 5)}"

    def _still(self) -> Bundle:
        spec = live_chart(self._view).to_dict(validate=False)
        return Still.of_chart(spec, self._view.caption, ADVICE).bundle("Picture", self._view.alt)

    def _ipython_display_(self) -> None:
        live = None if markup.in_book() else self._live
        showing.show(
            live.html if live else page.fragment(self._view), repr(self), self._still, live
        )


def _keys(model: Model, name: str) -> list[str]:
    keys = [key for key in parts.flatten(model.values()) if key.startswith(f"{name}[")]
    return keys or [parts.single(model.values(), name, model.start)]


def _observed(name: str, tables: Sequence[Any]) -> pd.Series | None:
    frames = [getattr(table, "frame", table) for table in tables]
    return next((series_of(Panel(None, name), frame) for frame in frames if name in frame), None)


def _pane(
    model: Model,
    names: Sequence[str],
    own: Table,
    gray: Mapping[str, Table],
    tables: Any,
    limits: Any,
    percents: set[str],
) -> Pane:
    name, columns = names[0], model.problem().find(names)
    ((reference, other),) = gray.items()
    ghosts = [other[column] for column in columns]
    seen = _observed(name, tables)
    if seen is not None and isinstance(seen.index, pd.DatetimeIndex) != (model.start is not None):
        raise ParameterError(
            f"The data for {name} and the model must both have dates, or both count days: give "
            "Model a start date, or change the data's index."
        )
    curves = [*ghosts, *(own[column] for column in columns)]
    curves += [] if seen is None else [seen.loc[: ghosts[0].index[-1]].dropna()]
    hints = model.hints
    share = name in hints.shares
    usual = (0, 1) if share else hints.limits.get(name)
    bottom, top = map(float, limits or usual or span([c for c in curves if len(c)], 1.2))
    labels, units = zip(*map(model.describe, names), strict=True)
    label = titled(", ".join(labels), units[0] if len(set(units)) == 1 else "")
    percent = share or percents.issuperset(columns)
    panel = Panel(
        {reference: ghosts}, name, data=seen, y=label, bottom=bottom, top=top, percent=percent
    )
    return Pane(panel, columns, stretches=not (limits or hints.steady))
