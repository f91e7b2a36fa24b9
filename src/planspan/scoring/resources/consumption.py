"""Resources other than time: peak memory, and fuel or cost."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, TypeAlias

from planspan.core.errors import PlanspanError
from planspan.core.plans import Activities, Plan, activities_of, with_activities
from planspan.core.results import Method, Result
from planspan.core.structures.tasks import (
    Composite,
    Structure,
    Task,
    TaskGraph,
    Tree,
    fold,
    step_nodes,
    tasks_of,
)
from planspan.scoring.evaluation import as_plan, evaluate
from planspan.scoring.resources.graph_to_tree import tree_of

Resource: TypeAlias = Literal["memory", "cost"]


def consumption(
    plan: Plan | Structure,
    resource: Resource,
    epsilon: float = 1e-3,
    method: Method = "auto",
    *,
    limits: Iterable[float] = (),
    threshold: float | None = None,
    focus: bool = False,
    budget: float = 1.0,
    scenarios: Mapping[str, Mapping[str, float]] | None = None,
    seed: int = 0,
    runs: int | None = None,
    confidence: float = 0.99,
) -> Result:
    """Bounds on how much of a resource a plan uses, reading each task's duration as its use.

    `"cost"` (or fuel) adds up over all tasks. `"memory"` is the peak: it adds across parallel
    tasks and takes the maximum in sequence. Either is the makespan of a rewritten tree, so both
    sides are those of `evaluate`, as are the other arguments; `limits` stands for `deadlines`.
    `result.probability(x)` contains `P(use <= x)`.

    Raises `PlanspanError` for the memory of a graph that is not series-parallel.

    >>> from planspan import parallel, sequence
    >>> consumption(sequence(parallel(2, 3), 4), "memory").quantile(1)
    Interval(lower=5.0, upper=5.0)
    """
    if resource not in ("memory", "cost"):
        raise PlanspanError(f"the resource must be 'memory' or 'cost', not {resource!r:.60}")
    plan = as_plan(plan, scenarios)
    activities = activities_of(plan)
    tree = _peak(plan) if resource == "memory" else _total(activities.structure)
    return evaluate(
        with_activities(replace(plan, time_unit=None), Activities(tree, activities.scenarios)),
        epsilon,
        method,
        deadlines=limits,
        threshold=threshold,
        focus=focus,
        budget=budget,
        seed=seed,
        runs=runs,
        confidence=confidence,
    )


def _total(structure: Structure) -> Tree:
    """All tasks in sequence. A lag or a release time is a wait, which uses nothing."""
    if isinstance(structure, TaskGraph):
        return Composite(False, tuple(structure.tasks[s.task] for s in step_nodes(structure)))
    return Composite(False, tasks_of(structure))


def _peak(plan: Plan) -> Tree:
    """The plan's tree with sequence and parallel nodes exchanged."""
    structure = activities_of(plan).structure
    if isinstance(structure, TaskGraph) and structure.steps:
        raise PlanspanError(
            "peak memory needs a plan made of sequences and parallel branches, without lags, "
            "release times or links between starts",
            plan.source or None,
        )
    tree = tree_of(structure) if isinstance(structure, TaskGraph) else structure
    if tree is None:
        advice = (
            "try the order 'hierarchy'"
            if activities_of(plan).actions
            else "write the tasks as a tree"
        )
        raise PlanspanError(
            "peak memory needs a plan made of sequences and parallel branches, and this "
            f"precedence graph is not series-parallel; {advice}",
            plan.source or None,
        )

    def leaf(task: Task) -> Tree:
        return task

    def exchanged(node: Composite, children: list[Tree]) -> Tree:
        return Composite(not node.is_parallel, tuple(children), node.name)

    return fold(tree, leaf, exchanged)
