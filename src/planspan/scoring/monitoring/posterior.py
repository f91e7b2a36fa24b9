"""Bayes' rule over the scenario worlds, and each world's durations given the evidence."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from planspan.core.bands import TIME_TOLERANCE
from planspan.core.laws.distributions import Continuous, Independent, fixed
from planspan.engine.translation.dependence import LEAST_WEIGHT, World
from planspan.scoring.monitoring.evidence import Fit, finished_fit, running_fit, waited_fit
from planspan.scoring.monitoring.stages import Stage


class Finding(NamedTuple):
    """A `task` has taken `took`, which has this `fit` to the `law` expected of it."""

    task: int
    took: float
    law: Independent
    fit: Fit


class Belief(NamedTuple):
    """A `world` given the evidence, with the `findings` that led to it.

    The running tasks in `overruns` have outlasted their law. Each is given the time it has
    taken so far, which is the least it can take.
    """

    world: World
    findings: tuple[Finding, ...]
    overruns: tuple[Finding, ...]


def posterior(worlds: Sequence[World], stages: Sequence[Stage], now: float) -> list[Belief]:
    """The worlds that the evidence leaves, with their new probabilities, likeliest first.

    Where some world allows all the evidence, this is exact conditioning. Otherwise the worlds
    whose ranges come nearest to it are kept, and discrete laws are smoothed to weigh them.
    """
    beliefs = [_conditioned(world, stages, now, smoothed=False) for world in worlds]
    beliefs = [b for b in beliefs if not any(finding.fit.surprise for finding in b.findings)]
    if not beliefs:
        beliefs = _nearest([_conditioned(w, stages, now, smoothed=True) for w in worlds], now)
    # A probability outweighs any density: an exact hit on an atom is no coincidence.
    densities = [sum(finding.fit.is_density for finding in b.findings) for b in beliefs]
    fewest = min(densities)
    beliefs = [belief for belief, count in zip(beliefs, densities, strict=True) if count == fewest]
    logs = [
        b.world.log_probability + math.fsum(finding.fit.log_weight for finding in b.findings)
        for b in beliefs
    ]
    largest = max(logs)
    weights = [math.exp(log - largest) for log in logs]
    total = math.fsum(weights)
    # A world too unlikely for a float is still possible, so nothing is certain that it denies.
    shares = [max(weight / total, LEAST_WEIGHT) for weight in weights]
    weighted = [
        belief._replace(world=belief.world._replace(probability=share))
        for belief, share in zip(beliefs, shares, strict=True)
    ]
    return sorted(weighted, key=lambda belief: -belief.world.probability)


def with_remainders(belief: Belief, mean: float) -> World:
    """The belief's world, in which each overrun goes on for an exponential time of this mean."""
    if not belief.overruns:
        return belief.world
    from scipy import stats

    world = belief.world
    laws = {world.owners[o.task]: Continuous(stats.expon(o.took, mean)) for o in belief.overruns}
    pairs = zip(world.owners, world.durations, strict=True)
    return world._replace(durations=tuple(laws.get(owner, law) for owner, law in pairs))


def marginals(beliefs: Sequence[Belief]) -> Mapping[str, Mapping[str, float]]:
    """The probability of each value still possible, for each scenario variable."""
    result: dict[str, dict[str, float]] = {}
    for belief in beliefs:
        for variable, value in belief.world.values.items():
            masses = result.setdefault(variable, {})
            masses[value] = min(1.0, masses.get(value, 0.0) + belief.world.probability)
    return result


def _nearest(beliefs: list[Belief], now: float) -> list[Belief]:
    distances = [math.fsum(finding.fit.distance for finding in b.findings) for b in beliefs]
    least = min(distances) + TIME_TOLERANCE * now
    near = [belief for belief, far in zip(beliefs, distances, strict=True) if far <= least]
    # A time at the very end of a range can be impossible at no distance.
    misses = [sum(finding.fit.is_outside for finding in belief.findings) for belief in near]
    fewest = min(misses)
    return [belief for belief, count in zip(near, misses, strict=True) if count == fewest]


def _conditioned(world: World, stages: Sequence[Stage], now: float, smoothed: bool) -> Belief:
    """The world given its evidence. Draws are independent, and each report bears on one.

    A finish fixes a duration, or only caps it if it may have waited. A step that has not finished
    has lasted until now, unless it may be waiting: then what it waits for explains that already.
    Tasks that share a draw are one piece of evidence, so each narrows the law for the next.
    """
    finished, waited = (defaultdict[int, list[tuple[float, float, int]]](list) for _ in range(2))
    running = defaultdict(list)
    for index, (_, start, finish, may_wait) in enumerate(stages):
        if start is not None and finish is not None:
            ended = waited if may_wait else finished
            ended[world.owners[index]].append((finish, max(finish - start, 0.0), index))
        elif start is not None and not may_wait:
            running[world.owners[index]].append((now - start, index))
    laws = list(world.durations)
    findings, overruns = [], []
    for owner, members in finished.items():
        for finish, took, index in sorted(members):
            fit = finished_fit(laws[owner], took, TIME_TOLERANCE * finish, smoothed)
            findings.append(Finding(index, took, laws[owner], fit))
            laws[owner] = fixed(took)
    for owner, members in waited.items():
        for finish, took, index in sorted(members):
            fit, within = waited_fit(laws[owner], took, TIME_TOLERANCE * finish)
            findings.append(Finding(index, took, laws[owner], fit))
            laws[owner] = within
    for owner, runners in running.items():
        elapsed, index = max(runners)
        fit, rest = running_fit(laws[owner], elapsed, TIME_TOLERANCE * now)
        findings.append(Finding(index, elapsed, laws[owner], fit))
        laws[owner] = rest or fixed(elapsed)
        if rest is None:
            overruns.append(findings[-1])
    durations = tuple(laws[owner] for owner in world.owners)
    return Belief(world._replace(durations=durations), tuple(findings), tuple(overruns))
