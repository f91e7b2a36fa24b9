import math

import pytest

import planspan as ps
from planspan.core.errors import LimitError, PlanspanError

TENTHS = "resolution = 0.1"


def only(form):
    return f"actions.a.duration = {form}"


def test_times_go_to_the_nearest_multiple_and_halves_go_up(durations):
    (found,) = durations("(a)", only("{ samples = [0.15, 0.24, 0.25, 0.35] }"), base=TENTHS)
    assert found == ps.pmf({0.2: 0.5, 0.3: 0.25, 0.4: 0.25})


def test_nothing_is_rounded_by_default(timing):
    timed = timing("(a)", base=only(0.123456789))
    assert timed.tasks[0].duration == ps.fixed(0.123456789)
    assert "resolution" not in dict(timed.assumptions)


def test_moves_and_scales_are_rounded_last(timing, durations):
    timed = timing("(drive-truck t a b)", "resolution = 5\npoints = 4", {("a", "b"): 20})
    assert timed.tasks[0].duration == ps.samples([20, 25, 35, 40])
    assert "nearest 5 min" in dict(timed.assumptions)["resolution"]
    form = '{ scale = "printed", by = { given = "s", cases = { x = 0.26, y = 1.04 } } }'
    (found,) = durations(
        "0: (a) [10]", f"{only(form)}\nscenarios.s = {{ x = 1, y = 0 }}", base=TENTHS
    )
    assert found == ps.given("s", {"x": 2.6, "y": 10.4})


@pytest.mark.parametrize(
    ("form", "cdf"),
    [
        ('{ uniform = [1, 2], points = "continuous" }', lambda t: min(max(t - 1, 0), 1)),
        ("{ exponential = 2 }", lambda t: 1 - math.exp(-t / 2)),
        ("{ normal = [0, 1] }", lambda t: math.erf(t / math.sqrt(2))),
        ("{ lognormal = [0, 0.5] }", lambda t: math.erfc(-math.log(t) * math.sqrt(2)) / 2),
    ],
)
def test_a_continuous_law_gives_each_multiple_the_times_nearest_to_it(durations, form, cdf):
    (found,) = durations("(a)", only(form), base=TENTHS)
    pairs = list(zip(found.values, found.probabilities, strict=True))
    assert all(value == round(value, 1) for value in found.values)
    for time in (0, 0.3, 1, 1.7, 2, 9.9, 60):
        reached = math.fsum(mass for value, mass in pairs if value <= time)
        assert reached == pytest.approx(cdf(time + 0.05), abs=1e-14)


def test_a_rounded_plan_is_solved_exactly(tmp_path):
    model = (
        "extends = 'logistics'\nresolution = 0.1\nplaces = { a = [0, 0], b = [7, 9], c = [31, 5] }"
    )
    (tmp_path / "m.toml").write_text(model)
    (tmp_path / "a.plan").write_text(
        "(drive-truck t a b)\n(drive-truck t b c)\n(drive-truck t c a)\n" * 5
    )
    (plan,) = ps.load(tmp_path / "a.plan", tmp_path / "m.toml")
    assert ps.evaluate(plan, method="exact").width < 1e-10


@pytest.mark.parametrize(
    ("own", "time"),
    [("", 1.5), ('time_unit = "s"', 90), ("resolution = 1", 1), ("resolution = false", 1.4)],
)
def test_a_resolution_is_inherited_and_keeps_its_length(durations, tmp_path, own, time):
    (tmp_path / "base.toml").write_text(f"resolution = 0.5\n{only(1.4)}")
    assert durations("(a)", own, base='extends = "base.toml"') == [ps.fixed(time)]


def test_an_action_rounded_to_nothing_is_pointed_out(timing):
    assert "no time at all" in timing("(a)", only(0.04), base=TENTHS).warnings[0]


@pytest.mark.parametrize("value", ["0", "-1", "true", '"0.1"', "nan", "inf"])
def test_a_resolution_is_a_positive_number(timing, value):
    with pytest.raises(PlanspanError, match=r"m\.toml:1: resolution"):
        timing("(a)", only(1), base=f"resolution = {value}")


def test_a_law_with_too_many_multiples_is_refused(timing):
    with pytest.raises(LimitError, match="coarser resolution"):
        timing("(a)", only("{ lognormal = [3, 3] }"), base=TENTHS)
