"""Where JSHOP2, SHOP and PDDL differ, or say something that is easy to misread."""

import pytest

from planspan.core.errors import PlanspanError
from tests.planning.examples import finding, setting, shop

BASIC = "(:operator (!a) () () ()) (:operator (!b) () () ()) (:operator (!do ?x) () () ())"


def lisp(items, facts, tasks, plan):
    domain = f"(in-package :shop-user) (defdomain d ({BASIC} {items}))"
    return finding(domain, f"(defproblem p d ({facts}) ({tasks}))", plan)


def pddl(action, init, goal="(and)", plan="(f x)", functions="(fuel ?x) (cost)"):
    return finding(
        f"(define (domain d) (:functions {functions}) (:action f :parameters (?x) {action}))",
        f"(define (problem p) (:domain d) (:objects x y) (:init {init}) (:goal {goal}))",
        plan,
    )


def test_a_method_begins_with_its_immediate_subtask():
    method = "(:method (m) () (:unordered (!a) (:immediate !b)))"
    assert lisp(method, "", "(m)", "(!b) (!a)").status == "valid"
    assert lisp(method, "", "(m)", "(!a) (!b)").status == "invalid"


def statuses(items, facts, tasks, plan):
    """The verdicts for a file that both planners read: by JSHOP2, by SHOP and by either."""
    texts = f"(defdomain d ({BASIC} {items}))", f"(defproblem p d ({facts}) ({tasks}))"
    return [setting(*texts, plan, planner).finding.status for planner in ("jshop2", "shop", None)]


JSHOP2_ONLY, SHOP_ONLY = ["valid", "invalid", "valid"], ["invalid", "valid", "valid"]


def test_only_lisp_tells_an_integer_from_a_float():
    method = "(:method (m) ((level 1)) ((!a)) () ((!b)))"
    assert statuses(method, "(level 1.0)", "(m)", "(!a)") == JSHOP2_ONLY
    assert statuses(method, "(level 1.0)", "(m)", "(!b)") == SHOP_ONLY
    assert statuses("", "", "(!do 1)", "(!do 1.0)") == JSHOP2_ONLY


def test_shop_adds_no_fact_that_looks_like_one_it_has():
    items = "(:operator (!set) () () ((level 1))) (:operator (!see) ((level 1)) () ())"
    assert statuses(items, "(level 1.0)", "(!set) (!see)", "(!set) (!see)") == JSHOP2_ONLY


@pytest.mark.parametrize(
    ("argument", "status"), [('"Big"', "valid"), ("BIG", "valid"), ('"big"', "invalid")]
)
def test_a_string_keeps_its_case_unless_it_is_printed_bare(argument, status):
    assert lisp("", "(nil) nil", '(!do "Big")', f"(!do {argument})").status == status


def test_a_keyword_may_be_printed_bare():
    assert lisp("", "", "(!do :fast)", "(!do fast)").status == "valid"


def test_other_tasks_may_cut_in_after_a_subtask_without_actions():
    items = "(:operator (!spoil) () ((p)) ()) (:method (none) () ())"
    for subtasks, tasks in (
        (":unordered (!a) (none)", ":unordered (m) (!spoil)"),
        ("(none) (!a)", ":unordered (:immediate m) (!spoil)"),
    ):
        method = f"(:method (m) ((p)) ({subtasks}))"
        assert lisp(items + method, "(p)", tasks, "(!spoil) (!a)").status == "valid"


def test_each_planner_has_its_order_of_immediate_tasks():
    tasks = ":unordered (:immediate !a) (:immediate !b)"
    assert statuses("", "", tasks, "(!b) (!a)") == ["invalid"] * 3
    # SHOP puts the method's subtask at the end of its queue.
    case = "(:method (m) () ((!a)))", "", ":unordered (:immediate m) (:immediate !b)"
    assert statuses(*case, "(!a) (!b)") == JSHOP2_ONLY
    assert statuses(*case, "(!b) (!a)") == SHOP_ONLY


def test_an_immediate_task_cannot_wait_behind_an_empty_one():
    items = "(:operator (!spoil) () ((p)) ()) (:method (fresh) ((p)) ())"
    tasks = ":unordered ((fresh) (:immediate !a)) (!spoil)"
    assert statuses(items, "(p)", tasks, "(!spoil) (!a)") == ["invalid"] * 3
    assert statuses(items, "(p)", tasks.replace(":immediate", ""), "(!spoil) (!a)") == ["valid"] * 3


