import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from planspan.scoring.batch import process_pool
from tests.cli.harness import DOMAIN, drives, problem, read_rows, run, run_json, several, write
from tests.scoring.batch import faults

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and RLIMIT_DATA")

BATCH = "batch in --deadline 100 --output out.csv"


@pytest.fixture(autouse=True)
def faulty_workers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAULTS", str(tmp_path))
    monkeypatch.setattr(process_pool, "_COMMAND", faults.COMMAND)
    write({"in/a.plan": drives(1), "in/z.plan": drives(3)})


def newly_evaluated():
    names = sorted(name for _, name in faults.evaluated("."))
    Path("log").unlink(missing_ok=True)
    return names


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("fault", "option", "message"),
    [
        ("crash", "", "killed by signal 9"),
        ("hang", "--time-limit 2", "time limit of 2 s"),
        ("greed", "--memory-limit 600", "memory limit"),
        ("bug", "", "KeyError"),
    ],
)
def test_a_fault_costs_exactly_one_row(fault, option, message):
    write({f"in/{fault}.plan": several(1, 2, 3)})
    assert run(f"{BATCH} --jobs 1 --deadline 50 {option}").exit_code == 3
    rows = read_rows()
    (failed,) = (row for row in rows if row["error"])
    assert (failed["index"], len(rows)) == ("2", 9)
    assert message in failed["error"]
    assert all(has_ended(pid) for pid, _ in faults.evaluated("."))
    assert newly_evaluated() == ["a", fault, fault, fault, "z"]


def test_compiling_does_not_count_against_the_time_limit():
    write({"in/compile.plan": drives(1)})
    assert run(f"{BATCH} --jobs 1 --time-limit 2").exit_code == 0
    assert newly_evaluated() == ["a", "compile", "z"]


def test_libraries_do_not_load_under_the_memory_limit():
    write({"in/scipy.plan": drives(1)})
    assert run(f"{BATCH} --jobs 1 --memory-limit 200 --time-limit 60").exit_code == 0


def test_resume_tries_again_after_a_crash():
    write({"in/crash.plan": several(1, 2)})
    run(f"{BATCH} --jobs 1")
    newly_evaluated()
    run(f"{BATCH} --jobs 1 --resume")
    assert newly_evaluated() == ["crash", "crash"]


def test_workers_that_cannot_start_end_the_batch(monkeypatch):
    monkeypatch.setattr(process_pool, "_COMMAND", (sys.executable, "-c", "raise SystemExit(5)"))
    done = run(BATCH)
    assert (done.exit_code, os.path.exists("out.csv")) == (2, False)
    assert "cannot start a worker" in done.stderr


def test_resume_scores_again_exactly_what_changed():
    write({"in/z.pddl": problem(), "d.pddl": DOMAIN, "m.toml": 'extends = "base.toml"'})
    write({"base.toml": 'extends = "logistics"'})
    line = f"{BATCH} --jobs 1 --resume --domain d.pddl --model m.toml"

    def rescored(changes, *options):
        write(changes)
        assert run(line, *options).exit_code == 0
        return newly_evaluated()

    assert rescored({}) == ["a", "z"]
    first = Path("out.csv").read_bytes()
    assert rescored({"in/a.plan": drives(1), "out.csv": "cut"}, "--time-limit", 99) == []
    assert Path("out.csv").read_bytes() == first
    assert rescored({"in/a.plan": drives(5), "in/b.plan": drives(1)}) == ["a", "b"]
    os.remove("in/b.plan")
    assert rescored({"in/z.pddl": problem(30)}) == ["z"]
    assert [Path(row["source"]).stem for row in read_rows()] == ["a", "z"]
    assert rescored({"d.pddl": DOMAIN + "; edited"}) == ["a", "z"]
    assert rescored({"base.toml": 'extends = "logistics"\npoints = 4'}) == ["a", "z"]
    assert rescored({}, "--epsilon", 0.01) == ["a", "z"]
    assert rescored({}, "--epsilon", 0.01, "--deadline", 7) == ["a", "z"]


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_resume_after_a_kill_neither_loses_nor_repeats_a_row(stop, status):
    write({f"in/{name}.plan": drives(2) for name in ("b", "hold", "y")})
    write({"hold": "", "out.csv": "kept"})
    with subprocess.Popen(
        [*faults.LAUNCHER, *BATCH.split(), "--jobs", "1"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as batch:
        faults.wait_until(lambda: len(faults.evaluated(".")) == 3)
        batch.send_signal(stop)
        assert b"Traceback" not in batch.stderr.read()
    assert (batch.returncode, Path("out.csv").read_text()) == (status, "kept")
    faults.wait_until(lambda: all(has_ended(pid) for pid, _ in faults.evaluated(".")))
    os.remove("hold")
    newly_evaluated()

    reused = run_json(f"{BATCH} --resume")["reused"]
    # The kill may have come before the outcome of b was stored.
    assert newly_evaluated() == ["a", "b", "hold", "y", "z"][reused:]
    assert reused in (1, 2)
    resumed = Path("out.csv").read_bytes()
    assert run_json(BATCH)["reused"] == 0
    assert Path("out.csv").read_bytes() == resumed
