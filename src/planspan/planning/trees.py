"""Walks over a plan's task tree, without recursion."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from planspan.core.plans import Action, Decomposition, Term

if TYPE_CHECKING:
    from planspan.reading.domains.definitions import Network


class Descent(NamedTuple):
    """Above an action: the lowest task that began before it, and those that begin with it."""

    host: Decomposition
    begun: list[Decomposition]


def bottom_up(root: Decomposition) -> list[Decomposition]:
    """Every compound task, each before its parent."""
    nodes = [root]
    for node in nodes:
        nodes.extend(child for child in node.children if not isinstance(child, int))
    return nodes[::-1]


def descents(root: Decomposition, count: int) -> list[Descent]:
    """The descent to each of a plan's `count` actions."""
    parents = {child: node for node in bottom_up(root) for child in node.children}
    started = {root}
    found = []
    for position in range(count):
        node, begun = parents.get(position, root), []
        while node not in started:
            started.add(node)
            begun.append(node)
            node = parents[node]
        found.append(Descent(node, begun[::-1]))
    return found


def top_level_tasks(root: Decomposition, actions: Sequence[Action]) -> list[tuple[Term, ...]]:
    """The tasks that the root's children stand for."""
    return [
        (f"!{actions[child].name}", *actions[child].arguments)
        if isinstance(child, int)
        else child.task
        for child in root.children
    ]


def ordered_by(
    network: "Network", root: Decomposition, actions: Sequence[Action]
) -> Decomposition | None:
    """The tree with its top-level tasks ordered as in a problem, if they are that problem's.

    A task of the problem that the tree leaves out had no actions.
    """
    spans: dict[Decomposition | int, list[int]] = {at: [at, at] for at in range(len(actions))}
    for node in bottom_up(root):
        ends = [end for child in node.children for end in spans[child]]
        spans[node] = [min(ends), max(ends)] if ends else []
    printed: dict[object, list[Decomposition | int]] = {}
    pairs = zip(root.children, top_level_tasks(root, actions), strict=True)
    for child, task in sorted(pairs, key=lambda pair: spans[pair[0]], reverse=True):
        if spans[child]:
            printed.setdefault(_unmarked(task), []).append(child)
    children: list[Decomposition | int] = []
    for subtask in network.subtasks:
        same = printed.get(_unmarked(subtask.term))
        name = subtask.term[0] if isinstance(subtask.term, tuple) else subtask.term
        children.append(same.pop() if same else Decomposition((str(name),), ()))
    latest = [spans.get(child, [])[-1:] or [-1] for child in children]
    for earlier, later in sorted(network.ordering):
        if spans.get(children[later], [len(actions)])[0] < latest[earlier][0]:
            return None
        latest[later] = max(latest[later], latest[earlier])
    if any(printed.values()):
        return None
    return replace(root, children=tuple(children), ordering=network.ordering)


def _unmarked(task: object) -> object:
    return (str(task[0]).lstrip("!"), *task[1:]) if isinstance(task, tuple) and task else task
