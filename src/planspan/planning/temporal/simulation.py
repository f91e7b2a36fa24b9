"""Runs a temporal plan's events in the order of their times.

Events whose times agree to the digits printed are simultaneous. Of those, ends and timed literals
go before starts, and an event goes before one that would disable it.
"""

import bisect
from decimal import Decimal

from planspan.core.terms import term_text
from planspan.planning.temporal.due_events import Option, Options
from planspan.planning.temporal.event_uses import (
    Event,
    Reads,
    Timeline,
    Use,
    event_text,
    step_text,
    time_text,
    timed_events,
    written,
)
from planspan.planning.temporal.invariants import Invariants, Watch
from planspan.planning.temporal.mutexes import are_apart, contested
from planspan.planning.temporal.precision import ZERO, Precision, has_times
from planspan.planning.temporal.snap_actions import BlockedError, Stepper

# In a plan without times, each action starts this long after the one before it has ended.
_GAP = Decimal("1e-12")


class StepError(Exception):
    """The plan fails at `step`, for this `cause`."""

    def __init__(self, step: int, cause: str) -> None:
        super().__init__(cause)
        self.step, self.cause = step, cause


class Simulation:
    """One run. `was_reordered` says whether rounding let an event pass one printed before it."""

    def __init__(self, stepper: Stepper, precision: Precision) -> None:
        self.stepper = stepper
        self.was_reordered = False
        self._precision = precision
        self._actions = actions = stepper.actions
        self._has_times = has_times(actions)
        self._invariants = Invariants(stepper)
        self._options = Options(stepper)
        self._same_time: list[tuple[Event, Option]] = []
        self._remarks: list[str] = []
        self._idle: set[Event] = set()
        starts = [action.start for action in actions] if self._has_times else [_GAP][: len(actions)]
        first = [self._beginning(step, time or ZERO) for step, time in enumerate(starts)]
        self._pending = sorted([*first, *timed_events(stepper.timed)], key=_by_time)
        self._widest_error = (
            max((event.error for event in first), default=ZERO) + precision.duration
        )

    def run(self) -> Timeline:
        """Raises `StepError` at the first failure."""
        while self._pending:
            due = self._due()
            if watch := self._invariants.broken_before(due):
                raise self._broken(watch)
            if self._waits_for_window(due[0]):
                continue
            self._options.consider(due)
            obstacles = self._options.blocked
            blocked = {event: obstacles[event].cause for event in due if event in obstacles}
            ready = [event for event in due if event not in blocked]
            if not ready:
                raise self._failure(due[0], blocked[due[0]])
            event = self._chosen(ready, blocked)
            self._happen(event)
            self._refuse_same_time_support(event, blocked)
        uses = _without_idle(self._invariants.uses(), self._idle)
        return Timeline(uses, tuple(self._invariants.ties), tuple(self._remarks))

    def _beginning(self, step: int, time: Decimal) -> Event:
        is_durative = self._actions[step].name in self.stepper.domain.durative
        error = self._precision.start_error(time) if self._has_times else ZERO
        return Event(time, "start" if is_durative else "instant", step, error)

    def _due(self) -> list[Event]:
        """The events that may come next, in the order in which they are preferred."""
        due: list[Event] = []
        soonest = self._pending[0]
        for event in self._pending:
            if event.time > soonest.time + soonest.error + self._widest_error:
                break
            if not soonest.precedes(event):
                due.append(event)
                soonest = min(soonest, event, key=lambda each: each.time + each.error)
        return sorted(due, key=lambda event: (self._goes_late(event), *_by_time(event)))

    def _goes_late(self, event: Event) -> bool:
        """Whether the event ranks with the starts, as the end of an action of no length does."""
        return event.begins or (event.kind == "end" and not self.stepper.lengths[event.step].value)

    def _chosen(self, ready: list[Event], blocked: dict[Event, str]) -> Event:
        """The preferred event that need not wait for another."""
        if self._precision.hides_gaps and ready[0].begins and blocked:
            # Where starts may support each other, those that a blocked one needs go first.
            disables = self._options.disables
            ready = sorted(ready, key=lambda event: all(disables(event, b) for b in blocked))
        free = (
            e for e in ready if not any(self._yields(e, other) for other in ready if other != e)
        )
        return next(free, ready[0])

    def _yields(self, event: Event, other: Event) -> bool:
        """Whether the other should go first: this would disable it, or it would undo this."""
        is_in_order = other.begins and not self._goes_late(event) and event.time <= other.time
        if is_in_order and not self._precision.hides_gaps:
            return False
        mine, theirs = self._options.ready[event], self._options.ready[other]
        if theirs.reads.touch(mine.writes):
            return self._options.disables(event, other)
        deleted = theirs.move.outcome.footprint.deleted
        return any(fact in deleted for fact in mine.move.outcome.footprint.added) and not (
            are_apart(event, other) or are_apart(other, event)
        )

    def _happen(self, event: Event) -> None:
        option = self._options.take(event)
        self.was_reordered |= event.time > self._pending[0].time
        self._pending.remove(event)
        self._compare_with_simultaneous(event, option)
        if event.kind == "timed" and self.stepper.changes_nothing(option.move):
            self._idle.add(event)
        self.stepper.make(event, option.move)
        self._invariants.note(Use(event, option.move.outcome.footprint))
        if length := option.move.length:
            error = event.error
            if not length.is_exact and self._has_times:
                error += self._precision.duration_error(length.value)
            self._expect(Event(event.time + length.value, "end", event.step, error))
        elif not self._has_times and event.kind != "timed" and event.step + 1 < len(self._actions):
            self._expect(self._beginning(event.step + 1, event.time + _GAP))

    def _expect(self, event: Event) -> None:
        bisect.insort(self._pending, event, key=_by_time)

    def _waits_for_window(self, event: Event) -> bool:
        """Puts off an action that has no time of its own and cannot run, to the next literal."""
        if self._has_times or not event.begins:
            return False
        opening = next((each for each in self._pending if each.kind == "timed"), None)
        if opening is None or self._can_run(event):
            return False
        self._pending.remove(event)
        self._expect(event._replace(time=opening.time + _GAP))
        return True

    def _can_run(self, event: Event) -> bool:
        try:
            if (move := self.stepper.move(event)).length:
                self.stepper.invariant(event.step, move)
        except BlockedError:
            return False
        return True

    def _refuse_same_time_support(self, event: Event, blocked: dict[Event, str]) -> None:
        """An event cannot use what a simultaneous one brings about."""
        waiting = [other for other in blocked if not are_apart(event, other)]
        if waiting and not self._precision.hides_gaps:
            self._options.consider(waiting)
            for other in filter(self._options.ready.__contains__, waiting):
                cause = f"{blocked[other]}; {self._text(event)}, comes at the same time, not before"
                raise self._failure(other, cause)

    def _compare_with_simultaneous(self, event: Event, option: Option) -> None:
        """Refuses two changes of which either could come last, and remarks on other mutexes."""
        self._same_time = [each for each in self._same_time if each[0].time == event.time]
        for other, known in self._same_time:
            if are_apart(other, event) or event.kind == "timed":
                continue
            fact = contested(known.move.outcome, option.move.outcome)
            is_read = option.reads.touch(known.writes) or known.reads.touch(option.writes)
            if is_read or (fact and self._precision.hides_gaps):
                self._remark(other, event)
            elif fact:
                cause = f"{self._text(other)}, changes {term_text(fact)} otherwise at the same time"
                raise self._failure(event, cause)
        self._same_time.append((event, option))

    def _remark(self, first: Event, then: Event) -> None:
        if not self._remarks:
            self._remarks.append(
                f"{self._text(first)}, and {self._text(then)}, interfere and both come at "
                f"{time_text(then.time)}; the plan is valid with them in that order, but strict "
                f"PDDL 2.1 asks for a gap between them"
            )

    def _failure(self, event: Event, cause: str) -> StepError:
        verb = {"start": "start", "end": "end"}.get(event.kind, "run")
        step = step_text(self._actions, event.step)
        return StepError(event.step, f"{step}, cannot {verb} at {time_text(event.time)}: {cause}")

    def _broken(self, watch: Watch) -> StepError:
        assert watch.broken_at is not None
        breaker, step = self._invariants.happened[watch.broken_at].event, watch.start.step
        after = "" if breaker == watch.start else f", after {self._text(breaker)}"
        return StepError(
            step,
            f"{step_text(self._actions, step)}, fails its 'over all' condition at "
            f"{time_text(breaker.time)}{after}: {watch.cause}",
        )

    def _text(self, event: Event) -> str:
        return event_text(event, self._actions, self.stepper.timed)


def _by_time(event: Event) -> tuple[Decimal, bool, int]:
    return event.time, event.kind == "timed", event.step


def _without_idle(uses: tuple[Use, ...], idle: set[Event]) -> tuple[Use, ...]:
    """Nothing relies on a timed literal that restates a fact, if no action changes that fact."""
    by_actions = Reads(f for event, step in uses if event.kind != "timed" for f in written(step))
    return tuple(u for u in uses if u.event not in idle or by_actions.touch(written(u.footprint)))
