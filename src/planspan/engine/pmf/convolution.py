"""Convolution of masses on a grid, with a bound on its round-off."""

import bisect
import functools
import math

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.accounting import tuning
from planspan.engine.pmf.atoms import dot

UNIT_ROUND_OFF = 2.0**-53
# The radices of a transform's passes, and the units of round-off that `transform_error` proves.
_PASS_ERRORS = ((4, 14), (2, 13), (3, 25), (5, 31))

# glibc maps and unmaps each array above a threshold, and the page faults then cost a third of a
# transform. Freeing one large block, never touched, raises that threshold.
np.empty(3 * 2**20)


def convolve(first: Floats, second: Floats) -> tuple[Floats, float]:
    """The masses of the sum, and a cap on the error of any of their running sums."""
    short, long = (first, second) if len(first) <= len(second) else (second, first)
    size = len(short) + len(long) - 1
    if len(short) * len(long) <= tuning.DIRECT_PRODUCTS * size + tuning.DIRECT_SPARE:
        return np.convolve(short, long), _direct_round_off(len(short))
    for sparse, dense in ((short, long), (long, short)):
        if np.count_nonzero(sparse) <= tuning.SPARSE_ATOMS:
            masses = np.zeros(size)
            for index in np.flatnonzero(sparse):
                masses[index : index + len(dense)] += sparse[index] * dense
            return masses, _direct_round_off(tuning.SPARSE_ATOMS)
    return _by_transform(short, long, size)


def _direct_round_off(terms: int) -> float:
    # Sums of non-negative products err in proportion to their size.
    return (terms + 1) * UNIT_ROUND_OFF


def _by_transform(first: Floats, second: Floats, size: int) -> tuple[Floats, float]:
    """Convolve by three transforms. The cap holds on both sides of every running sum.

    Let `e` be `transform_error`, and `N = |x|_2 |y|_1 + |y|_2 |x|_1` for the inputs `x` and `y`.
    No entry of a spectrum exceeds its input's 1-norm, so the two forward transforms put an error
    of at most `e N` into the result's 2-norm. The result's own 2-norm is at most `N / 2`, and the
    product, the inverse and its scaling err by `e + 5 u` of that. Clipping at 0 moves toward the
    truth. By Cauchy-Schwarz, a sum of `size` entries errs by at most `sqrt(size)` times as much.
    """
    length = _fast_length(size)
    spectrum = np.fft.rfft(first, length)
    spectrum *= spectrum if first is second else np.fft.rfft(second, length)
    masses = np.fft.irfft(spectrum, length)[:size]
    np.maximum(masses, 0, out=masses)
    norms = (
        math.sqrt(dot(first, first)) * second.sum() + math.sqrt(dot(second, second)) * first.sum()
    )
    relative = 1.5 * transform_error(length) + 4 * UNIT_ROUND_OFF
    return masses, relative * math.sqrt(size) * float(norms)


def transform_error(length: int) -> float:
    """A cap on the relative error, in the 2-norm, of NumPy's real transform or its inverse.

    For a length with no prime factor above 5, NumPy's pocketfft makes one pass per factor: 4 as
    often as it can, then 2, 3 and 5. Each pass is a multiple of a unitary map (on the real data
    with their conjugate halves), so it keeps the relative size of earlier errors, and the errors
    of the passes add up. With `u` the unit round-off, one pass errs by at most:

    - `12 u` for its twiddle factors. Each is the product of two table entries that are within
      `3 u` (the angle, then sine and cosine to one ulp). That product and the one with the data
      err by `2 sqrt(2) u` each.
    - `u` for each level of additions in a butterfly of radix 2 (one level) or 4 (two).
    - `d sqrt(2 p) u` for a butterfly of radix `p` = 3 or 5, where an input reaches an output by
      one path of `d` = 5 or 6 roundings. The absolute values of its real matrix have a norm of at
      most `sqrt(2) p`, against `sqrt(p)` for the matrix itself.

    The sums are rounded up, which covers the terms in `u^2`.
    """
    units = 0
    for radix, error in _PASS_ERRORS:
        while length % radix == 0:
            length, units = length // radix, units + error
    assert length == 1, "a larger prime factor takes another algorithm"
    return units * UNIT_ROUND_OFF


@functools.cache
def _lengths() -> list[int]:
    odd = (1, 3, 5, 9, 15, 25, 27, 45, 75)
    return sorted(factor << power for factor in odd for power in range(2, 32))


def _fast_length(size: int) -> int:
    return _lengths()[bisect.bisect_left(_lengths(), size)]
