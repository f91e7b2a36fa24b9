"""The tree of a precedence graph, where it has one."""

from collections import defaultdict

from planspan.core.structures.tasks import Composite, TaskGraph, Tree
from planspan.engine.network.series_parallel import without_implied

# The moment at which these tasks have all finished. `None` is the end of the plan.
_Event = tuple[int, ...] | None


def tree_of(graph: TaskGraph) -> Tree | None:
    """A tree that orders the tasks exactly as the graph does, or `None` if there is none.

    The engine's own reductions will not do: they copy fixed tasks, which is harmless to a
    makespan but would count their memory twice.

    >>> from planspan import graph
    >>> tree_of(graph(dict.fromkeys("abcd", 1), {"c": ["a"], "d": ["a", "b"]})) is None
    True
    """
    if not graph.tasks:
        return Composite(False, ())
    direct = without_implied(graph.predecessors)
    # In a tree, the tasks that directly follow one task all wait for the same tasks.
    ends: dict[int, _Event] = {}
    for before in dict.fromkeys(direct):
        if not ends.keys().isdisjoint(before):
            return None
        ends.update(dict.fromkeys(before, before))
    number: dict[_Event, int] = {
        event: count for count, event in enumerate(dict.fromkeys([None, *direct]))
    }
    leaving: dict[int, dict[int, Tree]] = defaultdict(dict)
    entering: dict[int, set[int]] = defaultdict(set)

    def connect(tail: int, head: int, tree: Tree) -> None:
        beside = leaving[tail].get(head)
        leaving[tail][head] = Composite(True, (beside, tree)) if beside else tree
        entering[head].add(tail)

    for index, task in enumerate(graph.tasks):
        connect(number[direct[index]], number[ends.get(index)], task)
    pending = list(leaving)
    while pending:
        event = pending.pop()
        if len(entering.get(event, ())) == len(leaving.get(event, ())) == 1:
            [tail], [(head, second)] = entering.pop(event), leaving.pop(event).items()
            entering[head].remove(event)
            connect(tail, head, Composite(False, (leaving[tail].pop(event), second)))
            pending += [tail, head]
    return leaving[number[()]][number[None]] if len(leaving) == 1 else None
