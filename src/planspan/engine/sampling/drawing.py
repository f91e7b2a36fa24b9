"""How the compiled sampler draws one duration from one random fraction."""

import enum
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.distributions import Continuous, Discrete, Independent
from planspan.core.limits import MAX_POINTS
from planspan.engine.expression.continuous import cell_masses, truncated

# Values this close to an even spacing, as a share of their size, differ from it by round-off.
_SAME_TIME = 2.0**-48
# A cell is cut into at most this many at once, since its error may sit in one corner.
_MOST_PIECES = 16


class Kind(enum.IntEnum):
    NOTHING = 0  # a fixed time
    EVEN = 1  # `step` times a whole number below `choices`
    UNIFORM = 2  # anywhere up to `step`
    TABLE = 3  # by the alias table `cells`, which has `choices` rows
    SHARED = 4  # a time drawn earlier


class Drawing(NamedTuple):
    """A time from `low` to `low + reach`, whose CDF is within `error` of the duration's."""

    kind: Kind
    low: float
    reach: float
    choices: int = 1
    step: float = 0.0
    cells: Floats | None = None
    error: float = 0.0


class Histogram(NamedTuple):
    """A law that is uniform within cells. Those of a discrete law have no width."""

    starts: Floats
    widths: Floats
    masses: Floats


def even_drawing(duration: Discrete) -> Drawing | None:
    """The drawing of a fixed time, or of evenly spaced and equally likely ones."""
    low, count = duration.low, len(duration.values)
    if count == 1:
        return Drawing(Kind.NOTHING, low, 0.0)
    values, masses = np.array(duration.values), np.array(duration.probabilities)
    step = (duration.high - low) / (count - 1)
    offsets = abs(low + step * np.arange(count) - values)
    if masses.min() == masses.max() and (offsets <= _SAME_TIME * values).all():
        return Drawing(Kind.EVEN, low, duration.high - low, count, step)
    return None


def histogram_of(duration: Independent, tolerance: float) -> tuple[Histogram, float]:
    """Cells for a duration, and how far their CDF is from its own: about `tolerance` at most."""
    if isinstance(duration, Continuous):
        return _refined(duration, tolerance)
    values = np.array(duration.values)
    return Histogram(values, np.zeros_like(values), np.array(duration.probabilities)), 0.0


def _refined(duration: Continuous, tolerance: float) -> tuple[Histogram, float]:
    """Cut cells until the CDF is straight within each.

    Where a CDF bends one way, it leaves its chord by at most twice what it does at the middle.
    A cell too narrow for floats to cut is one time, and has no error.
    """
    time, tail, _ = truncated(duration, tolerance / 4)
    edges = np.union1d(time.early.times, time.late.times)
    while True:
        widths = np.diff(edges)
        points = np.append(np.column_stack((edges[:-1], edges[:-1] + widths / 2)), edges[-1])
        halves = cell_masses(time.law, points).reshape(-1, 2)
        errors = abs(halves[:, 0] - halves[:, 1]) * (widths > _SAME_TIME * edges[1:])
        if errors.max() <= tolerance - tail or len(edges) > MAX_POINTS // _MOST_PIECES:
            return Histogram(edges[:-1], widths, halves.sum(axis=1)), tail + float(errors.max())
        # The error falls with the square of the width.
        pieces = np.ceil(np.sqrt(2 * errors / tolerance)).clip(1, _MOST_PIECES)
        places = np.append(0, pieces.cumsum())
        edges, coarser = np.unique(np.interp(np.arange(places[-1] + 1), places, edges)), edges
        if len(edges) == len(coarser):
            tolerance = np.inf
