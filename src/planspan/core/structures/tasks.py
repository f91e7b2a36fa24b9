"""Task trees and task graphs. Nothing here recurses, so a tree may have any depth."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias, TypeVar

from planspan.core.errors import LimitError
from planspan.core.laws.distributions import Duration, as_duration, fixed
from planspan.core.limits import MAX_TASKS

_T = TypeVar("_T")


@dataclass(frozen=True, slots=True)
class Task:
    """A primitive task. Each place it stands in draws its duration independently."""

    duration: Duration
    name: str | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Composite:
    """Children in parallel or in sequence. `size` counts the nodes of the subtree."""

    is_parallel: bool
    children: tuple["Tree", ...] = field(repr=False)
    name: str | None = None
    size: int = field(init=False)

    def __post_init__(self) -> None:
        size = 1 + sum(c.size if isinstance(c, Composite) else 1 for c in self.children)
        if size > MAX_TASKS:
            raise LimitError(f"a tree has {size:,} nodes; the limit is {MAX_TASKS:,}")
        object.__setattr__(self, "size", size)


Tree: TypeAlias = Task | Composite


class StepNodes(NamedTuple):
    """Where one step of a plan stands among a graph's tasks.

    `task` draws the step's duration. The step starts when `start` does, and has finished when
    `finish` has. These two are `task` itself unless a link needs an instant task in their place.
    """

    start: int
    task: int
    finish: int


@dataclass(frozen=True, slots=True)
class TaskGraph:
    """Tasks in a topological order: `predecessors[i]` holds positions before `i`."""

    tasks: tuple[Task, ...]
    predecessors: tuple[tuple[int, ...], ...]
    # Set where some tasks stand for events, lags or release times. Read it with `step_nodes`.
    steps: tuple[StepNodes, ...] | None = None


Structure: TypeAlias = Tree | TaskGraph


def task(duration: object, name: str | None = None) -> Task:
    """A task from a duration, a number or a frozen SciPy distribution."""
    return Task(as_duration(duration), name)


def sequence(*children: object, name: str | None = None) -> Composite:
    """Children run one after another. Each is a tree or anything `task` accepts."""
    return Composite(False, tuple(map(as_tree, children)), name)


def parallel(*children: object, name: str | None = None) -> Composite:
    """Children start together, and the last to finish ends the node."""
    return Composite(True, tuple(map(as_tree, children)), name)


def as_tree(value: object) -> Tree:
    return value if isinstance(value, Tree) else task(value)


def postorder(tree: Tree) -> Iterator[Tree]:
    """Every node, children first and left to right."""
    stack: list[tuple[Tree, bool]] = [(tree, False)]
    while stack:
        node, expanded = stack.pop()
        if expanded or isinstance(node, Task):
            yield node
        else:
            stack.append((node, True))
            stack.extend((child, False) for child in reversed(node.children))


def fold(
    tree: Tree, leaf: Callable[[Task], _T], combine: Callable[[Composite, list[_T]], _T]
) -> _T:
    """The value of the root, computed from the leaves up."""
    values: list[_T] = []
    for node in postorder(tree):
        if isinstance(node, Task):
            values.append(leaf(node))
        else:
            first = len(values) - len(node.children)
            values[first:] = [combine(node, values[first:])]
    return values[0]


def tasks_of(structure: Structure) -> tuple[Task, ...]:
    """The primitive tasks, in order."""
    if isinstance(structure, TaskGraph):
        return structure.tasks
    return tuple(node for node in postorder(structure) if isinstance(node, Task))


def with_durations(structure: Structure, durations: Iterable[Duration]) -> Structure:
    """The same structure with new durations, given in the order of `tasks_of`."""
    remaining = iter(durations)

    def renewed(old: Task) -> Task:
        return Task(next(remaining), old.name)

    def rebuilt(node: Composite, children: list[Tree]) -> Tree:
        return Composite(node.is_parallel, tuple(children), node.name)

    if isinstance(structure, TaskGraph):
        return replace(structure, tasks=tuple(map(renewed, structure.tasks)))
    return fold(structure, renewed, rebuilt)


JUNCTION = Task(fixed(0))


def step_nodes(graph: TaskGraph) -> tuple[StepNodes, ...]:
    """The steps that a user knows, in order: a plan's actions, or a task file's tasks."""
    if graph.steps is not None:
        return graph.steps
    return tuple(StepNodes(i, i, i) for i, task in enumerate(graph.tasks) if task is not JUNCTION)


def as_graph(structure: Structure) -> TaskGraph:
    """The precedence graph. Parallel branches of a tree meet in the instant task `JUNCTION`."""
    if isinstance(structure, TaskGraph):
        return structure
    tasks: list[Task] = []
    predecessors: list[tuple[int, ...]] = []

    def add(new: Task, after: tuple[int, ...]) -> tuple[int, ...]:
        tasks.append(new)
        predecessors.append(after)
        return (len(tasks) - 1,)

    # Each open node keeps what it waits for and the last tasks of its finished children.
    last: tuple[int, ...] = ()
    stack = [(sequence(structure), last, list[tuple[int, ...]]())]
    while stack:
        node, before, ends = stack[-1]
        last = before if node.is_parallel or not ends else ends[-1]
        if len(ends) < len(node.children):
            child = node.children[len(ends)]
            if isinstance(child, Task):
                ends.append(add(child, last))
            else:
                stack.append((child, last, []))
            continue
        stack.pop()
        if node.is_parallel and ends:
            last = add(JUNCTION, tuple(sorted({index for end in ends for index in end})))
        if stack:
            stack[-1][2].append(last)
    return TaskGraph(tuple(tasks), tuple(predecessors))
