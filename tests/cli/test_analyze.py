import json
import os
import re
import subprocess
import sys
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
    run_process,
    several,
    write,
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    write({"one.plan": drives(1), "two.plan": several(1, 3), "coin.json": coin(0.25)})


def test_json_has_exactly_the_promised_keys():
    document = run_json("analyze one.plan --deadline 30 --deadline 40")
    (plan,) = document.pop("plans")
    assert document == {"schema": 1}
    assert plan.pop("width") <= 1e-3
    assert "nominal" in plan.pop("warnings")[0]

    def around(value):
        return {"lower": pytest.approx(value, rel=1e-3), "upper": pytest.approx(value, rel=1e-3)}

    assert plan == {
        "source": "one.plan",
        "index": 1,
        "timed_actions": 1,
        "time_unit": "min",
        "order": ["resources"],
        "method": "auto",
        "guaranteed": True,
        "epsilon": 0.001,
        "converged": True,
        "deadlines": [{"deadline": 30, **around(0.5)}, {"deadline": 40, **around(1)}],
        "quantiles": [{"level": 0.5, **around(20 + 80 / 9)}, {"level": 0.95, **around(40)}],
        "mean": around(30),
    }


def test_output_for_a_person():
    lines = run("analyze coin.json --deadline 5 --threshold 0.2").stdout.splitlines()
    assert lines[0] == "coin.json"
    assert "certain bounds" in lines[1]
    assert lines[3].split() == ["P(makespan", "<=", "5)", "0.25", "meets", "0.2"]
    assert [line.split()[0] for line in lines[4:]] == ["P50", "P95", "Mean"]
    assert all(line == line.rstrip() for line in lines)


def test_each_plan_of_a_file_is_shown_with_its_order_and_warnings():
    text = run("analyze two.plan").stdout
    assert "two.plan, plan 2 of 2\n3 timed actions; order: resources" in text
    assert "warning: no distances" in text


@pytest.mark.parametrize(
    ("arguments", "verdicts", "status"),
    [
        ("coin.json --deadline 5 --threshold 0.25", ["meets"], 0),
        ("coin.json --deadline 5 --deadline 10 --threshold 0.3", ["misses", "meets"], 1),
        ("two.plan --deadline 45 --threshold 1", ["meets", "misses"], 1),
        ("coin.json --deadline 5 --threshold 0.1 --method sample --runs 999", ["undecided"], 1),
    ],
)
def test_verdicts_and_exit_status(arguments, verdicts, status):
    plans = run_json(f"analyze {arguments}", status=status)["plans"]
    assert [each["verdict"] for plan in plans for each in plan["deadlines"]] == verdicts
    assert run(f"analyze {arguments}").exit_code == status


def test_sampled_figures_are_marked_and_repeat():
    line = "analyze one.plan --deadline 30 --method sample --runs 999 --confidence 0.9"
    (plan,) = run_json(line)["plans"]
    assert (plan["guaranteed"], plan["confidence"]) == (False, 0.9)
    assert run_json(line)["plans"] == [plan] != run_json(line, "--seed", 1)["plans"]
    text = run(line).stdout
    assert "sampled at 90% confidence, not guaranteed" in text
    assert "certain" not in text


def test_an_estimate_leads_and_is_set_apart_from_the_bounds():
    write({"wide.json": irreducible(1)})
    line = "analyze wide.json --deadline 2 --budget 1e-9 --epsilon 0.01"
    (plan,) = run_json(line)["plans"]
    assert (plan["guaranteed"], plan["converged"]) == (True, False)
    assert (plan["estimate"]["guaranteed"], plan["estimate"]["confidence"]) == (False, 0.99)
    lines = run(line).stdout.splitlines()
    assert lines[3] == "Estimate, sampled at 99% confidence, not guaranteed:"
    assert lines[9] == "Certain bounds:"


def test_cdf_and_focus():
    (plan,) = run_json("analyze coin.json --cdf --focus --deadline 5")["plans"]
    assert plan["focus"] == [5]
    assert plan["cdf"] == {"time": [1, 10], "lower": [0.25, 1], "upper": [0.25, 1]}
    table = "time\tlower\tupper\n1\t0.2500\t0.2500\n10\t1.0000\t1.0000\n"
    assert run("analyze coin.json --cdf").stdout.endswith(table)


def test_an_infinite_end_is_null():
    write({"tail.json": '{"sequence": [{"duration": {"exponential": 1}}]}'})
    (plan,) = run_json("analyze tail.json --method sample --runs 100")["plans"]
    assert plan["quantiles"][1]["upper"] is None


