"""The hard sets at width 0.001: the widths reached, and CPU time beside the compiled sampler.

    python -m benchmarks.hard_plans [--corpus DIRECTORY] [--each] [SET ...]

The `generated` sets are seeded plans and networks of the same kinds, from outside the corpus.
"""

import argparse
import itertools
import random
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import planspan
from benchmarks.plans import logistics_plan, project_network
from benchmarks.yardstick import compiled_seconds, seconds, typical
from planspan.core.structures.tasks import Structure

Named = Iterator[tuple[str, planspan.Plan | Structure]]


class Measure(NamedTuple):
    name: str
    width: float
    seconds: float
    sampler_seconds: float


def logistics(corpus: Path, *folders: str) -> Named:
    for folder in folders:
        for path in sorted(corpus.glob(f"{folder}/*.plan")):
            yield path.stem, planspan.load(path, model=corpus / "geography.toml")[0]


def networks(corpus: Path) -> Named:
    for path in sorted(corpus.glob("networks/*.json")):
        yield path.stem, planspan.load(path)[0]


def classical(corpus: Path) -> Named:
    """In causal order. Each kind of action takes a uniform time, seeded by its name."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.toml")
        for path in sorted(corpus.glob("classical/*/*.plan")):
            domain, tables = path.with_name("domain.pddl"), []
            for kind in re.findall(r"\(:action\s+([^\s()]+)", domain.read_text().lower()):
                chance = random.Random(kind)
                low = chance.uniform(1, 20)
                high = low * chance.uniform(1.2, 2)
                tables.append(f'[actions."{kind}"]\nduration = {{ uniform = [{low}, {high}] }}\n')
            model.write_text("\n".join(tables))
            plans = planspan.load(path, model, path.with_suffix(".pddl"), domain, "causal")
            yield f"{path.parent.name}/{path.stem}", plans[0]


def generated_plans() -> Named:
    shapes = itertools.product((60, 200, 450), (2, 3, 5), (3, 10), range(2))
    for seed, (actions, planes, at_once, _) in enumerate(shapes, 1000):
        plan = logistics_plan(actions, seed, planes=planes, at_once=at_once)
        yield f"{actions}-actions-{seed}", plan


def generated_networks() -> Named:
    shapes = itertools.product((30, 60, 90, 120), (1.5, 1.8, 2.1), range(2))
    for seed, (tasks, complexity, _) in enumerate(shapes):
        yield f"{tasks}-tasks-{seed}", project_network(tasks, complexity, seed)


SETS: dict[str, Callable[[Path], Named]] = {
    "jshop2": lambda corpus: logistics(corpus, "ipc2000", "random"),
    "balanced": lambda corpus: logistics(corpus, "balanced"),
    "networks": networks,
    "classical": classical,
    "generated-plans": lambda _: generated_plans(),
    "generated-networks": lambda _: generated_networks(),
}


def load_kernels() -> None:
    from planspan.engine.compiled.joint_cdfs import ensure_sweep_compiled
    from planspan.engine.compiled.machine import ensure_compiled

    ensure_compiled()
    ensure_sweep_compiled()


def measured(name: str, plan: planspan.Plan | Structure) -> Measure:
    widths = []
    taken = seconds(lambda: widths.append(planspan.evaluate(plan).width), repeats=2)
    return Measure(name, widths[0], taken, compiled_seconds(plan))


def summarize(label: str, measures: list[Measure]) -> None:
    _, widths, ours, theirs = zip(*measures, strict=True)
    slowest = min(measures, key=lambda m: m.sampler_seconds / m.seconds)
    print(
        f"{label}: {sum(width <= 0.001 for width in widths)} of {len(widths)} reach 0.001, "
        f"widest {max(widths):.2g}; {sum(ours):.2f} s against the sampler's {sum(theirs):.2f} s\n"
        f"  times the sampler's speed: {sum(theirs) / sum(ours):.2g} in total, "
        f"{typical(theirs) / typical(ours):.2g} typically, "
        f"{slowest.sampler_seconds / slowest.seconds:.2g} at worst ({slowest.name})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--corpus", type=Path, default=Path("../shared/corpus"))
    parser.add_argument("--each", action="store_true", help="print a line for each plan")
    arguments = parser.parse_args()
    # A process pays this once, for its first hard plan. It includes compiling, if that is due.
    print(f"loading the compiled kernels: {seconds(load_kernels, repeats=1):.1f} s")
    for label in arguments.sets or SETS:
        measures = []
        for m in itertools.starmap(measured, SETS[label](arguments.corpus)):
            measures.append(m)
            if arguments.each:
                print(f"  {m.name:28}{m.width:9.5f}{m.seconds:8.3f} s{m.sampler_seconds:8.3f} s")
        if not measures:
            parser.error(f"no plans of the set {label} under {arguments.corpus}")
        summarize(label, measures)


if __name__ == "__main__":
    main()
