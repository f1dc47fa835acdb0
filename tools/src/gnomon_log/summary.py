"""What a run did, and where its steps failed."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from gnomon_log.attempts import Attempt, attempts_in
from gnomon_log.history import QUANTITIES, History
from gnomon_log.messages import Message, read_messages
from gnomon_log.text import Progress, Source

WINDOW = 20
COMPLAINTS_KEPT = 10


@dataclass
class Extent:
    """The least and greatest of some times. A run may turn back, so any of them can be either."""

    least: float = math.nan
    greatest: float = math.nan

    def cover(self, t: float) -> None:
        if t < self.least or math.isnan(self.least):
            self.least = t
        if t > self.greatest or math.isnan(self.greatest):
            self.greatest = t


@dataclass
class Failures:
    """Those with one status and cause."""

    first: Attempt
    last: Attempt
    count: int = 0
    times: Extent = field(default_factory=Extent)


@dataclass
class Track:
    """The attempts of one rank on one time scale."""

    start: float
    end: float
    attempts: int = 0
    accepted: int = 0
    nonlinear_iterations: int = 0
    linear_iterations: int = 0
    failures: dict[tuple[str, str], Failures] = field(default_factory=dict)
    history: History = field(default_factory=History)
    recent: deque[tuple[int, float]] = field(default_factory=deque)
    """The number and time of each failure among the last `WINDOW` attempts."""
    densest: list[float] = field(default_factory=list)
    """The times of the failures in the worst such window."""
    times: Extent = field(default_factory=Extent)
    starts_backward: bool = False

    def add(self, attempt: Attempt) -> None:
        self.attempts += 1
        self.nonlinear_iterations += attempt.nonlinear_iterations
        self.linear_iterations += attempt.linear_iterations
        self.history.add(attempt)
        self.times.cover(attempt.t)
        if attempt.accepted:
            self.accepted += 1
            self.end = attempt.t + attempt.h
            self.times.cover(self.end)
        elif attempt.failed:
            self.add_failure(attempt)

    def add_failure(self, attempt: Attempt) -> None:
        alike = self.failures.setdefault(
            (attempt.status, attempt.cause), Failures(attempt, attempt)
        )
        alike.count += 1
        alike.last = attempt
        alike.times.cover(attempt.t)
        self.recent.append((self.attempts, attempt.t))
        while self.recent[0][0] <= self.attempts - WINDOW:
            self.recent.popleft()
        if len(self.recent) > len(self.densest):
            self.densest = [t for _, t in self.recent]

    def directed(self, times: Extent) -> list[float]:
        return sorted([times.least, times.greatest], reverse=self.starts_backward)

    def describe(self) -> Iterator[str]:
        near, far = self.directed(self.times)
        yield f"t from {near:.6g} to {far:.6g}"
        failed = sum(alike.count for alike in self.failures.values())
        yield f"{self.attempts} attempts: {self.accepted} accepted, {failed} failed"
        for quantity in QUANTITIES:
            if extremes := self.history.range_of(quantity):
                yield f"{quantity} {span(*extremes)}"
        if self.nonlinear_iterations or self.linear_iterations:
            yield f"{self.nonlinear_iterations} nonlinear iterations"
            yield f"{self.linear_iterations} linear iterations"
        for (status, cause), alike in sorted(self.failures.items(), key=lambda f: -f[1].count):
            why = f"{status} ({cause})" if cause else status
            yield f"{alike.count} {why} at t = {span(*self.directed(alike.times))}"
        if len(self.densest) > 1:
            where = span(*self.directed(Extent(min(self.densest), max(self.densest))))
            yield f"worst: {len(self.densest)} failures within {WINDOW} attempts, at t = {where}"


@dataclass
class Summary:
    tracks: dict[tuple[int, int], Track] = field(default_factory=dict)
    """By rank and time scale."""
    complaints: deque[Message] = field(default_factory=lambda: deque(maxlen=COMPLAINTS_KEPT))
    """The last errors and warnings."""
    complaint_count: int = 0

    def watch(self, messages: Iterable[Message]) -> Iterator[Message]:
        for message in messages:
            if message.is_complaint:
                self.complaints.append(message)
                self.complaint_count += 1
            yield message

    def __str__(self) -> str:
        lines = [] if self.tracks else ["No step attempts; integrators log them from level 3."]
        for key, track in sorted(self.tracks.items()):
            lines += [track_name(*key), *(f"  {line}" for line in track.describe())]
        if self.complaints:
            lines.append(f"The last {len(self.complaints)} of {self.complaint_count} complaints")
            lines += [f"  {each.level} in {each.label}: {each.text}" for each in self.complaints]
        return "\n".join(lines)


def summarize(source: Source, *, progress: Progress | None = None) -> Summary:
    summary = Summary()
    for attempt in attempts_in(source, summary.watch(read_messages(source, progress=progress))):
        key = (attempt.rank, attempt.scale)
        if key not in summary.tracks:
            summary.tracks[key] = Track(attempt.t, attempt.t, starts_backward=attempt.h < 0)
        summary.tracks[key].add(attempt)
    return summary


def track_name(rank: int, scale: int) -> str:
    return f"Rank {rank}" + (f", inner scale {scale}" if scale else "")


def span(first: float, last: float) -> str:
    return " to ".join(dict.fromkeys([f"{first:.6g}", f"{last:.6g}"]))
