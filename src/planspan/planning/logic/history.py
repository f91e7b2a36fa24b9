"""The facts at every point of a plan. Point `i` is the state just before action `i`."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from planspan.core.terms import Term
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.patterns import Index
from planspan.reading.domains.definitions import Fact


@dataclass(slots=True)
class _View:
    """The facts of one bucket after its first `played` changes."""

    facts: dict[Fact, None] = field(default_factory=dict)
    played: int = 0


class History:
    """Kept as changes, so a query costs those that lie between it and the last one like it."""

    def __init__(self, initial: Iterable[Fact]) -> None:
        self.latest = dict.fromkeys(initial)
        self.changed_predicates: set[Term] = set()
        # Facts added with a part that only Lisp or Java could compute: point, pattern and why.
        self.vague: dict[Term, list[tuple[int, Fact, UnevaluableError]]] = {}
        self._changes = Index[tuple[int, Fact]]()
        self._views: dict[int, _View] = {}
        for fact in self.latest:
            self._changes.add(fact, (0, fact))

    def record(self, point: int, deleted: Iterable[Fact], added: Iterable[Fact]) -> None:
        """Adds the next point. A fact both deleted and added holds there."""
        new = dict.fromkeys(added)
        gone = [fact for fact in dict.fromkeys(deleted) if fact in self.latest and fact not in new]
        for fact in gone + [fact for fact in new if fact not in self.latest]:
            _toggle(self.latest, fact)
            self._changes.add(fact, (point, fact))
            self.changed_predicates.add(fact[0])

    def record_vague(self, point: int, pattern: Fact, doubt: UnevaluableError) -> None:
        self.vague.setdefault(pattern[0], []).append((point, pattern, doubt))
        self.changed_predicates.add(pattern[0])

    def candidates(self, pattern: Fact, point: int) -> tuple[list[Fact], int]:
        """The facts that may fit the pattern, and the point since which they have been these."""
        changes = self._changes.bucket(pattern)
        view = self._views.get(id(changes)) or self._views.setdefault(id(changes), _View())
        while view.played < len(changes) and changes[view.played][0] <= point:
            _toggle(view.facts, changes[view.played][1])
            view.played += 1
        while view.played and changes[view.played - 1][0] > point:
            view.played -= 1
            _toggle(view.facts, changes[view.played][1])
        return list(view.facts), changes[view.played - 1][0] if view.played else 0


def _toggle(facts: dict[Fact, None], fact: Fact) -> None:
    if fact in facts:
        del facts[fact]
    else:
        facts[fact] = None
