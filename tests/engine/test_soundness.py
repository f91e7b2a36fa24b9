"""Every certain method and regime against exact enumeration, with deadlines on the atoms."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planspan import evaluate
from planspan.core.structures.tasks import as_graph
from planspan.engine.accounting import tuning
from tests.engine.cases import GRAPHS, TREES, regime
from tests.oracle import assert_encloses, exact_law

EPSILONS = st.sampled_from([0.9, 0.4, 0.1, 0.01, 0.001])
REGIMES = ["free", "grid", "trimming"]


@pytest.mark.parametrize("name", REGIMES)
@given(TREES, EPSILONS)
def test_auto_encloses_a_tree_within_epsilon(name, tree, epsilon):
    with regime(name):
        result = evaluate(tree, epsilon)
    assert_encloses(result, exact_law(tree))
    assert result.converged
    assert result.width <= epsilon


@pytest.mark.parametrize("name", [*REGIMES, "compiled", "swept"])
@settings(max_examples=60)
@given(GRAPHS, EPSILONS, st.sampled_from([0, 1e-3, 0.01, 0.01]))
def test_auto_encloses_a_graph_whatever_the_budget(name, structure, epsilon, budget):
    with regime(name):
        result = evaluate(structure, epsilon, budget=budget, runs=1)
    assert_encloses(result, exact_law(structure))
    assert result.converged == (result.width <= epsilon)


@pytest.mark.parametrize("name", REGIMES)
@settings(max_examples=40)
@given(GRAPHS | TREES, EPSILONS, st.floats(0, 1))
def test_a_focused_answer_holds_at_all_times(name, structure, epsilon, place):
    law = exact_law(structure)
    deadline = float(list(law)[round(place * (len(law) - 1))])
    with regime(name):
        result = evaluate(structure, epsilon, deadlines=[deadline], focus=True, budget=0.01, runs=1)
    assert_encloses(result, law)
    lower, upper = result.probability(deadline)
    assert result.converged == (upper - lower <= epsilon)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("auto", "grid"),
        ("auto", "compiled"),
        ("auto", "trimming"),
        ("trim", "free"),
        ("exact", "grid"),
    ],
)
@settings(max_examples=50)
@given(GRAPHS, EPSILONS)
def test_a_subnetwork_too_large_to_weigh_is_node_reduced_in_plain_order(
    method, name, structure, epsilon
):
    with regime(name), pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "MOST_WEIGHED_ARCS", 1)
        result = evaluate(structure, epsilon, method, budget=0.01, runs=1)
    assert_encloses(result, exact_law(structure))


@pytest.mark.parametrize("method", ["trim", "tight"])
@given(GRAPHS | TREES, EPSILONS)
def test_the_papers_methods_enclose(method, structure, epsilon):
    result = evaluate(structure, epsilon, method)
    assert_encloses(result, exact_law(structure))
    assert result.width <= 2 * epsilon if result.converged else result.warnings


@pytest.mark.parametrize("name", ["free", "grid"], ids=["listing", "conditioning"])
@given(GRAPHS | TREES)
def test_exact_is_exact(name, structure):
    with regime(name):
        result = evaluate(structure, method="exact")
    assert_encloses(result, exact_law(structure))
    assert result.width <= 1e-12


@given(TREES)
def test_a_tree_written_as_a_graph_is_still_a_tree(tree):
    result = evaluate(as_graph(tree), 0.1, "trim")
    assert_encloses(result, exact_law(tree))
    assert result.converged
