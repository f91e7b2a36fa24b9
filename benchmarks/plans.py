"""Seeded Logistics plans of any size, written as a planner would print them."""

import itertools
import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

import planspan
from planspan.core.structures.tasks import TaskGraph

_CITIES = 12


def printed_plan(actions: int, seed: int) -> str:
    """A plan with two airplanes, as JSHOP2 reports it."""
    steps = itertools.islice(_steps(random.Random(seed), planes=2, at_once=1), actions)
    header = f"1 plan(s) were found:\n\nPlan #1:\nPlan cost: {actions}.0\n"
    return "\n".join([header, *steps, "-" * 20, ""])


def logistics_plan(
    actions: int, seed: int = 0, *, planes: int = 3, at_once: int = 1, places: bool = True
) -> planspan.Plan:
    """A plan of `actions` steps that carries random packages between 12 cities.

    `at_once` packages are under way together. Without `places`, distances are the nominal ones.
    """
    chance = random.Random(seed)
    steps = itertools.islice(_steps(chance, planes, at_once), actions)
    lines = ['extends = "logistics"', "[places]"]
    for city in range(_CITIES):
        x, y = chance.uniform(0, 1500), chance.uniform(0, 1500)
        for spot in range(3):
            angle, radius = chance.uniform(0, math.tau), chance.uniform(5, 30)
            lines.append(
                f"c{city}-{spot} = [{x + radius * math.cos(angle)}, {y + radius * math.sin(angle)}]"
            )
    with tempfile.TemporaryDirectory() as folder:
        plan, model = Path(folder, "generated.plan"), Path(folder, "places.toml")
        plan.write_text("\n".join(steps) + "\n")
        model.write_text("\n".join(lines))
        return planspan.load(plan, model=model if places else "logistics")[0]


def project_network(tasks: int, complexity: float, seed: int) -> TaskGraph:
    """A network in the manner of PSPLIB, with about `complexity` direct links for each task.

    Three tasks start it, and a task has at most three successors and three predecessors. Each
    takes from 0.75 to 1.5 of a whole time up to 10.
    """
    chance = random.Random(seed)
    before: list[set[int]] = [set() for _ in range(tasks)]
    successors = [0] * tasks

    def ancestors(task: int) -> set[int]:
        found = {task}
        for other in range(task, -1, -1):
            if other in found:
                found |= before[other]
        return found

    def link(earlier: int, later: int) -> None:
        if successors[earlier] < 3 and len(before[later]) < 3 and earlier not in ancestors(later):
            before[later].add(earlier)
            successors[earlier] += 1

    for task in range(3, tasks):
        while not before[task]:
            link(chance.randrange(task), task)
    for task in range(tasks - 3):
        for _ in range(tasks):
            if not successors[task]:
                link(task, chance.randrange(max(task + 1, 3), tasks))
    for _ in range(100 * tasks):
        if sum(successors) < complexity * tasks:
            later = chance.randrange(3, tasks)
            link(chance.randrange(later), later)
    times = [chance.randint(1, 10) for _ in range(tasks)]
    return planspan.graph(
        {str(task): planspan.uniform(0.75 * time, 1.5 * time) for task, time in enumerate(times)},
        {str(task): [*map(str, sorted(own))] for task, own in enumerate(before)},
    )


def _steps(chance: random.Random, planes: int, at_once: int) -> Iterator[str]:
    at = {f"truck{city}": f"c{city}-{chance.randrange(3)}" for city in range(_CITIES)}
    at |= {f"plane{plane}": f"c{chance.randrange(_CITIES)}-0" for plane in range(planes)}

    def leg(package: int, vehicle: str, start: str, end: str) -> Iterator[str]:
        kind, move = ("truck", "drive") if vehicle.startswith("truck") else ("airplane", "fly")
        for place, handling in ((start, "load"), (end, "unload")):
            if at[vehicle] != place:
                yield f"(!{move}-{kind} {vehicle} {at[vehicle]} {place})"
                at[vehicle] = place
            yield f"(!{handling}-{kind} package{package} {vehicle} {place})"

    def legs(package: int) -> Iterator[list[str]]:
        here, there = chance.sample(range(_CITIES), 2)
        yield [*leg(package, f"truck{here}", f"c{here}-{chance.randint(1, 2)}", f"c{here}-0")]
        waiting = (
            f"plane{plane}" for plane in range(planes) if at[f"plane{plane}"] == f"c{here}-0"
        )
        plane = next(waiting, f"plane{chance.randrange(planes)}")
        yield [*leg(package, plane, f"c{here}-0", f"c{there}-0")]
        yield [*leg(package, f"truck{there}", f"c{there}-0", f"c{there}-{chance.randint(1, 2)}")]

    packages = map(legs, itertools.count())
    under_way = list(itertools.islice(packages, at_once))
    while True:
        index = chance.randrange(at_once)
        if steps := next(under_way[index], None):
            yield from steps
        else:
            under_way[index] = next(packages)
