import pytest

from planspan import PlanspanError, evaluate
from tests.planning.temporal.examples import (
    CELLAR,
    COURIER,
    TRIP,
    action,
    domain,
    links,
    loaded,
    problem,
)

MENDING = "0: (burn) [8]; 1: (mend) [5]"


def longest(plan):
    return pytest.approx(evaluate(plan).quantile(1).upper)


def says(plan, words):
    return any(words in warning for warning in plan.warnings)


def test_implied_links_are_dropped():
    assert links(COURIER, problem("(home) (open)"), TRIP) == {(0, 1, "FS"), (1, 2, "FS")}


@pytest.mark.parametrize("setting", [problem(), None])
def test_an_end_waits_where_the_plan_relies_on_overlap(setting):
    plan = loaded(CELLAR, setting, MENDING, spread=(1, 2))
    assert says(plan, "relies on overlap: (burn) must not end before (mend) ends")
    assert evaluate(plan).probability(8) == pytest.approx((0.06, 0.06))


def test_an_order_that_loses_the_overlap_says_so():
    assert says(loaded(CELLAR, problem(), MENDING, order="printed"), "does not keep that")
    with pytest.raises(PlanspanError, match=r"needs \(burn\) and \(mend\) to overlap"):
        loaded(CELLAR, problem(), MENDING, order="causal,sequential")


def test_an_action_may_start_with_the_one_that_supports_it():
    both = domain(action("lift", 9, "", "(at start (up))"), action("oil", 2, "(over all (up))"))
    assert links(both, problem(), "0: (oil) [2]; 0: (lift) [9]") == {(1, 0, "SS")}
    assert not says(loaded(both, problem(), "0: (oil) [2]; 0: (lift) [9]"), "overlap")


@pytest.mark.parametrize("setting", [problem(), None])
def test_events_that_must_coincide_wait_for_all_that_either_does(setting):
    carrying = domain(
        action("come", 5, "", "(at end (here))"),
        action("left", 2, "(over all (r))", "(at start (l))"),
        action("right", 2, "(at start (here)) (over all (l))", "(at start (r))"),
        action("wave", 9, "(at start (l))"),
    )
    plan = "0: (come) [5]; 6: (left) [2]; 6: (right) [2]; 7: (wave) [9]"
    assert longest(loaded(carrying, setting, plan)) == 14


def test_without_a_problem_simultaneous_mutexes_are_tied():
    turning = domain(
        action("aim", 5, "", "(at end (ready))"),
        action("turn", 9, "", "(at start (not (pointing)))"),
        action("look", 1, "(at start (pointing)) (at start (ready))"),
    )
    plan = "0: (aim) [5]; 5: (turn) [9]; 5: (look) [1]"
    assert longest(loaded(turning, problem("(pointing)"), plan)) == 14
    assert longest(loaded(turning, None, plan)) == 14


NUMBERS = domain(
    action("gain", 2, "", "(at end (increase (x) 5))"),
    action("spend", 2, "", "(at start (decrease (x) 5))"),
    action("guard", 9, "(over all (>= (x) 0))"),
    action("count", "(+ 1 (x))"),
)


def test_increases_commute_unless_an_invariant_watches_them():
    start, plan = problem("(= (x) 0)"), "1: (gain) [2]; 4: (spend) [2]"
    assert links(NUMBERS, start, plan) == set()
    assert (1, 2, "FS") in links(NUMBERS, start, f"0: (guard) [9]; {plan}")


def test_a_duration_reads_the_functions_that_it_is_computed_from():
    assert links(NUMBERS, problem("(= (x) 0)"), "0: (gain) [2]; 3: (count) [6]") == {(0, 1, "FS")}


def test_a_disjunctive_invariant_keeps_its_changes_in_order():
    climbing = domain(
        action("hang", 9, "(over all (or (l) (r)))"),
        action("grip", 2, "", "(at end (r))"),
        action("loose", 1, "", "(at start (not (l)))"),
    )
    plan = "0: (hang) [9]; 1: (grip) [2]; 4: (loose) [1]"
    assert (1, 2, "FS") in links(climbing, problem("(l)"), plan)


def test_an_instantaneous_action_passes_order_on():
    relay = domain(
        action("run", 4, "", "(at end (p))"),
        "(:action pass :precondition (p) :effect (q))",
        action("sprint", 3, "(at start (q))"),
    )
    plan = "0.0: (run) [4]; 5.0: (pass); 6.0: (sprint) [3]"
    assert links(relay, problem(), plan) == {(0, 1, "FS"), (1, 2, "FS")}
    assert longest(loaded(relay, problem(), plan)) == 7
    assert longest(loaded(relay, None, plan)) == 7


@pytest.mark.parametrize("order", ["causal", "printed", "sequential"])
def test_a_timed_literal_releases_under_every_order(order):
    plan = TRIP.replace("24.002", "60.000")
    windows = problem("(home) (at 5 (open)) (at 9 (not (open))) (at 50 (open))")
    assert longest(loaded(COURIER, windows, plan, order=order)) == 53


def test_a_timed_literal_that_changes_nothing_releases_nothing():
    plan = TRIP.replace("24.002", "60.000")
    assert longest(loaded(COURIER, problem("(home) (open) (at 50 (open))"), plan)) == 27


@pytest.mark.parametrize(
    ("literal", "spread", "is_named"),
    [
        ("(at 30 (not (open)))", (1, 2), True),
        ("(at 30 (not (open)))", (1, 1.25), True),
        ("(at 30 (not (open)))", (1, 1.2), False),
        ("(at 30 (not (open)))", None, False),
        ("(at 30 (not (there)))", (1, 1.2), True),
        ("(at 30 (not (other)))", (1, 2), False),
    ],
)
def test_a_window_is_named_if_it_may_close_too_soon(literal, spread, is_named):
    plan = loaded(COURIER, problem(f"(home) (open) {literal}"), TRIP, spread=spread)
    assert says(plan, f"{literal[7:-1]} at 30 closes a window, and (unload) may") == is_named


def test_a_plan_without_times_is_ordered_by_its_conflicts():
    for setting in (problem("(home) (open)"), None):
        assert longest(loaded(COURIER, setting, "(load); (load); (drive); (unload)")) == 27


def test_an_end_that_nothing_gives_is_an_error(tmp_path):
    (model := tmp_path / "model.toml").write_text('[actions."*"]\nduration = 1')
    with pytest.raises(PlanspanError, match="cannot tell when step 1"):
        loaded(NUMBERS, None, "0.5: (count)", model=model)
