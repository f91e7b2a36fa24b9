"""From one world's durations and a task structure to the engine's expression."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from planspan.core.bands import Interval
from planspan.core.laws.distributions import Discrete, Independent
from planspan.core.structures.tasks import Composite, Structure, TaskGraph, fold
from planspan.engine.accounting import charges, tuning
from planspan.engine.accounting.charges import Charges
from planspan.engine.expression.continuous import truncated
from planspan.engine.expression.random_times import RandomTime, constant, finite, longest, total
from planspan.engine.network.series_parallel import network_of
from planspan.engine.network.subnetworks import longest_path
from planspan.engine.pmf.atoms import Atoms, atoms_of, dot
from planspan.engine.pmf.enclosures import Enclosure, widened
from planspan.engine.translation.dependence import World


class _Leaf(NamedTuple):
    """A term, and for the tail cut from it: its probability and bounds on `E[X; tail]`."""

    term: RandomTime
    mass: float = 0.0
    least: float = 0.0
    most: float = 0.0


class Leaves(NamedTuple):
    """A bounded term per task, the tied ones by owner, and the sums over the tails cut off."""

    terms: list[RandomTime]
    ties: dict[int, RandomTime]
    cut_mass: float
    cut_mean: Interval


def leaves_of(world: World, allowance: float, cuts_outliers: bool) -> Leaves:
    """The leaves, with tails of about `allowance` in all conditioned away.

    Infinite tails must go. Rare outliers may: they would spoil the grid and the pruning.
    """
    share = allowance / max(len(world.durations), 1)
    copies = Counter(world.owners)
    tied = {world.durations[owner] for owner, count in copies.items() if count > 1}
    # Looking up by identity first saves hashing a long duration once per task.
    by_identity = {id(duration): duration for duration in world.durations}
    made = {
        duration: _leaf(duration, share, cuts_outliers and duration not in tied)
        for duration in dict.fromkeys(by_identity.values())
    }
    found = {identity: made[duration] for identity, duration in by_identity.items()}
    leaves = [found[id(duration)] for duration in world.durations]
    terms = [leaf.term for leaf in leaves]
    ties = {
        owner: terms[owner]
        for owner, count in copies.items()
        if count > 1 and not terms[owner].is_fixed
    }
    mean = Interval(sum(leaf.least for leaf in leaves), sum(leaf.most for leaf in leaves))
    return Leaves(terms, ties, sum(leaf.mass for leaf in leaves), mean)


def _leaf(duration: Independent, allowance: float, cuts_outliers: bool) -> _Leaf:
    if not isinstance(duration, Discrete):
        term, mass, most = truncated(duration, allowance)
        return _Leaf(term, mass, 0.0, most)
    if len(duration.values) == 1:
        return _Leaf(constant(duration.low))
    times, masses = law = atoms_of(duration)
    if cuts_outliers and masses[-1] <= allowance:
        is_rare = masses[::-1].cumsum()[::-1][1:] <= allowance
        if (starts_outliers := is_rare & (times[1:] > tuning.OUTLIER * times[:-1])).any():
            first = int(starts_outliers.argmax()) + 1
            mass, mean = float(masses[first:].sum()), dot(times[first:], masses[first:])
            return _Leaf(
                finite(Atoms(times[:first], masses[:first] / (1 - mass))), mass, mean, mean
            )
    return _Leaf(finite(law))


def with_tails(
    enclosure: Enclosure, structure: Structure, world: World, leaves: Leaves
) -> Enclosure:
    """Encloses the true makespan, from an enclosure of the one with tails cut.

    The cut leaves are stochastically smaller, so only the lower CDF is charged. A task in its tail
    adds at most its own time to the makespan; and when it alone is, the makespan is at least that.
    """
    if all(d.high == term.high for d, term in zip(world.durations, leaves.terms, strict=True)):
        return enclosure
    (band, mean), high = enclosure, math.inf
    if all(duration.high < math.inf for duration in world.durations):
        high = expression(structure, [constant(d.high) for d in world.durations]).high
    owed = charges.owed(Charges(tails=leaves.cut_mass))
    band = widened(band, owed, 0.0, Interval(float(band.time[0]), high))
    lower = max(mean.lower, (1 - leaves.cut_mass) * (mean.lower + leaves.cut_mean.lower))
    return Enclosure(band, Interval(lower, mean.upper + leaves.cut_mean.upper))


def expression(structure: Structure, terms: Sequence[RandomTime]) -> RandomTime:
    """The makespan, from a term for each task."""
    if isinstance(structure, TaskGraph):
        return longest_path(network_of(terms, structure.predecessors))
    remaining = iter(terms)

    def combine(node: Composite, parts: list[RandomTime]) -> RandomTime:
        return longest(parts) if node.is_parallel else total(parts)

    return fold(structure, lambda _: next(remaining), combine)
