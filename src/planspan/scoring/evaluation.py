"""`evaluate`: a plan to its result."""

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import Literal, get_args

from planspan.core import progress
from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.laws.distributions import checked_number
from planspan.core.laws.scenarios import scenario_tables
from planspan.core.limits import MAX_RUNS, MIN_EPSILON
from planspan.core.plans import Activities, Plan, activities_of
from planspan.core.results import Method, Result, verdict_of
from planspan.core.structures.tasks import Structure, TaskGraph, as_tree, tasks_of
from planspan.engine.pmf.enclosures import Enclosure
from planspan.engine.refinement.questions import Question
from planspan.engine.refinement.schedule import Schedule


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
        runs: The number of runs for `sample` and for that estimate. By default, enough for a
            width of `epsilon`.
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
    try:
        if method == "sample":
            from planspan.scoring.estimation import sampled

            return sampled(
                plan, epsilon, seed=seed, runs=runs, confidence=confidence, budget=budget
            )
        if method != "auto":
            return _in_one_pass(plan, method, epsilon)
        result = certain_result(plan, epsilon, deadlines, threshold, focus, budget)
    except PlanspanError as error:
        if error.source is not None or not plan.source:
            raise
        raise type(error)(error.cause, plan.source) from None
    enclosure = Enclosure(result.cdf, result.mean)
    if result.converged or (
        threshold is not None and not _undecided(enclosure, deadlines, threshold)
    ):
        return result
    with progress.keeping(lambda: result):
        from planspan.scoring.estimation import estimate

        guess = estimate(
            plan, enclosure, epsilon, seed=seed, runs=runs, confidence=confidence, budget=budget
        )
    return replace(result, estimate=guess)


def certain_result(
    plan: Plan,
    epsilon: float,
    deadlines: tuple[float, ...] = (),
    threshold: float | None = None,
    focus: bool = False,
    budget: float = 1.0,
) -> Result:
    """What method `auto` proves, with no sampled estimate. The arguments are not checked."""
    question, activities = Question(epsilon, deadlines if focus else ()), activities_of(plan)

    def undecided(enclosure: Enclosure) -> tuple[float, ...]:
        return () if threshold is None else _undecided(enclosure, deadlines, threshold)

    def result(ending: str, advice: str = "") -> Result | None:
        if best is None:
            return None
        gap = question.gap(best.band)
        shortfall = (f"{ending}: {_reached(gap)}{advice}",) if gap > epsilon else ()
        warnings, unit = plan.warnings + shortfall, plan.time_unit
        return Result(
            *best, "auto", epsilon, not shortfall, warnings, focus=question.focus, time_unit=unit
        )

    best, ending, advice = None, "stopped once the verdict was certain", ""
    with progress.keeping(lambda: result("interrupted")):
        schedule = Schedule(
            activities.structure, activities.scenarios, question.focus, budget, undecided
        )
        for best in schedule:
            progress.report_width(gap := question.gap(best.band))
            # The mean gets its rounds too, unless a verdict is all that is asked for.
            is_final = question.has_narrow(best.mean) or schedule.finished <= epsilon
            if (gap <= epsilon and is_final) or (threshold is not None and not undecided(best)):
                break
        else:
            ending = f"{_missed(epsilon)}, and is out of reach for this plan"
            if schedule.budget_would_help(epsilon):
                ending, advice = (
                    f"{_missed(epsilon)} within the work budget",
                    "; try a larger budget",
                )
    reached = result(ending, advice)
    assert reached
    return reached


def _in_one_pass(plan: Plan, method: Literal["trim", "tight", "exact"], epsilon: float) -> Result:
    from planspan.engine.methods import enclose

    activities, warnings = activities_of(plan), plan.warnings
    enclosure, converged = enclose(activities.structure, activities.scenarios, method, epsilon)
    if not converged:
        cause = f"{_missed(epsilon)}, as method {method} needs a series-parallel plan"
        warnings += (f"{cause}: {_reached(enclosure.band.width)}; try auto",)
    return Result(*enclosure, method, epsilon, converged, warnings, time_unit=plan.time_unit)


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


def _undecided(
    enclosure: Enclosure, deadlines: tuple[float, ...], threshold: float
) -> tuple[float, ...]:
    verdicts = (verdict_of(enclosure.band.at(deadline), threshold) for deadline in deadlines)
    return tuple(
        t for t, verdict in zip(deadlines, verdicts, strict=True) if verdict == "undecided"
    )


def _missed(epsilon: float) -> str:
    return f"epsilon {epsilon:.15g} was not reached"


def _reached(gap: float) -> str:
    # Rounded up, so that a gap above epsilon also reads as above it.
    shown = float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(gap)))
    return f"the bounds hold, but are up to {shown:g} apart"
