import pytest

from tests.planning.examples import finding, shop

FACTS = "(n 1) (n 2) (n 3) (edge a b) (edge b c) (big 3)"
AXIOMS = """
  (:- (path ?x ?y) ((edge ?x ?y)))
  (:- (path ?x ?y) ((edge ?x ?z) (path ?z ?y)))
  (:- (size ?x large) ((big ?x)))
  (:- (pick ?x) first ((big ?x)) second ((n ?x)))
  (:- (count nil 0) nil)
  (:- (count (?head . ?rest) ?n) ((count ?rest ?m) (assign ?n (call + ?m 1))))
"""


def status(condition, lisp=False):
    operator = f"(:operator (!a) ({condition}) () () {'(eval 1)' if lisp else 1})"
    return shop(operator + AXIOMS, FACTS, "(!a)", "(!a)").status


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("(path a c)", "valid"),
        ("(path c a)", "invalid"),
        ("(n ?x) (not (big ?x)) (call > ?x 1.0)", "valid"),
        ("(or (n 7) (size 3 large))", "valid"),
        ("(forall (?x) (n ?x) (call < ?x 4))", "valid"),
        ("(forall (?x) (n ?x) (big ?x))", "invalid"),
        ("(imply (n 7) (n 8))", "valid"),
        ("(imply (n 1) (n 8))", "invalid"),
        ("(pick ?x) (call = ?x 1)", "invalid"),
        ("(pick 1)", "valid"),
        ("(count (a (b c) d) 3)", "valid"),
        (f"(count ({'a ' * 1500}) 1500)", "valid"),
        ("(assign ?x (b c)) (call Member c (a . ?x))", "valid"),
        ("(:first (:sort-by ?x > (n ?x))) (call = ?x 3)", "valid"),
        ("(:first (:sort-by ?x (n ?x))) (call = ?x 3)", "invalid"),
        ("(:sort-by ?x MyOrder (n ?x)) (call = ?x 2)", "valid"),
        ("(call = (call ^ 2 3) (call - 10 1 1))", "valid"),
        ("(call / 1 0)", "undecided"),
        ("(call < ?unbound 1)", "undecided"),
    ],
    ids=lambda value: value[:40],
)
def test_jshop2_conditions(condition, expected):
    assert status(condition) == expected


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("(edge ?x b) (eval (eq '?x 'a))", "valid"),
        ("(eval (and (< 1 2) (not (equal '(a) '(a)))))", "invalid"),
        ("(assign ?x (if (> 2 1) (max 1 (* 2 3/2)) (unknown))) (big ?x)", "valid"),
        ("(assign* ?x '(7 3)) (big ?x)", "valid"),
        ("(setof ?x (n ?x) ?all) (eval (= (length '?all) 3))", "valid"),
        ("(edge ?_ b) (edge ?_ c)", "valid"),
        ("(assign ?x (/ 10.0 3)) (= ?x 3.3333333)", "valid"),
        ("(assign ?x (/ 10 3)) (= ?x 3.3333333)", "invalid"),
        ("(assign ?x (* (/ 1 3) 9)) (big ?x)", "valid"),
        ("(assign ?x (* 2 1.5)) (big ?x)", "invalid"),
        ("(big ?x) (assign ?x 3.0) (call = ?x 3.0) (not (call equal ?x 3.0))", "valid"),
        ("""(eval (and (equalp "S" "s") (not (equal "S" "s")) (not (equalp "s" 's))))""", "valid"),
        (":random ((n ?x) (big ?x))", "valid"),
        # Code that is not run matters only when the answer depends on it.
        ("(eval (unknown 1))", "undecided"),
        ("(not (eval (unknown 1)))", "undecided"),
        ("(eval *special*)", "undecided"),
        ("(or (eval (unknown 1)) (n 1))", "valid"),
        ("(eval (unknown 1)) (n 7)", "invalid"),
        ("(not ((eval (unknown 1)) (n 7)))", "valid"),
        ("(not (or (eval (unknown 1)) (n 1)))", "invalid"),
        ("(assign ?cost (unknown 1))", "valid"),
        ("(assign ?x (unknown 1)) (not (n ?x))", "undecided"),
    ],
)
def test_lisp_conditions(condition, expected):
    assert status(condition, lisp=True) == expected


def test_code_is_named_and_never_run(tmp_path):
    marker = tmp_path / "ran"
    code = f'(eval (open "{marker}" :direction :output))'
    found = shop(f"\n(:operator (!a) ({code}) () ())", "", "(!a)", "(!a)")
    assert "domain:2, where 'open' is code that planspan does not run" in found.cause
    assert not marker.exists()


@pytest.mark.parametrize("axiom", ["(:- (p ?x) ((p ?x)))", "(:- (p ?x) ((p (?x ?x))))"])
def test_an_endless_proof_gives_up(axiom, monkeypatch):
    monkeypatch.setattr("planspan.planning.checking.BASE_WORK", 20_000)
    found = shop(f"(:operator (!a) ((p 1)) () ()) {axiom}", "", "(!a)", "(!a)")
    assert (found.status, "gave up" in found.cause) == ("undecided", True)


LIFT = """
(define (domain lift)
  (:types person floor)
  (:functions (fuel) (total-cost) (height ?f - floor))
  (:derived (empty) (not (exists (?p - person) (in ?p))))
  (:action go
    :parameters (?from ?to - floor)
    :precondition (and (at ?from) (not (= ?from ?to)) (>= (fuel) (height ?to)))
    :effect (and (not (at ?from)) (at ?to) (decrease (fuel) (height ?to)) (increase (total-cost) 1)
                 (forall (?p - person) (when (and (in ?p) (wants ?p ?to))
                                             (and (not (in ?p)) (served ?p)))))))
"""
RIDE = """
(define (problem ride) (:domain lift)
  (:objects ann bo - person f0 f1 f2 - floor)
  (:init (at f0) (in ann) (in bo) (wants ann f1) (wants bo f2)
         (= (fuel) 0.3) (= (height f1) 0.1) (= (height f2) 0.2))
  (:goal (and (empty) (forall (?p - person) (imply (wants ?p f2) (served ?p))))))
"""


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("(go f0 f1) (go f1 f2)", ""),
        ("(go f0 f1)", "the goal is left undone: (empty) does not hold"),
        ("(go f1 f2)", "step 1, (go f1 f2), cannot run: (at f1) does not hold"),
        ("(go f0 f0)", "(not (= f0 f0)) does not hold"),
        ("(go f0 f1) (go f1 f0)", "(height f0) has no value"),
        ("(go f0 f1) (go f1 f2) (go f2 f1)", "step 3, (go f2 f1), cannot run: (>= 0 0.1)"),
        ("(go f0 ann)", "ann is not a known object of type floor"),
        ("(go f0)", "'go' takes 2 argument(s), not 1"),
        ("(goo f0 f1)", "the domain has no action 'goo'; did you mean 'go'?"),
    ],
)
def test_pddl_plans(plan, cause):
    found = finding(LIFT, RIDE, plan)
    assert found.status == ("invalid" if cause else "valid")
    assert cause in found.cause
