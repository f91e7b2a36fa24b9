from decimal import Decimal

import pytest

from tests.planning.temporal.examples import (
    CELLAR,
    COURIER,
    TRIP,
    action,
    cause,
    checked,
    domain,
    problem,
)

OPEN = problem("(home) (open)", "(done)")


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (TRIP, "valid"),
        ("0: (load) [4]; 4: (drive) [20]; 24: (unload) [3]", "valid"),
        (
            "0.000: (load) [4.000]; 3.999: (drive) [20.000]",
            "step 1, (load), fails its 'over all' condition at 3.999, after the start of step 2, "
            "(drive): (home) does not hold",
        ),
        ("0: (load) [4]; 3: (drive) [20]", "fails its 'over all' condition at 3,"),
        (
            "0: (load) [4]; 4: (drive) [20]; 23.5: (unload) [3]",
            "step 3, (unload), fails its 'over all' condition at 23.5: (there) does not hold",
        ),
        (
            "0: (drive) [20]; 21: (unload) [3]",
            "step 2, (unload), cannot start at 21: (loaded) does",
        ),
        ("0.000: (load) [4.001]", "its duration is 4.001, but the domain asks for 4"),
        ("0: (load) [4]", "the goal is left undone: (done) does not hold"),
        ("0: (lode) [4]", "the domain has no action 'lode'; did you mean 'load'?"),
        ("0: (load van) [4]", "'load' takes 0 argument(s), not 1"),
        ("0: (drive) [20]; 0: (drive) [20]", "cannot start at 0: (home) does not hold"),
    ],
)
def test_a_failure_names_its_action_time_and_condition(plan, expected):
    assert expected in cause(COURIER, OPEN, plan)


@pytest.mark.parametrize(
    ("plan", "is_valid"),
    [
        ("0: (burn) [8]; 1: (mend) [5]", True),
        ("0: (mend) [5]; 0: (burn) [8]", True),
        ("0: (burn) [8]; 3: (mend) [5]", True),
        ("0: (burn) [8]; 3.001: (mend) [5]", False),
        ("0: (mend) [5]; 0.001: (burn) [8]", False),
        ("0: (burn) [8]; 5: (mend) [5]; 8: (burn) [8]", False),
    ],
)
def test_an_invariant_holds_on_the_open_interval(plan, is_valid):
    assert (cause(CELLAR, problem("", "(mended)"), plan) == "valid") == is_valid


THIRDS = domain(
    action("pour", "(/ 20 3)", "(over all (here))", "(at end (increase (level) (* 3 ?duration)))"),
    action("leave", 1, "(at start (>= (level) 20))", "(at start (not (here)))"),
    action("sip", 1, "(at start (> (level) 20))", ""),
)


@pytest.mark.parametrize(
    ("plan", "is_valid"),
    [
        ("0.000: (pour) [6.667]; 6.667: (leave) [1.000]", True),
        ("0.000: (pour) [6.666]; 6.667: (leave) [1.000]", True),
        ("0.000: (pour) [6.668]; 6.669: (leave) [1.000]", False),
        ("0.000: (pour) [6.667]; 6.665: (leave) [1.000]", False),
        ("0.0000: (pour) [6.67]; 6.6667: (leave) [1.00]", True),
        ("0.0000: (pour) [6.66]; 6.6667: (leave) [1.00]", False),
        ("0.0000: (pour) [6.67]; 6.6600: (leave) [1.00]", False),
        ("0: (pour) [7]; 7: (leave) [1]", False),
        # A planner that computes with the rounded duration has poured 20.001.
        ("0.000: (pour) [6.667]; 6.668: (sip) [1.000]", True),
    ],
)
def test_times_count_to_the_digits_printed(plan, is_valid):
    assert (cause(THIRDS, problem("(here) (= (level) 0)"), plan) == "valid") == is_valid


SWITCHES = domain(
    action("on", 2, "", "(at start (p)) (at end (q))"),
    action("off", 2, "", "(at start (not (p)))"),
    action("stop", 2, "", "(at end (not (q)))"),
    action("use", 2, "(at start (p))", ""),
    action("both", 2, "(at start (p)) (at start (q))", ""),
    action("hush", 2, "", "(at start (not (q)))"),
    action("gain", 2, "", "(at start (increase (x) 5))"),
    action("spend", 2, "", "(at start (decrease (x) 5))"),
    action("reset", 2, "", "(at start (assign (x) 0))"),
    action("guard", 9, "(over all (>= (x) 0))", ""),
    "(:action look :precondition (q) :effect (seen))",
    action("blink", 0, "(over all (never))", "(at end (p))"),
)


