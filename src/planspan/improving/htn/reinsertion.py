"""Takes strands out of a plan, and puts their steps back where they need the least preparation.

This is the ruin and recreate of vehicle routing, told without vehicles: a step is put beside one
that holds the same objects in the same context, such as a loading at the same stop.
"""

import random
from collections.abc import Sequence
from typing import TypeAlias

from planspan.improving.htn.transitions import Transition, Wish
from planspan.improving.search.annealing import Incumbent
from planspan.improving.search.reordering import geometric, runs_around

# A step with its position, which may lie between two of the old ones.
_Placed: TypeAlias = tuple[float, Transition | Wish]
_Steps: TypeAlias = Sequence[tuple[int, Transition]]

# How often the strands of a whole run are taken out, and how many at most.
_WHOLE_RUN = 0.5
_MOST_STRANDS = 4
# How often a leg may start before its strand's earlier steps, which then move too.
_OVERTAKING = 0.3
# An object is this many times likelier to be given a leg, for each step that it could share.
_AFFINITY = 6
# How often a step gets a stop of its own although it could share one.
_OWN_STOP = 0.3
# The mean number of stops between a step that gets a stop of its own and the step before it.
_STOPS_PASSED = 2.5


def reinserted(incumbent: Incumbent[Transition]) -> list[Transition | Wish] | None:
    steps, chance, position = incumbent.steps, incumbent.chance, incumbent.pick()
    chosen = [position]
    if chance.random() < _WHOLE_RUN:
        chosen = next(run for run in runs_around(steps, position, chance) if position in run)
    anchors = {steps[at].strand: at for at in chosen[:_MOST_STRANDS]}
    hosts = [pair for pair in enumerate(steps) if pair[1].strand not in anchors]
    if not hosts:
        return None
    taken = [pair for pair in enumerate(steps) if pair[1].strand in anchors]
    placed: list[_Placed] = list(hosts)
    for strand, anchor in anchors.items():
        placed += _placed(
            [pair for pair in taken if pair[1].strand == strand], anchor, hosts, chance
        )
    placed.sort(key=lambda pair: pair[0])
    return [step for _, step in placed]


def _placed(own: _Steps, anchor: int, hosts: _Steps, chance: random.Random) -> list[_Placed]:
    """New positions for the leg around `anchor`. The strand's other steps make way for it."""
    first, last = _leg(own, anchor)
    wishes = [step.wish for _, step in own[first:last]]
    earliest = own[first - 1][0] + 0.1 if first and chance.random() > _OVERTAKING else 0.0
    key = _chosen_key(list(own[first][1].origin.known), wishes, hosts, chance)
    wishes = [wish.changed(wishes[0].key, key) for wish in wishes]
    held = key & wishes[0].objects
    users = [pair for pair in hosts if pair[1].wish.key & held]
    leg: list[_Placed] = []
    for wish in wishes:
        near = [at + 0.5 for at, host in users if host.wish.context & wish.context]
        near = [at for at in near if at >= earliest]
        if near and chance.random() > _OWN_STOP:
            earliest = chance.choice(near)
        else:
            stops = [(at, host) for at, host in users if at > earliest]
            gaps = [at - 0.5 for at, host in stops if host.is_prepared] or [
                at - 0.5 for at, _ in stops
            ]
            gaps.append(stops[-1][0] + 0.5 if stops else max(earliest, own[first][0]))
            soon = min(geometric(chance, _STOPS_PASSED), len(gaps)) - 1
            earliest = max(earliest, gaps[soon] if leg else chance.choice(gaps))
        leg.append((earliest, wish))
    before = [(min(at, leg[0][0] - 0.1), step) for at, step in own[:first]]
    return [*before, *leg, *((max(at, earliest + 0.1), step) for at, step in own[last:])]


def _leg(own: _Steps, anchor: int) -> tuple[int, int]:
    """The range of the strand's steps around the anchor that hold what it holds."""
    first = last = [at for at, _ in own].index(anchor)
    holds = [step.wish.key & step.wish.objects for _, step in own]
    while first and holds[first - 1] == holds[last]:
        first -= 1
    while last < len(own) and holds[last] == holds[first]:
        last += 1
    return first, last


def _chosen_key(keys: list[int], leg: list[Wish], hosts: _Steps, chance: random.Random) -> int:
    """What the leg's first step is to hold: by choice, what passes its contexts anyway."""
    if len(keys) < 2:
        return leg[0].key
    weights = [1] * len(keys)
    for wish in leg:
        passing = 0
        for _, host in hosts:
            if host.wish.context & wish.context:
                passing |= host.wish.key & host.wish.objects
        weights = [
            w * _AFFINITY if key & passing else w for key, w in zip(keys, weights, strict=True)
        ]
    return chance.choices(keys, weights)[0]
