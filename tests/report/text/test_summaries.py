import re

import pytest

from planspan.report.text.summaries import accuracy_text, as_shown
from tests.report.examples import band, result_of


@pytest.mark.parametrize(
    ("width", "epsilon"), [(0.00123, 0.00125), (0.0010001, 0.001), (0.001, 0.001), (0.2, 0.001)]
)
def test_the_width_printed_is_on_the_side_of_epsilon_that_the_words_say(width, epsilon):
    result = result_of(
        band([1, 2], [0, 1], [width, 1]), epsilon=epsilon, converged=width <= epsilon
    )
    text = accuracy_text(result)
    assert (float(re.search(r"width ([\d.]+)", text)[1]) > epsilon) == ("not reached" in text)


def test_a_width_above_an_epsilon_that_was_reached_is_explained():
    wide = band([1, 2], [0, 1], [0.0018, 1])
    assert "by each bound" in accuracy_text(result_of(wide, method="trim"))
    assert "at the deadlines" in accuracy_text(result_of(wide, focus=(2,)))


@pytest.mark.parametrize(("width", "is_kept"), [(0.01, True), (0.0995, False)])
def test_an_estimate_is_shown_only_if_it_is_narrower_than_the_bounds(width, is_kept):
    estimate = result_of(band([1, 2], [0, 1], [width, 1]), converged=False, confidence=0.99)
    result = result_of(band([1, 2], [0, 1], [0.1, 1]), converged=False, estimate=estimate)
    assert (as_shown(result).estimate is estimate) == is_kept
