"""Bounds for graphs: prune, put two laws in each subnetwork's place, and refine."""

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
from planspan.engine.expression.summary_statistics import summaries
from planspan.engine.network.pruning import pruned
from planspan.engine.network.subnetworks import (
    Subnetwork,
    decomposed,
    outside_subnetworks,
    subnetwork_weights,
    substituted,
)
from planspan.engine.pmf.enclosures import Enclosure, common, intersection, spanning, widened
from planspan.engine.refinement.questions import Question
from planspan.engine.refinement.subnetwork_solver import Answer, Request, SubnetworkSolver
from planspan.engine.refinement.tree_bounds import tree_enclosures

# Shares of what the charges leave: for the gap between the sides, and for all rounding.
# Slices cost far more than cells in a hard subnetwork, so there rounding gets half its share.
_APART, _ROUNDING = 0.4, 0.55
# Early rounds may spend only so much on each subnetwork. They show what a narrower gap will cost.
_PROBE, _PROBE_GROWTH = 2e6, 16
_MOST_ROUNDS = 16
# Listing this many outcomes of a subnetwork costs about as much as bounding it.
_FEW_OUTCOMES = 20_000


def graph_enclosure(
    term: RandomTime, question: Question, condense: Condenser, budget: WorkBudget
) -> Enclosure:
    """An enclosure within the question's gap, or the best one found when the budget ends."""
    # A charge moves the mean by its share of the whole range, which an outlier makes large.
    allowance = min(question.epsilon, question.mean_gap(term.mean) / (term.high - term.low))
    root, risk = without_rare_arcs(term, SHARES.pruning * allowance, budget)
    question = question._replace(epsilon=question.epsilon - 1.001 * risk)
    small = {
        k: enumerated(k, condense, _FEW_OUTCOMES, budget) or k for k in subnetwork_weights(root)
    }
    root = substituted(root, small)
    if subnetworks := subnetwork_weights(root):
        enclosure = _Refinement(root, subnetworks, question, allowance, condense, budget).run()
    else:
        (enclosure,) = tree_enclosures([condense(root)], question, budget)
    return charged(term, enclosure, Charges(pruning=risk), Charges())


def without_rare_arcs(
    term: RandomTime, allowance: float, budget: WorkBudget
) -> tuple[RandomTime, float]:
    """The expression, pruned and taken apart, and the risk that it is shorter."""
    weights = subnetwork_weights(term)
    arcs = sum(weight * len(subnetwork.parts) for subnetwork, weight in weights.items())
    thinner, total = {}, 0.0
    for subnetwork, weight in weights.items():
        budget.spent += CALL * (40 + len(subnetwork.parts))
        network, risk = pruned(subnetwork.network, allowance * len(subnetwork.parts) / arcs)
        thinner[subnetwork], total = decomposed(network), total + weight * risk
    return substituted(term, thinner), total


def charged(term: RandomTime, enclosure: Enclosure, down: Charges, up: Charges) -> Enclosure:
    """Encloses `term`, from an enclosure whose lower and upper CDF still owe these charges."""
    (band, mean), below, above = enclosure, charges.owed(down), charges.owed(up)
    support, extent = Interval(term.low, term.high), term.high - min(term.low, float(band.time[0]))
    mean = Interval(mean.lower - above * extent, mean.upper + below * extent)
    return Enclosure(widened(band, below, above, support), common(mean, support))


