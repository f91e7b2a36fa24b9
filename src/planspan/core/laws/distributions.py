"""Durations: immutable distributions over non-negative time."""

import functools
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from planspan.core.errors import LimitError, PlanspanError
from planspan.core.laws import scipy_laws
from planspan.core.limits import MAX_POINTS, MAX_TIME

# Room for probabilities written as decimals, such as three of 0.3333333333.
_SUM_TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True)
class Discrete:
    """Distinct rising `values` with positive `probabilities` that sum to 1."""

    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    @property
    def low(self) -> float:
        return self.values[0]

    @property
    def high(self) -> float:
        return self.values[-1]

    @property
    def mean(self) -> float:
        return math.fsum(v * p for v, p in zip(self.values, self.probabilities, strict=True))


@dataclass(frozen=True)
class Continuous:
    """A `law` with the methods of a frozen SciPy one, conditioned on exceeding `beyond`."""

    law: Any
    beyond: float = 0.0

    @functools.cached_property
    def low(self) -> float:
        return max(float(self.law.support()[0]), self.beyond)

    @functools.cached_property
    def high(self) -> float:
        return float(self.law.support()[1])


@dataclass(frozen=True, slots=True)
class Given:
    """A duration for each value of the scenario variable `scenario`."""

    scenario: str
    cases: tuple[tuple[str, "Duration"], ...]


@dataclass(frozen=True, slots=True)
class SameAs:
    """Exactly the time that the task named `task` takes."""

    task: str


Independent: TypeAlias = Discrete | Continuous
Duration: TypeAlias = Discrete | Continuous | Given | SameAs


def checked_number(value: object, what: str) -> float:
    """`value` as a finite float; `what` names it in the error."""
    if type(value) is float and -MAX_TIME <= value <= MAX_TIME:  # the usual case, made quick
        return value
    if isinstance(value, bool) or not isinstance(value, int | numbers.Real):
        raise PlanspanError(f"{what} must be a number, not {value!r:.60}")
    if value != value:
        raise PlanspanError(f"{what} must be a number, not NaN")
    if not -MAX_TIME <= value <= MAX_TIME:  # type: ignore[operator]
        raise LimitError(f"{what} must be finite and at most {MAX_TIME:g} in size")
    return float(value)


def checked_time(value: object, what: str = "a duration") -> float:
    """`value` as a finite, non-negative float."""
    number = checked_number(value, what)
    if number < 0:
        raise PlanspanError(f"{what} must not be negative, but is {number:g}")
    return number + 0.0  # turns -0.0 into 0.0


def checked_probabilities(probabilities: Iterable[object]) -> list[float]:
    """Non-negative floats that sum to 1, rescaled to remove the error of writing them down."""
    masses = [checked_time(mass, "a probability") for mass in probabilities]
    total = math.fsum(masses)
    if abs(total - 1) > _SUM_TOLERANCE:
        raise PlanspanError(f"probabilities must sum to 1, but sum to {total:.12g}")
    return [mass / total for mass in masses]


def fixed(time: float) -> Discrete:
    """A duration that is always `time`."""
    return Discrete((checked_time(time),), (1.0,))


def pmf(pairs: Iterable[tuple[float, float]] | Mapping[float, float]) -> Discrete:
    """A duration from value and probability pairs.

    >>> pmf([(4, 0.75), (1, 0.25)]).mean
    3.25
    """
    rows = list(pairs.items() if isinstance(pairs, Mapping) else pairs)
    _check_size(len(rows))
    values = [checked_time(value) for value, _ in rows]
    return _collect(values, checked_probabilities(mass for _, mass in rows))


def samples(times: Iterable[float]) -> Discrete:
    """A duration that takes each observed time equally often."""
    values = [checked_time(time) for time in times]
    if not values:
        raise PlanspanError("samples needs at least one duration")
    _check_size(len(values))
    return _collect(values, [1 / len(values)] * len(values))


