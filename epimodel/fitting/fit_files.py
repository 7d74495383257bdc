"""A fit as a JSON file. `docs/formats.md` has the format."""

from __future__ import annotations

import dataclasses
import json
import os
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .. import parameter_files
from ..checks import values as parts
from ..checks.files import check_size, parse_json, read_bytes, write_file
from ..checks.quantities import ParameterError
from ..model.definition import Model
from ..running.run import Run, calendar, solved
from .evidence import Evidence, Observed
from .likelihoods import LIKELIHOODS
from .valley import REFIT, Valley

FORMAT, VERSION = "epimodel-fit", 2
MAX_BYTES, MAX_RIVALS = 20_000_000, 10
SAME = 1e-4  # of the largest observation: how far one curve may move from one machine to the next


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)[:10]


def _record(fit: Any) -> dict[str, Any]:
    record = {
        "parameters": parameter_files.text_of(fit.parameters),
        "quantity": fit.quantity,
        "days": calendar(fit.parameters).get_indexer(fit.observed.index),
        "observed": None,
        "estimates": {key: row for key, *row in fit.estimates.itertuples()},
        "spread": None,
        "start_errors": fit.start_errors,
        "converged": fit.converged,
        "warnings": fit.warnings,
        "rivals": [_record(rival) for rival in fit.rivals],
    }
    if isinstance(fit.observed, pd.Series):  # a table is made again from the series
        record["observed"] = fit.observed.tolist()
    if valley := fit.valley:
        names = ("bounds", "first", "point", "covariance", "piles_up")
        record["spread"] = {name: getattr(valley, name) for name in names}
        series = [vars(s) | {"likelihood": s.likelihood.name} for s in valley.evidence.series]
        record["evidence"] = vars(valley.evidence) | {"series": series}
        record["fitted"] = _expected(valley.evidence, fit.run)
    return record


def save(fit: Any, path: str | os.PathLike[str]) -> None:
    """Write a `Fit`."""
    record = {"format": FORMAT, "version": VERSION} | _record(fit)
    write_file(path, json.dumps(record, indent=1, default=_plain) + "\n")


def load(kind: Any, path: str | os.PathLike[str], model: Model | None) -> Any:
    """Read a file into a `kind` of fit."""
    try:
        record = parse_json(read_bytes(path, MAX_BYTES))
        if record["format"] != FORMAT:
            raise KeyError("format")
        if record["version"] not in (1, VERSION):
            raise ParameterError(
                f"it has version {record['version']!r}, and this epimodel reads versions 1 "
                f"and {VERSION}. If a newer epimodel wrote the file, upgrade."
            )
        rivals = record["rivals"]
        if len(rivals) > MAX_RIVALS or any(rival["rivals"] for rival in rivals):
            raise ParameterError(
                f"it is over the limit of {MAX_RIVALS} rivals, with none of their own."
            )
        return _fit_of(kind, record, model)
    except OSError as error:
        raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None
    except ParameterError as error:
        raise ParameterError(f"Cannot read {path}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
        raise ParameterError(
            f"Cannot read {path}: it is not a whole file from Fit.save. For a file of "
            "parameters, use load."
        ) from None


def _expected(evidence: Evidence, run: Run) -> Any:
    curves = [run[quantity].to_numpy() for quantity in evidence.quantities]
    return evidence.expected(curves, run.parameters.values())


def _check_days(days: list[int], last: int) -> None:
    if days != sorted(set(days)) or not 0 <= days[0] <= days[-1] <= last:
        raise ParameterError(f"its days are not in order from 0 to {last:,}.")


def _evidence_of(record: dict[str, Any], last: int) -> Evidence:
    """What was fitted. Version 1 has one series, of which it says only the name."""
    if "evidence" not in record:
        values, days = np.array(record["observed"], float), np.array(record["days"], int)
        only = Observed(record["quantity"], values, days, np.ones_like(days))
        if record["quantity"] == "daily_deaths":
            only = dataclasses.replace(only, is_flow=True, smoothed=3)
        return Evidence([only.with_first_noise()], stated=False)
    series = []
    for row in record["evidence"]["series"]:
        _check_days(row["days"], last)
        values, days, spans = np.array([row["values"], row["days"], row["spans"]], float)
        arrays = {"values": values, "days": days.astype(int), "spans": spans.astype(int)}
        arrays["noise"] = np.array(row["noise"], float)[()]
        series.append(Observed(**row | arrays | {"likelihood": LIKELIHOODS[row["likelihood"]]}))
    return Evidence(**record["evidence"] | {"series": series})


def _fit_of(kind: Any, record: dict[str, Any], model: Model | None) -> Any:
    text = record["parameters"].encode()
    check_size(len(text), parameter_files.MAX_BYTES)
    parameters = parameter_files.parsed(text, model)
    _check_days(record["days"], parameters.days)
    if not record["estimates"].keys() <= parts.flatten(parameters.values()).keys():
        raise ParameterError(f"it estimates a parameter that the model lacks. {REFIT}")
    run, evidence = solved(parameters), _evidence_of(record, parameters.days)
    for quantity in evidence.quantities:
        if quantity not in run.frame:
            raise ParameterError(f"the model has no {quantity!r:.60} to fit. {REFIT}")
    rows = {
        key: [date.fromisoformat(v) if isinstance(v, str) else v for v in row]
        for key, row in record["estimates"].items()
    }
    estimates = pd.DataFrame(rows, ["estimate", "low", "high"], dtype=object).T
    _check_curve(record, evidence, _expected(evidence, run), estimates)
    valley = None
    if spread := record["spread"]:
        arrays = {name: np.array(spread[name], float) for name in ("point", "covariance")}
        valley = Valley(parameters, evidence, **spread | arrays)
    observed = evidence.table(run.frame.index)
    if record["observed"] is not None:
        observed = pd.Series(record["observed"], run.frame.index[record["days"]], float)
    return kind(
        run,
        observed,
        estimates,
        tuple(record["start_errors"]),
        record["converged"],
        tuple(record["warnings"]),
        record["quantity"],
        tuple(_fit_of(kind, rival, model) for rival in record["rivals"]),
        valley=valley,
    )


def _check_curve(
    record: dict[str, Any], evidence: Evidence, expected: Any, estimates: pd.DataFrame
) -> None:
    """Refuse a run that is not the one from which the stored estimates came."""
    observed = evidence.values
    now = float(np.sqrt(np.mean((observed - expected) ** 2)))
    dated = any(isinstance(value, date) for value in estimates["estimate"])
    if "fitted" in record:
        stored = np.array(record["fitted"], float)
        before = float(np.sqrt(np.mean((observed - stored) ** 2)))
        gaps = evidence.split(np.abs(expected - stored))
        same = all(gap.max() <= SAME * np.abs(each.values).max() for each, gap in gaps)
    elif record["start_errors"] and not dated:
        # Version 1 has only the search's error, which is from before dates were rounded.
        before = min(record["start_errors"])
        same = abs(now - before) <= SAME * np.abs(observed).max() + 1e-3 * before
    else:
        return
    if not same:
        raise ParameterError(
            f"it was fitted with other equations or starting values: its RMSE was "
            f"{before:.4g}, and with this model it is {now:.4g}. {REFIT}"
        )
