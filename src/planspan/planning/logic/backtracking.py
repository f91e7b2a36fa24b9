"""Depth-first search without recursion, within a budget of work."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar

_T = TypeVar("_T")

MAX_SEARCH_DEPTH = 400_000
UNLIMITED = 2**62

# A choice point: a generator that makes one choice at a time and yields what is to follow it.
Choices: TypeAlias = Iterator["Choices"]
Then: TypeAlias = Callable[[], Choices]

SOLVED: Choices = iter(())


class ExhaustedError(Exception):
    """The budget ended before the answer was known."""


class UnevaluableError(Exception):
    """The answer depends on something that only running Lisp or Java could tell."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line


class MalformedError(UnevaluableError):
    """The answer depends on a piece of the domain that cannot be read."""


class Trail:
    """Records changes so that they can be undone. It counts work, so that results repeat."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._undoing: list[tuple[Any, ...]] = []

    def spend(self, work: int = 1) -> None:
        self.budget -= work
        if self.budget < 0:
            raise ExhaustedError

    def set(self, owner: object, name: str, value: object) -> None:
        self._undoing.append((setattr, owner, name, getattr(owner, name)))
        setattr(owner, name, value)

    def on_undo(self, function: Callable[..., object], *arguments: object) -> None:
        self._undoing.append((function, *arguments))

    def mark(self) -> int:
        return len(self._undoing)

    def undo(self, mark: int) -> None:
        while len(self._undoing) > mark:
            function, *arguments = self._undoing.pop()
            function(*arguments)

    def each(self, options: Iterable[_T]) -> Iterator[_T]:
        """The options in turn. What was done with one is undone before the next is asked for."""
        for option in options:
            self.spend()
            mark = len(self._undoing)
            yield option
            self.undo(mark)


class Backtracker:
    """Explores choice points. A choice that cannot be evaluated fails, and leaves a doubt."""

    def __init__(self, trail: Trail) -> None:
        self.trail = trail
        self.doubts: list[UnevaluableError] = []
        self._stack: list[tuple[Choices, int]] = []

    def explore(self, first: Choices) -> Iterator[None]:
        """Pauses each time that `SOLVED` is reached, with the changes that led there in force."""
        trail, stack = self.trail, self._stack
        stack[:] = [(first, trail.mark())]
        while stack:
            try:
                following = next(stack[-1][0], None)
            except UnevaluableError as doubt:
                self.doubts.append(doubt.with_traceback(None))
                following = None
            if following is None:
                trail.undo(stack.pop()[1])
            elif following is SOLVED:
                yield
            elif len(stack) > MAX_SEARCH_DEPTH:
                raise ExhaustedError
            else:
                trail.spend()
                stack.append((following, trail.mark()))

    def _depth(self) -> int:
        """The place of the running choice point, for `_cut`."""
        return len(self._stack) - 1

    def _cut(self, depth: int) -> None:
        """Drops the options left at `depth` and below. The caller must then yield no more."""
        self._stack[depth:] = [(iter(()), self._stack[depth][1])]
