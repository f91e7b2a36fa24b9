"""What accuracy is asked for, and where."""

import math
from typing import NamedTuple

from planspan.core.bands import Band, Interval
from planspan.engine.accounting import tuning
from planspan.engine.accounting.charges import SHARES
from planspan.engine.expression.random_times import RandomTime
from planspan.engine.pmf.enclosures import Enclosure


class Question(NamedTuple):
    """A gap of at most `epsilon` at the `focus` deadlines, or at all times if there are none."""

    epsilon: float
    focus: tuple[float, ...] = ()

    @property
    def room(self) -> float:
        """What is left of epsilon once both sides are charged for tails and rounding."""
        return self.epsilon * (1 - 2 * (SHARES.tails + SHARES.rounding))

    def less(self, charge: float) -> "Question":
        """The question that leaves room for a charge."""
        return self._replace(epsilon=self.epsilon - tuning.CHARGE_MARGIN * charge)

    def is_answered_by(self, enclosure: Enclosure) -> bool:
        return self.gap(enclosure.band) <= self.epsilon and self.has_narrow(enclosure.mean)

    def gap(self, band: Band) -> float:
        if not self.focus:
            return band.width
        return max(upper - lower for lower, upper in map(band.at, self.focus))

    def mean_gap(self, mean: float) -> float:
        """How wide the interval around a mean of about this size should be."""
        share = max(tuning.MEAN_WIDTH * self.epsilon, tuning.NARROWEST_MEAN)
        return math.inf if self.focus else share * mean

    def has_narrow(self, mean: Interval) -> bool:
        return mean.upper - mean.lower <= self.mean_gap(mean.lower)

    def deviation(self, term: RandomTime) -> float:
        """The standard score of the deadline nearest to the mean, where the CDF is steepest."""
        spread = math.sqrt(term.variance)
        if not self.focus or not spread:
            return 0.0
        return min(((deadline - term.mean) / spread for deadline in self.focus), key=abs)

    def leeway(self, term: RandomTime, gap: float) -> float:
        """About the shift in time that opens `gap`, if the law is near normal."""
        spread = math.sqrt(term.variance) or (term.high - term.low) or 1.0
        score = min(abs(self.deviation(term)), tuning.FARTHEST_DEADLINE)
        density = tuning.PEAK_DENSITY * math.exp(-(score**2) / 2)
        return spread * min(gap / density, tuning.LARGEST_LEEWAY)
