"""A tree rearranged so that its sums are cheap. The makespan stays the same."""

import math
from typing import NamedTuple

from planspan.core.structures.tasks import Composite, Task, Tree, fold
from planspan.engine.paper.budgets import support_size


class _Part(NamedTuple):
    tree: Tree
    support: float


class _Group(NamedTuple):
    """A node that may yet take in more children."""

    is_parallel: bool
    parts: list[_Part]


def flattened(tree: Tree) -> Tree:
    """Merge nested nodes of one kind, and put the children with the largest supports first.

    Adding leaves one by one to a large support takes far fewer pairs than adding their sum to it.
    """

    def leaf(task: Task) -> _Group:
        return _Group(False, [_Part(task, support_size(task))])

    return _closed(fold(tree, leaf, _merged)).tree


def _merged(node: Composite, groups: list[_Group]) -> _Group:
    if len(groups) == 1:
        return groups[0]
    lists = [g.parts if g.is_parallel == node.is_parallel else [_closed(g)] for g in groups]
    # Growing the longest list keeps a deep chain from taking quadratic time.
    longest = max(lists, key=len, default=[])
    longest.extend(part for parts in lists if parts is not longest for part in parts)
    return _Group(node.is_parallel, longest)


def _closed(group: _Group) -> _Part:
    if len(group.parts) == 1:
        return group.parts[0]
    parts = sorted(group.parts, key=lambda part: -part.support)
    supports = [float(part.support) for part in parts]
    node = Composite(group.is_parallel, tuple(part.tree for part in parts))
    return _Part(node, sum(supports) if group.is_parallel else math.prod(supports))
