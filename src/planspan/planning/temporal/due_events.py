"""What each event that is due would do, or why it cannot happen."""

from collections.abc import Iterable
from typing import NamedTuple

from planspan.planning.temporal.event_uses import Event, Reads, written
from planspan.planning.temporal.snap_actions import BlockedError, Move, Stepper
from planspan.reading.domains.definitions import Fact


class Option(NamedTuple):
    """A `move` worked out at this `point` of the run."""

    move: Move
    reads: Reads
    writes: tuple[Fact, ...]
    point: int


class Obstacle(NamedTuple):
    """The `cause` stands until one of the `reads` changes."""

    cause: str
    reads: Reads


class Options:
    """With many simultaneous events, each is tried once, and not again after every other."""

    def __init__(self, stepper: Stepper) -> None:
        self.ready: dict[Event, Option] = {}
        self.blocked: dict[Event, Obstacle] = {}
        self._stepper = stepper

    def consider(self, events: Iterable[Event]) -> None:
        """Puts each event among the `ready` or the `blocked`."""
        for event in events:
            if event not in self.ready and event not in self.blocked:
                try:
                    self.ready[event] = self._option(event)
                except BlockedError as error:
                    self.blocked[event] = Obstacle(str(error), Reads(self._stepper.consulted()))

    def current(self, event: Event) -> Option:
        """A ready event's option. An increase reads nothing, yet its result may be out of date."""
        option = self.ready[event]
        if option.point != self._stepper.point and option.move.outcome.footprint.increased:
            option = self.ready[event] = self._option(event)
        return option

    def disables(self, event: Event, other: Event) -> bool:
        """Whether the other event could not happen after this ready one."""
        known = self.ready.get(other) or self.blocked[other]
        if not known.reads.touch(self.ready[event].writes):
            return other in self.blocked
        return self._stepper.disables(self.current(event).move, other)

    def take(self, event: Event) -> Option:
        """The option of the event that is to happen. Forgets all that it will put in doubt."""
        option = self.current(event)
        del self.ready[event]
        for known in (self.ready, self.blocked):
            for other in [each for each in known if known[each].reads.touch(option.writes)]:
                del known[other]
        return option

    def _option(self, event: Event) -> Option:
        move = self._stepper.move(event)
        step = move.outcome.footprint
        return Option(move, Reads(step.read), written(step), self._stepper.point)
