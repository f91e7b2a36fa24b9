"""Bounds for expressions with knots: prune, bound by two trees, and condition until they meet."""

import math

from planspan.core.bands import Interval
from planspan.engine import charges
from planspan.engine.charges import SHARES, Charges
from planspan.engine.condensing import Condenser
from planspan.engine.conditioning import Precision, Search, Sides, knot_weights, relaxed
from planspan.engine.enclosures import Enclosure, common, intersection, spanning, widened
from planspan.engine.knots import Knot, decomposed
from planspan.engine.pruning import pruned
from planspan.engine.questions import Question
from planspan.engine.spans import Span, compute, rebuilt
from planspan.engine.trees import tree_enclosures
from planspan.engine.work import CALL, Meter

# The share of the room that the gap between the two trees aims for. The grid gets the rest.
_STRUCTURE = 0.5


def graph_enclosure(span: Span, question: Question, condense: Condenser, meter: Meter) -> Enclosure:
    """An enclosure within the question's gap, or the best one when the budget ends."""
    # A charge moves the mean by its share of the whole range, which an outlier makes large.
    allowance = min(question.epsilon, question.mean_gap(span.mean) / (span.high - span.low))
    root = with_pruned_knots(span, SHARES.pruning * allowance, meter)
    knots = max(sum(knot_weights(root).values()), 1)
    precision = Precision(
        question.leeway(span, 0.05 * question.epsilon) / knots, 0.005 * allowance / knots
    )
    spread = math.sqrt(span.variance)
    tilt = question.deviation(span) / spread if spread else 0.0
    search = Search(root, condense, precision, tilt, meter)
    leeway = question.leeway(root, question.epsilon)
    target = min(_STRUCTURE * leeway, question.mean_gap(span.mean) / 2)
    cost_per_arc = 4 * CALL + min(20 * spread / leeway, 100_000)
    best, share = None, None
    while True:
        while not search.is_exhausted and search.gap > target:
            if meter.left < search.arcs * cost_per_arc:
                break
            search.split()
        is_last = search.is_exhausted or search.gap > target
        sides = search.sides()
        apart = search.gap / leeway * question.epsilon
        room = question.epsilon - 2 * charges.owed(sides.charges) + sides.charges.pruning
        if sides.early is not sides.late:
            share = share or max(1 - 1.3 * apart / room, 1 - _STRUCTURE - 0.1) * 0.95
            # When the trees stay far apart, a fine grid would be wasted.
            room = max(room * share, min(apart / 10, 0.01) if is_last else 0)
        meter.is_binding = sides.early is not sides.late
        roots = list(dict.fromkeys(sides[:2]))
        before = meter.spent
        trees = tree_enclosures(roots, question._replace(epsilon=room), meter)
        best = intersection(best, enclosure_between(span, sides, trees[0], trees[-1]))
        gap = question.gap(best.band)
        if gap <= question.epsilon or sides.early is sides.late or (is_last and meter.left <= 0):
            return best
        cost_per_arc = (meter.spent - before) / max(search.arcs, 50)
        numeric = max(question.gap(tree.band) for tree in trees)
        if is_last and (not search.is_exhausted or (share or 0) < 0.1):
            return best
        share = min(share or 1.0, 1 - _STRUCTURE - 0.1) * (0.5 if is_last else 1.0)
        needed = _STRUCTURE * 0.85 * question.epsilon / max(gap - numeric, 1e-300)
        target = search.gap * min(max(needed, 0.05), 0.7)


def with_pruned_knots(span: Span, allowance: float, meter: Meter) -> Span:
    """The expression with each knot pruned and taken apart, for at most `allowance` in all."""
    arcs = sum(weight * len(knot.parts) for knot, weight in knot_weights(span).items())

    def step(node: Span, parts: list[Span]) -> Span:
        if not isinstance(node, Knot):
            return rebuilt(node, parts) if parts else node
        meter.spent += CALL * (40 + len(node.parts))
        network, risk = pruned(node.network, allowance * len(node.parts) / arcs)
        return relaxed(node, decomposed(network), 0.0, Charges(pruning=risk))

    return compute([span], step, lambda node: () if isinstance(node, Knot) else node.parts)[0]


def enclosure_between(span: Span, sides: Sides, early: Enclosure, late: Enclosure) -> Enclosure:
    """Encloses `span`, from enclosures of its two trees and what they are charged.

    Pruning only shortens paths, so the upper CDF owes nothing for it.
    """
    band, mean = spanning(early, late)
    down, up = charges.owed(sides.charges), charges.owed(sides.charges._replace(pruning=0.0))
    support, extent = Interval(span.low, span.high), span.high - sides.early.low
    mean = Interval(mean.lower - up * extent, mean.upper + down * extent)
    return Enclosure(widened(band, down, up, support), common(mean, support))
