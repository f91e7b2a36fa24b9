"""Trim: fewer values, at the price of a one-sided error in the CDF."""

import bisect
from collections.abc import Iterable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planspan.core.bands import Floats
from planspan.engine.paper.forecast import check_support
from planspan.engine.pmf.atoms import Atoms, collect, cumulative

# The side of the CDF: "upper" moves mass to earlier times, "lower" to later ones.
Side: TypeAlias = Literal["upper", "lower"]
Positions: TypeAlias = NDArray[np.intp]

# Masses that add up to epsilon on paper may exceed it by a unit in the last place.
_ROUND_OFF = 1 + 2.0**-51
# One search from Python costs about as much as this many vectorized ones.
_SEARCH_COST = 40


def trim(atoms: Atoms, epsilon: float, side: Side, split_weights: bool = False) -> Atoms:
    """The paper's Trim: a CDF on `side` of the given one, at most `epsilon` from it.

    Each run of values with mass at most `epsilon` joins the value before it (upper) or after it
    (lower). Mass moves one way only, and no more than one run's mass crosses any time.
    """
    return trim_slabs([atoms], epsilon, side, split_weights)


def trim_slabs(
    slabs: Iterable[Atoms], epsilon: float, side: Side, split_weights: bool = False
) -> Atoms:
    """`trim` of a law that comes in slabs: earliest first for upper, latest first for lower."""
    kept_times, kept_masses, moved = [], [], []
    count = 1
    # The last value kept may go on gathering mass in the next slab.
    last, gathered = Atoms(np.empty(0), np.empty(0)), 0.0
    for slab in slabs:
        times, masses = map(np.concatenate, zip(last, _scanned(slab, side), strict=True))
        kept = _kept(masses, epsilon, gathered)
        check_support(count := count + len(kept) - 1)
        times, totals = times[kept], np.add.reduceat(masses, kept)
        runs = totals - masses[kept]
        runs[0] += gathered
        kept_times.append(times[:-1])
        kept_masses.append(totals[:-1])
        if split_weights:
            moved.append(runs[:-1])
        last, gathered = Atoms(times[-1:], totals[-1:]), float(runs[-1])
    masses = np.concatenate([*kept_masses, last.masses])
    if split_weights:
        # Top each run up to epsilon from the next value kept.
        extra = np.clip(epsilon - np.concatenate(moved), 0, masses[1:])
        masses[:-1] += extra
        masses[1:] -= extra
    trimmed = _scanned(Atoms(np.concatenate([*kept_times, last.times]), masses), side)
    # Round-off may leave one time on both sides of a cut between slabs.
    return collect(*trimmed) if len(kept_times) > 1 else trimmed


def optimal_trim(atoms: Atoms, size: int, side: Side) -> Atoms:
    """The law of at most `size` values whose CDF lies on `side` and is nearest to the given one.

    Trim puts each value as late in its scan as the error allows, so no law within that error has
    fewer values. It remains to bisect for the least error at which Trim keeps `size`.
    """
    masses = _scanned(atoms, side).masses
    if len(masses) <= size:
        return atoms
    # Each value after the first stands for more than epsilon of the mass, so 1 / size is enough.
    too_small, enough = 0.0, 1 / size
    while enough - too_small > 1e-16 + 1e-15 * enough:
        middle = (too_small + enough) / 2
        if len(_kept(masses, middle)) <= size:
            enough = middle
        else:
            too_small = middle
    return trim(atoms, enough, side)


def _scanned(atoms: Atoms, side: Side) -> Atoms:
    return atoms if side == "upper" else Atoms(atoms.times[::-1], atoms.masses[::-1])


def _kept(masses: Floats, epsilon: float, gathered: float = 0.0) -> Positions:
    """The positions that Trim keeps, when the first has `gathered` some of its mass already."""
    count = len(masses)
    if not epsilon or masses[1:].min(initial=np.inf) > epsilon + 1e-15:
        return np.arange(count)
    # Summing in blocks can break monotony by round-off, and a search must always move on.
    total = np.maximum.accumulate(cumulative(masses))
    reach = (total + epsilon) * _ROUND_OFF
    reach[0] = max(total[0], reach[0] - gathered)
    # Each kept position decides the next, so this one loop cannot be vectorized.
    kept, position = [], 0
    if total[-1] * _SEARCH_COST < epsilon * count:
        totals, reaches = total.data, reach.data
        while position < count:
            kept.append(position)
            position = bisect.bisect_right(totals, reaches[position], position)
    else:
        following = total.searchsorted(reach, side="right").data
        while position < count:
            kept.append(position)
            position = following[position]
    return np.array(kept)
