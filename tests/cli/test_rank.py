import csv
from pathlib import Path

import pytest

from tests.cli.harness import (
    DOMAIN,
    NO_PLAN,
    coin,
    drives,
    irreducible,
    problem,
    run,
    run_json,
    several,
    write,
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    write({"plans/long.plan": drives(5), "plans/short.plan": drives(3)})
    write({"plans/README": "Two plans.", "plans/p.pddl": problem(), "plans/d.pddl": DOMAIN})


def test_a_directory_is_ranked_best_first_and_other_files_are_counted():
    document = run_json("rank plans --deadline 100")
    places = [(Path(p["source"]).name, p["rank"], p["separated"]) for p in document["plans"]]
    assert places == [("short.plan", 1, True), ("long.plan", 2, False)]
    assert (document["schema"], document["passed_over"], document["errors"]) == (1, 3, [])
    assert all(plan["width"] <= plan["epsilon"] for plan in document["plans"])
    text = run("rank plans --deadline 100").stdout
    assert text.index("short.plan") < text.index("long.plan")
    assert "Passed over 3 files" in text
    assert text.count("warning:") == 1
    assert "told apart" not in text
    assert "epsilon" not in text


def test_a_narrow_terminal_gets_a_paragraph_for_each_plan():
    lines = run("rank plans --deadline 200", env={"COLUMNS": "50"}).stdout.splitlines()
    assert max(map(len, lines)) <= 50
    assert lines[3] == "1. short.plan"
    assert lines[4].split() == ["P(makespan", "<=", "200", "min)", "1"]


def test_ties_are_named():
    write({"a": coin(0.5), "b": coin(0.5), "c": coin(0.75)})
    assert "Ranks 2 and 3 cannot be told apart" in run("rank a b c --deadline 5").stdout


@pytest.mark.parametrize(("deadline", "score"), [(1, 0), (1000, 1)])
def test_all_0_or_all_1_is_said_and_ordered_by_p95(deadline, score):
    write({"many": several(5, 1, 3)})
    plans = run_json("rank many --deadline", deadline)["plans"]
    assert [(plan["index"], plan["tied_at"]) for plan in plans] == [(n, score) for n in (2, 3, 1)]
    text = run("rank many --deadline", deadline).stdout
    assert f"All 3 plans score {score}" in text
    assert "ordered by P95" in text


def test_a_sampled_ranking_claims_nothing():
    line = "rank plans --deadline 100 --method sample --runs 999"
    assert {(p["guaranteed"], p["separated"]) for p in run_json(line)["plans"]} == {(False, False)}
    assert "not guaranteed" in run(line).stdout


def test_an_invalid_plan_is_left_out_and_named_however_quick_it_is():
    write({"plans/both.plan": several(2, 7), "plans/none.plan": NO_PLAN})
    line = "rank plans --deadline 100 --domain plans/d.pddl --problem plans/p.pddl"
    document = run_json(line, status=3)
    assert [plan["timed_actions"] for plan in document["plans"]] == [3, 5, 7]
    failed = [(Path(error["source"]).name, error["index"]) for error in document["errors"]]
    assert failed == [("both.plan", 1), ("none.plan", None)]
    assert "both.plan is not ranked" in run(line).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plans missing.plan", "missing.plan: cannot read"),
        ("plans plans/p.pddl", "not a plan"),
        ("empty", "no plans to rank; passed over 1 other file"),
        ("failed", "no plan found"),
        ("plans --domain plans/README", "no domain"),
    ],
)
def test_bad_input(arguments, message):
    write({"empty/README": "Nothing yet.", "failed/a": NO_PLAN, "failed/b": NO_PLAN})
    done = run(f"rank {arguments} --deadline 100")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_report_has_every_plan_at_full_accuracy():
    plans = run_json("rank plans --deadline 100 --report r.html")["plans"]
    assert {plan["epsilon"] for plan in plans} == {0.001}
    assert "long.plan" in Path("r.html").read_text("utf-8")


def test_the_corpus_candidates_rank_as_their_reference_probabilities_do(corpus):
    with open(corpus / "expected.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["plan"].startswith("candidates/plans")]
    plans = run_json("rank --deadline", rows[0]["deadline"], corpus / "candidates/plans")["plans"]
    answers = {Path(plan["source"]).name: plan["deadlines"][0] for plan in plans}
    assert len(answers) == 8
    answer = answers[Path(rows[0]["plan"]).name]
    assert answer["lower"] - 0.0015 <= float(rows[0]["probability"]) <= answer["upper"] + 0.0015
    middles = [answer["lower"] + answer["upper"] for answer in answers.values()]
    assert middles == pytest.approx(sorted(middles, reverse=True), abs=2e-3)


def test_without_a_deadline_the_first_quantile_orders_the_plans():
    write({"risky": coin(0.75, 40, 90), "steady": coin(0.5, 59, 60)})
    document = run_json("rank risky steady")
    assert [(p["source"], p["separated"]) for p in document["plans"]] == [
        ("steady", True),
        ("risky", False),
    ]
    assert (document["ranked_by"], document["plans"][0]["deadlines"]) == ({"quantile": 0.95}, [])
    text = run(
        "rank steady risky --quantile 0.7 --quantile 0.99 --report r.html --plot p.svg"
    ).stdout
    assert text.startswith("2 plans, best first by P70")
    assert text.index("risky") < text.index("steady")
    assert "Best by P70" in Path("r.html").read_text("utf-8")


def test_equal_quantiles_are_ordered_by_the_mean():
    write({"a": coin(0.25), "b": coin(0.5)})
    text = run("rank a b").stdout
    assert "have the same P95, so they are ordered by the mean" in text
    assert "1     b" in text


def test_every_deadline_is_answered_and_the_first_orders_the_plans():
    write({"risky": coin(0.75, 40, 90), "steady": coin(0.5, 59, 60)})
    plans = run_json("rank steady risky --deadline 50 --deadline 70")["plans"]
    assert [[each["lower"] for each in plan["deadlines"]] for plan in plans] == [
        [0.75, 0.75],
        [0, 1],
    ]
    assert "at the deadline 50" in run("rank steady risky --deadline 50 --deadline 70").stdout


def test_estimates_lead_and_order_plans_whose_bounds_stay_wide():
    write({"slow": irreducible(1.03), "quick": irreducible(1)})
    lines = run("rank slow quick --deadline 2 --budget 1e-9 --epsilon 0.01").stdout.splitlines()
    assert "estimate is sampled at 99% confidence, not guaranteed" in lines[1]
    assert (lines[4].split()[:3], lines[5].split()[0]) == (["1", "quick", "estimate"], "certain")
