"""Where to cut a shared time into slices. Any partition is sound; this one aims to lose least."""

import math
from typing import Any, NamedTuple

from planspan.core.bands import Floats
from planspan.engine.accounting import tuning
from planspan.engine.compiled.jit import kernel
from planspan.engine.compiled.store import Store, zeros


class Loss(NamedTuple):
    """What a slice of variance `v` loses of the mean: factors for `sqrt(v)`, `v` and `v^2`."""

    root: float
    linear: float
    square: float


class Sums(NamedTuple):
    """Running sums of the masses of blocks, and of their products with place and squared place."""

    masses: Floats
    places: Floats
    squares: Floats


@kernel
def running_sums(store: Store, masses: Floats) -> Sums:
    count = len(masses) + 1
    sums = Sums(zeros(store, count), zeros(store, count), zeros(store, count))
    mass = place = square = 0.0
    for index in range(len(masses)):
        mass += masses[index]
        place += masses[index] * index
        square += masses[index] * index * index
        sums.masses[index + 1], sums.places[index + 1], sums.squares[index + 1] = (
            mass,
            place,
            square,
        )
    return sums


@kernel
def loss_at(loss: Loss, variance: float) -> float:
    return loss.root * math.sqrt(variance) + (loss.linear + loss.square * variance) * variance


@kernel
def _weighed(sums: Sums, first: int, stop: int, loss: Loss, level: int) -> tuple[float, float]:
    """The mean place of a range of blocks, and its loss times its mass."""
    mass = sums.masses[stop] - sums.masses[first]
    if mass <= 0:
        return float(first), 0.0
    mean = (sums.places[stop] - sums.places[first]) / mass
    variance = max((sums.squares[stop] - sums.squares[first]) / mass - mean * mean, 0.0)
    return mean, mass * loss_at(loss, variance * (1 << level) ** 2)


@kernel
def _propose(sums: Sums, own: Any, stop: int, loss: Loss, level: int) -> None:
    """Cutting at the mean halves an even law, and parts an outlier from the rest at once."""
    own.gain = 0.0
    if stop - own.start > 1:
        mean, whole = _weighed(sums, own.start, stop, loss, level)
        own.split = int(min(max(mean + 1, own.start + 1.0), stop - 1.0))
        own.gain = whole - _weighed(sums, own.start, own.split, loss, level)[1]
        own.gain -= _weighed(sums, own.split, stop, loss, level)[1]


@kernel
def partition(
    sums: Sums, slices: Any, loss: Loss, level: int, threshold: float
) -> tuple[int, float]:
    """Fill in the slices' starts. Returns their count, and their loss with the price of their work.

    One slice more than `k` adds a share `1 / k` to the work, so it must gain `threshold / k`.
    """
    slices[0].start, slices[1].start, count = 0, len(sums.masses) - 1, 1
    _propose(sums, slices[0], slices[1].start, loss, level)
    left = _weighed(sums, 0, slices[1].start, loss, level)[1]
    while count < tuning.MOST_SLICES:
        best = 0
        for index in range(count):
            if slices[index].gain > slices[best].gain:
                best = index
        if not slices[best].gain > threshold * math.log(1 + 1 / count):
            break
        left -= slices[best].gain
        for index in range(count, best, -1):
            slices[index + 1] = slices[index]
        slices[best + 1].start, count = slices[best].split, count + 1
        for index in (best, best + 1):
            _propose(sums, slices[index], slices[index + 1].start, loss, level)
    return count, left + threshold * math.log(count)
