import json
import math
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from planspan.cli.main import app

TASKS = {
    "sequence": [
        {"name": "drive", "duration": {"pmf": [[10, 0.75], [20, 0.25]]}},
        {"name": "unloäd", "duration": 5},
    ]
}
ON_TIME = '{"time": 0, "started": "drive"}\n\n{"time": 10, "finished": 1}\n'
LATE = '{"time": 0, "started": "drive"}\n{"time": 11}\n'
ARGUMENTS = ["monitor", "tasks.json", "--deadline", "20", "--threshold", "0.7"]


@pytest.fixture(autouse=True)
def tasks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tasks.json").write_text(json.dumps(TASKS))


def run(observations, *extra):
    return CliRunner().invoke(app, [*ARGUMENTS, *extra], input=observations)


def updates(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_json_has_a_line_for_the_start_and_for_each_observation():
    done = run(ON_TIME, "--json")
    assert done.exit_code == 0
    assert [(u["line"], u["time"], u["lower"], u["upper"]) for u in updates(done)] == [
        (None, 0, 0.75, 0.75),
        (1, 0, 0.75, 0.75),
        (3, 10, 1, 1),
    ]


def test_an_alert_is_printed_and_sets_the_status():
    done = run(LATE)
    assert done.exit_code == 1
    assert done.stdout.splitlines()[-1] == (
        "at 11, the clock moved on: P(done by 20) = 0; ALERT: certainly below 0.7"
    )


def test_implied_starts_need_no_reports():
    assert updates(run('{"time": 6}', "--json"))[-1]["upper"] == 0
    assert updates(run('{"time": 6}', "--json", "--implied-starts"))[-1]["lower"] == 0.75


def test_a_surprise_is_a_warning_and_monitoring_goes_on():
    done = run('{"time": 3, "finished": 1}\n{"time": 8, "finished": 2}\n')
    assert done.exit_code == 0
    assert ":1: 'drive' took 3, less than the model allows" in done.stderr
    assert done.stdout.endswith("the plan is done\n")


@pytest.mark.parametrize("from_file", [False, True])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_observations_read_as_people_save_them(tmp_path, encoding, from_file):
    content = f'{ON_TIME}{{"time": 15, "finished": "UNLOÄD"}}'.replace("\n", "\r\n").encode(
        encoding
    )
    (tmp_path / "seen.jsonl").write_bytes(content)
    done = run(content, "--json", "--observations", "seen.jsonl" if from_file else "-")
    assert [update["done"] for update in updates(done)] == [False, False, False, True]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"time": 3, "finished"', "cut short"),
        ("[3]", "one JSON object"),
        pytest.param("[" * 50_000, "one JSON object", id="deep"),
        pytest.param(f'{{"time": {"9" * 5000}}}', "one JSON object", id="huge"),
        pytest.param("x" * 200_000, "longer than 100,000", id="long"),
        ('{"time": "2026-03-02T08:00:00Z"}', "with --start"),
        ('{"at": 3}', "needs a 'time', and has 'at'"),
        ('{"finished": 1}', "needs a 'time'"),
        ('{"time": "3"}', "must be a number"),
        ('{"time": NaN}', "NaN"),
        ('{"time": 3, "started": 2, "finished": 1}', "a line each"),
        ('{"time": 3, "started": 1, "started": 2}', "given twice"),
        ('{"time": 3, "finished": null}', "a step number or a name"),
        ('{"time": 3, "finished": "driv"}', "did you mean 'drive'"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, message):
    (tmp_path / "seen.jsonl").write_text(f'{{"time": 0}}\n{line}\n{{"time": 4}}\n')
    done = run("", "--json", "--observations", "seen.jsonl")
    assert (done.exit_code, len(updates(done))) == (2, 2)
    assert "seen.jsonl:2: " in done.stderr
    assert message in done.stderr
    assert line[:20] in done.stderr


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (["--observations", "missing.jsonl"], "missing.jsonl: "),
        (["--overrun", "0"], "above 0"),
        (["--start", "2026-03-02T08:00Z"], "time_unit"),
        (["--index", "2"], "there is no plan 2"),
        (["--problem", "-"], "give --observations FILE"),
    ],
)
def test_bad_usage_prints_no_update(extra, message):
    done = run("", *extra)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_an_unknown_key_is_warned_of_once_and_a_misspelt_verb_always():
    lines = [
        '{"time": 0, "started": 1, "by": 7}',
        '{"time": 1, "by": 7, "finished": null, "started": 1}',
    ]
    done = run("\n".join([*lines, *['{"time": 2, "finish": 1}'] * 2]))
    assert (done.exit_code, done.stderr.count("unknown key 'by'")) == (0, 1)
    assert done.stderr.count("only moves the clock; did you mean 'finished'?") == 2


