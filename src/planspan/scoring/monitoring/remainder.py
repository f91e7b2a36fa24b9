"""What is left of a plan, as a plan of its own whose makespan is the finishing time."""

from collections.abc import Sequence

from planspan.core.laws.distributions import Duration, Given, SameAs, fixed
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.structures.tasks import Task, TaskGraph
from planspan.engine.translation.dependence import World
from planspan.scoring.monitoring.stages import Stage, is_later


def remainder(
    graph: TaskGraph, stages: Sequence[Stage], now: float, worlds: Sequence[World]
) -> tuple[TaskGraph, tuple[ScenarioTable, ...]]:
    """The unfinished tasks with their conditioned durations, on the clock of the whole plan.

    A running task follows a constant as long as its start time, and a task that could start
    follows one as long as `now`. A lag that has not run out is a constant too. A task that started
    out of order waits for nothing, but what follows it still waits for the tasks it skipped.
    """
    unfinished = [index for index, stage in enumerate(stages) if stage.finish is None]
    if not unfinished:
        end = max((stage.finish or 0.0 for stage in stages), default=0.0)
        return TaskGraph((Task(fixed(end)),), ((),)), ()
    durations, tables = _durations(unfinished, worlds)
    tasks: list[Task] = []
    predecessors: list[tuple[int, ...]] = []

    def add(task: Task, after: set[int]) -> set[int]:
        tasks.append(task)
        predecessors.append(tuple(sorted(after)))
        return {len(tasks) - 1}

    # For each task, the new tasks that its successors must wait for.
    awaited: list[set[int]] = []
    for index, (stage, before) in enumerate(zip(stages, graph.predecessors, strict=True)):
        pending = set[int]().union(*(awaited[other] for other in before))
        if stage.finish is None:
            task = Task(durations[index], str(index))
            if stage.start is None:
                pending = add(task, pending or add(Task(fixed(now)), set()))
            else:
                pending |= add(task, add(Task(fixed(stage.start)), set()))
        elif not is_later(now, stage.finish):
            pending |= add(Task(fixed(stage.finish)), set())
        awaited.append(pending)
    return TaskGraph(tuple(tasks), tuple(predecessors)), tables


def _durations(
    unfinished: list[int], worlds: Sequence[World]
) -> tuple[dict[int, Duration], tuple[ScenarioTable, ...]]:
    """Each task's duration over all worlds, and the table of the scenario variables they use.

    The evidence ties the plan's own variables together, so new ones take their place: one for
    each way in which a task's duration parts the worlds.
    """
    durations: dict[int, Duration] = {}
    variables: dict[tuple[str, ...], str] = {}
    by_task = zip(*(_in_world(unfinished, world) for world in worlds), strict=True)
    for index, laws in zip(unfinished, by_task, strict=True):
        labels: dict[Duration, str] = {}
        column = tuple(labels.setdefault(law, str(len(labels))) for law in laws)
        if len(labels) == 1:
            durations[index] = laws[0]
        else:
            cases = tuple((label, law) for law, label in labels.items())
            durations[index] = Given(variables.setdefault(column, str(len(variables))), cases)
    if not variables:
        return durations, ()
    rows = zip(zip(*variables, strict=True), (w.probability for w in worlds), strict=True)
    return durations, (ScenarioTable(tuple(variables.values()), tuple(rows)),)


def _in_world(unfinished: list[int], world: World) -> list[Duration]:
    leaders: dict[int, int] = {}
    durations: list[Duration] = []
    for index in unfinished:
        law, leader = world.durations[index], leaders.setdefault(world.owners[index], index)
        durations.append(law if leader == index or law.low == law.high else SameAs(str(leader)))
    return durations
