"""When two events are simultaneous, and when their effects then contradict each other."""

from planspan.planning.execution.effects import Outcome
from planspan.planning.temporal.event_uses import Event
from planspan.reading.domains.definitions import Fact


def are_apart(first: Event, then: Event) -> bool:
    """Whether their times differ, or a rule puts `first` before `then` at one time."""
    return (
        first.time != then.time
        or first.kind == "timed"
        or (first.kind == "end" and then.begins)
        or (first.kind == "start" and then.kind == "end" and first.step == then.step)
    )


def contested(one: Outcome, other: Outcome) -> Fact | None:
    """A fact or function that the two leave differently, by which of them comes last."""
    for first, second in ((one.footprint, other.footprint), (other.footprint, one.footprint)):
        for fact in first.deleted:
            if fact in second.added and fact not in first.added:
                return fact
        for fact in first.assigned:
            function = fact[1:]
            if fact in second.increased or (
                fact in second.assigned and one.values[function] != other.values[function]
            ):
                return function
    return None
