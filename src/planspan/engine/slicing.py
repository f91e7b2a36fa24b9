"""Deciding how finely to condition on each shared span, for the least gap at a given cost."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from planspan.engine.spans import Span, walk
from planspan.engine.untangling import Shared, Stakes

# Only the shared spans with the highest stakes are candidates.
_CANDIDATES = 12
_DEFERRED = 4
_MOST_SLICES = 4096


class Scope(NamedTuple):
    """The smallest subexpression with all uses of a shared span, and what in it depends on them."""

    top: Span
    body: tuple[Span, ...]


class Treatment(NamedTuple):
    """Into how many slices to cut a shared span, and whether the early side defers or pins it."""

    slices: int = 1
    is_deferred: bool = False


class Slicing(NamedTuple):
    """The treatments, the estimated gap between the two means, and the operations it takes."""

    treatments: dict[Shared, Treatment]
    gap: float
    operations: float


class Tangle(NamedTuple):
    """An untangled knot. `scopes` lists its candidates for conditioning, outermost first."""

    root: Span
    nodes: tuple[Span, ...]
    scopes: dict[Shared, Scope]
    # The sets of candidates whose slices multiply, each with the number of operations under it.
    loops: dict[frozenset[Shared], int]


def tangle_of(root: Span, candidates: int | None = _CANDIDATES) -> Tangle:
    import networkx as nx

    order = walk([root])
    shared = [span for span in order if isinstance(span, Shared)]
    chosen = set(sorted(shared, key=lambda span: -_gap(span.stakes, Treatment()))[:candidates])
    users = nx.DiGraph([(span, part) for span, parts in order.items() for part in parts])
    tops = nx.immediate_dominators(users, root) if chosen else {}
    open_at: dict[Span, frozenset[Shared]] = {}
    bodies: dict[Shared, list[Span]] = {span: [] for span in shared if span in chosen}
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
    return Tangle(root, tuple(order), scopes, loops)


def sliced_for(tangle: Tangle, gap: float, operations: float, may_defer: bool) -> Slicing:
    """Refine, by the best gain for its cost, until the gap is reached or the operations run out."""
    treatments = dict.fromkeys(tangle.scopes, Treatment())
    left = sum(_gap(s.stakes, Treatment()) for s in tangle.nodes if isinstance(s, Shared))
    cost = _operations(tangle, treatments)
    while left > gap:
        can_defer = may_defer and sum(t.is_deferred for t in treatments.values()) < _DEFERRED
        steps = []
        for span, old in treatments.items():
            finer = old._replace(slices=min(math.ceil(old.slices * 1.25), _MOST_SLICES))
            for new in (finer, old._replace(is_deferred=old.is_deferred or can_defer)):
                gain = _gap(span.stakes, old) - _gap(span.stakes, new)
                if (
                    gain > 0
                    and (total := _operations(tangle, treatments | {span: new})) <= operations
                ):
                    steps.append((gain / max(total - cost, 0.5), gain, total, span, new))
        if not steps:
            break
        _, gain, cost, span, new = max(steps, key=lambda step: step[0])
        treatments[span], left = new, left - gain
    return Slicing({s: t for s, t in treatments.items() if t != Treatment()}, max(left, 0), cost)


def _gap(stakes: Stakes, treatment: Treatment) -> float:
    # The share of a bell-shaped law's variance that stays within its slices.
    variance = 2.8 / (treatment.slices + 0.68) ** 2
    early = (
        stakes.deferred * variance if treatment.is_deferred else stakes.pinned * math.sqrt(variance)
    )
    return stakes.copied * variance + early


def _operations(tangle: Tangle, treatments: Mapping[Shared, Treatment]) -> float:
    """Array operations on both sides. A deferred span adds rows to the early side's."""
    total = 0.0
    for members, count in tangle.loops.items():
        rows = 1 + sum(treatments[span].is_deferred for span in members)
        total += count * math.prod(treatments[span].slices for span in members) * (1 + rows)
    return total
