"""Seeded Monte Carlo runs, and the DKW band around them. Nothing here is a certain bound."""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist

import numpy as np

from planspan.core.bands import Band, Floats, Interval
from planspan.core.distributions import Discrete, Independent
from planspan.core.scenarios import ScenarioTable
from planspan.core.tasks import TaskGraph
from planspan.engine.pmf.enclosures import Enclosure, coarsened, mean_within, widened
from planspan.engine.translation.dependence import worlds

_CHUNK_VALUES = 2**22
_CHUNK_RUNS = 2**14
_SHORT_ROW = 512
_MANY_STEPS = 500_000


def draw(duration: Independent, runs: int, generator: np.random.Generator) -> Floats:
    """Independent draws of one duration."""
    if not isinstance(duration, Discrete):
        tails = (1 - generator.random(runs)) * duration.law.sf(duration.beyond)
        return np.asarray(np.maximum(duration.law.isf(tails), duration.low))
    values, masses = np.array(duration.values), np.array(duration.probabilities)
    if len(values) == 1:
        return np.full(runs, values[0])
    if masses.min() == masses.max():
        return values[generator.integers(len(values), size=runs)]
    return values[masses[:-1].cumsum().searchsorted(generator.random(runs), side="right")]


def sampled_durations(
    graph: TaskGraph, scenarios: Sequence[ScenarioTable], runs: int, seed: int
) -> Iterator[Floats]:
    """Chunks of runs, each an array with a row per task and a column per run."""
    generator = np.random.default_rng(seed)
    fitting = _CHUNK_VALUES // max(1, len(graph.tasks))
    # In short rows the calls cost more than the draws, so very large plans take more memory.
    chunk = min(max(fitting, min(4 * fitting, _SHORT_ROW), 1), _CHUNK_RUNS)
    weights = np.array([world.probability for world in worlds(graph.tasks, scenarios)])
    counts = generator.multinomial(runs, weights / weights.sum())
    for world, count in zip(worlds(graph.tasks, scenarios), counts, strict=True):
        for done in range(0, count, chunk):
            times = np.empty((len(graph.tasks), min(chunk, count - done)))
            for index, owner in enumerate(world.owners):
                if owner == index:
                    times[index] = draw(world.durations[index], times.shape[1], generator)
            for index, owner in enumerate(world.owners):
                if owner != index:
                    times[index] = times[owner]
            yield times


def finish_times(graph: TaskGraph, durations: Floats) -> Floats:
    """When each task finishes in each run, if it starts as soon as it may."""
    finish = durations.copy()
    for row, before in zip(finish, graph.predecessors, strict=True):
        if before:
            row += finish[before[0]] if len(before) == 1 else finish[list(before)].max(axis=0)
    return finish


def sampled_makespans(
    graph: TaskGraph, scenarios: Sequence[ScenarioTable], runs: int, seed: int
) -> Floats:
    chunks = sampled_durations(graph, scenarios, runs, seed)
    return np.concatenate([finish_times(graph, c).max(axis=0, initial=0.0) for c in chunks])


def dkw_runs(margin: float, confidence: float) -> int:
    """The runs after which the empirical CDF is within `margin` of the truth everywhere."""
    return math.ceil(math.log(2 / (1 - confidence)) / (2 * margin**2))


def dkw_band(makespans: Floats, confidence: float) -> Band:
    """A band that contains the whole CDF with probability `confidence` (Dvoretzky et al.)."""
    margin = math.sqrt(math.log(2 / (1 - confidence)) / (2 * len(makespans)))
    times, counts = np.unique(makespans, return_counts=True)
    empirical = counts.cumsum() / len(makespans)
    if times[0] > 0:
        times, empirical = np.append(0.0, times), np.append(0.0, empirical)
    return Band(times, np.maximum(empirical - margin, 0), np.minimum(empirical + margin, 1))


def sampled_enclosure(
    graph: TaskGraph, scenarios: Sequence[ScenarioTable], runs: int, seed: int, confidence: float
) -> Enclosure:
    """The DKW band of `runs` runs, and the means it allows. Both hold with `confidence` only."""
    makespans = sampled_makespans(graph, scenarios, runs, seed)
    band = dkw_band(makespans, confidence)
    if len(band.time) > _MANY_STEPS:
        band = coarsened(band, band.width / 400)
    support = _support(graph, scenarios)
    band = widened(band, 0.0, 0.0, support)
    mean = mean_within(band)
    if support.upper == math.inf:
        # A band cannot bound the mean of an unbounded time, so this end is a normal approximation.
        error = NormalDist().inv_cdf((1 + confidence) / 2) * makespans.std() / math.sqrt(runs)
        mean = Interval(mean.lower, float(makespans.mean() + error))
    return Enclosure(band, mean)


def _support(graph: TaskGraph, scenarios: Sequence[ScenarioTable]) -> Interval:
    low, high = math.inf, 0.0
    for world in worlds(graph.tasks, scenarios):
        ends = np.array([(duration.low, duration.high) for duration in world.durations])
        shortest, longest = finish_times(graph, ends.reshape(-1, 2)).max(axis=0, initial=0.0)
        low, high = min(low, float(shortest)), max(high, float(longest))
    return Interval(low, high)
