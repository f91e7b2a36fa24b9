import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planspan as ps
from planspan.core.errors import LimitError, PlanspanError
from planspan.core.plans import activities_of
from planspan.core.structures.tasks import Task, tasks_of
from planspan.reading.structured.json_text import read_json
from planspan.reading.task_files import is_task_file, read_task_file
from planspan.reading.text import Source

TREE = """\
{"sequence": [
  {"parallel": [{"name": "a", "duration": {"pmf": [[1, 0.25], [4, 0.75]]}},
                {"name": "b", "duration": 3}]},
  {"name": "c", "duration": {"uniform": [1, 2], "points": 4}}]}
"""
GRAPH = """\
{"time_unit": "h",
 "scenarios": {"traffic": {"light": 0.75, "heavy": 0.25}},
 "tasks": {"D": {"duration": {"same_as": "A"}, "after": ["A", "C"]},
           "A": {"duration": {"given": "traffic", "cases": {"light": 3, "heavy": 5}}},
           "B": {"duration": 2, "after": ["A"]},
           "C": {"duration": 4}}}
"""
JOINT = {"rain, jam": {"dry, no": 0.5, "wet, no": 0.25, "wet, yes": 0.25}}


def read(text):
    return read_task_file(Source("t.json", text if isinstance(text, str) else json.dumps(text)))


def probability(text, deadline):
    return tuple(ps.evaluate(read(text)).probability(deadline))


@pytest.mark.parametrize(
    "change",
    [
        str,
        str.upper,
        str.lower,
        lambda text: text.replace(" ", "\t"),
        lambda text: f'Tasks for May\n[INFO] saved\n{{"level": "info"}}\n\n{text}',
    ],
)
def test_trees_and_graphs_however_they_are_saved(change):
    assert is_task_file(Source("t", change(TREE)))
    assert is_task_file(Source("t", change(GRAPH)))
    assert probability(change(TREE), 5) == pytest.approx((0.4375, 0.4375))
    assert probability(change(GRAPH), 7) == pytest.approx((0.75, 0.75))
    assert (read(change(GRAPH)).time_unit, read(change(GRAPH)).timed_actions) == ("h", 4)


@pytest.mark.parametrize(
    ("form", "duration"),
    [
        (10, ps.fixed(10)),
        ({"uniform": [5, 9]}, ps.uniform(5, 9, 10)),
        ({"uniform": [5, 9], "points": 4.0}, ps.uniform(5, 9, 4)),
        ({"uniform": [5, 9], "points": "continuous"}, ps.uniform(5, 9, "continuous")),
        ({"pmf": [[4, 0.75], [1, 0.25]]}, ps.pmf({1: 0.25, 4: 0.75})),
        ({"samples": [3, 2, 3]}, ps.samples([2, 3, 3])),
        ({"triangular": [1, 2, 4]}, ps.triangular(1, 2, 4)),
        ({"pert": [1, 2, 4]}, ps.pert(1, 2, 4)),
        ({"normal": [5, 2]}, ps.normal(5, 2)),
        ({"lognormal": [-1, 0.5]}, ps.lognormal(-1, 0.5)),
        ({"exponential": 3}, ps.exponential(3)),
    ],
)
def test_duration_forms(form, duration):
    assert activities_of(read({"duration": form})).structure == Task(duration)


def test_a_joint_table_needs_cases_only_for_what_can_happen():
    dry = {"given": "jam", "cases": {"no": 1}}
    wet = {"given": "jam", "cases": {"no": 2, "yes": 3}}
    duration = {"given": "rain", "cases": {"dry": dry, "wet": wet}}
    assert probability({"scenarios": JOINT, "duration": duration}, 2) == pytest.approx((0.75, 0.75))


def test_same_as_may_point_both_ways_in_different_scenarios():
    def tasks(other_case):
        a = {"given": "rain", "cases": {"dry": {"same_as": "b"}, "wet": 1}}
        b = {"given": "jam", "cases": {"no": 2, "yes": 2} | {other_case: {"same_as": "a"}}}
        return {"scenarios": JOINT, "tasks": {"a": {"duration": a}, "b": {"duration": b}}}

    assert probability(tasks("yes"), 1) == pytest.approx((0.25, 0.25))
    with pytest.raises(PlanspanError, match="cycle: a -> b -> a"):
        read(tasks("no"))


