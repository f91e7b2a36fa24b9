"""The certain methods, from a task structure to an enclosure."""

import contextlib
import math
from collections.abc import Sequence

from planspan.core.bands import Interval
from planspan.core.distributions import Discrete
from planspan.core.errors import LimitError, PlanspanError
from planspan.core.results import Method
from planspan.core.scenarios import ScenarioTable
from planspan.core.tasks import Structure, tasks_of
from planspan.engine.accounting.charges import SHARES
from planspan.engine.accounting.work_budget import WorkBudget
from planspan.engine.evaluators.exact import without_subnetworks
from planspan.engine.expression.condensing import Condenser
from planspan.engine.expression.continuous import Smooth
from planspan.engine.expression.random_times import RandomTime
from planspan.engine.network.pruning import pruned
from planspan.engine.network.subnetworks import Subnetwork, decomposed, subnetwork_weights
from planspan.engine.paper.published import published_enclosure
from planspan.engine.pmf.convolution import UNIT_ROUND_OFF
from planspan.engine.pmf.enclosures import Enclosure, intersection, mixed, spanning, widened
from planspan.engine.refinement.graph_bounds import graph_enclosure
from planspan.engine.refinement.questions import Question
from planspan.engine.refinement.tree_bounds import exact_enclosure, tree_enclosures
from planspan.engine.translation.dependence import World, worlds
from planspan.engine.translation.leaves import Leaves, expression, leaves_of, with_tails
from planspan.engine.translation.ties import tied, untied

# The work that a budget of 1 allows, in the units of `work`.
WORK = 4e8
# Plans with this few outcomes are answered exactly.
_FEW_OUTCOMES = 60_000
_EXACT_WORK = 1e8


def enclose(
    structure: Structure,
    scenarios: Sequence[ScenarioTable],
    method: Method,
    question: Question,
    budget: float,
) -> tuple[Enclosure, bool]:
    """Certain bounds on the makespan, and whether they reach the accuracy asked for."""
    proven = []

    def in_world(world: World) -> Enclosure:
        leaves = leaves_of(
            world, SHARES.tails * question.epsilon, method == "auto" and not _is_few(world)
        )
        # Leave room for the cut tails, and for coarsening a mixture of many worlds.
        spare = 1.01 * leaves.cut_mass + (0.04 * question.epsilon if world.values else 0)
        asked = question._replace(epsilon=question.epsilon - spare)
        if method == "trim" or method == "tight":
            enclosure, is_proven = published_enclosure(
                structure, world, leaves, method, asked.epsilon
            )
            proven.append(is_proven)
        elif method == "exact":
            enclosure = _exact(structure, world, leaves)
        else:
            work = WORK * budget * world.probability
            enclosure = _auto(structure, world, leaves, asked, work)
        return with_tails(enclosure, structure, world, leaves)

    cases = ((w.probability, in_world(w)) for w in worlds(tasks_of(structure), scenarios))
    enclosure = mixed(cases, 0.02 * question.epsilon)
    is_reached = question.gap(enclosure.band) <= question.epsilon
    return enclosure, is_reached or (bool(proven) and all(proven))


def _independent(
    structure: Structure, world: World, leaves: Leaves, slices: int = 0, is_late: bool = False
) -> RandomTime:
    if not leaves.ties:
        return expression(structure, leaves.spans)
    terms = [
        tied(owner, term) if owner in leaves.ties else term
        for owner, term in zip(world.owners, leaves.spans, strict=True)
    ]
    root = expression(structure, terms)
    return untied(
        decomposed(root.network) if isinstance(root, Subnetwork) else root, slices, is_late
    )


def _condenser(leaves: Leaves) -> Condenser:
    # The exact groups are all held at once, so they are smaller when there are many.
    return Condenser(min(max(10_000_000 // max(len(leaves.spans), 1), 64), 2048))


def _auto(
    structure: Structure, world: World, leaves: Leaves, question: Question, work: float
) -> Enclosure:
    if any(isinstance(leaf, Smooth) for leaf in leaves.ties.values()):
        return _with_smooth_ties(structure, world, leaves, question, 2 * work)
    term, condense = _independent(structure, world, leaves), _condenser(leaves)
    if _is_few(world):
        with contextlib.suppress(LimitError):
            return exact_enclosure(condense(without_subnetworks(term, condense, _EXACT_WORK / 4)))
    return _refined(term, condense, question, WorkBudget(work))


def _with_smooth_ties(
    structure: Structure, world: World, leaves: Leaves, question: Question, work: float
) -> Enclosure:
    """Fix tied times at the start of their slices for one side, and at the end for the other."""
    count = sum(isinstance(leaf, Smooth) for leaf in leaves.ties.values())
    # Every combination of slices is a plan of its own, so start with few and see what they cost.
    epsilon, best = max(question.epsilon, 0.25), None
    while True:
        asked, slices = question._replace(epsilon=0.45 * epsilon), math.ceil(2 * count / epsilon)
        budgets = [WorkBudget(work / 2, is_binding=True) for _ in range(2)]
        early, late = (
            _refined(
                _independent(structure, world, leaves, slices, is_late),
                _condenser(leaves),
                asked,
                budgets[is_late],
            )
            for is_late in (False, True)
        )
        best = intersection(best, spanning(early, late))
        gap, spent = question.gap(best.band), sum(budget.spent for budget in budgets) + 1
        work -= spent
        # The slices of each tie and the cells all grow with the accuracy.
        affordable = (spent / max(work, 1)) ** (1 / (count + 1))
        if gap <= question.epsilon or affordable > 0.8 or epsilon < 1e-4:
            return best
        epsilon *= max(0.92 * question.epsilon / gap, affordable, 0.1)


def _refined(
    term: RandomTime, condense: Condenser, question: Question, budget: WorkBudget
) -> Enclosure:
    if not term.is_fixed and subnetwork_weights(term):
        return graph_enclosure(term, question, condense, budget)
    return tree_enclosures([condense(term)], question, budget)[0]


def _is_few(world: World) -> bool:
    outcomes = 1.0
    for duration in world.durations:
        outcomes *= len(duration.values) if isinstance(duration, Discrete) else math.inf
        if outcomes > _FEW_OUTCOMES:
            return False
    return True


def _exact(structure: Structure, world: World, leaves: Leaves) -> Enclosure:
    if any(isinstance(leaf, Smooth) for leaf in leaves.spans):
        raise PlanspanError("method exact cannot take continuous durations. Use method auto")
    term = inner = _independent(structure, world, leaves)
    risk = 0.0
    if isinstance(term, Subnetwork):
        network, risk = pruned(term.network, UNIT_ROUND_OFF)
        inner = decomposed(network)
    condense = _condenser(leaves)
    try:
        band, mean = exact_enclosure(condense(without_subnetworks(inner, condense, _EXACT_WORK)))
    except LimitError as error:
        raise LimitError(f"method exact does not fit: {error.cause}. Use method auto") from None
    band = widened(band, risk, 0.0, Interval(term.low, term.high))
    return Enclosure(band, Interval(mean.lower, mean.upper + risk * term.high))
