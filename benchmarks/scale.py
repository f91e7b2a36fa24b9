"""Large inputs at epsilon 0.01, small random graphs, and a question far in the tail."""

import functools
import itertools
import multiprocessing
import random
import resource
import time
from collections.abc import Callable

import planspan
from benchmarks.plans import logistics_plan
from benchmarks.trees import random_leaf, seq
from benchmarks.yardstick import report, seconds, typical
from planspan.core.structures.tasks import Structure, Tree

_MEGABYTES = 1000


def layered_tree(leaves: int) -> Tree:
    """Leaves of 4 incommensurate values, grouped 2 to 5 at a time under nodes of either kind."""
    generator = random.Random(0)
    nodes = [random_leaf(4, generator) for _ in range(leaves)]
    while len(nodes) > 1:
        remaining, nodes = iter(nodes), []
        while children := list(itertools.islice(remaining, generator.randint(2, 5))):
            nodes.append(generator.choice((planspan.sequence, planspan.parallel))(*children))
    return nodes[0]


def _alone(build: Callable[[], Structure | planspan.Plan]) -> tuple[float, float, float]:
    plan = build()
    start = time.perf_counter()
    width = planspan.evaluate(plan, 0.01).width
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return width, time.perf_counter() - start, peak


def in_fresh_process(name: str, build: Callable[[], Structure | planspan.Plan]) -> None:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        width, taken, peak = pool.apply(_alone, (build,))
    report(f"{name}: width after {taken:.1f} s", width, 0.01, at_most=True)
    report(f"{name}: peak MB", peak, _MEGABYTES, at_most=True)


def growth() -> None:
    print("planes  at once  places  ms at 400  ms at 4,000  ratio   width")
    ratios, converged, totals = [], [], (0.0, 0.0)
    shapes = itertools.product((1, 3, 5), (1, 10), (False, True))
    for seed, (planes, at_once, places) in enumerate(shapes):
        plans = [
            logistics_plan(n, seed, planes=planes, at_once=at_once, places=places)
            for n in (400, 4000)
        ]
        width = planspan.evaluate(plans[1], 0.01).width
        small, large = (seconds(functools.partial(planspan.evaluate, p, 0.01)) for p in plans)
        ratios.append(large / small)
        totals = totals[0] + small, totals[1] + large
        converged.append(width <= 0.01)
        print(
            f"{planes:6}{at_once:9}{places!s:>8}{small * 1e3:11.0f}{large * 1e3:13.0f}"
            f"{ratios[-1]:7.1f}{width:8.4f}"
        )
    report(f"of {len(ratios)} shapes, converged at 4,000 actions", sum(converged), len(ratios))
    report("typical time ratio", typical(ratios), 15, at_most=True)
    report("worst time ratio", max(ratios), 50, at_most=True)
    report("time ratio in total", totals[1] / totals[0], 15, at_most=True)


def small_graphs(count: int = 1000) -> None:
    generator, converged = random.Random(0), 0
    for _ in range(count):
        names, density = "abcdefghij"[: generator.randint(4, 10)], generator.uniform(0.1, 0.6)
        draw = generator.choice((generator.uniform, generator.randint))
        durations = {n: planspan.samples(draw(0, 10) for _ in range(3)) for n in names}
        after = {n: [m for m in names if m < n and generator.random() < density] for n in names}
        converged += planspan.evaluate(planspan.graph(durations, after)).converged
    report(f"of {count:,} small random graphs, converged", converged, count)


def tail_question() -> None:
    slowest, gaps = 0.0, []
    for seed in range(10):
        plan = logistics_plan(450, seed, at_once=1 + seed)
        deadline = planspan.evaluate(plan, 0.01).mean.upper
        while (
            planspan.evaluate(
                plan, 1e-5, deadlines=[deadline], threshold=0.99999, focus=True
            ).verdict(deadline, 0.99999)
            == "misses"
        ):
            deadline += 10
        start = time.perf_counter()
        lower, upper = planspan.evaluate(plan, 1e-7, deadlines=[deadline], focus=True).probability(
            deadline
        )
        slowest = max(slowest, time.perf_counter() - start)
        gaps.append(upper - lower)
    report(
        f"gap near 0.99999 on 10 plans of 450 actions, slowest {slowest:.1f} s",
        max(gaps),
        1e-7,
        at_most=True,
    )


def main() -> None:
    growth()
    in_fresh_process("4,000 actions", functools.partial(logistics_plan, 4000))
    in_fresh_process("100,000 leaves in sequence", functools.partial(seq, 100_000, 4))
    in_fresh_process("100,000 leaves in a mixed tree", functools.partial(layered_tree, 100_000))
    small_graphs()
    tail_question()


if __name__ == "__main__":
    main()
