"""The certain methods that make a single pass: `exact`, and the paper's `trim` and `tight`."""

from collections.abc import Sequence
from typing import Literal

from planspan.core.bands import Interval
from planspan.core.errors import LimitError, PlanspanError
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.structures.tasks import Structure, tasks_of
from planspan.engine.accounting import tuning
from planspan.engine.accounting.charges import SHARES
from planspan.engine.evaluators.exact import without_subnetworks
from planspan.engine.expression.continuous import Smooth
from planspan.engine.network.pruning import Pruner
from planspan.engine.network.subnetworks import Subnetwork, decomposed
from planspan.engine.paper.published import published_enclosure
from planspan.engine.pmf.convolution import UNIT_ROUND_OFF
from planspan.engine.pmf.enclosures import Enclosure, mixed, widened
from planspan.engine.refinement.questions import Question
from planspan.engine.refinement.tree_bounds import exact_enclosure
from planspan.engine.refinement.world_bounds import condenser_for, independent
from planspan.engine.translation.dependence import World, worlds
from planspan.engine.translation.leaves import Leaves, leaves_of, with_tails


def enclose(
    structure: Structure,
    scenarios: Sequence[ScenarioTable],
    method: Literal["trim", "tight", "exact"],
    epsilon: float,
) -> tuple[Enclosure, bool]:
    """Certain bounds on the makespan, and whether they reach the accuracy asked for."""
    slack, proven = tuning.COARSENING_SHARE * epsilon, []

    def in_world(world: World) -> Enclosure:
        leaves = leaves_of(world, SHARES.tails * epsilon, False)
        if method == "exact":
            return with_tails(_exact(structure, world, leaves), structure, world, leaves)
        asked = Question(epsilon).less(leaves.cut_mass + (2 * slack if world.values else 0))
        enclosure, is_proven = published_enclosure(structure, world, leaves, method, asked.epsilon)
        proven.append(is_proven)
        return with_tails(enclosure, structure, world, leaves)

    cases = ((w.probability, in_world(w)) for w in worlds(tasks_of(structure), scenarios))
    enclosure = mixed(cases, slack)
    return enclosure, enclosure.band.width <= epsilon or (bool(proven) and all(proven))


def _exact(structure: Structure, world: World, leaves: Leaves) -> Enclosure:
    if any(isinstance(leaf, Smooth) for leaf in leaves.terms):
        raise PlanspanError("method exact cannot take continuous durations. Use method auto")
    term = inner = independent(structure, world, leaves)
    risk = 0.0
    if isinstance(term, Subnetwork):
        network, risk = Pruner(term.network).pruned(UNIT_ROUND_OFF)
        inner = decomposed(network)
    condense = condenser_for(leaves)
    try:
        tree = without_subnetworks(inner, condense, tuning.EXACT_WORK)
        band, mean = exact_enclosure(condense(tree))
    except LimitError as error:
        raise LimitError(f"method exact does not fit: {error.cause}. Use method auto") from None
    band = widened(band, risk, 0.0, Interval(term.low, term.high))
    return Enclosure(band, Interval(mean.lower, mean.upper + risk * term.high))
