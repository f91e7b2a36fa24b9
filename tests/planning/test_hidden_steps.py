"""SHOP's short form of a plan leaves out the `!!` steps."""

import dataclasses

import pytest

from planspan.ordering.causal import causal_edges
from planspan.ordering.hierarchy import hierarchy_edges
from tests.planning.examples import CROSSED, CROSSING, FERRY, finding, printed, setting, shop

ABC = "(:operator (!a) () () ()) (:operator (!b) ((open)) () ()) (:operator (!c) () () ((key)))"
DOORS = """(:operator (!!unlock) ((key)) () ((open))) (:operator (!!lock) () ((open)) ())
           (:operator (!!pick ?x) ((item ?x)) () ())  (:operator (!use ?x) () () ())"""


def short(plan, dropped=()):
    shown = [action for action in printed(plan).actions if not action.internal]
    actions = tuple(action for at, action in enumerate(shown) if at not in dropped)
    return dataclasses.replace(printed(plan), actions=actions)


def test_the_steps_are_supplied_and_the_plan_keeps_its_numbers():
    found = finding(FERRY, CROSSING, short(CROSSED))
    assert (found.status, found.supplied) == ("valid", {2, 6})
    assert found.completed.actions == printed(CROSSED).actions
    assert sorted(hierarchy_edges(found.tree)) == [(0, 1), (1, 3), (2, 5), (3, 4)]


@pytest.mark.parametrize("dropped", range(6))
def test_a_short_plan_that_lacks_an_action_is_invalid(dropped):
    assert finding(FERRY, CROSSING, short(CROSSED, [dropped])).status == "invalid"


@pytest.mark.parametrize(
    ("tasks", "plan", "status"),
    [
        ("(!c) (!!unlock) (!b)", "(!c) (!b)", "valid"),
        ("(!!unlock) (!c) (!b)", "(!c) (!b)", "invalid"),
        ("(!c) (!!unlock) (!!lock) (!b)", "(!c) (!b)", "invalid"),
        (":unordered (!b) (!!lock) (!!unlock) (!c)", "(!c) (!b)", "valid"),
        (":unordered ((!c) (!!unlock) (:immediate !!lock)) (!b)", "(!c) (!b)", "invalid"),
        (":unordered ((!c) (!!unlock) (!!lock) (!a)) (!b)", "(!c) (!b) (!a)", "valid"),
        ("(!!pick ?x) (!use ?x)", "(!use two)", "valid"),
        ("(!!pick ?x) (!use ?x)", "(!use three)", "invalid"),
    ],
)
def test_hidden_steps_have_conditions_and_effects(tasks, plan, status):
    assert shop(ABC + DOORS, "(item one) (item two)", tasks, plan).status == status


def test_the_causal_order_runs_through_hidden_steps():
    problem = "(defproblem p d () (:unordered (!c) (!a) (!!unlock) (!b)))"
    found = setting(f"(defdomain d ({ABC} {DOORS}))", problem, "(!c) (!a) (!b)")
    assert list(found.among_printed(causal_edges(found.footprints(found.domain)))) == [(0, 2)]


@pytest.mark.parametrize(("plan", "status"), [("(!b)", "invalid"), ("(!a) (!a)", "undecided")])
def test_a_fault_that_no_hidden_step_could_mend_is_certain(plan, status, monkeypatch):
    monkeypatch.setattr("planspan.planning.checking.MAX_WORK", 3000)
    endless = """(:operator (!!note ?n) () () ((noted ?n)))
        (:method (m ?n) ((not (noted ?n))) ((!!note ?n) (m (call + ?n 1))))
        (:method (m ?n) () ((!a))) (:method (m ?n) () ((!b)))"""
    assert shop(ABC + endless, "", "(m 0)", plan).status == status
