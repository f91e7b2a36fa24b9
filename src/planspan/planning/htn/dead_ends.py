"""Remembers the work that a search has failed to finish, however it came by that work."""

from collections.abc import Hashable, Sequence

from planspan.planning.htn.agenda import Frame, Item
from planspan.planning.logic.unification import Bindings, Open, Variable

# Describing this many subtasks costs as much as a step of inference.
_SUBTASKS_PER_STEP = 4


class DeadEnds:
    """Work is compared only at a place where some has failed, so a straight run costs nothing.

    With `is_timed`, it matters since when a subtask has been ready.
    """

    def __init__(self, bindings: Bindings, is_timed: bool) -> None:
        self._bindings = bindings
        self._is_timed = is_timed
        self._failed: dict[Hashable, set[int]] = {}
        self._numbers: dict[Hashable, int] = {}

    def holds(self, place: Hashable, root: Frame, marked: Sequence[Item] = ()) -> bool:
        return place in self._failed and self._work_left(root, marked) in self._failed[place]

    def add(self, place: Hashable, root: Frame, marked: Sequence[Item] = ()) -> None:
        self._failed.setdefault(place, set()).add(self._work_left(root, marked))

    def _work_left(self, root: Frame, marked: Sequence[Item]) -> int:
        """A digest of the subtasks not yet done, with their variables numbered as they come.

        A method that only waits for its last subtask is left out, since that subtask says it all.
        So it makes no difference how many rounds of a recursion have led here.
        """
        variables: dict[Variable, int] = {}
        digest, count, frames = 0, 0, [root]
        while frames:
            frame = frames.pop()
            left = [item for item in frame.items if not item.done]
            begun = [item.result for item in left if isinstance(item.result, Frame)]
            frames += reversed(begun)
            count += len(left)
            own = frame.printed, frame.unmatched, self._since(frame.last)
            if len(left) == len(begun) == 1 and not frame.constraints and not any(own):
                continue
            unsettled = [frame.scope.get(name) for _, names in frame.constraints for name in names]
            subtasks = [
                (item.index, self._since(item), marked.index(item) if item in marked else -1)
                + (() if item.result else (self._frozen(item.task, variables),))
                for item in left
            ]
            values = [each and self._frozen(each, variables) for each in unsettled]
            description = (frame.branch, own, len(frame.constraints), *subtasks, *values)
            digest = self._number((digest, self._number(description)))
        self._bindings.spend(count // _SUBTASKS_PER_STEP)
        return digest

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers) + 1)

    def _since(self, item: Item) -> int:
        """When the item became ready at the earliest, unless what it waits for says as much."""
        if not self._is_timed:
            return 0
        is_implied = any(not each.done and each.since >= item.since for each in item.predecessors)
        # When an action became ready makes no difference to what can follow.
        return 0 if is_implied or item.is_action else item.since

    def _frozen(self, term: Open, variables: dict[Variable, int]) -> Hashable:
        while isinstance(term, Variable):
            if term.value is None:
                return Variable, variables.setdefault(term, len(variables))
            if isinstance(term.value, Exception):
                return term.value
            term = term.value
        if isinstance(term, tuple):
            return tuple([t if isinstance(t, str) else self._frozen(t, variables) for t in term])
        return term
