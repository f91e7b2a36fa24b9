import pytest

import planspan
from planspan.improving.improvement import improve
from planspan.improving.search.rounds import Rounds
from tests.improving.problems import (
    ANY_ACTION,
    COURIER,
    DETOUR,
    ERRAND,
    ROADS,
    TRIPS,
    fleet,
    improved,
    makespan,
    one_van,
    written,
)

TWO_WAYS = """(defdomain ways
  ((:operator (!short-way ?leg) () () ((passed ?leg)))
   (:operator (!long-way ?leg) () () ((passed ?leg)))
   (:method (travel ?leg) () ((!short-way ?leg)))
   (:method (travel ?leg) () ((!long-way ?leg)))))"""
ONE_LEG = "(defproblem trip ways () ((travel a)))"
TWO_LEGS = "(defproblem trip ways () ((travel a) (travel b)))"


def ways(short, long=60):
    return f"[actions.short-way]\nduration = {short}\n[actions.long-way]\nduration = {long}\n"


GAMBLE = ways("{ pmf = [[40, 0.75], [90, 0.25]] }")


def test_idle_vans_are_put_to_work():
    found = improved(COURIER, fleet(3, 6), TRIPS, one_van(6))
    assert (found.before.mean.lower, makespan(found), found.improved) == (180, 60, True)
    assert found.changes == (
        "timed actions: 6 -> 6 (4 replaced)",
        "van0: 6 -> 2 actions, busy for about 180 -> 60 min",
        "van1: 0 -> 2 actions, busy for about 0 -> 60 min",
        "van2: 0 -> 2 actions, busy for about 0 -> 60 min",
    )


def test_a_plan_from_nothing_has_nothing_to_be_compared_with():
    found = improved(COURIER, fleet(2, 4), TRIPS)
    assert (found.given, found.before, found.improved, makespan(found)) == (None, None, False, 60)


def test_the_given_text_comes_back_when_nothing_is_better():
    given = "; by hand\n" + one_van(2)
    found = improved(COURIER, fleet(1, 2), TRIPS, given)
    assert (found.text, found.improved, found.changes) == (given, False, ())


@pytest.mark.parametrize(
    ("objective", "way"),
    [
        ({"deadline": 65}, "long"),
        ({"deadline": 45}, "short"),
        ({"quantile": 0.5}, "short"),
        ({}, "long"),
    ],
)
def test_the_objective_decides(objective, way):
    assert f"!{way}-way" in improved(TWO_WAYS, ONE_LEG, GAMBLE, **objective).text


def test_a_deadline_that_needs_every_gamble_at_once_is_found():
    model = ways("{ pmf = [[40, 0.5], [100, 0.5]] }")
    given = "(!long-way a)\n(!long-way b)\n"
    found = improved(TWO_WAYS, TWO_LEGS, model, given, deadline=80, order="sequential")
    assert (found.after.probability(80).lower, found.improved) == (0.25, True)


def test_a_rare_delay_is_weighed_at_its_true_chance():
    model = ways("{ pmf = [[40, 0.951], [90, 0.049]] }")
    assert "!short-way" in improved(TWO_WAYS, ONE_LEG, model, "(!long-way a)\n").text


def test_a_scenario_is_shared_by_all_the_actions_of_a_run():
    # Were the two delays independent, one of them would come in 8% of runs.
    model = ways('{ given = "sky", cases = { dry = 40, wet = 90 } }')
    model += "[scenarios.sky]\ndry = 0.96\nwet = 0.04\n"
    found = improved(TWO_WAYS, TWO_LEGS, model, order="sequential")
    assert found.after.quantile(0.95) == (80, 80)


def test_an_action_that_repeats_the_time_of_another_is_timed_so():
    domain = TWO_WAYS.replace("((!short-way ?leg))", "((!short-way ?leg) (!back ?leg))")
    domain = domain.replace("((:operator", "((:operator (!back ?leg) () () ()) (:operator")
    model = ways("{ pmf = [[10, 0.96], [90, 0.04]] }")
    model += '[actions.back]\nduration = { same_as = "short-way" }\n'
    found = improved(domain, ONE_LEG, model, "(!long-way a)\n", order="sequential")
    assert found.after.quantile(0.95) == (20, 20)


