"""A plan as named steps and vehicles, and when each step runs in sampled runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.plans import Plan, activities_of
from planspan.core.structures.tasks import TaskGraph, as_graph, step_nodes
from planspan.engine.sampling.runs import finish_times, sampled_durations

_CHUNK_VALUES = 2**22
_SCHEDULE_VALUES = 2**23
_SCHEDULE_RUNS = 4000
_LEVELS = (0.05, 0.5, 0.95)


class Step(NamedTuple):
    """The task at `position` in the graph, which a reader knows as step `number`.

    It has finished when the task at `end` has, which differs where a finish must wait.
    """

    position: int
    number: int
    name: str
    end: int


@dataclass(frozen=True, slots=True)
class Steps:
    """A plan's graph and `timed` steps, and their positions by vehicle held and by action name."""

    graph: TaskGraph
    scenarios: tuple[ScenarioTable, ...]
    timed: tuple[Step, ...]
    vehicles: Mapping[str, list[int]]
    kinds: Mapping[str, list[int]]

    @property
    def size(self) -> int:
        """The number of tasks and edges."""
        return sum(1 + len(before) for before in self.graph.predecessors)

    def sample(self, runs: int, seed: int) -> Iterator[Floats]:
        """Chunks of sampled durations. Those of rare scenarios are joined: a pass has overhead."""
        pending: list[Floats] = []
        values = 0
        for chunk in sampled_durations(self.graph, self.scenarios, runs, seed):
            if pending and values + chunk.size > _CHUNK_VALUES:
                yield np.hstack(pending)
                pending, values = [], 0
            pending.append(chunk)
            values += chunk.size
        yield np.hstack(pending)


def steps_of(plan: Plan) -> Steps:
    activities = activities_of(plan)
    graph = as_graph(activities.structure)
    nodes, actions = step_nodes(graph), activities.actions
    timed = []
    for index, (_, position, end) in enumerate(nodes):
        if not (actions and actions[index].is_bookkeeping):
            name = str(actions[index]) if actions else graph.tasks[position].name
            timed.append(Step(position, index + 1, name or f"task {index + 1}", end))
    vehicles: dict[str, list[int]] = {name: [] for name in activities.vehicles}
    for index, held in enumerate(activities.holds):
        for name in vehicles.keys() & held:
            vehicles[name].append(nodes[index].task)
    kinds: dict[str, list[int]] = {}
    for step in timed if actions else ():
        kinds.setdefault(actions[step.number - 1].name, []).append(step.position)
    return Steps(graph, activities.scenarios, tuple(timed), vehicles, kinds)


class Spread(NamedTuple):
    """The sampled 5th, 50th and 95th percentiles of a time."""

    early: float
    median: float
    late: float


class Slot(NamedTuple):
    """When a step runs."""

    step: Step
    start: Spread
    finish: Spread


class Lane(NamedTuple):
    """Steps shown together, in the order they start, and when the last of them is `done`."""

    name: str
    slots: tuple[Slot, ...]
    done: Spread


class Schedule(NamedTuple):
    """A lane for each vehicle, the steps that hold none, and the makespan, from `runs` runs.

    Planner output without vehicles also has a lane for each of its `kinds` of action.
    """

    vehicles: tuple[Lane, ...]
    others: Lane
    kinds: tuple[Lane, ...]
    makespan: Spread
    runs: int


def sampled_schedule(steps: Steps) -> Schedule:
    """When each step runs, if each starts as soon as it may. Sampled: nothing here is a bound."""
    runs = min(_SCHEDULE_RUNS, max(40, _SCHEDULE_VALUES // max(1, len(steps.graph.tasks))))
    durations = np.hstack(list(steps.sample(runs, seed=0)))
    finish = finish_times(steps.graph, durations)
    start = durations  # its memory is reused
    for row, before in zip(start, steps.graph.predecessors, strict=True):
        row[:] = finish[list(before)].max(axis=0, initial=0.0)
    starts, finishes = _spreads(start), _spreads(finish)
    slots = {s.position: Slot(s, starts[s.position], finishes[s.end]) for s in steps.timed}

    def last(times: Floats) -> Spread:
        return _spreads(times.max(axis=0, initial=0.0, keepdims=True))[0]

    def lane(name: str, positions: list[int]) -> Lane:
        ordered = sorted((slots[i] for i in positions), key=lambda slot: slot.start.median)
        return Lane(name, tuple(ordered), last(finish[[slot.step.end for slot in ordered]]))

    held = {position for positions in steps.vehicles.values() for position in positions}
    return Schedule(
        tuple(lane(name, positions) for name, positions in steps.vehicles.items()),
        lane("no vehicle" if held else "all steps", sorted(slots.keys() - held)),
        () if held else tuple(lane(name, positions) for name, positions in steps.kinds.items()),
        last(finish),
        runs,
    )


def _spreads(times: Floats) -> list[Spread]:
    ranks = [int(level * times.shape[1]) for level in _LEVELS]
    return [Spread(*row) for row in np.sort(times, axis=1)[:, ranks].tolist()]
