"""Sampled runs in NumPy, with the time of every task."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from planspan.core.bands import Floats
from planspan.core.laws.distributions import Discrete, Independent
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.structures.tasks import TaskGraph
from planspan.engine.translation.dependence import World, worlds

# A chunk holds about this many times (32 MB), in rows that are short enough to stay in the cache.
_CHUNK_VALUES, _CHUNK_RUNS = 2**22, 2**14
# In shorter rows the calls cost more than the draws, so very large plans take more memory.
_SHORT_ROW = 512

Seed: TypeAlias = int | np.random.Generator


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


def sampled_worlds(
    graph: TaskGraph, scenarios: Sequence[ScenarioTable], runs: int, generator: np.random.Generator
) -> Iterator[tuple[World, int]]:
    """The worlds that were drawn, and how many of the runs fall in each."""
    weights = np.array([world.probability for world in worlds(graph.tasks, scenarios)])
    counts = generator.multinomial(runs, weights / weights.sum()).tolist()
    pairs = zip(worlds(graph.tasks, scenarios), counts, strict=True)
    return ((world, count) for world, count in pairs if count)


def sampled_durations(
    graph: TaskGraph, scenarios: Sequence[ScenarioTable], runs: int, seed: Seed
) -> Iterator[Floats]:
    """Chunks of runs, each an array with a row per task and a column per run."""
    generator = np.random.default_rng(seed)
    fitting = _CHUNK_VALUES // max(1, len(graph.tasks))
    chunk = min(max(fitting, min(4 * fitting, _SHORT_ROW), 1), _CHUNK_RUNS)
    for world, count in sampled_worlds(graph, scenarios, runs, generator):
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
