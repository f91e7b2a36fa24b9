"""Real Logistics plans in order `resources`: the widths reached, and the time against sampling.

Takes the corpus directory, by default `../shared/corpus`. With `--generated` it scores seeded
plans of other shapes instead.
"""

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import planspan
from benchmarks.plans import logistics_plan
from benchmarks.yardstick import report, sampling_seconds, seconds, typical
from planspan.core.plans import activities_of

_PATTERNS = (
    "ipc2000*/*.plan",
    "random*/*.plan",
    "pddl/*.plan",
    "candidates/**/*plan*",
    "formats/plans/*",
)


def corpus_plans(corpus: Path) -> Iterator[tuple[str, planspan.Plan]]:
    paths = sorted(path for pattern in _PATTERNS for path in corpus.glob(pattern) if path.is_file())
    if not paths:
        sys.exit(f"no plans under {corpus}")
    for path, model in itertools.product(paths, ("logistics", corpus / "geography.toml")):
        for plan in planspan.load(path, model=model, order="resources"):
            yield f"{path.relative_to(corpus)} #{plan.index}, {Path(model).name}", plan


def generated_plans() -> Iterator[tuple[str, planspan.Plan]]:
    shapes = itertools.product((60, 200, 450), (1, 3, 5), (1, 10), (False, True), range(3))
    for seed, (actions, planes, at_once, places, _) in enumerate(shapes):
        plan = logistics_plan(actions, seed, planes=planes, at_once=at_once, places=places)
        yield f"{actions} actions, {planes} planes, {at_once} at once, seed {seed}", plan


def measured(name: str, plan: planspan.Plan) -> tuple[float, float, float]:
    results = []
    auto = seconds(lambda: results.append(planspan.evaluate(plan)), repeats=3)
    if not results[0].converged or auto > 1:
        print(f"  {name}: width {results[0].width:.2g} in {auto:.1f} s")
    return (
        results[0].width,
        auto,
        sampling_seconds(activities_of(plan).structure, results[0].mean.lower),
    )


def main() -> None:
    argument = sys.argv[1] if len(sys.argv) > 1 else "../shared/corpus"
    plans = generated_plans() if argument == "--generated" else corpus_plans(Path(argument))
    widths, autos, samplings = zip(*itertools.starmap(measured, plans), strict=True)
    print(f"{len(widths)} plan and model pairs, typically {typical(autos) * 1e3:.1f} ms each")
    report("percent at width 0.001", 100 * sum(w <= 0.001 for w in widths) / len(widths), 95)
    report("largest width", max(widths), 0.01, at_most=True)
    report("times faster than sampling", typical(samplings) / typical(autos), 50)


if __name__ == "__main__":
    main()