@pytest.mark.parametrize("from_file", [False, True])
@pytest.mark.parametrize(
    "bad",
    [
        b'{"time": 99, "finished": "dirve"}',
        b'{"time": 99, "finished": "unlo\xc3',
        b"\0\0\0\0",
        pytest.param(b"x" * 350_000, id="long"),
    ],
)
def test_keep_going_loses_only_the_bad_line(tmp_path, bad, from_file):
    rest = '{"time": 10, "finished": 1}\n{"time": 15, "finished": "unloäd"}\n'.encode()
    content = b'{"time": 0, "started": 1}\n' + bad + b"\n" + rest
    (tmp_path / "seen.jsonl").write_bytes(content)
    done = run(
        content, "--json", "--keep-going", "--observations", "seen.jsonl" if from_file else "-"
    )
    assert [(u["line"], u["time"]) for u in updates(done)] == [(None, 0), (1, 0), (3, 10), (4, 15)]
    assert (done.exit_code, done.stderr.count("error:")) == (3, 1)
    assert ":2: " in done.stderr


def test_keep_going_changes_no_status_when_no_line_is_bad():
    assert [run(lines, "--keep-going").exit_code for lines in (ON_TIME, LATE)] == [0, 1]


@pytest.mark.parametrize(
    ("time", "answer"),
    [
        ('"2026-03-02T09:10:20+01:00"', "at 10.33333333 min"),
        ('"2026-03-02 08:06Z"', "at 6 min"),
        ("7", "at 7 min"),
        ('"2026-03-02T07:59:00Z"', "before the start"),
        ('"2026-03-02T08:10:00"', "written like the start"),
        ('"08:10Z"', "written like the start"),
        ('"soon"', "a number or an ISO 8601 time"),
        ("1772438400", "looks like a Unix time"),
    ],
)
def test_clock_times(tmp_path, time, answer):
    (tmp_path / "tasks.json").write_text(json.dumps({"time_unit": "min", **TASKS}))
    done = run(f'{{"time": {time}}}', "--start", "2026-03-02T08:00:00Z")
    assert answer in (done.stderr if done.exit_code == 2 else done.stdout)


def test_an_overrun_names_its_option_and_is_bounded_with_it():
    late = '{"time": 0, "started": 1}\n{"time": 20.5}'
    assert "--overrun MEAN" in run(late).stderr
    last = updates(run(late, "--json", "--overrun", "2", "--quantile", "0.75"))[-1]["quantiles"][-1]
    assert last["lower"] <= 25.5 + 2 * math.log(4) <= last["upper"] < last["lower"] + 0.05


def test_an_empty_feed_is_pointed_out():
    assert "held no observation" in run("\n").stderr


def test_a_quantile_is_printed():
    assert run("", "--quantile", "0.8").stdout.endswith("meets 0.7; P80 25\n")


@pytest.mark.parametrize(
    ("extra", "named"),
    [
        (["--deadline", "30"], "--deadline"),
        (["--spread", "0.9:1.3"], "spread"),
        (["--method", "exact", "--budget", "2"], "--budget"),
    ],
)
def test_no_option_is_silently_ignored(extra, named):
    assert named in run("", *extra).stderr


def test_a_live_pipe_is_answered_line_by_line():
    command = [sys.executable, "-m", "planspan", *ARGUMENTS, "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        alerts = [json.loads(process.stdout.readline())["alert"]]
        for line in LATE.splitlines(keepends=True):
            process.stdin.write(line.encode())
            process.stdin.flush()
            alerts.append(json.loads(process.stdout.readline())["alert"])
    assert (alerts, process.returncode) == ([False, False, True], 1)
