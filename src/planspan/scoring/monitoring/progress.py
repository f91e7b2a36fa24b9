"""How far execution has come: what was reported, and what follows from the order alone."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from planspan.core.tasks import TaskGraph

# Reported times closer than this share of their size are one time: 0.3 - 0.1 lasts 0.2.
SAME_TIME = 1e-9


@dataclass(frozen=True, slots=True)
class Reports:
    """The clock, and the reported times by position in the graph."""

    now: float = 0.0
    starts: Mapping[int, float] = field(default_factory=dict)
    finishes: Mapping[int, float] = field(default_factory=dict)


class Stage(NamedTuple):
    """When a task was free to start, started and finished; `None` for not yet, or not known."""

    ready: float | None
    start: float | None
    finish: float | None


def stages(
    graph: TaskGraph, reports: Reports, instant: Set[int], implied_starts: bool
) -> list[Stage]:
    """The stage of each task.

    A start that was not reported is the time the task became ready, if its finish was reported
    or starts are implied. An `instant` task that nobody reported on finishes once it is ready.
    """
    result: list[Stage] = []
    # When each task and everything before it had finished.
    cleared: list[float | None] = []
    for index, before in enumerate(graph.predecessors):
        ready = _latest([cleared[other] for other in before])
        start, finish = reports.starts.get(index), reports.finishes.get(index)
        if start is None and finish is not None:
            if ready is not None and not is_later(ready, finish):
                start = min(ready, finish)
        elif start is None and index in instant:
            start = finish = ready
        elif start is None and implied_starts:
            start = ready
        result.append(Stage(ready, start, finish))
        cleared.append(_latest([ready, finish]))
    return result


def is_later(time: float, other: float) -> bool:
    """Whether `time` is after `other` by more than round-off."""
    return time > other * (1 + SAME_TIME)


def _latest(times: list[float | None]) -> float | None:
    known = [time for time in times if time is not None]
    return max(known, default=0.0) if len(known) == len(times) else None
