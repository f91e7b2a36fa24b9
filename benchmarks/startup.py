"""`planspan analyze` on a small plan, against importing the libraries it is built on.

Run `python -m benchmarks.startup`. The target is a ratio of 2 at most.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.plans import printed_plan


def seconds(command: Sequence[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15)
    parser.add_argument("--plan", help="a plan to use in place of a generated one of 22 actions")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        small = Path(directory, "small.plan")
        small.write_text(printed_plan(actions=22, seed=0))
        plan = arguments.plan or str(small)
        analyze = [sys.executable, "-m", "planspan", "analyze", plan, "--deadline", "420"]
        commands = {
            "import numpy, lark, networkx": [sys.executable, "-c", "import numpy, lark, networkx"],
            "planspan analyze": analyze,
            "planspan analyze --json": [*analyze, "--json"],
        }
        # In turns, so that a change in the machine's load falls on all alike. The first warms up.
        _, *turns = (list(map(seconds, commands.values())) for _ in range(arguments.repeats + 1))
    medians = [statistics.median(times) for times in zip(*turns, strict=True)]
    print(f"{'command':30}{'median s':>10}{'ratio':>8}")
    for name, median in zip(commands, medians, strict=True):
        print(f"{name:30}{median:10.3f}{median / medians[0]:8.2f}")
    print("target: a ratio of 2 at most")


if __name__ == "__main__":
    main()
