"""Knots: the parts of a network that no series or parallel step can take apart."""

from collections.abc import Mapping, Sequence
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
    """The longest path of a network. Its parts are the spans of its arcs."""

    network: Network


def knotted(network: Network) -> RandomTime:
    """The longest path of a reduced network, as one span."""
    if len(network) == 1:
        return network[0].span
    source, sink = ends(network)
    lows, highs = {source: 0.0}, {source: 0.0}
    for tail, head, span in network:
        lows[head] = max(lows.get(head, 0.0), lows[tail] + span.low)
        highs[head] = max(highs.get(head, 0.0), highs[tail] + span.high)
    if lows[sink] == highs[sink]:
        return constant(lows[sink])
    usual = total([network[index].span for index in long_paths(network, 1)[0]])
    parts = tuple(arc.span for arc in network)
    return Subnetwork(lows[sink], highs[sink], usual.mean, usual.variance, parts, network)


def decomposed(network: Network) -> RandomTime:
    """The longest path of a reduced network, with its knots as small as they can be."""
    if len(network) == 1:
        return network[0].span
    # Pieces are listed parents first and joined in reverse, which needs no recursion.
    pieces, joins = [network], []
    for piece in pieces:
        parts, join = in_series(piece), total
        if len(parts) == 1 and len(piece) > 1:
            parts, join = in_parallel(piece), longest
        parts = parts if len(parts) > 1 else []
        joins.append((join, range(len(pieces), len(pieces) + len(parts))))
        pieces.extend(parts)
    spans: dict[int, RandomTime] = {}
    for index, (join, places) in reversed(list(enumerate(joins))):
        spans[index] = (
            join([spans[place] for place in places]) if places else knotted(pieces[index])
        )
    return spans[0]


def with_spans(network: Network, spans: Sequence[RandomTime]) -> list[Arc]:
    return [Arc(arc.tail, arc.head, span) for arc, span in zip(network, spans, strict=True)]


def with_parts(span: RandomTime, parts: Sequence[RandomTime]) -> RandomTime:
    """`rebuilt`, for knots too."""
    if isinstance(span, Subnetwork):
        return decomposed(reduced(with_spans(span.network, parts)))
    return rebuilt(span, parts)


def outside_knots(span: RandomTime) -> Sequence[RandomTime]:
    return () if isinstance(span, Subnetwork) else span.parts


def knot_weights(root: RandomTime) -> dict[Subnetwork, float]:
    """Each knot with the number of times that an outcome passes it, on average."""
    order = walk([root], outside_knots)
    weights = dict.fromkeys(order, 0.0) | {root: 1.0}
    for span, parts in reversed(order.items()):
        for part, share in zip(parts, weights_of(span), strict=False):
            weights[part] += weights[span] * share
    return {span: weight for span, weight in weights.items() if isinstance(span, Subnetwork)}


def substituted(root: RandomTime, replacements: Mapping[Subnetwork, RandomTime]) -> RandomTime:
    """The expression with each knot replaced."""

    def step(span: RandomTime, parts: list[RandomTime]) -> RandomTime:
        return replacements[span] if isinstance(span, Subnetwork) else rebuilt(span, parts)

    return compute([root], step, outside_knots)[0]
