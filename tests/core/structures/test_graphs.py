"""Lags, link types and release times, against schedules worked out from their definition."""

import itertools
import json
import math
import random
from fractions import Fraction

import pytest

import planspan
from planspan import PlanspanError, evaluate, graph, pmf
from planspan.core.structures.events import Link, Release, constraints_of, event_graph
from planspan.core.structures.tasks import step_nodes, task
from tests.cli.harness import run, write


def random_network(rng):
    names = "ABCDE"[: rng.randint(2, 5)]
    values = {name: rng.sample(range(9), rng.randint(1, 3)) for name in names}
    after = {name: [] for name in names}
    for earlier, later in itertools.combinations(rng.sample(names, len(names)), 2):
        for kind in rng.sample(["FS", "SS", "FF", "SF"], rng.choice([0, 1, 1, 2])):
            after[later].append({"task": earlier, "type": kind, "lag": rng.choice([0, 0, 1, 5])})
    return values, after, {name: rng.randint(0, 9) for name in names if rng.random() < 0.3}


def makespan(times, after, release):
    """Raise starts and finishes until every constraint holds."""
    at = {(name, event): 0 for name in times for event in "SF"}
    while True:
        old = dict(at)
        for name, time in times.items():
            at[name, "S"] = max(at[name, "S"], release.get(name, 0))
            for link in after[name]:
                event = name, link["type"][1]
                at[event] = max(at[event], at[link["task"], link["type"][0]] + link["lag"])
            at[name, "F"] = max(at[name, "F"], at[name, "S"] + time)
        if at == old:
            return max(at.values())


@pytest.mark.parametrize("seed", range(60))
def test_bounds_hold_against_enumeration(seed):
    values, after, release = random_network(random.Random(seed))
    outcomes = [
        makespan(dict(zip(values, times, strict=True)), after, release)
        for times in itertools.product(*values.values())
    ]
    result = evaluate(graph({n: planspan.samples(v) for n, v in values.items()}, after, release))
    assert result.converged
    for deadline in range(min(outcomes) - 1, max(outcomes) + 1):
        truth = Fraction(sum(time <= deadline for time in outcomes), len(outcomes))
        lower, upper = result.probability(deadline)
        assert lower - 1e-12 <= truth <= upper + 1e-12


@pytest.mark.parametrize("seed", range(20))
def test_constraints_can_be_read_back(seed):
    rng = random.Random(seed)
    pairs = itertools.combinations(rng.sample(range(5), 5), 2)
    links = {Link(*p, rng.choice(["FS", "SS", "FF", "SF"]), rng.choice([0, 2])) for p in pairs}
    releases = {Release(step, 3, rng.choice("SF")) for step in rng.sample(range(5), 2)}
    tasks = [task(time) for time in range(5)]
    built = event_graph(tasks, sorted(links), sorted(releases))
    assert [built.tasks[step.task] for step in step_nodes(built)] == tasks
    assert {wait for waits in constraints_of(built) for wait in waits} == links | releases


def test_a_task_may_span_another():
    after = {"guard": {"task": "work", "type": "FF"}, "work": {"task": "guard", "type": "ss"}}
    assert evaluate(graph({"guard": 1, "work": 7}, after)).quantile(1) == (7, 7)


@pytest.mark.parametrize(
    ("after", "release", "message"),
    [
        ({"B": [{"task": "A", "lag": -1}]}, None, "task 'B': a negative lag"),
        ({"B": [{"task": "A", "lag": math.nan}]}, None, "a lag must be"),
        ({"B": [{"task": "A", "type": "XX"}]}, None, "FS, SS, FF or SF"),
        ({"B": [{"task": "A", "lags": 1}]}, None, "unknown key 'lags'"),
        ({"B": [{"lag": 1}]}, None, "needs 'task'"),
        ({"B": [{"task": "Z"}]}, None, "'B' waits for unknown task 'Z'"),
        ({"A": {"task": "B", "type": "SS"}, "B": {"task": "A", "type": "SS"}}, None, "cycle"),
        (None, {"Z": 1}, "unknown task 'Z'"),
        (None, {"A": -1}, "release time of 'A'"),
    ],
)
def test_bad_links_are_named(after, release, message):
    with pytest.raises(PlanspanError, match=message):
        graph({"A": 1, "B": 1}, after, release)


TASKS = {
    "A": {"duration": 5},
    "B": {
        "duration": {"pmf": [[10, 0.25], [30, 0.75]]},
        "after": [{"task": "A", "type": "SS", "lag": 2}],
    },
    "C": {"duration": 3, "after": [{"task": "B", "type": "FF", "lag": 1}]},
    "D": {"duration": 4, "after": ["C"], "release": 20},
}


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"tasks.json": json.dumps({"tasks": TASKS}, indent=1)})
    return planspan.load("tasks.json")[0]


def test_a_task_file_with_lags(plan):
    result = evaluate(plan)
    assert (plan.timed_actions, result.probability(24)) == (4, (0.25, 0.25))
    assert result.mean == pytest.approx((33.75, 33.75))


def test_a_negative_lag_names_its_line(plan):
    write({"bad.json": json.dumps({"tasks": TASKS}, indent=1).replace('"lag": 2', '"lag": -2')})
    with pytest.raises(PlanspanError, match=r"tasks.B.after\[0\].lag: a negative lag") as error:
        planspan.load("bad.json")
    assert error.value.line == 23


def test_show_lists_steps_and_what_they_wait_for(plan):
    shown = " ".join(run("show tasks.json --tree").stdout.split())
    assert "starts at least 2 after step 1 starts" in shown
    assert "ends at least 1 after step 2 ends" in shown
    assert "after step 3; starts at 20 or later" in shown


def test_explanations_name_steps_only(plan):
    critical = {one.name: one.critical for one in planspan.explain(plan).actions}
    assert critical == pytest.approx({"A": 0, "B": 0.75, "C": 0, "D": 1}, abs=0.02)


def test_waiting_uses_no_resource():
    waiting = graph({"A": pmf({1: 0.5, 2: 0.5}), "B": 4}, {"B": {"task": "A", "lag": 9}})
    assert planspan.consumption(waiting, "cost").quantile(1) == (6, 6)
    with pytest.raises(PlanspanError, match="without lags"):
        planspan.consumption(waiting, "memory")
