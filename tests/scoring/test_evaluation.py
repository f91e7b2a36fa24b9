import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.plans import logistics_plan
from benchmarks.trees import seq
from planspan import LimitError, PlanspanError, evaluate, exponential, parallel, pmf, sequence

LEAF = pmf({1: 0.25, 4: 0.75})
EXAMPLE = sequence(parallel(LEAF, LEAF), LEAF, LEAF, LEAF)


def test_a_sample_is_marked_seeded_and_decides_nothing():
    first, again, other = (evaluate(EXAMPLE, 0.02, "sample", seed=seed) for seed in (1, 1, 2))
    assert (first.guaranteed, first.confidence, first.converged) == (False, 0.99, True)
    assert first.probability(8).lower <= 25 / 1024 <= first.probability(8).upper
    assert first.verdict(8, 0.5) == "undecided"
    assert np.array_equal(first.cdf.lower, again.cdf.lower)
    assert not np.array_equal(first.cdf.lower, other.cdf.lower)


def test_the_sampled_band_is_that_of_dkw():
    result = evaluate(EXAMPLE, method="sample", runs=1000, confidence=0.9)
    assert result.width == pytest.approx(2 * math.sqrt(math.log(20) / 2000))
    assert not result.converged
    assert "1,000 runs" in result.warnings[0]


@pytest.mark.parametrize(("threshold", "verdict"), [(0.2, "meets"), (0.8, "misses")])
def test_a_clear_verdict_stops_early(threshold, verdict):
    tree = seq(50, 10)
    deadline = evaluate(tree, 0.1).mean.lower
    result = evaluate(tree, 1e-6, deadlines=[deadline], threshold=threshold)
    assert result.verdict(deadline, threshold) == verdict
    assert result.width > 0.001
    assert not result.converged
    assert result.estimate is None
    assert "verdict was certain" in result.warnings[0]


def test_a_close_verdict_is_refined_until_it_is_certain():
    tree, truth = sequence(*[exponential(1)] * 5), stats.erlang(5).cdf(6)
    for threshold, verdict in ((truth - 2e-4, "meets"), (truth + 2e-4, "misses")):
        result = evaluate(tree, 1e-4, deadlines=[6], threshold=threshold)
        assert result.verdict(6, threshold) == verdict
    result = evaluate(tree, deadlines=[6], threshold=truth)
    assert (result.verdict(6, truth), result.converged) == ("undecided", True)


def test_focus_answers_far_in_the_tail():
    deadline = stats.erlang(20).ppf(0.99999)
    result = evaluate(sequence(*[exponential(1)] * 20), 1e-7, deadlines=[deadline], focus=True)
    lower, upper = result.probability(deadline)
    assert lower <= 0.99999 <= upper <= lower + 1e-7
    assert (result.converged, result.focus) == (True, (deadline,))
    assert result.width > 1e-7


def test_focus_on_a_plan():
    plan = logistics_plan(120, 3, at_once=5)
    deadline = evaluate(plan, 1e-3).quantile(0.998).upper
    lower, upper = evaluate(plan, 1e-6, deadlines=[deadline], focus=True).probability(deadline)
    assert 0.998 - 1e-6 <= lower <= upper <= lower + 1e-6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"epsilon": 0}, "epsilon must be above 0"),
        ({"epsilon": math.nan}, "NaN"),
        ({"method": "exakt"}, "unknown method 'exakt'.*exact"),
        ({"budget": -1}, "budget"),
        ({"seed": 1.5}, "seed"),
        ({"runs": 0}, "runs"),
        ({"confidence": 1}, "confidence"),
        ({"focus": True}, "focus needs at least one deadline"),
        ({"threshold": 0.5}, "threshold needs at least one deadline"),
        ({"threshold": 95, "deadlines": [1]}, "between 0 and 1"),
        ({"deadlines": ["soon"]}, "must be a number"),
    ],
)
def test_bad_arguments_are_named(options, cause):
    with pytest.raises(PlanspanError, match=cause):
        evaluate(EXAMPLE, **options)


@pytest.mark.parametrize("options", [{"epsilon": 1e-10}, {"runs": 10**8}])
def test_limits(options):
    with pytest.raises(LimitError):
        evaluate(EXAMPLE, **options)


def test_a_list_of_plans_is_not_a_plan():
    with pytest.raises(PlanspanError, match=r"load\(path\)\[0\]"):
        evaluate([EXAMPLE])
