"""The stages from a planner's text to an answer.

    read -> check -> time -> order -> evaluate -> report

`load_each` drives the first four, and ends in plans. The last two are apart, because one plan may
be asked many questions: `scoring.evaluation.evaluate` bounds it, and `report` prints the result.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from planspan.core.errors import PlanspanError
from planspan.core.laws.duration_model import Model
from planspan.core.plans import Activities, Plan
from planspan.core.printed import PrintedPlan
from planspan.durations.facts import stated_distances
from planspan.durations.timing import Timing, time_plan
from planspan.ordering.precedence import Precedence, order_plan
from planspan.ordering.rules import parse_order
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file, read_task_file
from planspan.reading.text import Source

if TYPE_CHECKING:
    from planspan.planning.settings import Setting

DEFAULT_MODEL = "logistics"


@dataclass(frozen=True, slots=True)
class Rejected:
    """A plan that cannot be scored. `index` counts the plans of its file from 1."""

    index: int
    error: PlanspanError


def load_each(
    text: Source,
    model: Model,
    problem: Source | None = None,
    domain: Source | None = None,
    order: str | None = None,
    problem_name: str | None = None,
) -> list[Plan | Rejected]:
    """The plans in a text. A fault in one of them does not lose the others."""
    rules = None if order is None else parse_order(order)
    if is_task_file(text):
        return [_task_file(text, model, any((order, domain, problem, problem_name)))]
    if problem_name and not problem:
        raise PlanspanError("a problem name is given, but no problem file (--problem)")
    check = functools.partial(_checked, text, domain, problem, problem_name)
    solves = functools.partial(_solves, check) if domain and problem else None

    loaded: list[Plan | Rejected] = []
    for printed in read_plans(text, solves):
        try:
            setting = check(printed)
            plan = setting.plan if setting else printed
            timing = time_plan(plan, model, stated_distances(model, setting, problem))
            precedence = order_plan(plan, timing, model, rules, setting)
            loaded.append(_assembled(plan, model, setting, timing, precedence))
        except PlanspanError as error:
            placed = error if error.source else type(error)(error.cause, text.name)
            loaded.append(Rejected(printed.index, placed))
    return loaded


def _task_file(text: Source, model: Model, has_other_inputs: bool) -> Plan:
    """A task file needs no other input, and says so when it is given some."""
    plan = read_task_file(text)
    warnings = list(plan.warnings)
    if has_other_inputs:
        warnings.append(
            "a task file has its own structure, so the order, domain and problem are not used"
        )
    if model.name != DEFAULT_MODEL:
        spread = " and the spread are" if model.spread else " is"
        warnings.append(
            f"a task file has its own durations, so the model '{model.name}'{spread} not used"
        )
    return replace(plan, warnings=tuple(warnings))


def _checked(
    text: Source,
    domain: Source | None,
    problem: Source | None,
    problem_name: str | None,
    printed: PrintedPlan,
) -> "Setting | None":
    if not domain and not problem:
        return None
    # Most runs need no domain, and should not wait for this import.
    from planspan.planning.settings import setting_of

    setting = setting_of(printed, domain, problem, problem_name)
    setting.refuse_if_invalid(text)
    return setting


def _solves(check: Callable[[PrintedPlan], "Setting | None"], printed: PrintedPlan) -> bool:
    """The replay as a witness, for a file that does not mark where its plans end."""
    try:
        setting = check(printed)
    except PlanspanError:
        return False
    return bool(setting and setting.finding and setting.finding.status == "valid")


def _assembled(
    printed: PrintedPlan,
    model: Model,
    setting: "Setting | None",
    timing: Timing,
    precedence: Precedence,
) -> Plan:
    activities = Activities(
        precedence.graph,
        timing.scenarios,
        printed.actions,
        timing.holds,
        timing.vehicles,
        precedence.tree,
        (*timing.assumptions, *(setting.assumptions() if setting else ())),
    )
    return Plan(
        printed.source,
        printed.index,
        sum(not action.is_bookkeeping for action in printed.actions),
        model.time_unit,
        precedence.rules,
        (*(setting.warnings if setting else ()), *timing.warnings, *precedence.warnings),
        activities,
    )
