"""Start times for a sequence of events, at the durations that the domain gives."""

from collections.abc import Sequence

from planspan.improving.flat.execution import Beat, Happening
from planspan.improving.search.clocks import Clocks, Operation
from planspan.improving.search.draws import Timed

# Between two events that must not be simultaneous. It exceeds the rounding of printed durations.
GAP = 0.02
_BEAT_WORK = 4


class Scheduler:
    """Keeps the order of any two events that conflict, or that the order rules would join."""

    def __init__(self, clocks: Clocks) -> None:
        self._scored = clocks
        self._clocks = Clocks((*clocks.rules, "causal"), clocks.draws)
        self._operations: dict[Happening, list[Operation]] = {}

    def starts(self, steps: Sequence[Happening]) -> dict[int, float] | None:
        """The earliest start of each strand, unless the durations rule this order out.

        An end that must wait pushes its start back, so passes are made until nothing moves.
        """
        beats = [pair for step in steps for pair in zip(step.beats, self._of(step), strict=True)]
        starts = dict.fromkeys((step.strand for step in steps), 0.0)
        for _ in range(len(starts) + 1):
            is_settled = self._pass(beats, starts)
            if is_settled is not False:
                return starts if is_settled else None
        return None

    def _pass(self, beats: list[tuple[Beat, Operation]], starts: dict[int, float]) -> bool | None:
        """Whether no start had to be pushed back; `None` if a timed literal would have to be."""
        clocks, is_settled = [0.0] * len(self._clocks), True
        for ((kind, strand), _, length), (waits, moves, _) in beats:
            time = max([clocks[clock] for clock in waits], default=0.0)
            if kind == "timed":
                if time > length + GAP / 2:
                    return None
                time = length
            elif kind == "end":
                if time > starts[strand] + length + GAP / 2:
                    starts[strand], is_settled = time - length, False
                time = starts[strand] + length
            else:
                time = starts[strand] = max(time, starts[strand])
                time += length if kind == "instant" else 0.0
            for clock in moves:
                clocks[clock] = max(clocks[clock], time + GAP)
        return is_settled

    def _of(self, step: Happening) -> list[Operation]:
        if step not in self._operations:
            holds = tuple(name for each in step.operations for name in each.timed.holds)
            self._operations[step] = [
                self._clocks.operation(Timed(None, holds=holds), beat.uses) for beat in step.beats
            ]
        return self._operations[step]