def uniform(low: float, high: float, points: int | Literal["continuous"] = 10) -> Independent:
    """`points` evenly spaced, equally likely values, both ends included; or the continuous law."""
    low, high = _checked_rising("uniform", low, high)
    if points == "continuous":
        return fixed(low) if low == high else _scipy("uniform", low, high - low)
    if isinstance(points, bool) or not isinstance(points, numbers.Integral) or points < 1:
        raise PlanspanError(f'points must be a whole number or "continuous", not {points!r:.60}')
    _check_size(int(points))
    if low == high:
        return fixed(low)
    if points == 1:
        raise PlanspanError("points must be at least 2, since both ends are included")
    inner = [low + (high - low) * step / (points - 1) for step in range(points - 1)]
    return _collect([*inner, high], [1 / points] * points)


def triangular(low: float, mode: float, high: float) -> Independent:
    """The continuous triangular law."""
    low, mode, high = _checked_rising("triangular", low, mode, high)
    if low == high:
        return fixed(low)
    return _scipy("triang", (mode - low) / (high - low), low, high - low)


def pert(low: float, mode: float, high: float) -> Independent:
    """The PERT law: a beta law on `[low, high]` with mean `(low + 4 mode + high) / 6`."""
    low, mode, high = _checked_rising("pert", low, mode, high)
    if low == high:
        return fixed(low)
    share = (mode - low) / (high - low)
    return _scipy("beta", 1 + 4 * share, 5 - 4 * share, low, high - low)


def normal(mean: float, sd: float) -> Independent:
    """The normal law, conditioned on being at least 0."""
    mean, sd = checked_time(mean, "the mean"), checked_time(sd, "the standard deviation")
    return _scipy("norm", mean, sd) if sd else fixed(mean)


def lognormal(mu: float, sigma: float) -> Independent:
    """The law of `exp(N)`, where `N` is normal with mean `mu` and standard deviation `sigma`."""
    mu, sigma = checked_number(mu, "mu"), checked_time(sigma, "sigma")
    if abs(mu) + sigma * sigma / 2 > math.log(MAX_TIME):
        raise LimitError("mu and sigma are too large: they describe the logarithm of the time")
    return _scipy("lognorm", sigma, 0.0, math.exp(mu)) if sigma else fixed(math.exp(mu))


def exponential(mean: float) -> Independent:
    """The exponential law with the given mean."""
    mean = checked_time(mean, "the mean")
    return _scipy("expon", 0.0, mean) if mean else fixed(0)


def given(scenario: str, cases: Mapping[str, object]) -> Given:
    """A duration that depends on a scenario variable: one case for each of its values."""
    if not cases:
        raise PlanspanError(f"given '{scenario}' needs at least one case")
    return Given(scenario, tuple((value, as_duration(case)) for value, case in cases.items()))


def same_as(task: str) -> SameAs:
    """A duration equal, in every run, to that of the task with this name."""
    return SameAs(task)


def as_duration(value: object) -> Duration:
    """A duration from a duration, a number or a SciPy distribution."""
    if isinstance(value, Duration):
        return value
    if scipy_laws.is_scipy_law(value):
        return _from_scipy(value)
    return Discrete((checked_time(value),), (1.0,))


@functools.lru_cache(maxsize=4096)  # one law often serves many tasks, and checking it takes time
def _from_scipy(value: object) -> Independent:
    law = scipy_laws.frozen(value)
    if scipy_laws.is_discrete(law):
        return pmf(zip(*scipy_laws.values_and_masses(law), strict=True))
    scipy_laws.check_continuous(law)
    return Continuous(law)


@functools.lru_cache(maxsize=4096)
def _scipy(family: str, *parameters: float) -> Continuous:
    from scipy import stats

    return Continuous(getattr(stats, family)(*parameters))


def _checked_rising(form: str, *times: float) -> list[float]:
    values = [checked_time(time) for time in times]
    if values != sorted(values):
        raise PlanspanError(f"the times of {form} must rise, but are {values}")
    return values


def _check_size(count: int) -> None:
    if count > MAX_POINTS:
        raise LimitError(f"a duration has {count:,} values; the limit is {MAX_POINTS:,}")


def _collect(values: list[float], masses: list[float]) -> Discrete:
    shares: dict[float, list[float]] = {}
    for value, mass in zip(values, masses, strict=True):
        if mass > 0:
            shares.setdefault(value, []).append(mass)
    ordered = sorted(shares)
    return Discrete(tuple(ordered), tuple(math.fsum(shares[value]) for value in ordered))
