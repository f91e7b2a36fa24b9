"""Completes a plan by depth-first search, taking the most promising step first."""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from planspan.improving.htn.expansion import Expander
from planspan.improving.htn.transitions import Agenda, Transition
from planspan.improving.search.clocks import advance, end_of

# The strands that are compared at a time, which keeps a very large problem from quadratic work.
_WINDOW = 64
_OPTION_WORK = 1.5
_NODE_WORK = 15
_COPY_WORK = 0.03


@dataclass(frozen=True, slots=True)
class Policy:
    """Take the step that ends first, give or take `noise` times its duration.

    A preparation counts `thrift` times its time: above 1, waiting is better than a needless trip.
    With `as_written`, take the domain's first method for the first task, as SHOP would.
    """

    thrift: float = 2.0
    noise: float = 0.0
    as_written: bool = False

    @classmethod
    def drawn(cls, chance: random.Random) -> "Policy":
        """One of many that are about as good. Each gives a very different plan."""
        return cls(chance.uniform(1, 2.5), chance.expovariate(3))


class Dispatcher:
    """After a failure, `was_exhausted` says whether every step had been tried."""

    def __init__(self, expander: Expander, chance: random.Random) -> None:
        self.was_exhausted = False
        self._expander = expander
        self._chance = chance

    def completed(self, agenda: Agenda, policy: Policy, work: float) -> list[Transition] | None:
        """The agenda's steps and those that finish the plan, if `work` is enough to find them."""
        prover = self._expander.prover
        limit = prover.effort.spent + work
        steps, clocks = list(agenda.steps), [0.0] * len(self._expander.clocks)
        advance(clocks, steps)
        stack: list[tuple[Agenda, list[float], Iterator[Transition]]] = []
        visited = set()
        self.was_exhausted = False
        while agenda.ready or not prover.reaches_goal(agenda.state):
            prover.effort.spent += _NODE_WORK + _COPY_WORK * (len(clocks) + len(agenda.ready))
            places = frozenset((*agenda.ready.values(), *agenda.waiting.values()))
            node = (agenda.state, agenda.focus, hash(places))  # the set itself is too large to keep
            is_new = node not in visited
            visited.add(node)
            stack.append(
                (agenda, clocks, self._ranked(agenda, clocks, policy) if is_new else iter(()))
            )
            while (step := next(stack[-1][2], None)) is None:
                stack.pop()
                if not stack:
                    self.was_exhausted = True
                    return None
                steps.pop()
            if not prover.effort.is_below(limit):
                return None
            agenda, clocks = stack[-1][0].copy(), self._extended(stack[-1][1].copy())
            agenda.take(step)
            advance(clocks, [step])
            steps.append(step)
        return steps

    def _ranked(self, agenda: Agenda, clocks: list[float], policy: Policy) -> Iterator[Transition]:
        expander = self._expander
        strands = iter(agenda.focus or agenda.ready)
        while window := list(islice(strands, 1 if policy.as_written else _WINDOW)):
            steps = [s for at in window for s in expander.options(agenda.ready[at], agenda.state)]
            expander.prover.effort.spent += _OPTION_WORK * sum(step.load for step in steps)
            if not policy.as_written:
                self._extended(clocks)
                sharers = Counter(step.actions[:-1] for step in steps)
                steps.sort(key=lambda s: self._priority(s, clocks, policy, sharers[s.actions[:-1]]))
            yield from steps

    def _priority(
        self, step: Transition, clocks: list[float], policy: Policy, sharers: int
    ) -> tuple[float, int]:
        """When the step would end, were its preparation shared by all that need it.

        So a vehicle goes where there is most to do. Among equals, recursion is put off.
        """
        end = end_of(step, clocks) - step.preparation * (1 - policy.thrift / sharers)
        end += step.cost * policy.noise * self._chance.random()
        return end, len(step.target.items) if step.target else 0

    def _extended(self, clocks: list[float]) -> list[float]:
        """The list with room for the clocks that have been met since it was made."""
        clocks += [0.0] * (len(self._expander.clocks) - len(clocks))
        return clocks
