"""Which of several plans is best at which deadlines, as far as their bands tell."""

import itertools
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from planspan.core.bands import LEAD, TIME_TOLERANCE, Band, Floats

_MOST_TIMES = 20_000
# Neighbouring stretches below this share of the range are joined, so that few are left to read.
_SLIVER = 0.02
# Where no plan leads because the best score is this close to 0 or 1, stretches are joined too.
NEGLIGIBLE = 0.001


class Stretch(NamedTuple):
    """For every deadline in `[start, stop)`, each plan outside `contenders` is beaten.

    `tied_at` is 0 or 1 when none leads and the best score is within `NEGLIGIBLE` of it.
    """

    start: float
    stop: float
    contenders: tuple[int, ...]
    tied_at: Literal[0, 1] | None = None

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
    found = _joined(found, lambda s: s.stop - s.start < _SLIVER * (stop - start) or s)
    found = [stretch._replace(tied_at=_tie(stretch, bands)) for stretch in found]
    return _joined(found, lambda s: s.contenders if s.tied_at is None else s.tied_at)


def _cell_edges(bands: Sequence[Band], start: float, stop: float) -> Floats:
    def at_most(times: Floats) -> Floats:
        return times[:: 1 + len(times) // _MOST_TIMES]

    inside = [at_most(band.time[(band.time > start) & (band.time < stop)]) for band in bands]
    times = at_most(np.unique(np.concatenate([[start], *inside])))
    distinct = np.append(True, times[1:] > times[:-1] * (1 + TIME_TOLERANCE))
    return np.append(times[distinct], stop)


def _tie(stretch: Stretch, bands: Sequence[Band]) -> Literal[0, 1] | None:
    if stretch.leader is not None:
        return None
    if any(band.at(stretch.start).lower >= 1 - NEGLIGIBLE for band in bands):
        return 1
    last = stretch.stop * (1 - 2 * TIME_TOLERANCE)
    return 0 if all(band.at(last).upper <= NEGLIGIBLE for band in bands) else None


def _joined(found: Sequence[Stretch], key: Callable[[Stretch], object]) -> list[Stretch]:
    """Neighbours with equal keys as one stretch, in which all their contenders contend."""
    joined = []
    for _, neighbours in itertools.groupby(found, key):
        group = list(neighbours)
        contenders = tuple(sorted({plan for stretch in group for plan in stretch.contenders}))
        joined.append(group[0]._replace(stop=group[-1].stop, contenders=contenders))
    return joined
