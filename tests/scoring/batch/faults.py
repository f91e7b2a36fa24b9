"""The real worker, with faults at the plans whose file names ask for them.

In the directory `$FAULTS` it logs each evaluation to `log`. A file named `hold-*` stays in progress
while `hold` exists there. The other faults strike a file's second plan.
"""

import os
import signal
import sys
import time
from pathlib import Path

from planspan.core.progress import compiling
from planspan.scoring.batch import process_pool, worker
from planspan.scoring.inputs.arguments import Accuracy

COMMAND = (sys.executable, __file__)
# Runs `planspan` with these workers.
LAUNCHER = (
    sys.executable,
    "-c",
    f"from planspan.scoring.batch import process_pool; process_pool._COMMAND = {COMMAND!r};"
    "from planspan.cli.main import main; main()",
)
_evaluate = Accuracy.evaluate


def evaluated(directory):
    """The process and the file name of each evaluation so far."""
    log = Path(directory, "log")
    lines = log.read_text().splitlines() if log.exists() else []
    return [(int(pid), name) for pid, name in map(str.split, lines)]


def wait_until(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.02)


def dask_setup(dask_worker):
    """Called by `dask worker --preload`."""
    process_pool._COMMAND = COMMAND


def _faulty(accuracy, plan, deadlines):
    directory, name = Path(os.environ["FAULTS"]), Path(plan.source).stem
    assert os.environ["OPENBLAS_NUM_THREADS"] == "1"
    assert os.path.samestat(os.fstat(0), os.stat(os.devnull))
    with open(directory / "log", "a") as log:
        print(os.getpid(), name, file=log)
    if name.startswith("hold"):
        wait_until(lambda: not (directory / "hold").exists())
    if name == "scipy":
        assert {"scipy.linalg", "numba"} <= sys.modules.keys()
    if name == "compile":
        compiling.set()
        time.sleep(3)
        compiling.clear()
    if plan.index == 2 and name == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if plan.index == 2 and name == "hang":
        time.sleep(600)
    if plan.index == 2 and name == "greed":
        bytearray(2**30)
    if plan.index == 2 and name == "bug":
        print("noise")
        raise KeyError(name)
    return _evaluate(accuracy, plan, deadlines)


if __name__ == "__main__":
    Accuracy.evaluate = _faulty
    worker.main()
