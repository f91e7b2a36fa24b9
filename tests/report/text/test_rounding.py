import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planspan import Interval
from planspan.report.text.rounding import (
    number_text,
    probability_ends,
    probability_text,
    time_ends,
    time_text,
    width_text,
)

EPSILONS = st.sampled_from([0.5, 0.01, 1e-3, 3e-5, 1e-9])
PROBABILITIES = st.floats(0, 1) | st.floats(0, 1e-4) | st.floats(1 - 1e-4, 1)


def intervals(ends):
    return st.tuples(ends, ends).map(lambda pair: Interval(*sorted(pair)))


@given(intervals(PROBABILITIES), EPSILONS)
def test_probabilities_round_outward_by_a_tenth_of_epsilon_at_most(interval, epsilon):
    lower, upper = map(Fraction, probability_ends(interval, epsilon))
    true_lower, true_upper = (Fraction(repr(end)) for end in interval)
    assert 0 <= true_lower - lower <= epsilon / 10
    assert 0 <= upper - true_upper <= epsilon / 10
    assert 0 <= lower <= upper <= 1


@given(intervals(st.floats(0, 1e100)), EPSILONS)
def test_times_round_outward(interval, epsilon):
    lower, upper = map(float, time_ends(interval, epsilon))
    assert interval.lower * 0.998 <= lower <= interval.lower
    assert interval.upper <= upper <= interval.upper * 1.002


@pytest.mark.parametrize(
    ("ends", "text"),
    [
        ((0.99999, 0.99999), "0.99999"),
        ((0.9999912, 0.9999934), "0.999991 to 0.999994"),
        ((0.99999, 1), "0.9999 to 1.0000"),
        ((1 - 1e-16, 1 - 1e-16), "0.9999 to 1.0000"),
        ((3e-7, 4e-7), "0.0000003 to 0.0000004"),
        ((0, 1e-300), "0.0000 to 0.0001"),
        ((25 / 1024, 25 / 1024), "0.0244 to 0.0245"),
        ((0.1, 0.1), "0.1"),
        ((-0.0, 0), "0"),
    ],
)
def test_only_certainty_is_printed_as_certainty(ends, text):
    assert probability_text(Interval(*ends)) == text


def test_digits_agree_with_the_verdict():
    assert probability_text(Interval(0.949991, 0.949994), threshold=0.95) == "0.949991 to 0.949994"
    assert probability_text(Interval(0.999995, 1), threshold=0.99999) == "0.99999 to 1.00000"


@pytest.mark.parametrize(
    ("ends", "text"),
    [
        ((1200, 1200), "1200 h"),
        ((0, 0), "0 h"),
        ((100, 250), "100 to 250 h"),
        ((123456.7, 123456.8), "123456 to 123457 h"),
        ((1e30, 2.5e30), "1e+30 to 2.5e+30 h"),
        ((100, math.inf), "at least 100 h"),
        ((math.inf, math.inf), "infinite"),
    ],
)
def test_times(ends, text):
    assert time_text(Interval(*ends), "h") == text


def test_a_small_epsilon_adds_digits_to_times_only_where_they_tell():
    assert time_text(Interval(377.584284, 378.273026), epsilon=1e-7) == "377.58 to 378.28"
    assert time_text(Interval(377.9705881, 377.9705887), epsilon=1e-7) == "377.970588 to 377.970589"


def test_given_numbers_keep_their_digits_and_widths_round_up():
    assert number_text(1234567.125) == "1234567.125"
    assert width_text(0.001001) == "0.0011"


@pytest.mark.parametrize(
    ("ends", "text"),
    [
        ((7.999999999999984, 8.000000000000016), "8"),
        ((0.1 + 0.2, 0.1 + 0.2), "0.3"),
        ((799.9999999929448, 800.0000000071288), "800"),
        ((1234.56, 1234.56), "1234.56"),
        ((7.9999995, 8.0000005), "7.9999 to 8.0001"),
        ((100 / 3, 100 / 3), "33.333 to 33.334"),
    ],
)
def test_round_off_alone_is_not_printed_as_a_range(ends, text):
    assert time_text(Interval(*ends)) == text


def test_an_exact_probability_is_one_number_unless_the_verdict_hangs_on_its_round_off():
    assert probability_text(Interval(0.25 - 1e-14, 0.25 + 1e-14)) == "0.25"
    assert probability_text(Interval(0.25 - 9e-13, 0.25), threshold=0.25) == "0.2499 to 0.2500"
