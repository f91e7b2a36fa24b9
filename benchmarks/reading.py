"""Reading takes time in proportion to the size of a log, in every dialect.

    python benchmarks/reading.py [--against OTHER_CHECKOUT]

Each log is read with a plan of 450 steps and with one ten times as long, among ten times the
noise. With `--against`, a fresh process of each checkout also loads a 450-action plan.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from planspan.reading.plans import read_plans
from planspan.reading.text import Source

USUAL_STEPS = 450
GROWTH = 10
# Linear growth, with room for the noise of a measurement.
MOST_GROWTH = 13
REPEATS = 7
LOAD = "import planspan, sys; planspan.load(sys.argv[1])"


def lines(pattern: str, count: int) -> str:
    steps = (("drive-truck", f"t{n % 7}", f"l{n % 31}", f"l{(n + 1) % 31}") for n in range(count))
    return "".join(
        pattern.format(n=n, step=step, words=" ".join(step), rest=", ".join(step[1:])) + "\n"
        for n, step in enumerate(steps)
    )


def shop_session(count: int) -> str:
    plans = "((" + lines("  (!{words}) 1.0", count) + "))\n"
    trees = "((" + lines("  ((go x{n}) direct ((1.0 (!{words}) {n})))", count) + "))\n"
    return (
        "Problem #<PROBLEM P> with :WHICH = :FIRST, :VERBOSE = :PLANS\n\nTotals: Plans Mincost\n"
        f"  1 {count}.0 {count}.0 9 9 0.1 0.1\n\nPlan trees:\n{trees}\n{plans}0.1\n{trees}"
    )


def optic_log(count: int) -> str:
    steps = lines("{n}.000: ({words})  [1.000]", count)
    noise = lines("Action {n} - ({words}) is uninteresting once we have fact (at t1 l1)", count)
    return f"{noise}; Plan found with metric {count}\n{steps}\n;;;; Solution Found\n{steps}"


LOGS: dict[str, Callable[[int], str]] = {
    "JSHOP2": lambda n: "Plan cost: 1.0\n\n" + lines("(!{words})", n) + "-" * 20,
    "JSHOP2, many plans": lambda n: lines("Plan cost: 1.0\n\n(!{words})\n" + "-" * 20, n),
    "SHOP3 session": shop_session,
    "SHOP3, many plans": lambda n: (
        (
            "("
            + lines("((!{words}) 1.0)", n)
            + ")\n0.1\n("
            + lines("(((go) m ((1 (!{words}) 0))))", n)
        )
        + ")"
    ),
    "plain steps in a log": lambda n: lines("expanded {n} states", n) + lines("({words})", n),
    "Fast Downward": lambda n: (
        lines("[t=0.1s, 9 KB] g={n}, 3 evaluated", n)
        + lines("{words} (1)", n)
        + f"[t=0.1s, 9 KB] Plan length: {n} step(s).\n"
    ),
    "FF": lambda n: "ff: found legal plan\nstep" + lines("  {n}: {words}", n) + "time spent: 0",
    "LPG": lambda n: f"; Version LPG\n; NrActions {n}\n" + lines("{n}.0002: ({words}) [1.00])", n),
    "OPTIC": optic_log,
    "Unified Planning": lambda n: "SequentialPlan:\n" + lines("    drive({rest})", n),
    "IPC-2020": lambda n: (
        "==>\n" + lines("{n} {words}", n) + f"root {' '.join(map(str, range(n)))}\n<==\n"
    ),
    "GTPyhop": lambda n: (
        lines("depth {n} action {step}", n) + f"** result = [{lines('{step},', n)}]"
    ),
}


def reading_time(text: str, times: int) -> float:
    began = time.process_time()
    for _ in range(times):
        read_plans(Source("log", text))
    return (time.process_time() - began) / times


def reading_times(log: Callable[[int], str]) -> tuple[float, float]:
    """The two sizes take turns, in samples of equal length, so that both meet the same load."""
    usual, large = log(USUAL_STEPS), log(GROWTH * USUAL_STEPS)
    samples = [(reading_time(usual, GROWTH), reading_time(large, 1)) for _ in range(REPEATS)]
    return min(sample[0] for sample in samples), min(sample[1] for sample in samples)


def loading_time(checkout: Path, plan: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    # Both checkouts run from compiled modules, as an installed package does.
    environment = os.environ | {
        "PYTHONPATH": str(checkout / "src"),
        "PYTHONPYCACHEPREFIX": str(plan.parent),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    subprocess.run([sys.executable, "-c", LOAD, plan], env=environment, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare_loading(other: Path) -> None:
    here = Path(__file__).resolve().parents[1]
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "usual.plan")
        plan.write_text(LOGS["JSHOP2"](USUAL_STEPS))
        ratios = [loading_time(here, plan) / loading_time(other, plan) for _ in range(REPEATS)]
    print(f"loading {USUAL_STEPS} actions: {statistics.median(ratios):.2f} of the time of {other}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="OTHER_CHECKOUT")
    other = parser.parse_args().against
    times = {name: reading_times(log) for name, log in LOGS.items()}
    worst = max(large / usual for usual, large in times.values())
    times["total"] = (sum(t for t, _ in times.values()), sum(t for _, t in times.values()))
    for name, (usual, large) in times.items():
        print(f"{name:22} {1000 * usual:7.1f} ms {1000 * large:8.1f} ms {large / usual:5.1f} times")
    print(f"worst growth: {worst:.1f} times for {GROWTH} times the size (at most {MOST_GROWTH})")
    if other:
        compare_loading(other)
    return int(worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
