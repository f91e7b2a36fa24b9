"""Ruin and recreate: takes strands out of a plan, and puts them back where they add least."""

import functools
import random
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import TypeAlias

from planspan.improving.htn.tours import Tour, tour_of
from planspan.improving.htn.transitions import Transition, Wish
from planspan.improving.search.neighbourhoods import Incumbent
from planspan.improving.search.reordering import runs_around

# A step with its position, which may lie between two of the old ones.
_Placed: TypeAlias = tuple[float, Transition | Wish]
_Own: TypeAlias = Sequence[tuple[int, Transition]]

# How often a whole run is taken out and not one step, how often a further one, and the limit.
_WHOLE_RUN = 0.75
_FURTHER_RUN = 0.45
_MOST_STRANDS = 5
# The objects that are tried for a leg, and how much the work that one has already counts.
_MOST_KEYS = 6
_BUSY_WEIGHT = 0.25
# The mean size of the noise on a detour, in durations of a step.
_NOISE = 0.6
# How often a leg may start before its strand's earlier steps, which then move too.
_OVERTAKING = 0.3
# A step goes this far after the one before it: less than any two old positions differ.
_JUST_AFTER = 1e-3


def reinserted(
    incumbent: Incumbent[Transition], distances: Mapping[int, float]
) -> list[Transition | Wish] | None:
    steps, chance = incumbent.steps, incumbent.chance
    anchors = _ruined(incumbent)
    placed: list[_Placed] = [pair for pair in enumerate(steps) if pair[1].strand not in anchors]
    if not placed:
        return None
    taken = [pair for pair in enumerate(steps) if pair[1].strand in anchors]
    tours = functools.cache(lambda held: tour_of(held, steps, anchors, distances))
    noise = chance.expovariate(1 / _NOISE)
    for strand in chance.sample(list(anchors), len(anchors)):
        own = [pair for pair in taken if pair[1].strand == strand]
        first, last = _leg(own, anchors[strand])
        earliest = own[first - 1][0] if first and chance.random() > _OVERTAKING else -1
        leg = _placed([step for _, step in own[first:last]], earliest, tours, noise, chance)
        # The strand's other steps make way for the leg.
        placed += [(min(at, leg[0][0] - _JUST_AFTER / 2), step) for at, step in own[:first]]
        placed += [*leg, *((max(at, leg[-1][0]), step) for at, step in own[last:])]
    placed.sort(key=itemgetter(0))
    return [step for _, step in placed]


def _ruined(incumbent: Incumbent[Transition]) -> dict[int, int]:
    """Some strands, each with the position of the step whose leg is to move."""
    steps, chance, chosen = incumbent.steps, incumbent.chance, list[int]()
    while not chosen or chance.random() < _FURTHER_RUN:
        position = incumbent.pick()
        runs = runs_around(steps, position, chance) if chance.random() < _WHOLE_RUN else []
        chosen += next((run for run in runs if position in run), [position])
    return {steps[at].strand: at for at in chosen[:_MOST_STRANDS]}


def _leg(own: _Own, anchor: int) -> tuple[int, int]:
    """The range of the strand's steps around the anchor that hold what it holds."""
    first = last = [at for at, _ in own].index(anchor)
    holds = [step.wish.held for _, step in own]
    while first and holds[first - 1] == holds[last]:
        first -= 1
    while last < len(own) and holds[last] == holds[first]:
        last += 1
    return first, last


def _placed(
    leg: list[Transition],
    earliest: float,
    tours: Callable[[int], Tour],
    noise: float,
    chance: random.Random,
) -> list[_Placed]:
    """The leg in the tour that suits it best, among those of the objects known to be able."""
    old, known = leg[0].wish, leg[0].origin.known
    contexts = [step.wish.context for step in leg]
    usual = max(step.cost for step in (*leg, *known.get(old.key, ())[:_MOST_KEYS]))
    choices = []
    for key in chance.sample(list(known), min(len(known), _MOST_KEYS)) or [old.key]:
        held = old.changed(old.key, key).held
        tour = tours(held & ~leg[0].subject or held)
        insertion = tour.cheapest(
            contexts, earliest, usual, lambda: noise * usual * chance.random()
        )
        rank = insertion.added + _BUSY_WEIGHT * (tour.busy + insertion.added)
        choices.append((rank, key, tour, insertion))
    _, key, tour, insertion = min(choices, key=itemgetter(0))
    tour.busy += insertion.added + sum(step.cost - step.preparation for step in leg)
    placed: list[_Placed] = []
    for step, stop in zip(leg, insertion.after, strict=True):
        earliest = max(earliest, stop.last) + _JUST_AFTER
        placed.append((earliest, step.wish.changed(old.key, key)))
        tour.add(earliest, step.wish.context)
    return placed
