import dataclasses
import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planspan as ps
from planspan.core.bands import Band
from planspan.scoring.evaluation import as_plan
from planspan.scoring.inputs.arguments import Accuracy
from planspan.scoring.ranking.contest import rank
from tests.oracle import exact_law


def named(name, structure, unit=None):
    return dataclasses.replace(as_plan(structure, None), source=name, time_unit=unit)


def coin(name, chance, quick=1, slow=10):
    return named(name, ps.pmf({quick: chance, slow: 1 - chance}))


def order(ranking):
    return "".join(entry.plan.source for entry in ranking)


@pytest.fixture
def asked(monkeypatch):
    """Makes every band as wide as its epsilon allows, and logs each plan's epsilons."""
    log = {}
    evaluate = Accuracy.evaluate

    def loosely(accuracy, plan, deadlines):
        log.setdefault(plan.source, []).append(accuracy.epsilon)
        result = evaluate(accuracy, plan, deadlines)
        time, lower, upper = result.cdf.time, result.cdf.lower, result.cdf.upper
        slack = 0.499 * accuracy.epsilon
        band = Band(time, (lower - slack).clip(0), (upper + slack).clip(0, 1))
        return dataclasses.replace(result, cdf=band)

    monkeypatch.setattr(Accuracy, "evaluate", loosely)
    return log


def test_only_overlapping_plans_are_refined_and_only_until_they_part(asked):
    chances = {"a": 0.2, "b": 0.5, "c": 0.503, "d": 0.8, "e": 0.80001}
    ranking = rank([coin(name, chance) for name, chance in chances.items()], 5, 1e-4)
    assert order(ranking) == "edcba"
    assert [entry.rank for entry in ranking] == [1, 2, 3, 4, 5]
    assert [entry.separated for entry in ranking] == [False, True, True, True, False]
    assert (asked["a"], asked["b"], asked["d"]) == ([0.01], [0.01, 1e-3], [0.01, 1e-3, 1e-4])
    assert [entry.result.epsilon for entry in ranking] == [1e-4, 1e-4, 1e-3, 1e-3, 0.01]
    assert all(entry.result.converged for entry in ranking)


def test_a_lone_plan_and_refine_all_go_straight_to_epsilon(asked):
    rank([coin("a", 0.2)], 5)
    rank([coin("b", 0.2), coin("c", 0.8)], 5, refine_all=True)
    assert asked == {"a": [1e-3], "b": [1e-3], "c": [1e-3]}


@pytest.mark.parametrize("method", ["auto", "trim", "exact", "sample"])
@pytest.mark.parametrize(("deadline", "score"), [(0.5, 0), (100, 1)])
def test_plans_that_all_score_0_or_1_are_ordered_by_p95(method, deadline, score):
    plans = [coin("a", 0.9, 1, 30), coin("b", 0.1, 9, 10), coin("c", 0.5, 2, 20)]
    ranking = rank(plans, deadline, method=method, runs=2000)
    assert order(ranking) == "bca"
    assert {(entry.tied_at, entry.separated) for entry in ranking} == {(score, False)}


def test_p95_is_refined_until_it_decides(asked):
    # At width 0.01 the P95 of each may be its quick or its slow time.
    ranking = rank([coin("a", 0.948, 2, 10), coin("b", 0.952, 2, 30)], 1)
    assert order(ranking) == "ba"
    assert ranking[0].result.quantile(0.95) == (2, 2)


def test_the_sure_plans_among_others_are_ordered_by_p95():
    plans = [coin("a", 0.5, 1, 4), coin("b", 0.5, 1, 9), coin("c", 0.5, 1, 3)]
    ranking = rank(plans, 5)
    assert order(ranking) == "cab"
    assert [entry.tied_at for entry in ranking] == [1, 1, None]


def test_a_certain_difference_however_small_outranks_p95():
    ranking = rank([coin("a", 1e-7, 1, 10), coin("b", 1e-5, 1, 90)], 5, method="exact")
    assert order(ranking) == "ba"
    assert ranking[0].separated


