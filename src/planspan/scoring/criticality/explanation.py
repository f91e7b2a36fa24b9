"""Why a plan takes as long as it does. Every figure here is sampled; none is a bound."""

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planspan.core.bands import TIME_TOLERANCE, Floats
from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import checked_number
from planspan.core.limits import MAX_RUNS
from planspan.core.plans import Plan
from planspan.core.structures.tasks import Structure
from planspan.engine.sampling.runs import finish_times
from planspan.scoring.criticality.longest_paths import LongestPaths
from planspan.scoring.criticality.steps import Steps, steps_of
from planspan.scoring.evaluation import as_plan

_MOST_RUNS = 20_000
_FEWEST_RUNS = 100
# Tasks and edges, times runs.
_WORK = 20_000_000
# Speeding a vehicle up costs a pass over the plan, so only this many are tried.
_MOST_VEHICLES = 24
_FEWEST_VEHICLES = 3
_VEHICLE_WORK = 200_000


@dataclass(frozen=True, slots=True)
class Influence:
    """What one action or vehicle does to the makespan, as sampled.

    Attributes:
        name: The action or vehicle.
        step: An action's place among the plan's steps, from 1; `None` for a vehicle.
        critical: The share of runs in which it lies on a longest path. Tied paths all count.
        critical_time: Its mean time on the longest path. Tied paths share the time, so the
            figures of all actions add up to the mean makespan, less any lags and release times.
        gain: How much `P(makespan <= deadline)` rises when it alone is sped up. `None` without
            a deadline, and for a minor vehicle of a large fleet, which is not tried.
        saving: How much the mean makespan falls then. `None` for a vehicle that is not tried.
    """

    name: str
    step: int | None
    critical: float
    critical_time: float
    gain: float | None
    saving: float | None


@dataclass(frozen=True, slots=True)
class Explanation:
    """The actions and vehicles of a plan, those most often critical first.

    Attributes:
        actions: Every action but the bookkeeping ones.
        vehicles: Every vehicle. A task file has none.
        deadline: The deadline that each `gain` refers to.
        probability: The share of runs that meet it as the plan stands.
        speedup: The share of its time that a sped-up action loses.
        runs: The number of sampled runs.
        confidence: The probability that a given `critical` or `gain` is within `margin` of the
            truth.
        time_unit: The unit of all times, when the plan states one.
    """

    actions: tuple[Influence, ...]
    vehicles: tuple[Influence, ...]
    deadline: float | None
    probability: float | None
    speedup: float
    runs: int
    confidence: float
    time_unit: str | None

    @property
    def guaranteed(self) -> bool:
        """Always false: the figures are sampled."""
        return False

    @property
    def margin(self) -> float:
        """How far a `critical` or `gain` may be from the truth, by Hoeffding's inequality."""
        return math.sqrt(math.log(2 / (1 - self.confidence)) / (2 * self.runs))

    @property
    def best_action(self) -> Influence | None:
        """The action to speed up: the largest `gain`, then `saving`. `None` if none helps."""
        return next(iter(most_helpful(self.actions)), None)

    @property
    def best_vehicle(self) -> Influence | None:
        """The vehicle to speed up, chosen like `best_action`."""
        return next(iter(most_helpful(self.vehicles)), None)


def most_helpful(influences: Sequence[Influence]) -> list[Influence]:
    """Those whose speeding up helps at all, the most helpful first."""
    helpful = [one for one in influences if one.gain or one.saving]
    return sorted(helpful, key=lambda one: (-(one.gain or 0), -_settled(one.saving or 0)))


