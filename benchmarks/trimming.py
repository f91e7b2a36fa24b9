"""What each of the paper's suggested improvements to trimming gains, at one guarantee.

Run `python -m benchmarks.trimming`. All figures but the times repeat exactly.
"""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks import trees
from planspan.core.structures.tasks import Tree
from planspan.engine.paper.budgets import Budgets, published_budgets, tight_budgets
from planspan.engine.paper.flattening import flattened
from planspan.engine.paper.forecast import WorkBudget
from planspan.engine.paper.gen_network import gen_network, network_bounds
from planspan.engine.paper.trimming import optimal_trim, trim
from planspan.engine.pmf.atoms import Atoms, cdf_at

EPSILON = 0.05

TREES = {
    "Seq 20": trees.seq(20, 10),
    "Seq 50": trees.seq(50, 4),
    "Drive": trees.drive(4),
    "Walk": trees.walk(4),
    "Pick Up": trees.pick_up(10),
    "Logistics 45": trees.logistics(45, 10),
    **{f"Random {seed}": trees.random_tree(50, 4, seed) for seed in range(4)},
}


class Variant(NamedTuple):
    budgets: Callable[[Tree], Budgets] = lambda tree: tight_budgets(tree, EPSILON)
    flatten: bool = True
    split_weights: bool = False


VARIANTS = {
    "tight": Variant(),
    "trim": Variant(lambda tree: published_budgets(tree, EPSILON), flatten=False),
    "the solver alone": Variant(
        lambda tree: tight_budgets(tree, EPSILON, skip_small=False, trim_parallel=False),
        flatten=False,
    ),
    "tight, trimming small supports too": Variant(
        lambda tree: tight_budgets(tree, EPSILON, skip_small=False)
    ),
    "tight, no trim after parallel nodes": Variant(
        lambda tree: tight_budgets(tree, EPSILON, trim_parallel=False)
    ),
    "tight, nested nodes left unmerged": Variant(flatten=False),
    "tight, with split weights": Variant(split_weights=True),
}


class Measured(NamedTuple):
    largest_support: float
    values_sorted: float
    width: float
    seconds: float


def distance(first: Atoms, second: Atoms) -> float:
    """The largest gap between two CDFs. Times that differ by round-off alone count as one."""
    times = np.concatenate((first.times, second.times)) * (1 + 1e-12)
    return float(np.abs(cdf_at(first, times) - cdf_at(second, times)).max())


def measure(tree: Tree, variant: Variant) -> Measured:
    began = time.process_time()
    tree = flattened(tree) if variant.flatten else tree
    budgets = variant.budgets(tree)
    meter = WorkBudget(tree, budgets)
    upper, lower = (
        gen_network(tree, budgets, side, split_weights=variant.split_weights, meter=meter)
        for side in ("upper", "lower")
    )
    return Measured(meter.largest, meter.work, distance(upper, lower), time.process_time() - began)


def compare_variants() -> None:
    table = {name: [measure(tree, v) for tree in TREES.values()] for name, v in VARIANTS.items()}
    print(f"Largest support at epsilon {EPSILON}\n\n| tree | trim | tight |\n|---|---|---|")
    for name, plain, tight in zip(TREES, table["trim"], table["tight"], strict=True):
        print(f"| {name} | {plain.largest_support:,} | {tight.largest_support:,} |")
    print("\nAs a multiple of tight, geometric mean over the trees\n")
    print("| variant | largest support | values sorted | width | time |\n|---|---|---|---|---|")
    for name, rows in table.items():
        ratios = np.array(rows) / np.array(table["tight"])
        means = (f"{statistics.geometric_mean(column):.2f}" for column in ratios.T)
        print(f"| {name} | {' | '.join(means)} |")


def compare_optimal() -> None:
    law = network_bounds(trees.seq(5, 10), 1e-9, "upper", "trim")
    print(f"\nOne variable of {len(law.times):,} values, trimmed to the same size\n")
    print("| size | error of Trim | least error | time, as a multiple of Trim's |")
    print("|---|---|---|---|")
    for epsilon in 0.3, 0.03, 0.003:
        began = time.process_time()
        plain = trim(law, epsilon, "upper")
        between = time.process_time()
        best = optimal_trim(law, len(plain.times), "upper")
        slower = (time.process_time() - between) / (between - began)
        errors = f"{distance(plain, law):.5f} | {distance(best, law):.5f}"
        print(f"| {len(plain.times)} | {errors} | {slower:.0f} |")


if __name__ == "__main__":
    compare_variants()
    compare_optimal()
