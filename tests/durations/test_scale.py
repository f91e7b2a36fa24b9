"""Durations that scale a number from the plan, and the spread."""

import math

import pytest

import planspan as ps
from planspan.core.errors import PlanspanError
from planspan.reading.models.model_files import read_model

TEMPORAL = "0.000: (load p1 v1) [4.000]\n4.001: (drive v1 a b) [20.000]\n"
COSTS = "(((!load p1 v1) 6.0 (!wait v1 12) 1.0 (!!note) 3.0))"
PRINTED = 'extends = "printed"'
SKY = "scenarios.sky = { dry = 0.5, wet = 0.5 }\n"


def every(form, parameters="[]"):
    return f'[actions."*"]\nparameters = {parameters}\nduration = {form}\n'


def test_the_printed_model_is_deterministic_until_it_has_a_spread(timing, durations):
    assert durations(TEMPORAL, base=PRINTED) == [ps.fixed(4), ps.fixed(20)]
    (warning,) = timing(TEMPORAL, base=PRINTED).warnings
    assert "deterministic; --spread" in warning
    spread = timing(TEMPORAL, base=PRINTED, spread=(1, 2))
    assert [task.duration.values for task in spread.tasks] == [
        pytest.approx(ps.uniform(time, 2 * time).values) for time in (4, 20)
    ]
    assert spread.warnings == ()
    assert "from 1 to 2 times" in dict(spread.assumptions)["spread"]


def test_the_spread_is_part_of_a_models_identity():
    assert read_model("printed", (1, 2)) == read_model("printed", [1.0, 2.0])
    assert read_model("printed", (1, 2)) != read_model("printed", (1, 3))


@pytest.mark.parametrize(
    ("model", "spread", "cause"),
    [
        ('extends = "logistics"', (1, 2), "pass --model printed"),
        (every('{ scale = "printed", by = 2 }'), (1, 2), "its own 'by'"),
        (PRINTED, (2, 1), "write 1:2"),
        (PRINTED, (-1, 1), "negative"),
        (PRINTED, (1, math.nan), "NaN"),
        (PRINTED, (1, 2, 3), "a pair"),
        (PRINTED, 1.5, "a pair"),
    ],
)
def test_a_spread_that_cannot_be_used(timing, model, spread, cause):
    with pytest.raises(PlanspanError, match=cause):
        timing(TEMPORAL, base=model, spread=spread)


def test_a_spread_that_no_action_of_the_plan_takes(timing):
    model = "actions.load.duration = 1\nactions.drive.duration = 2"
    assert "changes nothing" in timing(TEMPORAL, model, base=PRINTED, spread=(1, 2)).warnings[-1]


def test_unused_printed_durations_warn_unless_all_are_one(timing):
    (warning,) = timing(TEMPORAL, base=every(3)).warnings
    assert "printed durations unused" in warning
    assert timing("0: (a) [1]\n1: (b) [1.000]\n", base=every(3)).warnings == ()
    assert timing(COSTS, base=every(3)).warnings == ()


def test_costs_and_arguments(durations):
    model = '[actions.wait]\nparameters = ["van", "cost"]\nduration = { scale = "?cost" }'
    found = durations(COSTS, model, base=every('{ scale = "cost", by = 2 }'))
    assert found == [ps.fixed(12), ps.fixed(12), ps.fixed(0)]


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("{ triangular = [1, 2, 4] }", ps.triangular(4, 8, 16)),
        ("{ pert = [1, 2, 4] }", ps.pert(4, 8, 16)),
        ('{ uniform = [1, 2], points = "continuous" }', ps.uniform(4, 8, "continuous")),
        ("{ normal = [1, 2] }", ps.normal(4, 8)),
        ("{ lognormal = [0.5, 0.3] }", ps.lognormal(0.5 + math.log(4), 0.3)),
        ("{ exponential = 2 }", ps.exponential(8)),
    ],
)
def test_a_continuous_factor(durations, by, expected):
    (found, _) = durations(TEMPORAL, base=every(f'{{ scale = "printed", by = {by} }}'))
    times = [0, 3, 5, 7.5, 12, 30]
    assert found.law.sf(times) == pytest.approx(expected.law.sf(times), abs=1e-14)
    assert (found.low, found.high) == (expected.low, expected.high)


