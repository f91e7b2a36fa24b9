"""All that a file says about a plan must agree, and what does not is named."""

import pytest

from planspan.core.errors import PlanspanError
from tests.reading.layouts import (
    JSHOP2,
    LOGS,
    LONG,
    OPEN_ENDED,
    SHOP3_TREE,
    SHORT,
    STAMPED,
    STEPS,
    outline,
    read,
    search,
    steps,
    warnings,
)

IPC = OPEN_ENDED["ipc"]
DELIVERY = ("deliver", 0, ("get-to", 1), 2)
SHORT_TREE = SHOP3_TREE.replace("\n    (1.0 (!UNLOAD P1 T1 B) 2)", "")
STACK_TREE = "((((DELIVER P1 B) ((!LOAD P1 T1 A) ((GET-TO T1 B) ((!DRIVE T1 A B) (SHOP::!!INOP)))\n"
STACK_TREE += "  (!UNLOAD P1 T1 B)))))\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{LONG}(NIL)\n(NIL)\n(#<STATE {{1}}>)\n",
        f"({LONG} 0.09)",
        f"({LONG} (NIL) (NIL) (#<STATE {{1}}>))",
        f"{OPEN_ENDED['shop-steps']}(NIL)\n",
        f"* (find-plans 'one)\n{LONG}0.01\n* (setf plans *)\n{LONG}* (first plans)\n{LONG[1:-2]}",
        LOGS["fast-downward-log"] + OPEN_ENDED["fast-downward"],
        f"; cost = 3 (unit cost)\n{IPC}",
    ],
)
def test_echoes_and_placeholders_are_no_plans(text):
    assert (steps(text), warnings(text)) == ([STEPS], "")


def test_an_empty_plan_with_its_run_time_is_a_plan():
    assert steps(f"{LONG}0.01\n(NIL)\n0.01\n") == [STEPS, []]
    assert "taken for the empty plan" in warnings("(NIL)")


def test_a_call_without_a_plan_is_named():
    text = f"* (find-plans 'one)\n{LONG}* (find-plans 'two)\nNIL\n"
    assert warnings(text) == "the same file reports no plan for problem 'two'"


def test_steps_that_a_tree_leaves_out_are_tasks_of_the_problem():
    (plan,) = read(search("ONE", 1) + LONG + SHORT_TREE)
    assert (outline(plan.hierarchy), plan.warnings) == ((DELIVERY[:-1], 2), ())
    assert "taken for tasks of the problem" in warnings(LONG + SHORT_TREE)


def test_a_tree_that_a_longer_search_may_have_shortened_is_not_used():
    (plan,) = read(search("ONE", 1).replace(":FIRST", ":ALL") + LONG + SHORT_TREE)
    assert (len(plan.actions), plan.hierarchy) == (3, None)
    assert "lacks 1 step(s)" in plan.warnings[0]


def test_a_tree_alone_must_add_up_to_the_stated_cost():
    with pytest.raises(PlanspanError, match="the tree lacks steps"):
        read(search("ONE", 1, SHORT_TREE).replace("Plans:", "Plan trees:"))


def test_the_stack_search_gives_a_tree_without_positions():
    (plan,) = read(LONG + STACK_TREE)
    assert (outline(plan.hierarchy), plan.warnings) == ((DELIVERY,), ())
    assert "gives no order" in warnings(STACK_TREE)
    interleaved = "((!X) 1 (!X) 1 (!Y) 1 (!Y) 1)\n(((((A) ((!X) (!Y))) ((B) ((!X) (!Y))))))"
    assert "does not tell equal steps apart" in warnings(interleaved)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (search("ONE", 1, LONG.replace("1.0", "2.0")), "cost of 3.0, but the steps cost 6.0"),
        (search("ONE", 1, SHORT) + LONG.replace("T1 A B", "T1 A C"), "should repeat"),
        (search("ONE", 1) + LONG + SHOP3_TREE.replace("A B", "A C"), "does not fit"),
        (search("ONE", 1) + LONG * 2, "is one more"),
        (LOGS["optic"].removesuffix("10.000: (unload p1 t1 b)  [5.000]\n"), "should repeat"),
        (LOGS["fast-downward-log"].replace("cost: 6", "cost: 7"), "costs 6"),
        (f"; makespan = 20.000\n{STAMPED}", "ends at 15.000"),
        (LOGS["lpg"].replace("3.000\n", "8.000\n"), "ends at 3.0000"),
        (LOGS["lilotane"].replace("of 3", "of 2"), "has 3 steps"),
        (LOGS["ff"].partition("plan cost")[0], "may be cut off"),
        (LOGS["enhsp"].partition("Plan-Length")[0], "may be cut off"),
        (
            f"; No metric specified - using makespan\n; Plan found with metric 20\n{STAMPED}",
            "ends at",
        ),
        (f"Plan 1:\nPlan 2:\n{IPC}", "one may be lost"),
        (OPEN_ENDED["fast-downward"] + "(load p2)\n(load p3)\n", "may be a fragment"),
        ("0: (a x)\n1: (b x)\n1: (b x)\n", "line 3 repeats line 2"),
        (f"{JSHOP2}done\n12:00 drive t1 b a\n", "line 8 looks like a step"),
        (f"{LOGS['ff']}\n    3: REFUEL T1 B\n", "looks like a step"),
        (f"{LOGS['lpg']}(drive t9 x y)\n", "looks like a step"),
        (f"{IPC}* (drive t1 b a)\n", "looks like a step"),
    ],
)
def test_a_disagreement_is_named(text, words):
    assert words in warnings(text)


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (f"{IPC}\n{IPC}", "a blank line before line 5"),
        (f"{IPC}; another\n{IPC}", "a comment before line 5"),
        (STAMPED * 2, "a time that starts again before line 4"),
    ],
)
def test_two_lists_in_a_row_do_not_become_one_in_silence(text, sign):
    assert sign in warnings(text)
    plans = read(text, lambda plan: len(plan.actions) == 3)
    assert [(p.index, p.warnings, p.is_cut_by_replay) for p in plans] == [(1, (), 1), (2, (), 1)]
    (whole,) = read(text, lambda plan: len(plan.actions) == 6)
    assert sign not in " ".join(whole.warnings)
    assert not whole.is_cut_by_replay


def test_a_count_or_a_loop_tells_lists_apart():
    lists = f"{OPEN_ENDED['shop-steps']}\n" * 2
    loop = "* (dolist (p plans) (pprint-plan p))\n"
    for text in (search("ONE", 2) + lists, loop + lists):
        assert (steps(text), warnings(text)) == ([STEPS, STEPS], "")
    assert "may be several plans" in warnings(loop + lists.replace("\n\n", "\n"))


def test_comments_between_the_parts_of_one_plan_are_no_cause_for_a_warning():
    assert warnings(IPC.replace("\n", "\n; next\n")) == ""
