import itertools
import math
from collections import defaultdict
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planspan
from planspan import PlanspanError, graph, parallel, pmf, sequence, task
from planspan.core.structures.tasks import Task, TaskGraph, as_graph, tasks_of
from planspan.loading import load
from planspan.scoring.resources.consumption import consumption
from planspan.scoring.resources.graph_to_tree import tree_of
from tests.engine.paper.laws import trees
from tests.oracle import assert_encloses, rational

COIN = pmf({1: 0.5, 2: 0.5})


def precedence(structure):
    structure = as_graph(structure)
    order = nx.DiGraph()
    order.add_nodes_from(range(len(structure.tasks)))
    order.add_edges_from((a, b) for b, before in enumerate(structure.predecessors) for a in before)
    return structure.tasks, nx.transitive_closure_dag(order)


def enumerated(structure, resource):
    """Cost is the total. Peak memory is the heaviest set of tasks that may run at once."""
    tasks, order = precedence(structure)
    groups = list(nx.antichains(order)) if resource == "memory" else [list(order)]
    outcomes = [zip(t.duration.values, t.duration.probabilities, strict=True) for t in tasks]
    law = defaultdict(Fraction)
    for draw in itertools.product(*outcomes):
        values = [rational(value) for value, _ in draw]
        use = max(sum(values[index] for index in group) for group in groups)
        law[use] += math.prod(rational(mass) for _, mass in draw)
    return dict(sorted(law.items()))


@settings(max_examples=60)
@given(trees(5), st.sampled_from(["memory", "cost"]), st.sampled_from(["auto", "trim", "tight"]))
def test_bounds_enclose_the_enumerated_use(tree, resource, method):
    result = consumption(tree, resource, 0.01, method)
    assert_encloses(result, enumerated(tree, resource))
    assert result.converged


@st.composite
def orders(draw):
    count = draw(st.integers(0, 7))
    before = [[i for i in range(index) if draw(st.booleans())] for index in range(count)]
    tasks = tuple(Task(COIN, str(index)) for index in range(count))
    return TaskGraph(tasks, tuple(map(tuple, before)))


@settings(max_examples=300)
@given(orders())
def test_a_graph_has_a_tree_exactly_when_it_has_no_n(structure):
    _, order = precedence(structure)
    has_n = any(
        set(order.subgraph((a, b, c, d)).edges) == {(a, c), (a, d), (b, d)}
        for (a, c), (b, d) in itertools.permutations(order.edges, 2)
        if len({a, b, c, d}) == 4
    )
    tree = tree_of(structure)
    assert (tree is None) == has_n
    if tree is not None:
        tasks, found = precedence(tree)
        names = [(tasks[a].name, tasks[b].name) for a, b in found.edges]
        assert {(int(a), int(b)) for a, b in names if a and b} == set(order.edges)
        assert len(tasks_of(tree)) == len(structure.tasks)


def test_a_fixed_task_before_a_fork_counts_once():
    fork = graph({"a": 10, "b": COIN, "c": COIN}, {"b": ["a"], "c": ["a"]})
    assert consumption(fork, "memory").quantile(1) == (10, 10)


def test_any_graph_has_a_cost_but_not_a_peak():
    tangled = graph(dict.fromkeys("abcd", COIN), {"c": ["a"], "d": ["a", "b"]})
    assert consumption(tangled, "cost").probability(5) == pytest.approx([5 / 16] * 2)
    with pytest.raises(PlanspanError, match="not series-parallel"):
        consumption(tangled, "memory")


def test_dependent_uses_stay_dependent():
    load = planspan.given("load", {"low": COIN, "high": 5})
    tree = sequence(parallel(task(load, "a"), planspan.same_as("a")), 3)
    result = consumption(tree, "memory", scenarios={"load": {"low": 0.75, "high": 0.25}})
    assert_encloses(result, {3: Fraction(3, 8), 4: Fraction(3, 8), 10: Fraction(1, 4)})


def test_an_unknown_resource_is_named():
    with pytest.raises(PlanspanError, match="'memory' or 'cost', not 'fuel'"):
        consumption(sequence(1), "fuel")


def test_real_plans_have_a_peak_under_their_hierarchy(corpus):
    path = sorted((corpus / "ipc2000-trees").iterdir())[0]
    [plan] = load(path, order="hierarchy")
    peak, cost = consumption(plan, "memory"), consumption(plan, "cost")
    assert peak.time_unit is None
    assert peak.mean.upper < cost.mean.lower
    with pytest.raises(PlanspanError, match="try the order 'hierarchy'"):
        consumption(load(path)[0], "memory")
