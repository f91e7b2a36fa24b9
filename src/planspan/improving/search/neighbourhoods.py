"""What a kind of plan must offer to be searched: its moves, and a way to write a plan down."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar

from planspan.core.printed import Action, Decomposition
from planspan.improving.search.clocks import Clocks, Step
from planspan.improving.search.effort import Effort

S = TypeVar("S", bound=Step)

# How often a move starts from a critical step, and the draws made to find one.
_FOCUS = 0.65
_FOCUS_TRIES = 20


@dataclass(slots=True)
class Incumbent(Generic[S]):
    """The plan that the moves start from. `critical` holds steps near its longest path."""

    steps: list[S]
    chance: random.Random
    critical: set[S] = field(default_factory=set)

    def pick(self) -> int:
        """The position of a step, more often than not a critical one."""
        position = self.chance.randrange(len(self.steps))
        if self.chance.random() < _FOCUS:
            for _ in range(_FOCUS_TRIES):
                if self.steps[position] in self.critical:
                    break
                position = self.chance.randrange(len(self.steps))
        return position


class Move(NamedTuple, Generic[S]):
    """Gives a valid plan near the incumbent, or nothing. It gets its `share` of the work."""

    share: float
    apply: Callable[[Incumbent[S]], list[S] | None]


class Draft(NamedTuple):
    """A plan as it is to be written."""

    actions: tuple[Action, ...]
    tree: Decomposition | None = None

    def printed(self, with_tree: bool) -> "Draft":
        return self if with_tree else Draft(self.actions)


class Neighbourhood(Protocol[S]):
    clocks: Clocks
    effort: Effort

    def moves(self) -> Sequence[Move[S]]: ...

    def draft(self, steps: list[S]) -> Draft: ...

    def commute(self, earlier: S, later: S) -> bool:
        """Whether two adjacent steps that share no clock do the same in the other order."""