def test_round_off_separates_nothing():
    legs = [ps.pmf({1: 0.1, 2: 0.9}), ps.pmf({1: 0.3, 2: 0.7}), ps.pmf({1: 0.7, 2: 0.3})]
    plans = [named("x", ps.sequence(*each)) for each in itertools.permutations(legs)]
    assert not any(entry.separated for entry in rank(plans, 4, method="exact"))


def test_sampled_plans_are_never_separated():
    ranking = rank([coin("a", 0.1), coin("b", 0.9)], 5, method="sample", runs=2000)
    assert order(ranking) == "ba"
    assert not any(entry.separated for entry in ranking)


def test_no_plans_and_plans_that_cannot_be_compared():
    assert rank([], 5) == []
    with pytest.raises(ps.PlanspanError, match="timed in h and min"):
        rank([named("a", ps.task(1), "min"), named("b", ps.task(1), "h")], 5)
    with pytest.raises(ps.PlanspanError, match="as load returns them"):
        rank(["a.plan"], 5)


LEGS = st.lists(st.integers(0, 9), min_size=1, max_size=3).map(ps.samples)
TREES = st.lists(LEGS, min_size=1, max_size=4).map(lambda legs: ps.sequence(*legs))


@settings(max_examples=60)
@given(
    st.lists(TREES, min_size=2, max_size=5),
    st.integers(0, 20),
    st.sampled_from([0.3, 1e-3]),
    st.sampled_from(["auto", "trim"]),
)
def test_the_order_agrees_with_exact_probabilities(trees, deadline, epsilon, method):
    plans = [named(str(place), tree) for place, tree in enumerate(trees)]
    ranking = rank(plans, deadline, epsilon, method)
    laws = (exact_law(trees[int(entry.plan.source)]) for entry in ranking)
    truths = [sum((m for time, m in law.items() if time <= deadline), Fraction()) for law in laws]
    assert sorted(order(ranking)) == [plan.source for plan in plans]
    for place, entry in enumerate(ranking[:-1]):
        assert not entry.separated or truths[place] > truths[place + 1]
        assert max(truths[place + 1 :]) <= truths[place] + 2 * epsilon


@settings(max_examples=60)
@given(st.lists(TREES, min_size=2, max_size=5), st.sampled_from([None, 0.3, 0.7, 1]))
def test_without_a_deadline_the_order_agrees_with_exact_quantiles(trees, level):
    ranking = rank([named(str(place), tree) for place, tree in enumerate(trees)], quantile=level)

    def quantile(law):
        times = sorted(law)
        masses = itertools.accumulate(law[time] for time in times)
        return next(
            t for t, mass in zip(times, masses, strict=True) if mass >= (level or 0.95) - 1e-12
        )

    truths = [quantile(exact_law(trees[int(entry.plan.source)])) for entry in ranking]
    assert truths == sorted(truths)
    assert [e.separated for e in ranking[:-1]] == [a < b for a, b in itertools.pairwise(truths)]


def test_round_off_separates_no_quantiles():
    plans = [named("a", ps.sequence(1e6 + 0.1, 0.2)), named("b", ps.task(1e6 + 0.3))]
    assert not rank(plans)[0].separated
    with pytest.raises(ps.PlanspanError, match="at most 1"):
        rank(plans, quantile=95)


def test_a_time_unit_converts_trees_and_graphs():
    hours = named("h", ps.graph({"a": ps.uniform(1, 2, "continuous"), "b": 1}, {"b": ["a"]}), "h")
    minutes = named("m", ps.sequence(100, ps.pmf({1: 0.25, 90: 0.75})), "min")
    first, second = rank([minutes, hours], 150, time_unit="min")
    assert (first.plan.source, first.result.time_unit) == ("h", "min")
    assert first.result.probability(150) == pytest.approx((0.5, 0.5), abs=0.01)
    assert second.result.probability(150) == (0.25, 0.25)


def test_a_plan_whose_bounds_stay_wide_is_reported_at_the_epsilon_asked(monkeypatch):
    evaluate = Accuracy.evaluate
    monkeypatch.setattr(
        Accuracy, "evaluate", lambda *given: dataclasses.replace(evaluate(*given), converged=False)
    )
    ranking = rank([coin("a", 0.2), coin("b", 0.8)], 5, 1e-4)
    assert [entry.result.epsilon for entry in ranking] == [1e-4, 1e-4]
