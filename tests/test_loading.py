import pickle
import subprocess
import sys

import pytest

from planspan.core.errors import InvalidPlanError, PlanspanError
from planspan.core.plans import activities_of
from planspan.loading import Rejected, load, load_each
from planspan.reading.models.model_files import read_model
from planspan.reading.text import read_source
from tests.planning.examples import SHIPPED

DOMAIN = """(defdomain d (
  (:operator (!work ?who) () () ((done ?who)))
  (:operator (!!note) () () ())
  (:method (pair ?a ?b) () (:unordered (!work ?a) (!work ?b)))
  (:method (solo ?a) () ((!work ?a) (!!note)))
  (:method (rest) () ())))"""
TREE = """==>
0 work a
1 work b
2 work a
3 note
root 4 5
4 pair a b -> m 0 1
5 solo a -> m 2 3
<=="""
FLAT = "(!work a)\n(!work b)\n(!work a)\n(!!note)"
PROBLEM = "(defproblem p d () ((pair a b) (rest) (solo a)))"
HOLDS = """
actions.work = { parameters = ["who"], holds = ["who"], duration = 1 }
actions.note = { holds = [], duration = 0 }"""
NO_HOLDS = '[actions."*"]\nduration = 1'


@pytest.fixture
def loaded(tmp_path):
    def run(plan, model=HOLDS, order=None, problem_name=None, **texts):
        paths = {name: tmp_path / name for name in ("a.plan", "model.toml", *texts)}
        for path, text in zip(paths.values(), (plan, model, *texts.values()), strict=True):
            path.write_text(text)
        given = {name: paths[name] for name in texts}
        return load(
            paths["a.plan"], paths["model.toml"], order=order, problem_name=problem_name, **given
        )[0]

    return run


@pytest.mark.parametrize(
    ("plan", "model", "texts", "order"),
    [
        (FLAT, HOLDS, {}, ("resources",)),
        (FLAT, HOLDS, {"domain": DOMAIN, "problem": PROBLEM}, ("resources",)),
        (FLAT, NO_HOLDS, {"domain": DOMAIN}, ("causal",)),
        (FLAT, NO_HOLDS, {}, ("sequential",)),
        (TREE, HOLDS, {"domain": DOMAIN}, ("hierarchy", "resources")),
        (TREE, NO_HOLDS, {"domain": DOMAIN}, ("hierarchy", "causal")),
        (TREE, NO_HOLDS, {}, ("hierarchy",)),
    ],
)
def test_default_order(loaded, plan, model, texts, order):
    found = loaded(plan, model, **texts)
    assert found.order == order
    assert bool(found.warnings) == (order == ("sequential",))


@pytest.mark.parametrize(
    ("plan", "texts", "predecessors"),
    [
        (TREE, {}, ((), (0,), (), (2,))),
        (TREE, {"domain": DOMAIN}, ((), (), (), (2,))),
        (TREE, {"problem": PROBLEM}, ((), (0,), (1,), (2,))),
        (TREE, {"domain": DOMAIN, "problem": PROBLEM}, ((), (), (0, 1), (2,))),
        (FLAT, {"domain": DOMAIN, "problem": PROBLEM}, ((), (), (0, 1), (2,))),
    ],
)
def test_the_domain_and_problem_order_the_tree(loaded, plan, texts, predecessors):
    found = loaded(plan, order="hierarchy", **texts)
    assert activities_of(found).structure.predecessors == predecessors
    assert found.timed_actions == (4 if plan == TREE and "domain" not in texts else 3)
    assert any("same object (a)" in w for w in found.warnings) == ("problem" not in texts)


def test_a_union_has_the_edges_of_each_rule(loaded):
    found = loaded(TREE, order="Resources, hierarchy")
    assert activities_of(found).structure.predecessors == ((), (0,), (0,), (2,))
    assert (found.order, found.warnings) == (("resources", "hierarchy"), ())


def test_a_tree_that_does_not_fit_is_kept_with_a_warning(loaded):
    swapped = TREE.replace("-> m 0 1", "-> m 0 3").replace("-> m 2 3", "-> m 2 1")
    found = loaded(swapped, order="hierarchy", domain=DOMAIN, problem=PROBLEM)
    assert activities_of(found).structure.predecessors == ((), (), (1,), (0,))
    assert "the plan is valid, but not by the task tree" in found.warnings[0]
    assert any("2 task(s) of the printed tree" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"order": "resorces"}, "did you mean 'resources'"),
        ({"order": "resources", "model": NO_HOLDS}, "needs `holds`"),
        ({"order": "causal"}, "needs the domain"),
        ({"order": "hierarchy", "domain": DOMAIN}, "this plan is flat"),
        ({"problem_name": "p"}, "no problem file"),
        ({"problem": PROBLEM + PROBLEM.replace(" p ", " q ")}, "--problem-name: p, q"),
    ],
)
def test_what_is_missing_is_named(loaded, options, cause):
    with pytest.raises(PlanspanError, match=cause):
        loaded(FLAT, **options)


