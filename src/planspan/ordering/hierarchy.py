"""The `hierarchy` rule: an action waits for what the task tree orders before it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planspan.core.errors import PlanspanError
from planspan.core.printed import Decomposition, Edge
from planspan.core.terms import term_text
from planspan.planning.htn.tree_walks import bottom_up

_BLOCK = 4096


class _Extent(NamedTuple):
    """The actions of a subtree: first and last in the plan, and those that start and end it."""

    first: int
    last: int
    starts: list[int]
    ends: list[int]


def hierarchy_edges(root: Decomposition) -> Iterator[Edge]:
    """Edges from the last actions of each subtask to the first actions of the next ones.

    Where a node has no known `ordering`, top-level tasks run in parallel and deeper siblings in
    sequence, unless their actions interleave. A subtask without actions passes order through.

    >>> one, other = Decomposition(("a",), (0, 2)), Decomposition(("b",), (1,))
    >>> list(hierarchy_edges(Decomposition((), (one, other))))
    [(0, 2)]
    """
    extents: dict[Decomposition, _Extent | None] = {}
    for node in bottom_up(root):
        children = [
            _Extent(child, child, [child], [child])
            if isinstance(child, int)
            else extents.pop(child)
            for child in node.children
        ]
        present = {index: child for index, child in enumerate(children) if child}
        if node.ordering is not None:
            pairs = _bypassing_empty(node.ordering, present)
        else:
            pairs = iter(()) if node is root else _unless_interleaved(present)
        starting, ending = dict(present), dict(present)
        for earlier, later in pairs:
            if present[earlier].last > present[later].first:
                name = term_text(node.task) if node.task else "the problem"
                raise PlanspanError(f"the subtasks of {name} are ordered against the plan")
            ending.pop(earlier, None)
            starting.pop(later, None)
            for end in present[earlier].ends:
                yield from ((end, start) for start in present[later].starts)
        extents[node] = None
        if present:
            extents[node] = _Extent(
                min(child.first for child in present.values()),
                max(child.last for child in present.values()),
                _joined([child.starts for child in starting.values()]),
                _joined([child.ends for child in ending.values()]),
            )


def _joined(parts: list[list[int]]) -> list[int]:
    """The parts in one list. The longest is reused, so that a deep tree costs no more copying."""
    longest = max(parts, key=len)
    for part in parts:
        if part is not longest:
            longest.extend(part)
    return longest


def _unless_interleaved(children: dict[int, _Extent]) -> Iterator[Edge]:
    """A sibling waits for those that end before it begins, implied pairs left out."""
    by_end = sorted(children, key=lambda index: children[index].last)
    oldest = ended = 0
    for later in sorted(children, key=lambda index: children[index].first):
        while children[by_end[ended]].last < children[later].first:
            while children[by_end[oldest]].last < children[by_end[ended]].first:
                oldest += 1
            ended += 1
        yield from ((earlier, later) for earlier in by_end[oldest:ended])


def _bypassing_empty(ordering: Sequence[Edge], present: dict[int, _Extent]) -> Iterator[Edge]:
    """The ordering among the children that have actions."""
    if all(earlier in present and later in present for earlier, later in ordering):
        yield from ordering
        return
    import networkx as nx

    graph = nx.DiGraph(ordering)
    waits_for: dict[int, set[int]] = {}
    for later in nx.topological_sort(graph):
        waits_for[later] = set().union(
            *(
                {earlier} if earlier in present else waits_for[earlier]
                for earlier in graph.pred[later]
            )
        )
        if later in present:
            yield from ((earlier, later) for earlier in waits_for[later])


def shared_objects(
    predecessors: Sequence[Sequence[int]], holds: Sequence[Sequence[str]]
) -> list[str]:
    """The objects that two actions hold although neither waits for the other.

    It suffices to ask whether each holder descends from the previous one. Ancestors are bit
    sets, taken a block of actions at a time to bound the memory.

    >>> shared_objects([(), (0,), ()], [("truck", "box"), ("box",), ("truck",)])
    ['truck']
    """
    holder: dict[str, int] = {}
    questions: dict[int, list[tuple[int, int, str]]] = {}
    for later, objects in enumerate(holds):
        for name in objects:
            earlier = holder.get(name, later)
            if earlier != later and earlier not in predecessors[later]:
                questions.setdefault(earlier - earlier % _BLOCK, []).append((earlier, later, name))
            holder[name] = later
    shared = set()
    for start, asked in questions.items():
        ancestors: list[int] = []
        for offset, before in enumerate(predecessors[start : asked[-1][1] + 1]):
            bits = 1 << offset if offset < _BLOCK else 0
            for earlier in before:
                if earlier >= start:
                    bits |= ancestors[earlier - start]
            ancestors.append(bits)
        shared |= {name for i, j, name in asked if not ancestors[j - start] >> (i - start) & 1}
    return [name for name in holder if name in shared]
