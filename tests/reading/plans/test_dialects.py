"""Each planner's own output gives its plans, with their figures, and no warning."""

from decimal import Decimal

import pytest

from planspan.core.errors import NoPlanError, PlanspanError
from planspan.core.printed import Layout
from planspan.reading.plans import read_plans
from planspan.reading.text import read_source
from tests.reading.layouts import LAYOUTS, LOGS, LONG, STEPS, outline, read, steps, warnings

TEXTS = LAYOUTS | LOGS


@pytest.mark.parametrize("text", LOGS.values(), ids=LOGS)
def test_every_log_gives_the_same_steps(text):
    assert (steps(text), warnings(text)) == ([STEPS], "")
    for action in read(text)[0].actions:
        assert action.name in text.lower().split("\n")[action.line - 1]


@pytest.mark.parametrize("name", sorted(LOGS.keys() - {"popf", "kairos"}))
def test_two_logs_in_a_row_are_two_plans(name):
    assert steps(LOGS[name] * 2) == [STEPS, STEPS]


@pytest.mark.parametrize(
    ("name", "layout", "figures"),
    [
        ("jshop2", Layout.JSHOP2, (None, None, None)),
        ("shop-long", Layout.SHOP, (None, None, "1.0")),
        ("shop3-tree", Layout.SHOP, (None, None, "1.0")),
        ("shop3-command", Layout.SHOP, (None, None, "1.00")),
        ("numbered", Layout.SEQUENTIAL, (None, None, None)),
        ("fast-downward-log", Layout.SEQUENTIAL, (None, None, "2")),
        ("ff", Layout.SEQUENTIAL, (None, None, None)),
        ("enhsp", Layout.SEQUENTIAL, (None, None, None)),
        ("lpg", Layout.TEMPORAL, ("1.0000", "1.00", "0.10")),
        ("optic", Layout.TEMPORAL, ("5.000", "5.000", None)),
        ("up-temporal", Layout.TEMPORAL, ("1.0", "1.0", None)),
        ("panda", Layout.HIERARCHICAL, (None, None, None)),
        ("gtpyhop", Layout.PYTHON, (None, None, None)),
    ],
)
def test_figures_keep_the_digits_printed(name, layout, figures):
    (plan,) = read(TEXTS[name])
    drive = plan.actions[1]
    printed = tuple(x if x is None else str(x) for x in (drive.start, drive.duration, drive.cost))
    assert (plan.layout, printed) == (layout, figures)


def test_a_step_without_a_duration_keeps_its_start():
    (plan,) = read("5: (press b)\n0: (walk a b)[5]\n")
    assert [(a.start, a.duration) for a in plan.actions] == [(0, 5), (5, None)]


def test_a_falling_time_starts_no_plan():
    text = "0.0003: (b) [1.0000])\n1.0005: (c) [1.0000])\n0.0002: (a) [1.0000])\n"
    assert (steps(text), warnings(text)) == ([["(a)", "(b)", "(c)"]], "")


def test_an_anytime_log_gives_its_plans_in_order():
    text = (
        "; Plan found with metric 9\n0.0: (a) [9.0]\n\n; Plan found with metric 2\n0.0: (b) [2.0]"
    )
    assert steps(text) == steps("; cost = 9\n(a)\n; cost = 2\n(b)\n") == [["(a)"], ["(b)"]]
    assert warnings("(a)\n; cost = 9\n(b)\n; cost = 2\n") == ""


def test_folded_methods_are_unfolded():
    tree = read(LOGS["panda"])[0].hierarchy
    assert outline(tree) == (("deliver", 0, ("get-to", 1), 2),)
    assert tree.children[0].children[1].method == "direct"
    nested = (
        "==>\n1 %#load#1#drive#2%[p1,t1,b]\n2 unload|ce_1[p1]\nroot 0\n"
        "0 __top[] -> <<__top_method;a[];m;0;-1,-2>;b[x];n;1;0,-1> 1 2\n<==\n"
    )
    assert steps(nested) == [["(load p1)", "(drive t1 b)", "(unload p1)"]]
    assert outline(read(nested)[0].hierarchy) == (("a", 0, 1, ("b", 2)),)
    with pytest.raises(PlanspanError, match="does not account for its subtasks"):
        read(nested.replace("0,-1>", "0>"))


def test_shop3_prints_no_line_for_an_internal_task_of_the_problem():
    text = LAYOUTS["hierarchical-shop3"].replace("root 4", "root 4 6")
    assert (steps(text), warnings(text)) == ([STEPS], "")
    assert "number 2" in warnings("==>\n1 (load p1)\nroot 1 2\n<==\n")


