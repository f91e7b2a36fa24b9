"""Many sampled makespans, from NumPy or from the compiled sampler."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.laws.distributions import Discrete, Independent
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.structures.tasks import TaskGraph
from planspan.engine.sampling.drawing import Drawing, Kind, histogram_of, simple_drawing
from planspan.engine.sampling.instructions import program_of
from planspan.engine.sampling.runs import Seed, finish_times, sampled_durations, sampled_worlds

# NumPy makes about this many discrete draws while Numba loads. The choice rests on the work alone,
# never on what is loaded already, so that a seed gives the same runs every time.
_WORTH_COMPILING = 5e7
# What NumPy takes for a continuous draw and for a run as such, in discrete draws.
_CONTINUOUS_COST, _RUN_COST = 30, 4


class Sample(NamedTuple):
    """Independent draws from a law whose CDF is within `error` of the makespan's."""

    makespans: Floats
    error: float


def sampled_makespans(
    graph: TaskGraph,
    scenarios: Sequence[ScenarioTable],
    runs: int,
    seed: Seed,
    tolerance: float = 1e-5,
) -> Sample:
    """`runs` makespans, grouped by scenario, with an error of about `tolerance` at most."""
    costs = (1 if isinstance(t.duration, Discrete) else _CONTINUOUS_COST for t in graph.tasks)
    if runs * (sum(costs) + _RUN_COST) >= _WORTH_COMPILING:
        return _compiled_sample(graph, scenarios, runs, np.random.default_rng(seed), tolerance)
    chunks = sampled_durations(graph, scenarios, runs, seed)
    makespans = [finish_times(graph, chunk).max(axis=0, initial=0.0) for chunk in chunks]
    return Sample(np.concatenate(makespans), 0.0)


def _compiled_sample(
    graph: TaskGraph,
    scenarios: Sequence[ScenarioTable],
    runs: int,
    generator: np.random.Generator,
    tolerance: float,
) -> Sample:
    """Continuous laws are drawn from tables, and the errors of those add up.

    Given the other times, the deadline is met when one time is below some value. So replacing that
    time's law moves the makespan's CDF by no more than the two laws' CDFs differ.
    """
    from planspan.engine.sampling import compiled_runs

    makespans = np.empty(runs)
    share = tolerance / max(sum(not isinstance(t.duration, Discrete) for t in graph.tasks), 1)
    by_value: dict[Independent, Drawing] = {}
    by_identity: dict[int, Drawing] = {}  # saves hashing a long duration once per task
    done, error = 0, 0.0
    for world, count in sampled_worlds(graph, scenarios, runs, generator):
        for law in world.durations:
            if id(law) not in by_identity:
                if law not in by_value:
                    by_value[law] = _drawing(law, share)
                by_identity[id(law)] = by_value[law]
        program = program_of(graph, world, by_identity)
        compiled_runs.fill(makespans[done : done + count], program, generator)
        done, error = done + count, max(error, program.error)
    return Sample(makespans, error)


def _drawing(duration: Independent, tolerance: float) -> Drawing:
    from planspan.engine.sampling.compiled_runs import alias_table

    if simple := simple_drawing(duration):
        return simple
    histogram, error = histogram_of(duration, tolerance)
    low, high = float(histogram.starts[0]), float(histogram.starts[-1] + histogram.widths[-1])
    table = alias_table(histogram)
    return Drawing(Kind.TABLE, low, high - low, len(table), table=table.ravel(), error=error)
