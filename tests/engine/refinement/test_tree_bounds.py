"""Trees too large to enumerate, and the floating point that the interface promises."""

import functools
import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.trees import random_tree, seq
from planspan import LimitError, evaluate, parallel, pmf, samples, sequence, uniform
from planspan.core.structures.tasks import fold
from planspan.engine.accounting import tuning
from planspan.engine.refinement import tree_bounds
from tests.engine.cases import regime, scattered
from tests.oracle import assert_encloses, exact_law

CERTAIN = ["auto", "trim", "tight", "exact"]


@pytest.mark.parametrize("method", [*CERTAIN, "sample"])
@pytest.mark.parametrize(("legs", "deadline"), [((0.1, 0.2), 0.3), ((100 / 3,) * 3, 100)])
def test_finishing_at_the_deadline_meets_it(method, legs, deadline):
    result = evaluate(sequence(*legs), 0.05, method)
    assert result.probability(deadline) == (1, 1)
    assert result.probability(deadline * (1 - 1e-8)) == (0, 0)


@pytest.mark.parametrize("method", CERTAIN)
@pytest.mark.parametrize("empty", [sequence(), parallel(), sequence(parallel(), 0)])
def test_nothing_takes_no_time(method, empty):
    result = evaluate(empty, method=method)
    assert (result.probability(0), result.probability(-1), result.mean) == ((1, 1), (0, 0), (0, 0))


@pytest.mark.parametrize("epsilon", [0.2, 0.01, 1e-5])
@pytest.mark.parametrize("heads", [Fraction(1, 2), Fraction(1, 1000)])
def test_a_sum_of_two_incommensurate_binomials(epsilon, heads):
    def binomial(count):
        return [
            math.comb(count, k) * heads**k * (1 - heads) ** (count - k) for k in range(count + 1)
        ]

    coins = [pmf({0: float(1 - heads), time: float(heads)}) for time in (1, math.pi)]
    pairs = itertools.product(enumerate(map(float, binomial(150))), repeat=2)
    law = dict(sorted((i + j * math.pi, p * q) for (i, p), (j, q) in pairs))
    result = evaluate(sequence(*coins * 150), epsilon)
    assert_encloses(result, law)
    assert result.width <= epsilon


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("epsilon", [0.1, 0.001])
def test_large_trees_against_plain_arrays(seed, epsilon):
    """Whole times up to 5,000 give the grid a reason to round, and the judge an exact law."""
    chance = random.Random(seed)

    def leaf(_):
        times = [chance.randrange(100, 5000) for _ in range(4)]
        return samples(times), np.bincount(times) / 4

    def combine(node, parts):
        children, laws = zip(*parts, strict=True)
        if node.is_parallel:
            size = max(map(len, laws))
            cdf = math.prod(np.pad(law, (0, size - len(law))).cumsum() for law in laws)
            return parallel(*children), np.diff(cdf, prepend=0)
        total = np.ones(1)
        for law in laws:
            total = np.convolve(total, law)
        return sequence(*children), total

    parts = [fold(random_tree(12, 2, 10 * seed + k), leaf, combine) for k in range(3)]
    tree, masses = combine(sequence(), parts)
    result = evaluate(tree, epsilon)
    assert_encloses(result, {time: mass for time, mass in enumerate(masses) if mass > 0})
    assert result.width <= epsilon


@pytest.mark.parametrize("points", [2, 4, 10])
@pytest.mark.parametrize("leaves", [10, 20, 50])
def test_the_papers_sequences_converge_and_agree_with_trim(leaves, points):
    tree = seq(leaves, points)
    result, published = evaluate(tree), evaluate(tree, 0.1, "trim")
    assert result.width <= 0.001
    for time in published.cdf.time:
        ours, theirs = result.probability(time), published.probability(time)
        assert max(ours.lower, theirs.lower) <= min(ours.upper, theirs.upper) + 1e-12


def sums_of(leaves):
    """All outcomes of leaves with equally likely values, as a law."""
    times = functools.reduce(np.add.outer, (leaf.values for leaf in leaves)).ravel()
    return dict.fromkeys(np.sort(times).tolist(), 1 / len(times))


@pytest.mark.parametrize("seed", range(3))
def test_trimming_takes_a_smooth_subtree_from_the_grid(monkeypatch, seed):
    chance, taken, laws_around = random.Random(seed), [], tree_bounds.laws_around
    leaves = [scattered(chance, 4) for _ in range(7)]
    law, floor = sums_of(leaves), sum(leaf.mean for leaf in leaves)
    below = sum(mass for time, mass in law.items() if time <= floor)
    law = {floor: below} | {time: mass for time, mass in law.items() if time > floor}
    monkeypatch.setattr(tuning, "LARGE_SUBTREE", 3)
    monkeypatch.setattr(
        tree_bounds, "laws_around", lambda band: taken.append(band) or laws_around(band)
    )
    with regime("trimming"):
        result = evaluate(parallel(floor, sequence(*leaves)), 0.1)
    assert taken
    assert_encloses(result, law)
    assert result.width <= 0.1


def test_a_branch_that_leads_once_tails_are_cut_stands_for_the_maximum():
    tree = parallel(uniform(10, 10 + math.pi, 200), pmf({4: 0.5, 5: 0.4999, 15: 0.0001}))
    tree = parallel(*(sequence(branch, uniform(0, 0.1, 2)) for branch in tree.children))
    with regime("grid"):
        result = evaluate(tree, 0.1)
    assert_encloses(result, exact_law(tree))


def test_a_heavy_atom_among_incommensurate_values():
    chance = random.Random(0)
    tree = sequence(*(pmf({1: 0.99, chance.uniform(2, 9): 0.01}) for _ in range(60)))
    result = evaluate(tree)
    assert result.width <= 0.001
    assert result.probability(60).lower <= 0.99**60 + 1e-12 <= result.probability(60).upper + 2e-12


@pytest.mark.parametrize("mass", [1e-3, 1e-6, 1e-12])
@pytest.mark.parametrize("in_parallel", [False, True])
def test_the_mean_is_narrow_with_a_rare_huge_outlier(mass, in_parallel):
    chance = random.Random(0)
    leaves = [scattered(chance, 5) for _ in range(30)]
    outlier, usual = pmf({0: 1 - mass, 1000 / mass: mass}), sum(leaf.mean for leaf in leaves)
    truth = 1000 + usual * (1 - mass * in_parallel)
    lower, upper = evaluate(
        (parallel if in_parallel else sequence)(outlier, sequence(*leaves))
    ).mean
    assert lower * (1 - 1e-12) <= truth <= upper * (1 + 1e-12)
    assert upper - lower <= 0.004 * truth


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_depth_needs_no_recursion(method):
    tree = pmf({1: 0.25, 2: 0.75})
    for _ in range(3000):
        tree = parallel(sequence(tree, 1), 1)
    assert evaluate(tree, method=method).probability(3001) == pytest.approx((0.25, 0.25), abs=1e-9)


def test_exact_adds_long_sequences_on_a_lattice():
    result = evaluate(sequence(*[uniform(0.01, 0.1, 10)] * 201), method="exact")
    assert result.width < 1e-9
    assert result.probability(201 * 0.055) == pytest.approx((0.5, 0.5), abs=1e-9)


def test_exact_refuses_a_support_that_would_not_fit():
    with pytest.raises(LimitError, match=r"method exact does not fit.*limit is 10,000,000.*auto"):
        evaluate(seq(50, 10), method="exact")
