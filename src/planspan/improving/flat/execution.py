"""Runs some of a plan's events in a new order, leaving out or putting off those that cannot run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from planspan.core.laws.distributions import fixed
from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.improving.flat.snap_actions import DURATION, Event, asked_duration, task_of
from planspan.improving.grounding.guarded import GuardedStep
from planspan.improving.grounding.operators import Operators, Outcome
from planspan.improving.grounding.queries import Prover
from planspan.improving.grounding.states import State
from planspan.improving.search.clocks import Clocks, Operation
from planspan.improving.search.draws import INSTANT, Timed
from planspan.planning.execution.footprints import Footprint
from planspan.planning.temporal.precision import decimal_of, prints_as
from planspan.reading.domains.definitions import Fact

# A change that leaves more actions than this waiting has broken the plan.
_MOST_LATE = 24
_STEP_WORK = 0.5
_RETRY_WORK = 6.0
_LOOK_WORK = 0.1
_NEW_STEP_WORK = 200
_DURATION_DECIMALS = 6


class Beat(NamedTuple):
    """An event with the facts that it uses. `length` is the duration of its action."""

    event: Event
    uses: Footprint
    length: float


@dataclass(slots=True, eq=False)
class Happening(GuardedStep):
    """One event, or a durative action's start and end."""

    beats: tuple[Beat, ...]
    # For a start alone, the `over all` condition that is to hold until the end.
    invariant: Fact | None = None

    @property
    def events(self) -> tuple[Event, ...]:
        return tuple(beat.event for beat in self.beats)


