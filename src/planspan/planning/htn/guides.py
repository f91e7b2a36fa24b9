"""Holds a forward search to a task tree that is known already."""

from collections.abc import Iterator

from planspan.core.printed import Decomposition
from planspan.core.terms import Term
from planspan.planning.htn.agenda import Agenda, Item
from planspan.planning.htn.tree_walks import parents_in
from planspan.planning.logic.backtracking import Trail
from planspan.planning.logic.patterns import overlap
from planspan.planning.logic.unification import blanked, opened


class Guide:
    """Only the tasks above each action count, since a printed tree may lack those with none.

    `early` holds the tasks that are expected to begin with no action, each with its position.
    """

    def __init__(self, tree: Decomposition, early: frozenset[tuple[int, Term]]) -> None:
        self.tree = tree
        self.early = early
        self._parents = parents_in(tree)
        self._matched: set[Decomposition] = set()

    def expected(self, position: int, agenda: Agenda) -> Iterator[Item]:
        """The ready tasks that are expected to begin here with no action."""
        for item in agenda.candidates(position) if self.early else ():
            if (position, agenda.pattern(item)) in self.early:
                yield item

    def allows(self, item: Item, position: int, agenda: Agenda, trail: Trail) -> bool:
        """Matches the tasks above the item with those that the tree has above this action."""
        frame, node = item.frame, self._parents.get(position, self.tree)
        while not frame.printed and frame.parent and node not in self._matched:
            if not overlap(agenda.pattern(frame.parent), blanked(opened(node.task))):
                return False
            trail.set(frame, "printed", node)
            self._matched.add(node)
            trail.on_undo(self._matched.remove, node)
            frame, node = frame.parent.frame, self._parents.get(node, node)
        return frame.printed is node