def test_a_limit_on_a_resource():
    write({"jobs.json": '{"parallel": [{"duration": 3}, {"duration": {"samples": [1, 2]}}]}'})
    line = "analyze jobs.json --resource memory --limit 4 --threshold 0.5"
    (plan,) = run_json(line)["plans"]
    assert plan["limits"] == [{"limit": 4, "lower": 0.5, "upper": 0.5, "verdict": "meets"}]
    assert (plan["resource"], plan["deadlines"]) == ("memory", [])
    assert "P(peak memory <= 4)" in run(line).stdout


def test_pictures_and_explanation_leave_json_alone_on_standard_output():
    (plan,) = run_json("analyze one.plan --deadline 30 --explain --plot p.svg --report r.html")[
        "plans"
    ]
    assert plan["explanation"]["guaranteed"] is False
    assert "<svg" in Path("p.svg").read_text("utf-8")
    assert "<html" in Path("r.html").read_text("utf-8")
    assert "drive-truck" in run("analyze one.plan --deadline 30 --explain --runs 500").stdout


def test_standard_input():
    done = run("analyze - --deadline 30 --json", input=drives(3))
    assert json.loads(done.stdout)["plans"][0]["timed_actions"] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.plan", "missing.plan: cannot read"),
        ("none.plan", "none.plan:2: no plan found"),
        ("odd.plan", "odd.plan:2: "),
        ("even.plan --domain d.pddl --problem p.pddl", "even.plan"),
        ("one.plan --deadline nan", "--deadline"),
        ("one.plan --deadline -1", "--deadline"),
        ("one.plan --deadline 1 --threshold 95", "such as 0.95"),
        ("one.plan --threshold 0.9", "needs a --deadline"),
        ("one.plan --focus", "needs a --deadline"),
        ("one.plan --epsilon 0", "--epsilon"),
        ("one.plan --method magic", "--method"),
        ("one.plan --order resource", "resources"),
        ("one.plan --limit 3", "needs --resource"),
        ("one.plan --resource cost --deadline 3", "takes --limit"),
        ("one.plan --plot p.bmp", "p.bmp"),
        ("one.plan --report no/such/r.html", "no/such/r.html"),
        ("- --problem -", "only one file"),
    ],
)
def test_bad_input_is_one_message_and_status_2(arguments, message):
    write({"none.plan": NO_PLAN, "odd.plan": drives(1) + "(teleport t)\n", "even.plan": drives(2)})
    write({"d.pddl": DOMAIN, "p.pddl": problem()})
    done = run(f"analyze {arguments} --json")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert done.stderr.lower().count("error:") == 1


@pytest.mark.skipif(os.name != "posix", reason="needs any letter in a file name")
def test_names_stay_text():
    name = "[bold]a:smile:\x1b[2J\n.plan"
    write({name: drives(1)})
    shown = "[bold]a:smile:\\x1b[2J\\n.plan"
    assert run("analyze", name).stdout.startswith(shown + "\n")
    assert shown + "x: cannot read" in run("analyze", name + "x").stderr
    assert shown in run("rank one.plan --deadline 30", name).stdout


@pytest.mark.parametrize("columns", [24, 40, 60])
def test_a_narrow_terminal_loses_no_digit(columns):
    line = "analyze two.plan --deadline 91 --threshold 0.5"
    narrow = run(line, env={"COLUMNS": str(columns)}).stdout
    assert max(map(len, narrow.splitlines())) <= columns
    assert sorted(re.findall(r"\d", narrow)) == sorted(re.findall(r"\d", run(line).stdout))


def test_a_console_that_is_not_utf8():
    write({"计划.plan": drives(1)})
    done = run_process("analyze 计划.plan --explain --runs 500", env={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.startswith(rb"\u8ba1\u5212.plan")


@pytest.mark.skipif(os.name != "posix", reason="needs EPIPE")
@pytest.mark.parametrize("flag", ["--cdf", "--json"])
def test_a_closed_pipe_is_quiet_and_is_not_a_missed_threshold(flag):
    reading, writing = os.pipe()
    os.close(reading)
    done = run_process("analyze one.plan", flag, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_small_analysis_imports_nothing_heavy():
    script = (
        "import sys; from planspan.cli.main import app;"
        "app(['analyze', 'one.plan'], standalone_mode=False); print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    modules = set(done.stderr.split())
    assert "numpy" in modules
    assert not modules & {"scipy", "matplotlib", "distributed", "networkx", "sqlite3"}


def test_version_and_help():
    assert re.fullmatch(r"planspan \d+\.\d+\.\d+\n", run("--version").stdout)
    commands = run("--help").stdout.partition("Commands:")[2]
    for command in ("analyze", "rank", "batch", "monitor", "validate", "show", "model"):
        assert f"\n  {command} " in commands
        assert run(f"{command} --help").exit_code == 0
