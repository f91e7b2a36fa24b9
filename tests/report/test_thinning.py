import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planspan.report.charts.figures import band_figure, markers
from planspan.report.thinning import Window, thinned, window_of
from tests.report.examples import band, random_band, result_of


def sides(cdf, times):
    passed = cdf.time.searchsorted(times, side="right")
    return np.append(0, cdf.lower)[passed], np.append(0, cdf.upper)[passed]


def assert_contains(thin, true, window):
    times = np.concatenate([true.time, np.nextafter(true.time, 0), window])
    times = times[(times >= window.start) & (times <= window.stop)]
    (thin_lower, thin_upper), (lower, upper) = sides(thin, times), sides(true, times)
    assert (thin_lower <= lower).all()
    assert (thin_upper >= upper).all()


@given(
    st.integers(0, 99),
    st.integers(1, 300),
    st.integers(1, 40),
    st.floats(0, 200),
    st.floats(1, 300),
)
def test_a_thinned_band_contains_the_original(seed, steps, cells, start, length):
    true, window = random_band(seed, steps, width=0), Window(start, start + length)
    thin = thinned(true, window, cells)
    assert len(thin.time) <= 2 * cells + 3
    assert_contains(thin, true, window)


def test_a_million_steps_thin_to_a_band_that_is_still_narrow():
    true = random_band(0, 10**6, width=0.0005)
    window = window_of([true])
    thin = thinned(true, window, 1000)
    assert len(thin.time) <= 2003
    assert thin.width < 0.003
    assert_contains(thin, true, window)


def test_a_band_of_few_steps_is_drawn_exactly():
    thin = thinned(band([1, 4, 8], [0.25, 0.5, 1]), Window(0, 10), 100)
    assert thin.time.tolist() == [0, 1, 4, 8]
    assert thin.lower.tolist() == thin.upper.tolist() == [0, 0.25, 0.5, 1]


@pytest.mark.parametrize("outlier", [1e9, math.inf])
def test_a_rare_outlier_stays_outside_and_is_mentioned(outlier):
    figure = band_figure([result_of(band([10, 12, 14, outlier], [0.3, 0.6, 0.99, 1]))], [])
    assert figure.window.start < 10 < 14 < figure.window.stop < 16
    assert "beyond the right edge" in figure.caption


def test_a_likely_second_mode_is_shown():
    assert window_of([band([10, 1000], [0.7, 1])]).shows(1000)


def test_a_sampling_margin_does_not_stretch_the_window_to_zero():
    window = window_of([band([0, 500, 510, 520], [0, 0.2, 0.6, 0.9], [0.1, 0.4, 0.8, 1])])
    assert 490 < window.start < 500 < 520 < window.stop < 530


@pytest.mark.parametrize("time", [0, 5e-324, 1e-9, 7, 1e100])
def test_a_fixed_makespan_gets_a_window_around_it(time):
    window = window_of([band([time], [1])])
    assert window.shows(time)
    assert 1e-300 < window.length < math.inf


def test_a_near_deadline_is_shown_and_a_far_one_is_pointed_at():
    window = window_of([band([100, 110], [0.5, 1])], [125, 0, 1e6])
    assert window.shows(125)
    assert [marker.label for marker in markers(window, [1e6, 0], 0.009)] == ["← 0", "1000000 →"]


def test_labels_of_close_deadlines_do_not_overlap():
    found = markers(Window(0, 1000), [500, 501, 900], 0.009)
    assert [(marker.time, marker.label) for marker in found] == [
        (500, "500"),
        (501, ""),
        (900, "900"),
    ]
