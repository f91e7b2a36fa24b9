"""The paper's methods on any input: cases for ties, finite leaves, and two trees for a graph."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from planspan.core.bands import Interval
from planspan.core.distributions import Discrete
from planspan.core.tasks import Composite, Structure, Task, TaskGraph, Tree, with_durations
from planspan.engine.atoms import STEP_ROUND_OFF
from planspan.engine.charges import SHARES
from planspan.engine.condensing import Condenser
from planspan.engine.conditioning import Precision, Search, Sides, knot_weights
from planspan.engine.continuous import Smooth, discretized
from planspan.engine.dependence import World
from planspan.engine.enclosures import (
    Enclosure,
    band_between,
    mean_within,
    mixed,
    spanning,
    widened,
)
from planspan.engine.graphs import enclosure_between, with_pruned_knots
from planspan.engine.leaves import Leaves, expression
from planspan.engine.paper.network import network_bounds
from planspan.engine.paper.trimming import Side
from planspan.engine.spans import Max, Span, compute, constant, finite, law_of, operands
from planspan.engine.ties import combinations
from planspan.engine.work import Meter

Budgets = Literal["trim", "tight"]


def published_enclosure(
    structure: Structure, world: World, leaves: Leaves, budgets: Budgets, epsilon: float
) -> tuple[Enclosure, bool]:
    """Both sides, and whether the theorems put each within `epsilon` of the truth."""
    smooth = sum(isinstance(leaf, Smooth) for leaf in leaves.spans)
    # Discretizing k leaves into cells of this probability costs each side half of epsilon.
    cells = min(math.ceil(2 * smooth / epsilon), 1_000_000)
    is_proven = cells < 1_000_000 and not any(isinstance(t, Smooth) for t in leaves.ties.values())
    epsilon *= (0.5 if smooth else 1) * (0.95 if leaves.ties else 1)
    laws = {s: discretized(s, cells) for s in dict.fromkeys(leaves.spans) if isinstance(s, Smooth)}
    early, late = ({leaf: finite(pair[side]) for leaf, pair in laws.items()} for side in (0, 1))

    def cases(
        finite_leaves: Mapping[Any, Span], is_late: bool
    ) -> Iterator[tuple[float, list[Span]]]:
        for weight, times in combinations(list(leaves.ties.values()), cells, is_late):
            fixed = dict(zip(leaves.ties, map(constant, times), strict=True))
            pairs = zip(world.owners, leaves.spans, strict=True)
            yield weight, [fixed.get(owner) or finite_leaves.get(s, s) for owner, s in pairs]

    def enclosures() -> Iterator[tuple[float, Enclosure]]:
        nonlocal is_proven
        for (weight, low), (_, high) in zip(cases(early, False), cases(late, True), strict=True):
            upper, is_tree = _one_side(structure, low, "upper", budgets, epsilon)
            lower, _ = _one_side(structure, high, "lower", budgets, epsilon)
            is_proven &= is_tree
            yield weight, spanning(upper, lower)

    return mixed(enclosures(), 0.02 * epsilon), is_proven


def _one_side(
    structure: Structure, spans: Sequence[Span], side: Side, budgets: Budgets, epsilon: float
) -> tuple[Enclosure, bool]:
    """An enclosure of which only `side` is a bound, and whether the structure is a tree."""
    span = expression(structure, spans)
    sides, is_tree = Sides(span, span), not knot_weights(span)
    if not is_tree:
        meter, epsilon = Meter(0), epsilon * (1 - SHARES.pruning)
        root = with_pruned_knots(span, SHARES.pruning * epsilon, meter)
        sides = Search(root, Condenser(0), Precision(0, 0), 0.0, meter).sides()
        is_tree = sides.early is sides.late
    tree = (
        _tree_of(sides.early if side == "upper" else sides.late)
        if isinstance(structure, TaskGraph)
        else with_durations(structure, map(_discrete, spans))
    )
    assert not isinstance(tree, TaskGraph)
    law = network_bounds(tree, epsilon, side, budgets)
    round_off = STEP_ROUND_OFF * (tree.size if isinstance(tree, Composite) else 1)
    band = widened(
        band_between(law, law), round_off, round_off, Interval(0.0, float(law.times[-1]))
    )
    enclosure = Enclosure(band, mean_within(band))
    return enclosure_between(span, sides, enclosure, enclosure), is_tree


def _tree_of(root: Span) -> Tree:
    def step(span: Span, parts: list[Tree]) -> Tree:
        return Composite(isinstance(span, Max), tuple(parts)) if parts else Task(_discrete(span))

    return compute([root], step, operands)[0]


def _discrete(span: Span) -> Discrete:
    law = law_of(span)
    assert law is not None
    return Discrete(tuple(law.times.tolist()), tuple(law.masses.tolist()))
