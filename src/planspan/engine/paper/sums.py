"""The exact sum of two large supports, a slab of times at a time."""

from collections.abc import Iterator

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.paper.trimming import Side
from planspan.engine.pmf.atoms import Atoms, add, collect

# Small enough to stay in the processor's cache.
SLAB_PAIRS = 2**17
_SAMPLES_PER_SLAB = 16


def sum_slabs(first: Atoms, second: Atoms, side: Side) -> Iterator[Atoms]:
    """The law of an independent sum, in the order in which Trim scans that `side`."""
    short, long = sorted((first, second), key=lambda atoms: len(atoms.times))
    slabs = len(short.times) * len(long.times) // SLAB_PAIRS
    if slabs < 2 or len(short.times) == 1:
        yield add(short, long)
        return
    cuts = _cuts(short.times, long.times, slabs)[:: 1 if side == "upper" else -1]
    previous = long.times.searchsorted(cuts[0] - short.times)
    for cut in cuts[1:]:
        # Each value of `short` meets a run of `long`, which starts where its last run ended.
        ends = long.times.searchsorted(cut - short.times)
        starts, counts, previous = np.minimum(previous, ends), np.abs(ends - previous), ends
        if pairs := counts.sum():
            columns = np.arange(pairs) + np.repeat(starts + counts - counts.cumsum(), counts)
            yield collect(
                long.times[columns] + np.repeat(short.times, counts),
                long.masses[columns] * np.repeat(short.masses, counts),
            )


def _cuts(first: Floats, second: Floats, slabs: int) -> Floats:
    """Rising times that part the pairs about evenly. They affect the speed alone."""
    generator = np.random.default_rng(0)
    count = slabs * _SAMPLES_PER_SLAB
    sums = np.sort(generator.choice(first, count) + generator.choice(second, count))
    # Cut just beside a sum, so that sums which are equal on paper stay together.
    inner = np.unique(sums[_SAMPLES_PER_SLAB::_SAMPLES_PER_SLAB]) * (1 + 1e-13)
    return np.concatenate(([-np.inf], inner, [np.inf]))
