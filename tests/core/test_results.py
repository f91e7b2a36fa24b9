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
        for asked in (level, level - mass / 2) if mass > 1e-14 else ():
            lower, upper = result.quantile(float(asked))
            assert lower * (1 - 1e-9) <= time
            assert time <= upper * (1 + 1e-9)


def test_a_level_on_a_step_is_reached_despite_round_off():
    result = evaluate(samples(range(1, 11)))
    assert [result.quantile(n / 10) for n in range(1, 11)] == [(n, n) for n in range(1, 11)]
    assert [result.verdict(n, n / 10) for n in range(1, 11)] == ["meets"] * 10
    assert result.verdict(8, 0.8000001) == "misses"


@pytest.mark.parametrize("method", ["exact", "auto"])
@pytest.mark.parametrize("step", [4e-13, 1e-13, 2e-14])
@pytest.mark.parametrize("below", [0, 1e-6, 0.5, 1])
def test_a_quantile_on_a_tiny_step_is_not_missed(method, step, below):
    below = min(below, 1 - 2 * step)
    result = evaluate(pmf({1: below, 50: step, 100: 1 - below - step}), method=method)
    for level, time in ((below + step / 2, 50), (below + 1.5 * step, 100)):
        lower, upper = result.quantile(level)
        assert lower <= time <= upper


def test_certainty_is_not_granted_on_round_off():
    result = evaluate(pmf({1: 1, 2: 1e-20}))
    assert (result.verdict(1, 1), result.verdict(2, 1)) == ("undecided", "meets")


def test_odd_questions():
    result = evaluate(3)
    assert (result.probability(math.inf), result.probability(-math.inf)) == ((1, 1), (0, 0))
    for ask in (result.probability, result.quantile, lambda p: result.verdict(1, p)):
        with pytest.raises(PlanspanError):
            ask(math.nan)
