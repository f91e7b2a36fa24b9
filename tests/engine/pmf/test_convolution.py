"""The transform's proven round-off, against the same transform in extended precision."""

import numpy as np
import pytest

from planspan.engine.pmf.convolution import transform_error


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="needs extended precision")
@pytest.mark.parametrize("odd", [1, 3, 5, 9, 15, 25, 27, 45, 75])
@pytest.mark.parametrize("power", [2, 3, 8, 11])
def test_a_transform_errs_by_less_than_is_proven(odd, power):
    length = odd << power
    noise = np.random.default_rng(length).random(length)
    for masses in (noise, noise**50, np.eye(1, length, length // 3)[0]):
        spectrum = np.fft.rfft(masses)
        for found, truth in (
            (spectrum, np.fft.rfft(masses.astype(np.longdouble))),
            (np.fft.irfft(spectrum), np.fft.irfft(spectrum.astype(np.clongdouble))),
        ):
            assert np.linalg.norm(found - truth) <= transform_error(length) * np.linalg.norm(truth)
