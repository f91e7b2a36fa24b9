"""Options that several commands share, and the rule that none is dropped without a word."""

import json
import os
from pathlib import Path

import pytest
from typer.main import get_command

from planspan.cli.main import app
from planspan.cli.shared.parsing import expanded
from tests.cli.harness import DOMAIN, coin, drives, problem, read_rows, run, run_json, write

TREE = """==>
0 drive-truck t a b
root 1
1 go t b -> by-road 0
<==
"""


def timed(time, unit=None):
    return json.dumps({"sequence": [{"duration": time}]} | ({"time_unit": unit} if unit else {}))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    write({"one.plan": drives(1), "coin.json": coin(0.75, 40, 90), "d.pddl": DOMAIN})
    write({"runs/far.plan": drives(1), "runs/far.pddl": problem(90)})
    write({"runs/near.plan": drives(1), "runs/near.pddl": problem(12)})
    write({"units/a.json": timed(80, "min"), "units/b.json": timed(2, "h")})


def test_a_quantile_follows_the_usual_ones():
    line = "analyze coin.json --quantile 0.7 --quantile 0.999 --quantile 0.5"
    (plan,) = run_json(line)["plans"]
    levels = [(each["level"], each["upper"]) for each in plan["quantiles"]]
    assert levels == [(0.5, 40), (0.95, 90), (0.7, 40), (0.999, 90)]
    run(line, "--report", "r.html")
    assert "P99.9" in Path("r.html").read_text("utf-8")
    labels = [row.split()[0] for row in run(line).stdout.splitlines()[3:]]
    assert labels == ["P50", "P70", "P95", "P99.9", "Mean"]


def test_a_batch_without_a_deadline_has_a_row_for_each_plan_and_its_quantiles_last():
    assert run("batch runs -o out.csv --jobs 1 --quantile 0.1 --quantile 0.95").exit_code == 0
    far, near = read_rows()
    assert list(far)[-3:] == ["schema", "p10_lower", "p10_upper"]
    assert (far["deadline"], far["lower"], far["p10_upper"], near["p95_lower"]) == (
        "",
        "",
        "90",
        "24",
    )


def test_the_speedup_reaches_the_explanation_and_the_page():
    line = "analyze one.plan --deadline 30 --speedup 0.25 --runs 300"
    (plan,) = run_json(line, "--explain")["plans"]
    assert plan["explanation"]["speedup"] == 0.25
    assert run(line, "--report", "r.html").stderr == ""
    page = Path("r.html").read_text("utf-8")
    assert "Taking 25% off" in page
    assert "From 300 sampled runs" in page


def test_each_command_finds_a_plans_problem_in_a_directory():
    (plan,) = run_json("analyze runs/far.plan --problem runs")["plans"]
    assert (plan["quantiles"][1]["lower"], plan["warnings"]) == (180, [])
    plans = run_json("rank runs --problem runs")["plans"]
    assert [Path(each["problem"]).name for each in plans] == ["near.pddl", "far.pddl"]
    assert run("validate runs/far.plan --problem runs --domain d.pddl").exit_code == 0
    assert "180" in run("show runs/far.plan --problem runs").stdout


def test_a_plan_below_the_directory_of_problems_finds_its_own():
    write({"runs/old/far.plan": drives(1), "runs/old/far.pddl": problem(30)})
    (plan,) = run_json("analyze runs/old/far.plan --problem runs")["plans"]
    assert plan["quantiles"][1]["lower"] == 60


@pytest.mark.parametrize(
    "line",
    [
        "analyze runs/far.plan",
        "analyze runs/far.plan --problem runs/near.pddl",
        "rank runs",
        "rank runs/far.plan one.plan",
        "show runs/far.plan",
        "validate runs/far.plan --domain d.pddl --problem runs/near.pddl",
        "batch runs -o out.csv --jobs 1 --problem runs/near.pddl --json",
    ],
)
def test_a_problem_unused_beside_its_plan_is_named(line):
    assert "far.pddl lies beside the plan but is not used" in run(line).output


def test_a_copy_of_the_problem_that_is_used_is_no_cause_for_a_warning():
    write({"copy.pddl": problem(90)})
    assert "beside" not in run("analyze runs/far.plan --problem copy.pddl").output


def test_many_unused_problems_take_two_lines():
    write(
        {
            f"many/p{n}.{end}": text
            for n in range(9)
            for end, text in [("plan", drives(1)), ("pddl", problem())]
        }
    )
    text = run("rank many").stdout
    assert text.count("lies beside") == 1
    assert "p4.pddl and 4 more" in text


def test_a_plan_with_no_problem_in_the_directory():
    done = run("analyze one.plan --problem runs")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "runs holds no problem" in done.stderr
    assert "runs holds no problem" in run("rank one.plan runs --problem runs").stdout
    assert "no plan has a name" in run("analyze - --problem runs", input=drives(1)).stderr


@pytest.mark.parametrize("command", ["rank units", "batch units -o out.csv"])
def test_mixed_time_units_are_refused_by_name_or_converted(command):
    done = run(command, "--deadline", 90)
    assert (done.exit_code, Path("out.csv").exists()) == (2, False)
    assert all(word in done.stderr for word in ("a.json: min", "b.json: h", "--time-unit"))
    plans = run_json(command, "--deadline", 1.5, "--time-unit", "h")["plans"]
    assert [(each["time_unit"], each["deadlines"][0]["upper"]) for each in plans] == [
        ("h", 1),
        ("h", 0),
    ]


