from pathlib import Path

import pytest

import planspan as ps
from planspan.reading.models.model_files import read_model
from tests.cli.harness import run, write

PLAN = "(!lift crate1 hoist-2 5)\n(!!note x)\n(!rest.é)\n"
SHOP = (
    """(defdomain d ((:operator (!lift ?crate ?hoist) () () ()) (:operator (!!note) () () ())))"""
)
PDDL = """(define (domain d) (:predicates (up ?c))
  (:action lift :parameters (?crate ?hoist) :precondition (and) :effect (up ?crate)))"""
DURATIVE = """(define (domain d) (:requirements :durative-actions) (:predicates (up ?c))
  (:durative-action lift :parameters (?crate ?hoist) :duration (= ?duration 4)
    :condition (and) :effect (at end (up ?crate)))
  (:action sign :parameters (?crate) :precondition (up ?crate) :effect (and)))"""
TEMPORAL = "0.000: (lift c h) [4.000]\n4.001: (sign c)\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def parameters(*texts):
    write({f"input{n}": text for n, text in enumerate(texts)})
    done = run("model init -o m.toml", *(f"input{n}" for n in range(len(texts))))
    assert done.exit_code == 0, done.stderr
    return {name: entry.parameters for name, entry in read_model("m.toml").actions.items()}


def test_a_model_from_a_plan_scores_that_plan():
    assert parameters(PLAN) == {"lift": ("object-1", "object-2", "number"), "rest.é": ()}
    assert ps.evaluate(ps.load("input0", "m.toml")[0]).mean.upper == pytest.approx(2)


@pytest.mark.parametrize(
    ("name", "legs"), [("drive", ["depot market"]), ("hop", ["depot market", "market b", "b c"])]
)
def test_parameters_are_named_after_their_role(name, legs):
    plan = "(load p1 t1 depot)\n" + "".join(f"({name} t1 {leg})\n" for leg in legs)
    assert parameters(plan) == {
        "load": ("object", "vehicle", "place"),
        name: ("vehicle", "from", "to"),
    }
    assert '# holds = ["object", "vehicle"]' in Path("m.toml").read_text()


@pytest.mark.parametrize("domain", [SHOP, PDDL, DURATIVE])
def test_a_domain_names_the_parameters_even_beside_a_plan(domain):
    assert parameters("(lift a b)\n(lift c b)\n", domain)["lift"] == ("crate", "hoist")


def test_the_commented_holds_can_be_taken_as_they_are():
    write({"d.pddl": PDDL})
    write({"m.toml": run("model init --domain d.pddl").stdout.replace("# holds =", "holds =")})
    assert read_model("m.toml").actions["lift"].holds == ("crate", "hoist")


@pytest.mark.parametrize(("source", "mean"), [(DURATIVE, 6), (TEMPORAL, 7)])
def test_durative_actions_start_from_their_printed_durations(source, mean):
    assert list(parameters(source)) == ["lift", "sign"]
    write({"a.plan": TEMPORAL})
    (plan,) = ps.load("a.plan", "m.toml", order="sequential", spread=(1, 2))
    assert ps.evaluate(plan).mean.upper == pytest.approx(mean, abs=0.01)


def test_a_model_covers_every_domain_of_a_file():
    other = "(defdomain e ((:operator (!drop ?crate floor) () () ())))"
    assert parameters(SHOP + other) == {"lift": ("crate", "hoist"), "drop": ("crate", "argument")}


def test_a_file_is_replaced_only_when_asked():
    write({"m.toml": "mine", "a.plan": PLAN})
    assert "--force" in run("model init a.plan -o m.toml").stderr
    assert Path("m.toml").read_text() == "mine"
    run("model init a.plan -o m.toml --force")
    assert "lift" in read_model("m.toml").actions


@pytest.mark.parametrize(
    ("text", "cause"),
    [("(!!note)", "no actions"), ('{"duration": 1}', "needs no model"), ("prose", "no domain")],
)
def test_input_with_nothing_to_model(text, cause):
    write({"input": text})
    done = run("model init input")
    assert (done.exit_code, cause in done.stderr) == (2, True)
