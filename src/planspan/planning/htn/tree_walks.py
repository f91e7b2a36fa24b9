"""Walks over a plan's task tree, without recursion."""

from typing import NamedTuple

from planspan.core.printed import Decomposition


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


def parents_in(root: Decomposition) -> dict[Decomposition | int, Decomposition]:
    return {child: node for node in bottom_up(root) for child in node.children}


def actionless_in(root: Decomposition) -> set[Decomposition]:
    """The tasks that are done without any action."""
    found: set[Decomposition] = set()
    for node in bottom_up(root):
        if all(child in found for child in node.children):
            found.add(node)
    return found


def descents(root: Decomposition, count: int) -> list[Descent]:
    """The descent to each of a plan's `count` actions."""
    parents = parents_in(root)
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
