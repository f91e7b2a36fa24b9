"""What the time a task has taken says about one law: its likelihood, and what remains of it."""

import bisect
import functools
import math
from typing import Literal, NamedTuple, TypeAlias

from planspan.core.laws.distributions import Continuous, Discrete, Independent, fixed
from planspan.core.laws.scipy_laws import Conditioned, quietly

# How an observation of probability zero misses the law.
Surprise: TypeAlias = Literal["short", "long", "between"]

# A tail thinner than this is conditioned on in logarithms, which is slower but cannot underflow.
_THIN_TAIL = 1e-100
# A tail computed as `1 - cdf` has too few digits left below this.
_ROUGH_TAIL = 1e-9


class Fit(NamedTuple):
    """The likelihood of an observation, or of the nearest possible one.

    Attributes:
        log_weight: The logarithm of a probability or, if `is_density`, of a density.
        surprise: `None` when the observation is possible.
        distance: How far it lies outside the law's range.
    """

    log_weight: float
    is_density: bool = False
    surprise: Surprise | None = None
    distance: float = 0.0

    @property
    def is_outside(self) -> bool:
        return self.surprise in ("short", "long")


@functools.lru_cache(maxsize=2**16)
def finished_fit(law: Independent, took: float, slack: float, smoothed: bool) -> Fit:
    """The fit of `duration == took`, give or take `slack`.

    When `smoothed`, each value of a discrete law stands for the times nearest to it, so that a
    time between two values has a density, and one on a value has a density to compare with it.
    """
    if took < law.low - slack:
        return Fit(_log_end_mass(law, 0), False, "short", law.low - took)
    if took > law.high + slack:
        return Fit(_log_end_mass(law, -1), False, "long", took - law.high)
    if isinstance(law, Continuous):
        with quietly():
            density = law.law.logpdf(min(max(took, law.low), law.high)) - law.law.logsf(law.beyond)
        if density == math.inf:  # a pole outweighs every finite density, as an atom does
            return Fit(0.0)
        if math.isfinite(density):
            return Fit(float(density), True)
        return Fit(0.0, False, "short" if took < law.law.isf(0.5) else "long")
    values = law.values
    first, end = bisect.bisect_left(values, took - slack), bisect.bisect(values, took + slack)
    surprise: Surprise | None = None if first < end else "between"
    if len(values) == 1 or not (smoothed or surprise):
        return Fit(math.log(math.fsum(law.probabilities[first:end])))
    around = range(max(first - 1, 0), min(first + 1, len(values)))
    nearest = min(around, key=lambda index: abs(values[index] - took))
    left, right = max(nearest - 1, 0), min(nearest + 1, len(values) - 1)
    spacing = (values[right] - values[left]) / (right - left)
    return Fit(math.log(law.probabilities[nearest]) - math.log(spacing), True, surprise)


@functools.lru_cache(maxsize=2**12)
def running_fit(law: Independent, elapsed: float, slack: float) -> tuple[Fit, Independent | None]:
    """The fit of `duration >= elapsed`, and the law given that, or `None` if there is none.

    Equality is allowed: the finish may be the next report, at this same time.
    """
    if elapsed <= law.low:
        return Fit(0.0), law
    overrun = Fit(_log_end_mass(law, -1), False, "long", max(elapsed - law.high, 0.0))
    if isinstance(law, Continuous):
        log_tail = Conditioned(law.law, elapsed).log_mass
        if elapsed >= law.high - slack or log_tail == -math.inf:
            return overrun, None
        return Fit(log_tail - float(law.law.logsf(law.beyond))), _beyond(law, elapsed)
    first = bisect.bisect_left(law.values, elapsed - slack)
    if first == len(law.values):
        return overrun, None
    return _part(law, slice(first, None))


@functools.lru_cache(maxsize=2**12)
def waited_fit(law: Independent, took: float, slack: float) -> tuple[Fit, Independent]:
    """The fit of `duration <= took`, and the law given that, or else the time itself."""
    if took + slack >= law.high:
        return Fit(0.0), law
    if isinstance(law, Discrete):
        if end := bisect.bisect(law.values, took + slack):
            return _part(law, slice(end))
    elif (within := Conditioned(law.law, law.low, took)).log_mass > -math.inf:
        return Fit(within.log_mass - float(law.law.logsf(law.beyond))), Continuous(within)
    return Fit(_log_end_mass(law, 0), False, "short", max(law.low - took, 0.0)), fixed(took)


def _beyond(law: Continuous, elapsed: float) -> Continuous | None:
    tail = float(law.law.sf(elapsed))
    if tail < _THIN_TAIL:
        return Continuous(Conditioned(law.law, elapsed))
    return None if tail < _ROUGH_TAIL and 1 - (1 - tail) == tail else Continuous(law.law, elapsed)


def _part(law: Discrete, kept: slice) -> tuple[Fit, Discrete]:
    share = math.fsum(law.probabilities[kept])
    masses = tuple(mass / share for mass in law.probabilities[kept])
    return Fit(math.log(share)), Discrete(law.values[kept], masses)


def _log_end_mass(law: Independent, end: int) -> float:
    return math.log(law.probabilities[end]) if isinstance(law, Discrete) else 0.0
