"""The `epimodel` command. The library loads only after the arguments are read, so help is quick."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence

from .. import __version__

READER_OPTIONS = {
    "column": ("NAME", "the column of deaths"),
    "kind": ("daily|cumulative", "whether each row is new deaths or a running total"),
    "date_order": ("dmy|mdy|ymd|ym|yw|mmwr", "the order of a date, or months, or kind of week"),
    "decimal": (".|,", "the decimal mark"),
    "date_column": ("NAME", "the column of dates"),
    "first_day": ("DATE", "when the earliest of some numbered days, weeks or months begins"),
    "region_column": ("NAME", "the column of regions"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "the text's encoding, such as cp1250"),
}


def _add_reader_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--region", metavar="NAME", help='a country, a state, or "Cook, Illinois"')
    group = parser.add_argument_group("for a file that can be read in two ways")
    for name, (values, text) in READER_OPTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=values, help=text)
    group.add_argument(
        "--where", action="append", metavar="COLUMN=VALUE", help="the rows of one group; may repeat"
    )
    group.add_argument("--count-rows", action="store_true", help="each row is one death")
    parser.add_argument(
        "--spread-backlogs", action="store_true", help="move each backlog to the days before it"
    )
    parser.set_defaults(reader_options=[*READER_OPTIONS, "where", "count_rows", "spread_backlogs"])


def _add_file_or_region(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a CSV or xlsx file")
    _add_reader_options(parser)
    parser.add_argument("--population", metavar="N", help="people in the region")


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        if (command := self.get_default("command")) in ("run", "fit"):
            from .commands import hints

            self.epilog = hints()[command]
        return super().format_help()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="epimodel", description="Behavioral epidemic models.")
    parser.add_argument("--version", action="version", version=f"epimodel {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("list", help="list the scenarios").set_defaults(command="list")
    commands.add_parser("verify", help="check the published numbers").set_defaults(command="verify")

    run = commands.add_parser("run", help="solve a scenario")
    run.add_argument("name", metavar="NAME", help="a scenario, or a saved parameter file")
    run.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a parameter"
    )
    run.add_argument("--csv", action="store_true", help="print one row a day")
    run.add_argument("--save", metavar="FILE", help="also write the parameters to a TOML file")
    run.set_defaults(command="run")

    read = commands.add_parser("read", help="print a file of deaths as a clean CSV")
    read.add_argument("file", metavar="FILE", help="a CSV or xlsx file")
    _add_reader_options(read)
    read.add_argument(
        "--what", default="deaths", metavar="NAME", help="other counts, such as cases"
    )
    read.set_defaults(command="read")

    fit = commands.add_parser("fit", help="fit the model to a file or a bundled region")
    _add_file_or_region(fit)
    fit.add_argument("--start", metavar="DATE", help="the first day to fit (default 2020-02-15)")
    fit.add_argument("--end", metavar="DATE", help="the last day to fit (default 2021-02-14)")
    fit.add_argument("--scenario", metavar="NAME", help="the source of the fixed parameters")
    fit.add_argument("--free", metavar="KEY,...", help="the parameters to fit")
    fit.add_argument("--starts", type=int, default=4, metavar="N", help="default 4")
    fit.add_argument("--seed", type=int, default=0, metavar="N", help="default 0")
    fit.add_argument("--json", action="store_true", help="print the result as JSON")
    fit.add_argument("--save", metavar="FILE", help="also write the parameters to a TOML file")
    fit.set_defaults(command="fit")

    ahead = commands.add_parser("forecast", help="forecast four weeks of deaths")
    _add_file_or_region(ahead)
    ahead.add_argument("--end", metavar="DATE", help="the last day to see (default: the last)")
    ahead.add_argument("--hemisphere", metavar="north|south|tropics", help="default north")
    ahead.add_argument(
        "--cases", nargs="?", const="", metavar="FILE", help="use cases too, by default from FILE"
    )
    ahead.add_argument("--cases-column", metavar="NAME", help="their column, if it is not plain")
    ahead.add_argument("--cases-kind", metavar="daily|cumulative", help="the same, for their kind")
    ahead.add_argument("--csv", action="store_true", help="print the Forecast Hub's format")
    ahead.add_argument("--location", metavar="CODE", help="for that format's location column")
    ahead.set_defaults(command="forecast")

    download = commands.add_parser("download", help="fetch a full series and print its path")
    download.add_argument("source", metavar="jhu|owid|who", help="the publisher")
    download.add_argument("--cache", metavar="FOLDER", help="where to keep it")
    download.add_argument("--refresh", action="store_true", help="fetch it even if it is there")
    download.add_argument("--timeout", type=float, default=30, metavar="SECONDS", help="default 30")
    download.add_argument("--url", help="its new address, if it has moved")
    download.set_defaults(command="download")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every console can print κ
    args = _parser().parse_args(argv)
    from ..solvers.failures import SolverError
    from . import commands

    try:
        status = int(getattr(commands, f"{args.command}_command")(args))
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