class _Refinement:
    """Asks the subnetworks for what should be enough, measures the result, and asks again."""

    def __init__(
        self,
        root: RandomTime,
        subnetworks: Mapping[Subnetwork, float],
        question: Question,
        allowance: float,
        condense: Condenser,
        budget: WorkBudget,
    ) -> None:
        self._root, self._subnetworks, self._question = root, subnetworks, question
        self._condense, self._budget = condense, budget
        self._rounding, self._last_rounding = _ROUNDING, math.inf
        budget.is_binding = True
        # Each subnetwork may take a share of the error in proportion to its spread.
        spreads = {
            k: math.sqrt(max(part.variance for part in k.parts)) + 1e-300 for k in subnetworks
        }
        all_spread = sum(subnetworks[subnetwork] * spread for subnetwork, spread in spreads.items())
        self._shares = {subnetwork: spread / all_spread for subnetwork, spread in spreads.items()}
        rest = condense(
            substituted(root, {subnetwork: constant(subnetwork.mean) for subnetwork in subnetworks})
        )
        inside = min(all_spread / (all_spread + 0.5 * math.sqrt(rest.variance)), 0.9)
        self._outer = _ROUNDING * (1 - inside) * question.epsilon
        gap = min(question.leeway(root, _APART * question.room), question.mean_gap(root.mean) / 2)
        tilt = min(max(question.deviation(root), -2.5), 2.5)
        self._solvers = {
            k: SubnetworkSolver(k, condense, tilt, gap * self._shares[k], budget)
            for k in subnetworks
        }
        peak = summaries([rest])[0].peak * max(s.peak for s in self._solvers.values())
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
        question, budget, best = self._question, self._budget, None
        answers: dict[Subnetwork, Answer] = {}
        for round_ in range(_MOST_ROUNDS):
            before, work = budget.spent, 0.95 * max(budget.left, 0)
            probe = _PROBE * len(self._subnetworks) * _PROBE_GROWTH**round_
            is_probe = probe < work / 4
            answers = self._answers(answers, probe if is_probe else work)
            enclosure, rounding = self._measured(answers)
            best = intersection(best, enclosure)
            is_reached = question.gap(best.band) <= question.epsilon
            if is_reached and question.has_narrow(best.mean):
                break
            is_limited = any(answer.is_limited for answer in answers.values())
            if budget.left < (budget.spent - before) * (1.3 if is_limited else 0.8):
                break
            if is_limited and not is_probe and budget.spent - before < 0.1 * work:
                break  # the next finer step is out of reach
            self._tighten(answers, question.gap(enclosure.band), rounding)
        assert best is not None
        return best

    def _answers(
        self, earlier: Mapping[Subnetwork, Answer], work: float
    ) -> dict[Subnetwork, Answer]:
        """Easy subnetworks answer first, and pass on the gap and the work that they do not need."""
        request, weights = self._request, self._subnetworks
        needs = {
            subnetwork: weights[subnetwork] * share for subnetwork, share in self._shares.items()
        }
        # Work grows about as the gap to the power -2.5. These shares then make its sum least.
        needs |= {k: (weights[k] * a.gap) ** 0.7 * a.work**0.3 + 1e-300 for k, a in earlier.items()}
        order = sorted(
            needs, key=lambda subnetwork: needs[subnetwork] if earlier else len(subnetwork.parts)
        )
        unserved = [*itertools.accumulate(needs[subnetwork] for subnetwork in reversed(order))]
        answers, gap, end = {}, request.gap, self._budget.spent + work
        for subnetwork in order:
            share, part = self._shares[subnetwork], needs[subnetwork] / unserved.pop()
            answers[subnetwork] = self._solvers[subnetwork].answer(
                request._replace(
                    gap=gap * part / weights[subnetwork],
                    lag=request.lag * share,
                    tails=request.tails * share,
                    risk=request.risk * share,
                    work=max(end - self._budget.spent, 0) * part,
                )
            )
            gap -= min(weights[subnetwork] * answers[subnetwork].gap, gap * part)
        return answers

    def _measured(self, answers: Mapping[Subnetwork, Answer]) -> tuple[Enclosure, float]:
        """The enclosure from these answers, and about how much of its gap is due to rounding."""
        question, weights = self._question, self._subnetworks
        apart = sum(weights[subnetwork] * answer.gap for subnetwork, answer in answers.items())
        expected = question.epsilon * apart / question.leeway(self._root, question.epsilon)
        is_limited = any(answer.is_limited for answer in answers.values())
        outer = max(self._outer, min(expected / 20, 0.005) if is_limited else 0)
        trees = _two_trees(self._root, answers, self._condense)
        early, late = tree_enclosures(trees, question._replace(epsilon=outer), self._budget)
        down = combined(
            *((weights[subnetwork], answer.sides.down) for subnetwork, answer in answers.items())
        )
        up = combined(
            *((weights[subnetwork], answer.sides.up) for subnetwork, answer in answers.items())
        )
        enclosure = charged(self._root, spanning(early, late), down, up)
        if question.gap(enclosure.band) <= question.epsilon:
            return enclosure, 0.0
        lag = sum(weights[subnetwork] * answer.sides.lag for subnetwork, answer in answers.items())
        lagging = early._replace(band=dataclasses.replace(early.band, time=early.band.time + lag))
        return enclosure, question.gap(spanning(early, lagging).band)

    def _tighten(self, answers: Mapping[Subnetwork, Answer], gap: float, rounding: float) -> None:
        request, epsilon = self._request, self._question.epsilon
        apart = sum(
            self._subnetworks[subnetwork] * answer.gap for subnetwork, answer in answers.items()
        )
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
        term: RandomTime, parts: list[tuple[RandomTime, RandomTime]]
    ) -> tuple[RandomTime, RandomTime]:
        if isinstance(term, Subnetwork):
            return answers[term].sides.early, answers[term].sides.late
        differing = [(early, late) for early, late in parts if early is not late]
        if not differing:
            return term, term
        if not isinstance(term, Mix):
            # What both trees have in common is grouped, so that it is evaluated once.
            both = condense(rebuilt(term, [early for early, late in parts if early is late]))
            parts = [(both, both), *differing]
        return rebuilt(term, [early for early, _ in parts]), rebuilt(
            term, [late for _, late in parts]
        )

    return [*map(condense, compute([root], step, outside_subnetworks)[0])]
