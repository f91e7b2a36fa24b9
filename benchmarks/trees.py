"""Task trees of the kinds and sizes in the paper's evaluation. The trees and values are ours."""

import itertools
import random
from collections.abc import Callable

from planspan import fixed, parallel, sequence, task, uniform
from planspan.core.structures.tasks import Composite, Tree


def random_leaf(points: int, generator: random.Random) -> Tree:
    """A discretized uniform with random real ends, so that no two leaves share a lattice."""
    low = generator.uniform(1, 10)
    return task(uniform(low, low + generator.uniform(1, 10), points))


def seq(n: int, points: int, seed: int = 0) -> Tree:
    """The paper's Seq `n`: leaves of `points` incommensurate values each, in sequence."""
    generator = random.Random(seed)
    return sequence(*(random_leaf(points, generator) for _ in range(n)))


def random_tree(nodes: int, points: int, seed: int = 0) -> Tree:
    """A tree of exactly `nodes` nodes. Each inner node is of either kind, with up to 5 children."""
    generator = random.Random(seed)

    def grown(size: int) -> Tree:  # random cuts keep the depth logarithmic
        if size == 1:
            return random_leaf(points, generator)
        count = min(size - 1, generator.randint(2, 5))
        cuts = [0, *sorted(generator.sample(range(1, size - 1), count - 1)), size - 1]
        children = tuple(grown(end - start) for start, end in itertools.pairwise(cuts))
        return Composite(generator.random() < 0.5, children)

    return grown(nodes)


def logistics(nodes: int, points: int, seed: int = 0) -> Tree:
    """One sequence a package, all in parallel: 3 packages for 34 nodes, 4 for 45.

    Each package takes ten actions, of which five are moves and five are fixed loads and unloads.
    """
    generator = random.Random(seed)

    def move(shortest: float, longest: float, slowest: float, fastest: float) -> object:
        distance = generator.uniform(shortest, longest)
        return uniform(60 * distance / fastest, 60 * distance / slowest, points)

    def package() -> Tree:
        drives = [move(15, 30, 30, 60) for _ in range(3)]
        flights = [move(700, 900, 600, 850) for _ in range(2)]
        return sequence(
            *(drives[0], fixed(10), drives[1], fixed(10)),
            *(flights[0], fixed(20), flights[1], fixed(20)),
            *(fixed(10), drives[2]),
        )

    packages, rest = divmod(nodes - 1, 11)
    if rest:
        raise ValueError("a Logistics tree has 11 nodes a package, and a root")
    return parallel(*(package() for _ in range(packages)))


def _named_leaves(points: int, seed: int) -> Callable[[str], list[Tree]]:
    generator = random.Random(seed)

    def leaves(names: str) -> list[Tree]:
        lows = {name: generator.uniform(1, 10) for name in names.split()}
        return [
            task(uniform(low, low + generator.uniform(1, 10), points), name)
            for name, low in lows.items()
        ]

    return leaves


def drive(points: int, seed: int = 0) -> Tree:
    """A humanoid robot gets into a car, drives a course and gets out: 47 nodes."""
    do = _named_leaves(points, seed)
    return sequence(
        parallel(*do("find-car calibrate"), sequence(*do("stand balance"))),
        sequence(*do("plan-path walk-to-car turn")),
        sequence(parallel(*do("grip-frame lift-leg")), *do("sit"), parallel(*do("left right"))),
        parallel(sequence(*do("reach-brake release-brake")), sequence(*do("reach-key turn-key"))),
        parallel(
            sequence(*do("find-gate-1 find-gate-2 find-gate-3")),
            sequence(*do("accelerate steer slow")),
            *do("watch-obstacles"),
        ),
        sequence(*do("stop set-brake"), parallel(*do("release-wheel release-pedal"))),
        sequence(*do("turn-in-seat step-out stand-up")),
        *do("report"),
    )


def walk(points: int, seed: int = 0) -> Tree:
    """A humanoid robot crosses four kinds of ground while it watches the way: 57 nodes."""
    do = _named_leaves(points, seed)

    def stretch() -> Tree:
        return sequence(
            parallel(*do("scan localize")),
            *do("plan-steps"),
            parallel(sequence(*do("shift-weight step settle")), *do("keep-balance watch-gate")),
        )

    return sequence(
        parallel(*do("calibrate load-map"), sequence(*do("stand balance"))),
        *(stretch() for _ in range(4)),
        *do("stop report"),
    )


def pick_up(points: int, seed: int = 0) -> Tree:
    """A humanoid robot picks an object up from a table: 18 nodes."""
    do = _named_leaves(points, seed)
    return sequence(
        parallel(sequence(*do("scan find-object")), sequence(*do("stand approach"))),
        *do("plan-grasp"),
        parallel(*do("open-hand"), sequence(*do("raise-arm reach"))),
        sequence(*do("close-hand lift")),
        *do("verify"),
    )