def test_a_plan_that_depends_on_code_is_scored_with_a_warning(loaded):
    texts = {
        "domain": DOMAIN.replace("(solo ?a) ()", "(solo ?a) ((call Custom))"),
        "problem": PROBLEM,
    }
    assert "may be invalid" in loaded(FLAT, **texts).warnings[0]
    for order in ("hierarchy", "causal"):
        assert "'custom' is code" in loaded(FLAT, order=order, **texts).warnings[0]


def test_a_plan_that_looks_invalid_is_refused_when_the_search_gives_up(loaded, monkeypatch):
    monkeypatch.setattr("planspan.planning.checking.MAX_WORK", 20)
    domain = DOMAIN.replace("(!work ?who) () ()", "(!work ?who) () ((fresh ?who))")
    with pytest.raises(PlanspanError, match=r"looks invalid: at step 1.*\(fresh a\).*gave up"):
        loaded(FLAT, domain=domain, problem=PROBLEM)


def test_the_causal_order_warns_when_it_cannot_see_method_conditions(loaded):
    domain = DOMAIN.replace("(solo ?a) ()", "(solo ?a) ((done ?a))")
    assert "conditions of methods" in loaded(FLAT, order="causal", domain=domain).warnings[0]
    assert loaded(FLAT, order="causal", domain=domain, problem=PROBLEM).warnings == ()


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        ("(defproblem p d ((distance X y 30)) ())", None),
        ("(defproblem p d ((= (distance y x) 30)) ())", None),
        ("(define (problem p) (:init (= (distance x y) 30.0)))", None),
        ("(defproblem p d () ()) (defproblem q d ((distance x y 30)) ())", "Q"),
        ("(defproblem p d () ()) (defproblem a d ((distance x y 30)) ())", None),
    ],
)
def test_distance_facts_need_no_domain(loaded, problem, name):
    found = loaded(
        "(!drive-truck t x y)", 'extends = "logistics"', problem=problem, problem_name=name
    )
    values = activities_of(found).structure.tasks[0].duration.values
    assert (values[0], values[-1], found.warnings) == (30, 60, ())


@pytest.mark.parametrize("fact", ["(distance x y -1)", "(distance x y far)", "(distance x y 31)"])
def test_bad_distances_are_errors(loaded, fact):
    problem = f"(defproblem p d ((distance x y 30)\n{fact}) ())"
    with pytest.raises(PlanspanError, match=r"problem:2: .*distance"):
        loaded("(!drive-truck t x y)", 'extends = "logistics"', problem=problem)


def test_plans_of_a_transcript_find_their_problems_in_a_set(corpus, tmp_path):
    plan = (corpus / "formats/plans/shop3-plans.txt").read_text()
    problems = tmp_path / "set.lisp"
    parts = "domains/problem-set-15.lisp", "formats/problem.shop"
    problems.write_text("\n".join((corpus / part).read_text() for part in parts))
    (tmp_path / "out").write_text(plan)
    (found,) = load(tmp_path / "out", problem=problems, domain=corpus / "domains/logistics.jshop")
    assert ("plan check", "valid") in activities_of(found).assumptions


def test_one_invalid_plan_does_not_lose_the_others(tmp_path):
    folder, path = SHIPPED / "logistics", tmp_path / "both.plan"
    good = (folder / "two-cities.plan").read_text()
    path.write_text(good + good.replace("(!load-truck box1 truck1", "(!load-truck box2 truck1"))
    problem, domain = folder / "two-cities.shop", folder / "domain.jshop"
    first, second = load_each(
        read_source(path), read_model("logistics"), read_source(problem), read_source(domain)
    )
    assert pickle.loads(pickle.dumps(first)).timed_actions == 21
    assert isinstance(second, Rejected)
    assert (second.index, second.error.line) == (2, good.count("\n") + 3)
    with pytest.raises(InvalidPlanError, match=r"plan 2 is invalid.*\(at box2 north-depot\)"):
        load(path, problem=problem, domain=domain)


def test_a_plain_load_imports_nothing_about_domains():
    plan = str(SHIPPED / "logistics/two-cities.plan")
    code = (
        f"import sys, planspan; planspan.load({plan!r});"
        "sys.exit(any(m in sys.modules for m in ('networkx', 'planspan.reading.domains')))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
