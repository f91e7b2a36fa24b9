import json

import pytest
from typer.testing import CliRunner

from planspan.cli.main import app
from tests.planning.examples import SHIPPED

FOLDER = SHIPPED / "logistics"
PLAN = (FOLDER / "two-cities.plan").read_text()


def validate(text, *options, domain=FOLDER / "domain.jshop"):
    files = ["--domain", str(domain), "--problem", str(FOLDER / "two-cities.shop")]
    return CliRunner().invoke(app, ["validate", "-", *files, *options], input=text)


def test_a_valid_plan():
    done = validate(PLAN)
    assert done.exit_code == 0
    assert done.stdout.endswith(": valid for two-cities\n")


def test_json_names_the_step_and_the_missing_fact():
    done = validate(
        PLAN + PLAN.replace("(!load-truck box1 truck1", "(!load-truck box2 truck1"), "--json"
    )
    first, second = json.loads(done.stdout)["plans"]
    assert (done.exit_code, first["status"], first["reason"]) == (1, "valid", None)
    assert second | {"source": ""} == {
        "source": "",
        "index": 2,
        "problem": "two-cities",
        "status": "invalid",
        "reason": "step 1, (load-truck box2 truck1 north-depot), cannot run: "
        "(at box2 north-depot) does not hold",
        "step": 1,
        "line": PLAN.count("\n") + 3,
        "warnings": [],
    }


def test_undecided_is_not_success(tmp_path):
    domain = tmp_path / "domain"
    domain.write_text((FOLDER / "domain.jshop").read_text().replace("(call = ", "(call Same "))
    done = validate(PLAN, domain=domain)
    assert done.exit_code == 1
    assert "undecided: the answer depends on" in done.stdout


@pytest.mark.parametrize(
    ("text", "domain", "cause"),
    [
        (PLAN, "two-cities.shop", "no domain here"),
        ('{"sequence": []}', "domain.jshop", "task file"),
    ],
    ids=["domain", "plan"],
)
def test_bad_input(text, domain, cause):
    done = validate(text, domain=FOLDER / domain)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr


SHOP_PLANS = [
    plan for domain in SHIPPED.rglob("domain.jshop") for plan in domain.parent.rglob("*.plan")
]


@pytest.mark.parametrize("plan", sorted(SHOP_PLANS), ids=lambda path: path.name)
def test_shipped_plans_are_valid(plan):
    problem = (
        plan.parent.with_suffix(".shop")
        if plan.parent.name == "candidates"
        else plan.with_suffix(".shop")
    )
    files = ["--domain", str(problem.parent / "domain.jshop"), "--problem", str(problem)]
    assert CliRunner().invoke(app, ["validate", str(plan), *files]).exit_code == 0
