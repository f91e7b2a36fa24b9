"""How the compiled sampler draws one duration from one random fraction."""

import enum
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.laws.distributions import Continuous, Independent
from planspan.core.laws.scipy_laws import family_of
from planspan.core.limits import MAX_POINTS
from planspan.engine.expression.continuous import Smooth, cell_masses, truncated

# Values this close to an even spacing, as a share of their size, differ from it by round-off.
_SAME_TIME = 2.0**-48
# A vector pass for each of this many values costs as much as a draw from an alias table.
_MOST_STEPS = 24
# A cell is cut into at most this many at once, since its error may sit in one corner.
_MOST_PIECES = 16
# Every so many of a law's coarse cells start a table.
_FIRST_STRIDE = 8
# The shares of a cell's mass at which it is compared with the law.
_CHECKED = np.array([0.0, 0.25, 0.5, 0.75])


class Kind(enum.IntEnum):
    NOTHING = 0  # a fixed time
    EVEN = 1  # `step` times a whole number below `choices`
    UNIFORM = 2  # anywhere up to `step`
    STEPS = 3  # the rise of each of the `choices` pairs in `table` whose level is reached
    TABLE = 4  # by the alias `table`, which has `choices` rows
    SHARED = 5  # a time drawn earlier


class Drawing(NamedTuple):
    """A time from `low` to `low + reach`, whose CDF is within `error` of the duration's."""

    kind: Kind
    low: float
    reach: float
    choices: int = 1
    step: float = 0.0
    table: Floats | None = None
    error: float = 0.0


class Histogram(NamedTuple):
    """A law in cells. Those of a discrete law have no width.

    A share `r` of a cell's mass lies within the share `r + bend r (1 - r)` of its width.
    """

    starts: Floats
    widths: Floats
    bends: Floats
    masses: Floats

    def times_at(self, shares: Floats) -> Floats:
        """A row for each cell: the times below which these shares of its mass lie."""
        places = shares + np.outer(self.bends, shares * (1 - shares))
        return self.starts[:, None] + self.widths[:, None] * places


def simple_drawing(duration: Independent) -> Drawing | None:
    """A drawing that needs no alias table, if there is one."""
    low, reach = duration.low, duration.high - duration.low
    if isinstance(duration, Continuous):
        is_uniform = family_of(duration.law) == "uniform"
        return Drawing(Kind.UNIFORM, low, reach, step=reach) if is_uniform else None
    count = len(duration.values)
    if count == 1:
        return Drawing(Kind.NOTHING, low, 0.0)
    values, masses = np.array(duration.values), np.array(duration.probabilities)
    step = reach / (count - 1)
    offsets = abs(low + step * np.arange(count) - values)
    if masses.min() == masses.max() and (offsets <= _SAME_TIME * values).all():
        return Drawing(Kind.EVEN, low, reach, count, step)
    if count <= _MOST_STEPS:
        pairs = np.column_stack((masses[:-1].cumsum(), np.diff(values)))
        return Drawing(Kind.STEPS, low, reach, count - 1, table=pairs.ravel())
    return None


def histogram_of(duration: Independent, tolerance: float) -> tuple[Histogram, float]:
    """Cells for a duration, and how far their CDF is from its own: about `tolerance` at most."""
    if isinstance(duration, Continuous):
        return _refined(duration, tolerance)
    values = np.array(duration.values)
    zeros = np.zeros_like(values)
    return Histogram(values, zeros, zeros, np.array(duration.probabilities)), 0.0


def _refined(duration: Continuous, tolerance: float) -> tuple[Histogram, float]:
    """Cut cells until a parabola through each one's ends and middle follows the law.

    The error is measured at three points of each cell, and doubled for what lies between. A cell
    too narrow for floats to cut is one time, and has no error.
    """
    time, tail, _ = truncated(duration, tolerance / 4)
    edges = np.union1d(time.early.times[::_FIRST_STRIDE], [time.low, time.high])
    while True:
        starts, widths = edges[:-1], np.diff(edges)
        halves = _masses_between(time, np.column_stack((starts, starts + widths / 2)))
        masses = halves.sum(axis=1)
        middles = (halves[:, 0] / np.where(masses, masses, 1)).clip(0.1, 0.9)
        bends = ((0.5 - middles) / (middles * (1 - middles))).clip(-1, 1)  # keeps the order
        cells = Histogram(starts, widths, bends, masses)
        found = _masses_between(time, cells.times_at(_CHECKED)).cumsum(axis=1)[:, :-1]
        errors = 2 * abs(found - np.outer(masses, _CHECKED[1:])).max(axis=1)
        errors[widths <= _SAME_TIME * edges[1:]] = 0
        if errors.max() <= tolerance - tail or len(edges) > MAX_POINTS // _MOST_PIECES:
            break
        # The error falls with the cube of the width.
        pieces = np.ceil(np.cbrt(errors * (4 / 3) / tolerance)).clip(1, _MOST_PIECES)
        places = np.append(0, pieces.cumsum())
        edges = np.unique(np.interp(np.arange(places[-1] + 1), places, edges))
        if len(edges) == len(starts) + 1:
            break
    return cells, tail + float(errors.max())


def _masses_between(time: Smooth, points: Floats) -> Floats:
    """The mass from each point to the next, reading row by row."""
    return cell_masses(time.law, np.append(points, time.high)).reshape(points.shape)
