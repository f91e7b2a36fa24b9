"""Sweeps on whole times, where nothing is rounded, against all outcomes and on long ladders."""

import random

import numpy as np
import pytest

import planspan
from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import WorkBudget
from planspan.engine.evaluators.grid import Grid
from planspan.engine.expression.condensing import Condenser
from planspan.engine.network.frontiers import SweepPlan
from planspan.engine.network.path_samples import mirrored, path_sample
from planspan.engine.network.series_parallel import reduced
from planspan.engine.network.subnetworks import with_durations
from planspan.engine.refinement.sweeps import Sweeper
from tests.engine.whole_networks import bridge, cdf_of, exact_cdf, whole_law, whole_network


def sweeper(arcs, is_mirrored=False, loss=1.0):
    network, budget = reduced(arcs), WorkBudget()
    if len(network) == 1:
        network = tuple(arcs)
    network = tuple(with_durations(network, [Condenser(8)(arc.duration) for arc in network]))
    sample = path_sample(network, 200, 0.0, budget)
    plan = SweepPlan(mirrored(sample) if is_mirrored else sample, loss, budget)
    return Sweeper(plan, Grid(1.0, 0.0, is_lattice=True), 0.01, budget, {}), len(plan.axes)


def excess(side, truth):
    """How far the side's CDF lies above the true one, at each time."""
    return cdf_of(side.law, len(truth)) - truth


def check_both_sides(seed):
    chance = random.Random(seed)
    arcs = whole_network(chance)
    truth = exact_cdf(arcs)
    own, axes = sweeper(arcs, chance.random() < 0.5, 10 ** chance.uniform(-2, 2))
    for most in (5, 9, 24):
        counts = [chance.randint(3, most) for _ in range(axes)]
        for sign, is_late in ((1, False), (-1, True)):
            side = own.side(counts, chance.choice([1e-9, 1e-3, 0.3]), is_late)
            assert (sign * excess(side, truth)).min() >= -side.owed.round_off
            assert sum(side.owed) < 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_each_side_holds_whatever_its_knots(seed):
    check_both_sides(seed)


@pytest.mark.parametrize("seed", range(4))
def test_a_knot_at_each_time_is_exact(seed, monkeypatch):
    monkeypatch.setattr(tuning, "KNOTS_BELOW", 100)
    monkeypatch.setattr(tuning, "KNOT_VARIANCE", 1e4)
    chance = random.Random(seed)
    arcs = bridge([whole_law(chance, 9, reach=20) for _ in range(5)])
    own, axes = sweeper(arcs, seed % 2)
    for is_late in (False, True):
        side = own.side([400] * axes, 1e-15, is_late)
        assert np.abs(excess(side, exact_cdf(arcs))).max() < 1e-9


def ladder(rungs):
    """Two chains that stay neck and neck, and wait for each other in turn."""
    chance, durations, after = random.Random(0), {}, {}
    for rung in range(rungs):
        for place, (own, other) in enumerate(("ab", "ba")):
            low = chance.uniform(8, 10)
            durations[f"{own}{rung}"] = planspan.uniform(low, 2 * low, "continuous")
            awaited = (own, other) if rung % 2 == place else (own,)
            after[f"{own}{rung}"] = [f"{chain}{rung - 1}" for chain in awaited if rung]
    return planspan.graph(durations, after)


def test_a_long_ladder_converges_and_agrees_with_sampling():
    structure = ladder(20)
    result = planspan.evaluate(structure, 0.01)
    sampled = planspan.evaluate(structure, 0.01, "sample")
    assert result.converged
    for level in (0.05, 0.3, 0.5, 0.7, 0.95):
        deadline = result.quantile(level).lower
        (lower, upper), (least, most) = result.probability(deadline), sampled.probability(deadline)
        assert max(lower, least) <= min(upper, most)
