import pytest

from tests.improving.problems import ANY_ACTION, DETOUR, ERRAND, ROADS, improved, makespan

PRINTED = 'extends = "printed"\n'

CELLAR = """(define (domain cellar) (:requirements :durative-actions)
  (:predicates (light) (unused ?m) (mended ?f) (free))
  (:durative-action strike :parameters (?m) :duration (= ?duration 8)
    :condition (at start (unused ?m))
    :effect (and (at start (not (unused ?m))) (at start (light)) (at end (not (light)))))
  (:durative-action mend :parameters (?f) :duration (= ?duration 3)
    :condition (and (at start (free)) (over all (light)))
    :effect (and (at start (not (free))) (at end (free)) (at end (mended ?f)))))"""
FUSES = """(define (problem dark) (:domain cellar) (:objects m1 m2 m3 f1 f2 f3)
  (:init (free) (unused m1) (unused m2) (unused m3))
  (:goal (and (mended f1) (mended f2) (mended f3))))"""
A_MATCH_EACH = "".join(
    f"{9 * n}.000: (strike m{n + 1}) [8.000]\n{9 * n}.100: (mend f{n + 1}) [3.000]\n"
    for n in range(3)
)

TANK = """(define (domain tank) (:requirements :durative-actions :fluents :timed-initial-literals)
  (:predicates (at ?p) (open) (served ?p)) (:functions (fuel))
  (:durative-action drive :parameters (?a ?b) :duration (= ?duration 10)
    :condition (and (at start (at ?a)) (at start (>= (fuel) 1)))
    :effect (and (at start (not (at ?a))) (at end (at ?b)) (at end (decrease (fuel) 1))))
  (:durative-action fill :parameters () :duration (= ?duration (/ (- 9 (fuel)) 3))
    :condition (over all (at home)) :effect (at end (assign (fuel) 9)))
  (:durative-action serve :parameters (?p) :duration (= ?duration 5)
    :condition (and (over all (at ?p)) (over all (open))) :effect (at end (served ?p))))"""
ROUND_TRIP = """0.000: (drive home shop) [10.000]\n10.100: (drive shop home) [10.000]
20.200: (fill) [2.333]\n23.000: (drive home shop) [10.000]\n33.100: (serve shop) [5.000]\n"""


def errand(literals, goal="(>= (fuel) 8)"):
    return f"""(define (problem errand) (:domain tank) (:objects home shop)
      (:init (at home) (= (fuel) 4) {literals}) (:goal (and (served shop) {goal})))"""


def test_a_detour_is_dropped():
    found = improved(ROADS, ERRAND, ANY_ACTION, DETOUR)
    assert (found.text, found.improved) == ("(drive van depot market)\n", True)


def test_a_plan_that_is_not_needed_at_all_becomes_the_empty_plan():
    problem = ERRAND.replace("(at van market)", "(at van depot)")
    plan = "".join(DETOUR.splitlines(keepends=True)[:2])
    assert makespan(improved(ROADS, problem, ANY_ACTION, plan)) == 0


def test_actions_are_reordered_so_that_a_long_one_starts_early():
    domain = """(define (domain kitchen) (:predicates (cut ?x) (done ?x))
      (:action cut :parameters (?x) :effect (cut ?x))
      (:action bake :parameters (?x) :precondition (cut ?x) :effect (done ?x)))"""
    problem = """(define (problem meal) (:domain kitchen) (:objects salad pie cook)
      (:init) (:goal (and (cut salad) (done pie))))"""
    domain = domain.replace("cut :parameters (?x)", "cut :parameters (?x ?cook)")
    model = """[actions.cut]\nparameters = ["x", "cook"]\nholds = ["x", "cook"]\nduration = 10
[actions.bake]\nparameters = ["x"]\nholds = ["x"]\nduration = 40\n"""
    found = improved(domain, problem, model, "(cut salad cook)\n(cut pie cook)\n(bake pie)\n")
    assert (makespan(found), found.changes) == (50, ("the same actions, in another order",))


def test_actions_that_must_overlap_do_so_and_fit():
    # One match would do for all three fuses by order alone, but it burns for only two of them.
    found = improved(CELLAR, FUSES, PRINTED, A_MATCH_EACH, budget=0.5)
    assert (makespan(found), found.text.count("strike")) == (16, 2)


def test_a_duration_that_depends_on_the_state_is_computed_again():
    found = improved(TANK, errand("(open)"), PRINTED, ROUND_TRIP)
    assert "(fill) [1.666667]" in found.text
    assert makespan(found) == pytest.approx(16.666667)


def test_timed_literals_are_waited_for():
    found = improved(TANK, errand("(at 20 (open)) (at 40 (not (open)))", ""), PRINTED, ROUND_TRIP)
    assert makespan(found) == 25


def test_unified_planning_accepts_the_result(corpus):
    from unified_planning.engines import SequentialPlanValidator
    from unified_planning.io import PDDLReader

    plan = corpus / "classical" / "depots" / "p03.plan"
    files = plan.with_name("domain.pddl"), plan.with_suffix(".pddl")
    domain, problem = (each.read_text() for each in files)
    found = improved(domain, problem, ANY_ACTION, plan.read_text(), budget=0.5)
    assert found.improved
    parsed = PDDLReader().parse_problem_string(domain, problem)
    steps = PDDLReader().parse_plan_string(parsed, found.text)
    assert SequentialPlanValidator().validate(parsed, steps).status.name == "VALID"
