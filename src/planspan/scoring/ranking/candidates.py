"""Plans whose bounds are narrowed step by step, and only while they overlap another's."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from planspan.core.bands import LEAD, TIME_TOLERANCE, Interval
from planspan.core.plans import Plan
from planspan.core.progress import Interrupted
from planspan.core.results import Result
from planspan.scoring.inputs.arguments import Accuracy

_USUAL_LEVEL = 0.95


@dataclass(frozen=True, slots=True)
class Goal:
    """What is asked about each plan. The first deadline orders them, or else the first level."""

    deadlines: tuple[float, ...] = ()
    levels: tuple[float, ...] = ()

    @property
    def level(self) -> float:
        """The quantile that orders the plans, where no deadline does."""
        return self.levels[0] if self.levels else _USUAL_LEVEL


class Candidate:
    """A plan with its finest result so far. `steps` are the epsilons that it may be asked for."""

    def __init__(
        self,
        plan: Plan,
        goal: Goal,
        accuracy: Accuracy,
        steps: Sequence[float],
        announce: Callable[[Plan], object],
    ) -> None:
        self.plan, self._goal, self._accuracy, self._steps = plan, goal, accuracy, steps
        self._announce = announce
        self.reached: Result | None = None

    @property
    def result(self) -> Result:
        assert self.reached is not None
        return self.reached

    def start(self) -> None:
        self._evaluate(self._steps[0], self._accuracy.focus)

    def probability(self) -> Interval:
        return self.result.probability(self._goal.deadlines[0])

    def quantile(self) -> Interval:
        return self.result.quantile(self._goal.level)

    def by_quantile(self) -> tuple[float, ...]:
        """A sort key: the likely quantile, by the estimate if the bounds stayed wide."""
        likely = self.result.estimate or self.result
        quantile = likely.quantile(self._goal.level)
        # Round-off must not decide between equal times.
        figures = (sum(quantile), quantile.lower, sum(likely.mean))
        return tuple(float(f"{figure:.10g}") for figure in figures)

    def by_probability(self) -> tuple[float, ...]:
        likely = self.result.estimate or self.result
        return -sum(likely.probability(self._goal.deadlines[0])), *self.by_quantile()

    def narrow_probability(self) -> bool:
        """Take the next step that asks for more than the interval has; false if none does."""
        lower, upper = self.probability()
        return self._step_below(min(self.result.epsilon, upper - lower), self._accuracy.focus)

    def narrow_everywhere(self) -> bool:
        """The same for the whole band, which a focused result was never asked to keep narrow."""
        asked = math.inf if self.result.focus else self.result.epsilon
        return self._step_below(min(asked, self.result.width), focus=False)

    def _step_below(self, reached: float, focus: bool) -> bool:
        epsilon = next((step for step in self._steps if step < reached), None)
        if epsilon is not None:
            self._evaluate(epsilon, focus)
        return epsilon is not None

    def _evaluate(self, epsilon: float, focus: bool) -> None:
        self._announce(self.plan)
        accuracy = replace(self._accuracy, epsilon=epsilon, focus=focus)
        try:
            self.reached = accuracy.evaluate(self.plan, self._goal.deadlines)
        except Interrupted as stop:
            if self.reached is None or stop.result.width < self.reached.width:
                self.reached = stop.result
            raise
        if not self.reached.converged and epsilon > self._steps[-1]:
            # Its estimate and its warning are to be about the epsilon that the user asked for.
            self._evaluate(self._steps[-1], focus)


class Figure(NamedTuple):
    """What plans are compared by. Values within the share `tolerance` of each other are equal."""

    interval: Callable[[Candidate], Interval]
    narrow: Callable[[Candidate], bool]
    tolerance: float

    def exceeds(self, value: float, other: float) -> bool:
        return value > other * (1 + self.tolerance) + LEAD

    def groups(self, candidates: Sequence[Candidate]) -> list[list[Candidate]]:
        """Groups joined by overlaps, the lowest first. Each keeps the order of `candidates`."""
        intervals = [self.interval(each) for each in candidates]
        groups: list[list[int]] = []
        reach = -math.inf
        for position in sorted(range(len(candidates)), key=intervals.__getitem__):
            if self.exceeds(intervals[position].lower, reach):
                groups.append([])
            groups[-1].append(position)
            reach = max(reach, intervals[position].upper)
        return [[candidates[position] for position in sorted(group)] for group in groups]

    def refine(self, candidates: Sequence[Candidate]) -> None:
        """Narrow the candidates that overlap, until none does or none can be narrowed."""
        narrowed = True
        while narrowed:
            groups = [group for group in self.groups(candidates) if len(group) > 1]
            narrowed = sum(self.narrow(each) for group in groups for each in group) > 0


PROBABILITY = Figure(Candidate.probability, Candidate.narrow_probability, 0.0)
# Each of two times may be off by the tolerance.
QUANTILE = Figure(Candidate.quantile, Candidate.narrow_everywhere, 2 * TIME_TOLERANCE)
