"""The judge of every bound: enumeration in exact rational arithmetic."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

from planspan.core.laws.distributions import Given, SameAs
from planspan.core.structures.tasks import as_graph

ALLOWED = 1e-12


def rational(number):
    """The short fraction that a float was written for, else the float's exact value."""
    short = Fraction(number).limit_denominator(10**6)
    return short if abs(short - Fraction(number)) <= abs(number) * 1e-15 else Fraction(number)


def exact_law(structure, scenarios=()):
    """Each possible makespan with its probability."""
    graph = as_graph(structure)
    position = {task.name: index for index, task in enumerate(graph.tasks)}
    law = defaultdict(Fraction)
    for rows in itertools.product(*(table.rows for table in scenarios)):
        world = {
            variable: value
            for table, (values, _) in zip(scenarios, rows, strict=True)
            for variable, value in zip(table.variables, values, strict=True)
        }
        durations = [_in_world(task.duration, world) for task in graph.tasks]
        owners = [_owner(index, durations, position) for index in range(len(durations))]
        weight = math.prod(rational(mass) for _, mass in rows)
        for draw in itertools.product(*map(_outcomes, durations)):
            finish = []
            for owner, before in zip(owners, graph.predecessors, strict=True):
                finish.append(draw[owner][0] + max((finish[i] for i in before), default=0))
            law[max(finish, default=0)] += weight * math.prod(mass for _, mass in draw)
    return {time: mass for time, mass in sorted(law.items()) if mass}


def _in_world(duration, world):
    while isinstance(duration, Given):
        duration = dict(duration.cases)[world[duration.scenario]]
    return duration


def _owner(index, durations, position):
    while isinstance(durations[index], SameAs):
        index = position[durations[index].task]
    return index


def _outcomes(duration):
    if isinstance(duration, SameAs):
        return [(0, 1)]
    masses = [rational(mass) for mass in duration.probabilities]
    return [(rational(v), p / sum(masses)) for v, p in zip(duration.values, masses, strict=True)]


def violation(band, law):
    """How far the true CDF leaves the band: on every atom, just before it, and between atoms."""
    times = np.array([float(time) for time in law])
    cdf = [0.0, *map(float, itertools.accumulate(law.values()))]
    worst = 0.0
    for index, time in enumerate(times):
        if index + 1 < len(times) and times[index + 1] <= time * (1 + 1e-9):
            continue  # times this close may be treated as one
        following = times[index + 1] if index + 1 < len(times) else 2 * time + 1
        for deadline in (time, (time + following) / 2, max(time, following * (1 - 1e-9))):
            lower, upper = band.at(deadline)
            worst = max(worst, lower - cdf[index + 1], cdf[index + 1] - upper)
    return max(worst, band.at(times[0] * (1 - 1e-9) - 1e-300).lower)


def assert_encloses(result, law):
    """The result's CDF band and mean contain the truth."""
    assert violation(result.cdf, law) <= ALLOWED
    mean = float(sum(time * mass for time, mass in law.items()))
    assert result.mean.lower <= mean * (1 + ALLOWED)
    assert result.mean.upper >= mean * (1 - ALLOWED)
