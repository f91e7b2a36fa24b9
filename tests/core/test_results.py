import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planspan import PlanspanError, evaluate, pmf, samples
from tests.engine.cases import TREES, regime
from tests.oracle import exact_law


@given(TREES, st.sampled_from([0.3, 0.01]))
def test_quantiles_contain_the_true_ones(tree, epsilon):
    law = exact_law(tree)
    with regime("grid"):
        result = evaluate(tree, epsilon)
    levels = itertools.accumulate(law.values())
    for (time, mass), level in zip(law.items(), levels, strict=True):
        for asked in (level, level - mass / 2) if mass > 1e-11 else ():
            lower, upper = result.quantile(float(asked))
            assert lower * (1 - 1e-9) <= time
            assert time <= upper * (1 + 1e-9)


def test_a_level_on_a_step_is_reached_despite_round_off():
    result = evaluate(samples(range(1, 11)))
    assert [result.quantile(n / 10) for n in range(1, 11)] == [(n, n) for n in range(1, 11)]
    assert [result.verdict(n, n / 10) for n in range(1, 11)] == ["meets"] * 10
    assert result.verdict(8, 0.8000001) == "misses"


def test_certainty_is_not_granted_on_round_off():
    result = evaluate(pmf({1: 1, 2: 1e-20}))
    assert (result.verdict(1, 1), result.verdict(2, 1)) == ("undecided", "meets")


def test_odd_questions():
    result = evaluate(3)
    assert (result.probability(math.inf), result.probability(-math.inf)) == ((1, 1), (0, 0))
    for ask in (result.probability, result.quantile, lambda p: result.verdict(1, p)):
        with pytest.raises(PlanspanError):
            ask(math.nan)
