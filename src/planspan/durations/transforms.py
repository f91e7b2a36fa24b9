"""The law of a duration once it is multiplied by a number, or rounded to a resolution."""

import functools
import math
from collections.abc import Iterable
from fractions import Fraction

from planspan.core.errors import LimitError
from planspan.core.laws.distributions import (
    Continuous,
    Discrete,
    Duration,
    Given,
    Independent,
    SameAs,
    checked_time,
    fixed,
    pmf,
)
from planspan.core.limits import MAX_POINTS

# A lattice has finitely many values, so a continuous law's tails of this probability go to the
# outermost ones. A thousand such tails stay within the 1e-12 that a bound may be off by.
_NEGLIGIBLE_TAIL = 1e-15
# A few units in the last place, so that 0.15, whose float lies just below it, counts as a half.
_HALF_UP = 1 + 2**-49


def scaled(duration: Independent, factor: float) -> Independent:
    """The law of `factor * X`, for a duration that a file states.

    >>> scaled(pmf({1: 0.5, 3: 0.5}), 2.5).values
    (2.5, 7.5)
    """
    if factor == 1:
        return duration
    if factor == 0:
        return fixed(0)
    if isinstance(duration, Continuous):
        return _stretched(duration, factor)
    return _with_values(duration, (value * factor for value in duration.values))


def in_other_unit(duration: Duration, factor: float) -> Duration:
    """`scaled` for any form. A `SameAs` follows its original, which must be converted too."""
    if isinstance(duration, Given):
        cases = tuple((value, in_other_unit(case, factor)) for value, case in duration.cases)
        return Given(duration.scenario, cases)
    return duration if isinstance(duration, SameAs) else scaled(duration, factor)


# Freezing a SciPy law takes a millisecond, and the plans of a batch have the same numbers.
@functools.lru_cache(maxsize=4096)
def _stretched(duration: Continuous, factor: float) -> Continuous:
    """Every continuous form is a SciPy law whose arguments end in its location and scale."""
    *shape, location, scale = duration.law.args
    stretched = (checked_time(time * factor) for time in (location, scale))
    return Continuous(duration.law.dist(*shape, *stretched))


def rounded(duration: Independent, resolution: Fraction) -> Discrete:
    """The law of `X` rounded to the nearest multiple of `resolution`, halves upward.

    >>> rounded(pmf({0.15: 0.5, 0.24: 0.25, 1 / 3: 0.25}), Fraction(1, 10))
    Discrete(values=(0.2, 0.3), probabilities=(0.75, 0.25))
    """
    if isinstance(duration, Continuous):
        return _binned(duration, resolution)
    step = float(resolution)
    steps = (_nearest(value, step) for value in duration.values)
    return _with_values(duration, _multiples(steps, resolution))


def _binned(duration: Continuous, resolution: Fraction) -> Discrete:
    """Each multiple gets the probability of the times within half a step of it."""
    import numpy as np

    law, step = duration.law, float(resolution)
    first = _nearest(max(float(law.ppf(_NEGLIGIBLE_TAIL)), duration.low), step)
    last = _nearest(min(float(law.isf(_NEGLIGIBLE_TAIL)), duration.high), step)
    if last - first >= MAX_POINTS:
        raise LimitError(
            f"at a resolution of {step:g} this duration has over {MAX_POINTS:,} values, which is "
            f"the limit; use a coarser resolution, or none"
        )
    halves = (np.arange(last - first) + (first + 0.5)) * step
    survival = np.minimum.accumulate([1.0, *law.sf(halves) / law.sf(duration.low), 0.0])
    masses = -np.diff(np.maximum(survival, 0))
    return pmf(zip(_multiples(range(first, last + 1), resolution), masses.tolist(), strict=True))


def _nearest(time: float, step: float) -> int:
    return math.floor(time / step * _HALF_UP + 0.5)


def _multiples(steps: Iterable[int], resolution: Fraction) -> Iterable[float]:
    """Dividing whole numbers gives the nearest float: three tenths are 0.3, unlike `3 * 0.1`."""
    numerator, denominator = resolution.as_integer_ratio()
    return (count * numerator / denominator for count in steps)


def _with_values(duration: Discrete, values: Iterable[float]) -> Discrete:
    return pmf(zip(values, duration.probabilities, strict=True))
