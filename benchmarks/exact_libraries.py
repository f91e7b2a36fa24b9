"""Seq 50 with 10 values in hundredths, against the exact answers of icepool and lea.

Needs the extra `benchmark`.
"""

import functools
import itertools
import operator
import random
from collections.abc import Callable
from fractions import Fraction

import icepool
import lea

import planspan
from benchmarks.yardstick import report, seconds

Law = list[tuple[int, float | Fraction]]


def by_icepool(leaves: list[list[int]]) -> Law:
    die = functools.reduce(operator.add, map(icepool.Die, leaves))
    return [(value, Fraction(count, die.denominator())) for value, count in die.items()]


def by_lea(leaves: list[list[int]]) -> Law:
    # `new` fixes each partial sum. Without it lea would enumerate all 10^50 outcomes.
    laws = (lea.vals(*values) for values in leaves)
    return list(functools.reduce(lambda done, law: (done + law).new(), laws).pmf_tuple())


def main() -> None:
    generator = random.Random(0)
    leaves = [generator.sample(range(100, 1001), 10) for _ in range(50)]

    def by_planspan() -> planspan.Result:
        durations = (planspan.samples(value / 100 for value in values) for values in leaves)
        return planspan.evaluate(planspan.sequence(*durations))

    result, ours = by_planspan(), seconds(by_planspan, repeats=20)
    print(f"planspan: {ours * 1e3:.1f} ms, width {result.width:.2g}")

    def compare(name: str, library: Callable[[list[list[int]]], Law]) -> None:
        laws: list[Law] = []
        theirs = seconds(lambda: laws.append(library(leaves)))
        values, masses = zip(*sorted(laws[0]), strict=True)
        for value, truth in zip(values, itertools.accumulate(masses), strict=True):
            lower, upper = result.probability(value / 100)
            assert lower - 1e-12 <= truth <= upper + 1e-12
        print(f"{name}: {theirs:.2f} s; its CDF is inside ours at all {len(values):,} values")
        report(f"times faster than {name}", theirs / ours, 100)

    compare("icepool", by_icepool)
    compare("lea", by_lea)


if __name__ == "__main__":
    main()
