"""From one world's durations and a task structure to the engine's expression."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from planspan.core.distributions import Continuous, Discrete, Independent
from planspan.core.tasks import Composite, Structure, TaskGraph, fold
from planspan.engine.atoms import atoms_of
from planspan.engine.continuous import truncated
from planspan.engine.dependence import World
from planspan.engine.knots import knotted
from planspan.engine.networks import network_of
from planspan.engine.spans import Span, constant, finite, longest, total


class Leaves(NamedTuple):
    """A bounded span per task, the tied ones by owner, and what cutting infinite tails left out."""

    spans: list[Span]
    ties: dict[int, Span]
    is_unbounded: bool
    cut_mass: float
    cut_mean: float


def leaves_of(world: World, allowance: float) -> Leaves:
    """The leaves, with tails of about `allowance` in all cut from unbounded durations."""
    share = allowance / max(sum(isinstance(d, Continuous) for d in world.durations), 1)
    # Looking up by identity first saves hashing a long duration once per task.
    by_identity = {id(duration): duration for duration in world.durations}
    made = {duration: _leaf(duration, share) for duration in dict.fromkeys(by_identity.values())}
    found = {identity: made[duration] for identity, duration in by_identity.items()}
    rows = [found[id(duration)] for duration in world.durations]
    spans = [span for span, _, _ in rows]
    ties = {
        owner: spans[owner]
        for owner, count in Counter(world.owners).items()
        if count > 1 and not spans[owner].is_fixed
    }
    is_unbounded = any(duration.high > span.high for duration, (span, _, _) in made.items())
    return Leaves(spans, ties, is_unbounded, sum(r[1] for r in rows), sum(r[2] for r in rows))


def _leaf(duration: Independent, allowance: float) -> tuple[Span, float, float]:
    if not isinstance(duration, Discrete):
        return truncated(duration, allowance)
    is_fixed = len(duration.values) == 1
    return constant(duration.low) if is_fixed else finite(atoms_of(duration)), 0.0, 0.0


def expression(structure: Structure, spans: Sequence[Span]) -> Span:
    """The makespan, from a span for each task."""
    if isinstance(structure, TaskGraph):
        return knotted(network_of(spans, structure.predecessors))
    remaining = iter(spans)

    def combine(node: Composite, parts: list[Span]) -> Span:
        return longest(parts) if node.is_parallel else total(parts)

    return fold(structure, lambda _: next(remaining), combine)
