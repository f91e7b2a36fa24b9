"""Compiled convolution: atom by atom, by shifted additions or by a transform, as is cheapest."""

import math

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import TooFineError
from planspan.engine.compiled.jit import kernel, strict_kernel
from planspan.engine.compiled.store import Store, add_scaled, zeros
from planspan.engine.pmf.convolution import UNIT_ROUND_OFF

# See `_by_transform`.
_TRANSFORM_ROUND_OFF = 128 * UNIT_ROUND_OFF
_TAPS = 8


@kernel
def add_convolution(store: Store, target: Floats, first: Floats, second: Floats) -> float:
    """Add the convolution to `target`, and return a cap on what a transform's round-off changed."""
    held, other_held = _count_held(first), _count_held(second)
    if held * len(second) > other_held * len(first):
        first, second, held, other_held = second, first, other_held, held
    length, passes = 2, 1
    while length < len(first) + len(second) - 1:
        length, passes = 2 * length, passes + 1
    length_and_start = len(second) + tuning.SHIFT_OVERHEAD
    by_shifts = held * length_and_start * tuning.COMPILED_SHIFT
    by_groups = (len(first) + 2 * _TAPS) * length_and_start * tuning.COMPILED_PRODUCT
    by_atoms = (held * other_held + len(second)) * tuning.COMPILED_PAIR
    by_transform = length * passes * tuning.COMPILED_BUTTERFLY
    least = min(min(by_shifts, by_groups), min(by_atoms, by_transform))
    store.work += least
    store.touched += len(first) + len(second)
    if least == by_transform:
        _by_transform(store, target, first, second, length)
        return _TRANSFORM_ROUND_OFF * passes * math.sqrt(length)
    if least == by_atoms:
        _by_atoms(target, first, second, zeros(store, other_held), zeros(store, other_held))
        return 0.0
    done = len(first) - len(first) % _TAPS if least == by_groups else 0
    if done:
        padded = zeros(store, len(second) + 2 * _TAPS)
        add_scaled(padded[_TAPS - 1 :], second, 1.0)
        for index in range(0, done, _TAPS):
            _add_group(target[index : index + len(second) + _TAPS - 1], padded, first[index:])
    for index in range(done, len(first)):
        if first[index]:
            add_scaled(target[index:], second, first[index])
    return 0.0


@kernel
def _add_group(target: Floats, padded: Floats, weights: Floats) -> None:
    """`_TAPS` shifted additions in one pass."""
    a, b, c, d = weights[7], weights[6], weights[5], weights[4]
    e, f, g, h = weights[3], weights[2], weights[1], weights[0]
    for i in range(len(target)):
        early = a * padded[i] + b * padded[i + 1] + c * padded[i + 2] + d * padded[i + 3]
        late = e * padded[i + 4] + f * padded[i + 5] + g * padded[i + 6] + h * padded[i + 7]
        target[i] += early + late


@kernel
def _count_held(masses: Floats) -> int:
    count = 0
    for index in range(len(masses)):
        count += masses[index] != 0
    return count


@kernel
def _by_atoms(
    target: Floats, first: Floats, second: Floats, places: Floats, masses: Floats
) -> None:
    count = 0
    for index in range(len(second)):
        if second[index]:
            places[count], masses[count] = index, second[index]
            count += 1
    for index in range(len(first)):
        mass = first[index]
        if mass:
            for atom in range(count):
                target[np.uint64(index + int(places[atom]))] += mass * masses[atom]


@kernel
def _by_transform(store: Store, target: Floats, first: Floats, second: Floats, length: int) -> None:
    """The convolution of `x` and `y` is half the imaginary part of that of `z = x + iy` with `z`.

    A pass of radix 2 is a multiple of a unitary map, and errs by at most `16 u` in the 2-norm:
    `9 u` for a twiddle factor (its angle, then sine and cosine), `3 u` for the product with it and
    `u` for a sum. So a transform errs by `e = 16 u log2(n)`. No entry of the spectrum exceeds
    `|z|_1`, which is at most 2 as no row's masses exceed 1. The two transforms and the square thus
    leave at most `(3 e + 4 u) |z|_1 |z|_2 / 2` in the 2-norm, and `sqrt(n)` times that in total.
    """
    _extend_twiddles(store, length)
    real, imaginary = zeros(store, length), zeros(store, length)
    add_scaled(real, first, 1.0)
    add_scaled(imaginary, second, 1.0)
    _transform(real, imaginary, store.twiddles, False)
    for index in range(length):
        x, y = real[index], imaginary[index]
        real[index], imaginary[index] = x * x - y * y, 2 * x * y
    _transform(real, imaginary, store.twiddles, True)
    for index in range(len(first) + len(second) - 1):
        target[index] += max(imaginary[index], 0.0) * (0.5 / length)


@strict_kernel
def _extend_twiddles(store: Store, length: int) -> None:
    """Butterflies `half` apart find their cosines from `2 half` on, and then their sines."""
    if 2 * length > len(store.twiddles):
        raise TooFineError
    while store.twiddled < length:
        half = store.twiddled
        for index in range(half):
            store.twiddles[2 * half + index] = math.cos(math.pi * index / half)
            store.twiddles[3 * half + index] = math.sin(math.pi * index / half)
        store.twiddled = 2 * half


@strict_kernel
def _transform(real: Floats, imaginary: Floats, twiddles: Floats, is_inverse: bool) -> None:
    """In place and unscaled. The spectrum is left, and taken, in bit-reversed order."""
    half = 1 if is_inverse else len(real) // 2
    while 0 < half < len(real):
        cosines, sines = twiddles[2 * half : 3 * half], twiddles[3 * half : 4 * half]
        for first in range(0, len(real), 2 * half):
            a, b, c, d = (
                real[first:],
                imaginary[first:],
                real[first + half :],
                imaginary[first + half :],
            )
            if is_inverse:
                for k in range(half):
                    x, y = c[k] * cosines[k] - d[k] * sines[k], d[k] * cosines[k] + c[k] * sines[k]
                    a[k], b[k], c[k], d[k] = a[k] + x, b[k] + y, a[k] - x, b[k] - y
            else:
                for k in range(half):
                    a[k], b[k], x, y = a[k] + c[k], b[k] + d[k], a[k] - c[k], b[k] - d[k]
                    c[k], d[k] = x * cosines[k] + y * sines[k], y * cosines[k] - x * sines[k]
        half = 2 * half if is_inverse else half // 2
