"""Sampled results: method `sample`, and the estimate that goes with a band that stayed wide."""

import math

import numpy as np

from planspan.core.bands import Band, Floats, Interval
from planspan.core.laws.distributions import Discrete
from planspan.core.plans import Plan, activities_of
from planspan.core.results import Result
from planspan.core.structures.tasks import as_graph, tasks_of
from planspan.engine.pmf.enclosures import Enclosure, mean_within
from planspan.engine.sampling.confidence_bands import (
    MOST_RUNS,
    dkw_margin,
    runs_for,
    sampled_enclosure,
)

# The draws that a budget of 1 allows: some ten seconds, and a width of 0.001 on 1,000 tasks.
_DRAWS = 1.2e10
# Sorting one run takes as long as this many draws.
_SORTING = 30
# An estimate is the answer when the budget is small, so it always gets this much of one.
_LEAST_BUDGET = 0.25
_FEWEST_RUNS = 100


def sampled(
    plan: Plan, epsilon: float, *, seed: int, runs: int | None, confidence: float, budget: float
) -> Result:
    """A confidence band from `runs` runs, or else as narrow as `epsilon` if the budget allows."""
    count = runs or _affordable_runs(plan, epsilon, confidence, budget)
    enclosure = _enclosure(plan, count, seed, confidence)
    warnings = plan.warnings
    if enclosure.band.width > epsilon:
        advice = "more runs" if runs else "a larger budget"
        advice = "a larger epsilon" if count == MOST_RUNS else advice
        warnings += (f"epsilon {epsilon:g} was not reached with {count:,} runs; try {advice}",)
    return _result(plan, enclosure, epsilon, confidence, warnings)


def estimate(
    plan: Plan,
    certain: Enclosure,
    epsilon: float,
    *,
    seed: int,
    runs: int | None = None,
    confidence: float,
    budget: float,
) -> Result:
    """Like `sampled`, but clipped to the `certain` bounds, which keeps its confidence.

    Where sampling cannot beat those bounds, next to no time is spent on it.
    """
    count = runs or _affordable_runs(plan, epsilon, confidence, max(budget, _LEAST_BUDGET))
    if not runs and 2 * dkw_margin(count, confidence) >= certain.band.width:
        count = _FEWEST_RUNS
    band, mean = _enclosure(plan, count, seed, confidence)
    band = _clipped(band, certain.band)
    within = mean_within(band)
    ends = (within.lower, mean.upper if within.upper == math.inf else within.upper)
    mean = Interval(
        *(min(max(end, certain.mean.lower), certain.mean.upper) for end in sorted(ends))
    )
    return _result(plan, Enclosure(band, mean), epsilon, confidence, ())


def _affordable_runs(plan: Plan, epsilon: float, confidence: float, budget: float) -> int:
    durations = (task.duration for task in tasks_of(activities_of(plan).structure))
    draws = sum(not (isinstance(law, Discrete) and law.low == law.high) for law in durations)
    affordable = max(budget * _DRAWS / (draws + _SORTING), _FEWEST_RUNS)
    return int(min(runs_for(epsilon, confidence), affordable, MOST_RUNS))


def _enclosure(plan: Plan, runs: int, seed: int, confidence: float) -> Enclosure:
    activities = activities_of(plan)
    graph = as_graph(activities.structure)
    return sampled_enclosure(graph, activities.scenarios, runs, seed, confidence)


def _result(
    plan: Plan, enclosure: Enclosure, epsilon: float, confidence: float, warnings: tuple[str, ...]
) -> Result:
    converged = enclosure.band.width <= epsilon
    return Result(
        *enclosure, "sample", epsilon, converged, warnings, confidence, time_unit=plan.time_unit
    )


def _clipped(band: Band, limits: Band) -> Band:
    """Both sides of `band` moved into `limits`, even where an unlucky sample lies outside them."""
    time = np.union1d(band.time, limits.time)

    def sides(of: Band) -> list[Floats]:
        passed = of.time.searchsorted(time, side="right")
        return [np.append(0.0, side)[passed] for side in (of.lower, of.upper)]

    least, most = sides(limits)
    lower, upper = (side.clip(least, most) for side in sides(band))
    is_step = (np.diff(lower, prepend=0.0) != 0) | (np.diff(upper, prepend=0.0) != 0)
    return Band(time[is_step], lower[is_step], upper[is_step])
