"""The `epimodel` command."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence

import pandas as pd

from . import __version__, claims, data, load, save, scenario, scenarios, simulate
from .estimation.fitting import FREE
from .estimation.many import quiet_fit
from .inputs.quantities import ParameterError
from .reader.downloads import SOURCES
from .solvers.single import SolverError


def _list(args: argparse.Namespace) -> int:
    for name, text in scenarios().items():
        print(f"{name:<29} {text}")
    return 0


def _verify(args: argparse.Namespace) -> int:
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


def _run(args: argparse.Namespace) -> int:
    changes = {}
    for setting in args.set:
        key, equals, value = setting.partition("=")
        if not equals:
            raise ParameterError(f"--set {setting!r} has no value: write it like --set r0=2.5.")
        changes[key.strip()] = value.strip()
    is_file = args.name not in scenarios() and (
        args.name.endswith(".toml") or os.path.isfile(args.name)
    )
    run = simulate(load(args.name) if is_file else scenario(args.name), **changes)
    if args.save:
        save(run.parameters, args.save)
    if args.csv:
        _print_csv(run.frame)
    else:
        print(run)
    return 0


READER_OPTIONS = {
    "column": ("NAME", "the column of deaths"),
    "kind": ("daily|cumulative", "whether each row is new deaths or a running total"),
    "date_order": ("dmy|mdy|ymd", "the order of day, month and year"),
    "decimal": (".|,", "the decimal mark"),
    "date_column": ("NAME", "the column of dates"),
    "region_column": ("NAME", "the column of regions"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "the text's encoding, such as cp1250"),
}


def _add_reader_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--region", metavar="NAME", help="a country, state or province")
    group = parser.add_argument_group("for a file that can be read in two ways")
    for name, (values, text) in READER_OPTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=values, help=text)
    parser.add_argument(
        "--spread-backlogs", action="store_true", help="move each backlog to the days before it"
    )


def _series(args: argparse.Namespace) -> data.DeathSeries:
    options = {name: getattr(args, name) for name in [*READER_OPTIONS, "spread_backlogs"]}
    series = data.read(args.file, args.region, **options)
    for note in series.notes:
        print(f"note: {note}", file=sys.stderr)
    return series


def _print_csv(frame: pd.DataFrame) -> None:
    frame.to_csv(sys.stdout, float_format="%.10g", lineterminator="\n")


def _read(args: argparse.Namespace) -> int:
    _print_csv(_series(args).frame[["daily_deaths", "cumulative_deaths"]])
    return 0


def _fit(args: argparse.Namespace) -> int:
    if args.file is None and args.region is None:
        raise ParameterError("Nothing to fit: give a FILE, or a bundled region as in --region US.")
    if args.file is None:
        for name in [*READER_OPTIONS, "spread_backlogs"]:
            if getattr(args, name):
                raise ParameterError(f"--{name.replace('_', '-')} applies only to a FILE.")
    series = args.region if args.file is None else _series(args)
    names = ("scenario", "population", "start", "end", "starts", "seed")
    options = {name: getattr(args, name) for name in names}
    result = quiet_fit(series, options | {"free": [key.strip() for key in args.free.split(",")]})
    if args.json:
        report = {
            "rmse": result.rmse,
            "mae": result.mae,
            "start": result.observed.index[0].date(),
            "end": result.observed.index[-1].date(),
            "parameters": result.parameters.values(),
            "intervals": {key: [low, high] for key, _, low, high in result.estimates.itertuples()},
            "converged": result.converged,
            "warnings": result.warnings,
        }
        print(json.dumps(report, indent=2, default=str))
        for warning in result.warnings:
            print(f"warning: {warning}", file=sys.stderr)
    else:
        print(result)
    if args.save:
        save(result.parameters, args.save)
    return 0


def _download(args: argparse.Namespace) -> int:
    options = {name: getattr(args, name) for name in ("cache", "refresh", "timeout", "url")}
    print(data.download(args.source, **options))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="epimodel", description="Behavioral epidemic models.")
    parser.add_argument("--version", action="version", version=f"epimodel {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("list", help="list the scenarios").set_defaults(action=_list)
    commands.add_parser("verify", help="check the published numbers").set_defaults(action=_verify)

    run = commands.add_parser(
        "run",
        help="solve a scenario",
        epilog=f"Keys: {', '.join(scenario('nber/us').values())}, response, model.",
    )
    run.add_argument("name", metavar="NAME", help="a scenario, or a saved parameter file")
    run.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a parameter"
    )
    run.add_argument("--csv", action="store_true", help="print one row a day")
    run.add_argument("--save", metavar="FILE", help="also write the parameters to a TOML file")
    run.set_defaults(action=_run)

    read = commands.add_parser("read", help="print a file of deaths as a clean CSV")
    read.add_argument("file", metavar="FILE", help="a CSV or xlsx file")
    _add_reader_options(read)
    read.set_defaults(action=_read)

    fit = commands.add_parser("fit", help="fit the model to a file or a bundled region")
    fit.add_argument("file", nargs="?", metavar="FILE", help="a CSV or xlsx file")
    _add_reader_options(fit)
    fit.add_argument("--population", metavar="N", help="people in the region")
    fit.add_argument("--start", metavar="DATE", help="the first day to fit (default 2020-02-15)")
    fit.add_argument("--end", metavar="DATE", help="the last day to fit (default 2021-02-14)")
    fit.add_argument("--scenario", metavar="NAME", help="the source of the fixed parameters")
    fit.add_argument(
        "--free", default=",".join(FREE), metavar="KEY,...", help="default %(default)s"
    )
    fit.add_argument("--starts", type=int, default=4, metavar="N", help="default 4")
    fit.add_argument("--seed", type=int, default=0, metavar="N", help="default 0")
    fit.add_argument("--json", action="store_true", help="print the result as JSON")
    fit.add_argument("--save", metavar="FILE", help="also write the parameters to a TOML file")
    fit.set_defaults(action=_fit)

    download = commands.add_parser("download", help="fetch a full series and print its path")
    download.add_argument("source", metavar="|".join(SOURCES), help="the publisher")
    download.add_argument("--cache", metavar="FOLDER", help="where to keep it")
    download.add_argument("--refresh", action="store_true", help="fetch it even if it is there")
    download.add_argument("--timeout", type=float, default=30, metavar="SECONDS", help="default 30")
    download.add_argument("--url", help="its new address, if it has moved")
    download.set_defaults(action=_download)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every console can print κ
    args = _parser().parse_args(argv)
    try:
        status = int(args.action(args))
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, SolverError, OSError) as error:
        print(f"epimodel: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return status
