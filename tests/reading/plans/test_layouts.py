import csv

import pytest

from planspan.core.errors import NoPlanError, NotAPlanError, PlanspanError
from planspan.core.terms import plain
from planspan.reading.plans import read_plans
from planspan.reading.text import read_source
from tests.reading.layouts import (
    HIERARCHICAL,
    JSHOP2,
    LAYOUTS,
    LONG,
    RULE,
    SHOP2_TREE,
    SHOP3_TREE,
    SHORT,
    STEPS,
    outline,
    read,
    report,
    search,
    steps,
)

each_layout = pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)


@each_layout
def test_every_layout_gives_the_same_steps(text):
    assert steps(text) == [STEPS]
    assert read(text)[0].warnings == ()


@each_layout
def test_actions_know_their_lines(text):
    lines = f"title\n{text}".lower().split("\n")
    for action in read(f"title\n{text}")[0].actions:
        assert f"{action.name} {action.arguments[0]}" in lines[action.line - 1]


@each_layout
@pytest.mark.parametrize(
    "change",
    [
        str.upper,
        str.lower,
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace("\n", "  \n\n"),
        lambda text: "".join(f"   {line}\n" for line in text.split("\n")),
        lambda text: text.replace(")\n", ") ; a remark :-(\n"),
        lambda text: text.rstrip(),
        lambda text: f"Delivery for t1 (second try)\n\n{text}",
        lambda text: f'[INFO] 12:00:01 start\n{{"level": "info"}}\n(venv) $ plan\n{text}',
        lambda text: f"[t=0.01s] Plan cost: 3\n; remark\n#| (!old p1)\n|#\n{text}",
        lambda text: f"{text}\nSearch time: 0.2s\n* ",
    ],
)
def test_presentation_does_not_matter(text, change):
    assert steps(change(text)) == [STEPS]


@pytest.mark.parametrize("name", ["shop2-tree", "shop3-tree", "hierarchical", "hierarchical-shop3"])
def test_trees_keep_their_shape(name):
    tree = read(LAYOUTS[name])[0].hierarchy
    assert outline(tree) == (("deliver", 0, ("get-to", 1), 2),)
    assert tree.children[0].task == ("deliver", "p1", "b")
    assert tree.children[0].method == (None if name == "shop2-tree" else "by-truck")
    assert tree.ordering is tree.children[0].ordering is None


def test_a_tree_orders_its_actions_by_their_positions():
    (plan,) = read("((((A) (1 (!X) 2) (1 (!Y) 0)) (1 (!Z) 1)))")
    assert [action.name for action in plan.actions] == ["y", "z", "x"]
    assert outline(plan.hierarchy) == (("a", 2, 0), 1)


def test_older_shop3_trees_have_no_labels():
    (plan,) = read("(((A (P 1)) ((1.0 (!X) 0) ((B) NIL) ((C) ((0 (!!INOP) 1))))))")
    assert outline(plan.hierarchy) == (("a", 0, ("c", 1)),)


def test_an_artificial_top_task_is_the_root():
    text = HIERARCHICAL.replace("root 3", "root 9\n9 __top -> __top_method 3")
    assert outline(read(text)[0].hierarchy) == outline(read(HIERARCHICAL)[0].hierarchy)


def test_a_hierarchical_method_may_have_no_subtasks():
    assert outline(read("==>\nroot 0\n0 rest -> m\n<==")[0].hierarchy) == (("rest",),)


def test_trees_may_be_deeper_than_python_recurses():
    depth = 3000
    lisp = "((" + "((T) " * depth + "(1 (!X) 0)" + ")" * depth + "))"
    lines = "".join(f"{n} t -> m {n - 1}\n" for n in range(1, depth + 1))
    for text in (lisp, f"==>\n0 x\nroot {depth}\n{lines}<=="):
        node, levels = read(text)[0].hierarchy, -1
        while node != 0:
            node, levels = node.children[0], levels + 1
        assert levels == depth


def test_arguments_may_be_nested_numeric_or_prefixed():
    text = """(((SHOP2-USER::!GO SHOP2-USER::T1 5.0 -2.5d0 1/4 (AT (X 1) NIL) :FAST |a b| "Hi)")
                (SHOP::!!NOTE #:G12 (A . B)) (!add-protection (at t1 a))))"""
    go, note, protection = read(text)[0].actions
    assert go.name == "go"
    assert plain(go.arguments) == ("t1", 5, -2.5, 0.25, ("at", ("x", 1), ()), ":fast", "a b", "hi)")
    assert (note.name, note.internal, note.arguments) == ("note", True, ("g12", ("a", ".", "b")))
    assert protection.is_bookkeeping
    assert steps(JSHOP2.replace("p1", "7.0"))[0][0] == "(load 7 t1 a)"


def test_a_long_step_may_wrap():
    assert steps("(!LOAD P1\n T1 A)\n(!DRIVE T1 A B)\n(!UNLOAD P1 T1\n       B)\n") == [STEPS]


def test_time_stamps_order_the_steps():
    assert steps("5.0: (b) [1]\n0.0: (a) [1]\n") == [["(a)", "(b)"]]


