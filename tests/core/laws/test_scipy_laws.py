"""Every way in which SciPy hands over a distribution."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

from planspan import LimitError, PlanspanError, evaluate, task
from planspan.core.laws.scipy_laws import Conditioned

newer = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")


@pytest.mark.parametrize("shift", [0, 0.1, 1 / 3, 7.3, 1e6 + 0.7])
def test_a_shifted_discrete_law_keeps_every_value(shift):
    listed = stats.rv_discrete(values=([0, 1, 2, 3, 4], np.array([1, 4, 6, 4, 1]) / 16))
    for law in (
        stats.binom(4, 0.5, shift),
        stats.binom(4, 0.5, loc=shift),
        stats.binom(n=4, p=0.5, loc=shift),
        listed(loc=shift),
        listed(shift),
    ):
        duration = task(law).duration
        assert duration.values == tuple(shift + step for step in range(5))
        assert duration.probabilities == pytest.approx(listed.pk, abs=1e-15)


@newer
def test_the_newer_classes_are_accepted():
    uniform = stats.Uniform(a=0, b=4)
    for law, deadline, probability, mean in (
        (uniform, 1, 0.25, 2),
        (2 * uniform + 1, 3, 0.25, 5),
        (stats.exp(stats.Normal()), 1, 0.5, math.exp(0.5)),
        (stats.truncate(stats.Normal(), lb=0), 1, math.erf(0.5**0.5), (2 / math.pi) ** 0.5),
        (stats.make_distribution(stats.gamma)(a=1), 1, 1 - 1 / math.e, 1),
        (stats.make_distribution(stats.powerlaw)(a=2), 0.5, 0.25, 2 / 3),
        (stats.Mixture([uniform, stats.Uniform(a=6, b=8)], weights=[0.75, 0.25]), 5, 0.75, 3.25),
        (stats.Binomial(n=4, p=0.5), 2, 0.6875, 2),
    ):
        result = evaluate(law, 0.01)
        lower, upper = result.probability(deadline)
        assert lower - 1e-12 <= probability <= upper + 1e-12 <= lower + 0.01
        assert result.mean.lower - 1e-12 <= mean <= result.mean.upper + 1e-12 < 1.1 * mean


@newer
def test_a_tail_that_is_integrated_until_it_underflows_has_no_mean():
    assert evaluate(stats.make_distribution(stats.alpha)(a=3.57), 0.1).mean.upper == math.inf


@newer
def test_a_newer_law_can_be_sent_to_a_worker():
    copy = pickle.loads(pickle.dumps(task(stats.Uniform(a=0, b=4))))
    assert copy.duration.law.sf(1) == 0.75


def test_a_law_without_shapes_need_not_be_frozen():
    lower, upper = evaluate(stats.rv_histogram(([1, 3], [0, 1, 2]), density=False)).probability(1)
    assert lower <= 0.25 <= upper
    assert task(stats.rv_discrete(values=([1, 5], [0.5, 0.5]))).duration.values == (1, 5)


@pytest.mark.parametrize(
    ("law", "error", "cause"),
    [
        (stats.gamma, PlanspanError, "gamma needs values for a"),
        (stats.gamma(-1), PlanspanError, "valid parameters"),
        (stats.gamma([1, 2]), PlanspanError, "not a list"),
        (stats.binom(4, 0.5, loc=-1), PlanspanError, "starts at -1"),
        (stats.poisson(3), LimitError, "infinitely many"),
        (stats.uniform(0, 1e200), LimitError, "the limit is 1e"),
    ],
)
def test_what_is_no_duration_is_named(law, error, cause):
    with pytest.raises(error, match=cause):
        task(law)


def test_a_tail_past_underflow_is_still_a_law():
    tail = Conditioned(stats.expon(scale=2), 5000.0)
    assert tail.sf(5002) == pytest.approx(1 / math.e)
    assert tail.isf(np.array([0.5, 1e-9])) == pytest.approx(5000 + 2 * np.log([2, 1e9]), abs=1e-9)
