"""A plan as its planner printed it."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import TypeAlias

from planspan.core.terms import Term, term_text

# `(earlier, later)` positions in a plan's actions.
Edge: TypeAlias = tuple[int, int]

_PROTECTIONS = frozenset({"add-protection", "delete-protection"})


class Layout(StrEnum):
    """The family of layout that a plan came in."""

    JSHOP2 = "jshop2"
    SHOP = "shop"
    SEQUENTIAL = "sequential"
    TEMPORAL = "temporal"
    HIERARCHICAL = "hierarchical"
    PYTHON = "python"


@dataclass(frozen=True, slots=True)
class Action:
    """One step. `name` is lower case without leading `!`; `internal` marks a `!!` operator.

    `start`, `duration` and `cost` are what the planner printed, if it did. They are decimals, which
    remember how many digits were printed.
    """

    name: str
    arguments: tuple[Term, ...] = ()
    internal: bool = False
    line: int | None = field(default=None, compare=False)
    start: Decimal | None = field(default=None, compare=False)
    duration: Decimal | None = field(default=None, compare=False)
    cost: Decimal | None = field(default=None, compare=False)

    @property
    def is_bookkeeping(self) -> bool:
        """Whether the step takes no time and holds nothing."""
        return self.internal or self.name in _PROTECTIONS

    def __str__(self) -> str:
        return term_text((self.name, *self.arguments))


@dataclass(frozen=True, slots=True, eq=False)
class Decomposition:
    """A compound task and its subtasks. An `int` child is a position in the plan's actions.

    The root stands for the problem's task list and has the empty `task`. `ordering` holds
    `(earlier, later)` positions in `children`, or is `None` when the method is not known.
    """

    task: tuple[Term, ...]
    children: tuple["Decomposition | int", ...] = field(repr=False)
    method: str | None = None
    ordering: tuple[Edge, ...] | None = None


@dataclass(frozen=True, slots=True)
class PrintedPlan:
    """What a planner printed: actions in one total order, perhaps with their task tree.

    `planner` is "jshop2" or "shop" if the text shows that one of those two printed it.
    A plan `is_cut_by_replay` if its file marks no ends, and the check against the problem told it
    apart from its neighbours.
    """

    source: str
    index: int
    actions: tuple[Action, ...]
    hierarchy: Decomposition | None = None
    problem_name: str | None = None
    warnings: tuple[str, ...] = ()
    layout: Layout = Layout.SEQUENTIAL
    planner: str | None = None
    is_cut_by_replay: bool = False
