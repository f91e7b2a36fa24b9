"""Pruning removes arcs whose effect is no more than the risk it reports."""

import itertools
import math
import random

import pytest

from planspan import uniform
from planspan.engine.evaluators.exact import without_subnetworks
from planspan.engine.expression.condensing import Condenser
from planspan.engine.expression.random_times import finite
from planspan.engine.network.pruning import Pruner
from planspan.engine.network.series_parallel import network_of, without_implied
from planspan.engine.network.subnetworks import decomposed
from planspan.engine.pmf.atoms import atoms_of
from planspan.engine.refinement.tree_bounds import exact_enclosure
from tests.engine.cases import awkward_durations, crossed, random_graph
from tests.oracle import ALLOWED, exact_law


def network(structure):
    terms = [finite(atoms_of(task.duration)) for task in structure.tasks]
    return network_of(terms, structure.predecessors)


def test_the_pruned_law_is_earlier_by_at_most_the_risk():
    chance, changed = random.Random(0), 0
    for allowance in [0.9, 0.3, 0.03] * 60:
        structure = random_graph(chance, awkward_durations(chance, 7))
        thinner, risk = Pruner(network(structure)).pruned(allowance)
        assert risk <= allowance
        if not risk:
            continue
        condense = Condenser(64)
        band, _ = exact_enclosure(
            condense(without_subnetworks(decomposed(thinner), condense, math.inf))
        )
        law = exact_law(structure)
        shifts = [
            band.at(float(time)).upper - float(truth)
            for time, truth in zip(law, itertools.accumulate(law.values()), strict=True)
        ]
        assert -ALLOWED <= min(shifts) <= max(shifts) <= risk + ALLOWED
        changed += max(shifts) > ALLOWED
    assert changed >= 5


def test_a_path_far_behind_goes_and_leaves_a_tree():
    short, long = uniform(1, 12), uniform(10, 100)
    whole = network(crossed(long, uniform(200, 210), short, short))
    thinner, risk = Pruner(whole).pruned(1e-9)
    assert (len(whole), len(thinner)) == (5, 1)
    assert risk <= 1e-9


def test_identical_branches_are_never_pruned():
    whole = network(crossed(*[uniform(1, 2, 2)] * 4))
    assert Pruner(whole).pruned(0.2) == (whole, 0.0)


@pytest.mark.parametrize("seed", range(20))
def test_implied_edges_are_those_that_networkx_finds(seed):
    import networkx as nx

    chance = random.Random(seed)
    before = [[other for other in range(task) if chance.random() < 0.2] for task in range(30)]
    reference = nx.transitive_reduction(nx.DiGraph(dict(enumerate(before))))
    assert [*map(set, without_implied(before))] == [set(reference[task]) for task in range(30)]
