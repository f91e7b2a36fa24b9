"""Finite distributions as arrays, with exact sums and maxima."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planspan.core.bands import Floats
from planspan.core.errors import LimitError
from planspan.core.laws.distributions import Discrete
from planspan.core.limits import MAX_SUPPORT

# Sums that are equal on paper differ by a few units in the last place.
_SAME_TIME = 2.0**-48
_LONGEST_CHAIN = 8
_BLOCK = 1024
# What one of the exact steps here is charged for the error it leaves in a CDF.
STEP_ROUND_OFF = 2.0**-50


class Atoms(NamedTuple):
    """Rising `times` and their `masses`."""

    times: Floats
    masses: Floats


def atoms_of(duration: Discrete) -> Atoms:
    return Atoms(np.array(duration.values), np.array(duration.probabilities))


def dot(first: Floats, second: Floats) -> float:
    """The inner product. BLAS would make its last digit depend on the number of threads."""
    return float(np.add.reduce(first * second))


def mean_of(law: Atoms) -> float:
    return dot(law.times, law.masses)


def moments_of(law: Atoms) -> tuple[float, float]:
    """The mean and the variance."""
    mean = mean_of(law)
    return mean, dot(np.square(law.times - mean), law.masses)


def cumulative_round_off(count: int) -> float:
    """A cap on the error that `cumulative`, and a product with its result, leave in a CDF."""
    return STEP_ROUND_OFF / 2 * min(count, 2 * _BLOCK)


def cumulative(masses: Floats) -> Floats:
    """Running sums. Blocks keep the round-off near `sqrt(n)` units at worst, not `n`."""
    count = len(masses)
    if count <= _BLOCK:
        return masses.cumsum()
    blocks = np.zeros((-(-count // _BLOCK), _BLOCK))
    blocks.ravel()[:count] = masses
    blocks.cumsum(axis=1, out=blocks)
    blocks[1:] += cumulative(blocks[:-1, -1].copy())[:, None]
    return blocks.ravel()[:count]


def tie_starts(times: Floats, tolerance: float) -> NDArray[np.intp]:
    """Where each run of sorted times that are equal within a relative `tolerance` starts."""
    is_start = np.concatenate(([True], times[1:] > times[:-1] * (1 + tolerance)))
    starts = is_start.nonzero()[0]
    if len(times) - len(starts) > _LONGEST_CHAIN:
        # Close neighbours must not chain up to a run whose ends are really apart.
        stops = np.concatenate((starts[1:], [len(times)]))
        too_long = times[stops - 1] > times[starts] * (1 + _LONGEST_CHAIN * tolerance)
        if too_long.any():
            is_start[1:] |= too_long.repeat(stops - starts)[1:] & (times[1:] > times[:-1])
            return is_start.nonzero()[0]
    return starts


def collect(times: Floats, masses: Floats) -> Atoms:
    """Sort, and merge times that differ by round-off alone."""
    order = times.argsort(kind="stable")
    times, masses = times[order], masses[order]
    starts = tie_starts(times, _SAME_TIME)
    if len(starts) == len(times):
        return Atoms(times, masses)
    return Atoms(times[starts], np.add.reduceat(masses, starts))


def add(first: Atoms, second: Atoms) -> Atoms:
    """The exact law of an independent sum. Raises `LimitError` when it would not fit."""
    short, long = sorted((first, second), key=lambda atoms: len(atoms.times))
    if len(short.times) == 1:
        return Atoms(long.times + short.times[0], long.masses * short.masses[0])
    size = len(short.times) * len(long.times)
    if size > MAX_SUPPORT:
        raise LimitError(f"a sum needs {size:,} values; the limit is {MAX_SUPPORT:,}")
    # Each row is already sorted, which the stable sort exploits.
    times = np.add.outer(short.times, long.times).ravel()
    return collect(times, np.multiply.outer(short.masses, long.masses).ravel())


def maximum(parts: Sequence[Atoms]) -> Atoms:
    """The exact law of the maximum of one or more independent variables."""
    while len(parts) > 1:
        paired = [_larger(a, b) for a, b in zip(parts[::2], parts[1::2], strict=False)]
        parts = [*paired, *parts[2 * len(paired) :]]
    return parts[0]


def _larger(first: Atoms, second: Atoms) -> Atoms:
    # Sums of products, not differences of CDFs, so that tiny masses keep their precision.
    first_wins = first.masses * cdf_at(second, first.times)
    second_wins = second.masses * cdf_at(first, second.times, strictly=True)
    masses = np.concatenate((first_wins, second_wins))
    possible = masses > 0
    return collect(
        np.concatenate((first.times, second.times))[possible], masses[possible] / masses.sum()
    )


def cdf_at(atoms: Atoms, times: Floats, strictly: bool = False) -> Floats:
    """`P(X <= t)`, or `P(X < t)`, for each `t`."""
    passed = atoms.times.searchsorted(times, side="left" if strictly else "right")
    return np.concatenate(([0.0], cumulative(atoms.masses)))[passed]


def mix(weights: Sequence[float], parts: Sequence[Atoms]) -> Atoms:
    """The exact law of `parts[i]` taken with probability `weights[i]`."""
    masses = [weight * part.masses for weight, part in zip(weights, parts, strict=True)]
    return collect(np.concatenate([part.times for part in parts]), np.concatenate(masses))


def histogram(cells: Floats, masses: Floats) -> Floats:
    """The total mass in each cell, from whole cell numbers."""
    return np.asarray(np.bincount(cells.astype(np.intp), masses), float)


def slice_bounds(times: Floats, masses: Floats, count: int) -> list[tuple[int, int]]:
    """At most `count` ranges of atoms, chosen to leave little variance within them."""
    if len(times) <= count:
        return [(index, index + 1) for index in range(len(times))]

    def entry(first: int, stop: int) -> tuple[float, int, int, float]:
        weights = masses[first:stop]
        mean = dot(times[first:stop], weights) / float(weights.sum())
        spread = dot(np.square(times[first:stop] - mean), weights)
        return -spread if stop - first > 1 else 1.0, first, stop, mean

    # Cutting at the mean halves an even law, and parts an outlier from the rest at once.
    heap = [entry(0, len(times))]
    while len(heap) < count:
        _, first, stop, mean = heapq.heappop(heap)
        middle = min(max(int(times.searchsorted(mean, side="right")), first + 1), stop - 1)
        heapq.heappush(heap, entry(first, middle))
        heapq.heappush(heap, entry(middle, stop))
    return sorted((first, stop) for _, first, stop, _ in heap)
