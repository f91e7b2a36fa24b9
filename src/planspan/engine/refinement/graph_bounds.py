"""Bounds for expressions with knots: prune, put two laws in each knot's place, and refine."""

import dataclasses
import itertools
import math
from collections.abc import Mapping

from planspan.core.bands import Interval
from planspan.engine.accounting import charges
from planspan.engine.accounting.charges import SHARES, Charges, combined
from planspan.engine.accounting.work_budget import CALL, WorkBudget
from planspan.engine.evaluators.exact import enumerated
from planspan.engine.expression.condensing import Condenser
from planspan.engine.expression.random_times import Mix, RandomTime, compute, constant, rebuilt
from planspan.engine.expression.summary_statistics import outlines
from planspan.engine.network.pruning import pruned
from planspan.engine.network.subnetworks import (
    Subnetwork,
    decomposed,
    knot_weights,
    outside_knots,
    substituted,
)
from planspan.engine.pmf.enclosures import Enclosure, common, intersection, spanning, widened
from planspan.engine.refinement.questions import Question
from planspan.engine.refinement.subnetwork_solver import Answer, Request, SubnetworkSolver
from planspan.engine.refinement.tree_bounds import tree_enclosures

# Shares of what the charges leave: for the gap between each knot's sides, and for all rounding.
# Slices cost far more than cells where knots prove hard, so there rounding gets half of its share.
_APART, _ROUNDING = 0.4, 0.55
# Early rounds may spend only so much on each knot. They show what a narrower gap will cost.
_PROBE, _PROBE_GROWTH = 2e6, 16
_MOST_ROUNDS = 16
# Listing this many outcomes of a knot costs about as much as bounding it.
_FEW_OUTCOMES = 20_000


def graph_enclosure(
    span: RandomTime, question: Question, condense: Condenser, meter: WorkBudget
) -> Enclosure:
    """An enclosure within the question's gap, or the best one found when the budget ends."""
    # A charge moves the mean by its share of the whole range, which an outlier makes large.
    allowance = min(question.epsilon, question.mean_gap(span.mean) / (span.high - span.low))
    root, risk = without_rare_arcs(span, SHARES.pruning * allowance, meter)
    question = question._replace(epsilon=question.epsilon - 1.001 * risk)
    small = {k: enumerated(k, condense, _FEW_OUTCOMES, meter) or k for k in knot_weights(root)}
    root = substituted(root, small)
    if knots := knot_weights(root):
        enclosure = _Refinement(root, knots, question, allowance, condense, meter).run()
    else:
        (enclosure,) = tree_enclosures([condense(root)], question, meter)
    return charged(span, enclosure, Charges(pruning=risk), Charges())


def without_rare_arcs(
    span: RandomTime, allowance: float, meter: WorkBudget
) -> tuple[RandomTime, float]:
    """The expression with its knots pruned and taken apart, and the risk that it is shorter."""
    weights = knot_weights(span)
    arcs = sum(weight * len(knot.parts) for knot, weight in weights.items())
    thinner, total = {}, 0.0
    for knot, weight in weights.items():
        meter.spent += CALL * (40 + len(knot.parts))
        network, risk = pruned(knot.network, allowance * len(knot.parts) / arcs)
        thinner[knot], total = decomposed(network), total + weight * risk
    return substituted(span, thinner), total


def charged(span: RandomTime, enclosure: Enclosure, down: Charges, up: Charges) -> Enclosure:
    """Encloses `span`, from an enclosure whose lower and upper CDF still owe these charges."""
    (band, mean), below, above = enclosure, charges.owed(down), charges.owed(up)
    support, extent = Interval(span.low, span.high), span.high - min(span.low, float(band.time[0]))
    mean = Interval(mean.lower - above * extent, mean.upper + below * extent)
    return Enclosure(widened(band, below, above, support), common(mean, support))


