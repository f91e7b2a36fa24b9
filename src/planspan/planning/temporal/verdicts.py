"""Does a temporal plan solve its problem, at the times printed and to the digits printed?"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from planspan.core.printed import Action, PrintedPlan
from planspan.planning.checking import BASE_WORK, MAX_WORK, WORK_PER_ACTION, Finding
from planspan.planning.execution.costs import fixed_costs
from planspan.planning.execution.footprints import footprint
from planspan.planning.logic.backtracking import ExhaustedError, UnevaluableError
from planspan.planning.logic.diagnosis import missing
from planspan.planning.logic.proving import Proof
from planspan.planning.temporal.compression import compressed, first_misfit
from planspan.planning.temporal.event_uses import (
    Reads,
    Timeline,
    literal_text,
    time_text,
    written,
)
from planspan.planning.temporal.precision import (
    EXACT,
    ZERO,
    Precision,
    decimal_of,
    has_times,
    precision_of,
)
from planspan.planning.temporal.simulation import Simulation, StepError
from planspan.planning.temporal.snap_actions import BlockedError, Stepper
from planspan.reading.domains.definitions import Domain, Problem

# A durative action is checked at its start, at its end and in between.
_CHECKS_PER_ACTION = 3


class Checked(NamedTuple):
    """The `plan`, with the domain's durations where it had none. A valid one has a `timeline`."""

    plan: PrintedPlan
    finding: Finding | None
    timeline: Timeline | None = None
    warnings: tuple[str, ...] = ()


def is_temporal(domain: Domain, problem: Problem | None) -> bool:
    """Whether plans for them must be run in time, and not just in order."""
    return bool(domain.durative or (problem and problem.timed))


def check_temporal(plan: PrintedPlan, domain: Domain, problem: Problem | None) -> Checked:
    """The verdict. Without a problem there is none, and only constants are filled in.

    A plan without times is run one action after another.
    """
    if problem is None:
        return Checked(_with_constants(plan, domain), None)
    if found := first_misfit(plan.actions, domain):
        step, cause = found
        return Checked(plan, Finding("invalid", cause, step))
    failures = []
    try:
        for simulation in _readings(plan.actions, domain, problem):
            checked = _judged(simulation, plan, problem)
            if checked.timeline:
                return checked
            failures.append((simulation.stepper.point, checked))
    except (ExhaustedError, RecursionError):
        return Checked(plan, Finding("undecided", "running the plan gave up at its limit of work"))
    return max(failures, key=lambda failure: failure[0])[1]


def _readings(actions: Sequence[Action], domain: Domain, problem: Problem) -> Iterator[Simulation]:
    """Runs for each way to read rounded times. The plan is valid if one of them succeeds.

    A planner may compute with exact durations and round only its print, or plan with the rounded
    ones. And times that rounding could have swapped may be just as printed.
    """

    def simulation(precision: Precision, as_printed: bool) -> Simulation:
        work = min(BASE_WORK + WORK_PER_ACTION * len(actions), MAX_WORK) * _CHECKS_PER_ACTION
        return Simulation(Stepper(actions, domain, problem, work, as_printed), precision)

    precision = precision_of(actions)
    yield (last := simulation(precision, as_printed=False))
    lengths = last.stepper.lengths.items()
    if any(actions[step].duration not in (None, length.value) for step, length in lengths):
        yield (last := simulation(precision, as_printed=True))
    if last.was_reordered:
        yield simulation(EXACT, as_printed=True)


def _judged(simulation: Simulation, plan: PrintedPlan, problem: Problem) -> Checked:
    stepper = simulation.stepper
    try:
        timeline = simulation.run()
    except StepError as error:
        return _failed(_completed(plan, stepper), problem, error.cause, error.step)
    filled, world = _completed(plan, stepper), stepper.world
    support = next(Proof(world, stepper.point).solutions(problem.goal, {}), None)
    if support is None:
        when = " once all timed literals have come" if problem.timed else ""
        lack = missing(problem.goal, {}, world, stepper.point)
        return _failed(filled, problem, f"the goal is left undone{when}: {lack}", None)
    warnings = (
        *_assumed_times(plan.actions, world.domain),
        *_awaited_by_goal(Reads(footprint(support, ()).read), timeline, problem),
    )
    finding = Finding("valid")
    if problem.tasks is not None:
        cause = "every step can run, but the tasks of a temporal plan are not checked"
        finding = Finding("undecided", cause)
    return Checked(filled, finding, timeline, warnings)


def _failed(plan: PrintedPlan, problem: Problem, cause: str, step: int | None) -> Checked:
    if has_times(plan.actions):
        return Checked(plan, Finding("invalid", cause, step))
    cause = f"it gives no times, and with its actions one after another, {cause}"
    # Against timed literals, other times for the same sequence might do.
    return Checked(plan, Finding("undecided" if problem.timed else "invalid", cause, step))


def _assumed_times(actions: Sequence[Action], domain: Domain) -> Iterator[str]:
    if not has_times(actions):
        yield "the plan gives no start times, so it was checked with its actions one after another"
    for action in actions:
        bounds = domain.durative[action.name].bounds if action.name in domain.durative else ()
        if bounds and action.duration is None and all(each.relation != "=" for each in bounds):
            yield (
                f"the plan gives no duration for {action}, and the domain only limits it; such "
                f"actions take their lower limit, or with none above 0 their upper one"
            )
            return


def _awaited_by_goal(goal: Reads, timeline: Timeline, problem: Problem) -> Iterator[str]:
    """The last timed literal that the goal rests on."""
    final = {fact: use.event for use in timeline.uses for fact in written(use.footprint)}
    awaited = [
        e for fact, e in final.items() if e.kind == "timed" and e.time and goal.touch([fact])
    ]
    if awaited:
        last = max(awaited)
        yield (
            f"the goal rests on the timed literal {literal_text(problem.timed[last.step])} at "
            f"{time_text(last.time)}; the makespan does not wait for it"
        )


def _with_constants(plan: PrintedPlan, domain: Domain) -> PrintedPlan:
    stepper = Stepper(plan.actions, domain, Problem("", "", None, {}, None), MAX_WORK)
    for step, action in enumerate(plan.actions):
        bounds = domain.durative[action.name].bounds if action.name in domain.durative else ()
        if action.duration is None and any(bound.relation == "=" for bound in bounds):
            with suppress(BlockedError, UnevaluableError):  # it needs the problem's numbers
                stepper.lengths[step] = stepper.length(step)[0]
    costs = enumerate(fixed_costs(plan.actions, compressed(domain)))
    stepper.costs.update((step, cost) for step, cost in costs if cost is not None)
    return _completed(plan, stepper)


def _completed(plan: PrintedPlan, stepper: Stepper) -> PrintedPlan:
    """The plan with the durations and costs found so far, where it printed none."""
    actions = []
    for step, action in enumerate(plan.actions):
        duration, cost = action.duration, action.cost
        if duration is None and step in stepper.lengths:
            duration = stepper.lengths[step].value
        elif duration is None and action.name in stepper.domain.operators:
            duration = ZERO
        if cost is None and step in stepper.costs:
            cost = decimal_of(stepper.costs[step])
        actions.append(replace(action, duration=duration, cost=cost))
    return replace(plan, actions=tuple(actions))
