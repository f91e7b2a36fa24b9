"""Real temporal plans with `--spread 0.9:1.3`: agreement with a sampler, widths, and speed.

Takes the corpus directory, by default `../shared/corpus`.
"""

import sys
from pathlib import Path

import planspan
from benchmarks.yardstick import compiled_seconds, report, seconds, typical
from tests.planning.temporal.reference import disagreement, sampled_makespans

SPREAD = (0.9, 1.3)
# The sampled CDF is then within 0.0043 of the truth, at confidence 1 - 1e-6.
RUNS = 400_000


def measured(path: Path) -> tuple[float, float, float, float]:
    """The width, the distance from the sample, and the CPU times of planspan and the yardstick."""
    domain, problem = path.with_name("domain.pddl"), path.with_name(f"{path.name[:3]}.pddl")
    plan = planspan.load(path, "printed", problem, domain, spread=SPREAD)[-1]
    results = []
    auto = seconds(lambda: results.append(planspan.evaluate(plan)), repeats=3)
    sample = sampled_makespans(domain.read_text(), path.read_text(), SPREAD, RUNS)
    width, apart = results[0].width, disagreement(results[0], sample)
    if width > 0.001 or auto > 1 or apart > 1:
        name = f"{path.parent.name}/{path.name}"
        print(f"  {name}: width {width:.2g} in {auto:.1f} s{', DISAGREES' * int(apart > 1)}")
    return width, apart, auto, compiled_seconds(plan)


def main() -> None:
    corpus = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/corpus")
    paths = sorted(corpus.glob("temporal/*/*.plan"))
    if not paths:
        sys.exit(f"no temporal plans under {corpus}")
    widths, aparts, autos, samplings = zip(*map(measured, paths), strict=True)
    print(f"{len(paths)} plans, typically {typical(autos) * 1e3:.1f} ms each")
    report("plans that disagree with the sampler", sum(a > 1 for a in aparts), 0, at_most=True)
    report("percent at width 0.001", 100 * sum(w <= 0.001 for w in widths) / len(widths), 90)
    print(f"largest width: {max(widths):.2g}; longest time: {max(autos):.1f} s")
    print(
        f"speed against the compiled sampler: typically {typical(samplings) / typical(autos):.3g} "
        f"times, in total {sum(samplings) / sum(autos):.3g}, "
        f"at worst {min(s / a for s, a in zip(samplings, autos, strict=True)):.3g}"
    )


if __name__ == "__main__":
    main()
