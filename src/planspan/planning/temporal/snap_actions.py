"""One event at a time: whether it can happen in the current state, and what it does there."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import Term, plain
from planspan.planning.execution.effects import Outcome, initial_facts, outcome_of, state_changes
from planspan.planning.execution.footprints import Footprint, footprint
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.diagnosis import missing
from planspan.planning.logic.history import History
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Bindings, Scope
from planspan.planning.temporal.event_uses import Event, time_text
from planspan.planning.temporal.precision import ZERO, decimal_of, prints_as
from planspan.reading.domains.definitions import (
    TRUE,
    Domain,
    DurationBound,
    DurativeAction,
    Fact,
    Formula,
    Operator,
    Problem,
)

# Which facts an event that has not happened yet would make true or false.
Changes = dict[Fact, bool]

_RELATION_WORDS = {"=": "", "<=": "at most ", ">=": "at least "}


class Length(NamedTuple):
    """A step's duration. It `is_exact` if the domain gives it, and not just the planner's print."""

    value: Decimal
    is_exact: bool


class Move(NamedTuple):
    """An event that can happen. A start comes with the `length` of its action."""

    outcome: Outcome
    length: Length | None = None


class BlockedError(Exception):
    """The event cannot happen. The argument says why."""


class Stepper:
    """Runs the events of a plan, whose steps must all fit the domain.

    A duration that the planner rounded is taken at its exact value, or if `as_printed` at the
    rounded one.
    """

    def __init__(
        self,
        actions: Sequence[Action],
        domain: Domain,
        problem: Problem,
        budget: int,
        as_printed: bool = False,
    ) -> None:
        self.actions, self.timed, self.domain = actions, problem.timed, domain
        self._history = History(initial_facts(domain, problem))
        self._bindings = Bindings(budget, domain.language)
        self.world = World(domain, self._history, self._bindings)
        self.costs: dict[int, float] = {}
        self.lengths: dict[int, Length] = {}
        self.point = 0
        self._as_printed = as_printed
        self._consulted: list[Fact] = []
        self._objects = [tuple(map(plain, action.arguments)) for action in actions]

    def move(self, event: Event) -> Move:
        """What the event would do. Raises `BlockedError`."""
        mark, self._consulted = self._bindings.mark(), []
        try:
            operator, scope, read, length = self._ready(event, None)
            return Move(outcome_of(operator, scope, read, self.world, self.point), length)
        except UnevaluableError as doubt:  # in PDDL, only arithmetic that has no value
            raise BlockedError(doubt.cause) from None
        finally:
            self._bindings.undo(mark)

    def consulted(self) -> tuple[Fact, ...]:
        """All that the last `move` looked up. If it was blocked, it stays so until these change."""
        return footprint(self._consulted, ()).read

    def disables(self, move: Move, other: Event) -> bool:
        """Whether the other event could not happen after this move."""
        mark = self._bindings.mark()
        try:
            self._ready(other, self._changes(move))
        except (BlockedError, UnevaluableError):
            return True
        finally:
            self._bindings.undo(mark)
        return False

    def changes_nothing(self, move: Move) -> bool:
        state = self._history.latest
        return all((fact in state) == holds for fact, holds in self._changes(move).items())

    def make(self, event: Event, move: Move) -> None:
        """Lets the event happen."""
        deleted, added = state_changes(move.outcome, self._history, self.point)
        self.point += 1
        self._history.record(self.point, deleted, added)
        if move.outcome.cost is not None and event.kind != "timed":
            self.costs[event.step] = self.costs.get(event.step, 0) + move.outcome.cost
        if move.length:
            self.lengths[event.step] = move.length

    def invariant(self, step: int, start: Move | None = None) -> Footprint:
        """What the step's `over all` condition rests on: here, or after its `start`.

        Raises `BlockedError`.
        """
        length = start.length if start and start.length else self.lengths[step]
        mark = self._bindings.mark()
        try:
            action = self._durative(step)
            scope = self._scope(action.start, self._arguments(step, length))
            changes = self._changes(start) if start else None
            return footprint(self._support(action.invariant, scope, changes), ())
        finally:
            self._bindings.undo(mark)

    def length(self, step: int, changes: Changes | None = None) -> tuple[Length, list[Fact]]:
        """The step's duration if it started here, and the facts that decide it.

        With no duration printed, it is the least that the domain allows, else the greatest.
        """
        limits, read = self._limits(step, False, changes)
        printed = self.actions[step].duration
        lows = [value for bound, value in limits if bound.relation != "<="]
        highs = [value for bound, value in limits if bound.relation != ">="]
        if printed is None and not limits:
            raise BlockedError("the plan gives it no duration, and neither does the domain")
        value = printed
        if value is None:
            value = max(lows) if lows and (max(lows) > 0 or not highs) else min(highs)
        value = min([max([value, *lows]), *highs])
        _check_limits(limits, value, printed)
        if value < 0:
            raise BlockedError(f"its duration, {time_text(value)}, is negative")
        if printed is not None and value != printed and self._as_printed:
            return Length(printed, False), read
        is_pinned = any(bound.relation == "=" for bound, _ in limits)
        return Length(value, is_pinned or printed is None), read

    def _changes(self, move: Move) -> Changes:
        deleted, added = state_changes(move.outcome, self._history, self.point)
        return dict.fromkeys(deleted, False) | dict.fromkeys(added, True)

    def _ready(
        self, event: Event, changes: Changes | None
    ) -> tuple[Operator, Scope, list[Fact], Length | None]:
        """The event's operator, bound as its precondition holds, and the facts that it reads."""
        step, length = event.step, None
        read: list[Fact] = []
        if event.kind == "timed":
            return Operator("", (), TRUE, (self.timed[step].effect,)), {}, [], None
        if event.kind == "instant":
            arguments = self._objects[step]
            named = self.domain.operators[self.actions[step].name]
            operator = next(each for each in named if len(each.parameters) == len(arguments))
        elif event.kind == "start":
            operator = self._durative(step).start
            try:
                length, read = self.length(step, changes)
            except BlockedError:
                # A condition that fails says more than the duration that follows from it.
                guess = Length(self.actions[step].duration or ZERO, False)
                scope = self._scope(operator, self._arguments(step, guess))
                self._support(operator.precondition, scope, changes)
                raise
            arguments = self._arguments(step, length)
        else:
            operator, value = self._durative(step).end, self.lengths[step].value
            limits, read = self._limits(step, True, changes)
            _check_limits(limits, value, self.actions[step].duration)
            arguments = self._arguments(step, self.lengths[step])
        scope = self._scope(operator, arguments)
        return operator, scope, read + self._support(operator.precondition, scope, changes), length

    def _limits(
        self, step: int, at_end: bool, changes: Changes | None
    ) -> tuple[list[tuple[DurationBound, Decimal]], list[Fact]]:
        """The value of each duration bound that is due, and the facts read for them."""
        action, limits, read = self._durative(step), [], []
        for bound in action.bounds:
            if bound.at_end == at_end:
                scope = self._scope(action, self._objects[step])
                read += self._support(bound.lookups, scope, changes)
                value = self._bindings.build(bound.amount, scope)
                if not isinstance(value, int | float):
                    raise BlockedError(f"its duration, {value}, is not a number")
                limits.append((bound, decimal_of(value)))
        return limits, read

    def _support(self, formula: Formula, scope: Scope, changes: Changes | None) -> list[Fact]:
        """Binds the scope to the formula's first solution, and gives what that rests on."""
        proof = Proof(self.world, self.point, changes)
        support = next(proof.solutions(formula, scope), None)
        self._consulted += proof.consulted
        if support is None:
            raise BlockedError("" if changes else missing(formula, scope, self.world, self.point))
        return list(support)

    def _scope(self, head: Operator | DurativeAction, arguments: tuple[Term, ...]) -> Scope:
        scope: Scope = {}
        if not self._bindings.unify(self._bindings.build(head.parameters, scope), arguments):
            raise BlockedError(f"its arguments do not fit the domain's '{head.name}'")
        return scope

    def _arguments(self, step: int, length: Length) -> tuple[Term, ...]:
        return (*self._objects[step], float(length.value), step)

    def _durative(self, step: int) -> DurativeAction:
        return self.domain.durative[self.actions[step].name]


def _check_limits(
    limits: Sequence[tuple[DurationBound, Decimal]], value: Decimal, printed: Decimal | None
) -> None:
    """The printed duration must keep each limit, or be that limit rounded."""
    shown = value if printed is None else printed
    for bound, limit in limits:
        keeps = {"=": shown == limit, "<=": shown <= limit, ">=": shown >= limit}[bound.relation]
        if not keeps and not prints_as(limit, shown):
            raise BlockedError(
                f"its duration is {time_text(shown)}, but the domain asks for "
                f"{_RELATION_WORDS[bound.relation]}{time_text(limit)}"
            )
