"""Which part of a band to draw, and the band thinned outward to what a picture can show."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Band, Floats

# The probability left outside the picture at each end: the first of these that is within reach.
_TAILS = (0.0005, 0.002, 0.01, 0.02, 0.05)
_REACH = 3
_PADDING = 0.04
# An upper bound this small, where the lower is 0, is a sampling margin or a charged error.
_SLACK = 0.25


class Window(NamedTuple):
    """The times that a picture shows. `start < stop`, and both are finite."""

    start: float
    stop: float

    @property
    def length(self) -> float:
        return self.stop - self.start

    def shows(self, time: float) -> bool:
        return self.start <= time <= self.stop

    def nearest(self, time: float) -> float:
        return min(max(time, self.start), self.stop)

    def share(self, time: float) -> float:
        """How far across a time lies, from 0 to 1. One outside lies on the edge."""
        return (self.nearest(time) - self.start) / self.length


def window_of(bands: Sequence[Band], deadlines: Iterable[float] = ()) -> Window:
    """The times over which the bands rise, with those deadlines that lie near them."""
    starts, stops = zip(*map(_rise, bands), strict=True)
    return window_around(min(starts), max(stops), deadlines)


def window_around(start: float, stop: float, deadlines: Iterable[float] = ()) -> Window:
    """A window a little wider than `[start, stop]`, stretched to the deadlines near it."""
    reach = _REACH * (stop - start) or stop or math.inf
    near = [time for time in deadlines if 0 <= time < math.inf]
    near = [time for time in near if start - reach <= time <= stop + reach]
    start, stop = min([start, *near]), max([stop, *near])
    padding = max(_PADDING * ((stop - start) or stop), 1e-9 * stop) or 0.5
    return Window(max(0.0, start - padding), stop + padding)


def _rise(band: Band) -> tuple[float, float]:
    """Where a band rises, leaving out far tails so that a rare outlier does not flatten it."""
    finite = band.time[np.isfinite(band.time)]
    floor = band.upper[0] if band.lower[0] == 0 and band.upper[0] < _SLACK else 0.0

    def first_time(cdf: Floats, level: float) -> float:
        return float(finite[min(int(cdf.searchsorted(level)), len(finite) - 1)])

    starts = [first_time(band.upper, floor + tail) for tail in _TAILS]
    stops = [first_time(band.lower, band.lower[len(finite) - 1] - tail) for tail in _TAILS]
    low, high = sorted((starts[-1], stops[-1]))
    reach = _REACH * (high - low) or high or math.inf
    return (
        min(low, next(time for time in starts if time >= low - reach)),
        max(high, next(time for time in stops if time <= high + reach)),
    )


def thinned(band: Band, window: Window, cells: int) -> Band:
    """A band of at most `2 * cells + 3` steps that contains `band` throughout the window.

    Of the steps in each cell it keeps the first and the last. Between two kept steps the lower
    side keeps its earliest value and the upper side takes its latest. Both sides rise, so the
    first is never above the original and the second never below it.
    """
    first, last = band.time.searchsorted(window, side="right")
    time = np.append(window.start, band.time[first:last])
    lower = np.append(band.lower[first - 1] if first else 0.0, band.lower[first:last])
    upper = np.append(band.upper[first - 1] if first else 0.0, band.upper[first:last])
    cell = np.floor((time - window.start) / window.length * cells)
    opens = np.append(True, cell[1:] != cell[:-1])
    kept = np.flatnonzero(opens | np.append(opens[1:], True))
    return Band(time[kept], lower[kept], upper[np.append(kept[1:], len(time)) - 1])


def outline_of(band: Band, stop: float) -> tuple[Floats, Floats]:
    """The corners of the region between a band's sides, from its first time to `stop`."""
    times = np.append(band.time, stop).repeat(2)[1:-1]
    return (
        np.concatenate([times, times[::-1]]),
        np.concatenate([band.upper.repeat(2), band.lower.repeat(2)[::-1]]),
    )
