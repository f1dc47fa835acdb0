"""Tells a statistic's number from the output that may follow it without a break."""

import re
from typing import NamedTuple

from gnomon_log.text import parse_value

COUNT_WORD = re.compile(
    r"\b(Num|Number|Steps|attempts|evals|evolves|fails|failures|iterations|iters|operations|ops"
    r"|order|setups|solves|stages|steps)\b"
)
# No count has a leading zero, so a 0 is all of it.
COUNT = re.compile(r"0|[1-9]\d*")
# An exponent has two digits, or three from 100 to 324.
REAL = re.compile(r"[-+]?\d+[.,]\d+e[-+](?P<exponent>[1-3]\d\d|\d\d)")
FRACTION = re.compile(r"[.,]\d")


class Figure(NamedTuple):
    value: int | float
    is_touched: bool
    """Whether other text follows it in its cell."""
    is_delimited: bool
    """Whether its form shows that none of its digits are from other output."""


def is_count(name: str) -> bool:
    return COUNT_WORD.search(name) is not None and " per " not in name


def read_figure(name: str, cell: str, is_followed_by_pair: bool) -> Figure | None:
    """The number with which a cell starts, unless there is no telling where it ends."""
    if is_count(name):
        count = COUNT.match(cell)
        if not count:
            return None
        text, is_delimited = count[0], len(count[0]) == 1
        if not is_delimited and FRACTION.match(cell, count.end()):
            return None
    elif real := REAL.match(cell):
        text, is_delimited = real[0], len(real["exponent"]) == 2
        if not is_delimited and not (text == cell and is_followed_by_pair):
            return None
    else:
        text, is_delimited = cell, False
    value = parse_value(text)
    return None if isinstance(value, str) else Figure(value, text != cell, is_delimited)
