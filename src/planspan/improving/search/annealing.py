"""Simulated annealing at nominal durations, and descent on the sampled objective."""

import math
import random
from collections.abc import Callable, Iterator
from typing import Generic

from planspan.improving.search.clocks import advance, heads_and_tails
from planspan.improving.search.neighbourhoods import Incumbent, Neighbourhood, S
from planspan.improving.search.objective import Score

# The temperature at the start of a round, in durations of a typical action, and how far it falls.
# A round that can try fewer than `_AMPLE` candidates for each step has no time to recover from
# that heat, and starts cooler in proportion.
_HOT = 0.25
_COOLING = 0.1
_AMPLE = 250
# The work of a candidate, in passes of the clocks over it; and the most that a move counts for.
_PASSES = 1.2
_DEAR_MOVE = 5
# The weights in the energy, beside the makespan, of the total work and of when the clocks stop.
_WORK_WEIGHT = 0.3
_CLOCK_WEIGHT = 0.25
# A step is critical if its longest path is within this share of the makespan.
_SLACK = 0.02
# The accepted moves after which the steps are sorted, and the critical ones found again.
_TIDY_EVERY = 25
# The mean rise in energy, in typical durations, up to which a candidate is worth sampling.
_SAMPLED_RISE = 0.4

_CANDIDATE_WORK = 25
_OPERATION_WORK = 0.25
_CLOCK_WORK = 0.05
_TIDY_WORK = 3
_SWAP_WORK = 0.5


class Walk(Generic[S]):
    """A walk from `steps` through a neighbourhood."""

    def __init__(
        self, space: Neighbourhood[S], steps: list[S], chance: random.Random, stretch: float
    ) -> None:
        self._space = space
        self._stretch = stretch
        self._incumbent = Incumbent(steps, chance)
        self._chance = chance
        self._moves = space.moves()
        self._accepted = 0
        span, total = advance([0.0] * len(space.clocks), steps)
        self._parallelism = total / span if span else 1.0
        lasting = sum(bool(each.timed.mean) for step in steps for each in step.operations)
        self._typical = total / max(lasting, 1)
        self._load = sum(step.load for step in steps)
        self._tidy()

    def anneal(self, work: float, heat: float, note: Callable[[list[S]], object]) -> list[S]:
        """The plan of least energy met. Each that beats all before it is passed to `note`."""
        best = self._incumbent.steps
        energy = least = self._energy(best)
        tries = work / (_CANDIDATE_WORK + _PASSES * self._load) / max(len(best), 1)
        hottest = self._typical * heat * _HOT * min(tries / _AMPLE, 1)
        for done, steps in self._candidates(work):
            temperature = hottest * _COOLING**done
            new = self._energy(steps)
            if new <= energy - temperature * math.log(1 - self._chance.random()):
                energy = new
                self._accept(steps)
                if new < least and not math.isclose(new, least):
                    best, least = steps, new
                    note(steps)
        return best

    def descend(self, work: float, score_of: Callable[[list[S]], Score]) -> list[S]:
        """Takes each candidate whose sampled score is no worse."""
        score, energy = score_of(self._incumbent.steps), self._energy(self._incumbent.steps)
        for _, steps in self._candidates(work):
            new = self._energy(steps)
            # Sampling costs many nominal passes, so clearly longer plans are seldom given one.
            if new - energy > self._typical * self._chance.expovariate(1 / _SAMPLED_RISE):
                continue
            if (new_score := score_of(steps)) <= score:
                score, energy = new_score, new
                self._accept(steps)
        return self._incumbent.steps

    def _candidates(self, work: float) -> Iterator[tuple[float, list[S]]]:
        """Neighbours of the incumbent, each with the share of the round that is done.

        A move that has much to prove first counts as a few usual ones, and the round may then take
        up to `stretch` times its work.
        """
        effort = self._space.effort
        start, most = effort.spent, work * self._stretch
        accounts, counted = [0.0] * len(self._moves), 0.0
        usual = _CANDIDATE_WORK + _PASSES * self._load
        while counted < work and effort.is_below(start + most) and self._incumbent.steps:
            turn, before = accounts.index(min(accounts)), effort.spent
            effort.spent += _CANDIDATE_WORK
            steps = self._moves[turn].apply(self._incumbent)
            excess = max(effort.spent - before - _DEAR_MOVE * usual, 0.0)
            if steps is not None and steps != self._incumbent.steps:
                yield max(counted / work, (effort.spent - start) / most), steps
            counted += effort.spent - before - excess
            accounts[turn] += max(effort.spent - before, usual) / self._moves[turn].share

    def _energy(self, steps: list[S]) -> float:
        """The makespan, plus terms that reward a gain off the critical path, where it is flat."""
        clocks = [0.0] * len(self._space.clocks)
        span, total = advance(clocks, steps)
        self._space.effort.spent += _OPERATION_WORK * self._load + _CLOCK_WORK * len(clocks)
        spread = math.hypot(*clocks) / math.sqrt(len(clocks) - clocks.count(0.0) or 1)
        return span + _WORK_WEIGHT * total / self._parallelism + _CLOCK_WEIGHT * spread

    def _accept(self, steps: list[S]) -> None:
        self._incumbent.steps = steps
        self._accepted += 1
        if self._accepted % _TIDY_EVERY == 0:
            self._tidy()

    def _tidy(self) -> None:
        """Sorts the steps by start where that changes nothing, so that near means near in time."""
        space, steps = self._space, self._incumbent.steps
        times = list(heads_and_tails(steps, len(space.clocks)))
        longest = max((length for _, length in times), default=0.0) * (1 - _SLACK)
        self._incumbent.critical = {s for s, t in zip(steps, times, strict=True) if t[1] >= longest}
        ordered: list[tuple[float, S, set[int], set[int]]] = []
        for step, (start, _) in zip(steps, times, strict=True):
            waits = {clock for each in step.operations for clock in each.waits}
            moves = {clock for each in step.operations for clock in each.moves}
            position = len(ordered)
            while position:
                time, other, its_waits, its_moves = ordered[position - 1]
                if time <= start or other.strand == step.strand or not space.commute(other, step):
                    break
                if not (waits.isdisjoint(its_moves) and moves.isdisjoint(its_waits)):
                    break
                if position > 1 and ordered[position - 2][1].binds_next:
                    break
                position -= 1
            space.effort.spent += _TIDY_WORK * step.load + _SWAP_WORK * (len(ordered) - position)
            ordered.insert(position, (start, step, waits, moves))
        self._incumbent.steps = [step for _, step, _, _ in ordered]
