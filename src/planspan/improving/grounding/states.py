"""States as sets of bits, and the part of a state that a proof depends on."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeAlias, TypeVar

from planspan.core.terms import Term
from planspan.improving.search.effort import Effort
from planspan.planning.logic.patterns import Index, is_ground, overlap
from planspan.reading.domains.definitions import Fact

_T = TypeVar("_T")

# Bit `i` says whether the `i`th changing fact that was met holds. Other facts have no bit.
State: TypeAlias = int

_MATCH_WORK = 0.4
_OPERATION_WORK = 0.04
_BIT_WORK = 1e-5


@dataclass(slots=True, eq=False)
class View:
    """Some facts, as a `mask` of bits. It grows when a fact that fits one of `patterns` is met."""

    mask: int
    patterns: frozenset[Fact]


@dataclass(slots=True)
class _Watch:
    mask: int
    views: list[View] = field(default_factory=list)


class Facts:
    """Gives each fact that can change a bit, when it is first met."""

    def __init__(
        self, initial: Iterable[Fact], can_change: Callable[[Fact], bool], effort: Effort
    ) -> None:
        self._effort = effort
        self.can_change = can_change
        self._index = Index[tuple[Fact, int]]()
        self._bits: dict[Fact, int] = {}
        self._watches: dict[Term, dict[Fact, _Watch]] = {}
        self._views: dict[tuple[int, frozenset[Fact]], View] = {}
        self._static: set[Fact] = set()
        self.initial: State = 0
        for fact in dict.fromkeys(initial):
            if can_change(fact):
                self.initial |= self.bit(fact)
            else:
                self._static.add(fact)
                self._index.add(fact, (fact, 0))

    def __len__(self) -> int:
        return len(self._bits)

    def bit(self, fact: Fact) -> int:
        if fact not in self._bits:
            self._bits[fact] = bit = 1 << len(self._bits)
            self._index.add(fact, (fact, bit))
            for pattern, watch in self._watches.get(fact[0], {}).items():
                self._effort.spent += _MATCH_WORK
                if overlap(pattern, fact):
                    watch.mask |= bit
                    self.charge(len(watch.views))
                    for view in watch.views:
                        view.mask |= bit
        return self._bits[fact]

    def holds(self, fact: Fact, state: State) -> bool:
        return bool(self._bits.get(fact, 0) & state) or fact in self._static

    def candidates(self, pattern: Fact, state: State) -> list[Fact]:
        """The facts of the state that may fit the pattern, in the order in which they were met."""
        bucket = self._index.bucket(pattern)
        self.charge(len(bucket))
        return [fact for fact, bit in bucket if not bit or bit & state]

    def charge(self, operations: float) -> None:
        """Counts the work of this many operations on states, which grows with their size."""
        self._effort.spent += operations * (_OPERATION_WORK + _BIT_WORK * len(self._bits))

    def _matching(self, pattern: Fact) -> Iterator[Fact]:
        """The changing facts met so far that fit the pattern, whether they hold or not."""
        return (fact for fact, bit in self._index.bucket(pattern) if bit and overlap(pattern, fact))

    def covered(self, patterns: Iterable[Fact]) -> tuple[Fact, ...]:
        """The changing facts that the patterns stand for, as far as they have been met."""
        return tuple(
            fact
            for pattern in filter(self.can_change, patterns)
            for fact in ([pattern] if is_ground(pattern) else self._matching(pattern))
        )

    def view_of(self, patterns: Iterable[Fact]) -> View:
        """The changing facts that fit any of the patterns."""
        mask, open_ended = 0, set()
        for pattern in filter(self.can_change, patterns):
            if is_ground(pattern):
                mask |= self.bit(pattern)
            else:
                open_ended.add(pattern)
        return self.view(mask, frozenset(open_ended))

    def view(self, mask: int, patterns: frozenset[Fact]) -> View:
        """The facts of `mask`, and those that fit the patterns."""
        watches = [self._watch(pattern) for pattern in patterns]
        covered = 0
        for watch in watches:
            covered |= watch.mask
        key = (mask & ~covered, patterns)
        if key not in self._views:
            self._views[key] = view = View(mask | covered, patterns)
            for watch in watches:
                watch.views.append(view)
        return self._views[key]

    def _watch(self, pattern: Fact) -> _Watch:
        watches = self._watches.setdefault(pattern[0], {})
        if pattern not in watches:
            watches[pattern] = _Watch(sum(self._bits[fact] for fact in self._matching(pattern)))
        return watches[pattern]


class Memo(Generic[_T]):
    """Answers to one question, each good for every state that looks the same through its view."""

    __slots__ = ("_answers",)

    def __init__(self) -> None:
        self._answers: dict[View, dict[int, _T]] = {}

    def __len__(self) -> int:
        """The views that a look-up may have to try."""
        return len(self._answers)

    def get(self, state: State) -> tuple[View, _T] | None:
        for view, answers in self._answers.items():
            answer = answers.get(state & view.mask)
            if answer is not None:
                return view, answer
        return None

    def put(self, view: View, state: State, answer: _T) -> tuple[View, _T]:
        self._answers.setdefault(view, {})[state & view.mask] = answer
        return view, answer
