"""Plans: as a planner printed them, and as they stand ready to evaluate."""

from dataclasses import dataclass, field
from typing import TypeAlias

from planspan.core.scenarios import ScenarioTable
from planspan.core.tasks import Structure

# A symbol (lower case, no package prefix), a number or a nested list.
Term: TypeAlias = "str | int | float | tuple[Term, ...]"

# `(earlier, later)` positions in a plan's actions.
Edge: TypeAlias = tuple[int, int]

_PROTECTIONS = frozenset({"add-protection", "delete-protection"})


def term_text(term: Term) -> str:
    """The term in Lisp syntax."""
    return f"({' '.join(map(term_text, term))})" if isinstance(term, tuple) else str(term)


@dataclass(frozen=True, slots=True)
class Action:
    """One step. `name` is lower case without leading `!`; `internal` marks a `!!` operator."""

    name: str
    arguments: tuple[Term, ...] = ()
    internal: bool = False
    line: int | None = field(default=None, compare=False)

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
    """What a planner printed: actions in one total order, perhaps with their task tree."""

    source: str
    index: int
    actions: tuple[Action, ...]
    hierarchy: Decomposition | None = None
    problem_name: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """A plan with its durations and precedence constraints, as `load` returns it.

    `source`, `index`, `timed_actions`, `time_unit`, `order` and `warnings` mean what they do in
    the JSON output. The other attributes are internal.
    """

    source: str
    index: int
    timed_actions: int
    time_unit: str | None
    order: tuple[str, ...]
    warnings: tuple[str, ...]
    # For planner output, a `TaskGraph` whose task `i` is `_actions[i]`.
    _structure: Structure = field(repr=False)
    _scenarios: tuple[ScenarioTable, ...] = field(default=(), repr=False)
    # The rest is empty for a task file.
    _actions: tuple[Action, ...] = field(default=(), repr=False)
    _holds: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    # The held objects that some move holds, in order of first use.
    _vehicles: tuple[str, ...] = field(default=(), repr=False)
    _hierarchy: Decomposition | None = field(default=None, repr=False)
    # Label and value, such as ("model", "logistics"), for reports.
    _assumptions: tuple[tuple[str, str], ...] = field(default=(), repr=False)
