"""`rank`: plans from best to worst, each refined only as far as that takes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from planspan.core.bands import LEAD
from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import checked_number
from planspan.core.plans import Plan
from planspan.core.results import Method, Result
from planspan.scoring.inputs.arguments import Accuracy
from planspan.scoring.inputs.comparability import Comparability
from planspan.scoring.inputs.units import in_unit
from planspan.scoring.ranking.candidates import PROBABILITY, QUANTILE, Candidate, Goal

_Score: TypeAlias = Literal[0, 1] | None

_COARSEST = 0.01
# A quantile is bounded usefully only by a band this much narrower than the tail beyond it.
_TAIL_SHARE = 0.25
# However large epsilon is, no larger probability is said to score 0.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, slots=True)
class Ranked:
    """A plan's place in a ranking.

    Attributes:
        plan: The plan.
        result: Its bounds. `result.epsilon` is the accuracy that its place needed.
        rank: 1 for the best plan.
        separated: Whether it is certainly better than the next plan: more likely to meet the
            deadline or, without one, lower in the quantile. Never true of a sampled result or of
            the last plan.
        tied_at: 0 or 1 when it shares that probability with other plans, and the quantile orders
            them.
    """

    plan: Plan
    result: Result
    rank: int
    separated: bool
    tied_at: Literal[0, 1] | None = None


def rank(
    plans: Iterable[Plan],
    deadline: float | None = None,
    epsilon: float = 1e-3,
    method: Method = "auto",
    *,
    refine_all: bool = False,
    focus: bool = False,
    budget: float = 1.0,
    seed: int = 0,
    runs: int | None = None,
    confidence: float = 0.99,
    quantile: float | None = None,
    time_unit: str | None = None,
) -> list[Ranked]:
    """The plans that `load` returned, the most likely to meet `deadline` first.

    Without a deadline, the lowest `quantile` of the makespan comes first; its level is 0.95 by
    default. The quantile also orders plans that all score 0 or all score 1 at the deadline.

    Plans are evaluated coarsely, and refined towards `epsilon` only while their intervals overlap;
    `refine_all` takes every plan to `epsilon`. Those that still overlap stand in the order of their
    intervals' midpoints, or of their estimates'. Exact ties keep the order given. `time_unit` (`s`,
    `min`, `h` or `d`) converts every plan, and is the unit of the deadline. The other arguments are
    those of `evaluate`. If the plans were loaded under different order rules, each result warns.

    Raises `PlanspanError` when the plans are timed in different units and no `time_unit` is given.
    """
    plans = list(plans)
    if not all(isinstance(plan, Plan) for plan in plans):
        raise PlanspanError("rank takes plans as load returns them")
    if quantile is not None and not 0 < checked_number(quantile, "the quantile") <= 1:
        raise PlanspanError(f"the quantile must be above 0 and at most 1, not {quantile:g}")
    contest = Contest(
        [in_unit(plan, time_unit) for plan in plans],
        Goal(() if deadline is None else (deadline,), () if quantile is None else (quantile,)),
        Accuracy(epsilon, method, focus, budget, seed, runs, confidence),
        refine_all,
    )
    contest.run()
    return contest.standings()


class Contest:
    """A ranking under way. Its `standings` hold at any time, so an interrupted one has them too.

    `announce` is called with each plan before it is evaluated.
    """

    def __init__(
        self,
        plans: Sequence[Plan],
        goal: Goal,
        accuracy: Accuracy,
        refine_all: bool = False,
        announce: Callable[[Plan], object] = id,
    ) -> None:
        comparability = Comparability()
        for plan in plans:
            comparability.add(plan.source, plan.time_unit, plan.order)
        comparability.check_units()
        self._goal, self._epsilon = goal, accuracy.epsilon
        self._warnings = comparability.warnings()
        at_once = refine_all or len(plans) == 1 or accuracy.method in ("exact", "sample")
        steps = [accuracy.epsilon] if at_once else _steps_to(accuracy.epsilon, goal.levels)
        self._candidates = [Candidate(plan, goal, accuracy, steps, announce) for plan in plans]

    def run(self) -> None:
        for candidate in self._candidates:
            candidate.start()
        if not self._goal.deadlines:
            QUANTILE.refine(self._candidates)
            return
        PROBABILITY.refine(self._candidates)
        for group in PROBABILITY.groups(self._candidates):
            if _shared_score(group, self._epsilon) is not None:
                QUANTILE.refine(group)

    def standings(self) -> list[Ranked]:
        """The plans that have bounds, best first."""
        places = list(self._ordered([each for each in self._candidates if each.reached]))
        following = [*(candidate for candidate, _ in places[1:]), None]
        return [
            Ranked(each.plan, self._warned(each.result), place, self._beats(each, after), score)
            for place, ((each, score), after) in enumerate(zip(places, following, strict=False), 1)
        ]

    def _ordered(self, candidates: Sequence[Candidate]) -> Iterator[tuple[Candidate, _Score]]:
        if not self._goal.deadlines:
            yield from ((each, None) for each in _by_quantile(candidates))
            return
        for group in reversed(PROBABILITY.groups(candidates)):
            score = _shared_score(group, self._epsilon)
            is_tied = score is not None
            for each in (
                _by_quantile(group) if is_tied else sorted(group, key=Candidate.by_probability)
            ):
                yield each, score

    def _warned(self, result: Result) -> Result:
        return replace(result, warnings=(*result.warnings, *self._warnings))

    def _beats(self, one: Candidate, other: Candidate | None) -> bool:
        if other is None or not (one.result.guaranteed and other.result.guaranteed):
            return False
        if self._goal.deadlines:
            return PROBABILITY.exceeds(one.probability().lower, other.probability().upper)
        return QUANTILE.exceeds(other.quantile().lower, one.quantile().upper)


def _by_quantile(candidates: Sequence[Candidate]) -> list[Candidate]:
    groups = QUANTILE.groups(candidates)
    return [each for group in groups for each in sorted(group, key=Candidate.by_quantile)]


def _steps_to(epsilon: float, levels: Sequence[float] = ()) -> list[float]:
    """Powers of ten and then `epsilon`, without a last step too small to be worth its cost.

    >>> _steps_to(1e-4), _steps_to(0.0005), _steps_to(0.1), _steps_to(1e-4, [0.99])
    ([0.01, 0.001, 0.0001], [0.01, 0.0005], [0.1], [0.001, 0.0001])
    """
    coarsest = _TAIL_SHARE * min((min(level, 1 - level) for level in levels), default=1)
    powers = (float(f"{_COARSEST}e-{decade}") for decade in range(7))
    return [*(power for power in powers if 3 * epsilon < power <= coarsest), epsilon]


def _shared_score(group: Sequence[Candidate], epsilon: float) -> _Score:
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
