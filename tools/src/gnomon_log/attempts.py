"""One flat row for each step attempt, on every time scale."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gnomon_log.messages import Message, read_messages
from gnomon_log.records import STEP, Record, nest
from gnomon_log.text import Progress, Source


class Attempt(NamedTuple):
    """A number that the log does not give is NaN; a count that it does not give is 0."""

    rank: int
    scale: int
    step: int
    t: float
    h: float
    order: int
    stages: int
    nonlinear_iterations: int
    linear_iterations: int
    error: float
    """The estimated error over the tolerance; the test passes up to 1."""
    status: str
    cause: str
    """The innermost part that failed, and how."""

    @property
    def failed(self) -> bool:
        return self.status.startswith("fail")

    @property
    def accepted(self) -> bool:
        return self.status.startswith("success")


def read_attempts(source: Source, *, progress: Progress | None = None) -> Iterator[Attempt]:
    """Every attempt as it ends, in bounded memory."""
    return attempts_in(source, read_messages(source, progress=progress))


def attempts_in(source: Source, messages: Iterable[Message]) -> Iterator[Attempt]:
    return (flatten(record) for record, _ in nest(source, messages, False) if record.kind == STEP)


def flatten(record: Record) -> Attempt:
    return Attempt(
        rank=record.rank,
        scale=record.scale,
        step=count(record, "step"),
        t=real(record, "tn"),
        h=real(record, "h"),
        order=count(record, "q"),
        stages=sum(1 for _ in record.find("stage")),
        nonlinear_iterations=sum(count(solve, "iters") for solve in record.find("nonlinear-solve")),
        linear_iterations=sum(count(solve, "iters") for solve in record.find("linear-solve")),
        error=real(record, "dsm"),
        status=record.status,
        cause=cause_of(record) if record.failed else "",
    )


def cause_of(record: Record) -> str:
    """Follows the last part of each failed part, for as long as that failed too."""
    cause = ""
    while record.children and record.children[-1].failed:
        record = record.children[-1]
        if not cause or record.status != "failed":
            cause = f"{record.kind} {record.status}"
    return cause


def count(record: Record, key: str) -> int:
    value = record.values.get(key)
    return value if isinstance(value, int) else 0


def real(record: Record, key: str) -> float:
    value = record.values.get(key)
    return float(value) if isinstance(value, int | float) else math.nan