@pytest.mark.parametrize(
    ("init", "plan", "expected"),
    [
        ("(p)", "1: (off) [2]; 1: (use) [2]", "valid"),
        ("", "1: (on) [2]; 1: (use) [2]", "the start of step 1, (on), comes at the same time"),
        ("", "1: (use) [2]; 1: (on) [2]", "the start of step 2, (on), comes at the same time"),
        ("", "1.0000: (use) [2.00]; 1.0000: (on) [2.00]", "valid"),
        ("(q)", "1.0000: (hush) [2.00]; 1.0000: (both) [2.00]; 1.0000: (on) [2.00]", "valid"),
        ("", "1.0000: (on) [2.0000]; 1.0000: (use) [2.0000]", "comes at the same time"),
        ("", "9000.0000: (on) [2.0000]; 9000.0000: (use) [2.0000]", "valid"),
        ("", "10998.0010: (on) [2.0000]; 11000.0000: (look) [0.0000]", "valid"),
        ("", "10998.001: (on) [2.000]; 11000.000: (look) [0.000]", "(q) does not hold"),
        ("", "1: (on) [2]; 1: (off) [2]", "changes (p) otherwise at the same time"),
        ("", "1: (on) [2]; 1: (stop) [2]", "changes (q) otherwise at the same time"),
        ("", "1.0000: (on) [2.00]; 1.0000: (stop) [2.00]; 3.0000: (look) [0.00]", "valid"),
        ("", "1: (on) [2]; 1: (on) [2]", "valid"),
        ("(= (x) 0)", "1: (gain) [2]; 1: (reset) [2]", "changes (x) otherwise"),
        ("(= (x) 0)", "0: (guard) [9]; 1: (spend) [2]; 1: (gain) [2]", "valid"),
        ("(= (x) 0)", "0: (guard) [9]; 1: (spend) [2]; 2: (gain) [2]", "(>= -5 0) does not hold"),
        ("", "0.000: (on) [2.000]; 2.000: (look)", "valid"),
        ("", "0.000: (on) [2.000]; 1.000: (look)", "step 2, (look), cannot run at 1.000: (q) does"),
        ("", "1: (use) [2]; 1: (blink) [0]", "valid"),
    ],
)
def test_simultaneous_and_instantaneous_events(init, plan, expected):
    assert expected in cause(SWITCHES, problem(init), plan)


def test_simultaneous_increases_add_up():
    assert cause(SWITCHES, problem("(= (x) 0)", "(= (x) 15)"), "1: (gain) [2]; " * 3) == "valid"


def test_a_plan_that_needs_an_order_among_simultaneous_events_says_so():
    (remark,) = checked(SWITCHES, problem("(p)"), "1: (off) [2]; 1: (use) [2]").timeline.remarks
    assert "step 2, (use), and the start of step 1, (off), interfere" in remark
    assert not checked(
        COURIER, OPEN, "0: (load) [4]; 4: (drive) [20]; 24: (unload) [3]"
    ).timeline.remarks


FLEXIBLE = domain(
    action(
        "charge",
        "(and (>= ?duration 2) (<= ?duration (room)) (at end (<= ?duration (patience))))",
        "",
        "(at end (increase (level) ?duration))",
    ),
    action("nag", 1, "", "(at start (assign (patience) 3))"),
    action("divide", "(/ 1 (level))"),
    action("guess", "(unknown)"),
    action("rewind", "(- 1)"),
)
ROOM = problem("(= (room) 6) (= (level) 0) (= (patience) 9)", "(>= (level) 4)")


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ("0: (charge) [4]", "valid"),
        ("0: (charge) [6]", "valid"),
        ("0: (charge) [3.5]", "the goal is left undone: (>= 3.5 4)"),
        ("0: (charge) [1]", "its duration is 1, but the domain asks for at least 2"),
        ("0: (charge) [6.5]", "asks for at most 6"),
        (
            "0: (charge) [4]; 1: (nag) [1]",
            "cannot end at 4: its duration is 4, but the domain asks",
        ),
        ("0: (divide) [1]", "(/ 1 0) has no value"),
        ("0: (guess) [1]", "(unknown) has no value"),
        ("(rewind)", "its duration, -1, is negative"),
    ],
)
def test_durations_keep_their_bounds(plan, expected):
    assert expected in cause(FLEXIBLE, ROOM, plan)


