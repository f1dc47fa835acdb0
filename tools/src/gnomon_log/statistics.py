"""Reads what `PrintAllStats` writes as CSV: on each line, a name, its value, a name, and so on."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from gnomon_log.text import LogError, Source, parse_value, read_lines, warn

Statistics = dict[str, int | float]

# Every package prints more than this, and a line of prose is unlikely to.
FEWEST_PAIRS = 3
# Its names are printable ASCII without an equals sign, so any other character is damage.
NAME = re.compile(r"[A-Za-z][ -<>-~]*")
# PrintAllStats ends no line, so the first name of one call may touch the last number of another.
SEAM = re.compile(r"(?<=\d)(?=[A-Z][A-Za-z ]+,)")


def read_statistics(source: Source) -> Iterator[Statistics]:
    """One dictionary for each call. The program's other output is passed over."""
    found = False
    for number, line, is_whole in calls(source):
        for separator in ",;\t":
            cells = split(line, separator)
            if sum(is_pair(*neighbours) for neighbours in pairwise(cells)) < FEWEST_PAIRS:
                continue
            statistics, rest = leading_pairs(cells)
            if not is_whole:
                warn(source, f"line {number} has no line break, so its last value may be cut short")
            elif rest:
                raise LogError(f"{source}: line {number} has no name and number at {rest[:2]}")
            found = True
            yield statistics
            break
    if not found:
        raise LogError(f"{source}: no line is from PrintAllStats with SUN_OUTPUTFORMAT_CSV")


def calls(source: Source) -> Iterator[tuple[int, str, bool]]:
    for number, (line, is_whole) in enumerate(read_lines(source), start=1):
        *earlier, last = SEAM.split(line)
        yield from ((number, text, True) for text in earlier)
        yield number, last, is_whole


def split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_pair(name: str, value: str) -> bool:
    is_name = NAME.fullmatch(name) is not None and isinstance(parse_value(name), str)
    return is_name and not isinstance(parse_value(value), str)


def leading_pairs(cells: list[str]) -> tuple[Statistics, list[str]]:
    """The pairs with which a line starts, and the cells that are left."""
    statistics: Statistics = {}
    position = 0
    while position + 1 < len(cells) and is_pair(cells[position], cells[position + 1]):
        name, text = cells[position : position + 2]
        # No name starts with a digit, so this is the far side of a decimal comma.
        is_split = "".join(cells[position + 2 : position + 3])[:1].isdigit()
        value = parse_value(f"{text}.{cells[position + 2]}" if is_split else text)
        if isinstance(value, str):
            break
        statistics[name] = value
        position += 2 + is_split
    return statistics, cells[position:]
