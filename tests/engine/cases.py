"""Small awkward inputs, and switches that make them take the paths of large ones."""

import contextlib
import functools
import random

import pytest
from hypothesis import strategies as st

from planspan import graph, parallel, pmf, samples, sequence
from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import WorkBudget
from planspan.engine.refinement import compiled_solver, schedule, subnetwork_solver, tree_bounds

# Each pool of times has its own hazard: ties, decimals, thirds, no lattice, wide scales.
_POOLS = (
    [0, 1, 2, 3],
    [0, 0.1, 0.2, 0.3, 0.7],
    [0, 100 / 3, 50 / 3, 100, 25],
    [n**0.5 for n in range(2, 30)],
    [0, 1e-3, 1, 2**0.5, 7, 20, 21.5, 300],
)
_OUTLIERS = ((1e3, 1e-2), (1e6, 1e-4), (1e7, 1e-6))


def awkward_durations(chance, count):
    """Durations of up to 3 values. Some repeat, and some have a rare huge outlier."""
    pool, made = chance.choice(_POOLS), []
    for _ in range(count):
        weights = {chance.choice(pool): chance.choice((1, 1, 3, 40)) for _ in range(3)}
        law = {time: weight / sum(weights.values()) for time, weight in weights.items()}
        kind = chance.random()
        if kind < 0.1:
            law = {chance.choice(pool): 1}
        elif kind < 0.2:
            time, mass = chance.choice(_OUTLIERS)
            law = {chance.choice(pool): 1 - mass, time: mass}
        made.append(chance.choice(made) if made and kind > 0.75 else pmf(law))
    return made


def random_tree(chance, nodes):
    while len(nodes) > 1:
        start, count = chance.randrange(len(nodes) - 1), chance.randint(2, 3)
        kind = chance.choice((sequence, parallel))
        nodes = [*nodes[:start], kind(*nodes[start : start + count]), *nodes[start + count :]]
    return nodes[0]


def random_graph(chance, durations):
    """Layers with random links between them, which are seldom series-parallel."""
    names, width = [f"t{index}" for index in range(len(durations))], chance.randint(2, 3)
    after = {
        name: [other for other in names[: index - index % width][-5:] if chance.random() < 0.55]
        for index, name in enumerate(names)
    }
    return graph(dict(zip(names, durations, strict=True)), after)


def seeded(build):
    return st.integers(0, 10**9).map(lambda seed: build(random.Random(seed)))


TREES = seeded(lambda c: random_tree(c, awkward_durations(c, c.randint(1, 6))))
GRAPHS = seeded(lambda c: random_graph(c, awkward_durations(c, c.randint(4, 7))))


def crossed(a, b, c, d):
    """The smallest graph that is not series-parallel: `max(a + b, a + d, c + d)`."""
    return graph({"a": a, "b": b, "c": c, "d": d}, {"b": ["a"], "d": ["a", "c"]})


def scattered(chance, values, low=1, high=10):
    return samples(chance.uniform(low, high) for _ in range(values))


def mesh(side):
    chance, cells = random.Random(0), [(x, y) for x in range(side) for y in range(side)]
    return graph(
        {str(cell): samples(chance.uniform(1, 10) for _ in range(5)) for cell in cells},
        {str((x, y)): [str(c) for c in ((x - 1, y), (x, y - 1)) if c in cells] for x, y in cells},
    )


@contextlib.contextmanager
def regime(name):
    """Have `auto` treat any input as large: on a `grid`, `compiled`, `swept` or by `trimming`.

    It then starts at a width of 0.9, where every charge is large. `free` changes nothing.
    """
    with pytest.MonkeyPatch.context() as patch:
        if name != "free":
            for value in ("FEW_OUTCOMES", "FEW_VALUES", "MOST_OUTCOMES", "LEAST_WORK"):
                patch.setattr(tuning, value, 0)
            patch.setattr(tuning, "LARGEST_GROUP", 1)
            patch.setattr(tuning, "TARGETS", (0.9, 0.1, *tuning.TARGETS))
            patch.setattr(tuning, "ROUND_WORK", 1e6)
        if name in ("grid", "compiled", "swept"):
            # Heavy atoms are hidden, so a grid would otherwise grow to its limit to part them.
            patch.setattr(tree_bounds, "MAX_CELLS", 20_000)
            patch.setattr(tuning, "MOST_SUBNETWORK_CELLS", 1e6)
            for module in (tree_bounds, subnetwork_solver):
                patch.setattr(module, "summaries", _without_peaks(module.summaries))
        if name in ("compiled", "swept"):
            patch.setattr(tuning, "NUMPY_REACH", -1)
            patch.setattr(tuning, "LOADING_WORK", 0)
            patch.setattr(schedule, "WorkBudget", functools.partial(WorkBudget, has_bounds=True))
        if name == "swept":
            patch.setattr(compiled_solver.CompiledSolver, "_may_sweep", lambda *_: True)
            patch.setattr(tuning, "ATOM_SPACING", 0)
        if name == "trimming":
            patch.setattr(tree_bounds, "tree_lattice", lambda *_: None)
            patch.setattr(tuning, "SMALLEST_TRIM", 2)
        yield


def _without_peaks(summaries):
    return lambda *arguments: [shape._replace(peak=0.0) for shape in summaries(*arguments)]
