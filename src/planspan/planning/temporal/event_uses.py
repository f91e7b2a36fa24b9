"""A temporal plan as a sequence of events, each with the facts that it reads and writes."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import term_text
from planspan.planning.execution.footprints import Footprint
from planspan.planning.logic.patterns import is_ground, overlap
from planspan.planning.temporal.precision import ZERO, decimal_of
from planspan.reading.domains.definitions import Fact, TimedLiteral


class Event(NamedTuple):
    """The start or end of the durative action `step`, an `instant` action, or a `timed` literal.

    `step` is a position in the plan's actions or in the problem's timed literals. Rounding may have
    moved `time` by anything less than `error`.
    """

    time: Decimal
    kind: Literal["end", "timed", "start", "instant"]
    step: int
    error: Decimal = ZERO

    @property
    def begins(self) -> bool:
        """Whether the event begins an action. At one time, the other events go first."""
        return self.kind in ("start", "instant")

    def precedes(self, other: "Event") -> bool:
        """Whether the event is earlier than the other, however their times were rounded."""
        return self.time < other.time and self.time + self.error <= other.time - other.error


class Use(NamedTuple):
    """Facts that an event reads or writes.

    An `over all` condition is two uses: one by the start, where the condition first holds, and one
    by the end, where it last does. Among simultaneous events these may stand apart from the
    start's and the end's own.
    """

    event: Event
    footprint: Footprint


class Timeline(NamedTuple):
    """The `uses` in an order in which the plan runs. `ties` are events that must coincide.

    `remarks` say where the plan is valid only because the order of simultaneous events was open.
    """

    uses: tuple[Use, ...]
    ties: tuple[tuple[Event, Event], ...] = ()
    remarks: tuple[str, ...] = ()


class Reads:
    """Patterns, kept so that it is quick to ask whether a change touches one."""

    def __init__(self, patterns: Iterable[Fact]) -> None:
        self.patterns = tuple(dict.fromkeys(patterns))
        self._vague = [pattern for pattern in self.patterns if not is_ground(pattern)]
        self._all = frozenset(self.patterns)

    def touch(self, facts: Sequence[Fact]) -> bool:
        return not self._all.isdisjoint(facts) or any(
            overlap(pattern, fact) for pattern in self._vague for fact in facts
        )


def written(footprint: Footprint) -> tuple[Fact, ...]:
    return (*footprint.added, *footprint.deleted, *footprint.increased, *footprint.assigned)


def timed_events(timed: Sequence[TimedLiteral]) -> list[Event]:
    """The events of timed literals. Where one window ends as the next begins, it stays open."""
    added = {(each.time, each.effect.target) for each in timed if each.effect.kind == "add"}
    return [
        Event(decimal_of(each.time), "timed", step)
        for step, each in enumerate(timed)
        if each.effect.kind != "delete" or (each.time, each.effect.target) not in added
    ]


def literal_text(literal: TimedLiteral) -> str:
    """The change as the problem writes it, without its time."""
    effect = literal.effect
    assert isinstance(effect.target, tuple)
    fact = term_text(tuple(map(str, effect.target)))
    if effect.kind == "assign":
        return f"(= {fact} {effect.amount})"
    return fact if effect.kind == "add" else f"(not {fact})"


def step_text(actions: Sequence[Action], step: int) -> str:
    return f"step {step + 1}, {actions[step]}"


def event_text(event: Event, actions: Sequence[Action], timed: Sequence[TimedLiteral]) -> str:
    if event.kind == "timed":
        return f"the timed literal {literal_text(timed[event.step])}"
    step = step_text(actions, event.step)
    return step if event.kind == "instant" else f"the {event.kind} of {step}"


def time_text(time: Decimal) -> str:
    """A printed time as it was printed, and a computed one to six decimals."""
    return (
        f"{time:f}"
        if int(time.as_tuple().exponent) >= -6
        else f"{time:.6f}".rstrip("0").rstrip(".")
    )
