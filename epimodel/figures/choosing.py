"""Choose the panels, names and units for runs, tables and series."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..atkeson.measures import LABELS
from ..atkeson.scenarios import name_of_scenario
from ..checks.values import flatten
from .panel import Panel, described, has_column, is_run, is_table

MOST = 12  # curves that a legend can tell apart
PEOPLE = {key for key, label in LABELS.items() if "people" in label.lower() or "cumul" in key}


def numbered(names: Sequence[str], word: str) -> list[str]:
    """The names, or else numbers if some are blank or alike."""
    distinct = all(names) and len(set(names)) == len(names)
    return list(names) if distinct else [f"{word} {i + 1}" for i in range(len(names))]


def _names(runs: Sequence[Any]) -> list[str]:
    """Name runs by their scenarios, or else by the settings in which they differ."""
    models = [run.parameters for run in runs]
    values = [model.values() for model in models]
    differing = [key for key in values[0] if any(v.get(key) != values[0][key] for v in values)]
    if len(differing) > 2 or any(v.keys() != values[0].keys() for v in values):
        return numbered([name_of_scenario(model) for model in models], "Run")

    def setting(model: Any, key: str) -> str:
        value = model.values()[key]
        single = key in flatten({key: value}) and isinstance(value, float)
        label = key if model.quantity(key).symbol else model.describe(key)[0]  # whose label is long
        return f"{label} = {format(value, ',.6g') if single else value}"

    return numbered([", ".join(setting(m, key) for key in differing) for m in models], "Run")


def _by_unit(curves: Sequence[pd.Series], options: Mapping[str, Any]) -> list[Panel]:
    """A panel for each unit, with each series under its own name."""
    labels = [described(curve) for curve in curves]
    names = numbered([label for label, _ in labels], "Series")
    if "y" in options:  # which says that they share a unit
        return [Panel(dict(zip(names, curves, strict=True)), **options)]
    groups: dict[str, dict[str, pd.Series]] = {}
    for curve, name, (label, unit) in zip(curves, names, labels, strict=True):
        atkesons = label in LABELS.values()  # whose unit is in the label
        unit = ("People" if curve.name in PEOPLE else label) if atkesons else unit
        groups.setdefault(unit, {})[name] = curve
    panels = []
    for unit, group in groups.items():
        alike = len({described(curve) for curve in group.values()}) == 1
        own: dict[str, Any] = {} if alike else {"y": unit[:1].upper() + unit[1:]}
        panels.append(Panel(group, **own | dict(options)))
    return panels


def first_of(curves: Any) -> Any:
    """The first of some curves, which may be in a list or by name."""
    first = next(iter(curves.values()), None) if isinstance(curves, Mapping) else curves
    return first[0] if isinstance(first, list | tuple) and first else first


def _columns(table: Any, show: Any) -> list[str]:
    """The columns asked for. By default: daily deaths, or the states of a model, or all."""
    if show is not None:
        return [show] if isinstance(show, str) else list(show)
    if is_run(table) and table.parameters.hints.shown:
        return list(table.parameters.hints.shown)
    if is_run(table) and "daily_deaths" not in table:
        return list(table.parameters.declaration().states)
    if isinstance(table, pd.DataFrame) and "daily_deaths" not in table:
        return list(table)
    return ["daily_deaths"]


def panels_of(curves: Any, show: Any, options: dict[str, Any]) -> list[Panel]:
    """The panels for one curve or several. A result with `panels` of its own describes itself."""
    if hasattr(type(curves), "panels"):
        return list(curves.panels(show, options))
    x = options.get("x", "")
    if isinstance(curves, list | tuple):
        curves = list(curves)
        if not curves:
            raise ValueError("Nothing to draw: the list is empty.")
        if len(curves) > MOST or "band" in options:
            curves = {"Model": curves}
        elif all(isinstance(curve, pd.Series) for curve in curves) and show is None:
            return _by_unit(curves, options)
        elif all(is_run(curve) for curve in curves):
            curves = dict(zip(_names(curves), curves, strict=True))
        else:
            names = [getattr(c, "region", "") if hasattr(type(c), "panels") else "" for c in curves]
            curves = dict(zip(numbered(names, "Curve"), curves, strict=True))
    columns = _columns(first_of(curves), show)
    if has_column(first_of(curves), x):
        if show is None:
            columns = [column for column in columns if column != x]
        if not columns:
            raise ValueError(
                f"Choose a column to draw against x={x!r}, as in plot(run, 'I', x='S')."
            )
        return [Panel(curves, column, **options) for column in columns]
    if isinstance(curves, pd.DataFrame) and len(columns) > MOST:
        return [Panel([curves[column] for column in columns], **options)]
    if is_table(curves) and len(columns) > 1 and "data" not in options:
        tables = [pd.DataFrame(part) for part in (curves[column] for column in columns)]
        series = [curves[name] for table in tables for name in table]
        return _by_unit(series, options)
    panels = [Panel(curves, column, **options) for column in columns]
    if len(panels) > 1 and (given := options.get("data")) is not None:
        has = given
        if isinstance(given, pd.Series):
            has = ["daily_deaths" if given.name == "smoothed_deaths" else given.name]
        if not any(column in has for column in columns):
            raise ValueError(f"Which panel is data for? Name it: data.rename({columns[0]!r}).")
        panels = [p if p.show in has else dataclasses.replace(p, data=None) for p in panels]
    return panels
