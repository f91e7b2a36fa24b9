"""Task graphs whose precedence constraints join starts and finishes, with lags and release times.

Such a graph is written as a plain one, in which every task starts when its predecessors have
finished. A start or finish that something refers to becomes an instant task of its own, and a lag
or release time a task of fixed length. So the engine needs to know nothing of link types.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias, cast

from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import Discrete, fixed
from planspan.core.structures.tasks import JUNCTION, StepNodes, Task, TaskGraph, step_nodes

LinkType: TypeAlias = Literal["FS", "SS", "FF", "SF"]


class Link(NamedTuple):
    """An event of step `later` comes at least `lag` after one of step `earlier`.

    The type names the two events, that of `earlier` first: `S` is a start and `F` a finish. A
    finish that must come later waits; the step is not started later to make it fit.
    """

    earlier: int
    later: int
    type: LinkType = "FS"
    lag: float = 0.0


class Release(NamedTuple):
    """The earliest time of a step's start (`S`) or finish (`F`)."""

    step: int
    time: float
    event: Literal["S", "F"] = "S"


class CycleError(PlanspanError):
    """Events wait for each other. `steps` lists those on the cycle."""

    steps: tuple[int, ...] = ()


# The nodes of one step, in the order in which they may stand. A delay stands before its event.
_START_DELAY, _START, _RUN, _FINISH_DELAY, _FINISH = range(5)


class _Node(NamedTuple):
    step: int
    role: int
    serial: int = 0


def event_graph(
    tasks: Sequence[Task], links: Iterable[Link], releases: Iterable[Release] = ()
) -> TaskGraph:
    """The plain graph with the same makespan. Its `steps[i]` says where `tasks[i]` stands.

    Tasks keep their order as far as the links allow. Raises `CycleError`, naming the tasks.

    >>> tasks = [Task(fixed(5), "pour"), Task(fixed(1), "level")]
    >>> event_graph(tasks, [Link(0, 1, "SS", 2)]).predecessors
    ((), (0,), (0,), (2,))
    """
    links = list(dict.fromkeys(links))
    releases = [release for release in dict.fromkeys(releases) if release.time]
    starts = {link.earlier for link in links if link.type[0] == "S"}
    finishes = {link.later for link in links if link.type[1] == "F"}
    finishes.update(release.step for release in releases if release.event == "F")

    def event(step: int, letter: str) -> _Node:
        if letter == "S":
            return _Node(step, _START if step in starts else _RUN)
        return _Node(step, _FINISH if step in finishes else _RUN)

    nodes = {_Node(step, _RUN): task for step, task in enumerate(tasks)}
    before: dict[_Node, set[_Node]] = defaultdict(set)
    for step in starts:
        nodes[_Node(step, _START)] = JUNCTION
        before[_Node(step, _RUN)].add(_Node(step, _START))
    for step in finishes:
        nodes[_Node(step, _FINISH)] = JUNCTION
        before[_Node(step, _FINISH)].add(_Node(step, _RUN))

    def delay(later: _Node, time: float, awaited: set[_Node]) -> None:
        role = _FINISH_DELAY if later.role == _FINISH else _START_DELAY
        node = _Node(later.step, role, len(nodes))
        nodes[node], before[node] = Task(fixed(time)), awaited
        before[later].add(node)

    for link in links:
        earlier, later = event(link.earlier, link.type[0]), event(link.later, link.type[1])
        if link.lag:
            delay(later, link.lag, {earlier})
        else:
            before[later].add(earlier)
    for release in releases:
        delay(event(release.step, release.event), release.time, set())

    order = _topological_order(nodes, before, tasks)
    position = {node: index for index, node in enumerate(order)}
    steps = tuple(
        StepNodes(position[event(i, "S")], position[_Node(i, _RUN)], position[event(i, "F")])
        for i in range(len(tasks))
    )
    is_plain = all(step == (i, i, i) for i, step in enumerate(steps))
    return TaskGraph(
        tuple(nodes[node] for node in order),
        tuple(tuple(sorted(position[other] for other in before[node])) for node in order),
        None if is_plain else steps,
    )


def constraints_of(graph: TaskGraph) -> Iterator[list[Link | Release]]:
    """For each step, the links and release times that `event_graph` wrote for it."""
    steps = step_nodes(graph)
    events = {step.finish: (index, "F") for index, step in enumerate(steps)}
    events |= {step.start: (i, "S") for i, step in enumerate(steps) if step.start != step.task}

    def awaited(later: int, letter: Literal["S", "F"], node: int) -> Link | Release:
        lag = 0.0
        if node not in events:
            lag = cast(Discrete, graph.tasks[node].duration).low
            if not graph.predecessors[node]:
                return Release(later, lag, letter)
            (node,) = graph.predecessors[node]
        earlier, first = events[node]
        return Link(earlier, later, cast(LinkType, first + letter), lag)

    for index, (start, task, finish) in enumerate(steps):
        waits = [awaited(index, "S", node) for node in graph.predecessors[start]]
        if finish != task:
            waits += [awaited(index, "F", n) for n in graph.predecessors[finish] if n != task]
        yield waits


def _topological_order(
    nodes: Iterable[_Node], before: Mapping[_Node, set[_Node]], tasks: Sequence[Task]
) -> list[_Node]:
    if all(other < node for node, earlier in before.items() for other in earlier):
        return sorted(nodes)  # the usual case, spared the import
    import networkx as nx

    precedence = nx.DiGraph()
    precedence.add_nodes_from(sorted(nodes))
    precedence.add_edges_from((other, node) for node in before for other in sorted(before[node]))
    try:
        return list(nx.lexicographical_topological_sort(precedence))
    except nx.NetworkXUnfeasible:
        cycle = tuple(dict.fromkeys(node.step for node, _ in nx.find_cycle(precedence)))
        names = (str(tasks[step].name) for step in (*cycle, cycle[0]))
        error = CycleError(f"tasks form a cycle: {' -> '.join(names)}")
        error.steps = cycle
        raise error from None
