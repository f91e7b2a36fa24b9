"""Intervals, and the band that encloses a CDF."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

# Durations are non-negative, so a float sum of a million of them errs by about this share of its
# own size at worst. A time this close above a deadline is taken to be the deadline.
TIME_TOLERANCE = 1e-10
# Each bound may be off by 1e-12, so a smaller lead of one over another proves nothing.
LEAD = 2e-12


class Interval(NamedTuple):
    """A closed interval that contains the true value. An end may be infinite."""

    lower: float
    upper: float


@dataclass(frozen=True, slots=True, eq=False)
class Band:
    """Two right-continuous step functions around a CDF. Both are 0 before `time[0]`."""

    time: Floats
    lower: Floats
    upper: Floats

    @property
    def width(self) -> float:
        """The largest `upper - lower` over all times."""
        return float((self.upper - self.lower).max())

    def at(self, deadline: float) -> Interval:
        """Bounds on the CDF at `deadline`."""
        if deadline == math.inf:
            return Interval(1.0, 1.0)
        passed = int(self.time.searchsorted(deadline * (1 + TIME_TOLERANCE), side="right"))
        if not passed:
            return Interval(0.0, 0.0)
        return Interval(float(self.lower[passed - 1]), float(self.upper[passed - 1]))
