"""Searches for the derivations that make one step of a strand."""

import heapq
import math
from collections.abc import Callable, Hashable
from itertools import count

from planspan.improving.grounding.reductions import ROOT
from planspan.improving.grounding.states import View
from planspan.improving.htn.derivations import Derivation, Deriver, Grain
from planspan.improving.search.effort import SECOND
from planspan.reading.domains.definitions import Fact

# Recursive methods have no end of derivations. A search stops after `_MOST_NODES`, or when it has
# gone `_PATIENCE` nodes, and as long again as it took, without a new or cheaper step.
_MOST_NODES = 400
_PATIENCE = 40
# Bookkeeping can make a step thousands of nodes long, which a depth-first search may follow.
_MOST_NODES_IN_DEPTH = 5000
# Left recursion may add this many tasks, beside those of the longest method, within one step.
_MOST_GROWTH = 20

_MOST_WORK = 2 * SECOND
_NODE_WORK = 25
_OPEN_ITEM_WORK = 5


class StepSearch:
    """One search. `thoroughness` multiplies its limits, and `is_exhaustive` says none was met."""

    def __init__(self, deriver: Deriver, grain: Grain, thoroughness: int) -> None:
        self.is_exhaustive = True
        self._deriver = deriver
        self._grain = grain
        self._thoroughness = thoroughness
        self._read = 0
        self._patterns: set[Fact] = set()

    def run(self, first: Derivation) -> list[Derivation]:
        """The complete derivations, in the order of the domain's methods and bindings.

        Short ones are tried first. If that leads nowhere, a SHOP domain is searched depth first,
        which is what it was written for.
        """
        if not first.items:
            return [first]
        usual = _MOST_GROWTH * self._thoroughness + self._deriver.methods.longest
        growth = math.inf if first.items[0][0] == (ROOT,) else usual
        found = self._best_first(first, _size, _MOST_NODES, growth)
        if not found and not self.is_exhaustive and self._deriver.prover.domain.is_shop:
            found = self._best_first(first, _choices, _MOST_NODES_IN_DEPTH, math.inf)
        return sorted(found, key=_choices)

    def view(self) -> View:
        """The facts on which the whole answer depends."""
        return self._deriver.prover.facts.view(self._read, frozenset(self._patterns))

    def _best_first(
        self,
        first: Derivation,
        priority: Callable[[Derivation], tuple[float, ...]],
        most: int,
        growth: float,
    ) -> list[Derivation]:
        effort, serials = self._deriver.prover.effort, count(1)
        queue = [(priority(first), 0, first)]
        found: dict[Hashable, Derivation] = {}
        cheapest: dict[Hashable, float] = {}
        limit, patience = most * self._thoroughness, _PATIENCE * self._thoroughness
        nodes, last, most_spent = 0, limit, effort.spent + _MOST_WORK * self._thoroughness
        while queue and nodes < last and effort.is_below(most_spent):
            before, nodes = heapq.heappop(queue)[-1], nodes + 1
            view, extensions = self._deriver.extensions(before, self._grain)
            self._read |= view.mask & ~before.written
            self._patterns |= view.patterns
            for each in extensions:
                effort.spent += _NODE_WORK + len(each.events) / 4
                effort.spent += len(each.items) * (1 if each.is_ground else _OPEN_ITEM_WORK)
                upshot = each.upshot
                if len(each.items) > len(first.items) + growth:
                    self.is_exhaustive = False
                elif each.cost < cheapest.get(upshot, math.inf):
                    cheapest[upshot] = each.cost
                    if each.is_complete:
                        found[upshot] = each
                        last = min(limit, nodes + min(nodes, _MOST_NODES) + patience)
                    else:
                        heapq.heappush(queue, (priority(each), next(serials), each))
        self.is_exhaustive &= not queue
        return list(found.values())


def _size(derivation: Derivation) -> tuple[float, ...]:
    return len(derivation.actions) + len(derivation.items), derivation.cost


def _choices(derivation: Derivation) -> tuple[float, ...]:
    return derivation.choices
