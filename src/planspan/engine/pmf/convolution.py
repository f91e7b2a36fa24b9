"""Convolution of masses on a grid, with a bound on its round-off."""

import bisect
import functools
import math

import numpy as np

from planspan.core.bands import Floats

UNIT_ROUND_OFF = 2.0**-53

# glibc maps and unmaps each array above a threshold, and the page faults then cost a third of a
# transform. Freeing one large block, never touched, raises that threshold.
np.empty(3 * 2**20)


def convolve(first: Floats, second: Floats) -> tuple[Floats, float]:
    """The masses of the sum, and a cap on the error of any of their running sums."""
    short, long = (first, second) if len(first) <= len(second) else (second, first)
    size = len(short) + len(long) - 1
    if len(short) * len(long) <= 100 * size + 100_000:
        return np.convolve(short, long), _direct_round_off(len(short))
    for sparse, dense in ((short, long), (long, short)):
        if np.count_nonzero(sparse) <= 24:
            masses = np.zeros(size)
            for index in np.flatnonzero(sparse):
                masses[index : index + len(dense)] += sparse[index] * dense
            return masses, _direct_round_off(24)
    return _by_transform(short, long, size)


def _direct_round_off(terms: int) -> float:
    # Sums of non-negative products err in proportion to their size.
    return (terms + 1) * UNIT_ROUND_OFF


def _by_transform(first: Floats, second: Floats, size: int) -> tuple[Floats, float]:
    length = _fast_length(size)
    spectrum = np.fft.rfft(first, length)
    spectrum *= spectrum if first is second else np.fft.rfft(second, length)
    masses = np.fft.irfft(spectrum, length)[:size]
    np.maximum(masses, 0, out=masses)
    # A transform errs by at most about 7 u log2(n) in the 2-norm (Higham, Accuracy and Stability
    # of Numerical Algorithms, Theorem 24.2). Three transforms and a product, then the 1-norm.
    norms = math.sqrt(first.dot(first)) * second.sum() + math.sqrt(second.dot(second)) * first.sum()
    return masses, 16 * UNIT_ROUND_OFF * math.log2(length) * math.sqrt(size) * float(norms)


@functools.cache
def _lengths() -> list[int]:
    odd = (1, 3, 5, 9, 15, 25, 27, 45, 75)
    return sorted(factor << power for factor in odd for power in range(2, 32))


def _fast_length(size: int) -> int:
    return _lengths()[bisect.bisect_left(_lengths(), size)]
