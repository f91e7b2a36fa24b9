"""Watches the `over all` conditions of the actions that are running."""

from dataclasses import dataclass, field, replace

from planspan.planning.execution.footprints import Footprint
from planspan.planning.temporal.event_uses import Event, Reads, Use, written
from planspan.planning.temporal.snap_actions import BlockedError, Stepper
from planspan.reading.domains.definitions import VALUE, Fact

# Where a use stands beside the event at its position.
_BEFORE, _AT, _AFTER = range(3)


@dataclass(slots=True)
class Watch:
    """One action's invariant. Positions count the events that have happened.

    It first held after the event at `held_from`. If it does not hold, the event at `broken_at`
    was the first after which it did not, for this `cause`. It `varies` once it has rested on
    other facts or other values than at first.
    """

    start: Event
    support: Reads = field(default_factory=lambda: Reads(()))
    read: dict[Fact, None] = field(default_factory=dict)
    held_from: int | None = None
    broken_at: int | None = None
    cause: str = ""
    varies: bool = False


class Invariants:
    """Keeps the events so far, and places each invariant's reads among them.

    An invariant holds on the open interval between start and end. So it may fail for no time at
    all: until another start at the same time supports it, from another end at the same time on,
    or between two simultaneous changes that make up for each other.
    """

    def __init__(self, stepper: Stepper) -> None:
        self.happened: list[Use] = []
        self.ties: list[tuple[Event, Event]] = []
        self._stepper = stepper
        self._running: dict[int, Watch] = {}
        self._reads: list[tuple[int, int, Use]] = []

    def note(self, use: Use) -> None:
        """Takes in the event that has just happened."""
        self.happened.append(use)
        event, changed = use.event, written(use.footprint)
        if event.kind == "end":
            self._close(self._running.pop(event.step), event)
        elif event.kind == "start":
            self._running[event.step] = Watch(event)
        for watch in self._running.values():
            if (
                watch.held_from is None
                or watch.broken_at is not None
                or watch.support.touch(changed)
            ):
                self._check(watch, use)

    def broken_before(self, events: list[Event]) -> Watch | None:
        """An invariant that has been false for some time when any of these events comes."""
        for watch in self._running.values():
            if watch.broken_at is not None:
                breaker = self.happened[watch.broken_at].event
                if all(breaker.precedes(event) for event in events):
                    return watch
        return None

    def uses(self) -> tuple[Use, ...]:
        placed = [*((at, _AT, use) for at, use in enumerate(self.happened)), *self._reads]
        return tuple(use for *_, use in sorted(placed, key=lambda entry: entry[:2]))

    def _check(self, watch: Watch, use: Use) -> None:
        position = len(self.happened) - 1
        try:
            support = Reads(self._stepper.invariant(watch.start.step).read)
        except BlockedError as blocked:
            if watch.broken_at is None:
                watch.broken_at, watch.cause = position, str(blocked)
            return
        if watch.held_from is None:
            watch.held_from = position
        else:
            if watch.broken_at is not None:
                breaker = self.happened[watch.broken_at]
                if _toggle_a_fact(breaker.footprint, use.footprint):
                    return  # the fact was false in between, if only for a moment
                self.ties.append((breaker.event, use.event))
            values = [fact for fact in written(use.footprint) if fact[0] == VALUE]
            watch.varies |= support.patterns != watch.support.patterns or support.touch(values)
        watch.support, watch.broken_at = support, None
        watch.read.update(dict.fromkeys(support.patterns))

    def _close(self, watch: Watch, end: Event) -> None:
        if watch.held_from is None:
            return  # an action that takes no time has no interval
        last = len(self.happened) - 1 if watch.broken_at is None else watch.broken_at
        reading = Footprint(read=tuple(watch.read))
        self._reads.append((watch.held_from, _AFTER, Use(watch.start, reading)))
        self._reads.append((last, _BEFORE, Use(end, reading)))
        if watch.varies:
            # Changes that commute, such as two increases, may pass through a state that breaks
            # the invariant when they swap. To read it as well keeps them in order.
            read = Reads(reading.read)
            for at in range(watch.held_from + 1, last):
                event, step = self.happened[at]
                if read.touch(written(step)):
                    self.happened[at] = Use(event, replace(step, read=step.read + reading.read))


def _toggle_a_fact(one: Footprint, other: Footprint) -> bool:
    return bool({*one.deleted} & {*other.added} or {*one.added} & {*other.deleted})
