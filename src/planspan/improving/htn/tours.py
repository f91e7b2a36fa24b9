"""A plan seen as a routing problem, told without vehicles.

The steps that hold one object are its tour, and consecutive ones in one context are a stop. The
distance between two contexts is the time of a preparation that mentions both.
"""

import math
from bisect import insort
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from planspan.improving.htn.transitions import Transition


class Stop(NamedTuple):
    """The positions of its first and last step."""

    first: float
    last: float
    context: int


class Insertion(NamedTuple):
    """The time that some steps add to a tour, and the stop after which each comes."""

    added: float
    after: tuple[Stop, ...]


@dataclass(slots=True)
class Tour:
    """The first stop stands for where the object starts. `busy` is the time of all its steps."""

    stops: list[Stop]
    busy: float
    distances: Mapping[int, float]

    def cheapest(
        self, contexts: Sequence[int], earliest: float, unknown: float, noise: Callable[[], float]
    ) -> Insertion:
        """The best way to visit the contexts in turn from position `earliest` on.

        `unknown` stands for a distance that has not been met. `noise` is added to each detour.
        """

        def distance(one: int, other: int | None) -> float:
            if other is None or other == one:
                return 0.0
            return self.distances.get(one | other, unknown)

        gaps: list[tuple[Stop, int | None]] = [
            (stop, then.context) for stop, then in pairwise(self.stops) if then.first > earliest
        ]
        # For each gap, the best insertion of the contexts so far that ends there.
        best = [Insertion(0.0, ())] * (len(gaps) + 1)
        for turn, context in enumerate(contexts):
            sooner = Insertion(math.inf, ())
            for index, (stop, following) in enumerate([*gaps, (self.stops[-1], None)]):
                here = best[index]
                ways = (sooner, stop.context), (here, contexts[turn - 1] if turn else stop.context)
                added, after = min(
                    (way.added + distance(last, context) - distance(last, following), way.after)
                    for way, last in ways
                )
                added += distance(context, following) + noise()
                best[index], sooner = Insertion(added, (*after, stop)), min(sooner, here)
        return min(best)

    def add(self, position: float, context: int) -> None:
        insort(self.stops, Stop(position, position, context))


def tour_of(
    held: int, steps: Sequence[Transition], absent: Container[int], distances: Mapping[int, float]
) -> Tour:
    """The tour of the objects `held`, without the `absent` strands."""
    users = [pair for pair in enumerate(steps) if pair[1].wish.key & held]
    starts = (step.approach & ~step.wish.context or step.wish.context for _, step in users)
    stops, busy = [Stop(-1, -1, next(starts, 0))], 0.0
    for at, step in users:
        if step.strand in absent:
            continue
        busy += step.cost - step.preparation
        if step.wish.context == stops[-1].context:
            stops[-1] = Stop(stops[-1].first, at, step.wish.context)
        else:
            busy += distances.get(stops[-1].context | step.wish.context, 0.0)
            stops.append(Stop(at, at, step.wish.context))
    return Tour(stops, busy, distances)
