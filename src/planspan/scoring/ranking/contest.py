"""`rank`: plans from best to worst at a deadline, each refined only as far as that takes."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from planspan.core.bands import LEAD, Interval
from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan
from planspan.core.results import Method, Result
from planspan.scoring.inputs.arguments import Accuracy

_COARSEST = 0.01
# However large epsilon is, no larger probability is said to score 0.
_NEGLIGIBLE = 1e-3
_TIE_BREAK_LEVEL = 0.95


@dataclass(frozen=True, slots=True)
class Ranked:
    """A plan's place in a ranking.

    Attributes:
        plan: The plan.
        result: Its bounds. `result.epsilon` is the accuracy that its place needed.
        rank: 1 for the best plan.
        separated: Whether it is certainly more likely to meet the deadline than the next plan.
            Never true of a sampled result or of the last plan.
        tied_at: 0 or 1 when it shares that score with other plans, and P95 orders them.
    """

    plan: Plan
    result: Result
    rank: int
    separated: bool
    tied_at: Literal[0, 1] | None = None


def rank(
    plans: Iterable[Plan],
    deadline: float,
    epsilon: float = 1e-3,
    method: Method = "auto",
    *,
    refine_all: bool = False,
    focus: bool = False,
    budget: float = 1.0,
    seed: int = 0,
    runs: int | None = None,
    confidence: float = 0.99,
) -> list[Ranked]:
    """The plans that `load` returned, the most likely to meet `deadline` first.

    Plans are evaluated coarsely, and refined towards `epsilon` only while their intervals overlap;
    `refine_all` takes every plan to `epsilon`. Those that still overlap stand in the order of their
    intervals' midpoints or, where they all score 0 or all score 1, of their P95. Exact ties keep
    the order given. The other arguments are those of `evaluate`.

    Raises `PlanspanError` when the plans are timed in different units.
    """
    plans = list(plans)
    _check_comparable(plans)
    accuracy = Accuracy(epsilon, method, focus, budget, seed, runs, confidence)
    at_once = refine_all or len(plans) == 1 or method in ("exact", "sample")
    steps = [epsilon] if at_once else _steps_to(epsilon)
    candidates = [_Candidate(plan, deadline, accuracy, steps) for plan in plans]
    _refine_overlapping(candidates, _Candidate.probability, _Candidate.narrow_probability)

    ranking: list[Ranked] = []
    for group in reversed(_overlapping_groups(candidates, _Candidate.probability)):
        tied_at = _shared_score(group, epsilon)
        if tied_at is None:
            group.sort(key=lambda each: (-sum(each.probability()), sum(each.p95())))
        else:
            _refine_overlapping(group, _Candidate.p95, _Candidate.narrow_everywhere)
            group.sort(key=lambda each: (sum(each.p95()), each.p95().lower))
        ranking += [Ranked(each.plan, each.result, 0, False, tied_at) for each in group]

    following = [*ranking[1:], None]
    return [
        replace(entry, rank=place, separated=_beats(entry, after, deadline))
        for place, (entry, after) in enumerate(zip(ranking, following, strict=False), 1)
    ]


class _Candidate:
    """A plan with its finest result so far."""

    def __init__(
        self, plan: Plan, deadline: float, accuracy: Accuracy, steps: Sequence[float]
    ) -> None:
        self.plan, self._deadline, self._accuracy, self._steps = plan, deadline, accuracy, steps
        self.result = self._evaluated(steps[0], accuracy.focus)

    def probability(self) -> Interval:
        return self.result.probability(self._deadline)

    def p95(self) -> Interval:
        return self.result.quantile(_TIE_BREAK_LEVEL)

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
            self.result = self._evaluated(epsilon, focus)
        return epsilon is not None

    def _evaluated(self, epsilon: float, focus: bool) -> Result:
        accuracy = replace(self._accuracy, epsilon=epsilon, focus=focus)
        return accuracy.evaluate(self.plan, [self._deadline])


def _check_comparable(plans: Sequence[Plan]) -> None:
    if not all(isinstance(plan, Plan) for plan in plans):
        raise PlanspanError("rank takes plans as load returns them")
    units = sorted({plan.time_unit for plan in plans if plan.time_unit})
    if len(units) > 1:
        raise PlanspanError(f"one deadline cannot rank plans timed in {' and '.join(units)}")


def _steps_to(epsilon: float) -> list[float]:
    """Powers of ten and then `epsilon`, without a last step too small to be worth its cost.

    >>> _steps_to(1e-4), _steps_to(0.0005), _steps_to(0.1)
    ([0.01, 0.001, 0.0001], [0.01, 0.0005], [0.1])
    """
    powers = (float(f"{_COARSEST}e-{decade}") for decade in range(7))
    return [*(power for power in powers if power > 3 * epsilon), epsilon]


def _overlapping_groups(
    candidates: Sequence[_Candidate], interval: Callable[[_Candidate], Interval]
) -> list[list[_Candidate]]:
    """Groups joined by overlaps, the lowest first. Each keeps the order of `candidates`."""
    intervals = [interval(each) for each in candidates]
    groups: list[list[int]] = []
    reach = -math.inf
    for position in sorted(range(len(candidates)), key=intervals.__getitem__):
        if intervals[position].lower > reach + LEAD:
            groups.append([])
        groups[-1].append(position)
        reach = max(reach, intervals[position].upper)
    return [[candidates[position] for position in sorted(group)] for group in groups]


def _refine_overlapping(
    candidates: Sequence[_Candidate],
    interval: Callable[[_Candidate], Interval],
    narrow: Callable[[_Candidate], bool],
) -> None:
    narrowed = True
    while narrowed:
        groups = [group for group in _overlapping_groups(candidates, interval) if len(group) > 1]
        narrowed = sum(narrow(each) for group in groups for each in group) > 0


def _shared_score(group: Sequence[_Candidate], epsilon: float) -> Literal[0, 1] | None:
    """The score of plans that all lie next to 0 or 1, none of them certainly above another."""
    lowers, uppers = zip(*(each.probability() for each in group), strict=True)
    if len(group) == 1 or max(lowers) > min(uppers) + LEAD:
        return None
    if group[0].result.guaranteed:
        near = min(epsilon, _NEGLIGIBLE)
        return 0 if max(uppers) <= near else 1 if min(lowers) >= 1 - near else None
    # Sampled intervals have one margin, and are alike only where they rest on the same count.
    if len({*zip(lowers, uppers, strict=True)}) == 1 and (lowers[0] == 0) != (uppers[0] == 1):
        return 0 if lowers[0] == 0 else 1
    return None


def _beats(entry: Ranked, other: Ranked | None, deadline: float) -> bool:
    if other is None or not (entry.result.guaranteed and other.result.guaranteed):
        return False
    gap = entry.result.probability(deadline).lower - other.result.probability(deadline).upper
    return gap > LEAD
