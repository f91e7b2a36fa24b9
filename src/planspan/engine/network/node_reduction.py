"""Node reduction: writing a subnetwork as sums and maxima in which some times are shared.

An event with a single arc on one side is removed by handing that arc to each branch on the other
side. Every path keeps its arcs, so the longest is the same whatever the order.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import CALL, WorkBudget
from planspan.engine.expression.random_times import (
    ZERO,
    Max,
    RandomTime,
    Sum,
    compute,
    longest,
    operands,
    total,
    walk,
)
from planspan.engine.network.orders import OrderSearch, Removal, Sides
from planspan.engine.network.path_samples import path_sample
from planspan.engine.network.series_parallel import Arc, Network, ends
from planspan.engine.network.sharing import Sensitivity
from planspan.engine.network.subnetworks import with_durations


@dataclass(slots=True, eq=False)
class Input(RandomTime):
    """An arc of the subnetwork, independent of all others."""

    duration: RandomTime


@dataclass(slots=True, eq=False)
class Shared(RandomTime):
    """Its one part, drawn once for all its uses. No path has two uses of it."""

    sensitivity: Sensitivity


@dataclass(slots=True, eq=False)
class Use(RandomTime):
    """A use of its one part, which is `Shared`. The main use is the one most often critical."""

    is_main: bool


def node_reduced(network: Network, removals: Sequence[Removal], budget: WorkBudget) -> RandomTime:
    """The subnetwork as binary sums and maxima of inputs, constants and uses of shared times.

    The events that `removals` leaves go in topological order.
    """
    budget.spend(tuning.REDUCING_CALLS * CALL * len(network))
    inputs = [s if s.is_fixed else Input(*_summary(s), (), s) for _, _, s in network]
    return _binary(_forward(_bypassed(tuple(with_durations(network, inputs)), removals)))


def order_search(network: Network, tilt: float, budget: WorkBudget) -> OrderSearch | None:
    """A search on a small sample, for both sides at once, unless the network is too large."""
    if len(network) > tuning.MOST_WEIGHED_ARCS:
        return None
    runs = min(max(tuning.ORDER_DRAWS // len(network), tuning.FEWEST_RUNS), tuning.MOST_RUNS)
    return OrderSearch(path_sample(network, runs, tilt, budget), Sides.BOTH, budget)


def greedily_reduced(network: Network, threshold: float, budget: WorkBudget) -> RandomTime:
    """`node_reduced`, in the first order that a search would try."""
    search = order_search(network, 0.0, budget)
    return node_reduced(network, search.best(threshold, 0)[0].removals if search else (), budget)


def tree_behind(leaf: RandomTime) -> RandomTime:
    """The tree that an input or a constant stands for."""
    return leaf.duration if isinstance(leaf, Input) else leaf


def _summary(term: RandomTime) -> tuple[float, float, float, float]:
    return term.low, term.high, term.mean, term.variance


def cost_of(term: RandomTime) -> float:
    """About how far apart the sides' means are for the sharing of this term alone."""
    return term.sensitivity.copied + term.sensitivity.early if isinstance(term, Shared) else 0.0


def _uses(term: RandomTime, sensitivity: Sensitivity, mains: Sequence[bool]) -> list[RandomTime]:
    if term.is_fixed or len(mains) == 1:
        return [term] * len(mains)
    shared = (Shared(*_summary(term), (term,), sensitivity),)
    return [Use(*_summary(term), shared, is_main) for is_main in mains]


def _bypassed(network: Network, removals: Sequence[Removal]) -> Network:
    entering: dict[int, dict[int, RandomTime]] = defaultdict(dict)
    leaving: dict[int, dict[int, RandomTime]] = defaultdict(dict)
    for tail, head, term in network:
        leaving[tail][head] = entering[head][tail] = term
    for event, is_forward, main, sensitivity in removals:
        inward, outward = (entering, leaving) if is_forward else (leaving, entering)
        ((start, shared),), branches = inward.pop(event).items(), outward.pop(event)
        del outward[start][event]
        uses = _uses(shared, sensitivity, [end == main for end in branches])
        for (end, branch), use in zip(branches.items(), uses, strict=True):
            del inward[end][event]
            term, beside = total((use, branch)), outward[start].get(end)
            outward[start][end] = inward[end][start] = longest((beside, term)) if beside else term
    return tuple(
        Arc(tail, head, leaving[tail][head])
        for tail in sorted(leaving)
        for head in sorted(leaving[tail])
    )


def _forward(network: Network) -> RandomTime:
    """Share the time of each event in turn among the arcs that leave it."""
    source, sink = ends(network)
    remaining, leaving = {sink: 0.0}, defaultdict(list)
    for arc in reversed(network):
        remaining[arc.tail] = max(
            remaining.get(arc.tail, 0), arc.duration.mean + remaining[arc.head]
        )
        leaving[arc.tail].append(arc)
    arrivals: dict[int, list[RandomTime]] = defaultdict(list, {source: [ZERO]})
    for event, arcs in reversed(leaving.items()):
        time = longest(arrivals.pop(event))
        main = max(arcs, key=lambda arc: arc.duration.mean + remaining[arc.head])
        sensitivity = Sensitivity(*[tuning.UNWEIGHED_SENSITIVITY * math.sqrt(time.variance)] * 3)
        for arc, use in zip(arcs, _uses(time, sensitivity, [a is main for a in arcs]), strict=True):
            arrivals[arc.head].append(total((use, arc.duration)))
    return longest(arrivals[sink])


def _binary(root: RandomTime) -> RandomTime:
    """The same expression in binary operations, with exactly one main use of each shared time.

    The upper bound needs that use. Side uses take the lowest value that is left once the tails
    are cut, so it is through the main use that the cut mass reaches the root and is charged.
    Uses that could never be longest are gone by now, so the main one is chosen among those that
    remain, and `_joined` drops no more. Sensitive parts are grouped so as to be redone least.
    """
    uses: dict[RandomTime, list[Use]] = defaultdict(list)
    for use in (term for term in walk([root]) if isinstance(term, Use)):
        uses[use.parts[0]].append(use)
    mains = {max(group, key=lambda use: use.is_main) for group in uses.values()}

    def step(term: RandomTime, parts: list[tuple[float, RandomTime]]) -> tuple[float, RandomTime]:
        if not parts:
            return 0.0, term
        effect = max(effect for effect, _ in parts)
        if len(uses.get(term.parts[0] if isinstance(term, Use) else term, [])) == 1:
            return parts[0]
        if isinstance(term, Shared):
            return max(effect, cost_of(term)), Shared(
                *_summary(term), (parts[0][1],), term.sensitivity
            )
        if isinstance(term, Use):
            return effect, Use(*_summary(term), (parts[0][1],), term in mains)
        kind = Sum if isinstance(term, Sum) else Max
        ordered = sorted(parts, key=lambda part: (part[0], part[1].variance), reverse=kind is Max)
        return effect, functools.reduce(
            functools.partial(_joined, kind), (part for _, part in ordered)
        )

    return compute([root], step, operands)[0][1]


def _joined(kind: type[Sum | Max], first: RandomTime, second: RandomTime) -> RandomTime:
    simplified = (total if kind is Sum else longest)((first, second))
    if first.parts or second.parts:
        return kind(*_summary(simplified), (first, second))
    return simplified
