"""One-sided sums of large laws, each region resolved as finely as it is dense."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.limits import MAX_SUPPORT
from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import TooFineError
from planspan.engine.pmf import atoms
from planspan.engine.pmf.atoms import Atoms, collect, mean_of
from planspan.engine.pmf.convolution import convolve


class Rough(NamedTuple):
    """A law, with caps on the round-off in its CDF and in its mean."""

    law: Atoms
    round_off: float = 0.0
    blur: float = 0.0


def sum_pieces(first: Atoms, second: Atoms, size: int, is_late: bool) -> Iterator[Rough]:
    """Parts that add up to a one-sided law of the sum.

    Each pair of atoms is rounded to the coarser of their two steps: the sparser one smooths it.
    Every pair is counted once, and rounded up if `is_late` and down if not, so the sum is too.
    """
    pairs = min(tuning.PAIRS_PER_VALUE * size + tuning.SPARE_PAIRS, MAX_SUPPORT // 2)
    if len(first.times) * len(second.times) <= pairs:
        yield Rough(atoms.add(first, second))
        return
    heavy = [
        int(np.count_nonzero(law.masses * size > tuning.HEAVY_ATOM)) for law in (first, second)
    ]
    fewer = min(*heavy, int(pairs**0.5))
    counts = [min(count, pairs // max(fewer, 1)) for count in heavy]
    if counts[0] * counts[1] > pairs:
        counts = [fewer, fewer]
    steps, other_steps = _steps(first, size, counts[0]), _steps(second, size, counts[1])
    for step in np.union1d(steps, other_steps):
        for mine, theirs in (
            (steps == step, other_steps <= step),
            (steps < step, other_steps == step),
        ):
            if not (mine.any() and theirs.any()):
                continue
            left, right = _part(first, mine), _part(second, theirs)
            if step:
                yield from _on_step(
                    _rounded(left, step, is_late), _rounded(right, step, is_late), step
                )
            else:
                yield Rough(atoms.add(left, right))


def _steps(law: Atoms, size: int, heavy: int) -> Floats:
    """For each atom a power of 4 that it may move by; 0 for the `heavy` heaviest."""
    times, masses = law
    window = tuning.DENSITY_WINDOW
    padded = np.concatenate((np.full(window, -np.inf), times, np.full(window, np.inf)))
    spacing = np.minimum(times - padded[: len(times)], padded[-len(times) :] - times) / window
    allowed = np.minimum(
        spacing / np.maximum(masses * size, tuning.LIGHT_ATOM),
        (times + mean_of(law) * tuning.LEAST_TIME) * tuning.RELATIVE_MOVE / size,
    )
    steps = np.ldexp(1.0, 2 * np.floor(np.log2(np.maximum(allowed, 1e-300)) / 2).astype(int))
    if heavy:
        steps[masses.argsort(kind="stable")[-heavy:]] = 0
    return np.asarray(steps)


def _part(law: Atoms, chosen: slice | np.ndarray) -> Atoms:
    return Atoms(law.times[chosen], law.masses[chosen])


def _rounded(law: Atoms, step: float, is_late: bool) -> Atoms:
    # The step is a power of 2, so this is exact.
    return collect((np.ceil if is_late else np.floor)(law.times / step) * step, law.masses)


def _on_step(first: Atoms, second: Atoms, step: float) -> Iterator[Rough]:
    """The sum of two partial laws on one grid, cluster by cluster so that gaps cost nothing."""
    stack = [(first, second)]
    while stack:
        wide, narrow = sorted(stack.pop(), key=lambda law: law.times[0] - law.times[-1])
        extent = wide.times[-1] - wide.times[0]
        cells = (extent + narrow.times[-1] - narrow.times[0]) / step + 1
        pairs = len(wide.times) * len(narrow.times)
        cost, gaps = min(cells, pairs), np.diff(wide.times)
        values = len(wide.times) + len(narrow.times)
        is_cheap = cost <= tuning.PAIRS_PER_VALUE * values + tuning.SPARE_CLUSTER_PAIRS
        if not is_cheap and gaps.max() > extent * tuning.CLUSTER_GAP:
            split = int(gaps.argmax()) + 1
            stack += [(_part(wide, half), narrow) for half in (slice(split), slice(split, None))]
        elif cost > MAX_SUPPORT // 2:
            raise TooFineError
        elif pairs <= cells:
            yield Rough(atoms.add(wide, narrow))
        else:
            yield _by_cells(wide, narrow, step)


def _by_cells(first: Atoms, second: Atoms, step: float) -> Rough:
    weight = float(first.masses.sum() * second.masses.sum())
    dense = [
        atoms.histogram((law.times - law.times[0]) / step, law.masses / law.masses.sum())
        for law in (first, second)
    ]
    masses, round_off = convolve(*dense)
    held = np.flatnonzero(masses)
    times = first.times[0] + second.times[0] + held * step
    round_off *= weight
    return Rough(Atoms(times, masses[held] * weight), round_off, 2 * round_off * float(times[-1]))
