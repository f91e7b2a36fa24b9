"""What a finished search found: the task tree, and the conditions that each action relies on."""

from collections.abc import Sequence
from dataclasses import replace

from planspan.core.printed import Action, Decomposition
from planspan.core.terms import Term
from planspan.planning.execution.footprints import NO_OPERATION
from planspan.planning.htn.agenda import Frame, Item
from planspan.planning.htn.tree_walks import bottom_up
from planspan.planning.logic.history import History
from planspan.planning.logic.unification import Bindings, as_fact, blanked
from planspan.reading.domains.definitions import Fact


def tree_of(root: Frame, actions: Sequence[Action], bindings: Bindings) -> Decomposition:
    trees: dict[Frame, Decomposition] = {}
    taken = set()
    for frame in _bottom_up(root):
        results = [item.result for item in frame.items if item.result is not None]
        taken.update(results)
        children = [trees.pop(each) if isinstance(each, Frame) else each for each in results]
        task: Fact = ()
        if frame.parent:
            task = as_fact(blanked(bindings.resolve(frame.parent.task)), "a task")
        else:
            children += [i for i, a in enumerate(actions) if a == NO_OPERATION and i not in taken]
        ordering = frame.branch.network.ordering
        trees[frame] = Decomposition(task, tuple(children), frame.branch.label, ordering)
    return trees[root]


def without_steps(
    root: Decomposition, actions: Sequence[Action], hidden: frozenset[int]
) -> Decomposition:
    """The tree of the actions that are not `hidden`. Those become tasks with no subtasks."""
    shown = (point for point in range(len(actions)) if point not in hidden)
    new: dict[Decomposition | int, Decomposition | int] = {
        point: Decomposition((f"!!{actions[point].name}", *actions[point].arguments), ())
        for point in hidden
    }
    new |= {point: position for position, point in enumerate(shown)}
    for node in bottom_up(root):
        new[node] = root = replace(node, children=tuple(new[child] for child in node.children))
    return root


def early_tasks(root: Frame, bindings: Bindings) -> frozenset[tuple[int, Term]]:
    """The tasks that do not begin with an action, each with the point of its method's choice."""
    first: dict[Frame | int | None, bool] = {}
    early = set()
    for frame in _bottom_up(root):
        results = (item.result for item in frame.items)
        first[frame] = any(
            first[each] and each.checked == frame.checked
            if isinstance(each, Frame)
            else each == frame.checked
            for each in results
        )
        if frame.parent and not first[frame]:
            early.add((frame.checked, blanked(bindings.resolve(frame.parent.task))))
    return frozenset(early)


def method_conditions(root: Frame, history: History) -> dict[int, list[Fact]]:
    """For an action's position, the patterns that methods looked up on its behalf.

    A method's precondition counts for its first action, and for the first action of each later
    subtask until the fact changes. That of a method without actions ("the truck is there
    already") counts for the subtasks that wait for it.
    """
    conditions: dict[int, list[Fact]] = {}
    first: dict[Frame | int | None, int | None] = {}
    handed_on: dict[Frame | int | None, dict[Fact, None]] = {}
    for frame in _bottom_up(root):
        starts = [i.result if isinstance(i.result, int) else first[i.result] for i in frame.items]
        first[frame] = min((start for start in starts if start is not None), default=None)
        after: dict[Item, dict[Fact, None]] = {}
        for item, start in zip((*frame.items, frame.last), (*starts, None), strict=True):
            inherited = {fact: None for earlier in item.predecessors for fact in after[earlier]}
            after[item] = handed_on.get(item.result, {})
            if start is None:
                after[item] = inherited | after[item]
                continue
            conditions.setdefault(start, []).extend(inherited)
            conditions[start] += [
                fact
                for fact in frame.support
                if start == first[frame] or history.candidates(fact, start)[1] <= frame.checked
            ]
        own = frame.support if first[frame] is None else ()
        changing = history.changed_predicates
        handed_on[frame] = after[frame.last] | dict.fromkeys(f for f in own if f[0] in changing)
    return conditions


def _bottom_up(root: Frame) -> list[Frame]:
    frames = [root]
    for frame in frames:
        frames.extend(item.result for item in frame.items if isinstance(item.result, Frame))
    return frames[::-1]
