"""Subnetworks: the parts of a network that no series or parallel step can take apart."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from planspan.engine.expression.random_times import (
    RandomTime,
    compute,
    constant,
    longest,
    rebuilt,
    total,
    walk,
    weights_of,
)
from planspan.engine.network.series_parallel import (
    Arc,
    Network,
    ends,
    in_parallel,
    in_series,
    long_paths,
    reduced,
)


@dataclass(slots=True, eq=False)
class Subnetwork(RandomTime):
    """The longest path of a network. Its parts are the terms of its arcs."""

    network: Network


def longest_path(network: Network) -> RandomTime:
    """The longest path of a reduced network, as one term."""
    if len(network) == 1:
        return network[0].duration
    source, sink = ends(network)
    lows, highs = {source: 0.0}, {source: 0.0}
    for tail, head, term in network:
        lows[head] = max(lows.get(head, 0.0), lows[tail] + term.low)
        highs[head] = max(highs.get(head, 0.0), highs[tail] + term.high)
    if lows[sink] == highs[sink]:
        return constant(lows[sink])
    usual = total([network[index].duration for index in long_paths(network, 1)[0]])
    parts = tuple(arc.duration for arc in network)
    return Subnetwork(lows[sink], highs[sink], usual.mean, usual.variance, parts, network)


def decomposed(network: Network) -> RandomTime:
    """The longest path of a reduced network, with its subnetworks as small as they can be."""
    if len(network) == 1:
        return network[0].duration
    # Pieces are listed parents first and joined in reverse, which needs no recursion.
    pieces, joins = [network], []
    for piece in pieces:
        parts, join = in_series(piece), total
        if len(parts) == 1 and len(piece) > 1:
            parts, join = in_parallel(piece), longest
        parts = parts if len(parts) > 1 else []
        joins.append((join, range(len(pieces), len(pieces) + len(parts))))
        pieces.extend(parts)
    terms: dict[int, RandomTime] = {}
    for index, (join, places) in reversed(list(enumerate(joins))):
        terms[index] = (
            join([terms[place] for place in places]) if places else longest_path(pieces[index])
        )
    return terms[0]


def with_durations(network: Network, terms: Sequence[RandomTime]) -> list[Arc]:
    return [Arc(arc.tail, arc.head, term) for arc, term in zip(network, terms, strict=True)]


def with_parts(term: RandomTime, parts: Sequence[RandomTime]) -> RandomTime:
    """`rebuilt`, for subnetworks too."""
    if isinstance(term, Subnetwork):
        return decomposed(reduced(with_durations(term.network, parts)))
    return rebuilt(term, parts)


def outside_subnetworks(term: RandomTime) -> Sequence[RandomTime]:
    return () if isinstance(term, Subnetwork) else term.parts


def subnetwork_weights(
    root: RandomTime, shares_of: Callable[[RandomTime], Sequence[float]] = weights_of
) -> dict[Subnetwork, float]:
    """Each subnetwork with the number of times that an outcome passes it, on average.

    That is with the default `shares_of`, which says how much of a term's weight each part gets.
    """
    order = walk([root], outside_subnetworks)
    if not any(isinstance(term, Subnetwork) for term in order):
        return {}
    weights = dict.fromkeys(order, 0.0) | {root: 1.0}
    for term, parts in reversed(order.items()):
        for part, share in zip(parts, shares_of(term), strict=False):
            weights[part] += weights[term] * share
    return {term: weight for term, weight in weights.items() if isinstance(term, Subnetwork)}


def substituted(root: RandomTime, replacements: Mapping[Subnetwork, RandomTime]) -> RandomTime:
    """The expression with each subnetwork replaced."""

    def step(term: RandomTime, parts: list[RandomTime]) -> RandomTime:
        return replacements[term] if isinstance(term, Subnetwork) else rebuilt(term, parts)

    return compute([root], step, outside_subnetworks)[0]
