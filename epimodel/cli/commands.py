"""What each command does. Each returns its exit status."""

from __future__ import annotations

import argparse
import json
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from .. import claims, data
from ..atkeson.scenarios import scenario, scenarios
from ..checks.quantities import ParameterError
from ..parameter_files import load, save
from ..running.run import simulate


@contextmanager
def _warnings_printed() -> Iterator[None]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)


def list_command(args: argparse.Namespace) -> int:
    for name, text in scenarios().items():
        print(f"{name:<29} {text}")
    return 0


def verify_command(args: argparse.Namespace) -> int:
    print(claims.report())
    misses = [claim for claim in claims.CLAIMS if not claim.holds()]
    failures = [claim for claim in misses if claim.expected_to_hold]
    print(
        f"\n{len(claims.CLAIMS) - len(misses)} of {len(claims.CLAIMS)} claims hold. "
        f"Known not to reproduce: {len(misses) - len(failures)}. Failed: {len(failures)}."
    )
    for claim in failures:
        print(f"epimodel: should hold but does not: {claim.statement}", file=sys.stderr)
    return 1 if failures else 0


def run_command(args: argparse.Namespace) -> int:
    changes = {}
    for setting in args.set:
        key, equals, value = setting.partition("=")
        if not equals:
            raise ParameterError(f"--set {setting!r} has no value: write it like --set r0=2.5.")
        changes[key.strip()] = value.strip()
    is_file = args.name not in scenarios() and (
        args.name.endswith(".toml") or os.path.isfile(args.name)
    )
    with _warnings_printed():
        run = simulate(load(args.name) if is_file else scenario(args.name), **changes)
    if args.save:
        save(run.parameters, args.save)
    if args.csv:
        _print_csv(run.frame)
    else:
        print(run)
    return 0


def _series(args: argparse.Namespace) -> data.CountSeries:
    options = {name: getattr(args, name) for name in args.reader_options}
    return _noted(
        data.read(args.file, args.region, what=getattr(args, "what", "deaths"), **options)
    )


def _noted(series: data.CountSeries) -> data.CountSeries:
    for note in repr(series).split("\n- "):
        print(f"note: {note}", file=sys.stderr)
    return series


def _print_csv(frame: pd.DataFrame) -> None:
    frame.to_csv(sys.stdout, float_format="%.10g", lineterminator="\n")


def read_command(args: argparse.Namespace) -> int:
    series = _series(args)
    _print_csv(series.frame[[f"daily_{series.what}", f"cumulative_{series.what}"]])
    return 0


def _file_or_region(args: argparse.Namespace) -> data.CountSeries | str:
    if args.file is not None:
        return _series(args)
    if args.region is None:
        raise ParameterError(
            f"Nothing to {args.command}: give a FILE, or a bundled region as in --region US."
        )
    for name in args.reader_options:
        if getattr(args, name):
            raise ParameterError(f"--{name.replace('_', '-')} applies only to a FILE.")
    return str(args.region)


def _cases(args: argparse.Namespace) -> data.CountSeries | None:
    """The cases, from a file of their own or from that of the deaths."""
    if args.cases is None and not (args.cases_column or args.cases_kind):
        return None
    if not (args.cases or args.file):
        raise ParameterError("No cases are bundled: give their file, as in --cases cases.csv.")
    own = {"column": args.cases_column, "kind": args.cases_kind, "what": "cases"}
    if args.cases:
        try:
            return _noted(data.read(args.cases, args.region, **own))
        except data.ReadError as error:
            if "no column of regions" not in str(error):
                raise
            return _noted(data.read(args.cases, **own))  # the region was that of the deaths
    options = {name: getattr(args, name) for name in args.reader_options}
    # A label that picks out the deaths would not pick out the cases.
    options["where"] = [each for each in args.where or () if "death" not in each.lower()]
    return _noted(data.read(args.file, args.region, **options | own))


def forecast_command(args: argparse.Namespace) -> int:
    from ..covid.forecasting import forecast

    series, cases = _file_or_region(args), _cases(args)
    with _warnings_printed():
        result = forecast(
            series, args.population, end=args.end, hemisphere=args.hemisphere, cases=cases
        )
        sys.stdout.write(f"{result.to_csv(location=args.location)}" if args.csv else f"{result}\n")
    for note in result.notes * args.csv:
        print(f"note: {note}", file=sys.stderr)
    return 0


def fit_command(args: argparse.Namespace) -> int:
    from ..covid.many_fits import quiet_fit  # SciPy's optimizers are slow to load

    series = _file_or_region(args)
    names = ("scenario", "population", "start", "end", "starts", "seed")
    options = {name: getattr(args, name) for name in names}
    if args.free is not None:
        options["free"] = [key.strip() for key in args.free.split(",")]
    result = quiet_fit(series, options)
    if args.json:
        report = {
            "rmse": result.rmse,
            "mae": result.mae,
            "start": result.observed.index[0].date(),
            "end": result.observed.index[-1].date(),
            "parameters": result.parameters.values(),
            "intervals": {key: [low, high] for key, _, low, high in result.estimates.itertuples()},
            "fixed": list(result.fixed),
            "rivals": [
                {"rmse": rival.rmse, "parameters": rival.parameters.values()}
                for rival in result.rivals
            ],
            "converged": result.converged,
            "warnings": result.warnings,
        }
        print(json.dumps(report, indent=2, default=str))
        for warning in result.warnings:
            print(f"warning: {warning}", file=sys.stderr)
    else:
        print(result)
    if args.save:
        save(result, args.save)
    return 0


def download_command(args: argparse.Namespace) -> int:
    options = {name: getattr(args, name) for name in ("cache", "refresh", "timeout", "url")}
    print(data.download(args.source, **options))
    return 0


def hints() -> dict[str, str]:
    """The parts of a command's help that the library has to be loaded for."""
    from ..covid.fits import FREE

    keys = ", ".join([*scenario("nber/us").values(), "response", "model"])
    return {"run": f"Keys: {keys}.", "fit": f"By default these are free: {', '.join(FREE)}."}