class _Refinement:
    """Asks the knots for what should be enough, measures the result, and asks again."""

    def __init__(
        self,
        root: RandomTime,
        knots: Mapping[Subnetwork, float],
        question: Question,
        allowance: float,
        condense: Condenser,
        meter: WorkBudget,
    ) -> None:
        self._root, self._knots, self._question = root, knots, question
        self._condense, self._meter = condense, meter
        self._rounding, self._last_rounding = _ROUNDING, math.inf
        meter.is_binding = True
        # Each knot may take a share of the error in proportion to its spread.
        spreads = {k: math.sqrt(max(part.variance for part in k.parts)) + 1e-300 for k in knots}
        all_spread = sum(knots[knot] * spread for knot, spread in spreads.items())
        self._shares = {knot: spread / all_spread for knot, spread in spreads.items()}
        rest = condense(substituted(root, {knot: constant(knot.mean) for knot in knots}))
        inside = min(all_spread / (all_spread + 0.5 * math.sqrt(rest.variance)), 0.9)
        self._outer = _ROUNDING * (1 - inside) * question.epsilon
        gap = min(question.leeway(root, _APART * question.room), question.mean_gap(root.mean) / 2)
        tilt = min(max(question.deviation(root), -2.5), 2.5)
        self._solvers = {
            k: SubnetworkSolver(k, condense, tilt, gap * self._shares[k], meter) for k in knots
        }
        peak = outlines([rest])[0].peak * max(s.peak for s in self._solvers.values())
        self._request = Request(
            gap,
            question.leeway(root, _ROUNDING * inside * question.room),
            SHARES.tails * allowance,
            SHARES.rounding * allowance,
            size=min(round(8 / question.epsilon), 8192),
            work=0.0,
            has_atoms=peak > question.epsilon / 2 and not question.focus,
        )

    def run(self) -> Enclosure:
        question, meter, best = self._question, self._meter, None
        answers: dict[Subnetwork, Answer] = {}
        for round_ in range(_MOST_ROUNDS):
            before, work = meter.spent, 0.95 * max(meter.left, 0)
            probe = _PROBE * len(self._knots) * _PROBE_GROWTH**round_
            is_probe = probe < work / 4
            answers = self._answers(answers, probe if is_probe else work)
            enclosure, rounding = self._measured(answers)
            best = intersection(best, enclosure)
            is_reached = question.gap(best.band) <= question.epsilon
            if is_reached and question.has_narrow(best.mean):
                break
            is_limited = any(answer.is_limited for answer in answers.values())
            if meter.left < (meter.spent - before) * (1.3 if is_limited else 0.8):
                break
            if is_limited and not is_probe and meter.spent - before < 0.1 * work:
                break  # the next finer step is out of reach
            self._tighten(answers, question.gap(enclosure.band), rounding)
        assert best is not None
        return best

    def _answers(
        self, earlier: Mapping[Subnetwork, Answer], work: float
    ) -> dict[Subnetwork, Answer]:
        """Easy knots answer first, and pass on the gap and the work that they do not need."""
        request, weights = self._request, self._knots
        needs = {knot: weights[knot] * share for knot, share in self._shares.items()}
        # Work grows about as the gap to the power -2.5. These shares then make its sum least.
        needs |= {k: (weights[k] * a.gap) ** 0.7 * a.work**0.3 + 1e-300 for k, a in earlier.items()}
        order = sorted(needs, key=lambda knot: needs[knot] if earlier else len(knot.parts))
        unserved = [*itertools.accumulate(needs[knot] for knot in reversed(order))]
        answers, gap, end = {}, request.gap, self._meter.spent + work
        for knot in order:
            share, part = self._shares[knot], needs[knot] / unserved.pop()
            answers[knot] = self._solvers[knot].answer(
                request._replace(
                    gap=gap * part / weights[knot],
                    lag=request.lag * share,
                    tails=request.tails * share,
                    risk=request.risk * share,
                    work=max(end - self._meter.spent, 0) * part,
                )
            )
            gap -= min(weights[knot] * answers[knot].gap, gap * part)
        return answers

    def _measured(self, answers: Mapping[Subnetwork, Answer]) -> tuple[Enclosure, float]:
        """The enclosure from these answers, and about how much of its gap is due to rounding."""
        question, weights = self._question, self._knots
        apart = sum(weights[knot] * answer.gap for knot, answer in answers.items())
        expected = question.epsilon * apart / question.leeway(self._root, question.epsilon)
        is_limited = any(answer.is_limited for answer in answers.values())
        outer = max(self._outer, min(expected / 20, 0.005) if is_limited else 0)
        trees = _two_trees(self._root, answers, self._condense)
        early, late = tree_enclosures(trees, question._replace(epsilon=outer), self._meter)
        down = combined(*((weights[knot], answer.sides.down) for knot, answer in answers.items()))
        up = combined(*((weights[knot], answer.sides.up) for knot, answer in answers.items()))
        enclosure = charged(self._root, spanning(early, late), down, up)
        if question.gap(enclosure.band) <= question.epsilon:
            return enclosure, 0.0
        lag = sum(weights[knot] * answer.sides.lag for knot, answer in answers.items())
        lagging = early._replace(band=dataclasses.replace(early.band, time=early.band.time + lag))
        return enclosure, question.gap(spanning(early, lagging).band)

    def _tighten(self, answers: Mapping[Subnetwork, Answer], gap: float, rounding: float) -> None:
        request, epsilon = self._request, self._question.epsilon
        apart = sum(self._knots[knot] * answer.gap for knot, answer in answers.items())
        is_limited = any(answer.is_limited for answer in answers.values())
        if is_limited and self._rounding == _ROUNDING:
            self._rounding, self._outer = _ROUNDING / 2, min(self._outer, _ROUNDING / 4 * epsilon)
            request = request._replace(lag=request.lag / 2)
        elif rounding > self._rounding * epsilon and not is_limited:
            shrink = 0.8 * self._rounding * epsilon / rounding
            # Heavy atoms and outliers show as a gap far past the forecast, or one that stays.
            has_atoms = shrink < 0.1 or rounding > 0.85 * self._last_rounding
            self._last_rounding = rounding
            request = request._replace(
                lag=request.lag * shrink, has_atoms=request.has_atoms or has_atoms
            )
        if any(answer.sides.is_trimmed for answer in answers.values()):
            request = request._replace(size=round(request.size * min(max(gap / epsilon, 1.5), 3)))
        excess = (gap - rounding) / (0.85 * epsilon - min(rounding, 0.8 * self._rounding * epsilon))
        if gap <= epsilon:
            request = request._replace(gap=apart / 8)
        elif excess > 1 or is_limited:
            request = request._replace(gap=apart / min(max(excess, 1.25), 300))
        self._request = request


def _two_trees(
    root: RandomTime, answers: Mapping[Subnetwork, Answer], condense: Condenser
) -> list[RandomTime]:
    """The condensed early and late tree. Sums, maxima and mixtures are monotone in their parts."""

    def step(
        span: RandomTime, parts: list[tuple[RandomTime, RandomTime]]
    ) -> tuple[RandomTime, RandomTime]:
        if isinstance(span, Subnetwork):
            return answers[span].sides.early, answers[span].sides.late
        differing = [(early, late) for early, late in parts if early is not late]
        if not differing:
            return span, span
        if not isinstance(span, Mix):
            # What both trees have in common is grouped, so that it is evaluated once.
            both = condense(rebuilt(span, [early for early, late in parts if early is late]))
            parts = [(both, both), *differing]
        return rebuilt(span, [early for early, _ in parts]), rebuilt(
            span, [late for _, late in parts]
        )

    return [*map(condense, compute([root], step, outside_knots)[0])]
