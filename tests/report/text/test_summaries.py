import re

import pytest

from planspan.report.text.summaries import accuracy_text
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
