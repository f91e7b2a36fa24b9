"""The paper's evaluation, rerun on trees of our own: errors beside the paper's, and run times.

Run `python -m benchmarks.paper`, which takes a few minutes. `paper_errors.csv` holds the
paper's errors, the larger side of each. All figures but the times repeat exactly.
"""

import argparse
import csv
import functools
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import trees
from planspan import LimitError, evaluate
from planspan.core.bands import TIME_TOLERANCE, Band, Floats
from planspan.core.structures.tasks import Tree, as_graph
from planspan.engine.paper.budgets import published_budgets
from planspan.engine.paper.forecast import MAX_TRIM_WORK, TrimBudget
from planspan.engine.sampling.makespans import sampled_makespans

EPSILONS = ("0.1", "0.01", "0.001")
RUNS = tuple(str(10**power) for power in range(3, 8))
METHODS = ("trim", "tight", "auto")
REFERENCE_EPSILON = 2e-5

BUILDERS: Mapping[str, Sequence[Callable[[int], Tree]]] = {
    "Drive": [trees.drive],
    "Walk": [trees.walk],
    "Pick Up": [trees.pick_up],
    **{f"Logistics {nodes}": [functools.partial(trees.logistics, nodes)] for nodes in (34, 45)},
    **{f"Seq {n}": [functools.partial(trees.seq, n)] for n in (10, 20, 50)},
    "Random 50": [functools.partial(trees.random_tree, 50, seed=seed) for seed in range(5)],
}


class Outcome(NamedTuple):
    """An error and a time, or the `failure` that stands in their place."""

    error: float = 0.0
    seconds: float = 0.0
    failure: str = ""


def at(cdf: Floats, band: Band, times: Floats) -> Floats:
    return np.concatenate(([0.0], cdf))[band.time.searchsorted(times, side="right")]


def error_of(band: Band, reference: Band) -> float:
    """The most by which either side can differ from a CDF that lies within `reference`.

    The upper side errs most on its own steps, and the lower side just before them.
    """
    on, before = band.time * (1 + TIME_TOLERANCE), band.time * (1 - TIME_TOLERANCE)
    too_high = at(band.upper, band, on) - at(reference.lower, reference, on)
    too_low = at(reference.upper, reference, before) - at(band.lower, band, before)
    return float(max(too_high.max(), too_low.max()))


def certain(tree: Tree, method: str, epsilon: float) -> tuple[Band | None, Outcome]:
    began = time.process_time()
    try:
        band = evaluate(tree, epsilon, method).cdf
    except LimitError:
        return None, Outcome(failure="refused")
    return band, Outcome(seconds=time.process_time() - began)


def approximate(tree: Tree, method: str, epsilon: float, reference: Band, work: float) -> Outcome:
    worst_case = TrimBudget(tree, published_budgets(tree, epsilon)).worst_case
    if method == "trim" and work < worst_case <= MAX_TRIM_WORK:
        return Outcome(failure="skipped")
    band, outcome = certain(tree, method, epsilon)
    return outcome._replace(error=min(error_of(band, reference), band.width)) if band else outcome


def sampled(tree: Tree, runs: int, reference: Band) -> Outcome:
    began = time.process_time()
    makespans = np.sort(sampled_makespans(as_graph(tree), (), runs, seed=0).makespans)
    seconds = time.process_time() - began
    cdf = np.arange(1, runs + 1) / runs
    return Outcome(error_of(Band(makespans, cdf, cdf), reference), seconds)


def measure(tree: Tree, runs: Iterable[str], work: float) -> dict[str, Outcome]:
    exact, outcome = certain(tree, "exact", 1e-3)
    reference = exact or evaluate(tree, REFERENCE_EPSILON).cdf
    outcomes = {"exact": outcome, "reference": Outcome(reference.width)}
    for epsilon in EPSILONS:
        for method in METHODS:
            name = f"{method} {epsilon}"
            outcomes[name] = approximate(tree, method, float(epsilon), reference, work)
    return outcomes | {count: sampled(tree, int(count), reference) for count in runs}


def averaged(outcomes: Sequence[Outcome]) -> Outcome:
    errors, seconds, failures = zip(*outcomes, strict=True)
    return Outcome(statistics.fmean(errors), statistics.fmean(seconds), max(failures))


def figure(value: float) -> str:
    if value < 1e-11:  # round-off
        return "0"
    return f"{value:.2g}" if value >= 1e-3 else f"{value:.1e}".replace("e-0", "e-")


Row = tuple[Mapping[str, str], Mapping[str, Outcome]]


def print_table(title: str, rows: Sequence[Row], columns: Sequence[str], field: str) -> None:
    """A column named `paper X` shows the paper's figure for X."""
    print(f"\n{title}\n\n| tree | M | {' | '.join(columns)} |\n{'|---' * (len(columns) + 2)}|")
    for published, outcomes in rows:
        cells = [published["tree"], published["M"]]
        for column in columns:
            if column in outcomes:
                outcome = outcomes[column]
                cells.append(outcome.failure or figure(getattr(outcome, field)))
            else:
                text = published[column.removeprefix("paper ")]
                cells.append(text and figure(float(text)))
        print(f"| {' | '.join(cells)} |")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tree", action="append", choices=BUILDERS, help="run only this tree")
    parser.add_argument(
        "--work", type=float, default=1.5e8, help="skip a run of trim that may sort more values"
    )
    options = parser.parse_args(arguments)
    rows: list[Row] = []
    with Path(__file__).with_name("paper_errors.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["tree"] in (options.tree or BUILDERS):
                print(row["tree"], row["M"], file=sys.stderr)
                runs = [count for count in RUNS if row[count]]
                built = [build(int(row["M"])) for build in BUILDERS[row["tree"]]]
                each = [measure(tree, runs, options.work) for tree in built]
                rows.append((row, {key: averaged([one[key] for one in each]) for key in each[0]}))
    bounds = [f"{method} {epsilon}" for epsilon in EPSILONS for method in ("paper", *METHODS)]
    print_table("Errors by epsilon", rows, ["reference", *bounds], "error")
    samples = [column for count in RUNS for column in (f"paper {count}", count)]
    print_table("Errors of sampling by runs", rows, samples, "error")
    timed = ["exact", *(name for name in bounds if not name.startswith("paper")), *RUNS]
    print_table("Seconds of processor time, for both sides", rows, timed, "seconds")


if __name__ == "__main__":
    main()
