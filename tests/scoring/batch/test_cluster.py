import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import distributed
import psutil
import pytest

from planspan.scoring.batch import cluster
from tests.cli.harness import (
    COMMAND,
    NO_PLAN,
    drives,
    problem,
    read_rows,
    run,
    run_json,
    several,
    write,
)
from tests.scoring.batch import faults

BATCH = "batch in --deadline 100 --model m.toml --output"
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"m.toml": 'extends = "logistics"\npoints = 4', "in/a.plan": drives(3)})


@pytest.fixture
def start(tmp_path):
    """Starts processes, and kills what is left of them afterwards."""
    with ExitStack() as stack:

        def started(*command, cwd, **streams):
            Path(cwd).mkdir(exist_ok=True)
            env = os.environ | {"FAULTS": str(tmp_path), "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            process = stack.enter_context(subprocess.Popen(command, cwd=cwd, env=env, **streams))
            stack.callback(process.kill)
            return process

        yield started


def start_cluster(start, workers):
    """In another directory, where the batch's relative paths lead nowhere."""
    dask, card = (sys.executable, "-m", "dask"), Path("scheduler.json").absolute()
    scheduler = start(
        *dask, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", card, cwd="far"
    )
    faults.wait_until(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    options = ("--nthreads", "1", "--no-nanny", "--preload", faults.__file__)
    worker = (*dask, "worker", address, *LOOPBACK, *options)
    return address, scheduler, [start(*worker, cwd="far") for _ in range(workers)]


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("victim", "message"),
    [("worker", "had no worker for 1 s"), ("scheduler", "scheduler was lost")],
)
def test_a_lost_cluster_ends_the_batch_and_keeps_its_work(start, victim, message):
    write({"in/hold.plan": drives(2), "in/z.plan": drives(1)})
    address, scheduler, (worker,) = start_cluster(start, workers=1)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)

    write({"hold": ""})
    options = ("--scheduler", address, "--jobs", "1", "--worker-wait", "1")
    batch = start(*COMMAND, *BATCH.split(), "out.csv", *options, cwd=".", stderr=subprocess.PIPE)
    faults.wait_until(lambda: len(faults.evaluated(".")) == 2)
    (worker if victim == "worker" else scheduler).kill()
    *notices, error = batch.communicate(timeout=120)[1].decode().splitlines()

    assert batch.returncode == 2
    assert message in error
    assert "--resume" in error
    assert ["no workers; waiting up to 1 s" in n for n in notices] == [True] * (victim == "worker")
    assert run_json(f"{BATCH} out.csv --resume --jobs 1")["reused"] == 1
    assert len(read_rows()) == 3


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_cluster_that_loses_a_worker_writes_what_the_local_pool_does(start):
    write({"in/a.pddl": problem(7), "in/none.plan": NO_PLAN, "in/two.plan": several(2, 4)})
    write({f"in/hold-{count:02}.plan": drives(count) for count in range(1, 15)})
    assert run(BATCH, "local.csv").exit_code == 3

    address, _, workers = start_cluster(start, workers=2)
    write({"hold": ""})
    batch = start(*COMMAND, *BATCH.split(), "remote.csv", "--scheduler", address, cwd=".")
    faults.wait_until(lambda: sum("hold" in name for _, name in faults.evaluated(".")) == 2)
    workers[0].kill()
    workers[0].wait()
    os.remove("hold")

    assert batch.wait(120) == 3
    assert Path("remote.csv").read_bytes() == Path("local.csv").read_bytes()
    assert sum("hold" in name for _, name in faults.evaluated(".")) > 14
    assert psutil.Process(workers[1].pid).children() == []


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        done = run(BATCH, "out.csv", "--scheduler", address)
    assert done.exit_code == 2
    assert f"{address}: the Dask cluster failed" in done.stderr


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in run(BATCH, "out.csv", "--scheduler", "unused").stderr
