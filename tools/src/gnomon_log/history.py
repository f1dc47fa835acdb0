"""The course of a run in a bounded number of stretches, which keep its extremes."""

import math
from dataclasses import dataclass, field

from gnomon_log.attempts import Attempt

MOST_STRETCHES = 4096
# Later jumps share a stretch with their neighbours, which keeps the number of stretches bounded.
MOST_JUMPS_KEPT_APART = 1024
QUANTITIES = ("step size", "order", "stages")


@dataclass(slots=True)
class Stretch:
    """Consecutive attempts."""

    t: float
    attempts: int = 0
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The least and greatest of each quantity, over the accepted steps."""
    failures: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The time and size of one failed attempt for each status."""
    failed: int = 0
    end: float = math.nan
    """How far its accepted steps lead from `t` without a jump."""
    is_cut: bool = False
    """Whether time jumps within it or right after it."""
    stays_apart: bool = False
    """Whether it starts with a jump, and must not join the stretch before."""

    def cover(self, quantity: str, low: float, high: float) -> None:
        least, greatest = self.ranges.get(quantity, (low, high))
        self.ranges[quantity] = (min(least, low), max(greatest, high))

    def absorb(self, later: "Stretch") -> "Stretch":
        self.attempts += later.attempts
        self.failed += later.failed
        if not self.is_cut:
            self.end, self.is_cut = later.end, later.is_cut
        self.failures = later.failures | self.failures
        for quantity, (low, high) in later.ranges.items():
            self.cover(quantity, low, high)
        return self


@dataclass
class History:
    stretches: list[Stretch] = field(default_factory=list)
    attempts_per_stretch: int = 1
    previous: Attempt | None = None
    jumps: int = 0

    def add(self, attempt: Attempt) -> None:
        stays_apart = False
        if self.previous and not follows_on(self.previous, attempt):
            self.stretches[-1].is_cut = True
            self.jumps += 1
            stays_apart = self.jumps <= MOST_JUMPS_KEPT_APART
        self.previous = attempt
        is_full = not self.stretches or self.stretches[-1].attempts >= self.attempts_per_stretch
        if is_full or stays_apart:
            if len(self.stretches) >= MOST_STRETCHES:
                self.coarsen()
            self.stretches.append(Stretch(attempt.t, stays_apart=stays_apart))
        stretch = self.stretches[-1]
        stretch.attempts += 1
        if not stretch.is_cut:
            stretch.end = time_after(attempt)
        if attempt.failed:
            stretch.failed += 1
            stretch.failures.setdefault(attempt.status, (attempt.t, abs(attempt.h)))
        elif attempt.accepted:
            values = (abs(attempt.h), attempt.order, attempt.stages)
            for quantity, value in zip(QUANTITIES, values, strict=True):
                if value > 0:
                    stretch.cover(quantity, value, value)

    def coarsen(self) -> None:
        self.attempts_per_stretch *= 2
        joined = self.stretches[:1]
        for later in self.stretches[1:]:
            fits = joined[-1].attempts + later.attempts <= self.attempts_per_stretch
            if fits and not later.stays_apart:
                joined[-1].absorb(later)
            else:
                joined.append(later)
        self.stretches = joined

    def range_of(self, quantity: str) -> tuple[float, float] | None:
        ranges = [each.ranges[quantity] for each in self.stretches if quantity in each.ranges]
        return (min(low for low, _ in ranges), max(high for _, high in ranges)) if ranges else None


def time_after(attempt: Attempt) -> float:
    return attempt.t + attempt.h if attempt.accepted else attempt.t


def follows_on(earlier: Attempt, later: Attempt) -> bool:
    # The log rounds its times, and a small part of a step is no gap to the eye.
    return math.isclose(time_after(earlier), later.t, rel_tol=1e-12, abs_tol=1e-3 * abs(earlier.h))
