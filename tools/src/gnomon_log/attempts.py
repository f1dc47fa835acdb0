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
    """Those of staggered sensitivities too."""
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
        stages=sum(not is_starting_value(stage) for stage in record.find("stage")),
        nonlinear_iterations=nonlinear_iterations(record),
        linear_iterations=sum(count(solve, "iters") for solve in record.find("linear-solve")),
        error=real(record, "dsm"),
        status=record.status,
        cause=cause_of(record) if record.failed else "",
    )


def is_starting_value(stage: Record) -> bool:
    """LSRKStep logs a method of s stages as stages 0 to s."""
    return stage.scope.startswith("lsrkStep") and stage.values.get("stage") == 0


def nonlinear_iterations(step: Record) -> int:
    in_solves = sum(count(solve, "iters") for solve in step.find("nonlinear-solve"))
    # No solve encloses the iterates of staggered sensitivities. One that holds neither a linear
    # solve nor an update broke off before the solver counted it.
    staggered = (part for part in step.children if part.kind == "nonlinear-iterate")
    return in_solves + sum(bool(iterate.children or iterate.notes) for iterate in staggered)


def violates_constraints(step: Record) -> bool:
    """In CVODE and IDA, nothing else makes a "failed solve" of a solve that succeeded."""
    if step.scope not in ("cvStep", "IDAStep") or step.status != "failed solve":
        return False
    return [solve.status for solve in step.find("nonlinear-solve")] == ["success"]


def cause_of(record: Record) -> str:
    """Follows the last part of each failed part, for as long as that failed too."""
    if violates_constraints(record):
        return "constraints violated"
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
