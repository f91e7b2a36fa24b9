"""`evaluate`: a plan to its result."""

import dataclasses
import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, Context
from typing import get_args

from planspan.core.distributions import checked_number
from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.limits import MAX_RUNS, MIN_EPSILON
from planspan.core.plans import Activities, Plan, activities_of
from planspan.core.results import Method, Result, verdict_of
from planspan.core.scenarios import scenario_tables
from planspan.core.tasks import Structure, TaskGraph, as_graph, as_tree, tasks_of
from planspan.engine.evaluators.sampling import dkw_runs, sampled_enclosure
from planspan.engine.methods import enclose
from planspan.engine.pmf.enclosures import Enclosure, intersection
from planspan.engine.refinement.questions import Question

# Where the search for a verdict starts.
_ROUGH_EPSILON = 0.02
# Task durations drawn at most, per unit of budget: for `sample`, and for an added estimate.
_SAMPLE_DRAWS = 1e9
_ESTIMATE_DRAWS = 5e7


def evaluate(
    plan: Plan | Structure,
    epsilon: float = 1e-3,
    method: Method = "auto",
    *,
    deadlines: Iterable[float] = (),
    threshold: float | None = None,
    focus: bool = False,
    budget: float = 1.0,
    scenarios: Mapping[str, Mapping[str, float]] | None = None,
    seed: int = 0,
    runs: int | None = None,
    confidence: float = 0.99,
) -> Result:
    """Bound the distribution of the makespan of a loaded plan, or of a tree or graph.

    Args:
        plan: One of the plans from `load`, or the value of `sequence`, `parallel`, `task` or
            `graph`.
        epsilon: How far each bound may lie from the truth.
        method: `auto`; the paper's `trim` or `tight`; `exact`; or `sample`, which is not certain.
        deadlines: The deadlines that `threshold` and `focus` refer to.
        threshold: With `auto`, stop once it is certain whether each deadline is met this often.
        focus: With `auto`, ask for `epsilon` at the deadlines alone.
        budget: A multiple of the default limit on the work spent refining a graph or sampling.
        scenarios: For a tree or graph, the variables that its `given` durations depend on.
        seed: The seed for `sample`, and for the estimate added when the budget ends.
        runs: The number of runs for `sample`. By default, enough for a width of `epsilon`.
        confidence: The confidence of a sampled band.

    Raises:
        PlanspanError: For a bad argument, or a `given` or `same_as` that names nothing.
        LimitError: When the method cannot handle a plan of this size.

    >>> from planspan import parallel, pmf, sequence
    >>> leaf = pmf({1: 0.25, 4: 0.75})
    >>> evaluate(sequence(parallel(leaf, leaf), leaf, leaf, leaf)).probability(8).lower * 1024
    25.0
    """
    plan = as_plan(plan, scenarios)
    deadlines = _checked_deadlines(deadlines, threshold, focus)
    _check_settings(epsilon, method, budget, seed, runs, confidence)
    question = Question(epsilon, deadlines if focus and method == "auto" else ())
    try:
        if method == "sample":
            return _sampled(plan, epsilon, seed, runs, confidence, budget * _SAMPLE_DRAWS)
        if method == "auto" and threshold is not None:
            enclosure = _until_decided(plan, question, deadlines, threshold, budget)
            converged = question.gap(enclosure.band) <= epsilon
            is_settled = not _undecided(enclosure, deadlines, threshold)
        else:
            enclosure, converged = _enclosed(plan, method, question, budget)
            is_settled = False
    except PlanspanError as error:
        if error.source is not None or not plan.source:
            raise
        raise type(error)(error.cause, plan.source) from None
    estimate = None
    if method == "auto" and not converged and not is_settled:
        estimate = _sampled(plan, max(epsilon, 0.005), seed, None, confidence, _ESTIMATE_DRAWS)
        estimate = dataclasses.replace(estimate, warnings=())
    warnings = plan.warnings + _shortfall(enclosure, question, method, converged, is_settled)
    return Result(
        *enclosure,
        method,
        epsilon,
        converged,
        warnings,
        None,
        question.focus,
        estimate,
        plan.time_unit,
    )


def as_plan(plan: Plan | Structure, scenarios: Mapping[str, Mapping[str, float]] | None) -> Plan:
    """A loaded plan as it is, or a tree or graph wrapped with its scenarios."""
    if isinstance(plan, Plan):
        if scenarios:
            raise PlanspanError("a loaded plan takes its scenarios from its model or task file")
        return plan
    if isinstance(plan, list | str):
        raise PlanspanError("expected one plan, such as planspan.load(path)[0], or a tree or graph")
    structure = plan if isinstance(plan, TaskGraph) else as_tree(plan)
    activities = Activities(structure, scenario_tables(scenarios or {}))
    return Plan("", 1, len(tasks_of(structure)), None, (), (), activities)