def test_jshop2_runs_the_outermost_unordered_of_a_method_in_order():
    method = "(:method (m) () (:unordered (!a) (:immediate !b)))"
    assert statuses(method, "", "(m)", "(!a) (!b)") == JSHOP2_ONLY


def test_jshop2_skips_a_fact_when_a_forall_deletes_the_one_before():
    items = """(:operator (!wipe) () ((forall (?x) ((p ?x)) ((p ?x)))) ())
               (:operator (!see ?x) ((p ?x)) () ())"""
    for name, expected in (("b", JSHOP2_ONLY), ("c", ["invalid"] * 3)):
        plan = f"(!wipe) (!see {name})"
        assert statuses(items, "(p a) (p b) (p c)", plan, plan) == expected


def test_each_planner_has_its_rule_for_protections():
    items = """(:operator (!hold) () () ((:protection (p)))) (:operator (!renew) () ((p)) ((p)))
               (:operator (!spoil) () ((p)) ()) (:operator (!free) () ((:protection (q))) ())"""
    for plan in ("(!hold) (!renew)", "(!hold) (!free) (!spoil)"):
        assert statuses(items, "(p)", plan, plan) == SHOP_ONLY


def test_first_takes_the_planners_first_solution():
    case = "(:method (m) (:first (van ?x)) ((!do ?x)))", "(van old) (van new)", "(m)"
    assert statuses(*case, "(!do old)") == ["valid", "undecided", "valid"]
    assert statuses(*case, "(!do new)") == ["undecided", "valid", "valid"]
    assert statuses(*case, "(!do other)") == ["invalid"] * 3


def test_shops_own_empty_step_is_not_printed():
    assert lisp("(:method (m) () ((!!inop)))", "", "(m) (!a)", "(!a)").status == "valid"


def test_actions_get_the_domains_costs():
    items = "(:operator (!go ?x) ((far ?x ?d)) () () (call * 2 ?d)) (:operator (!b) () () () 0.5)"
    domain, plan = f"(defdomain d ({items} (:operator (!a) () () ())))", "(!a) (!b) (!go x)"
    for problem, last in ((f"(defproblem p d ((far x 3)) ({plan}))", 6), (None, None)):
        assert [a.cost for a in setting(domain, problem, plan).plan.actions] == [1, 0.5, last]
    domain = """(define (domain d) (:functions (total-cost) (far)) (:action rest)
                  (:action go :effect (and (increase (total-cost) (far))
                    (increase total-cost 1))))"""
    problem = "(define (problem p) (:domain d) (:init (= (far) 4)) (:goal (and)))"
    assert [a.cost for a in setting(domain, problem, "(go) (rest)").plan.actions] == [5, 0]


def test_fractions_round_as_in_each_planner():
    method = "(:method (m) ((call >= (call - 1.0 0.9) 0.1)) ((!a)) () ((!b)))"
    assert lisp(method, "", "(m)", "(!a)").status == "valid"
    assert shop(BASIC + method, "", "(m)", "(!b)").status == "valid"
    assert pddl(":precondition (<= (+ (fuel ?x) 0.2) 0.3)", "(= (fuel x) 0.1)").status == "valid"
    assert pddl(":precondition (= (* 3 (/ 1 3)) 1)", "").status == "valid"


def test_close_numbers_are_not_equal():
    method = "(:method (m) ((call != 1000000.5 1000000.75)) ((!a)) () ((!b)))"
    assert shop(BASIC + method, "", "(m)", "(!a)").status == "valid"
    assert pddl(":precondition (= (fuel ?x) 1000000)", "(= (fuel x) 1000000.5)").status == "invalid"


def test_in_jshop2_a_forall_effect_sees_the_effects_before_it():
    items = """(:operator (!free) () ((busy a)) ((forall (?x) ((t ?x) (not (busy ?x))) ((ok ?x)))))
        (:operator (!use ?x) ((ok ?x)) () ())"""
    case = ("(t a) (busy a)", "(!free) (!use a)", "(!free) (!use a)")
    assert shop(items, *case).status == "valid"
    assert lisp(items, *case).status == "invalid"


