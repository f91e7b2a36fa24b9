"""What the engine's speed is measured against: plain Monte Carlo, written to be fast."""

import statistics
import time
from collections.abc import Callable, Iterable

import numpy as np

from planspan.core.distributions import Discrete
from planspan.core.tasks import Structure, as_graph
from planspan.engine.evaluators.sampling import dkw_runs

# The runs for a DKW band of width 0.001 at 99% confidence: 10.6 million.
RUNS = dkw_runs(0.0005, 0.99)
_CHUNK = 2**14
_TIMED_CHUNKS = 16


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least wall time of several calls. Work that takes over a second is timed once."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < 1:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def sampling_seconds(structure: Structure, deadline: float) -> float:
    """The time for `RUNS` runs, timed on 262,144 and scaled.

    Chunks fit the cache, fixed tasks are not sampled, and runs are counted rather than sorted.
    """
    graph = as_graph(structure)
    values = []
    for task in graph.tasks:
        assert isinstance(task.duration, Discrete)
        assert len(set(task.duration.probabilities)) == 1, "the sampler is for uniform laws"
        values.append(np.array(task.duration.values))
    last_use = {other: index for index, before in enumerate(graph.predecessors) for other in before}
    generator = np.random.default_rng(0)

    def chunk() -> int:
        # A finish time is an array plus a constant, so that a fixed task costs no array work.
        finish: dict[int, tuple[np.ndarray, float]] = {}
        zeros = np.zeros(_CHUNK)

        def latest(tasks: Iterable[int]) -> tuple[np.ndarray, float]:
            times, shift = zeros, 0.0
            for other, other_shift in (finish[task] for task in tasks):
                if other is times or (times is zeros and not shift):
                    times, shift = other, max(shift, other_shift)
                else:
                    times = np.maximum(times, other + (other_shift - shift))
            return times, shift

        for index, (own, before) in enumerate(zip(values, graph.predecessors, strict=True)):
            times, shift = latest(before)
            if len(own) == 1:
                finish[index] = times, shift + own[0]
            else:
                drawn = own.take(generator.integers(len(own), size=_CHUNK, dtype=np.uint16))
                finish[index] = np.add(drawn, times, out=drawn), shift
            for other in before:
                if last_use[other] == index:
                    del finish[other]
        times, shift = latest(list(finish))
        return int(np.count_nonzero(times <= deadline - shift))

    timed = seconds(lambda: [chunk() for _ in range(_TIMED_CHUNKS)], repeats=2)
    return timed * RUNS / (_TIMED_CHUNKS * _CHUNK)


def report(label: str, figure: float, target: float, at_most: bool = False) -> None:
    """Print one figure beside its target."""
    is_met = figure <= target if at_most else figure >= target
    bound = "at most" if at_most else "at least"
    print(f"{label}: {figure:,.4g} (target: {bound} {target:,g}; {'met' if is_met else 'MISSED'})")


def typical(ratios: Iterable[float]) -> float:
    return statistics.geometric_mean(ratios)
