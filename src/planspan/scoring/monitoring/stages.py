"""How far execution has come: what was reported, and what follows from the order alone.

Only steps are reported. The other tasks of a graph are joins, starts and finishes that something
refers to, lags and release times. Their times follow from those of the steps.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from planspan.core.bands import TIME_TOLERANCE
from planspan.core.laws.distributions import Discrete
from planspan.core.structures.tasks import TaskGraph, step_nodes


@dataclass(frozen=True, slots=True)
class Reports:
    """The clock, and the reported times of steps, by the position of their task in the graph."""

    now: float = 0.0
    starts: Mapping[int, float] = field(default_factory=dict)
    finishes: Mapping[int, float] = field(default_factory=dict)


class Stage(NamedTuple):
    """When a task was free to start, started and finished; `None` for not yet, or not known.

    A lag or a release time that is still running makes some of these lie in the future. If a step
    `may_wait`, its work may have ended before its finish, or before now if it has not finished.
    """

    ready: float | None
    start: float | None
    finish: float | None
    may_wait: bool = False

    @property
    def cleared(self) -> float | None:
        """When the task and everything before it had finished."""
        return _latest((self.ready, self.finish))


def stages(
    graph: TaskGraph, reports: Reports, instant: Set[int], implied_starts: bool
) -> list[Stage]:
    """The stage of each task.

    A start that was not reported is the time the step became ready, if its finish was reported
    or starts are implied. An `instant` step that nobody reported on finishes once it is free to.
    """
    steps = {node: step for step in step_nodes(graph) for node in step}
    result: list[Stage] = []
    for index, before in enumerate(graph.predecessors):
        ready, step = _latest(result[other].cleared for other in before), steps.get(index)
        if step is None:
            # A lag runs from its event, even from one that came out of order.
            lag = cast(Discrete, graph.tasks[index].duration).low
            start = _latest(result[other].finish for other in before) if lag else ready
            result.append(Stage(ready, start, None if start is None else start + lag))
        elif index == step.task:
            ready = ready if step.start == index else result[step.start].ready
            result.append(_of_step(index, ready, reports, index in instant, implied_starts))
        elif index == step.start:
            start = _of_step(step.task, ready, reports, step.task in instant, implied_starts).start
            start = reports.finishes.get(step.task) if start is None else start
            result.append(Stage(ready, start, start))
        else:
            finish = reports.finishes.get(step.task)
            gate = _latest(result[other].cleared for other in before if other != step.task)
            may_wait = _may_wait(gate, finish, reports.now)
            result[step.task] = result[step.task]._replace(may_wait=may_wait)
            finish = ready if finish is None else finish
            result.append(Stage(ready, finish, finish))
    return result


def _of_step(
    task: int, ready: float | None, reports: Reports, is_instant: bool, implied_starts: bool
) -> Stage:
    start, finish = reports.starts.get(task), reports.finishes.get(task)
    if start is None and ready is not None:
        if finish is not None:
            start = None if is_later(ready, finish) else min(ready, finish)
        elif is_instant:
            start = finish = ready
        elif implied_starts and not is_later(ready, reports.now):
            start = ready
    return Stage(ready, start, finish)


def _may_wait(gate: float | None, finish: float | None, now: float) -> bool:
    """Whether a finish that is allowed from `gate` on was held until then, or may be held now."""
    if gate is None:
        return True
    if finish is None:
        return not is_later(now, gate)
    return not is_later(finish, gate) and not is_later(gate, finish)


def is_later(time: float, other: float) -> bool:
    """Whether `time` is after `other` by more than round-off: 0.1 + 0.2 is not after 0.3."""
    return time > other * (1 + TIME_TOLERANCE)


def _latest(times: Iterable[float | None]) -> float | None:
    latest = 0.0
    for time in times:
        if time is None:
            return None
        latest = max(latest, time)
    return latest