@pytest.mark.parametrize(
    ("condition", "status"),
    [
        ("()", "valid"),
        ("((score b ?n))", "invalid"),
        ("((score a 3))", "undecided"),
        ("((not (score a 3)))", "undecided"),
    ],
)
def test_a_fact_that_java_computes_matters_only_if_it_is_looked_up(condition, status):
    items = f"""(:operator (!rate ?x) () () ((score ?x (call Rating ?x))))
        (:operator (!use) {condition} () ())"""
    found = shop(items, "", "(!rate a) (!use)", "(!rate a) (!use)")
    assert found.status == status
    assert ("'rating'" in found.cause) == (status == "undecided")


def test_an_internal_operator_may_share_its_name():
    items = "(:operator (!!go) () () ((f))) (:operator (!go) ((f)) () ())"
    statuses = [
        shop(items, "", "(!!go) (!go)", plan).status
        for plan in ("(!!go) (!go)", "(!go) (!!go)", "(!!go) (!!go)")
    ]
    assert statuses == ["valid", "invalid", "invalid"]


def test_an_object_of_the_tasks_is_no_unbound_variable():
    assert shop(BASIC, "", "(!do var1) (!do var2)", "(!do var2) (!do var1)").status == "invalid"


@pytest.mark.parametrize(
    ("condition", "facts", "argument"),
    [
        ("((name ?x))", '(name "Big Box")', '"Big Box"'),
        ('((name "Big Box" ?x))', '(name "Big Box" a)', "a"),
        ("((:goal (on ?x)))", "(:goal (on a))", "a"),
        ("((function ?x))", "(function a)", "a"),
        ("((p ?x) (forall ?y (p ?y) (q ?y)))", "(p a) (q a)", "a"),
        ("((p ?x) (call (function <) 1 2))", "(p a)", "a"),
    ],
)
def test_conditions_as_lisp_users_write_them(condition, facts, argument):
    method = f"(:method (m) {condition} ((!do ?x)))"
    assert lisp(method, facts, "(m)", f"(!do {argument})").status == "valid"
    assert lisp(method, facts, "(m)", "(!do other)").status == "invalid"


def test_a_malformed_axiom_matters_only_if_it_is_used():
    items = "(:- (odd) ((imply (p)))) (:method (m) ((odd)) ((!a)))"
    assert lisp(items, "", "(!a)", "(!a)").status == "valid"
    assert "wrong number of parts" in lisp(items, "", "(m)", "(!a)").cause


def test_an_effect_needs_the_values_that_it_uses():
    effect = "(increase (cost) (fuel ?x))"
    assert pddl(f":effect {effect}", "").cause.endswith("(fuel x) has no value")
    assert pddl(f":effect (when (on) {effect})", "(on)").status == "invalid"
    assert pddl(f":effect (when (on) {effect})", "").status == "valid"


def test_a_function_without_arguments_needs_no_parentheses():
    action = ":precondition (= cost 0) :effect (increase cost 1)"
    assert pddl(action, "(= cost 0)").status == "valid"
    assert pddl(action, "(= cost 0)", plan="(f x) (f x)").position == 1


def test_a_forall_names_the_case_that_fails():
    found = pddl(":effect (done ?x)", "", "(forall (?z) (done ?z))")
    assert found.cause == "the goal is left undone: (done y) does not hold"


def test_pddl_that_is_not_read_is_refused():
    with pytest.raises(PlanspanError, match="not supported"):
        pddl("", "", functions="(owner ?x) - object")


def test_wrapped_facts_are_looked_up_by_their_parts():
    count = 600
    method = """(:method (m ?x) ((goal (after ?x ?y)) (not (goal (after ?y ?z)))) ((!b))
        ((goal (after ?x ?y))) ((!do ?y) (m ?y)))"""
    facts = " ".join(f"(goal (after n{i} n{i + 1}))" for i in range(count))
    others = " ".join(f"(goal (before n{i} n{i}))" for i in range(5 * count))
    plan = " ".join(f"(!do n{i})" for i in range(1, count)) + " (!b)"
    assert lisp(method, f"(goal x) (goal ()) {others} {facts}", "(m n0)", plan).status == "valid"
