"""What a user at a terminal sees during long work, and after Ctrl-C."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest

from planspan.core.progress import Interrupted
from planspan.scoring.inputs.arguments import Accuracy
from tests.cli.harness import coin, drives, run, several, write

# The real command, whose evaluations report a width and then last until Ctrl-C.
ENDLESS = """
import time
from planspan.cli.main import main
from planspan.core import progress
from planspan.scoring.inputs.arguments import Accuracy

def endless(accuracy, *arguments, evaluate=Accuracy.evaluate):
    result = evaluate(accuracy, *arguments)
    progress.report_width(0.0123)
    try:
        time.sleep(120)
    except KeyboardInterrupt:
        raise progress.Interrupted(result) from None

Accuracy.evaluate = endless
main()
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"coin.json": coin(0.25), "three.plan": several(3, 1, 5), "one.plan": drives(1)})


def read_until(screen, end=None):
    shown = b""
    while end is None or end not in shown:
        assert select.select([screen], [], [], 60)[0], shown
        try:
            more = os.read(screen, 4096)
        except OSError:  # Linux, once the other side is closed
            more = b""
        if not more:
            break
        shown += more
    return shown.decode()


def as_displayed(shown):
    """The lines of the screen, after each carriage return has had its effect."""
    for line in shown.split("\r\n"):
        cells = ""
        for stroke in line.split("\r"):
            cells = stroke + cells[len(stroke) :]
        yield cells.rstrip()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_the_width_so_far_and_ctrl_c_prints_the_bounds():
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS, "analyze", "coin.json", "--deadline", "5"],
        stdout=terminal,
        stderr=terminal,
        env=os.environ | {"TERM": "dumb"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = read_until(screen, b"evaluating coin.json: width 0.013 so far")
        finally:
            process.send_signal(signal.SIGINT)
        lines = list(as_displayed(shown + read_until(screen)))
    os.close(screen)
    assert process.returncode == 130
    assert lines[0] == "coin.json"
    assert lines[3].split() == ["P(makespan", "<=", "5)", "0.25"]
    assert lines[-2].startswith("interrupted: these are the bounds reached")


@pytest.fixture
def second_is_interrupted(monkeypatch):
    evaluate = Accuracy.evaluate

    def interrupted(accuracy, plan, *arguments):
        result = evaluate(accuracy, plan, *arguments)
        if plan.index == 2:
            raise Interrupted(result)
        return result

    monkeypatch.setattr(Accuracy, "evaluate", interrupted)


@pytest.mark.usefixtures("second_is_interrupted")
@pytest.mark.parametrize(("command", "indices"), [("analyze", [1, 2]), ("rank", [2, 1])])
def test_ctrl_c_keeps_every_plan_that_has_bounds_and_writes_no_page(command, indices):
    done = run(command, "three.plan", "--json", "--report", "r.html")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["interrupted"], os.path.exists("r.html")) == (130, True, False)
    assert [plan["index"] for plan in document["plans"]] == indices
    assert "1 more plan had no bounds yet" in done.stderr


@pytest.mark.parametrize("command", ["analyze", "rank"])
def test_ctrl_c_before_any_bounds_prints_none(command, monkeypatch):
    def at_once(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Accuracy, "evaluate", at_once)
    done = run(command, "one.plan")
    assert (done.exit_code, done.stdout) == (130, "")
