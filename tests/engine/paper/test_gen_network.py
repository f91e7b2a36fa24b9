import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import trees as examples
from planspan import LimitError, evaluate, parallel, pmf, sequence, uniform
from planspan.engine.paper import forecast
from planspan.engine.paper.budgets import estimate_error, published_budgets, tight_budgets
from planspan.engine.paper.flattening import flattened
from planspan.engine.paper.forecast import TrimBudget
from planspan.engine.paper.gen_network import gen_network, network_bounds
from planspan.engine.pmf.atoms import cdf_at
from tests.engine.paper.laws import SIDES, errors, trees
from tests.oracle import ALLOWED, exact_law

CERTAIN = ["auto", "trim", "tight", "exact"]
EPSILONS = st.sampled_from([0.001, 0.1, 0.5, 0.95])


def at_zero(atoms):
    return cdf_at(atoms, np.zeros(1))[0]


@pytest.mark.parametrize("method", CERTAIN)
def test_the_worked_example(method):
    leaf = pmf({1: 0.25, 4: 0.75})
    tree = sequence(parallel(leaf, leaf), sequence(leaf, leaf), leaf)
    assert evaluate(tree, 1e-4, method).probability(8) == pytest.approx([25 / 1024] * 2, abs=1e-12)


@pytest.mark.parametrize("method", CERTAIN)
def test_equal_means_and_variances_meet_a_deadline_differently(method):
    a, b = pmf({10: 0.999, 20: 0.001}), pmf({10.02: 0.999, 0.02: 0.001})
    for leaf, truth in (a, 0.999**10), (b, 1 - 0.999**10):
        lower, upper = evaluate(sequence(*[leaf] * 10), 1e-4, method).probability(100.1)
        assert truth - 1e-4 <= lower <= truth + ALLOWED
        assert truth - ALLOWED <= upper <= truth + 1e-4


@pytest.mark.parametrize(("shift", "trims_that_err"), [(0, 4), (1, 5)])
def test_the_bound_of_a_sequence_is_tight(shift, trims_that_err):
    # As printed, the first of the n trims finds nothing to move. With the exponents one lower,
    # all do.
    n, epsilon, delta = 5, 0.2, 1e-7
    steps = {x: epsilon / (n * (1 - delta) ** (x - shift)) for x in range(1, n + 1)}
    first = pmf({0: delta, **steps, n + 1: 1 - delta - sum(steps.values())})
    tree = sequence(first, *[pmf({0: 1 - delta, n**2: delta})] * (n - 1))
    budgets = [[epsilon / n] * n]
    error = at_zero(gen_network(tree, budgets, "upper")) - exact_law(tree)[0]
    assert estimate_error(tree, budgets) == pytest.approx(epsilon)
    assert error == pytest.approx(trims_that_err * epsilon / n, abs=1e-6)


def test_the_bound_of_a_parallel_node_is_tight():
    n, epsilon = 4, 0.1
    tree = parallel(*[sequence(pmf({0: 1 - epsilon, 1: epsilon}))] * n)
    budgets = [*[[epsilon]] * n, [0.0]]
    error = at_zero(gen_network(tree, budgets, "upper")) - exact_law(tree)[0]
    assert error == pytest.approx(1 - (1 - epsilon) ** n)
    assert error == pytest.approx(estimate_error(tree, budgets))


def test_network_shares_epsilon_as_printed():
    tree = sequence(parallel(sequence(1, 1), 1), sequence(1, 1, 1))
    assert published_budgets(tree, 0.1) == [
        pytest.approx([0.1 / 10 / 2] * 2),
        [0],
        pytest.approx([0.1 / 10 / 3] * 3),
        pytest.approx([0.1 / 10 / 2] * 2),
    ]
    capped = 1 / (2 * (5 * 2 + 1))
    assert published_budgets(tree, 0.9)[0] == pytest.approx([capped / 3 / 2] * 2)


@settings(max_examples=300)
@given(trees(), EPSILONS, SIDES, st.sampled_from(["trim", "tight"]))
def test_each_side_is_within_epsilon(tree, epsilon, side, budgets):
    gaps = errors(network_bounds(tree, epsilon, side, budgets), exact_law(tree), side)
    assert -ALLOWED <= gaps.min() <= gaps.max() <= epsilon + ALLOWED


@settings(max_examples=200)
@given(trees(), EPSILONS, SIDES, st.booleans(), st.booleans(), st.booleans())
def test_the_estimate_holds_with_every_improvement(tree, epsilon, side, skip, after, split):
    budgets = tight_budgets(tree, epsilon, skip_small=skip, trim_parallel=after)
    gaps = errors(gen_network(tree, budgets, side, split_weights=split), exact_law(tree), side)
    assert estimate_error(tree, budgets) <= epsilon
    assert -ALLOWED <= gaps.min() <= gaps.max() <= estimate_error(tree, budgets) + ALLOWED


@given(trees(30), EPSILONS)
def test_the_published_budgets_add_up_to_epsilon(tree, epsilon):
    assert estimate_error(tree, published_budgets(tree, epsilon)) <= epsilon


@given(trees())
def test_flattening_keeps_the_makespan(tree):
    assert exact_law(flattened(tree)) == exact_law(tree)


@pytest.mark.parametrize(
    "tree", [examples.seq(20, 4), examples.pick_up(10), examples.logistics(34, 10)]
)
def test_tight_keeps_smaller_supports_than_trim(tree):
    def largest(budgets):
        gen_network(tree, budgets, "upper", work_budget=(work_budget := TrimBudget(tree, budgets)))
        return work_budget.largest

    tight = tight_budgets(tree, 0.05)
    assert estimate_error(tree, tight) == pytest.approx(0.05, rel=0.01)
    assert 5 * largest(tight) < largest(published_budgets(tree, 0.05))


@pytest.mark.parametrize("budgets", ["trim", "tight"])
def test_depth_needs_no_recursion(budgets):
    tree = sequence(pmf({0: 0.5, 1: 0.5}))
    for _ in range(1000):
        tree = sequence(parallel(tree, 0), 1)
    assert network_bounds(tree, 0.01, "lower", budgets).times.tolist() == [1000, 1001]


def test_too_much_work_is_refused_before_it_is_done():
    wide = [parallel(examples.seq(5, 10, seed), 1) for seed in range(2)]
    with pytest.raises(LimitError, match=r"may sort .* use the method auto"):
        network_bounds(sequence(*wide), 1e-6, "upper", "trim")


def test_too_large_a_support_is_refused(monkeypatch):
    monkeypatch.setattr(forecast, "MAX_TRIM_SUPPORT", 500)
    for tree in examples.seq(3, 10), parallel(*(examples.seq(2, 10, n) for n in range(6))):
        with pytest.raises(LimitError, match=r"keeps over 500 values .* auto"):
            network_bounds(tree, 1e-6, "upper", "trim")


def test_coinciding_sums_are_not_refused_for_their_worst_case():
    law = network_bounds(sequence(*[uniform(1, 10)] * 200), 1e-6, "lower", "trim")
    assert law.times @ law.masses == pytest.approx(1100, abs=0.01)
