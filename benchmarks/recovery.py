"""Hierarchy recovery on every JSHOP2 plan of the corpus, beside the time to analyze that plan.

Run as `python -m benchmarks.recovery [CORPUS]`. The target for each plan is 10 times its own
analysis time or 2 seconds, whichever is longer. Then the verdict on each IPC-2020 plan.
"""

import sys
import time
from pathlib import Path

import planspan

_CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"


def measure(plan: Path, domain: Path) -> tuple[int, float, float]:
    """The plan's timed actions, and the seconds to analyze it and to recover its tree.

    Recovery includes reading the problem, replaying the plan and building the precedence graph.
    """
    (problem,) = (other for other in plan.parent.glob(f"{plan.stem}.*") if other != plan)
    start = time.perf_counter()
    (flat,) = planspan.load(plan)
    planspan.evaluate(flat)
    analyzed = time.perf_counter()
    planspan.load(plan, problem=problem, domain=domain, order="hierarchy")
    return flat.timed_actions, analyzed - start, time.perf_counter() - analyzed


def competition(folder: Path) -> None:
    """Prints each plan's verdict and its CPU seconds. A plan is valid unless its name says not."""
    right, seconds = 0, []
    for plan in sorted(folder.glob("*/*.plan")):
        problem = plan.with_name(f"{plan.name.split('.')[0]}.hddl")
        start = time.process_time()
        (found,) = planspan.validate(plan, domain=plan.parent / "domain.hddl", problem=problem)
        seconds.append(time.process_time() - start)
        right += found.status == ("invalid" if "invalid" in plan.name else "valid")
        print(f"{plan.relative_to(folder)!s:<52}{found.status:<10}{seconds[-1]:>8.2f}", flush=True)
    print(f"{right} of {len(seconds)} right in {sum(seconds):.1f} s; at most {max(seconds):.1f} s")


def main() -> None:
    corpus = Path(sys.argv[1]) if len(sys.argv) > 1 else _CORPUS
    plans = [*sorted(corpus.glob("ipc2000/*.plan")), *sorted(corpus.glob("random/*.plan"))]
    if not plans:
        sys.exit(f"no plans under {corpus}; give the corpus directory")
    print(f"{'plan':<20}{'actions':>8}{'analysis s':>12}{'recovery s':>12}")
    met, slowest = 0, 0.0
    for plan in plans:
        actions, analysis, recovery = measure(plan, corpus / "domains" / "logistics.jshop")
        met += recovery <= max(10 * analysis, 2)
        slowest = max(slowest, recovery)
        print(f"{plan.stem:<20}{actions:>8}{analysis:>12.3f}{recovery:>12.3f}", flush=True)
    print(f"{met} of {len(plans)} within the target; the slowest recovery took {slowest:.2f} s")
    competition(corpus / "ipc2020")


if __name__ == "__main__":
    main()