@pytest.mark.parametrize(
    "form",
    [
        '{ scale = "printed", by = { given = "sky", cases = { dry = 1, wet.samples = [2, 3] } } }',
        '{ given = "sky", cases = { dry = 4, wet = { scale = "printed", by.samples = [2, 3] } } }',
    ],
)
def test_scenarios_inside_and_around_a_scale(durations, form):
    found, _ = durations(TEMPORAL, base=SKY + every(form))
    assert found == ps.given("sky", {"dry": 4, "wet": ps.samples([8, 12])})


def test_a_distance_times_an_argument(timing):
    form = '{ scale = "distance", by = { scale = "tons", by = { exponential = 2 } } }'
    model = every(form, '["van", "from", "to", "tons"]') + 'holds = ["van"]'
    timed = timing("(haul v a b 3)\n(haul v b b 3)", facts={("a", "b"): 10}, base=model)
    assert timed.tasks[0].duration.law.mean() == pytest.approx(60)
    assert timed.tasks[1].duration == ps.fixed(0)
    assert timed.vehicles == ("v",)


def test_a_scale_keeps_the_route_of_the_move_it_replaces_but_not_own_speeds(timing, tmp_path):
    (tmp_path / "base.toml").write_text(
        'speeds.v = 5\n[actions.go]\nparameters = ["van", "here", "there"]\n'
        'move = { from = "here", to = "there", speed = 1, distance = 7 }'
    )
    model = 'actions.go.duration = { scale = "distance", by = 2 }'
    timed = timing("(go v a b)", model, base='extends = "base.toml"')
    assert timed.tasks[0].duration == ps.fixed(14)
    assert "nominal" in timed.warnings[0]
    assert "[speeds] is not used for v" in timed.warnings[1]


@pytest.mark.parametrize(
    ("base", "hours"),
    [
        (PRINTED, 4),
        (f'{PRINTED}\ntime_unit = "min"', 4 / 60),
        (every('{ scale = "n", by = 30 }', '["n"]'), 3),
    ],
)
def test_inherited_scales_in_another_unit(durations, tmp_path, base, hours):
    (tmp_path / "base.toml").write_text(base)
    (found,) = durations("0: (a 6) [4]", 'time_unit = "h"', base='extends = "base.toml"')
    assert found.values == pytest.approx((hours,))


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ('{ scale = "printed" }', r"a.plan:1: .*printed no duration"),
        ('{ scale = "?cost" }', r"a.plan:1: the argument for 'cost' must be a number, not 'x'"),
        ('{ scale = "n" }', r"a.plan:1: the argument for 'n' must not be negative"),
        ('{ scale = "cost" }', r"m.toml:3: .*also a parameter"),
        ('{ scale = "distance" }', r"m.toml:3: .*'from' and 'to'"),
        ('{ scale = "prnted" }', r"m.toml:3: .*did you mean 'printed'"),
        ("{ scale = 2 }", r"m.toml:3: .*a parameter's name"),
        ("{ uniform = [1, 2], by = 2 }", r"m.toml:3: .*'by' goes with 'scale'"),
        ('{ scale = "n", by.same_as = "a" }', r"m.toml:3: .*drawn independently"),
    ],
)
def test_errors_name_the_place_and_the_cause(timing, form, cause):
    with pytest.raises(PlanspanError, match=cause):
        timing("(a x -2)", base=every(form, '["cost", "n"]'))


def test_a_task_file_has_no_plan_to_scale(tmp_path):
    (tmp_path / "t.json").write_text('{"duration": {"scale": "printed"}}')
    with pytest.raises(PlanspanError, match="only a model"):
        ps.load(tmp_path / "t.json")
