"""The paper's Seq 10, 20 and 50: `auto` against sampling, and against `trim` at equal width."""

import itertools

import planspan
from benchmarks.trees import seq
from benchmarks.yardstick import report, sampling_seconds, seconds, typical
from planspan.core.structures.tasks import Tree


def trim_seconds(tree: Tree, width: float) -> float:
    """The time of `trim` at the largest epsilon, found by bisection, that reaches `width`."""
    reaching, failing = width, 0.99
    for _ in range(9):
        middle = (reaching * failing) ** 0.5
        if planspan.evaluate(tree, middle, "trim").width <= width:
            reaching = middle
        else:
            failing = middle
    return seconds(lambda: planspan.evaluate(tree, reaching, "trim"))


def ratios(leaves: int, points: int) -> tuple[float, float]:
    tree = seq(leaves, points)
    result = planspan.evaluate(tree)
    assert result.width <= 0.001
    auto = seconds(lambda: planspan.evaluate(tree), repeats=20)
    sampling = sampling_seconds(tree, result.mean.lower)
    # Where `auto` is exact, `trim` is let off with the width asked for.
    trim = trim_seconds(tree, result.width if result.width > 1e-9 else 0.001)
    print(
        f"{leaves:6} {points:3} {result.width:9.2e} {auto * 1e3:8.2f} {sampling * 1e3:12.0f}"
        f" {trim * 1e3:8.1f}"
    )
    return sampling / auto, trim / auto


def main() -> None:
    print("leaves   M     width  auto ms  sampling ms  trim ms")
    rows = [ratios(*size) for size in itertools.product((10, 20, 50), (2, 4, 10))]
    report("times faster than sampling", typical(row[0] for row in rows), 200)
    report("times faster than trim", typical(row[1] for row in rows), 20)


if __name__ == "__main__":
    main()
