import pytest

from planspan import PlanspanError
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.text import Source
from tests.planning import examples
from tests.planning.temporal.examples import action, cause, domain, problem

DRIVING = domain(
    """(:types place) (:action drive :parameters (?to - place) :vars (?from - place)
         :precondition (and (at ?from) (road ?from ?to)) :effect (and (not (at ?from)) (at ?to)))"""
)


@pytest.mark.parametrize(
    ("plan", "status"),
    [
        ("(drive b) (drive c)", "valid"),
        ("(drive b a) (drive c b)", "valid"),
        ("(drive c)", "invalid"),
        ("(drive b c) (drive c b)", "invalid"),
    ],
)
def test_vars_are_bound_by_the_precondition_or_printed(plan, status):
    trip = problem("(at a) (road a b) (road b c)", "(at c) (not (at a))", "a b c - place")
    assert examples.finding(DRIVING, trip, plan).status == status


@pytest.mark.parametrize(
    ("types", "status"),
    [("van object - thing", "invalid"), ("van - object", "valid"), ("van object", "valid")],
)
def test_object_may_be_a_subtype(types, status):
    fuel = domain(f"(:types {types}) (:action fuel :parameters (?x - object))")
    objects = problem(objects="v - van p - object")
    assert examples.finding(fuel, objects, "(fuel v)").status == status
    assert examples.finding(fuel, objects, "(fuel p)").status == "valid"


def test_preferences_never_make_a_plan_invalid():
    wishful = domain(
        "(:constraints (and (forall (?x) (preference tidy (always (clean ?x))))))",
        action("a", 1, "(preference p (at start (p))) (over all (preference (q)))"),
    )
    assert cause(wishful, problem(goal="(preference g (p))"), "0: (a) [1]") == "valid"


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (action("a", 1, "", "(increase (x) (* #t 2))"), r"continuous effects \(#t\) are not"),
        ("(:process p :parameters ())", "':process' is not supported"),
        ("(:event e :parameters ())", "':event' is not supported"),
        ("(:constraints (and (within 5 (p))))", "trajectory constraints .*'within'"),
        (action("a", 1, "", "(when (over all (p)) (at end (q)))"), "'over all' condition are not"),
        (action("a", 1, "", "(when (at end (p)) (at start (q)))"), "cannot depend on a condition"),
        (action("a", 1, "(p)"), r"expected \(at start ...\), \(over all"),
        (action("a", 1, "", "(over all (p))"), r"expected \(at start ...\) or \(at end"),
        (action("a", "(< ?duration 3)"), r"expected \(= \?duration"),
        (action("a", "(= ?duration (* 2 ?duration))"), "cannot be computed from"),
        (action("a", "(far ?x)"), r"uses \?x, which is not among"),
        (action("a", 1, "(over all (p ?x))"), r"uses \?x, which is not among"),
        ("(:durative-action a :parameters ())", "has no :duration"),
        ("(:durative-action a :precondition ())", "unknown keyword ':precondition'"),
        (action("a", 1) + action("a", 2), "two durative actions are called 'a'"),
    ],
)
def test_what_is_not_read_is_refused_by_name(item, message):
    with pytest.raises(PlanspanError, match=message) as error:
        read_domain(Source("d.pddl", domain("\n", item)))
    assert (error.value.source, error.value.line) == ("d.pddl", 2)


def test_timed_literals_stand_apart_from_the_initial_state():
    init = "(at van home) (at 1 2) (at 5 (at van shop)) (at 6.5 (and (not (p)) (= (x) 2)))"
    read = read_problem(Source("p", problem(init)))
    assert list(read.facts) == [("at", "van", "home"), ("at", 1, 2)]
    assert [(each.time, each.effect.kind, each.effect.target) for each in read.timed] == [
        (5, "add", ("at", "van", "shop")),
        (6.5, "delete", ("p",)),
        (6.5, "assign", ("x",)),
    ]


@pytest.mark.parametrize(
    "literal", ["(at -1 (p))", "(at noon (p))", "(at 1 (p ?x))", "(at 1 2 (p))"]
)
def test_a_malformed_timed_literal_names_its_line(literal):
    with pytest.raises(PlanspanError) as error:
        read_problem(Source("p", problem(f"\n{literal}")))
    assert error.value.line == 2
