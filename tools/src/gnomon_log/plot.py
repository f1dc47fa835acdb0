"""Step size, order, stages and failures over time."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gnomon_log.history import QUANTITIES, Stretch
from gnomon_log.summary import Summary, track_name
from gnomon_log.text import LogError

MARKERS = "x+1234"


def draw(summary: Summary, *, rank: int | None = None, log_time: bool = False) -> Figure:
    """One rank's run, by default the lowest's. A quantity that the log lacks gets no panel."""
    ranks = sorted({each for each, _ in summary.tracks})
    if not ranks:
        raise LogError("the log has no step attempts; integrators log them from level 3")
    rank = ranks[0] if rank is None else rank
    if rank not in ranks:
        raise LogError(f"the log has no steps of rank {rank}, only of {ranks}")
    histories = {key: track.history for key, track in summary.tracks.items() if key[0] == rank}
    shown = [q for q in QUANTITIES[1:] if any(each.range_of(q) for each in histories.values())]
    names = ["step size", *shown, "failures so far"]

    figure = Figure(figsize=(8, 2 + 1.4 * len(names)), layout="constrained")
    heights = [2.5] + [1] * (len(names) - 1)
    grid = figure.subplots(len(names), sharex=True, height_ratios=heights, squeeze=False)
    panels: dict[str, Axes] = dict(zip(names, grid[:, 0], strict=True))
    for (_, scale), history in sorted(histories.items()):
        stretches, colour = history.stretches, f"C{scale}"
        for quantity in names[:-1]:
            trace(panels[quantity], stretches, quantity, colour, track_name(rank, scale))
        failed = ([total] for total in accumulate(each.failed for each in stretches))
        panels[names[-1]].step(*broken_line(stretches, failed), where="post", color=colour)
    mark_failures(panels["step size"], [s for each in histories.values() for s in each.stretches])

    for name, panel in panels.items():
        panel.set_ylabel(name)
        panel.grid(alpha=0.3)
        panel.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    panels["step size"].set_yscale("log")
    for label in panels["step size"].legend(fontsize="small").get_texts():
        # A status is the log's text, in which a dollar sign opens no formula.
        label.set(parse_math=False, usetex=False)
    panels[names[-1]].set_xlabel("t")
    if log_time:
        panels[names[-1]].set_xscale("log", nonpositive="mask")
    return figure


def trace(panel: Axes, stretches: list[Stretch], quantity: str, colour: str, name: str) -> None:
    times, values = broken_line(stretches, (each.ranges.get(quantity, ()) for each in stretches))
    panel.step(times, values, where="post", color=colour, linewidth=1, label=name)


def broken_line(
    stretches: list[Stretch], levels: Iterable[Sequence[float]]
) -> tuple[list[float], list[float]]:
    """The times and values of a line through each stretch's levels, with NaN where time jumps."""
    times: list[float] = []
    values: list[float] = []
    for stretch, own in zip(stretches, levels, strict=True):
        times += [stretch.t] * len(own)
        values += own
        if values and (stretch.is_cut or stretch is stretches[-1]):
            times += [stretch.end, math.nan]
            values += [values[-1], math.nan]
    return times[:-1], values[:-1]


def mark_failures(panel: Axes, stretches: list[Stretch]) -> None:
    statuses = sorted({status for each in stretches for status in each.failures})
    for index, status in enumerate(statuses):
        times, sizes = zip(
            *(s.failures[status] for s in stretches if status in s.failures), strict=True
        )
        panel.plot(times, sizes, MARKERS[index % len(MARKERS)], color=f"C{3 + index}", label=status)