def test_a_batch_compares_task_files_with_the_models_unit():
    write({"hours/a.plan": drives(1), "hours/b.json": timed(2, "hours"), "hours/c.md": "Notes."})
    assert "a.plan: min" in run("batch hours -o out.csv --deadline 90").stderr
    assert run("batch hours -o out.csv --deadline 90 --exclude a.plan").exit_code == 0
    done = run("batch hours -o out.csv")
    assert (done.exit_code, "timed in h and min" in done.stderr) == (0, True)


def test_a_plan_without_a_unit_among_others_is_named():
    assert "no time unit is stated by coin.json" in run("rank coin.json one.plan").stdout


@pytest.mark.parametrize("command", ["rank mixed", "batch mixed -o out.csv --jobs 1"])
def test_mixed_order_rules_are_named_with_the_flag_that_aligns_them(command):
    write({"mixed/flat.plan": drives(1), "mixed/tree.plan": TREE})
    for plan in run_json(command)["plans"]:
        assert "--order resources scores all alike" in plan["warnings"][-1]
    assert run(command).output.count("different order rules") == 1
    assert "different order rules" not in run(command, "--order", "resources", "--json").output


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("analyze one.plan --epsilon 0.1 --epsilon 0.01", "--epsilon"),
        ("analyze one.plan --deadline 9 --method trim --focus", "--focus"),
        ("analyze one.plan --method exact --budget 2", "--budget"),
        ("analyze one.plan --method exact --epsilon 0.1", "--epsilon"),
        ("analyze one.plan --method sample --runs 99 --budget 2", "--budget"),
        ("analyze one.plan --seed 1", "--seed"),
        ("analyze one.plan --runs 99", "--runs"),
        ("analyze one.plan --speedup 0.2", "--speedup"),
        ("analyze coin.json --problem-name trip", "--problem-name"),
        ("analyze coin.json --problem runs", "--problem"),
        ("analyze coin.json --model transport", "transport"),
        ("analyze one.plan --domain d.pddl", "--domain"),
        ("rank one.plan --confidence 0.9", "--confidence"),
        ("rank one.plan --model transport --model logistics", "--model"),
        ("rank coin.json --problem runs", "--problem"),
        ("show one.plan --order resources --order sequential", "--order"),
        ("model init one.plan -o a.toml --output b.toml", "--output"),
        ("batch runs -o out.csv --jobs 1 --seed 1 --exclude *.old", "'*.old' matches nothing"),
        (f"batch runs -o {os.devnull} --jobs 1 --resume", "--resume"),
    ],
)
def test_an_option_without_effect_is_named_in_a_warning(line, flag):
    done = run(line)
    assert done.exit_code == 0
    assert any(flag in row for row in done.output.splitlines() if row.startswith("warning:"))


@pytest.mark.parametrize(
    "line",
    [
        "analyze coin.json --deadline 1 --deadline 2 --json --json",
        "analyze coin.json --method sample --seed 1 --runs 99 --confidence 0.9 --json",
        "analyze one.plan --domain d.pddl --order causal",
        "rank coin.json --deadline 1 --focus --budget 2",
    ],
)
def test_an_option_with_effect_is_not(line):
    assert run(line).stderr == ""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze one.plan --quantile 95", "such as 0.95"),
        ("analyze one.plan --explain --speedup 25", "such as 0.25"),
        ("analyze one.plan --spread 1.3", "such as 0.9:1.3"),
        ("analyze one.plan --spread 1.3:0.9", "LOW <= HIGH"),
        ("analyze coin.json --resource cost --time-unit h", "not --time-unit"),
        ("analyze one.plan --plot a.svg --report a.svg", "would replace"),
        ("rank one.plan --report one.plan", "would replace"),
        ("analyze runs", "use rank or batch"),
        ("rank runs --focus", "needs a --deadline"),
        ("batch runs -o out.csv --focus", "needs a --deadline"),
        ("batch runs -o out.csv --worker-wait 5", "needs a --scheduler"),
    ],
)
def test_bad_usage(line, message):
    done = run(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def commands(group):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        yield from commands(command) if hasattr(command, "list_commands") else [command]


def test_options_come_with_their_companions_in_every_command():
    for command in commands(get_command(app)):
        flags = {flag for option in command.params for flag in option.opts}
        assert ("--output" in flags) == ("-o" in flags), command.name
        assert ("--explain" in flags) <= ("--speedup" in flags), command.name
        assert ("--order" in flags) <= ("--spread" in flags), command.name


def test_on_windows_wildcards_are_expanded_in_paths_but_not_in_patterns(monkeypatch):
    monkeypatch.setenv("PLANS", "runs")
    write({"[o]ne.plan": drives(1)})
    patterns = ["--include", "*.plan", "--exclude", "$PLANS", "--include=$PLANS"]
    assert list(expanded([*patterns, "[o]ne.plan", "*.none"])) == [
        *patterns,
        "[o]ne.plan",
        "*.none",
    ]
    found = [Path(path).as_posix() for path in expanded(["$PLANS/*.plan"])]
    assert found == ["runs/far.plan", "runs/near.plan"]
