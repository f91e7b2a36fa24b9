"""What makes one plan better than another, by sampled runs and by certain bounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats, Interval
from planspan.core.results import PROBABILITY_TOLERANCE, Result
from planspan.improving.search.clocks import Clocks, Step
from planspan.improving.search.draws import RUNS, Timed

# Sums in another order differ in their last digits, which must not pass for a gain.
_ROUND_OFF = 1e-9


class Score(NamedTuple):
    """Sampled figures. The lower score is the better one."""

    lateness: float
    quantile: float
    mean: float


@dataclass(frozen=True, slots=True)
class Objective:
    """The probability at `deadline`, if there is one; among equals, the quantile at `level`."""

    deadline: float | None
    level: float

    def score(self, makespans: Floats) -> Score:
        late = 0.0
        if self.deadline is not None:
            late = np.count_nonzero(makespans > self.deadline * (1 + _ROUND_OFF)) / len(makespans)
        rank = max(int(np.ceil(self.level * len(makespans))) - 1, 0)
        quantile, mean = np.partition(makespans, rank)[rank], makespans.mean()
        return Score(late, float(f"{quantile:.9g}"), float(f"{mean:.9g}"))

    def is_proved_better(self, new: Result, old: Result) -> bool:
        """Whether certain bounds on the probability, or with no deadline the quantile, separate."""
        ours, theirs = self.losses(new)[0], self.losses(old)[0]
        return new.guaranteed and old.guaranteed and _is_below(ours.upper, theirs.lower)

    def looks_better(self, new: Result, old: Result) -> bool:
        """Whether neither end of the deciding interval is worse, and one is better."""
        for ours, theirs in zip(self.losses(new), self.losses(old), strict=True):
            if any(map(_is_below, theirs, ours)):
                return False
            if any(map(_is_below, ours, theirs)):
                return True
        return False

    def losses(self, result: Result) -> list[Interval]:
        """The figures to lower, the deciding one first."""
        quantile = result.quantile(self.level)
        if self.deadline is None:
            return [quantile]
        lower, upper = result.probability(self.deadline)
        return [Interval(-upper, -lower), quantile]


def _is_below(one: float, other: float) -> bool:
    return one + _ROUND_OFF * abs(one) + PROBABILITY_TOLERANCE < other


def sampled_makespans(steps: Sequence[Step], clocks: Clocks) -> Floats:
    """The makespan in each of the common runs."""
    times: dict[int, Floats] = {}
    earlier: dict[Timed, int] = {}
    makespans = zero = np.zeros(RUNS)
    for step in steps:
        for waits, moves, timed in step.operations:
            # Clocks that one action moved share one array, and need no maximum.
            awaited = {id(times[clock]): times[clock] for clock in waits if clock in times}
            time = zero
            for other in awaited.values():
                time = other if time is zero else np.maximum(time, other)
            if timed.duration is not None:
                time = time + clocks.draws.row(timed, earlier)
            if timed.action:
                makespans = np.maximum(makespans, time)
            for clock in moves:
                is_behind = clock in waits or clock not in times
                times[clock] = time if is_behind else np.maximum(time, times[clock])
    return makespans
