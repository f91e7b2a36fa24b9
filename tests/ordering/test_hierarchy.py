import itertools
import random

import networkx as nx
import pytest

from planspan.core.errors import LimitError
from planspan.core.printed import Decomposition
from planspan.ordering import hierarchy
from planspan.ordering.hierarchy import hierarchy_edges, shared_objects
from planspan.ordering.rules import predecessors_of


def node(*children, ordering=None):
    return Decomposition(("task",), children, ordering=ordering)


def closure(edges):
    return set(nx.transitive_closure_dag(nx.DiGraph(list(edges))).edges)


def actions_of(tree):
    return [tree] if isinstance(tree, int) else [a for c in tree.children for a in actions_of(c)]


def test_top_level_tasks_run_in_parallel_and_deeper_ones_in_sequence():
    assert list(hierarchy_edges(node(node(1, 0), node(2), 3))) == [(0, 1)]


def test_a_known_ordering_passes_through_empty_subtasks():
    tree = node(0, node(), node(node()), 1, 2, ordering=((0, 1), (1, 2), (2, 3), (1, 4)))
    assert sorted(hierarchy_edges(tree)) == [(0, 1), (0, 2)]


def random_tree(actions, chance):
    if len(actions) == 1 and chance.random() < 0.7:
        return actions[0]
    groups = [[] for _ in range(4)]
    for at, action in enumerate(actions):
        groups[chance.randrange(4) if chance.random() < 0.3 else 4 * at // len(actions)].append(
            action
        )
    return node(*(random_tree(group, chance) if group else node() for group in groups))


def by_definition(tree):
    if not isinstance(tree, int):
        for one, other in itertools.permutations(map(actions_of, tree.children), 2):
            if one and other and max(one) < min(other):
                yield from itertools.product(one, other)
        for child in tree.children:
            yield from by_definition(child)


@pytest.mark.parametrize("seed", range(30))
def test_default_sibling_rule_and_shared_objects_match_their_definitions(seed, monkeypatch):
    monkeypatch.setattr(hierarchy, "_BLOCK", 4)
    chance = random.Random(seed)
    tree = random_tree(list(range(14)), chance)
    edges, expected = list(hierarchy_edges(node(tree))), set(by_definition(tree))
    assert closure(edges) == expected
    holds = [chance.sample("abcdefghij", 2) for _ in range(14)]
    pairs = set(itertools.combinations(range(14), 2)) - expected
    shared = {name for i, j in pairs for name in holds[i] if name in holds[j]}
    assert set(shared_objects(predecessors_of(14, edges), holds)) == shared


def test_deep_and_wide_trees_give_few_edges():
    deep = node()
    for action in range(20_000):
        deep = node(deep, action)
    assert len(list(hierarchy_edges(node(deep)))) == 19_999
    assert len(list(hierarchy_edges(node(node(*range(20_000)))))) == 19_999


def test_too_many_constraints_are_refused(monkeypatch):
    monkeypatch.setattr("planspan.ordering.rules.MAX_EDGES", 99)
    halves = node(*range(10), ordering=()), node(*range(10, 20), ordering=())
    with pytest.raises(LimitError, match="99 precedence constraints"):
        predecessors_of(20, hierarchy_edges(node(*halves, ordering=((0, 1),))))
