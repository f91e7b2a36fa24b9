"""Moves that put some steps elsewhere in the sequence. The result may need repair."""

import random
from collections.abc import Sequence

from planspan.improving.search.clocks import Step
from planspan.improving.search.neighbourhoods import Incumbent, S

# The mean number of runs that a move takes along, and that it passes.
_RUNS_MOVED = 1.5
_RUNS_PASSED = 2.5
_BY_STOPS = 0.7
_CLOCKS_TRIED = 4


def shifted(incumbent: Incumbent[S]) -> list[S] | None:
    """Takes consecutive users of one clock, such as a vehicle, past some of its other users."""
    steps, chance = incumbent.steps, incumbent.chance
    position = incumbent.pick()
    runs = runs_around(steps, position, chance)
    if len(runs) < 2:
        return None
    first = next(index for index, run in enumerate(runs) if position in run)
    last = min(first + geometric(chance, _RUNS_MOVED), len(runs))
    block = {at for run in runs[first:last] for at in run}
    passed = geometric(chance, _RUNS_PASSED)
    if first and (last == len(runs) or chance.random() < 0.5):
        return moved(steps, block, runs[max(first - passed, 0)][0])
    if last < len(runs):
        return moved(steps, block, runs[min(last + passed, len(runs)) - 1][-1] + 1)
    return None


def turned(incumbent: Incumbent[S]) -> list[S] | None:
    """Reverses a stretch of one clock's runs, as 2-opt does to a tour."""
    steps, chance = incumbent.steps, incumbent.chance
    position = incumbent.pick()
    runs = runs_around(steps, position, chance)
    first = next((index for index, run in enumerate(runs) if position in run), 0)
    stretch = runs[first : first + 2 + geometric(chance, _RUNS_MOVED)]
    if len(stretch) < 3:
        return None
    result = list(steps)
    sources = (at for run in reversed(stretch) for at in run)
    for slot, source in zip((at for run in stretch for at in run), sources, strict=True):
        result[slot] = steps[source]
    return result


def runs_around(steps: Sequence[Step], position: int, chance: random.Random) -> list[list[int]]:
    """The positions of the steps that wait for a clock which this step moves, in runs.

    A run is one step or, more often, a step with a preparation and the steps that then need none:
    all that a vehicle does at one stop.
    """
    clocks = steps[position].moves
    for clock in chance.sample(clocks, min(len(clocks), _CLOCKS_TRIED)):
        users = [at for at, step in enumerate(steps) if clock in step.clocks]
        if any(steps[at].strand != steps[position].strand for at in users):
            break
    else:
        users = list(range(len(steps)))
    by_stops = chance.random() < _BY_STOPS and any(steps[at].preparation for at in users)
    runs: list[list[int]] = []
    for at in users:
        if runs and by_stops and not steps[at].preparation:
            runs[-1].append(at)
        else:
            runs.append([at])
    return runs


def moved(steps: Sequence[S], block: set[int], gap: int) -> list[S]:
    """The block put just before position `gap`. It drags along its strands' steps on the way."""
    is_early = gap <= min(block)
    way = range(max(block), gap - 1, -1) if is_early else range(min(block), gap)
    strands: set[int] = set()
    dragged, passed = [], []
    for at in way:
        step = steps[at]
        if at in block or step.strand in strands:
            strands.add(step.strand)
            dragged.append(step)
        else:
            passed.append(step)
    if is_early:
        return [*steps[:gap], *dragged[::-1], *passed[::-1], *steps[max(block) + 1 :]]
    return [*steps[: min(block)], *passed, *dragged, *steps[gap:]]


def geometric(chance: random.Random, mean: float) -> int:
    """A whole number from 1 up."""
    number = 1
    while chance.random() > 1 / mean:
        number += 1
    return number
