"""Where to cut an infinite tail, and what it holds. A law is trusted only as far as it checks out.

Many laws compute `sf` as `1 - cdf`, or integrate a density. Far out such a tail turns to noise,
drops to 0 or goes negative, and their `mean` and `moment` can be finite where the truth is not.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.errors import LimitError, PlanspanError
from planspan.core.laws.scipy_laws import LAW_TOLERANCE, quietly
from planspan.core.limits import MAX_TIME

# Distances past the median, in units of the law's spread: steps of 4% that grow, up to 1e200.
_DISTANCES = np.expm1(np.cumsum(np.append(0.0, 0.04 * 1.005 ** np.arange(815))))
# Times asked about in one call. A tail that has ended is not asked further, as that can be slow.
_BLOCK = 64
# The error of `1 - cdf`. A survival function that falls far below it is computed directly.
_SUBTRACTION_NOISE, _DIRECT = 1e-15, 1e-30
# Below this, floats lose their precision.
_UNDERFLOW = 1e-300
# Cutting further out than this would stretch the range, with no cells there to resolve it.
_RAREST = 1e-15
# A tail's rate of decay is measured over its last fall by this factor.
_BASELINE = 1e3
# Past its last sound value, a tail is extrapolated only if its power exceeds 1 by this much, and
# if what is left of the mean is at most this share of what was seen.
_LEAST_DECAY, _MOST_UNSEEN = 0.02, 0.01


class Cut(NamedTuple):
    """A duration exceeds `time` with probability `mass`, and `E[X; X > time] <= mean`."""

    time: float
    mass: float
    mean: float


def tail_cut(law: Any, low: float, allowance: float) -> Cut:
    """A cut that leaves about `allowance` of the probability and of the mean, given `X > low`.

    `E[X; X > c]` is `c sf(c)` plus the integral of `sf` from `c` on. The survival function falls,
    so left sums bound that integral from above, as far as its values can be followed. Past there
    the cap is the larger of `_extrapolated` and `_by_density`, and infinite when either is.
    """
    with quietly():
        alive = float(law.sf(low))
        median, quartile = map(float, law.isf(np.array([alive / 2, alive / 4])))
        if not low <= median <= quartile <= MAX_TIME:
            raise LimitError(f"a continuous duration exceeds {MAX_TIME:g} too often")
        distances = max(quartile - median, 1e-12 * median, 1e-100) * _DISTANCES
        survival = _followed(law, median + distances)
        seen = len(survival)
        areas = survival[:-1] * np.diff(distances[:seen])
        unseen = max(
            _extrapolated(distances[:seen], survival, alive * median + float(areas.sum())),
            _by_density(law, median, distances[seen - 1 :]),
        )
        times, masses = median + distances[:seen], survival / alive
        means = times * masses + (np.append(areas[::-1].cumsum()[::-1], 0.0) + unseen) / alive
    is_rare = (masses <= allowance) & (times <= MAX_TIME)
    if not is_rare.any():
        if times[-1] > MAX_TIME:
            raise LimitError(f"a continuous duration exceeds {MAX_TIME:g} too often")
        if masses[-1] > math.sqrt(LAW_TOLERANCE):
            raise PlanspanError(
                f"a SciPy distribution cannot be trusted: its sf stops falling at {times[-1]:g}"
            )
        is_rare[-1] = True  # the bounds are then wider than was asked for
    is_light = is_rare & (means <= allowance * median) & (masses > _RAREST)
    index = int((is_light if is_light.any() else is_rare).argmax())
    return Cut(float(times[index]), float(masses[index]), float(means[index]))


def _followed(law: Any, times: Floats) -> Floats:
    """Caps on `sf` at the first of `times`: as long as it falls and stands out from its noise."""
    values, stop = np.empty(0), 0
    while stop == len(values) < len(times):
        values = np.append(values, law.sf(times[stop : stop + _BLOCK]))
        is_sound = (values > 0) & (values <= np.append(1.0, values[:-1]))
        stop = max(int(np.append(is_sound, False).argmin()), 1)
    noise = _UNDERFLOW if values[stop - 1] < _DIRECT else _SUBTRACTION_NOISE
    if stop < len(values) and -LAW_TOLERANCE < values[stop] <= 0:  # it ended, give or take this
        noise, stop = max(noise, -4 * values[stop]), stop + 1
    elif stop < len(values):  # it rose or failed, so its last values are in doubt
        noise = max(noise, min(values[stop - 1], LAW_TOLERANCE))
    stop = min(stop, int(np.append(values[:stop] > noise, False).argmin()) + 1)
    return np.asarray(np.maximum(values[:stop], 0) + noise)


def _extrapolated(distances: Floats, survival: Floats, seen_mean: float) -> float:
    """The integral of the tail past the last distance, if it keeps half of its last decay.

    A tail `x^-(1 + d)` leaves `x sf(x) / d`, and has no mean if `d <= 0`. A final drop to 0 may be
    an overflow within the law, so it counts as decay only where there is nothing else to go by.
    """
    if len(survival) > 2 and survival[1] >= _BASELINE * survival[-2]:
        distances, survival = distances[:-1], survival[:-1]
    # The last values may be damaged too, so the latter half of the whole fall must agree.
    levels = _BASELINE * survival[-1], math.sqrt(survival[-1])
    firsts = [int(np.count_nonzero(survival >= level)) - 1 for level in levels]
    if firsts[0] < 1:
        return math.inf
    earlier = np.clip(firsts, 1, firsts[0])
    powers = np.log(survival[earlier] / survival[-1]) / np.log(distances[-1] / distances[earlier])
    decay = powers.min() - 1
    rest = 2 * distances[-1] * survival[-1] / decay if decay >= _LEAST_DECAY else math.inf
    return float(rest) if rest <= _MOST_UNSEEN * seen_mean else math.inf


def _by_density(law: Any, median: float, distances: Floats) -> float:
    """The same integral, from the density, which most laws can follow much further than `sf`.

    It shows a heavy tail too rare for `1 - cdf`: one whose share of the mean does not shrink.
    """
    logs = np.empty(0)
    while len(logs) < len(distances) and np.isfinite(logs).all():
        logs = np.append(logs, law.logpdf(median + distances[len(logs) : len(logs) + _BLOCK]))
    stop = int(np.append(np.isfinite(logs) & (logs > math.log(_UNDERFLOW)), False).argmin())
    if stop < 2:
        return 0.0
    scales = np.log(distances[:stop])
    # The mean's share in each factor of e of the distance.
    shares = np.exp(logs[:stop] + 2 * scales)
    total = float(np.maximum(shares[:-1], shares[1:]).dot(np.diff(scales)))
    if distances[stop - 1] < _BASELINE * distances[0]:  # a light tail, or a last trace of noise
        return total
    first = int(scales.searchsorted(scales[-1] - math.log(_BASELINE), side="right")) - 1
    decay = float(np.log(shares[first] / shares[-1]) / (scales[-1] - scales[first]))
    return total + 2 * float(shares[-1]) / decay if decay >= _LEAST_DECAY else math.inf
