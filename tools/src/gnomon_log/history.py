"""The course of a run in a bounded number of stretches, which keep its extremes."""

from dataclasses import dataclass, field

from gnomon_log.attempts import Attempt

MOST_STRETCHES = 4096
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

    def cover(self, quantity: str, low: float, high: float) -> None:
        least, greatest = self.ranges.get(quantity, (low, high))
        self.ranges[quantity] = (min(least, low), max(greatest, high))

    def absorb(self, later: "Stretch") -> "Stretch":
        self.attempts += later.attempts
        self.failed += later.failed
        self.failures = later.failures | self.failures
        for quantity, (low, high) in later.ranges.items():
            self.cover(quantity, low, high)
        return self


@dataclass
class History:
    stretches: list[Stretch] = field(default_factory=list)
    attempts_per_stretch: int = 1

    def add(self, attempt: Attempt) -> None:
        if not self.stretches or self.stretches[-1].attempts >= self.attempts_per_stretch:
            if len(self.stretches) == MOST_STRETCHES:
                pairs = zip(self.stretches[::2], self.stretches[1::2], strict=True)
                self.stretches = [earlier.absorb(later) for earlier, later in pairs]
                self.attempts_per_stretch *= 2
            self.stretches.append(Stretch(attempt.t))
        stretch = self.stretches[-1]
        stretch.attempts += 1
        if attempt.failed:
            stretch.failed += 1
            stretch.failures.setdefault(attempt.status, (attempt.t, abs(attempt.h)))
        elif attempt.accepted:
            values = (abs(attempt.h), attempt.order, attempt.stages)
            for quantity, value in zip(QUANTITIES, values, strict=True):
                if value > 0:
                    stretch.cover(quantity, value, value)

    def range_of(self, quantity: str) -> tuple[float, float] | None:
        ranges = [each.ranges[quantity] for each in self.stretches if quantity in each.ranges]
        return (min(low for low, _ in ranges), max(high for _, high in ranges)) if ranges else None
