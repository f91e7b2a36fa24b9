"""`load`: from files to plans that are ready to evaluate."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from planspan.core.errors import PlanspanError
from planspan.core.plans import Decomposition, Edge, Plan, PrintedPlan
from planspan.core.tasks import TaskGraph
from planspan.durations.model import Model, Move
from planspan.durations.timing import Timing, time_plan
from planspan.ordering.hierarchy import hierarchy_edges, shared_objects
from planspan.ordering.rules import (
    default_order,
    parse_order,
    predecessors_of,
    resource_edges,
    sequential_edges,
)
from planspan.reading.models.model_files import read_model
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file, read_task_file
from planspan.reading.text import Source, read_source

if TYPE_CHECKING:
    from planspan.planning.settings import Setting

_OBJECTS_NAMED = 8


@dataclass(frozen=True, slots=True)
class Rejected:
    """A plan that cannot be scored. `index` counts the plans of its file from 1."""

    index: int
    error: PlanspanError


def load(
    path: str | os.PathLike[str],
    model: str | os.PathLike[str] = "logistics",
    problem: str | os.PathLike[str] | None = None,
    domain: str | os.PathLike[str] | None = None,
    order: str | None = None,
    *,
    problem_name: str | None = None,
) -> list[Plan]:
    """The plans in a file of planner output or a task file, ready for `evaluate`.

    `model` is a TOML file or a built-in name. A `problem` supplies distances and top-level tasks,
    and `problem_name` chooses one where its file has several. With a `domain` too, each plan is
    checked. `order` lists, with commas, the rules that say which action waits for which:
    `resources`, `hierarchy`, `causal` and `sequential`.

    Raises `InvalidPlanError` for a plan that does not solve its problem, `NoPlanError` if the
    planner found none, and `PlanspanError` for other bad input.
    """
    return load_source(
        read_source(path),
        read_model(model),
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
        own = read_task_file(plan)
        unused = "a task file has its own structure, so the order, domain and problem are not used"
        return [
            replace(own, warnings=(*own.warnings, unused)) if rules or domain or problem else own
        ]
    if problem_name and not problem:
        raise PlanspanError("a problem name is given, but no problem file (--problem)")
    loaded: list[Plan | Rejected] = []
    for printed in read_plans(plan):
        try:
            setting, distances = None, {}
            if domain or problem:
                # Most runs need no domain, and should not wait for this import.
                from planspan.planning.settings import setting_of

                setting = setting_of(printed, domain, problem, problem_name)
                setting.refuse_if_invalid(plan)
                printed = setting.plan
                if problem and any(isinstance(each.time, Move) for each in model.actions.values()):
                    distances = setting.distances(problem)
            timing = time_plan(printed, model, distances)
            loaded.append(_ordered(printed, timing, model, rules, setting))
        except PlanspanError as error:
            placed = error if error.source else type(error)(error.cause, plan.name)
            loaded.append(Rejected(printed.index, placed))
    return loaded


def _ordered(
    printed: PrintedPlan,
    timing: Timing,
    model: Model,
    rules: tuple[str, ...] | None,
    setting: "Setting | None",
) -> Plan:
    warnings = []
    has_domain = bool(setting and setting.domain)
    rules = rules or default_order(printed.hierarchy is not None, model.states_holds, has_domain)
    if not rules:
        rules = ("sequential",)
        warnings.append(
            "nothing says which actions may overlap, so they run one after another; "
            "give `holds` in the model, or a domain (--domain)"
        )
    if "resources" in rules and not model.states_holds:
        raise PlanspanError(f"order 'resources' needs `holds`, which model '{model.name}' lacks")
    tree = setting.tree(is_needed="hierarchy" in rules) if setting else printed.hierarchy
    edges = (edge for rule in rules for edge in _edges(rule, timing, tree, setting))
    predecessors = predecessors_of(len(printed.actions), edges)
    if rules == ("hierarchy",) and (shared := shared_objects(predecessors, timing.holds)):
        warnings.append(_sharing_warning(sorted(shared, key=lambda o: o not in timing.vehicles)))
    return Plan(
        printed.source,
        printed.index,
        sum(not action.is_bookkeeping for action in printed.actions),
        model.time_unit,
        rules,
        (*(setting.warnings if setting else ()), *timing.warnings, *warnings),
        TaskGraph(timing.tasks, predecessors),
        timing.scenarios,
        printed.actions,
        timing.holds,
        timing.vehicles,
        tree,
        (*timing.assumptions, *(setting.assumptions() if setting else ())),
    )


def _edges(
    rule: str, timing: Timing, tree: Decomposition | None, setting: "Setting | None"
) -> Iterator[Edge]:
    if rule == "resources":
        return resource_edges(timing.holds)
    if rule == "sequential" or not timing.tasks:
        return sequential_edges(len(timing.tasks))
    if rule == "hierarchy":
        if tree is None:
            raise PlanspanError(
                "order 'hierarchy' needs a task tree, and this plan is flat; to recover its tree, "
                "give a domain with methods (--domain) and a problem with tasks (--problem)"
            )
        return hierarchy_edges(tree)
    if not setting or not setting.domain:
        raise PlanspanError("order 'causal' needs the domain (--domain)")
    from planspan.ordering.causal import causal_edges

    return causal_edges(setting.footprints(setting.domain))


def _sharing_warning(shared: list[str]) -> str:
    names = ", ".join(shared[:_OBJECTS_NAMED])
    more = f" and {len(shared) - _OBJECTS_NAMED} more" if len(shared) > _OBJECTS_NAMED else ""
    return (
        f"parallel branches hold the same object ({names}{more}), so this result lets it be in "
        f"two places at once; --order hierarchy,resources makes them take turns"
    )
