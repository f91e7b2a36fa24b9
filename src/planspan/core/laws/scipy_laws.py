"""SciPy's distributions behind one interface, that of its frozen laws, and checks on them.

SciPy itself is not imported here: whoever holds one of its laws has done that.
"""

import contextlib
import functools
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from planspan.core.bands import Floats
from planspan.core.errors import LimitError, PlanspanError
from planspan.core.limits import MAX_POINTS, MAX_TIME

# SciPy integrates a density to about 1e-8, so functions that disagree by this much are at fault.
LAW_TOLERANCE = 1e-6
# The probabilities at which a law's functions are compared.
_CHECKED_LEVELS = np.linspace(0.02, 0.98, 9)
# Halvings that take any range of floats down to neighbours, when done on their bits.
_HALVINGS = 64


@dataclass(frozen=True)
class _Renamed:
    """One of SciPy's newer classes, such as `stats.Uniform`, with the method names of the older."""

    law: Any

    def support(self) -> Any:
        return self.law.support()

    def cdf(self, times: Any) -> Any:
        return _on_arrays(self.law.cdf, times)

    def sf(self, times: Any) -> Any:
        return _on_arrays(self.law.ccdf, times)

    def logsf(self, times: Any) -> Any:
        return _on_arrays(self.law.logccdf, times)

    def logpdf(self, times: Any) -> Any:
        return _on_arrays(self.law.logpdf, times)

    def pmf(self, times: Any) -> Any:
        return self.law.pmf(times)

    def isf(self, levels: Any) -> Any:
        try:
            return _on_arrays(self.law.iccdf, levels)
        except TypeError:  # SciPy 1.17 fails at small levels for a law that has only an `icdf`
            return _inverted(self, levels)


@dataclass(frozen=True)
class Conditioned:
    """A `law` given that it lies between two times. Logarithms keep a far tail from underflow."""

    law: Any
    beyond: float
    until: float = math.inf

    @functools.cached_property
    def log_mass(self) -> float:
        """The logarithm of the probability that `law` gives to the range."""
        return float(self._log_mass_after(self.beyond))

    def _log_mass_after(self, times: Any) -> Any:
        with quietly():
            logs, end = self.law.logsf(times), self.law.logsf(self.until)
            return np.where(logs > end, logs + np.log(-np.expm1(end - logs)), -np.inf)

    def support(self) -> tuple[float, float]:
        return self.beyond, min(float(self.law.support()[1]), self.until)

    def logsf(self, times: Any) -> Any:
        return self._log_mass_after(np.maximum(times, self.beyond)) - self.log_mass

    def logpdf(self, times: Any) -> Any:
        return self.law.logpdf(times) - self.log_mass

    def sf(self, times: Any) -> Any:
        return np.exp(self.logsf(times))

    def cdf(self, times: Any) -> Any:
        return -np.expm1(self.logsf(times))

    def isf(self, levels: Any) -> Floats:
        return _inverted(self, levels)


def _on_arrays(function: Callable[[Floats], Floats], values: Any) -> Any:
    """Some of SciPy's functions cannot take a single number."""
    return function(np.atleast_1d(np.asarray(values, float))).reshape(np.shape(values))[()]


def _inverted(law: Any, levels: Any) -> Floats:
    """The least times at which `sf` is at most the levels, by bisection."""
    ends = (min(float(end), MAX_TIME) + 0.0 for end in law.support())
    low, high = (np.full(np.shape(levels), end).view(np.int64) for end in ends)
    for _ in range(_HALVINGS):
        middle = np.asarray(low + (high - low) // 2)
        is_early = law.sf(middle.view(float)) > levels
        low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
    return high.view(float)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Silence a law that is asked about extreme times. Its answers are checked instead."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def is_scipy_law(value: object) -> bool:
    return hasattr(value, "support") and hasattr(value, "cdf")


def frozen(law: Any) -> Any:
    """Any kind of SciPy distribution as one law over non-negative times."""
    if hasattr(law, "freeze"):  # a family; one without shapes, such as a histogram, is a law
        if law.numargs:
            raise PlanspanError(f"the SciPy distribution {law.name} needs values for {law.shapes}")
        law = law.freeze()
    elif isinstance(law, type):
        raise PlanspanError(f"the SciPy distribution {law.__name__} needs its parameters")
    elif hasattr(law, "ccdf"):
        law = _Renamed(law)
    low, high = law.support()
    if np.ndim(low) or np.ndim(high):
        raise PlanspanError("a SciPy distribution needs a number for each parameter, not a list")
    if not low >= 0:
        raise PlanspanError(
            f"a SciPy distribution must have valid parameters and no negative times, but this one "
            f"starts at {low:g}; truncate it, or use planspan.normal"
        )
    if MAX_TIME < high < math.inf:
        raise LimitError(f"a SciPy distribution ends at {high:g}; the limit is {MAX_TIME:g}")
    return law


def family_of(law: Any) -> str | None:
    """The name of a frozen law's family, if it is one of SciPy's own."""
    family = type(getattr(law, "dist", None))
    is_known = family.__module__.startswith("scipy.stats")
    return family.__name__.removesuffix("_gen") if is_known else None


def is_discrete(law: Any) -> bool:
    if isinstance(law, _Renamed):  # these all have both a `pdf` and a `pmf`
        return any(kind.__name__ == "DiscreteDistribution" for kind in type(law.law).__mro__)
    return not hasattr(law, "pdf")


def values_and_masses(law: Any) -> tuple[Floats, Floats]:
    """All values of a discrete law. Masses are asked for before the shift, which would round."""
    shift = 0.0
    if not isinstance(law, _Renamed):
        family, keywords = law.dist, dict(law.kwds)
        shift = float(keywords.pop("loc", sum(law.args[family.numargs :])))
        if hasattr(family, "xk"):  # rv_discrete(values=...)
            return family.xk + shift, family.pk
        law = family(*law.args[: family.numargs], **keywords)
    low, high = map(float, law.support())
    if high - low >= MAX_POINTS:
        count = "infinitely many" if high == math.inf else f"{high - low + 1:,.0f}"
        raise LimitError(
            f"a discrete SciPy distribution may have at most {MAX_POINTS:,} values, but this one "
            f"has {count}; list those that matter with planspan.pmf"
        )
    values = np.arange(low, high + 1)
    return values + shift, law.pmf(values)


def check_continuous(law: Any) -> None:
    """Raise unless the law's `sf`, `cdf` and `isf` describe one continuous distribution."""
    with quietly():
        times = law.isf(_CHECKED_LEVELS)
        # A density can be so steep that no float has the level, so look at both neighbours.
        before, after = law.sf(times * (1 - 1e-9) - 1e-300), law.sf(times * (1 + 1e-9) + 1e-300)
        faults = {
            "sf and cdf do not sum to 1": abs(law.sf(times) + law.cdf(times) - 1),
            "isf is not the inverse of sf": np.maximum(
                _CHECKED_LEVELS - before, after - _CHECKED_LEVELS
            ),
        }
    for fault, errors in faults.items():
        if not (errors <= LAW_TOLERANCE).all():
            time = times[np.argmin(errors <= LAW_TOLERANCE)]
            raise PlanspanError(f"a SciPy distribution cannot be trusted: at {time:g}, its {fault}")