@pytest.mark.parametrize(
    "text",
    [
        report(JSHOP2, JSHOP2),
        f"[{JSHOP2}, {JSHOP2}]",
        JSHOP2 * 2,
        HIERARCHICAL * 2,
        LAYOUTS["fast-downward"] * 2,
        LAYOUTS["numbered"] * 2,
        f"Plan 1:\n{LAYOUTS['ipc']}\nPlan 2:\n{LAYOUTS['ipc']}",
        search("ONE", 2, f"({SHORT[1:-2]}\n {SHORT[1:-2]})"),
        f"({SHOP3_TREE[1:-2]}\n {SHOP3_TREE[1:-2]})",
        LONG * 2,
    ],
)
def test_a_file_may_hold_several_plans_even_equal_ones(text):
    assert steps(text) == [STEPS, STEPS]
    assert [plan.index for plan in read(text)] == [1, 2]


def test_plans_carry_their_problems_names():
    plans = read(search("ONE", 1, SHORT) + search("SHOP-USER::TWO", 1, SHORT) + "(((!REST)))")
    assert [plan.problem_name for plan in plans] == ["one", "two", None]


def test_a_problem_without_a_plan_is_named_beside_the_others():
    (plan,) = read(search("STUCK", 0, "NIL") + search("ONE", 1, SHORT))
    assert plan.problem_name == "one"
    assert plan.warnings == ("the same file reports no plan for problem 'stuck'",)


def test_a_repl_echo_is_the_same_plan_in_its_fullest_form():
    text = (
        'This is SBCL 2.2.9\n* (require :asdf)\n("ASDF" "asdf")\n* (in-package :shop-user)\n'
        '#<PACKAGE "SHOP3-USER">\n* (defproblem one d\n ((at p1 a))\n ((deliver p1 b)))\nNIL\n'
        "SHOP-USER> (find-plans 'one :verbose :plans\n  :plan-tree t)"
        f"{search('ONE', 1, SHORT)}{LONG}0.007\n{SHOP3_TREE}(#<STATE {{1004}}>)\n"
        f"* (state-atoms *)\n((AT P1 B)\n (AT T1 B))\n* (pprint-plan *)\n{LAYOUTS['shop-steps']}* "
    )
    (plan,) = read(text)
    assert (plan.problem_name, plan.warnings) == ("one", ())
    assert plan.hierarchy is not None


def test_an_echo_brings_back_internal_operators():
    long = LONG.replace("(((", "(((!!INOP) 0 (")
    assert steps(search("ONE", 1, SHORT) + long) == [["(inop)", *STEPS]]


@pytest.mark.parametrize(
    "text",
    [
        f"* {LONG}0.007\n{SHOP2_TREE}",
        search("ONE", 1) + LONG,
        search("ONE", 1).replace("\nTotals", "Depth 1, task\n(!FLY X) no\nTotals") + LONG,
        f"Solution plan found successfully...:\n{LONG[1:-2]}\nTotals: Plans\n 1 3 3 4\n{LONG}",
    ],
)
def test_other_shop_sessions(text):
    assert steps(text) == [STEPS]


@pytest.mark.parametrize(
    "text",
    [
        report("Plan cost: 0.0\n\n--------------------\n"),
        search("DONE", 1, "(NIL)"),
        "(NIL)",
        "; cost = 0 (unit cost)\n",
        "==>\nroot\n<==\n",
        f"{RULE}\n{RULE}\n",
    ],
)
def test_the_empty_plan(text):
    assert steps(text) == [[]]


@pytest.mark.parametrize(
    "text",
    [
        report(),
        "[]\n",
        "NIL\n",
        search("STUCK", 0, "NIL"),
        search("STUCK", 0),
        "ESS-SHOP ERROR:Unable to find a plan for problem P\n",
        "Search stopped without finding a solution.\n",
    ],
)
def test_no_plan(text):
    with pytest.raises(NoPlanError, match="no plan found"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(defdomain d (\n(:operator (!a) () () ())\n(:method (m) ()\n((!a)))))", "a domain"),
        ("(in-package :shop2)\n(defun f ()\n  (shop2:defdomain (d) ()))", "a domain"),
        ("; mine\n(define (problem p) (:domain d)\n(:init (at a b)))", "a problem"),
        ("These are our plans\n(see the wiki)\nfor more.\n", "not a plan"),
        ("# Plans\n\n```\n(!a b)\n(!c d)\n```\n", "Markdown"),
        ('extends = "logistics"\n[places]\na = [1, 2]\n', "not a plan"),
        ("source,index\na.plan,1\n", "not a plan"),
        ("<!DOCTYPE html>\n<p>\n(!a b)\n</p>", "report"),
    ],
)
def test_other_files_are_not_plans(text, cause):
    with pytest.raises(NotAPlanError, match=cause):
        read(text)


def test_an_empty_file_is_an_error_that_a_batch_does_not_pass_over():
    with pytest.raises(PlanspanError, match="empty") as caught:
        read(" \n")
    assert not isinstance(caught.value, NotAPlanError)


def test_corpus_plans_have_their_expected_lengths(corpus):
    with open(corpus / "expected.csv") as file:
        lengths = {row["plan"]: int(row["timed_actions"]) for row in csv.DictReader(file)}
    for name, length in lengths.items():
        (plan,) = read_plans(read_source(corpus / name))
        assert sum(not action.is_bookkeeping for action in plan.actions) == length, name


def test_corpus_layouts_agree(corpus):
    for planner, count in (("jshop2", 3), ("shop", 9)):
        paths = list((corpus / "formats" / "plans").glob(f"{planner}*"))
        assert len(paths) == count
        assert len({read_plans(read_source(path))[0].actions for path in paths}) == 1
    for path in (corpus / "candidates").glob("five-*"):
        assert len(read_plans(read_source(path))) == 5