def test_ff_adds_a_step_of_its_own():
    assert steps(LOGS["ff"].replace("plan cost", "    3: REACH-GOAL\nplan cost")) == [STEPS]


def test_enhsp_may_let_time_pass():
    text = "Found Plan:\n0: (start)\n0: -----waiting---- [5.0]\n5.0: (stop)\n\nPlan-Length:7\n"
    assert [action.start for action in read(text)[0].actions] == [0, Decimal("5.0")]
    assert "waiting at line 3" in warnings(text)


def test_lpg_prints_only_its_last_solution():
    report = "Solution number: 2\nTotal time: 0.04\nActions:  9\nDuration: 9.000\n"
    assert warnings(report + LOGS["lpg"]) == ""
    assert ".SOL file" in warnings(LOGS["lpg"] + report)
    with pytest.raises(PlanspanError, match=r"pass the \.SOL file"):
        read("Modality: Incremental Planner\n" + report)


def test_lpg_counts_both_halves_of_a_split_step():
    text = LOGS["lpg"].replace("   Time: (ACTION) [action Duration; action Cost]\n", "")
    assert steps(text.replace("Actions:         3", "Actions: 6")) == [STEPS]


def test_the_last_call_of_an_acting_loop_is_no_plan():
    ending = "FP> find_plan, verbose=1:\nFP> result = []\nRLL> Empty plan => success\n"
    assert steps(LOGS["gtpyhop"] + ending) == [STEPS]


def test_plans_may_be_saved_in_lisp_source():
    text = f"(in-package :shop-user)\n(defvar *a* '{LONG})\n(setf *b*\n  (list '{LONG[1:-2]}))\n"
    assert (steps(text), warnings(text)) == ([STEPS, STEPS], "")
    assert steps(f"(defproblem p d () ((!go)))\n(defparameter *a* '{LONG})") == [STEPS]
    with pytest.raises(PlanspanError, match="holds steps that are not read"):
        read(f"(check-plan '{LONG})")


@pytest.mark.parametrize(
    "text",
    [
        "[t=0.1s, 9 KB] Plan length: 0 step(s).\n[t=0.1s, 9 KB] Plan cost: 0\n",
        "ff: goal can be simplified to TRUE. The empty plan solves it\n",
        "Plan computed:\n No action in solution.\nSolution number: 1\nActions: 0\nDuration: 0.000",
        "Found Plan:\n\nPlan-Length:0\n",
        ";;;; Solution Found\n; Cost: 0.000\n",
        "SequentialPlan:\n",
        "** result = []\n",
    ],
)
def test_the_empty_plan(text):
    assert (steps(text), warnings(text)) == ([[]], "")


@pytest.mark.parametrize(
    "text",
    [
        "INFO     Running translator.\nTask is provably unsolvable.\n",
        "ff: goal can be simplified to FALSE. No plan will solve it\n",
        "; Version LPG-td-1.4\n; NrActions 0\n\nno solution\n",
        "Domain parsed\nUnsolvable Problem\n",
        "Number of literals: 4\nProblem Unsolvable\n",
        "kairos: unsolvable (exhausted)\n",
        "status: UNSOLVABLE_PROVEN\nplan: None\n",
        "0.034 Unsolvable at layer 0 even without assumptions!\n0.035 No success. Exiting.\n",
        "- Status: Proven unsolvable\n",
        "FP> find_plan, verbose=1:\nFP> result = False\n",
        "* (multiple-value-list (find-plans-stack 'p))\n(NIL)\n",
        "(NIL 0.001 NIL NIL)\n",
    ],
)
def test_no_plan(text):
    with pytest.raises(NoPlanError):
        read(text)


def test_every_log_of_the_corpus_is_read_without_a_warning(corpus):
    paths = [*corpus.glob("console/*.txt"), *corpus.glob("temporal/*/*.plan")]
    assert len(paths) == 17 + 96
    lengths = {}
    for path in paths:
        plans = read_plans(read_source(path))
        assert all(plan.actions and not plan.warnings for plan in plans), path
        if path.suffix == ".plan":
            assert all(a.duration is not None for plan in plans for a in plan.actions), path
        elif len(plans) > 1:
            lengths[path.stem] = [len(plan.actions) for plan in plans]
    assert lengths == {"fast-downward-anytime": [13, 12], "optic": [16, 16]}
