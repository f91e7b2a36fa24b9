"""Method `sample` at width 0.001, from the plan to its band, against the compiled yardstick.

The yardstick neither sorts nor counts its runs, and draws a PERT time as a ten-point uniform.
Takes the corpus directory, by default `../shared/corpus`.
"""

import random
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import planspan
from benchmarks.yardstick import compiled_seconds, report, seconds, typical
from planspan.core.structures.tasks import TaskGraph


def mesh(side: int, depth: int, is_continuous: bool) -> TaskGraph:
    """Layers of like tasks, each after two of the layer before. No path falls behind."""
    chance, durations, after = random.Random(0), {}, {}
    for layer in range(depth):
        for place in range(side):
            low, name = chance.uniform(8, 12), f"{layer}.{place}"
            spread = low, chance.uniform(1.1, 1.5) * low, 2 * low
            durations[name] = (
                planspan.pert(*spread) if is_continuous else planspan.uniform(low, 2 * low)
            )
            after[name] = [f"{layer - 1}.{(place + step) % side}" for step in (0, 1) if layer]
    return planspan.graph(durations, after)


def loaded(paths: Iterable[Path], **options: object) -> Iterator[tuple[str, planspan.Plan]]:
    return ((path.name, planspan.load(path, **options)[0]) for path in sorted(paths))


def compare(title: str, plans: Iterable[tuple[str, planspan.Plan | TaskGraph]]) -> None:
    rows = []
    for name, plan in plans:

        def sample(plan: planspan.Plan | TaskGraph = plan) -> None:
            assert planspan.evaluate(plan, 0.001, "sample").converged

        rows.append((name, seconds(sample, repeats=1), compiled_seconds(plan)))
    if not rows:
        sys.exit(f"no plans for {title}")
    speeds = {name: yardstick / ours for name, ours, yardstick in rows}
    ours, yardstick = (sum(row[column] for row in rows) for column in (1, 2))
    worst = min(speeds, key=speeds.__getitem__)
    report(f"{title}, {ours:.1f} s in all; times the yardstick's speed", yardstick / ours, 1)
    print(f"  typical {typical(speeds.values()):.2f}; worst {speeds[worst]:.2f} ({worst})")


def main() -> None:
    corpus = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/corpus")
    planspan.evaluate(mesh(2, 2, True), 0.001, "sample")  # loads the compiled code
    compare("balanced", loaded(corpus.glob("balanced/*.plan"), model=corpus / "geography.toml"))
    compare("networks", loaded(corpus.glob("networks/*.json")))
    compare("a mesh of 1,000 tasks", [("20 by 50", mesh(20, 50, False))])
    compare("a mesh of 100 PERT tasks", [("10 by 10", mesh(10, 10, True))])


if __name__ == "__main__":
    main()
