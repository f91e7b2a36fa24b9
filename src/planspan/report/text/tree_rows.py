"""A plan's tree as rows, for the terminal and the page alike. Nothing here recurses."""

from collections.abc import Iterator
from typing import NamedTuple

from planspan.core.laws.distributions import Discrete, Duration, Given, SameAs
from planspan.core.plans import Plan, activities_of
from planspan.core.printed import Decomposition
from planspan.core.structures.events import Link, Release, constraints_of
from planspan.core.structures.tasks import Task, TaskGraph, Tree, step_nodes
from planspan.core.terms import term_text

# Rows deeper than this are not indented further; they state their depth instead.
MAX_INDENT = 24
_MOST_PREDECESSORS = 8
_VERBS = {"S": "starts", "F": "ends"}
NO_TREE = (
    "The planner printed no task tree. Given --domain and --problem, `planspan show` recovers it, "
    "and so does an --order that includes hierarchy."
)


class Row(NamedTuple):
    """One node. `step` numbers a primitive task, and is `None` for a compound one."""

    depth: int
    label: str
    note: str
    is_last: bool
    step: int | None = None


def has_tree(plan: Plan) -> bool:
    return activities_of(plan).hierarchy is not None or not isinstance(
        activities_of(plan).structure, TaskGraph
    )


def outline(plan: Plan) -> Iterator[Row]:
    """The nodes, parents first. A plan without a tree lists what each step waits for."""
    activities = activities_of(plan)
    if not isinstance(activities.structure, TaskGraph):
        return _tree_rows(activities.structure, plan.time_unit)
    if activities.hierarchy is not None:
        return _hierarchy_rows(plan, activities.structure, activities.hierarchy)
    return _graph_rows(plan, activities.structure)


def _tree_rows(tree: Tree, unit: str | None) -> Iterator[Row]:
    number = 0
    stack = [(tree, 0, True)]
    while stack:
        node, depth, is_last = stack.pop()
        if isinstance(node, Task):
            number += 1
            note = duration_text(node.duration, unit)
            yield Row(depth, node.name or f"task {number}", note, is_last, number)
            continue
        kind = "parallel" if node.is_parallel else "sequence"
        yield Row(depth, node.name or kind, f"in {kind}" if node.name else "", is_last)
        stack += [(child, depth + 1, not i) for i, child in enumerate(reversed(node.children))]


def _hierarchy_rows(plan: Plan, graph: TaskGraph, root: Decomposition) -> Iterator[Row]:
    steps = step_nodes(graph)
    stack: list[tuple[Decomposition | int, int, bool]] = [(root, 0, True)]
    while stack:
        node, depth, is_last = stack.pop()
        if isinstance(node, int):
            row = _step_row(plan, graph.tasks[steps[node].task], node)
            yield row._replace(depth=depth, is_last=is_last)
            continue
        notes = [f"by {node.method}" if node.method else "", _arrangement(node)]
        label = term_text(node.task) if node.task else "plan"
        yield Row(depth, label, ", ".join(filter(None, notes)), is_last)
        stack += [(child, depth + 1, not i) for i, child in enumerate(reversed(node.children))]


def _arrangement(node: Decomposition) -> str:
    if not node.children:
        return "nothing to do"
    if node.ordering is None or len(node.children) == 1:
        return ""
    if not node.ordering:
        return "unordered"
    chain = {(index, index + 1) for index in range(len(node.children) - 1)}
    return "in sequence" if chain <= set(node.ordering) else "partly ordered"


def _graph_rows(plan: Plan, graph: TaskGraph) -> Iterator[Row]:
    for position, (step, waits) in enumerate(
        zip(step_nodes(graph), constraints_of(graph), strict=True)
    ):
        row = _step_row(plan, graph.tasks[step.task], position)
        yield row._replace(note="; ".join([row.note, *_waits(waits, plan.time_unit)]))


def _waits(constraints: list[Link | Release], unit: str | None) -> Iterator[str]:
    plain = [c for c in constraints if isinstance(c, Link) and c.type == "FS" and not c.lag]
    if plain:
        numbers = _abridged([str(link.earlier + 1) for link in plain])
        yield f"after step{'s' * (len(plain) > 1)} {', '.join(numbers)}"
    named = set(plain)
    yield from _abridged([_wait_text(c, unit) for c in constraints if c not in named])


def _abridged(texts: list[str]) -> list[str]:
    more = len(texts) - _MOST_PREDECESSORS
    return [*texts[:_MOST_PREDECESSORS], f"{more:,} more"] if more > 0 else texts


def _wait_text(wait: Link | Release, unit: str | None) -> str:
    suffix = f" {unit}" if unit else ""
    if isinstance(wait, Release):
        return f"{_VERBS[wait.event]} at {wait.time:.6g}{suffix} or later"
    lag = f"at least {wait.lag:.6g}{suffix} " if wait.lag else ""
    return f"{_VERBS[wait.type[1]]} {lag}after step {wait.earlier + 1} {_VERBS[wait.type[0]]}"


def _step_row(plan: Plan, task: Task, position: int) -> Row:
    actions = activities_of(plan).actions
    action = actions[position] if actions else None
    label = str(action) if action else task.name or f"task {position + 1}"
    if action and action.is_bookkeeping:
        return Row(0, label, "bookkeeping", True, position + 1)
    return Row(0, label, duration_text(task.duration, plan.time_unit), True, position + 1)


def duration_text(duration: Duration, unit: str | None) -> str:
    """A duration in a few words.

    >>> from planspan import uniform
    >>> duration_text(uniform(20, 40), "min")
    '20 to 40 min'
    """
    if isinstance(duration, Given):
        return f"depends on {duration.scenario}"
    if isinstance(duration, SameAs):
        return f"same as {duration.task}"
    suffix = f" {unit}" if unit else ""
    if duration.low == duration.high:
        return f"{duration.low:.6g}{suffix}"
    if isinstance(duration, Discrete) or duration.high < float("inf"):
        return f"{duration.low:.5g} to {duration.high:.5g}{suffix}"
    return f"median {duration.law.isf(duration.law.sf(duration.beyond) / 2):.5g}{suffix}, unbounded"