def explain(
    plan: Plan | Structure,
    deadline: float | None = None,
    *,
    speedup: float = 0.1,
    runs: int | None = None,
    seed: int = 0,
    confidence: float = 0.99,
    scenarios: Mapping[str, Mapping[str, float]] | None = None,
) -> Explanation:
    """Sample which actions and vehicles decide the makespan, and what speeding each up brings.

    To speed an action up is to take the share `speedup` off its duration; to speed a vehicle up
    is to do so for every action that holds it. Each change is replayed on the same runs, so a
    difference between two figures is not sampling noise between two samples. By default there
    are 20,000 runs, and fewer for a large plan. `scenarios` is for a tree or graph built in code.

    Raises `PlanspanError` for an argument out of range.

    >>> from planspan import parallel, pmf, task
    >>> why = explain(parallel(task(pmf({5: 0.5, 21: 0.5}), "drive"), task(10, "pack")), 20)
    >>> why.best_action.name, round(why.best_action.gain, 1)
    ('drive', 0.5)
    """
    _check(deadline, speedup, runs, seed, confidence)
    plan = as_plan(plan, scenarios)
    steps = steps_of(plan)
    runs = runs or min(_MOST_RUNS, max(_FEWEST_RUNS, round(_WORK // max(1, steps.size), -2)))
    limit = math.inf if deadline is None else deadline * (1 + TIME_TOLERANCE)
    trial = _Trial(steps, limit, speedup, runs, seed)
    figures, fleet, on_time = _sample_actions(trial)
    _sample_vehicles(trial, fleet)

    def influence(name: str, step: int | None, column: Floats) -> Influence:
        critical, time, gain, saving = (column / runs).tolist()
        if math.isnan(saving):
            return Influence(name, step, critical, time, None, None)
        return Influence(name, step, critical, time, None if deadline is None else gain, saving)

    actions = [influence(s.name, s.number, figures[:, s.position]) for s in steps.timed]
    vehicles = [influence(name, None, fleet[:, i]) for i, name in enumerate(steps.vehicles)]
    return Explanation(
        _ranked(actions),
        _ranked(vehicles),
        deadline,
        None if deadline is None else on_time / runs,
        speedup,
        runs,
        confidence,
        plan.time_unit,
    )


@dataclass(frozen=True, slots=True)
class _Trial:
    """The runs to sample. A makespan up to `limit` meets the deadline."""

    steps: Steps
    limit: float
    speedup: float
    runs: int
    seed: int

    def durations(self) -> Iterator[Floats]:
        """The same runs each time."""
        return self.steps.sample(self.runs, self.seed)

    def benefit(self, before: Floats, after: Floats) -> Floats:
        """The runs that now meet the deadline, and the time saved, summed over the last axis."""
        saved = before - after
        saved[saved <= TIME_TOLERANCE * before] = 0
        rescued = (before > self.limit) & (after <= self.limit) & (saved > 0)
        return np.array([rescued.sum(axis=-1), saved.sum(axis=-1)])


def _sample_actions(trial: _Trial) -> tuple[Floats, Floats, int]:
    """Totals of the four figures for each task, of the first two for each vehicle, and of the
    runs on time."""
    graph, vehicles = trial.steps.graph, trial.steps.vehicles
    figures, fleet = np.zeros((4, len(graph.tasks))), np.zeros((4, len(vehicles)))
    paths, on_time = LongestPaths(graph), 0
    for durations in trial.durations():
        finish = finish_times(graph, durations)
        makespan = finish.max(axis=0, initial=0.0)
        on_time += int((makespan <= trial.limit).sum())
        tail = paths.tails(durations)
        through = finish - durations + tail
        critical = through >= makespan * (1 - TIME_TOLERANCE)
        time = (paths.shares(finish) * durations).sum(axis=1)
        shortened = np.maximum(paths.avoiding(finish, tail), through - trial.speedup * durations)
        figures += [critical.sum(axis=1), time, *trial.benefit(makespan, shortened)]
        for column, held in enumerate(vehicles.values()):
            fleet[:2, column] += critical[held].any(axis=0).sum(), time[held].sum()
    return figures, fleet, on_time


def _sample_vehicles(trial: _Trial, fleet: Floats) -> None:
    """Add the last two figures for the vehicles longest on the longest path; NaN for the rest.

    A vehicle that spends no time there cannot shorten any run, so its zeros are already right.
    """
    graph, held = trial.steps.graph, list(trial.steps.vehicles.values())
    most = min(_MOST_VEHICLES, max(_FEWEST_VEHICLES, _VEHICLE_WORK // max(1, trial.steps.size)))
    involved = [column for column in np.argsort(-fleet[1], kind="stable") if fleet[1, column]]
    fleet[2:, involved[most:]] = math.nan
    for durations in trial.durations() if involved else ():
        makespan = finish_times(graph, durations).max(axis=0)
        for column in involved[:most]:
            faster = durations.copy()
            faster[held[column]] *= 1 - trial.speedup
            fleet[2:, column] += trial.benefit(makespan, finish_times(graph, faster).max(axis=0))


def _ranked(influences: list[Influence]) -> tuple[Influence, ...]:
    return tuple(sorted(influences, key=lambda one: (-one.critical, -_settled(one.critical_time))))


def _settled(time: float) -> float:
    """The time without its round-off, so that equals keep the order of the plan."""
    return float(f"{time:.9g}")


def _check(
    deadline: float | None, speedup: float, runs: int | None, seed: int, confidence: float
) -> None:
    if deadline is not None:
        checked_number(deadline, "a deadline")
    if not 0 < checked_number(speedup, "the speedup") <= 1:
        raise PlanspanError(f"the speedup must be above 0 and at most 1, not {speedup:g}")
    if not 0 < checked_number(confidence, "the confidence") < 1:
        raise PlanspanError(f"the confidence must be between 0 and 1, not {confidence:g}")
    if not (isinstance(seed, numbers.Integral) and seed >= 0):
        raise PlanspanError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if runs is not None and not (isinstance(runs, numbers.Integral) and 1 <= runs <= MAX_RUNS):
        raise PlanspanError(f"runs must be a whole number from 1 to {MAX_RUNS:,}, not {runs!r}")
