"""Picks the lines `[LEVEL][rank N][scope][label] text` out of whatever else a file holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from gnomon_log.text import LogError, Progress, Source, parse_value, read_lines, warn

Value = int | float | str | list[float]

# Not anchored: a launcher's tag or the program's unfinished line may come first.
HEAD = re.compile(r"\[(ERROR|WARNING|INFO|DEBUG)\]\[rank (-?\d{1,9})\]\[([^]]*)\]\[([^]]*)\]")
PAIR_BREAK = re.compile(r",\s*(?=[A-Za-z][^,=]*=)")
VECTOR_MARK = "(:) ="


@dataclass(slots=True)
class Message:
    line: int
    level: str
    rank: int
    scope: str
    label: str
    text: str
    vector: list[float] | None = None

    @property
    def is_complaint(self) -> bool:
        return self.level in ("ERROR", "WARNING")

    @property
    def values(self) -> dict[str, Value]:
        """The `key = value` pairs of the text. A vector is there only if it was asked for."""
        if self.vector is not None:
            return {self.text.removesuffix(VECTOR_MARK).strip(): self.vector}
        return dict(parse_pairs(self.text))


@lru_cache(maxsize=256)
def parse_pairs(text: str) -> dict[str, Value]:
    pairs = (pair.partition("=") for pair in PAIR_BREAK.split(text))
    return {key.strip(): parse_value(value.strip()) for key, _, value in pairs if value}


def read_messages(
    source: Source, *, vectors: bool = False, progress: Progress | None = None
) -> Iterator[Message]:
    """Every message in order. `vectors` keeps the entries that level 5 lists under a message."""
    latest = None
    for number, (line, is_whole) in enumerate(read_lines(source, progress), start=1):
        head = HEAD.search(line)
        if not is_whole and (head or line.startswith("[")):
            warn(source, f"line {number} has no line break, so its end may be lost")
            line = without_last_value(line)
        if head:
            if latest:
                yield latest
            level, rank, scope, label = head.groups()
            latest = Message(number, level, int(rank), scope, label, line[head.end() :].strip())
            if vectors and latest.text.endswith(VECTOR_MARK):
                latest.vector = []
        elif latest and latest.vector is not None and is_whole:
            follows_on = number == latest.line + len(latest.vector) + 1
            if follows_on and not isinstance(entry := parse_value(line.strip()), str):
                latest.vector.append(float(entry))
    if not latest:
        raise LogError(
            f"{source}: no line has the form [LEVEL][rank N][scope][label]. Run the program with"
            " SUNLOGGER_LEVEL=3 and SUNLOGGER_INFO_FILENAME set to a file."
        )
    yield latest


def without_last_value(line: str) -> str:
    """`2.5e-09` cut short is still a number, but a wrong one."""
    return line if line.rstrip().endswith("= success") else re.sub(r"=[^=]*$", "=", line)