class Executor:
    """The plan's `actions`, and then the problem's timed literals, are numbered as strands."""

    def __init__(self, prover: Prover, clocks: Clocks, actions: Sequence[Action]) -> None:
        self.prover = prover
        self.clocks = clocks
        self.actions = actions
        self._operators = Operators(prover)
        self._steps: dict[tuple[int, tuple[Outcome, ...]], Happening | None] = {}

    def run(
        self, sequence: Sequence[Happening | tuple[Event, ...]], is_patient: bool
    ) -> list[Happening] | None:
        """The steps that run, if they reach the goal. If `is_patient`, blocked ones wait."""
        effort, state = self.prover.effort, self.prover.facts.initial
        steps: list[Happening] = []
        running: dict[int, Fact] = {}
        # The events put off, each with the facts that must change before it is tried again.
        late: dict[tuple[Event, ...], int] = {}
        pending = list(reversed(sequence))
        effort.spent += _STEP_WORK * len(pending)
        while pending:
            step = pending.pop()
            if isinstance(step, tuple) or running or state & step.view.mask != step.seen:
                events = step if isinstance(step, tuple) else step.events
                effort.spent += _RETRY_WORK * len(events) * (1 + len(running))
                found = self._attempt(events, state, running)
                if isinstance(found, int):
                    if is_patient:
                        late[events] = found
                    if len(late) > _MOST_LATE or events[0].kind == "timed":
                        return None
                    continue
                step = found
            elif step.beats[0].event.kind == "end":
                continue  # its start has been left out
            steps.append(step)
            state = state & step.kept | step.added
            if step.invariant:
                running[step.strand] = step.invariant
            elif running:
                running.pop(step.strand, None)
            if late:
                effort.spent += _LOOK_WORK * len(late)
                woken = [each for each, mask in late.items() if mask < 0 or mask & ~step.kept]
                pending += reversed(woken)
                for events in woken:
                    del late[events]
        return steps if not running and self.prover.reaches_goal(state) else None

    def _attempt(
        self, events: tuple[Event, ...], state: State, running: dict[int, Fact]
    ) -> Happening | int:
        """The step, or else the facts on which its failure depends: -1 for any."""
        strand, before = events[0].strand, state
        if events[0].kind == "end" and strand not in running:
            return -1
        duration = running[strand][-2] if strand in running else None
        outcomes: list[Outcome] = []
        consulted = 0
        for event in _with_invariant(events):
            view, found = self._operators.outcomes(self._task(event, duration), state)
            consulted |= view.mask
            if not found:
                return consulted
            outcomes.append(found[0])
            duration = found[0].task[-2] if event.kind == "start" else duration
            state = state & ~found[0].written | found[0].added
            others = (task for other, task in running.items() if other != strand)
            if not all(self._operators.outcomes(task, state)[1] for task in others):
                return -1
        key = (strand, tuple(outcomes))
        if key not in self._steps:
            self._steps[key] = self._happening(events, outcomes, before, state)
        return self._steps[key] or consulted

    def _task(self, event: Event, duration: "Term | None") -> Fact:
        if event.kind == "timed":
            return (f"timed {event.strand - len(self.actions)}",)
        action = self.actions[event.strand]
        if event.kind == "start":
            duration = asked_duration(action, self.prover.domain)
        return task_of(event, action, DURATION if duration is None else duration)

    def _happening(
        self, events: tuple[Event, ...], outcomes: list[Outcome], before: State, after: State
    ) -> Happening | None:
        facts, strand = self.prover.facts, events[0].strand
        self.prover.effort.spent += _NEW_STEP_WORK
        self.prover.effort.store(2, len(facts))
        read = written = 0
        for outcome in outcomes:
            read |= outcome.view.mask & ~written
            written |= outcome.written
        view = facts.view(read, frozenset().union(*(each.view.patterns for each in outcomes)))
        beats = tuple(self._beats(events, outcomes))
        actions, timed = self._timed(beats[0])
        if timed is None:
            return None
        is_open = events[-1].kind == "start"
        return Happening(
            strand=strand,
            actions=actions,
            operations=tuple(op for b in beats for op in self._operations(b, timed)),
            beats=beats,
            view=view,
            seen=before & view.mask,
            kept=~written,
            added=after & written,
            invariant=outcomes[-1].task if is_open else None,
        )

    def _beats(self, events: tuple[Event, ...], outcomes: list[Outcome]) -> Iterator[Beat]:
        """The start and the end of an action both read its `over all` condition."""
        by_kind = {e.kind: each for e, each in zip(_with_invariant(events), outcomes, strict=True)}
        held = by_kind["during"].footprint.read if "during" in by_kind else ()
        for event in events:
            outcome = by_kind[event.kind]
            read = self.prover.facts.covered((*outcome.footprint.read, *held))
            if event.kind == "timed":
                length = self.prover.problem.timed[event.strand - len(self.actions)].time
            elif event.kind == "instant":
                length = float(self.actions[event.strand].duration or 0)
            else:
                length = float(str(outcome.task[-2]))
            yield Beat(event, replace(outcome.footprint, read=read), length)

    def _timed(self, beat: Beat) -> tuple[tuple[Action, ...], Timed | None]:
        """The action that the event begins, if any. An unchanged duration stays as printed."""
        if beat.event.kind == "timed":
            time = beat.length * self.clocks.draws.scale
            return (), Timed(None, fixed(beat.length), mean=time, nominal=time)
        if beat.event.kind == "end":
            return (), INSTANT
        action, length = self.actions[beat.event.strand], decimal_of(beat.length)
        if beat.event.kind == "start" and not prints_as(length, action.duration or length - 1):
            action = replace(action, duration=round(length, _DURATION_DECIMALS))
        return (action,), self.clocks.draws.timed(action)

    def _operations(self, beat: Beat, timed: Timed) -> Iterator[Operation]:
        clocks, (kind, strand) = self.clocks, beat.event
        uses = beat.uses if "causal" in clocks.rules else None
        if kind == "instant":
            yield clocks.operation(timed, uses)
        elif kind == "timed":
            yield clocks.operation(timed, uses)._replace(waits=())
        elif kind == "start":
            yield clocks.operation(Timed(None, holds=timed.holds), uses, before=[strand])
            yield clocks.operation(timed, None, [strand], [strand])
        elif uses:
            yield clocks.operation(INSTANT, uses, after=[strand])


def _with_invariant(events: tuple[Event, ...]) -> tuple[Event, ...]:
    first = events[0]
    during = Event("during", first.strand)
    if first.kind == "start":
        return (first, during, *events[1:])
    return (during, first) if first.kind == "end" else events
