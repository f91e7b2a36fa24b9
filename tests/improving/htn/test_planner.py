"""What the search of decompositions may and may not do, in each language."""

import itertools
import random

import pytest

from planspan.improving.htn import planner
from tests.improving.problems import COURIER, LISP, TRIPS, fleet, improved, makespan, one_van

DIALECTS = pytest.mark.parametrize("dialect", ["", LISP], ids=["jshop2", "lisp"])

TRANSPORT = """(define (domain transport) (:types place van box)
  (:method by-van :parameters (?b - box ?from ?to - place ?v - van) :task (deliver ?b ?to)
    :ordered-subtasks (and (reach ?v ?from) (load ?v ?b ?from) (reach ?v ?to) (unload ?v ?b ?to)))
  (:method there :parameters (?v - van ?p - place) :task (reach ?v ?p) :precondition (at ?v ?p)
    :subtasks ())
  (:method via :parameters (?v - van ?p ?q - place) :task (reach ?v ?q)
    :ordered-subtasks (and (reach ?v ?p) (drive ?v ?p ?q)))
  (:action drive :parameters (?v - van ?p ?q - place) :precondition (and (at ?v ?p) (road ?p ?q))
    :effect (and (not (at ?v ?p)) (at ?v ?q)))
  (:action load :parameters (?v - van ?b - box ?p - place) :precondition (and (at ?v ?p) (at ?b ?p))
    :effect (and (not (at ?b ?p)) (in ?b ?v)))
  (:action unload :parameters (?v - van ?b - box ?p - place)
    :precondition (and (at ?v ?p) (in ?b ?v)) :effect (and (not (in ?b ?v)) (at ?b ?p))))"""
TWO_BOXES = """(define (problem two) (:domain transport) (:objects a b c - place v - van x y - box)
  (:htn :subtasks (and (deliver x c) (deliver y c)))
  (:init (at v a) (at x a) (at y b) (road a b) (road b a) (road b c) (road c b)))"""
VAN_TIMES = '[actions."*"]\nparameters = ["van"]\nholds = ["van"]\nduration = 10\n'
ONE_BY_ONE = """(load v x a)\n(drive v a b)\n(drive v b c)\n(unload v x c)
(drive v c b)\n(load v y b)\n(drive v b c)\n(unload v y c)\n"""


@DIALECTS
def test_first_allows_only_the_first_binding(dialect):
    domain = dialect + COURIER.replace("((van ?van))", "(:first (van ?van))")
    assert makespan(improved(domain, fleet(3, 3), TRIPS)) == 90


def test_first_follows_the_order_in_which_jshop2_has_added_facts():
    domain = COURIER.replace("((van ?van))", "(:first (van ?van))")
    domain = domain.replace("((waiting ?parcel)) ((done", "((van ?van)) ((van ?van) (done")
    model = TRIPS.replace("30", '{ scale = "parcel" }')
    problem = fleet(2, 0, "(:unordered (deliver 5) (deliver 1) (deliver 4) (deliver 2))")
    problem = problem.replace(
        "(van van1)", "(van van1) (waiting 5) (waiting 1) (waiting 4) (waiting 2)"
    )
    found = improved(domain, problem, model)
    assert makespan(found) == 6
    assert [line.split()[1] for line in found.text.splitlines()[2:6]] == ["van0", "van1"] * 2


@DIALECTS
def test_a_later_branch_is_not_used_while_an_earlier_one_applies(dialect):
    branches = "((usual ?van)) ((!round-trip ?van ?parcel)) ((van ?van))"
    domain = dialect + COURIER.replace("((van ?van))", branches)
    problem = fleet(2, 2).replace("(van van0)", "(van van0) (usual van0)")
    assert makespan(improved(domain, problem, TRIPS)) == 60


WORKSHOP = """(defdomain workshop
  ((:operator (!work ?job ?machine ?time) () () ((worked ?job ?machine)))
   (:method (make ?job ?one ?first ?other ?second) ()
     ((!work ?job ?one ?first) (!work ?job ?other ?second)))))"""
MACHINES = """[actions.work]\nparameters = ["job", "machine", "time"]\nholds = ["job", "machine"]
duration = { scale = "time" }\n"""
CROSSED = "(defproblem two workshop () (:unordered (make a m 1 n 1) (make b n 1 m 1)))"


@DIALECTS
def test_nothing_comes_between_a_task_and_its_immediate_successor(dialect):
    tied = WORKSHOP.replace("(!work ?job ?other", "(:immediate !work ?job ?other")
    assert makespan(improved(dialect + WORKSHOP, CROSSED, MACHINES)) == 2
    assert makespan(improved(dialect + tied, CROSSED, MACHINES)) == 4


