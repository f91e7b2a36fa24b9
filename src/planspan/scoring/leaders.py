"""Which of several plans is best at which deadlines, as far as their bands tell."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planspan.core.bands import TIME_TOLERANCE, Band, Floats

_MOST_TIMES = 20_000
# Twice the round-off that a bound may carry.
LEAD = 2e-12
# Neighbouring stretches below this share of the range are joined, so that few are left to read.
_SLIVER = 0.02


class Stretch(NamedTuple):
    """For every deadline in `[start, stop)`, each plan outside `contenders` is beaten."""

    start: float
    stop: float
    contenders: tuple[int, ...]

    @property
    def leader(self) -> int | None:
        """The plan that beats all the others, or `None` when that is undecided."""
        return self.contenders[0] if len(self.contenders) == 1 else None


def stretches(bands: Sequence[Band], start: float, stop: float) -> list[Stretch]:
    """Stretches that cover the deadlines from `start` to `stop`.

    The range is cut into cells. A plan is beaten in a cell only when its upper bound at the end
    of the cell is below another's lower bound at the beginning. CDFs rise, so it is then beaten
    at every deadline in the cell. Joining cells only adds contenders, which claims less.
    """
    edges = _cell_edges(bands, start, stop)
    highest = np.zeros(len(edges) - 1)
    for band in bands:
        passed = band.time.searchsorted(edges[:-1] * (1 + TIME_TOLERANCE), side="right")
        np.maximum(highest, np.append(0.0, band.lower)[passed], out=highest)
    contends = np.array(
        [np.append(0.0, b.upper)[b.time.searchsorted(edges[1:])] >= highest - LEAD for b in bands]
    )
    changes = np.flatnonzero((contends[:, 1:] != contends[:, :-1]).any(axis=0)) + 1
    found = [
        Stretch(float(edges[a]), float(edges[b]), tuple(np.flatnonzero(contends[:, a]).tolist()))
        for a, b in itertools.pairwise([0, *changes, len(highest)])
    ]
    return _without_slivers(found, _SLIVER * (stop - start))


def _cell_edges(bands: Sequence[Band], start: float, stop: float) -> Floats:
    def at_most(times: Floats) -> Floats:
        return times[:: 1 + len(times) // _MOST_TIMES]

    inside = [at_most(band.time[(band.time > start) & (band.time < stop)]) for band in bands]
    times = at_most(np.unique(np.concatenate([[start], *inside])))
    distinct = np.append(True, times[1:] > times[:-1] * (1 + TIME_TOLERANCE))
    return np.append(times[distinct], stop)


def _without_slivers(found: list[Stretch], shortest: float) -> list[Stretch]:
    def joined(group: list[Stretch]) -> Stretch:
        contenders = {plan for stretch in group for plan in stretch.contenders}
        return Stretch(group[0].start, group[-1].stop, tuple(sorted(contenders)))

    merged = []
    for is_sliver, group in itertools.groupby(found, lambda s: s.stop - s.start < shortest):
        alike = list(group)
        merged += [joined(alike)] if is_sliver else alike
    return [joined(list(group)) for _, group in itertools.groupby(merged, lambda s: s.contenders)]
