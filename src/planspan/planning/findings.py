"""What a check finds out about a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from planspan.core.printed import Action, Decomposition, PrintedPlan
from planspan.planning.execution.footprints import Footprint
from planspan.planning.logic.backtracking import UnevaluableError


@dataclass(frozen=True, slots=True)
class Finding:
    """`position` is the action at fault.

    A plan that `runs` is valid, or would be if the `doubts` came out its way. It has `footprints`,
    `costs` and, if the problem has tasks, a `tree`. That is the printed tree, if there is one and
    it is `as_printed`. The footprints include those of hidden steps, at the places `supplied`,
    and the plan and tree with those steps in them are `completed`.

    A plan on which the check `gave_up` `looks_invalid` if a step uses up a fact that is not there.
    """

    status: Literal["valid", "invalid", "undecided"]
    cause: str = ""
    position: int | None = None
    footprints: tuple[Footprint, ...] = ()
    tree: Decomposition | None = None
    as_printed: bool = False
    looks_invalid: bool = False
    costs: tuple[float | None, ...] = ()
    supplied: frozenset[int] = frozenset()
    completed: PrintedPlan | None = None
    doubts: tuple[UnevaluableError, ...] = ()
    runs: bool = False
    gave_up: bool = False

    @property
    def merit(self) -> tuple[int, bool, int]:
        """Of two findings about a plan, the greater stands: better status, then later fault."""
        rank = ("invalid", "undecided", "valid").index(self.status)
        return rank + self.runs, self.position is None, self.position or 0


def given_up(what: str, budget: int) -> Finding:
    cause = f"{what} gave up at its limit of depth or of {budget:,} steps"
    return Finding("undecided", cause, gave_up=True)


def stuck(cause: str, position: int, actions: Sequence[Action]) -> Finding:
    """For a search that could get no further than `position`."""
    if position == len(actions):
        return Finding("invalid", f"{cause}: it ends with tasks left undone")
    step = step_text(actions, position)
    return Finding("invalid", f"{cause}: it fits no method from {step}, on", position)


def step_text(actions: Sequence[Action], position: int) -> str:
    return f"step {position + 1}, {actions[position]}"
