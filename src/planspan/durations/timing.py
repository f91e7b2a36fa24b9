"""A model applied to a plan: each action's duration and the objects it holds."""

import dataclasses
import difflib
import functools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from planspan.core.distributions import Duration, Given, SameAs, checked_time, fixed, uniform
from planspan.core.duration_model import (
    ANY_ACTION,
    MAX_GENERATED_VALUES,
    SECONDS,
    Distances,
    Entry,
    Model,
    Move,
    Points,
    Speed,
    SpeedRange,
)
from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.printed import Action, PrintedPlan
from planspan.core.scenarios import ScenarioTable
from planspan.core.tasks import Task
from planspan.core.terms import term_text
from planspan.durations import geography

_INSTANT = fixed(0)


@dataclass(frozen=True, slots=True)
class Timing:
    """`tasks[i]` and `holds[i]` belong to action `i`. `vehicles` are what moves hold."""

    tasks: tuple[Task, ...]
    holds: tuple[tuple[str, ...], ...]
    vehicles: tuple[str, ...]
    scenarios: tuple[ScenarioTable, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[tuple[str, str], ...]


def time_plan(plan: PrintedPlan, model: Model, distances: Distances) -> Timing:
    """The plan's tasks under `model`, with the problem's distance facts in `distances`.

    Raises `PlanspanError` at the first action that the model does not cover, or whose places the
    geography lacks.
    """
    timer = _Timer(model, distances)
    tasks, holds = [], []
    for action, name in zip(plan.actions, _unique_names(plan.actions), strict=True):
        try:
            duration, held = timer.time(action, name)
        except PlanspanError as error:
            raise type(error)(error.cause, plan.source, action.line, str(action)) from None
        tasks.append(Task(duration, name))
        holds.append(held)
    return Timing(
        tuple(tasks),
        tuple(holds),
        tuple(timer.vehicles),
        model.scenarios,
        (*plan.warnings, *timer.warnings()),
        tuple(timer.assumptions()),
    )


def _unique_names(actions: tuple[Action, ...]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for text in map(str, actions):
        seen[text] += 1
        yield text if seen[text] == 1 else f"{text} #{seen[text]}"


class _Timer:
    """Times the actions of one plan in order, and remembers what it relied on."""

    def __init__(self, model: Model, facts: Distances) -> None:
        self.model = model
        self.facts = facts
        # Dictionaries stand for sets that keep the order of first use.
        self.vehicles: dict[str, None] = {}
        self.movers: dict[str, None] = {}
        self.distance_sources: dict[str, None] = {}
        self.trips: dict[tuple[float, SpeedRange], Duration] = {}
        # For each entry, the task name and the objects of every action so far.
        self.earlier: dict[str, list[tuple[str, Mapping[str, str]]]] = defaultdict(list)
        self.latest: dict[tuple[str, tuple[str, ...]], tuple[int, dict[tuple[str, ...], str]]] = {}

    def time(self, action: Action, task_name: str) -> tuple[Duration, tuple[str, ...]]:
        if action.is_bookkeeping:
            return _INSTANT, ()
        entry = self._entry(action)
        objects = dict(zip(entry.parameters, map(term_text, action.arguments), strict=False))
        held = tuple(dict.fromkeys(objects[parameter] for parameter in entry.holds or ()))
        if isinstance(entry.time, Move):
            self.vehicles.update(dict.fromkeys(held))
            duration = self._move(entry.time, objects, held)
        else:
            duration = self._linked(entry.time, objects)
        self.earlier[action.name].append((task_name, objects))
        return duration, held

    def _entry(self, action: Action) -> Entry:
        entries = self.model.actions
        entry = entries.get(action.name) or entries.get(ANY_ACTION)
        if entry is None:
            hint = suggestion(action.name, entries) or (
                "; add an entry for it, or start a model with `planspan model init`"
            )
            raise PlanspanError(
                f"model '{self.model.name}' does not cover action '{action.name}'{hint}"
            )
        if len(action.arguments) < len(entry.parameters):
            raise PlanspanError(
                f"'{action.name}' has {len(action.arguments)} argument(s), but model "
                f"'{self.model.name}' names {len(entry.parameters)}: {', '.join(entry.parameters)}"
            )
        return entry

    def _move(self, move: Move, objects: Mapping[str, str], held: tuple[str, ...]) -> Duration:
        ends = (move.origin, move.destination)
        movers = [*held, *(name for parameter, name in objects.items() if parameter not in ends)]
        self.movers.update(dict.fromkeys(movers))
        origin, destination = objects[move.origin], objects[move.destination]
        if origin == destination:
            return _INSTANT
        distance, found_in = geography.distance_between(
            origin, destination, move.nominal_distance, self.model, self.facts
        )
        self.distance_sources[found_in] = None
        speeds = self.model.speeds
        speed = next((speeds[mover] for mover in movers if mover in speeds), move.speed)
        return self._trip(checked_time(distance, f"the distance to '{destination}'"), speed)

    def _trip(self, distance: float, speed: Speed) -> Duration:
        if not isinstance(speed, SpeedRange):
            cases = tuple((value, self._trip(distance, case)) for value, case in speed.cases)
            return Given(speed.scenario, cases)
        if (distance, speed) not in self.trips:
            points = self.model.points
            if points != "continuous" and points * (len(self.trips) + 1) > MAX_GENERATED_VALUES:
                raise LimitError(
                    f"with points = {points:,} the moves have over {MAX_GENERATED_VALUES:,} "
                    f'values, which is the limit; use fewer points, or "continuous"'
                )
            per_hour = distance * SECONDS["h"] / SECONDS[self.model.time_unit]
            low, high = per_hour / speed.fastest, per_hour / speed.slowest
            self.trips[distance, speed] = _uniform(low, high, points)
        return self.trips[distance, speed]

    def _linked(self, duration: Duration, objects: Mapping[str, str]) -> Duration:
        """The duration with each `same_as` pointed at a task of this plan."""
        if isinstance(duration, Given):
            cases = tuple((value, self._linked(case, objects)) for value, case in duration.cases)
            return dataclasses.replace(duration, cases=cases)
        if isinstance(duration, SameAs):
            return SameAs(self._latest(duration.task, objects))
        return duration

    def _latest(self, name: str, objects: Mapping[str, str]) -> str:
        """The last action called `name` that agrees on the parameters both entries name."""
        shared = tuple(p for p in self.model.actions[name].parameters if p in objects)
        indexed, tasks = self.latest.get((name, shared), (0, {}))
        for task_name, theirs in self.earlier[name][indexed:]:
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

    def warnings(self) -> Iterator[str]:
        if geography.NOMINAL in self.distance_sources:
            yield (
                "no distances were given, so each move uses the model's nominal distance; supply "
                "[distances] or [places] in the model, or distance facts in the problem"
            )
        # A model may list a whole fleet, so only a near miss with the same digits is suspect.
        unmatched = defaultdict(list)
        for mover in self.movers:
            if mover not in self.model.speeds:
                unmatched[_digits(mover)].append(mover)
        for name in self.model.speeds:
            if name not in self.movers:
                for close in difflib.get_close_matches(name, unmatched[_digits(name)], 1, 0.7):
                    yield f"[speeds] names '{name}', which never moves; did you mean '{close}'?"

    def assumptions(self) -> Iterator[tuple[str, str]]:
        model = self.model
        yield "model", model.name
        if self.distance_sources:
            spread = "continuous" if model.points == "continuous" else f"{model.points} values"
            yield "moves", f"uniform in time between the fastest and slowest speed ({spread})"
            yield "distances", "; ".join(self.distance_sources)
        if own_speed := [mover for mover in self.movers if mover in model.speeds]:
            yield "own speeds", ", ".join(own_speed)
        for table in model.scenarios:
            rows = "; ".join(f"{', '.join(values)}: {mass:g}" for values, mass in table.rows)
            yield f"scenario {', '.join(table.variables)}", rows


def _digits(name: str) -> str:
    return re.sub(r"\D", "", name)


def _uniform(low: float, high: float, points: Points) -> Duration:
    # The plans of a batch make the same trips. Large supports are not worth keeping.
    is_small = points == "continuous" or points <= 100
    return (_remembered_uniform if is_small else uniform)(low, high, points)


_remembered_uniform = functools.lru_cache(maxsize=4096)(uniform)