def test_p95_guides_when_no_plan_can_meet_the_deadline():
    found = improved(COURIER, fleet(2, 4), TRIPS, one_van(4), deadline=10)
    assert (makespan(found), found.improved) == (60, False)


def test_a_sampled_gain_is_never_called_proved():
    written(COURIER, fleet(2, 2), TRIPS, one_van(2))
    files = {"domain": "domain", "problem": "problem", "model": "model.toml"}
    found = improve("given", **files, method="sample", epsilon=0.05, budget=0.1)
    assert (found.after.quantile(0.5).upper, found.improved) == (30, False)


def test_a_seed_repeats_its_plan(root):
    folder = root / "domains" / "logistics"
    files = {"domain": folder / "domain.jshop", "problem": folder / "two-cities.shop"}
    first, second = (improve(folder / "two-cities.plan", **files, budget=0.1, seed=3) for _ in "12")
    assert first.improved
    assert first.text == second.text


def test_the_best_of_several_plans_is_the_one_to_beat():
    plans = f"Plan 1:\n{one_van(2)}Plan 2:\n(!round-trip van0 p0)\n(!round-trip van1 p1)\n"
    found = improved(COURIER, fleet(2, 2), TRIPS, plans)
    assert (found.given.index, makespan(found), found.improved) == (2, 30, False)
    assert found.warnings == ("given holds 2 plans; plan 2 is the one to beat",)


def test_an_interrupted_search_gives_its_best_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Rounds, "improved", interrupt)
    found = improved(COURIER, fleet(2, 4), TRIPS, one_van(4))
    assert (found.interrupted, makespan(found)) == (True, 60)


def test_actions_that_the_model_lacks_are_left_out_and_named():
    found = improved(TWO_WAYS, ONE_LEG, "[actions.long-way]\nduration = 60\n", "(!long-way a)\n")
    assert "does not cover action 'short-way'" in found.warnings[0]


NEEDS_CODE = COURIER.replace("((van ?van))", "((van ?van) (call in-service ?van))")
ENDLESS = """(defdomain courier ((:operator (!note ?n) () () ((noted ?n)))
  (:method (count ?n) () ((!note ?n) (count (call + ?n 1))))))"""


def test_a_method_that_needs_code_is_left_out_and_named():
    domain = TWO_WAYS.replace("() ((!short-way", "((call is-open ?leg)) ((!short-way")
    found = improved(domain, ONE_LEG, ways(1), "(!long-way a)\n")
    assert makespan(found) == 60
    assert "domain:4, where 'is-open' is code" in found.warnings[0]


@pytest.mark.parametrize(
    ("domain", "problem", "plan", "kind", "says"),
    [
        (COURIER, fleet(2, 3), one_van(2), planspan.InvalidPlanError, "left undone"),
        (COURIER, fleet(0, 2), None, planspan.NoPlanError, "'trip' has no plan"),
        (NEEDS_CODE, fleet(2, 2), None, planspan.PlanspanError, "'in-service' is code"),
        (NEEDS_CODE, fleet(2, 2), one_van(2), planspan.PlanspanError, "'in-service' is code"),
        (ENDLESS, fleet(1, 0, "((count 0))"), None, planspan.LimitError, "budget ended before"),
        (ROADS, ERRAND, None, planspan.PlanspanError, "does not plan such a problem from nothing"),
        (ROADS, ERRAND, '{"sequence": []}', planspan.PlanspanError, "a task file has no actions"),
    ],
)
def test_each_failure_has_its_own_message(domain, problem, plan, kind, says):
    with pytest.raises(kind, match=says):
        improved(domain, problem, ANY_ACTION, plan, budget=0.005)


@pytest.mark.parametrize(
    "option", [{"quantile": 2}, {"deadline": -1}, {"budget": -1}, {"seed": -1}, {"epsilon": 3}]
)
def test_bad_arguments_are_refused(option):
    with pytest.raises(planspan.PlanspanError, match=next(iter(option))):
        improved(ROADS, ERRAND, ANY_ACTION, DETOUR, **option)
