"""How `planspan batch` scales with workers and with plans.

The larger run scores ten copies of each plan, so that both runs have the same share of hard ones.
A batch keeps nothing from one file for the next.

Run `python -m benchmarks.batch` on Linux. Memory is the sum of the peak resident sizes of the
batch and its workers.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.plans import printed_plan


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def write_plans(directory: Path, count: int, actions: int, copies: int = 1) -> Path:
    directory.mkdir()
    for number in range(copies * count):
        (directory / f"{number:06}.plan").write_text(printed_plan(actions, number % count))
    return directory


def peaks(pid: int) -> dict[int, int]:
    """The peak resident KiB of a process and of each of its children."""
    found = {}
    with suppress(OSError):  # it may end at any moment
        if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            found[pid] = int(peak[1])
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in listing.read_text().split():
                found |= peaks(int(child))
    return found


def cost(directory: Path, jobs: int) -> Cost:
    options = ["--deadline", "900", "--output", f"{directory}-{jobs}.csv", "--jobs", str(jobs)]
    command = [sys.executable, "-m", "planspan", "batch", str(directory), *options]
    memory: dict[int, int] = {}
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as batch:
        while batch.returncode is None:
            memory |= peaks(batch.pid)
            with suppress(subprocess.TimeoutExpired):
                batch.wait(0.1)
    if batch.returncode:
        raise subprocess.CalledProcessError(batch.returncode, command)
    return Cost(time.perf_counter() - start, sum(memory.values()) / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plans", type=int, default=1000, help="the larger run has ten times this")
    parser.add_argument("--actions", type=int, default=150, help="per plan")
    arguments = parser.parse_args()
    count = arguments.plans
    with tempfile.TemporaryDirectory() as directory:
        few = write_plans(Path(directory, "few"), count, arguments.actions)
        many = write_plans(Path(directory, "many"), count, arguments.actions, copies=10)
        # The median of three, in turns, so that a change in the machine's load falls on both.
        turns = [(cost(few, 1), cost(few, 2)) for _ in range(3)]
        one, two = (sorted(costs)[1] for costs in zip(*turns, strict=True))
        tenfold = cost(many, 2)
        is_same = Path(f"{few}-1.csv").read_bytes() == Path(f"{few}-2.csv").read_bytes()
    print(f"{'plans':>8}{'workers':>9}{'seconds':>9}{'MiB':>7}")
    for plans, workers, each in ((count, 1, one), (count, 2, two), (10 * count, 2, tenfold)):
        print(f"{plans:8,}{workers:9}{each.seconds:9.1f}{each.mebibytes:7.0f}")
    print(f"two workers against one: {one.seconds / two.seconds:.2f} times as fast (target 1.7)")
    print(f"ten times the plans: {tenfold.seconds / two.seconds:.2f} times the time (target 11)")
    print(f"and {tenfold.mebibytes / two.mebibytes:.2f} times the memory (target under 1.5)")
    print(f"the outputs of one and two workers {'are identical' if is_same else 'DIFFER'}")


if __name__ == "__main__":
    main()
