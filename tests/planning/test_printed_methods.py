"""The method names in an HDDL plan, and recursion in HDDL."""

import pytest

from planspan.ordering.hierarchy import hierarchy_edges
from tests.planning.examples import finding, outline, setting

ROADS = """
(define (domain roads)
  (:types place)
  (:predicates (at ?p - place) (tired))
  (:task go :parameters (?to - place)) (:task pause :parameters ())
  (:method direct :parameters (?from ?to - place) :task (go ?to) :subtasks (drive ?from ?to))
  (:method weary :parameters (?from ?to - place) :task (go ?to) :precondition (tired)
    :subtasks (drive ?from ?to))
  (:method via :parameters (?from ?to - place) :task (go ?to)
    :ordered-subtasks (and (go ?from) (pause) (drive ?from ?to)))
  (:method skip :task (pause) :subtasks ())
  (:method doze :task (pause) :precondition (tired) :subtasks ())
  (:action drive :parameters (?from ?to - place) :precondition (at ?from)
    :effect (and (not (at ?from)) (at ?to))))
"""
TRIP = """(define (problem trip) (:domain roads) (:objects a b c - place)
            (:htn :subtasks (go c)) (:init (at a)))"""


def plan(outer="via", inner="direct", pause="skip", extra=""):
    tasks = f"2 go c -> {outer} 3 4 1 {extra and 5}\n3 go b -> {inner} 0\n4 pause -> {pause}"
    return f"==>\n0 drive a b\n1 drive b c\nroot 2\n{tasks}\n{extra}\n<=="


def test_the_right_names_pass():
    found = setting(ROADS, TRIP, plan())
    assert (found.finding.as_printed, found.warnings) == (True, [])


@pytest.mark.parametrize(
    ("wrong", "named"),
    [
        ({"outer": "direct"}, "'direct' does not yield the subtasks of (go c)"),
        ({"inner": "skip"}, "'skip' does not yield the subtasks of (go b)"),
        ({"inner": "weary"}, "at method 'weary' for (go b)"),
        ({"pause": "doze"}, "at method 'doze' for (pause)"),
        ({"extra": "5 pause -> skip"}, "'via' does not yield"),
    ],
)
def test_a_method_that_does_not_apply_is_named(wrong, named):
    found = finding(ROADS, TRIP, plan(**wrong))
    assert found.status == "invalid"
    assert named in found.cause


def test_a_name_that_the_domain_lacks_is_a_warning():
    found = setting(ROADS, TRIP, plan(inner="direct_1"))
    assert found.finding.status == "valid"
    assert "no method 'direct_1'" in found.warnings[0]


def test_without_a_problem_a_wrong_name_is_a_warning():
    found = setting(ROADS, None, plan(outer="direct"))
    found.tree(is_needed=True)
    assert "'direct' does not yield the subtasks of (go c)" in found.warnings[0]


@pytest.mark.parametrize("patience", [0, 30_000])
def test_rewriting_left_recursion_gives_the_same_tree(patience, monkeypatch):
    monkeypatch.setattr("planspan.planning.decomposing.PATIENCE", patience)
    tree = finding(ROADS, TRIP, "(drive a b) (drive b a) (drive a c)").tree
    assert outline(tree) == ["()", ["(go c)", ["(go a)", ["(go b)", 0], 1], 2]]
    assert sorted(hierarchy_edges(tree)) == [(0, 1), (1, 2)]
    assert finding(ROADS, TRIP, "(drive a c) (drive c b)").status == "invalid"


@pytest.mark.parametrize(
    "name",
    [
        "Entertainment-pfile07/pfile07.corpus",
        "Hiking/p22.corpus",
        "Rover-PO/pfile12.corpus-invalid",
    ],
)
def test_competition_plans(corpus, name):
    path = corpus / "ipc2020" / f"{name}.plan"
    files = path.parent / "domain.hddl", path.with_name(f"{path.name.split('.')[0]}.hddl"), path
    status = finding(*(each.read_text("utf-8") for each in files)).status
    assert status == ("invalid" if "invalid" in name else "valid")