def _checked_deadlines(
    deadlines: Iterable[float], threshold: float | None, focus: bool
) -> tuple[float, ...]:
    times = tuple(t if t == math.inf else checked_number(t, "a deadline") for t in deadlines)
    if threshold is not None and not 0 <= checked_number(threshold, "the threshold") <= 1:
        raise PlanspanError(f"the threshold must be between 0 and 1, not {threshold:g}")
    if not times and (focus or threshold is not None):
        raise PlanspanError(f"{'focus' if focus else 'a threshold'} needs at least one deadline")
    return times


def _check_settings(
    epsilon: float, method: str, budget: float, seed: int, runs: int | None, confidence: float
) -> None:
    if method not in get_args(Method):
        raise PlanspanError(f"unknown method '{method}'{suggestion(str(method), get_args(Method))}")
    for name, value in (("epsilon", epsilon), ("the confidence", confidence)):
        if not 0 < checked_number(value, name) < 1:
            raise PlanspanError(f"{name} must be above 0 and below 1, not {value:g}")
    if epsilon < MIN_EPSILON:
        raise LimitError(f"epsilon is {epsilon:g}; the smallest allowed is {MIN_EPSILON:g}")
    if checked_number(budget, "the budget") < 0:
        raise PlanspanError(f"the budget must not be negative, but is {budget:g}")
    for name, count, least in (("the seed", seed, 0), ("runs", 1 if runs is None else runs, 1)):
        if not isinstance(count, numbers.Integral) or count < least:
            raise PlanspanError(f"{name} must be a whole number, {least} or more, not {count!r}")
    if runs is not None and runs > MAX_RUNS:
        raise LimitError(f"runs is {runs:,}; the limit is {MAX_RUNS:,}")


def _enclosed(
    plan: Plan, method: Method, question: Question, budget: float
) -> tuple[Enclosure, bool]:
    activities = activities_of(plan)
    return enclose(activities.structure, activities.scenarios, method, question, budget)


def _until_decided(
    plan: Plan, question: Question, deadlines: tuple[float, ...], threshold: float, budget: float
) -> Enclosure:
    """Ask ever finer questions about the deadlines that are still undecided."""
    asked, best = Question(max(_ROUGH_EPSILON, question.epsilon)), None
    while True:
        enclosure, is_reached = _enclosed(plan, "auto", asked, budget)
        best = intersection(best, enclosure)
        undecided = _undecided(best, deadlines, threshold)
        if not undecided or not is_reached or question.gap(best.band) <= question.epsilon:
            return best
        if asked == question:
            return best
        finer = max(Question(0, undecided).gap(best.band) / 8, question.epsilon)
        asked = Question(finer, undecided) if finer < asked.epsilon else question


def _undecided(
    enclosure: Enclosure, deadlines: tuple[float, ...], threshold: float
) -> tuple[float, ...]:
    verdicts = (verdict_of(enclosure.band.at(deadline), threshold) for deadline in deadlines)
    return tuple(
        t for t, verdict in zip(deadlines, verdicts, strict=True) if verdict == "undecided"
    )


def _shortfall(
    enclosure: Enclosure, question: Question, method: Method, converged: bool, is_settled: bool
) -> tuple[str, ...]:
    if converged:
        return ()
    gap = _rounded_up(question.gap(enclosure.band))
    reached = f"the bounds hold, but are up to {gap} apart"
    missed = f"epsilon {question.epsilon:.15g} was not reached"
    if is_settled:
        return (f"stopped once the verdict was certain: {reached}",)
    if method == "auto":
        return (
            f"{missed} within the work budget and support limit: {reached}; try a larger budget",
        )
    return (f"{missed}, as method {method} needs a series-parallel plan: {reached}; try auto",)


def _rounded_up(gap: float) -> str:
    """Two digits, never below the gap, so that a gap above epsilon also reads as above it."""
    return f"{float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(gap))):g}"


def _sampled(
    plan: Plan, epsilon: float, seed: int, runs: int | None, confidence: float, draws: float
) -> Result:
    activities = activities_of(plan)
    graph = as_graph(activities.structure)
    affordable = max(int(min(draws / max(len(graph.tasks), 1), MAX_RUNS)), 100)
    runs = runs or min(dkw_runs(0.495 * epsilon, confidence), affordable)
    enclosure = sampled_enclosure(graph, activities.scenarios, runs, seed, confidence)
    converged = enclosure.band.width <= epsilon
    short = f"epsilon {epsilon:g} was not reached with {runs:,} runs; try more runs"
    warnings = plan.warnings if converged else (*plan.warnings, short)
    return Result(
        *enclosure, "sample", epsilon, converged, warnings, confidence, time_unit=plan.time_unit
    )
