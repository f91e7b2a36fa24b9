"""The benchmark that reruns the paper's evaluation."""

import numpy as np

from benchmarks import paper, trees
from planspan.core.bands import Band


def test_the_trees_have_the_papers_sizes():
    built = [trees.drive(2), trees.walk(2), trees.pick_up(2), trees.random_tree(50, 2)]
    built += [trees.logistics(nodes, 2) for nodes in (34, 45)]
    assert [tree.size for tree in built] == [47, 57, 18, 50, 34, 45]


def test_the_error_is_that_of_the_worse_side():
    cdf = np.array([0.25, 0.5, 1])
    truth = Band(np.array([1.0, 2, 3]), cdf, cdf)
    early = Band(np.array([1.0, 3]), np.array([0.5, 1]), np.array([0.5, 1]))
    late = Band(np.array([3.0]), np.ones(1), np.ones(1))
    assert [paper.error_of(band, truth) for band in (truth, early, late)] == [0, 0.25, 0.5]


def test_each_method_errs_by_at_most_epsilon():
    outcomes = paper.measure(trees.seq(6, 4), ["1000"], work=1e6)
    errors = {name: outcome.error for name, outcome in outcomes.items() if " " in name}
    assert errors["tight 0.1"] > 0
    assert all(error <= float(name.split()[1]) for name, error in errors.items())
