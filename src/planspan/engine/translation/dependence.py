"""Dependent durations: scenarios and `same_as`, resolved into independent worlds."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.laws.distributions import Duration, Given, Independent, SameAs
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.limits import MAX_COMBINATIONS
from planspan.core.structures.tasks import Task

# Far below any round-off, and far enough from underflow to be multiplied and divided by.
LEAST_WEIGHT = 1e-100


class World(NamedTuple):
    """One combination of scenario values.

    Task `i` takes the time drawn for task `owners[i]`, whose law is `durations[i]`. Draws for
    different owners are independent. A `probability` too small for a float is `LEAST_WEIGHT`,
    since the world is still possible, while `log_probability` keeps its size.
    """

    probability: float
    values: Mapping[str, str]
    durations: tuple[Independent, ...]
    owners: tuple[int, ...]
    log_probability: float = 0.0


def worlds(tasks: Sequence[Task], tables: Sequence[ScenarioTable]) -> Iterator[World]:
    """Every possible combination of the scenario variables that the tasks depend on.

    Raises `PlanspanError` for an unknown scenario, case or task and for a cycle of `same_as`,
    and `LimitError` for too many combinations.
    """
    used = _used_variables(tasks, tables)
    marginals = [_marginal(table, used) for table in tables if used & set(table.variables)]
    count = math.prod(len(rows) for rows in marginals)
    if count > MAX_COMBINATIONS:
        raise LimitError(
            f"the scenarios make {count:,} combinations; the limit is {MAX_COMBINATIONS:,}"
        )
    for rows in itertools.product(*(rows.items() for rows in marginals)):
        values = dict(pair for row, _ in rows for pair in row)
        chosen = [_case(task.duration, values) for task in tasks]
        masses = [mass for _, mass in rows]
        probability, log = max(math.prod(masses), LEAST_WEIGHT), math.fsum(map(math.log, masses))
        yield World(probability, values, *_resolved(tasks, chosen), log)


def _used_variables(tasks: Sequence[Task], tables: Sequence[ScenarioTable]) -> set[str]:
    known = {
        variable: {row[column] for row, _ in table.rows}
        for table in tables
        for column, variable in enumerate(table.variables)
    }
    used = set()
    pending = [task.duration for task in tasks if isinstance(task.duration, Given)]
    while pending:
        duration = pending.pop()
        name = duration.scenario
        if name not in known:
            raise PlanspanError(f"unknown scenario '{name}'{suggestion(name, known)}")
        used.add(name)
        for value, case in duration.cases:
            if value not in known[name]:
                hint = suggestion(value, known[name])
                raise PlanspanError(f"scenario '{name}' has no value '{value}'{hint}")
            if isinstance(case, Given):
                pending.append(case)
    return used


def _marginal(table: ScenarioTable, used: set[str]) -> dict[tuple[tuple[str, str], ...], float]:
    rows: dict[tuple[tuple[str, str], ...], float] = defaultdict(float)
    for row, mass in table.rows:
        if mass > 0:
            pairs = zip(table.variables, row, strict=True)
            rows[tuple(pair for pair in pairs if pair[0] in used)] += mass
    return rows


def _case(duration: Duration, values: Mapping[str, str]) -> Independent | SameAs:
    while isinstance(duration, Given):
        value, cases = values[duration.scenario], dict(duration.cases)
        if value not in cases:
            raise PlanspanError(f"a duration given '{duration.scenario}' lacks the case '{value}'")
        duration = cases[value]
    return duration


def _resolved(
    tasks: Sequence[Task], chosen: list[Independent | SameAs]
) -> tuple[tuple[Independent, ...], tuple[int, ...]]:
    owners = list(range(len(tasks)))
    named: dict[str, list[int]] = defaultdict(list)
    if any(isinstance(duration, SameAs) for duration in chosen):
        for index, task in enumerate(tasks):
            if task.name is not None:
                named[task.name].append(index)
    durations = []
    for first in range(len(tasks)):
        chain: dict[int, str] = {}
        index = first
        while isinstance(duration := chosen[index], SameAs):
            if index in chain:
                raise PlanspanError(f"same_as forms a cycle: {' -> '.join(chain.values())}")
            chain[index] = duration.task
            index = _only_task(duration.task, named)
        for follower in chain:
            chosen[follower], owners[follower] = duration, owners[index]
        durations.append(duration)
    return tuple(durations), tuple(owners)


def _only_task(name: str, named: Mapping[str, list[int]]) -> int:
    if name not in named:
        raise PlanspanError(f"same_as names unknown task '{name}'{suggestion(name, named)}")
    if len(named[name]) > 1:
        raise PlanspanError(f"same_as names '{name}', which {len(named[name])} tasks are called")
    return named[name][0]
