"""How the work is shared among rounds of local search, and the best plans that they have met."""

import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.improving.search.annealing import Walk
from planspan.improving.search.clocks import Clocks
from planspan.improving.search.effort import SECOND, Effort
from planspan.improving.search.neighbourhoods import Draft, Neighbourhood, S
from planspan.improving.search.objective import Objective, Score, sampled_makespans

# The work at the default budget grows with the square of a plan's timed actions up to `_KNEE`,
# and then in proportion, between these limits.
_KNEE = 100
_WORK_AT_KNEE = 7 * SECOND
_LEAST_WORK = 0.5 * SECOND
_MOST_WORK = 20 * SECOND

# The annealing rounds: the standard deviations added to each mean, the heat, and the share of the
# work. A tight deadline may favour a gamble, and a high quantile the safe way.
_MAIN_ROUND = (0.3, 1.0, 0.8)
_FURTHER_ROUNDS = ((-1.0, 0.3, 0.04), (1.5, 0.3, 0.06))
# A short plan settles soon, so its main round is made several times: this many steps in all.
_RESTART_SIZE = 80
_MOST_RESTARTS = 5
_DESCENT_SHARE = 0.1
_TRIAL_HEAT = 0.3

_FINALISTS = 4
_SAMPLING_WORK = 60
_OPERATION_WORK = 4
# Sampling the best plans of an annealing round takes at most this part of its work.
_SAMPLING_SHARE = 0.05


class Finalist(NamedTuple):
    score: Score
    draft: Callable[[], Draft]


class Rounds:
    """`finalists` holds the best plans so far, best first. `watch` hears of each new best."""

    def __init__(
        self,
        clocks: Clocks,
        objective: Objective,
        effort: Effort,
        budget: float,
        seed: int,
        watch: Callable[[Score], None],
    ) -> None:
        self.clocks = clocks
        self.budget = budget
        self.chance = random.Random(seed)
        self.finalists: list[Finalist] = []
        self._objective = objective
        self._effort = effort
        self._watch = watch
        self._next_sample = 0.0
        self._stretch = 1.0

    def allot(self, actions: Sequence[Action]) -> float:
        """The work for a plan of this size.

        A short plan gets little because it settles soon. Where its candidates prove dear, its
        rounds may stretch to the work of a plan at the knee.
        """
        size = sum(not action.is_bookkeeping for action in actions) / _KNEE
        work = min(_LEAST_WORK + _WORK_AT_KNEE * size * min(size, 1), _MOST_WORK)
        self._stretch = max(_WORK_AT_KNEE / work, 1.0)
        return self.budget * work

    def offer(self, space: Neighbourhood[S], steps: list[S]) -> Score:
        """Samples the plan, and keeps it if it is among the best."""
        work = _SAMPLING_WORK + _OPERATION_WORK * sum(step.load for step in steps)
        self._effort.spent += work
        self._next_sample = self._effort.spent + work / _SAMPLING_SHARE
        score = self._objective.score(sampled_makespans(steps, self.clocks))
        if all(score != each.score for each in self.finalists):
            contenders = [*self.finalists, Finalist(score, partial(space.draft, steps))]
            self.finalists = sorted(contenders, key=lambda each: each.score)[:_FINALISTS]
            if self.finalists[0].score == score:
                self._watch(score)
        return score

    def improved(self, space: Neighbourhood[S], steps: list[S], work: float) -> list[S]:
        """The best plan after every round. Each starts from the best of those before it."""
        caution, heat, share = _MAIN_ROUND
        tries = min(max(_RESTART_SIZE // max(len(steps), 1), 1), _MOST_RESTARTS)
        ends = [
            self._annealed(space, steps, caution, heat, work * share / tries) for _ in range(tries)
        ]
        steps = min(ends, key=partial(self.offer, space))
        for caution, heat, share in _FURTHER_ROUNDS:
            steps = self._annealed(space, steps, caution, heat, work * share)
        self.clocks.draws.lean(_MAIN_ROUND[0])
        walk = Walk(space, steps, self.chance, self._stretch)
        return walk.descend(work * _DESCENT_SHARE, partial(self.offer, space))

    def tried(self, space: Neighbourhood[S], steps: list[S], work: float) -> list[S]:
        """The best plan after one mild round."""
        return self._annealed(space, steps, _MAIN_ROUND[0], _TRIAL_HEAT, work)

    def _annealed(
        self, space: Neighbourhood[S], steps: list[S], caution: float, heat: float, work: float
    ) -> list[S]:
        sampled = [(self.offer(space, steps), steps)]

        def note(found: list[S]) -> None:
            if self._effort.spent >= self._next_sample:
                sampled.append((self.offer(space, found), found))

        self.clocks.draws.lean(caution)
        found = Walk(space, steps, self.chance, self._stretch).anneal(work, heat, note)
        sampled.append((self.offer(space, found), found))
        return min(reversed(sampled), key=lambda pair: pair[0])[1]
