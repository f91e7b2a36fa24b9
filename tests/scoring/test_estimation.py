"""Sampled results, alone and within certain bounds."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from planspan import evaluate, exponential, parallel, pmf, sequence, uniform
from planspan.core.bands import Band, Interval
from planspan.engine.pmf.enclosures import Enclosure
from planspan.engine.sampling import confidence_bands, makespans
from planspan.scoring import estimation
from planspan.scoring.evaluation import as_plan
from tests.engine.cases import crossed, scattered
from tests.oracle import assert_encloses, exact_law

SETTINGS = {"seed": 0, "runs": None, "confidence": 0.999, "budget": 1.0}
GRAPH = crossed(*(scattered(random.Random(seed), 6) for seed in range(4)))


def sampled(structure, epsilon, **settings):
    return estimation.sampled(as_plan(structure, None), epsilon, **SETTINGS | settings)


def estimate(structure, certain, epsilon, **settings):
    return estimation.estimate(as_plan(structure, None), certain, epsilon, **SETTINGS | settings)


def loose(result, by):
    """Certain bounds that are wider than those found."""
    time, lower, upper = result.cdf.time, result.cdf.lower, result.cdf.upper
    band = Band(time, np.where(lower < 1, (lower - by).clip(0), 1), (upper + by).clip(0, 1))
    return Enclosure(band, Interval(result.mean.lower * (1 - by), result.mean.upper * (1 + by)))


@pytest.mark.parametrize("batch", [30_000, 10**7])
def test_the_band_holds_and_is_as_narrow_as_asked(batch, monkeypatch):
    monkeypatch.setattr(confidence_bands, "MAX_RUNS", batch)
    result = sampled(GRAPH, 0.005)
    assert_encloses(result, exact_law(GRAPH))
    assert 0.0045 < result.width <= 0.005
    assert (result.converged, result.guaranteed, result.confidence) == (True, False, 0.999)


def test_the_band_misses_no_more_often_than_it_says(monkeypatch):
    monkeypatch.setattr(makespans, "_WORTH_COMPILING", 0)
    tree, misses = uniform(0, 1, "continuous"), 0
    for seed in range(300):
        band = sampled(tree, 0.1, seed=seed, confidence=0.8).cdf
        misses += (band.lower > band.time).any() or (band.upper[:-1] < band.time[1:]).any()
    assert 30 <= misses <= stats.binom(300, 0.2).isf(0.001)


@pytest.mark.parametrize("threshold", [0, math.inf])
def test_a_tie_meets_the_deadline(threshold, monkeypatch):
    monkeypatch.setattr(makespans, "_WORTH_COMPILING", threshold)
    thirds = [pmf({100 / 3: 0.9, 50: 0.1})] * 3
    for tree, deadline, truth in (
        (sequence(uniform(0.1, 1, 2), 0.2), 0.3, 0.5),
        (sequence(*thirds), 100, 0.729),
    ):
        result = sampled(tree, 0.02)
        assert result.probability(deadline).lower <= truth <= result.probability(deadline).upper
        assert result.probability(deadline * (1 - 1e-8)) == (0, 0)


def test_an_infinite_mean_is_not_estimated_as_finite():
    assert sampled(stats.lomax(0.8), 0.05).mean.upper == math.inf
    lower, upper = sampled(parallel(exponential(1), exponential(1)), 0.02).mean
    assert lower <= 1.5 <= upper < 1.55


def test_a_shortfall_names_what_helps():
    assert "with 500 runs; try more runs" in sampled(GRAPH, 0.001, runs=500).warnings[0]
    assert "try a larger budget" in sampled(GRAPH, 0.001, budget=1e-5).warnings[0]


def test_a_thousand_tasks_get_the_runs_that_epsilon_needs():
    plan = as_plan(parallel(*[uniform(1, 2)] * 1000), None)
    needed = confidence_bands.runs_for(0.001, 0.99)
    assert estimation._affordable_runs(plan, 0.001, 0.99, 1.0) == needed


@pytest.mark.parametrize("runs", [None, 3])
def test_the_estimate_lies_within_the_certain_bounds(runs):
    certain = loose(evaluate(GRAPH), 0.02)
    result = estimate(
        GRAPH, certain, 0.01, budget=0.0, runs=runs, confidence=0.5 if runs else 0.999
    )
    for time in np.union1d(result.cdf.time, certain.band.time):
        least, most = certain.band.at(time)
        assert least <= result.probability(time).lower <= result.probability(time).upper <= most
    assert certain.mean.lower <= result.mean.lower <= result.mean.upper <= certain.mean.upper
    if not runs:
        assert result.width <= 0.01
        assert_encloses(result, exact_law(GRAPH))


def test_no_time_goes_into_an_estimate_that_cannot_help(monkeypatch):
    monkeypatch.setattr(makespans, "_compiled_sample", None)
    certain = loose(evaluate(GRAPH), 1e-6)
    assert estimate(GRAPH, certain, 1e-7).width == pytest.approx(certain.band.width)
