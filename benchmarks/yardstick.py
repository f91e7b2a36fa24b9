"""What the engine's speed is measured against: plain Monte Carlo, written to be fast.

`compiled_seconds` times sampler.c, and needs a C compiler. `sampling_seconds` times NumPy.
"""

import ctypes
import functools
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from planspan.core.laws.distributions import Discrete
from planspan.core.plans import Plan, activities_of
from planspan.core.structures.tasks import Structure, as_graph
from planspan.engine.sampling.confidence_bands import dkw_runs

# The runs for a DKW band of width 0.001 at 99% confidence: 10.6 million.
RUNS = dkw_runs(0.0005, 0.99)
_CHUNK = 2**14
_TIMED_CHUNKS = 16
# As in sampler.c.
_LANES = 128
# Task draws in one timing of the compiled sampler: about 20 ms.
_TIMED_DRAWS = 40_000_000
_FLAGS = ("-O3", "-march=native", "-ffinite-math-only", "-fno-signed-zeros", "-shared", "-fPIC")


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least CPU time of several calls. Work that takes over a second is timed once."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < 1:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


@functools.cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, "sampler.so"), Path(__file__).with_name("sampler.c")
        subprocess.run(["cc", *_FLAGS, source, "-o", built], check=True)
        return ctypes.CDLL(str(built))


def compiled_seconds(plan: Plan | Structure) -> float:
    """The CPU time that sampler.c takes for `RUNS` runs: the least of three timings, scaled.

    It draws evenly spaced, equally likely single floats, and does not sort or count its runs.
    Any other law is timed as such a one, which can only flatter the yardstick.
    """
    graph = as_graph(activities_of(plan).structure if isinstance(plan, Plan) else plan)
    values = [
        task.duration.values if isinstance(task.duration, Discrete) else range(10)
        for task in graph.tasks
    ]
    runs = max(_TIMED_DRAWS // (max(len(values), 1) * _LANES), 1) * _LANES
    arrays = [
        np.array([own[0] for own in values], np.float32),
        np.array([own[1] - own[0] if len(own) > 1 else 0 for own in values], np.float32),
        np.array([len(own) for own in values], np.int32),
        np.cumsum([0, *map(len, graph.predecessors)], dtype=np.int32),
        np.array([other for before in graph.predecessors for other in before], np.int32),
        np.zeros(runs, np.float32),
    ]
    *inputs, makespans = (array.ctypes.data_as(ctypes.c_void_p) for array in arrays)
    sample = _library().sample
    timed = seconds(lambda: sample(len(values), *inputs, ctypes.c_long(runs), 0, makespans), 3)
    return timed * RUNS / runs


def sampling_seconds(structure: Structure, deadline: float) -> float:
    """The CPU time that NumPy takes for `RUNS` runs, timed on 262,144 and scaled.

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
