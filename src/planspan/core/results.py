"""What an evaluation returns."""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planspan.core.bands import Band, Floats, Interval
from planspan.core.errors import PlanspanError

Method: TypeAlias = Literal["auto", "trim", "tight", "exact", "sample"]
Verdict: TypeAlias = Literal["meets", "misses", "undecided"]

# The round-off a probability may carry: ten masses of 0.1 do reach 1.
PROBABILITY_TOLERANCE = 5e-13
# The share by which a sum of masses differs from a level that it equals on paper.
_SAME_LEVEL = 2.0**-48


def verdict_of(probability: Interval, threshold: float) -> Verdict:
    """Whether a probability in this interval is at least `threshold`."""
    # Certainty is never granted on tolerance: the engine returns 1 itself when it holds.
    slack = 0 if threshold == 1 else PROBABILITY_TOLERANCE * threshold
    if probability.lower >= threshold - slack:
        return "meets"
    return "misses" if probability.upper < threshold - slack else "undecided"


@dataclass(frozen=True, slots=True, eq=False)
class Result:
    """Bounds on the distribution of a makespan.

    Attributes:
        cdf: The bounds at all times, as arrays `time`, `lower` and `upper`.
        mean: An interval that contains the expected makespan.
        method: The method asked for.
        epsilon: The accuracy asked for.
        converged: Whether that accuracy was reached. The bounds hold either way.
        warnings: What a reader of the figures should know.
        confidence: The confidence of a sampled result; `None` when the bounds are certain.
        focus: The deadlines at which alone epsilon was asked for; empty for all times.
        estimate: A sampled result within these bounds, added when epsilon was not reached.
        time_unit: The unit of all times, when the plan states one.
    """

    cdf: Band = field(repr=False)
    mean: Interval
    method: Method
    epsilon: float
    converged: bool
    warnings: tuple[str, ...] = ()
    confidence: float | None = None
    focus: tuple[float, ...] = ()
    estimate: "Result | None" = None
    time_unit: str | None = None

    @property
    def guaranteed(self) -> bool:
        """Whether the intervals are certain, as opposed to sampled."""
        return self.confidence is None

    @property
    def width(self) -> float:
        """The largest `upper - lower` over all times."""
        return self.cdf.width

    def probability(self, deadline: float) -> Interval:
        """An interval that contains `P(makespan <= deadline)`."""
        if math.isnan(deadline):
            raise PlanspanError("a deadline must be a number, not NaN")
        return self.cdf.at(deadline)

    def verdict(self, deadline: float, threshold: float) -> Verdict:
        """Whether `P(makespan <= deadline) >= threshold`. A sampled result is never certain."""
        if not 0 <= threshold <= 1:
            raise PlanspanError(f"a threshold must be between 0 and 1, not {threshold}")
        return verdict_of(self.probability(deadline), threshold) if self.guaranteed else "undecided"

    def quantile(self, level: float) -> Interval:
        """An interval that contains the least time `t` with `P(makespan <= t) >= level`."""
        if not 0 <= level <= 1:
            raise PlanspanError(f"a quantile level must be between 0 and 1, not {level}")
        time, lower, upper = self.cdf.time, self.cdf.lower, self.cdf.upper
        is_end = level in (0, 1)  # these the engine returns exactly
        first = int(upper.searchsorted(level if is_end else level - PROBABILITY_TOLERANCE))
        last = int(lower.searchsorted(level)) if is_end else _reaching(lower, level)
        return Interval(*(float(time[i]) if i < len(time) else math.inf for i in (first, last)))


def _reaching(cdf: Floats, level: float) -> int:
    """A step by which the true CDF has reached `level`, though `cdf` carries round-off.

    Steps within round-off of the level cannot be told apart, so all are passed. The last of them
    will do if it is the level but for its last digits, as three masses of 0.1 are 0.3.
    """
    beyond = int(cdf.searchsorted(level + PROBABILITY_TOLERANCE))
    is_on_step = beyond > 0 and cdf[beyond - 1] >= level * (1 - _SAME_LEVEL)
    return beyond - 1 if is_on_step else beyond
