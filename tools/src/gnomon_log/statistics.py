"""Reads what `PrintAllStats` writes as CSV: on each line, a name, its value, a name, and so on.

It ends no line, so the program's own output, or the next call's, may touch it on either side.
"""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from gnomon_log.figures import is_count, read_figure
from gnomon_log.text import LogError, Source, parse_value, read_lines, warn

Statistics = dict[str, int | float]

# The names are printable ASCII without an equals sign, so any other character is damage.
NAME = re.compile(r"[A-Za-z][ -<>-~]*")
# A call is told from other output by its first two names.
FIRST_NAME = r'"?(?:Current time|Time|Nonlinear iter(?:ation)?s|Num backwards steps)"? *'
SECOND_NAME = r' *"?(?:Steps|Nonlinear fn evals|Num recompute steps)"? *'
OPENING = re.compile(rf'{FIRST_NAME}([,;\t])(?:[-+\d .,"eE]|nan|inf){{1,50}}\1{SECOND_NAME}\1')
DAMAGED_OPENING = re.compile(rf'[,;\t]{SECOND_NAME}[,;\t][ "]*\d')
# SUNDIALS' MRIStep leaves out the comma before this name.
MISSING_COMMA = re.compile(r"(?<=\d)(?=Explicit slow RHS fn evals,)")


def read_statistics(source: Source) -> Iterator[Statistics]:
    """One dictionary for each call. The program's other output is passed over."""
    found, damage = False, ""
    for number, (line, is_whole) in enumerate(read_lines(source), start=1):
        calls = list(calls_in(MISSING_COMMA.sub(",", line)))
        if not calls and DAMAGED_OPENING.search(line):
            damage = f"line {number} does not start as PrintAllStats does"
            warn(source, f"{damage}, so it is left out")
        for cells in calls:
            statistics, doubt = leading_pairs(cells)
            if doubt:
                warn(source, f"line {number}: {doubt}")
            elif not is_whole and cells is calls[-1]:
                warn(source, f"line {number} has no line break, so its last value may be cut short")
            if statistics:
                found = True
                yield statistics
    if not found:
        problem = "no line is from PrintAllStats with SUN_OUTPUTFORMAT_CSV"
        raise LogError(f"{source}: {damage or problem}")


def calls_in(line: str) -> Iterator[list[str]]:
    """The cells of each call, up to the next call or the end of the line."""
    openings = list(OPENING.finditer(line))
    bounds = pairwise([*(opening.start() for opening in openings), len(line)])
    for opening, (start, end) in zip(openings, bounds, strict=True):
        separator = opening[1]
        tags = tags_in(line[:start], separator) if opening is openings[0] else []
        yield tags + split(line[start:end], separator)


def tags_in(prefix: str, separator: str) -> list[str]:
    """The program's own pairs before a call, such as `run,3,`. Any other prefix has none."""
    cells = split(prefix, separator)
    is_paired = len(cells) % 2 == 0 and all(map(is_pair, cells[::2], cells[1::2]))
    return cells if is_paired and prefix.rstrip(" ").endswith(separator) else []


def split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_name(cell: str) -> bool:
    return NAME.fullmatch(cell) is not None and isinstance(parse_value(cell), str)


def is_pair(name: str, value: str) -> bool:
    return is_name(name) and not isinstance(parse_value(value), str)


def leading_pairs(cells: list[str]) -> tuple[Statistics, str]:
    """The pairs with which the cells start, and what is in doubt about their end."""
    statistics: Statistics = {}
    if not cells:
        return statistics, "its cells cannot be told apart"
    while len(cells) > 1 and is_name(cells[0]):
        name, text, *cells = cells
        # No name starts with a digit, so this is the far side of a decimal comma.
        if cells and cells[0][:1].isdigit() and not is_count(name) and "e" not in text.lower():
            text += "." + cells.pop(0)
        goes_on = len(cells) > 1 and is_name(cells[0])
        figure = read_figure(name, text, goes_on)
        if figure is None:
            return statistics, f"{name} is left out, as its number cannot be told from {text!r}"
        statistics[name] = figure.value
        if figure.is_touched or (cells and not goes_on):
            if not figure.is_delimited:
                return statistics, f"other output touches {name}, so {figure.value} may be wrong"
            break
    is_more = any(is_pair(*neighbours) for neighbours in pairwise(cells))
    return statistics, f"nothing is read from {cells[0]!r} on" if is_more else ""
