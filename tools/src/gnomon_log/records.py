"""Nests messages by their `begin-` and `end-` labels, rank by rank."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from gnomon_log.messages import Message, Value, read_messages
from gnomon_log.text import Progress, Source, warn

STEP = "step-attempt"
UNFINISHED = "unfinished"
# Three time scales with Krylov solves nest about 15 deep.
DEEPEST = 100


@dataclass(slots=True)
class Record:
    """What lies between `begin-<kind>` and `end-<kind>`: a step attempt, a stage, a solve."""

    kind: str
    rank: int
    line: int
    scale: int
    """How many step attempts enclose it: 0 for a slow step, 1 for a fast step within that."""
    values: dict[str, Value]
    """The pairs of its first and last lines."""
    children: list["Record"] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    """Its other messages, apart from those of its children."""
    scope: str = ""
    """The function that its first line names."""

    @property
    def status(self) -> str:
        return str(self.values.get("status", UNFINISHED))

    @property
    def failed(self) -> bool:
        return self.status.startswith("fail")

    def find(self, kind: str) -> Iterator["Record"]:
        """The records of a kind within this one. It does not look inside faster steps."""
        for child in self.children:
            if child.kind == kind:
                yield child
            if child.children and child.kind != STEP:
                yield from child.find(kind)


def read_records(
    source: Source, *, vectors: bool = False, progress: Progress | None = None
) -> Iterator[Record]:
    """The outermost records, each with all that it holds."""
    messages = read_messages(source, vectors=vectors, progress=progress)
    return (record for record, is_outermost in nest(source, messages, True) if is_outermost)


def nest(
    source: Source, messages: Iterable[Message], keep_all: bool
) -> Iterator[tuple[Record, bool]]:
    """Each record as it ends, and whether it is outermost.

    Without `keep_all` a record holds no faster steps, and only the note that bears its own kind as
    a label, so its size is bounded.
    """
    ranks: defaultdict[int, list[Record]] = defaultdict(list)
    unfinished = first_unfinished = 0

    def close(stack: list[Record], depth: int, ended: Record | None) -> list[tuple[Record, bool]]:
        nonlocal unfinished, first_unfinished
        closed = []
        while len(stack) > depth:
            record = stack.pop()
            if record is not ended and record.kind == STEP:
                unfinished, first_unfinished = unfinished + 1, first_unfinished or record.line
            if stack and (keep_all or record.kind != STEP):
                stack[-1].children.append(record)
            closed.append((record, not stack))
        return closed

    for message in messages:
        stack = ranks[message.rank]
        edge, _, kind = message.label.partition("-")
        if edge == "begin":
            if len(stack) >= DEEPEST:
                yield from close(stack, 0, None)
            elif stack and stack[-1].kind == kind:
                yield from close(stack, len(stack) - 1, None)
            scale = stack[-1].scale + (stack[-1].kind == STEP) if stack else 0
            stack.append(
                Record(kind, message.rank, message.line, scale, message.values, scope=message.scope)
            )
        elif edge == "end":
            if (depth := innermost(stack, kind)) is not None:
                stack[depth].values.update(message.values)
                yield from close(stack, depth, stack[depth])
        elif stack and (keep_all or (message.label == stack[-1].kind and not stack[-1].notes)):
            stack[-1].notes.append(message)
    for stack in ranks.values():
        yield from close(stack, 0, None)
    if unfinished:
        warn(
            source,
            f"{unfinished} step attempt(s) never end, the first from line {first_unfinished}",
        )


def innermost(stack: list[Record], kind: str) -> int | None:
    """Where the open record of a kind is. A fast step's stray line cannot end a slow stage."""
    for depth in reversed(range(len(stack))):
        if stack[depth].kind == kind:
            return depth
        if stack[depth].kind == STEP and kind not in ("fast-steps", "partition", "recompute"):
            break
    return None
