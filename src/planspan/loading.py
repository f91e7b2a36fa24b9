"""`load`: from files to plans that are ready to evaluate."""

import os
from dataclasses import dataclass
from itertools import chain

from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan, PrintedPlan
from planspan.core.tasks import TaskGraph
from planspan.durations.timing import time_plan
from planspan.ordering.hierarchy import hierarchy_edges, shared_objects
from planspan.ordering.rules import (
    default_order,
    parse_order,
    predecessors_of,
    resource_edges,
    sequential_edges,
)
from planspan.reading.models import Model, read_model
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file, read_task_file
from planspan.reading.text import Source, read_source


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
    """The plans of a file."""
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
        return [read_task_file(plan)]
    loaded: list[Plan | Rejected] = []
    for printed in read_plans(plan):
        try:
            loaded.append(_ready(printed, model, rules))
        except PlanspanError as error:
            loaded.append(Rejected(printed.index, error))
    return loaded


def _ready(printed: PrintedPlan, model: Model, rules: tuple[str, ...] | None) -> Plan:
    timing = time_plan(printed, model, {})
    warnings = list(timing.warnings)
    count, tree = len(printed.actions), printed.hierarchy
    rules = rules or default_order(tree is not None, model.states_holds, False)
    if not rules:
        rules = ("sequential",)
        warnings.append("nothing says which actions may overlap, so they run one after another")
    edges = []
    if "resources" in rules:
        edges.append(resource_edges(timing.holds))
    if "sequential" in rules:
        edges.append(sequential_edges(count))
    if "causal" in rules:
        raise PlanspanError("order 'causal' needs a domain", printed.source)
    if "hierarchy" in rules:
        if tree is None:
            raise PlanspanError("order 'hierarchy' needs a task tree", printed.source)
        edges.append(hierarchy_edges(tree))
    predecessors = predecessors_of(count, chain(*edges))
    if rules == ("hierarchy",) and (shared := shared_objects(predecessors, timing.holds)):
        warnings.append(f"parallel branches hold the same object: {', '.join(shared)}")
    return Plan(
        printed.source,
        printed.index,
        sum(not action.is_bookkeeping for action in printed.actions),
        model.time_unit,
        rules,
        tuple(warnings),
        TaskGraph(tuple(timing.tasks), predecessors),
        timing.scenarios,
        printed.actions,
        timing.holds,
        timing.vehicles,
        tree,
        timing.assumptions,
    )
