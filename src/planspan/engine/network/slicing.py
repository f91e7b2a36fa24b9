"""Deciding how finely to condition on each shared span, for the least gap at a given cost."""

import heapq
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from planspan.engine.expression.random_times import Max, RandomTime, compute, walk
from planspan.engine.network.node_reduction import Sensitivity, Shared

# Only the shared spans with the highest stakes are candidates.
_CANDIDATES = 20
_DEFERRED = 6
_MOST_SLICES = 4096


class Scope(NamedTuple):
    """The smallest subexpression with all uses of a shared span, and what in it depends on them."""

    top: RandomTime
    body: tuple[RandomTime, ...]


class Treatment(NamedTuple):
    """Into how many slices to cut a shared span, and whether the early side defers or pins it."""

    slices: int = 1
    is_deferred: bool = False


class Slicing(NamedTuple):
    """The treatments, the estimated gap between the two means, and the operations it takes."""

    treatments: dict[Shared, Treatment]
    gap: float
    operations: float


class SharedGroup(NamedTuple):
    """An untangled knot. `scopes` lists its candidates for conditioning, outermost first."""

    root: RandomTime
    nodes: tuple[RandomTime, ...]
    scopes: dict[Shared, Scope]
    # The sets of candidates whose slices multiply, each with the number of operations under it.
    loops: dict[frozenset[Shared], int]


def tangle_of(root: RandomTime, candidates: int | None = _CANDIDATES) -> SharedGroup:
    import networkx as nx

    order = walk([root])
    shared = [span for span in order if isinstance(span, Shared)]
    chosen = set(sorted(shared, key=lambda span: -_gap(span.stakes, Treatment()))[:candidates])
    users = nx.DiGraph([(span, part) for span, parts in order.items() for part in parts])
    tops = nx.immediate_dominators(users, root) if chosen else {}
    open_at: dict[RandomTime, frozenset[Shared]] = {}
    bodies: dict[Shared, list[RandomTime]] = {span: [] for span in shared if span in chosen}
    for span, parts in order.items():
        inside = {s for part in parts for s in open_at[part] if tops[s] is not part}
        open_at[span] = frozenset(
            inside.union(p for p in parts if p in chosen and isinstance(p, Shared))
        )
        for member in open_at[span]:
            bodies[member].append(span)
    loops: dict[frozenset[Shared], int] = {}
    for span, members in open_at.items():
        if len(span.parts) == 2:
            # An inner loop runs again in each turn of the loops that its top depends on.
            while (wider := members.union(*(open_at[tops[s]] for s in members))) != members:
                members = wider
            loops[members] = loops.get(members, 0) + 1
    scopes = {span: Scope(tops[span], tuple(body)) for span, body in bodies.items()}
    return SharedGroup(root, tuple(order), scopes, loops)


def value_counts(
    tangle: SharedGroup, inputs: Mapping[RandomTime, float]
) -> dict[RandomTime, float]:
    """How many values each node can take at most, once the candidates inside it are fixed."""

    def step(span: RandomTime, parts: list[float]) -> float:
        counts = [1.0 if p in tangle.scopes else n for p, n in zip(span.parts, parts, strict=True)]
        return sum(counts) if isinstance(span, Max) else math.prod(counts)

    counts = dict(inputs)
    compute([tangle.root], step, memo=counts)
    return counts


def sliced_for(
    tangle: SharedGroup,
    values: Mapping[RandomTime, float],
    gap: float,
    operations: float,
    may_defer: bool,
) -> Slicing:
    """Refine, by the best gain for its cost, until the gap is reached or the operations run out."""
    treatments = dict.fromkeys(tangle.scopes, Treatment())
    shared = (span for span in tangle.nodes if isinstance(span, Shared))
    untouched = sum(_gap(span.stakes, Treatment()) for span in shared if span not in treatments)
    inner = {s: [t for t, scope in tangle.scopes.items() if s in scope.body] for s in treatments}

    def open_gaps(chosen: Mapping[Shared, Treatment]) -> dict[Shared, float]:
        exact: set[Shared] = set()
        for span, treatment in chosen.items():
            if treatment.slices >= values[span] and exact.issuperset(inner[span]):
                exact.add(span)
        return {s: _gap(s.stakes, t) for s, t in chosen.items() if s not in exact}

    gaps, cost = open_gaps(treatments), _operations(tangle, treatments)
    while (left := untouched + sum(gaps.values())) > gap:
        can_defer = may_defer and sum(t.is_deferred for t in treatments.values()) < _DEFERRED
        steps = []
        for span in heapq.nlargest(6, gaps, key=gaps.__getitem__):
            for new in _finer(treatments[span], values[span], can_defer):
                changed = treatments | {span: new}
                if (total := _operations(tangle, changed)) > operations:
                    continue
                after = open_gaps(changed)
                if (gain := left - max(untouched + sum(after.values()), gap)) > 1e-3 * (left - gap):
                    steps.append((gain / max(total - cost, 0.5), after, total, changed))
        if not steps:
            break
        _, gaps, cost, treatments = max(steps, key=lambda step: step[0])
    return Slicing({s: t for s, t in treatments.items() if t != Treatment()}, left, cost)


def _finer(old: Treatment, values: float, can_defer: bool) -> Iterator[Treatment]:
    yield old._replace(slices=min(math.ceil(old.slices * 1.25), _MOST_SLICES))
    if old.slices < values <= _MOST_SLICES:
        yield Treatment(int(values))
    if can_defer and not old.is_deferred:
        yield old._replace(is_deferred=True)


def _gap(stakes: Sensitivity, treatment: Treatment) -> float:
    # The share of a bell-shaped law's variance that stays within its slices.
    variance = 2.8 / (treatment.slices + 0.68) ** 2
    early = (
        stakes.deferred * variance if treatment.is_deferred else stakes.pinned * math.sqrt(variance)
    )
    return stakes.copied * variance + early


def _operations(tangle: SharedGroup, treatments: Mapping[Shared, Treatment]) -> float:
    """Array operations on both sides. A deferred span adds rows to the early side's."""
    total = 0.0
    for members, count in tangle.loops.items():
        turns, rows = count, 2
        for span in members:
            slices, is_deferred = treatments[span]
            turns, rows = turns * slices, rows + is_deferred
        total += turns * rows
    return total