def test_names_that_differ_only_in_case_are_different_tasks():
    tasks = {"a": {"duration": 1}, "A": {"duration": 2}, "b": {"duration": 1, "after": "A"}}
    assert activities_of(read({"tasks": tasks})).structure.predecessors == ((), (), (1,))


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        (TREE, '"duration": 3', '"duration": -3', 3, "must not be negative"),
        (TREE, '"duration": 3', '"duration": NaN', 3, "not NaN"),
        (TREE, '"duration": 3', '"duration": 1e999', 3, "must be finite"),
        (TREE, '"duration": 3', '"duration": "3"', 3, "expected a number"),
        (TREE, '"duration": 3', '"duration": true', 3, "expected a number"),
        (TREE, '"duration": 3', '"duraton": 3', 3, "did you mean 'duration'"),
        (TREE, '"duration": 3', '"duration": 3,\n"duration": 4', 4, "given twice"),
        (TREE, '"duration": 3', '"duration": 3,\n"Duration": 4', 4, "given twice"),
        (TREE, '"duration": 3', '"duration": 3, "parallel": []', 3, "cannot have both"),
        (TREE, '"duration": 3', '"duration": 3,', 3, "not valid JSON"),
        (TREE, ', "duration": 3', "", 3, "needs 'sequence'"),
        (TREE, "0.75", "0.7", 2, "sum to 0.95"),
        (TREE, "[1, 2]", "[2, 1]", 4, "must rise"),
        (TREE, "[1, 2]", "[1]", 4, r"expected \[low, high\]"),
        (TREE, '"points": 4', '"points": 2.5', 4, "whole number"),
        (TREE, '"points": 4', '"pmf": []', 4, "exactly one form"),
        (TREE, '"uniform"', '"normal"', 4, "'points' goes with 'uniform'"),
        (TREE, '"sequence"', '"sequnce"', 1, "did you mean 'sequence'"),
        (TREE, "4}}]}", "4}}]", 4, "cut off"),
        (TREE, "4}}]}", "4}}]}\n{}", 5, "text follows"),
        (TREE, '{"sequence"', '"sequence"', 1, "outside"),
        (TREE, '"b", "duration": 3', '"a", "duration": {"same_as": "a"}', 3, "2 tasks are called"),
        (GRAPH, '["A"]', '["E"]', 5, "unknown task 'E'"),
        (GRAPH, '"duration": 4', '"duration": 4, "after": ["C"]', 6, "cycle: C -> C"),
        (GRAPH, '"C": {', '"B": {', 6, "given twice"),
        (GRAPH, '"same_as": "A"', '"same_as": "Z"', 3, "unknown task 'Z'"),
        (GRAPH, '"same_as": "A"', '"same_as": "D"', 3, "cycle: D -> D"),
        (GRAPH, '"given": "traffic"', '"given": "trafic"', 4, "did you mean 'traffic'"),
        (GRAPH, '"heavy": 5', '"heavvy": 5', 4, "did you mean 'heavy'"),
        (GRAPH, ', "heavy": 5', "", 4, "needs a case for 'heavy'"),
        (GRAPH, "0.25", "0.5", 2, "sum to 1.25"),
        (GRAPH, '"h"', '"weeks"', 1, "expected one of"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, old, new, line, cause):
    assert is_task_file(Source("t", text.replace(old, new)))
    with pytest.raises(PlanspanError, match=cause) as caught:
        read(text.replace(old, new))
    assert (caught.value.source, caught.value.line) == ("t.json", line)


@pytest.mark.parametrize(
    "text",
    [
        '{"schema": 1, "plans": [{"tasks": [{"duration": 1}]}]}',
        '{"planner": "aries", "duration": 0.3}',
        '{"duration": 0.3}\n(load p1 t1)\n(drive t1 a b)\n',
        "(load p1 t1)\n",
    ],
)
def test_other_files_are_not_task_files(text):
    assert not is_task_file(Source("t", text))


def chain(depth, leaf='{"duration": 1}'):
    return '{"sequence": [\n' * depth + leaf + "]}" * depth


def test_depth_up_to_the_limit():
    assert len(tasks_of(activities_of(read(chain(100_000))).structure)) == 1
    with pytest.raises(LimitError, match="100,000 levels"):
        read(chain(100_001))
    with pytest.raises(PlanspanError, match=r":5001: \.\.\..*negative"):
        read(chain(5000, '{"duration": -1}'))


def buried(text, depth=1500):
    """The value of `text` when read inside more lists than Python can recurse into."""
    value = read_json(Source("t", "[" * depth + text + "]" * depth), 0).value
    for _ in range(depth):
        (value,) = value
    return value


@settings(max_examples=30)
@given(
    st.recursive(
        st.none() | st.integers() | st.text(max_size=3),
        lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=2), inner),
        max_leaves=8,
    )
)
def test_deep_json_is_read_as_the_standard_library_would(value):
    assert buried(json.dumps(value, indent=1)) == value


@pytest.mark.parametrize("text", ["[1,]", "[1 2]", '{"a"}', "{1: 2}", '{"a": 1,}', "[1}", '{"a":}'])
def test_deep_json_is_as_strict(text):
    with pytest.raises(PlanspanError, match="not valid JSON"):
        buried(text)
