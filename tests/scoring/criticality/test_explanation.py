import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

import planspan
from planspan import PlanspanError, graph, parallel, pmf, same_as, sequence, task, uniform
from planspan.core.structures.tasks import TaskGraph
from planspan.engine.sampling.runs import finish_times
from planspan.report.terminal.criticality import explanation_json, print_explanation
from planspan.scoring.criticality.explanation import explain
from planspan.scoring.criticality.steps import sampled_schedule, steps_of
from planspan.scoring.evaluation import as_plan
from tests.report.examples import MARKUP, RELAY, loaded


@st.composite
def graphs(draw):
    """Small whole durations, so that ties and zero times are common."""
    count = draw(st.integers(1, 12))
    times = st.lists(st.integers(0, 4), min_size=1, max_size=3)
    before = [draw(st.sets(st.integers(0, i - 1), max_size=3)) if i else () for i in range(count)]
    tasks = tuple(task(planspan.samples(draw(times))) for _ in range(count))
    return TaskGraph(tasks, tuple(tuple(sorted(earlier)) for earlier in before))


def by_name(influences):
    return {influence.name: influence for influence in influences}


def printed(explanation):
    console = Console(file=io.StringIO(), width=200)
    print_explanation(console, explanation)
    return console.file.getvalue()


@given(graphs(), st.integers(0, 12), st.sampled_from([0.25, 0.5, 1]))
def test_each_figure_equals_a_replay_of_the_same_runs(structure, deadline, speedup):
    found = explain(structure, deadline, speedup=speedup, runs=40)
    [durations] = steps_of(as_plan(structure, None)).sample(40, seed=0)

    def makespans(position=0, factor=1, delay=0):
        changed = durations.copy()
        changed[position] = changed[position] * factor + delay
        return finish_times(structure, changed).max(axis=0)

    before = makespans()
    assert found.probability == np.mean(before <= deadline)
    assert sum(one.critical_time for one in found.actions) == pytest.approx(before.mean())
    for one in found.actions:
        after = makespans(one.step - 1, factor=1 - speedup)
        assert one.critical == np.mean(makespans(one.step - 1, delay=0.5) > before)
        assert one.gain == np.mean((after <= deadline) & (before > deadline))
        assert one.saving == pytest.approx(np.mean(before - after))


def test_tied_branches_are_both_critical_and_neither_helps_alone():
    found = explain(parallel(sequence(task(0.1, "a"), task(0.2, "b")), task(0.3, "c")), 0.29)
    assert [(one.name, one.critical, one.gain) for one in found.actions] == [
        ("c", 1, 0),
        ("b", 1, 0),
        ("a", 1, 0),
    ]
    assert found.actions[0].critical_time == pytest.approx(0.15)
    assert found.best_action is None
    assert "shortened no sampled run" in printed(found)


def test_the_action_that_helps_most_need_not_be_the_most_critical():
    found = explain(parallel(task(10, "usual"), task(pmf({1: 0.8, 21: 0.2}), "risky")), 20)
    assert found.actions[0].name == "usual"
    assert found.best_action.name == "risky"
    assert found.best_action.gain == pytest.approx(0.2, abs=found.margin)


def test_a_vehicle_is_sped_up_in_all_its_actions(tmp_path):
    plan = loaded(tmp_path, "relay.plan", RELAY)
    found = explain(plan, 155)
    flight = uniform(0.9 * 800 / 850 * 60, 0.9 * 80)
    faster = planspan.evaluate(sequence(10, uniform(20, 40), 10, 18, flight, 18))
    gain = faster.probability(155).lower - planspan.evaluate(plan).probability(155).lower
    assert [(one.name, one.critical) for one in found.vehicles] == [
        ("plane", 1),
        ("truck1", 1),
        ("truck2", 0),
    ]
    assert found.best_vehicle.name == "plane"
    assert found.best_vehicle.gain == pytest.approx(gain, abs=found.margin)
    assert (found.vehicles[2].gain, found.vehicles[2].saving) == (0, 0)


def test_minor_vehicles_of_a_large_fleet_are_marked_as_not_tried(tmp_path):
    plan = loaded(tmp_path, "a.plan", "".join(f"(drive-truck t{i} a b)\n" for i in range(30)))
    found = explain(plan, 38, runs=500)
    assert sum(one.gain is None for one in found.vehicles) == 6


def test_scenarios_and_shared_draws_are_respected():
    trip = planspan.given("traffic", {"light": 1, "heavy": 9})
    tasks = graph({"a": trip, "b": same_as("a"), "c": 5})
    found = explain(tasks, scenarios={"traffic": {"light": 0.75, "heavy": 0.25}})
    a, b, c = (by_name(found.actions)[name] for name in "abc")
    assert a.critical == b.critical == pytest.approx(0.25, abs=found.margin)
    assert (a.saving, a.gain, found.probability) == (0, None, None)
    assert c.saving == pytest.approx(0.5 * c.critical)


def test_a_large_plan_gets_fewer_runs():
    found = explain(sequence(*[uniform(1, 2)] * 5000), 7500)
    assert (len(found.actions), found.runs) == (5000, 2000)


def test_the_empty_plan_has_nothing_to_explain():
    found = explain(sequence(), 0)
    assert (found.actions, found.best_action, found.probability) == ((), None, 1)


def test_the_seed_alone_decides_the_sample():
    tree = parallel(uniform(1, 5), uniform(2, 4))
    assert explain(tree, 3) == explain(tree, 3) != explain(tree, 3, seed=1)


@pytest.mark.parametrize(
    "arguments",
    [
        {"deadline": float("nan")},
        {"speedup": 0},
        {"speedup": 10},
        {"runs": 0},
        {"seed": -1},
        {"confidence": 1},
    ],
)
def test_an_argument_out_of_range_is_named(arguments):
    with pytest.raises(PlanspanError, match=next(iter(arguments))):
        explain(task(1), **arguments)


def test_output_is_marked_as_sampled_and_names_stay_text():
    found = explain(task(uniform(1, 9), MARKUP), 8.5)
    record = json.loads(json.dumps(explanation_json(found), allow_nan=False))
    assert (record["guaranteed"], record["confidence"]) == (False, 0.99)
    assert record["best_action"] == record["actions"][0]
    assert record["best_action"]["name"] == MARKUP
    assert "(sampled, 20,000 runs)" in printed(found)
    assert MARKUP.replace("\x1b", "\\x1b") in printed(found)


def test_a_schedule_gives_percentiles_of_each_start_and_finish():
    tree = sequence(parallel(3, pmf({1: 0.2, 5: 0.6, 9: 0.2})), 2)
    schedule = sampled_schedule(steps_of(as_plan(tree, None)))
    last = schedule.others.slots[-1]
    assert (last.step.name, last.start, last.finish) == ("task 3", (3, 5, 9), (5, 7, 11))
    assert schedule.makespan == (5, 7, 11)
