"""Which task a planner must take next, when it has no free choice."""

from collections.abc import Iterable, Iterator, Sequence

from planspan.planning.htn.agenda import Agenda, Frame, Item
from planspan.planning.logic.backtracking import Trail
from planspan.reading.domains.definitions import Language


class Immediacy:
    """The tasks that cannot wait: `:immediate` ones, and a first subtask of the method just chosen.

    SHOP keeps them all in one queue. JSHOP2 goes on with the method at once, and of the others
    takes the one written first. A method without subtasks is stood for by its `last`.
    """

    def __init__(self, trail: Trail, language: Language) -> None:
        self._trail = trail
        self._is_queue = language == "lisp"
        self.urgent: tuple[Item, ...] = ()
        self._opener: Item | None = None

    def add(self, ready: Iterable[Item]) -> None:
        """Takes note of tasks that have just become ready."""
        if urgent := [item for item in ready if item.immediate]:
            self._trail.set(self, "urgent", (*self.urgent, *urgent))

    def remove(self, item: Item) -> None:
        if item is self._opener:
            self._trail.set(self, "_opener", None)
        if item in self.urgent:
            self._trail.set(self, "urgent", tuple(i for i in self.urgent if i is not item))

    def begin(self, frame: Frame) -> Iterator[None]:
        """Makes due, in turn, each subtask with which the frame may begin."""
        first = [item for item in frame.items if not item.predecessors] or [frame.last]
        self.add(first)
        for item in self._trail.each([each for each in first if each.immediate][:1] or first):
            if not self._is_queue:
                self._trail.set(self, "_opener", item)
            elif not item.immediate:
                self._trail.set(self, "urgent", (*self.urgent, item))
            yield

    def due(self, agenda: Agenda) -> Sequence[Item]:
        """The task to take next, if there is one. SHOP may take any that equals it."""
        if self._opener or not self.urgent:
            return [self._opener] if self._opener else ()
        if len(self.urgent) == 1:
            return self.urgent
        if self._is_queue:
            first = agenda.pattern(self.urgent[0])
            return [item for item in self.urgent if agenda.pattern(item) == first]
        return [min(self.urgent, key=_place)]


def _place(item: Item) -> list[int]:
    """Where the item is written: its index in each method from the top down."""
    indexes = [item.index]
    while item.frame.parent:
        item = item.frame.parent
        indexes.append(item.index)
    return indexes[::-1]
