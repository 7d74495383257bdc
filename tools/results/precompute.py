"""Rebuild the stale results, or those named: python -m tools.results.precompute [NAME ...].

A result is stale once the code or data behind it has changed. Comments, docstrings and error
messages do not count.
"""

from __future__ import annotations

import ast
import hashlib
import json
import sys
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "data" / "results"
RECORD = FOLDER / "fingerprints.json"

MODEL = (
    "data checks/values atkeson/equations atkeson/forms atkeson/measures atkeson/parameters "
    "atkeson/scenarios running/run solvers/single tracing/balance tracing/interpolation "
    "tracing/problem tracing/program tracing/staging tracing/stand_ins tracing/symbols "
    "tracing/system"
)
MANY = f"{MODEL} solvers/batch running/ensembles"
ESTIMATE = (
    f"{MANY} atkeson/hints/declared fitting/bounds fitting/estimation fitting/evidence "
    "fitting/likelihoods fitting/observations fitting/periods fitting/search fitting/valley"
)
FIT = (
    f"{ESTIMATE} covid/death_series covid/death_warnings covid/fit_deaths covid/fits "
    "covid/many_fits covid/populations fitting/fit_warnings fitting/noise fitting/profiles "
    "fitting/results reader/series"
)
SAMPLE = f"{ESTIMATE} fitting/chains fitting/posterior_density fitting/proposals fitting/sampling"
DRIFT = "droste_stock/activity droste_stock/model droste_stock/rolling covid/death_series"
FORECAST = "covid/backtests covid/death_series covid/forecasting covid/kalman fitting/forecasts"
STATES = "us_states_deaths us_states_population"


class Source(NamedTuple):
    """The modules here, of which the first makes a result, the package's modules, and the data."""

    studies: str
    modules: str
    tables: str


SOURCES = {
    "states": Source("fits", FIT, STATES),
    "forecasts": Source("fits", FIT, STATES),
    "fit_coverage": Source("fits trials", FIT, ""),
    "forecast_seeds": Source("ahead fits", FIT, STATES),
    "backtests": Source("ahead", FORECAST, STATES),
    "drift_windows": Source("drift", DRIFT, f"{STATES} us_weekly_hours"),
    "drift_coverage": Source("drift trials", DRIFT, ""),
    "plausible": Source(
        "sets", f"{MANY} fitting/plausible_sets fitting/bounds", "us_monthly_deaths"
    ),
    "game_frontier": Source("frontier trials", f"{MODEL} solvers/batch", ""),
    "ranges": Source("sets", "", ""),
    "posterior": Source(
        "posterior sets", SAMPLE, "us_monthly_deaths us_seroprevalence us_first_doses"
    ),
}


def _essence(node: ast.AST) -> Iterator[str]:
    """What a piece of code does, in a form that is the same in every version of Python."""
    prose = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if prose or isinstance(node, ast.Raise | ast.JoinedStr | ast.Import | ast.ImportFrom):
        return
    yield type(node).__name__
    for name, value in ast.iter_fields(node):
        if isinstance(value, str | int | float):
            yield repr(value)
        elif name not in ("annotation", "returns"):
            for child in value if isinstance(value, list) else [value]:
                yield from _essence(child) if isinstance(child, ast.AST) else ()


def fingerprint(name: str) -> str:
    """A digest of one result's code, its data, and the stored table itself."""
    source = SOURCES[name]
    code = [Path(__file__).with_name(f"{each}.py") for each in source.studies.split()]
    code += [ROOT / "epimodel" / f"{module}.py" for module in source.modules.split()]
    parts = [word for path in code for word in _essence(ast.parse(path.read_text("utf-8")))]
    tables = [FOLDER.with_name(f"{table}.csv") for table in source.tables.split()]
    tables += FOLDER.glob(f"{name}.csv")
    parts += [path.read_text("utf-8") for path in tables]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def _recorded() -> dict[str, str]:
    return json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}


def stale() -> list[str]:
    """The results that need rebuilding."""
    return [name for name in SOURCES if _recorded().get(name) != fingerprint(name)]


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for name in sys.argv[1:] or stale():
        if name not in SOURCES:
            raise SystemExit(f"Unknown result {name!r}. Choose from: {', '.join(SOURCES)}.")
        study = import_module(f"{__package__}.{SOURCES[name].studies.split()[0]}")
        start, table = time.perf_counter(), getattr(study, name)()
        table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")
        record = json.dumps(_recorded() | {name: fingerprint(name)}, indent=2, sort_keys=True)
        RECORD.write_text(record + "\n", "utf-8")
        print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main()
