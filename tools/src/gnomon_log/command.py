"""Reads a log of Gnomon or SUNDIALS, plain or gzipped. "-" is the standard input."""

import argparse
import csv
import io
import os
import sys
import time
import warnings
from collections.abc import Iterable
from itertools import chain

from gnomon_log.attempts import Attempt, read_attempts
from gnomon_log.statistics import read_statistics
from gnomon_log.summary import summarize
from gnomon_log.text import LogError, LogWarning, Progress

SECONDS_BETWEEN_REPORTS = 5.0
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def main(arguments: list[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    # A message may name components in letters that the terminal lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = 0
    with warnings.catch_warnings(record=True) as problems:
        warnings.simplefilter("always", LogWarning)
        try:
            options.run(options, progress_of(options.file))
        except BrokenPipeError:
            # The reader has seen enough. Python would flush again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (LogError, OSError) as cause:
            print(f"gnomon-log: {cause}", file=sys.stderr)
            status = 1
    for problem in problems:
        print(f"gnomon-log: warning: {problem.message}", file=sys.stderr)
    return status


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gnomon-log", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, run, purpose in [
        ("summary", print_summary, "say what the run did, and where its steps failed"),
        ("csv", print_attempts, "print one row for each step attempt"),
        ("stats", print_statistics, "print PrintAllStats' CSV as a table with a header"),
        ("plot", save_plot, "draw step size, order, stages and failures over time"),
    ]:
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.add_argument("file")
        command.set_defaults(run=run)
    plot = commands.choices["plot"]
    plot.add_argument("picture", help="a .png, .svg or .pdf file")
    plot.add_argument("--rank", type=int, help="default: the lowest")
    plot.add_argument("--log-time", action="store_true", help="put time on a logarithmic axis")
    return parser


def print_summary(options: argparse.Namespace, progress: Progress) -> None:
    print(summarize(options.file, progress=progress))


def print_attempts(options: argparse.Namespace, progress: Progress) -> None:
    attempts = read_attempts(options.file, progress=progress)
    first = next(attempts, None)
    if first is None:
        raise LogError(f"{options.file}: no step attempts; integrators log them from level 3")
    print_rows(chain([Attempt._fields, first], attempts))


def print_statistics(options: argparse.Namespace, _: Progress) -> None:
    calls = list(read_statistics(options.file))
    names = list(dict.fromkeys(chain.from_iterable(calls)))
    print_rows([names, *([call.get(name, "") for name in names] for call in calls)])


def print_rows(rows: Iterable[Iterable[object]]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(inert, row) for row in rows)
    sys.stdout.flush()


def inert(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def save_plot(options: argparse.Namespace, progress: Progress) -> None:
    # Loading matplotlib takes longer than most commands do.
    from matplotlib.backend_bases import FigureCanvasBase

    from gnomon_log.plot import draw

    # PGF needs TeX, which would take the log's text for commands.
    formats = FigureCanvasBase.get_supported_filetypes().keys() - {"pgf"}
    if os.path.splitext(options.picture)[1][1:].lower() not in formats:
        raise LogError(f"{options.picture}: name the picture .png, .svg or .pdf")
    summary = summarize(options.file, progress=progress)
    draw(summary, rank=options.rank, log_time=options.log_time).savefig(options.picture)


def progress_of(file: str) -> Progress:
    """Reports on the standard error, once the reading has taken a while."""
    size = os.path.getsize(file) if os.path.isfile(file) else 0
    due = time.monotonic() + SECONDS_BETWEEN_REPORTS

    def report(done: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + SECONDS_BETWEEN_REPORTS
            share = f" ({done / size:.0%})" if size else ""
            print(f"{done / 1e6:.0f} MB read{share}", file=sys.stderr)

    return report
