"""`load`: from files to plans that are ready to evaluate."""

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from planspan.core.duration_model import Model
from planspan.core.errors import PlanspanError
from planspan.core.plans import Activities, Plan
from planspan.core.printed import PrintedPlan
from planspan.durations.facts import stated_distances
from planspan.durations.timing import Timing, time_plan
from planspan.ordering.precedence import Precedence, order_plan
from planspan.ordering.rules import (
    parse_order,
)
from planspan.reading.models.model_files import read_model
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file, read_task_file
from planspan.reading.text import Source, read_source

if TYPE_CHECKING:
    from planspan.planning.settings import Setting

DEFAULT_MODEL = "logistics"


@dataclass(frozen=True, slots=True)
class Rejected:
    """A plan that cannot be scored. `index` counts the plans of its file from 1."""

    index: int
    error: PlanspanError


def load(
    path: str | os.PathLike[str],
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    problem: str | os.PathLike[str] | None = None,
    domain: str | os.PathLike[str] | None = None,
    order: str | None = None,
    *,
    problem_name: str | None = None,
    spread: tuple[float, float] | None = None,
) -> list[Plan]:
    """The plans in a file of planner output or a task file, ready for `evaluate`.

    `model` is a TOML file or a built-in name. A `problem` supplies distances and top-level tasks,
    and `problem_name` chooses one where its file has several. With a `domain` too, each plan is
    checked. `order` lists, with commas, the rules that say which action waits for which:
    `resources`, `hierarchy`, `causal`, `printed` and `sequential`. With the model `printed`, a
    `spread` such as `(0.9, 1.3)` multiplies each printed duration by a uniform factor.

    Raises `InvalidPlanError` for a plan that does not solve its problem, `NoPlanError` if the
    planner found none, and `PlanspanError` for other bad input.
    """
    return load_source(
        read_source(path),
        read_model(model, spread),
        None if problem is None else read_source(problem),
        None if domain is None else read_source(domain),
        order,
        problem_name,
    )


def load_source(
    plan: Source,
    model: Model,
    problem: Source | None = None,
    domain: Source | None = None,
    order: str | None = None,
    problem_name: str | None = None,
) -> list[Plan]:
    """`load` for text that has been read already."""
    plans = []
    for each in load_each(plan, model, problem, domain, order, problem_name):
        if isinstance(each, Rejected):
            raise each.error
        plans.append(each)
    return plans


def load_each(
    plan: Source,
    model: Model,
    problem: Source | None = None,
    domain: Source | None = None,
    order: str | None = None,
    problem_name: str | None = None,
) -> list[Plan | Rejected]:
    """Like `load_source`, but a fault in one plan of the file does not lose the others."""
    rules = None if order is None else parse_order(order)
    if is_task_file(plan):
        return [_task_file(plan, model, any((order, domain, problem, problem_name)))]
    if problem_name and not problem:
        raise PlanspanError("a problem name is given, but no problem file (--problem)")

    def solves(printed: PrintedPlan) -> bool:
        try:
            setting = _checked(printed, plan, domain, problem, problem_name)
        except PlanspanError:
            return False
        return bool(setting and setting.finding and setting.finding.status == "valid")

    loaded: list[Plan | Rejected] = []
    for printed in read_plans(plan, solves if domain and problem else None):
        try:
            setting = _checked(printed, plan, domain, problem, problem_name)
            printed = setting.plan if setting else printed
            timing = time_plan(printed, model, stated_distances(model, setting, problem))
            precedence = order_plan(printed, timing, model, rules, setting)
            loaded.append(_assembled(printed, model, setting, timing, precedence))
        except PlanspanError as error:
            placed = error if error.source else type(error)(error.cause, plan.name)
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
    printed: PrintedPlan,
    text: Source,
    domain: Source | None,
    problem: Source | None,
    problem_name: str | None,
) -> "Setting | None":
    if not domain and not problem:
        return None
    # Most runs need no domain, and should not wait for this import.
    from planspan.planning.settings import setting_of

    setting = setting_of(printed, domain, problem, problem_name)
    setting.refuse_if_invalid(text)
    return setting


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