@pytest.mark.parametrize(
    ("timed", "expected"),
    [
        ("(at 24.002 (open))", "valid"),
        ("(at 25 (open))", "cannot start at 24.002: (open) does not hold"),
        ("(open) (at 24.002 (not (open)))", "cannot start at 24.002"),
        ("(open) (at 25 (not (open)))", "valid"),
        ("(open) (at 9 (open)) (at 9 (not (open)))", "valid"),
        ("(open) (at 27.002 (not (there)))", "valid"),
        ("(open) (at 26 (not (there)))", "after the timed literal (not (there))"),
        ("(open) (at 99 (not (done)))", "left undone once all timed literals have come"),
    ],
)
def test_timed_literals(timed, expected):
    assert expected in cause(COURIER, problem(f"(home) {timed}", "(done)"), TRIP)


def test_timed_fluents_set_durations_from_then_on():
    crossing = domain(action("cross", "(time)"))
    tide = problem("(= (time) 5) (at 10 (= (time) 8))")
    assert cause(crossing, tide, "9: (cross) [5]; 11: (cross) [8]") == "valid"
    assert "asks for 8" in cause(crossing, tide, "11: (cross) [5]")


def test_a_goal_that_rests_on_a_timed_literal_is_named():
    found = checked(COURIER, problem("(home) (open) (at 50 (paid))", "(done) (paid)"), TRIP)
    assert found.finding.status == "valid"
    assert "(paid) at 50" in found.warnings[0]


def test_timed_literals_bind_a_domain_without_durative_actions():
    shop, late = domain("(:action buy :precondition (open))"), problem("(at 5 (open))")
    assert cause(shop, late, "5.5: (buy) [0]") == "valid"
    assert "cannot run at 4.5" in cause(shop, late, "4.5: (buy) [0]")


def test_conditional_effects_look_at_the_time_that_they_name():
    heat = """(:durative-action heat :parameters () :duration (= ?duration 4)
      :condition (forall (?p) (at start (not (baked ?p))))
      :effect (forall (?p) (and (when (at start (in ?p)) (at end (warm ?p)))
        (when (and (at start (in ?p)) (at end (in ?p))) (at end (baked ?p)))
        (at end (when (in ?p) (touched ?p))))))"""
    swap = "(:action swap :effect (and (not (in b)) (in c)))"
    goal = """(baked a) (not (baked b)) (not (baked c)) (warm a) (warm b) (not (warm c))
      (touched c) (not (touched b))"""
    oven = problem("(in a) (in b)", goal, "a b c")
    assert cause(domain(heat, swap), oven, "0.0: (heat) [4]; 1.0: (swap)") == "valid"


def test_derived_predicates_are_invariants_too():
    derived = domain(
        "(:derived (safe) (or (p) (r)))",
        action("work", 5, "(over all (safe))"),
        action("off", 1, "", "(at start (not (p)))"),
    )
    plan = "0: (work) [5]; 1: (off) [1]"
    assert cause(derived, problem("(p) (r)"), plan) == "valid"
    assert "(safe) does not hold" in cause(derived, problem("(p)"), plan)


def test_a_plan_without_times_runs_one_action_after_another():
    found = checked(
        COURIER, problem("(home) (at 50 (open))", "(done)"), "(load); (drive); (unload)"
    )
    assert [step.duration for step in found.plan.actions] == [4, 20, 3]
    assert (found.finding.status, len(found.warnings)) == ("valid", 1)
    assert "it gives no times" in cause(CELLAR, problem(), "(burn); (mend)")
    assert cause(CELLAR, problem("(at 5 (light))"), "(mend)") == "valid"
    closing = problem("(home) (open) (at 5 (not (open)))")
    assert checked(COURIER, closing, "(load); (drive); (unload)").finding.status == "undecided"


def test_a_duration_that_is_only_limited_is_not_guessed_in_silence():
    found = checked(FLEXIBLE, ROOM, "(charge); (charge)")
    assert [step.duration for step in found.plan.actions] == [2, 2]
    assert "only limits it" in found.warnings[1]


def test_without_a_problem_only_constant_durations_are_known():
    plan = checked(FLEXIBLE, None, "(nag); (guess); (charge); (other)").plan
    assert [step.duration for step in plan.actions] == [1, None, None, None]


def test_costs_add_up_over_start_and_end():
    paid = "(at start (increase (total-cost) 2)) (at end (increase (total-cost) (/ ?duration 2)))"
    priced = domain(action("hire", 3, "", paid), action("rest", 1))
    plan = checked(priced, problem("(= (total-cost) 0)"), "0: (hire) [3]; 0: (rest) [1]").plan
    assert [step.cost for step in plan.actions] == [Decimal("3.5"), 0]
    assert [step.cost for step in checked(priced, None, "(hire); (rest)").plan.actions] == [None, 0]
