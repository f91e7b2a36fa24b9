"""Durations, trees and graphs built in code."""

import math

import pytest

import planspan as ps


def test_forms():
    assert ps.uniform(5, 8, 4) == ps.samples([8, 7, 6, 5])
    assert ps.samples([2, 1, 2, 2]) == ps.pmf({1: 0.25, 2: 0.75, 3: 0})
    assert ps.uniform(2, 2) == ps.triangular(2, 2, 2) == ps.normal(2, 0) == ps.fixed(2)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ps.fixed(-1), "negative"),
        (lambda: ps.fixed(math.nan), "NaN"),
        (lambda: ps.fixed(math.inf), "finite"),
        (lambda: ps.sequence(True), "must be a number"),
        (lambda: ps.pmf({1: 0.5, 2: 0.4}), "sum to 0.9"),
        (lambda: ps.samples([]), "at least one"),
        (lambda: ps.uniform(3, 2), "must rise"),
        (lambda: ps.uniform(1, 2, 1), "at least 2"),
        (lambda: ps.pert(1, 5, 2), "must rise"),
        (lambda: ps.lognormal(500, 1), "logarithm"),
        (lambda: ps.graph({"load": 1, "b": 1}, {"b": ["laod"]}), "unknown task 'laod'.*load"),
        (lambda: ps.graph({"a": 1, "b": 1}, {"a": ["b"], "b": ["a"]}), "cycle: a -> b -> a"),
        (lambda: ps.evaluate(1, scenarios={"a, b": {"x": 1}}), "must give 2 value"),
        (lambda: ps.evaluate(1, scenarios={"a": {"x": 1}, "a, b": {"x, y": 1}}), "twice"),
    ],
)
def test_faults_are_named(build, cause):
    with pytest.raises(ps.PlanspanError, match=cause):
        build()


def test_a_reused_subtree_counts_toward_the_limit_each_time():
    tree = ps.task(1)
    for _ in range(18):
        tree = ps.sequence(tree, tree)
    with pytest.raises(ps.LimitError, match="1,048,575 nodes"):
        ps.sequence(tree, tree)


def test_each_place_of_a_reused_task_draws_independently():
    coin = ps.task(ps.uniform(1, 2, 2))
    assert ps.evaluate(ps.parallel(coin, coin)).probability(1) == (0.25, 0.25)
