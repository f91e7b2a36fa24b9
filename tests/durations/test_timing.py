import pytest

import planspan as ps
from planspan.core.errors import LimitError, PlanspanError
from planspan.loading import load

DRIVE = "(drive-truck t1 a b)"


def laws(timed):
    return [task.duration for task in timed.tasks]


def test_the_logistics_model(timing):
    timed = timing(
        "(!load-truck p1 t1 a)\n(!add-protection (at t1 a))\n(!!note t1)\n"
        "(!drive-truck t1 a b)\n(!drive-truck t1 b b)\n(!drive-truck t1 a b)\n"
    )
    instant, drive = ps.fixed(0), ps.uniform(20, 40, 10)
    assert laws(timed) == [ps.fixed(10), instant, instant, drive, instant, drive]
    assert timed.holds == (("p1", "t1"), (), (), ("t1",), ("t1",), ("t1",))
    assert timed.vehicles == ("t1",)
    assert len({task.name for task in timed.tasks}) == 6
    assert ["nominal distance" in warning for warning in timed.warnings] == [True]


@pytest.mark.parametrize(
    ("model", "facts", "distance"),
    [
        ("places = { a = [0, 0], b = [3, 4] }", {}, 5),
        ("places = { a = [0, 0], b = [3, 4] }\ndistances.b.a = 7", {}, 7),
        ("distances.a.b = 7", {("b", "a"): 9}, 9),
        ("distances.a.b = 7", {("b", "a"): 9, ("a", "b"): 11}, 11),
        ("distances.a.b = 7", {("a", "c"): 9}, 7),
    ],
)
def test_the_first_distance_found_serves(timing, model, facts, distance):
    timed = timing(DRIVE, model, facts)
    assert laws(timed) == [ps.uniform(distance, 2 * distance)]
    assert timed.warnings == ()


@pytest.mark.parametrize(("unit", "hour"), [("s", 3600), ("min", 60), ("h", 1), ("d", 1 / 24)])
def test_speeds_are_per_hour(timing, unit, hour):
    (trip,) = laws(timing(DRIVE, f'time_unit = "{unit}"', {("a", "b"): 60}))
    assert (trip.low, trip.high) == pytest.approx((hour, 2 * hour))


def test_points_and_own_speeds(timing):
    plan = f"{DRIVE}\n(drive-truck T7 a b)"
    timed = timing(plan, 'points = "continuous"\nspeeds = { t7 = 20, t8 = 5 }', {("a", "b"): 20})
    assert laws(timed) == [ps.uniform(20, 40, "continuous"), ps.fixed(60)]
    assert timed.warnings == ()


def test_a_misspelled_vehicle_is_pointed_out(timing):
    timed = timing("(drive-truck truck7 a b)", "speeds.truk7 = 20", {("a", "b"): 20})
    assert timed.warnings == ("[speeds] names 'truk7', which never moves; did you mean 'truck7'?",)


def test_trucks_in_the_same_traffic_are_late_together(tmp_path):
    (tmp_path / "a.plan").write_text(f"{DRIVE}\n(drive-truck t2 a b)\n")
    (plan,) = load(tmp_path / "a.plan", "traffic")
    assert tuple(ps.evaluate(plan).probability(30)) == pytest.approx((0.7, 0.7))


def test_a_vehicles_own_speed_may_depend_on_a_scenario(timing):
    model = 'scenarios.sky = { dry = 0.5, wet = 0.5 }\n[speeds.t1]\ngiven = "sky"\n'
    timed = timing(DRIVE, model + "cases = { dry = 60, wet = 30 }")
    assert laws(timed) == [ps.given("sky", {"dry": 20, "wet": 40})]
    assert timed.scenarios[0].variables == ("sky",)


def test_same_as_means_the_latest_action_that_agrees(timing):
    plan = (
        "(load-truck p1 t1 a)\n(load-truck p1 t1 b)\n(load-truck p2 t1 b)\n(unload-truck p1 t1 c)\n"
        "(load-truck p1 t1 b)\n(unload-truck p1 t1 d)\n"
    )
    model = 'actions.unload-truck.duration.same_as = "load-truck"'
    tasks = timing(plan, model).tasks
    assert tasks[3].duration == ps.same_as(tasks[1].name)
    assert tasks[5].duration == ps.same_as(tasks[4].name)
    with pytest.raises(PlanspanError, match=r"a.plan:7: .*package = p3 and truck = t1"):
        timing(f"{plan}(unload-truck p3 t1 d)", model)


def test_the_star_entry_covers_the_rest(timing):
    timed = timing("(a x)\n(b)", 'actions.a.duration = 1\nactions."*".duration = 2', base="")
    assert laws(timed) == [ps.fixed(1), ps.fixed(2)]
    assert timed.holds == ((), ())


@pytest.mark.parametrize(
    ("step", "model", "cause"),
    [
        ("(drive-truk t1 a b)", "", "did you mean 'drive-truck'"),
        ("(paint x)", "", "model init"),
        ("(drive-truck t1 a)", "", "has 2 argument"),
        (DRIVE, "places = { a = [0, 0], bb = [1, 1] }", "place 'b' is not .*did you mean 'bb'"),
        (DRIVE, "distances.c = { a = 1, b = 1 }", "not this pair"),
    ],
)
def test_errors_name_the_step(timing, step, model, cause):
    with pytest.raises(PlanspanError, match=cause) as caught:
        timing(f"(load-truck p t)\n{step}", model)
    assert (caught.value.source, caught.value.line, caught.value.text) == ("a.plan", 2, step)


def test_too_many_values_are_refused(timing, monkeypatch):
    monkeypatch.setattr("planspan.durations.timer.MAX_GENERATED_VALUES", 500)
    plan = "".join(f"(drive-truck t1 a b{n})\n" for n in range(1, 9))
    with pytest.raises(LimitError, match="fewer points"):
        timing(plan, "points = 100", {("a", f"b{n}"): n for n in range(1, 9)})


def test_the_transport_model_scores_the_hddl_corpus(corpus):
    paths = sorted((corpus / "hddl").glob("*.plan"))
    results = [ps.evaluate(load(path, "transport")[0]) for path in paths]
    assert all(result.converged for result in results)
    # One truck: four drives of 30 minutes on average, and four handlings of 10.
    assert tuple(results[0].mean) == pytest.approx((160, 160), abs=0.1)
