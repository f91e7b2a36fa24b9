"""The facts at every point of a plan. Point `i` is the state just before action `i`."""

from bisect import bisect_right
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

from planspan.core.terms import Term
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.patterns import BLANK, DOT, Index
from planspan.reading.domains.definitions import Fact

# A fact added with a part that only Lisp or Java could compute: its point, its pattern and why.
Vague: TypeAlias = tuple[int, Fact, UnevaluableError]


class Facts(Protocol):
    """What proofs and effects ask of a state."""

    @property
    def latest(self) -> Container[Fact]:
        """The facts at the last point."""

    @property
    def vague(self) -> Mapping[Term, Sequence[Vague]]:
        """By predicate."""

    def candidates(self, pattern: Fact, point: int) -> tuple[list[Fact], int]:
        """The facts that may fit the pattern, and the point since which they have been these."""

    def oldest_first(self, pattern: Fact, point: int) -> list[Fact]:
        """The candidates in the order in which they were last added."""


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
        self.vague: dict[Term, list[Vague]] = {}
        self._written = {fact: place for place, fact in enumerate(self.latest)}
        # For a fact that actions add, each such point and its place among the facts added there.
        self._births: dict[Fact, list[tuple[int, int]]] = {}
        self._changes = Index[tuple[int, Fact]]()
        self._views: dict[int, _View] = {}
        for fact in self.latest:
            self._changes.add(fact, (0, fact))

    def record(self, point: int, deleted: Iterable[Fact], added: Iterable[Fact]) -> None:
        """Adds the next point. A fact both deleted and added holds there."""
        new = dict.fromkeys(added)
        removed = dict.fromkeys(fact for fact in deleted if fact in self.latest)
        for place, fact in enumerate(new):
            if fact in removed or fact not in self.latest:
                self._births.setdefault(fact, []).append((point, place))
        gone = [fact for fact in removed if fact not in new]
        for fact in gone + [fact for fact in new if fact not in self.latest]:
            _toggle(self.latest, fact)
            self._changes.add(fact, (point, fact))
            self.changed_predicates.add(fact[0])

    def record_vague(self, point: int, pattern: Fact, doubt: UnevaluableError) -> None:
        self.vague.setdefault(pattern[0], []).append((point, pattern, doubt))
        self.changed_predicates.add(pattern[0])

    def candidates(self, pattern: Fact, point: int) -> tuple[list[Fact], int]:
        changes = self._changes.bucket(pattern)
        view = self._views.get(id(changes)) or self._views.setdefault(id(changes), _View())
        while view.played < len(changes) and changes[view.played][0] <= point:
            _toggle(view.facts, changes[view.played][1])
            view.played += 1
        while view.played and changes[view.played - 1][0] > point:
            view.played -= 1
            _toggle(view.facts, changes[view.played][1])
        return list(view.facts), changes[view.played - 1][0] if view.played else 0

    def oldest_first(self, pattern: Fact, point: int) -> list[Fact]:
        def birth(fact: Fact) -> tuple[int, int]:
            births = self._births.get(fact, [])
            count = bisect_right(births, point, key=lambda each: each[0])
            return births[count - 1] if count else (0, self._written[fact])

        return sorted(self.candidates(pattern, point)[0], key=birth)


class Draft:
    """A state that an action is changing, kept as JSHOP2 keeps it: a list for each predicate.

    A proof runs through the very list that the changes edit. So, as in JSHOP2, it skips the fact
    after one that is deleted, and comes to those that are added.
    """

    def __init__(self, before: Facts, point: int, changes: Iterable[tuple[str, Fact]]) -> None:
        self.latest, self.vague = before.latest, before.vague
        self._before, self._point = before, point
        self._lists: dict[Term, list[Fact]] = {}
        for kind, fact in changes:
            self.change(kind, fact)

    def change(self, kind: str, fact: Fact) -> None:
        facts = self.oldest_first(fact, self._point)
        if kind == "delete" and fact in facts:
            facts.remove(fact)
        elif kind == "add" and fact not in facts:
            facts.append(fact)

    def candidates(self, pattern: Fact, point: int) -> tuple[list[Fact], int]:
        return self.oldest_first(pattern, point), point

    def oldest_first(self, pattern: Fact, point: int) -> list[Fact]:
        if pattern[0] not in self._lists:
            self._lists[pattern[0]] = self._before.oldest_first((pattern[0], DOT, BLANK), point)
        return self._lists[pattern[0]]


def _toggle(facts: dict[Fact, None], fact: Fact) -> None:
    if fact in facts:
        del facts[fact]
    else:
        facts[fact] = None