@DIALECTS
def test_a_protected_fact_is_not_deleted(dialect):
    def domain(protection):
        return f"""{dialect}(defdomain shop
          ((:operator (!begin ?job) () () ({protection}))
           (:operator (!finish ?job) () ({protection}) ())
           (:operator (!work ?job ?machine ?time) () () ())
           (:operator (!!close) () ((open)) ())
           (:method (both) () (:unordered (hold) (shut)))
           (:method (hold) () ((!work a n 5) (!!wait) (!finish a)))
           (:operator (!!wait) () () ())
           (:method (shut) () ((!!close) (!work b n 1) (!work b m 5)))))"""

    problem = "(defproblem two shop ((open)) ((!begin a) (both)))"
    model = MACHINES + '[actions."*"]\nholds = []\nduration = 0\n'
    assert makespan(improved(domain(""), problem, model)) == 6
    assert makespan(improved(domain("(:protection (open))"), problem, model)) == 11


@pytest.mark.parametrize("seed", range(2))
def test_a_small_job_shop_is_solved_to_optimality(seed):
    chance = random.Random(seed)
    jobs = [[(m, chance.randint(1, 9)) for m in chance.sample("mno", 2)] for _ in range(4)]

    def length(turns):
        free, steps = {}, [iter(job) for job in jobs]
        for job in turns:
            machine, time = next(steps[job])
            free[job] = free[machine] = max(free.get(job, 0), free.get(machine, 0)) + time
        return max(free.values())

    tasks = " ".join(f"(make j{n} {a} {s} {b} {t})" for n, ((a, s), (b, t)) in enumerate(jobs))
    found = improved(
        WORKSHOP, f"(defproblem four workshop () (:unordered {tasks}))", MACHINES, budget=1
    )
    assert makespan(found) == min(map(length, set(itertools.permutations([0, 1, 2, 3] * 2))))


@DIALECTS
@pytest.mark.parametrize("rest", ["((deliver ?p) (all))", "(:unordered (deliver ?p) (all))"])
def test_tasks_that_a_recursive_method_hands_out_are_shared_too(dialect, rest):
    extra = f"""(:operator (!!take ?p) () () ((taken ?p)))
      (:method (all) ((waiting ?p) (not (taken ?p))) ((!!take ?p) (go ?p)) () ())
      (:method (go ?p) () {rest})"""
    domain = dialect + COURIER.replace("(:method", f"{extra} (:method")
    assert makespan(improved(domain, fleet(2, 4, "((all))"), TRIPS)) == 60


def test_left_recursion_and_open_parameters_are_planned_from_nothing():
    found = improved(TRANSPORT, TWO_BOXES, VAN_TIMES)
    assert (makespan(found), found.best.order) == (60, ("hierarchy", "resources"))


@pytest.mark.parametrize("order", [None, "hierarchy,causal"])
def test_the_given_plan_alone_is_enough_to_start_from(order, monkeypatch):
    monkeypatch.setattr(planner, "_dispatched", lambda *_: ())
    found = improved(TRANSPORT, TWO_BOXES, VAN_TIMES, ONE_BY_ONE, order=order, budget=0.3)
    assert (found.best.timed_actions, found.warnings) == (6, ())


def test_unordered_subtasks_may_share_an_open_parameter():
    pair = """(:method together :parameters (?v - van) :task (pair)
      :subtasks (and (load ?v x a) (load ?v y a)))"""
    domain = TRANSPORT.replace("(:method there", f"{pair} (:method there")
    problem = TWO_BOXES.replace("(and (deliver x c) (deliver y c))", "(pair)")
    found = improved(domain, problem.replace("(at y b)", "(at y a)"), VAN_TIMES, order="hierarchy")
    assert makespan(found) == 10


def test_a_condition_may_hold_long_before_the_first_action_of_its_method():
    domain = """(define (domain gate)
      (:method early :parameters () :task (pass) :precondition (open) :subtasks (walk))
      (:action shut :parameters () :effect (and (not (open)) (shut)))
      (:action walk :parameters () :precondition (shut)))"""
    problem = """(define (problem late) (:domain gate) (:htn :subtasks (and (pass) (shut)))
      (:init (open)))"""
    assert makespan(improved(domain, problem, '[actions."*"]\nduration = 1\n')) == 2


def test_a_plan_printed_without_its_bookkeeping_steps_is_started_from(monkeypatch):
    monkeypatch.setattr(planner, "_dispatched", lambda *_: ())
    domain = LISP + COURIER.replace("(:method", "(:operator (!!log ?p) () () ((seen ?p))) (:method")
    domain = domain.replace("((!round-trip ?van", "((!!log ?parcel) (!round-trip ?van")
    assert makespan(improved(domain, fleet(2, 2), TRIPS, one_van(2))) == 30
