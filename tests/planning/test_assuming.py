"""Code that is not run, and pieces of a domain that cannot be read."""

import pytest

from planspan.ordering.hierarchy import hierarchy_edges
from tests.planning.examples import outline, setting

OPERATORS = """(:operator (!a) () () ((p))) (:operator (!b) ((p)) () ())
               (:operator (!do ?x) () () ((did ?x)))"""


def lisp(items, plan, tasks="(m)"):
    domain = f"(in-package :shop-user) (defdomain d ({OPERATORS}\n{items}))"
    return setting(domain, f"(defproblem p d ((n 1) (n 2)) ({tasks}))", plan)


@pytest.mark.parametrize(
    "branches",
    [
        "((eval (mine))) ((!a) (!do 2))",
        "((not (eval (mine)))) ((!a) (!do 2))",
        "((eval (mine))) ((!b)) () ((!a) (!do 2))",
        "((assign ?x (mine))) ((!a) (!do ?x))",
        "((assign* ?x (mine)) (n ?x)) ((!a) (!do ?x))",
        "() ((!a) (!do (call mine)))",
        "(:sort-by ?x ((n ?x) (eval (mine ?x)))) ((!a) (!do ?x))",
        "((setof ?x (and (n ?x) (eval (mine ?x))) ?all)) ((!a) (!do 2))",
    ],
)
def test_a_plan_that_depends_on_code_gets_its_tree(branches):
    found = lisp(f"(:method (m) {branches})", "(!a) (!do 2)")
    assert found.finding.status == "undecided"
    assert "domain:3, where 'mine' is code" in found.finding.cause
    assert outline(found.tree(is_needed=True)) == ["()", ["(m)", 0, 1]]
    assert found.footprints(found.domain)[1].added == (("did", 2),)


def test_the_assumption_named_is_one_that_the_plan_needs():
    methods = """(:method (m) ((eval (other))) ((!a) (!a)))
                 (:method (m) ((eval (mine))) ((!a) (!b) (!a)))"""
    assert "'mine'" in lisp(methods, "(!a) (!b) (!a)").finding.cause


def test_code_in_an_operator_and_beside_hidden_steps():
    items = """(:operator (!!check) ((eval (mine))) () ((ok))) (:operator (!go) ((ok)) () ())
               (:operator (!try) ((eval (mine))) () ())"""
    for tasks, plan in (("(!!check) (!go)", "(!go)"), ("(!try)", "(!try)")):
        found = lisp(items, plan, tasks).finding
        assert (found.status, found.runs, "'mine'" in found.cause) == ("undecided", True, True)


def test_tasks_that_code_lists_run_in_sequence():
    found = lisp("(:method (m) () `(:ordered ,@(mine)))", "(!a) (!b)")
    assert list(hierarchy_edges(found.tree(is_needed=True))) == [(0, 1)]
    assert "one after another" in found.warnings[-1]
    assert len(found.footprints(found.domain)) == 2


def test_a_malformed_branch_is_named_without_a_long_search(monkeypatch):
    monkeypatch.setattr("planspan.planning.decomposing.PATIENCE", 500)
    methods = "(:method (m ?x) ((n ?x)) ((!a) (!a)) ((p)))"
    tasks = ":unordered " + "(m 1) (m 2) " * 10 + "(m 3)"
    found = lisp(methods, "(!a) " * 40 + "(!b)", tasks)
    assert "domain:3, where a branch of method 'm' lacks" in found.finding.cause
    assert "domain:3 is malformed" in found.warnings[0]
