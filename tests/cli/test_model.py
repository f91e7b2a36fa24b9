import pytest
import typer
from typer.testing import CliRunner

import planspan as ps
from planspan.cli.model import init
from planspan.loading import load
from planspan.reading.models.model_files import read_model

PLAN = "(!lift crate1 hoist-2 crate7 5)\n(!!note x)\n(!rest.é)\n"
SHOP = (
    """(defdomain d ((:operator (!lift ?crate ?hoist) () () ()) (:operator (!!note) () () ())))"""
)
PDDL = """(define (domain d) (:predicates (up ?c))
  (:action lift :parameters (?crate ?hoist) :precondition (and) :effect (up ?crate)))"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(init)

    def invoked(text, *arguments):
        (tmp_path / "input").write_text(text, "utf-8")
        return CliRunner().invoke(app, [*arguments, "input"], catch_exceptions=False)

    return invoked


def test_a_model_from_a_plan_scores_that_plan(run):
    run(PLAN, "--output", "m.toml")
    actions = read_model("m.toml").actions
    assert {name: entry.parameters for name, entry in actions.items()} == {
        "lift": ("crate", "hoist", "crate-3", "number"),
        "rest.é": (),
    }
    assert ps.evaluate(load("input", "m.toml")[0]).mean.upper == pytest.approx(2)


@pytest.mark.parametrize("domain", [SHOP, PDDL])
@pytest.mark.parametrize("flag", [[], ["--domain"]])
def test_a_model_from_a_domain_takes_its_parameter_names(run, tmp_path, domain, flag):
    (tmp_path / "m.toml").write_text(run(domain, *flag).stdout.replace("# holds =", "holds ="))
    (lift,) = read_model("m.toml").actions.values()
    assert lift.parameters == lift.holds == ("crate", "hoist")


def test_a_model_covers_every_domain_of_a_file(run):
    run(SHOP + "(defdomain e ((:operator (!drop ?crate) () () ())))", "-o", "m.toml")
    assert list(read_model("m.toml").actions) == ["lift", "drop"]


def test_a_file_is_replaced_only_when_asked(run, tmp_path):
    (tmp_path / "m.toml").write_text("mine")
    with pytest.raises(ps.PlanspanError, match="--force"):
        run(PLAN, "-o", "m.toml")
    assert (tmp_path / "m.toml").read_text() == "mine"
    run(PLAN, "-o", "m.toml", "--force")
    assert "lift" in read_model("m.toml").actions


@pytest.mark.parametrize(
    ("text", "cause"),
    [("(NIL)", "no actions"), ('{"duration": 1}', "needs no model"), ("prose", "no domain")],
)
def test_input_with_nothing_to_model(run, text, cause):
    with pytest.raises(ps.PlanspanError, match=cause):
        run(text)
