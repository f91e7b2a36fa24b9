"""A model applied to a plan: each action's duration and the objects it holds."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import Duration, Given, SameAs
from planspan.core.laws.duration_model import Model
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.printed import Action, PrintedPlan
from planspan.core.structures.tasks import Task
from planspan.durations.caveats import assumptions_of, warnings_of
from planspan.durations.facts import DistanceFacts
from planspan.durations.timer import ActionTimer, entry_for, objects_of


@dataclass(frozen=True, slots=True)
class Timing:
    """`tasks[i]` and `holds[i]` belong to action `i`. `vehicles` are what moves hold."""

    tasks: tuple[Task, ...]
    holds: tuple[tuple[str, ...], ...]
    vehicles: tuple[str, ...]
    scenarios: tuple[ScenarioTable, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[tuple[str, str], ...]


def time_plan(plan: PrintedPlan, model: Model, facts: DistanceFacts | None = None) -> Timing:
    """The plan's tasks under `model`, with the distances in its problem's `facts`.

    Raises `PlanspanError` at the first action that the model does not cover, or that lacks a
    number which its duration needs.
    """
    timer, links = ActionTimer(model, facts), _Links(model)
    tasks, holds = [], []
    for action, name in zip(plan.actions, _unique_names(plan.actions), strict=True):
        try:
            duration, held = timer.time(action)
            tasks.append(Task(links.resolved(duration, action), name))
        except PlanspanError as error:
            raise type(error)(error.cause, plan.source, action.line, str(action)) from None
        links.add(action, name)
        holds.append(held)
    return Timing(
        tuple(tasks),
        tuple(holds),
        tuple(timer.usage.vehicles),
        model.scenarios,
        (*plan.warnings, *warnings_of(timer, plan.actions, [task.duration for task in tasks])),
        tuple(assumptions_of(model, timer.usage)),
    )


def _unique_names(actions: tuple[Action, ...]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for text in map(str, actions):
        seen[text] += 1
        yield text if seen[text] == 1 else f"{text} #{seen[text]}"


class _Links:
    """The actions of a plan so far, among which each `same_as` finds its task."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.earlier: dict[str, list[tuple[str, Action]]] = defaultdict(list)
        # For an entry and some parameters: how many actions are indexed, and the latest by objects.
        self.latest: dict[tuple[str, tuple[str, ...]], tuple[int, dict[tuple[str, ...], str]]] = {}

    def add(self, action: Action, task_name: str) -> None:
        if not action.is_bookkeeping:
            self.earlier[action.name].append((task_name, action))

    def resolved(self, duration: Duration, action: Action) -> Duration:
        """The duration with each `same_as` pointed at a task of this plan."""
        if isinstance(duration, Given):
            cases = tuple((value, self.resolved(case, action)) for value, case in duration.cases)
            return Given(duration.scenario, cases)
        if isinstance(duration, SameAs):
            objects = objects_of(action, entry_for(action, self.model))
            return SameAs(self._latest(duration.task, objects))
        return duration

    def _latest(self, name: str, objects: Mapping[str, str]) -> str:
        """The last action called `name` that agrees on the parameters both entries name."""
        entry = self.model.actions[name]
        shared = tuple(parameter for parameter in entry.parameters if parameter in objects)
        indexed, tasks = self.latest.get((name, shared), (0, {}))
        for task_name, action in self.earlier[name][indexed:]:
            theirs = objects_of(action, entry)
            tasks[tuple(theirs[parameter] for parameter in shared)] = task_name
        self.latest[name, shared] = len(self.earlier[name]), tasks
        found = tasks.get(tuple(objects[parameter] for parameter in shared))
        if found is None:
            agreeing = " and ".join(f"{parameter} = {objects[parameter]}" for parameter in shared)
            raise PlanspanError(
                f"the duration is same_as '{name}', but no '{name}' "
                f"{f'with {agreeing} ' if shared else ''}comes before this action"
            )
        return found
