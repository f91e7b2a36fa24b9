"""Real temporal plans with `--spread 0.9:1.3`: agreement with a sampler, widths, and speed.

Takes the corpus directory, by default `../shared/corpus`. With `--verdicts` before it, it compares
`validate` with Unified Planning's validator instead, on the plans and on damaged copies.
"""

import sys
from collections import Counter
from pathlib import Path

import planspan
from benchmarks.yardstick import compiled_seconds, report, seconds, typical
from tests.planning.temporal.peer import verdicts
from tests.planning.temporal.reference import disagreement, printed_makespan, sampled_makespans

SPREAD = (0.9, 1.3)
# The sampled CDF is then within 0.0043 of the truth, at confidence 1 - 1e-6.
RUNS = 400_000
DAMAGED_COPIES = 5


def loaded(path: Path, spread: tuple[float, float] | None) -> planspan.Plan:
    files = path.with_name(f"{path.name[:3]}.pddl"), path.with_name("domain.pddl")
    return planspan.load(path, "printed", *files, spread=spread)[-1]


def is_longer_than_printed(path: Path) -> bool:
    makespan = planspan.evaluate(loaded(path, None)).quantile(1).upper
    return makespan > printed_makespan(path.read_text())


def measured(path: Path) -> tuple[float, float, float, float]:
    """The width, the distance from the sample, and the CPU times of planspan and the yardstick."""
    plan, domain, results = loaded(path, SPREAD), path.with_name("domain.pddl"), []
    auto = seconds(lambda: results.append(planspan.evaluate(plan)), repeats=3)
    sample = sampled_makespans(domain.read_text(), path.read_text(), SPREAD, RUNS)
    width, apart = results[0].width, disagreement(results[0], sample)
    if width > 0.001 or auto > 1 or apart > 1:
        name = f"{path.parent.name}/{path.name}"
        print(f"  {name}: width {width:.2g} in {auto:.1f} s{', DISAGREES' * int(apart > 1)}")
    return width, apart, auto, compiled_seconds(plan)


def compare_verdicts(paths: list[Path]) -> None:
    """Copies of a plan on which the two already differ would tell nothing, and are left out."""
    tally: Counter[str] = Counter()
    for path in paths:
        try:
            for copy, (_, finding, is_accepted) in enumerate(verdicts(path, DAMAGED_COPIES)):
                theirs = "valid" if is_accepted else "invalid"
                kind = "copies" if copy else "plans"
                tally[f"{kind}: {finding.status} here, {theirs} there"] += 1
                if finding.status != theirs:
                    print(
                        f"  {path.parent.name}/{path.name}, copy {copy}: {finding.cause or 'valid'}"
                    )
                    if not copy:
                        break
        except Exception as error:  # Unified Planning raises many kinds
            tally[f"plans that Unified Planning cannot judge ({type(error).__name__})"] += 1
    for outcome, count in sorted(tally.items()):
        print(f"{outcome}: {count}")


def compare_bounds(paths: list[Path]) -> None:
    longer = sum(map(is_longer_than_printed, paths))
    report("plans that take longer than printed, with no spread", longer, 0, at_most=True)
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


def main() -> None:
    places = [word for word in sys.argv[1:] if word != "--verdicts"]
    corpus = Path(places[0] if places else "../shared/corpus")
    paths = sorted(corpus.glob("temporal/*/*.plan"))
    if not paths:
        sys.exit(f"no temporal plans under {corpus}")
    if "--verdicts" in sys.argv:
        # The other layouts repeat these plans, and LPG's console has no gaps between events.
        compare_verdicts([p for p in paths if not p.stem.endswith(("-console", "-str"))])
    else:
        compare_bounds(paths)


if __name__ == "__main__":
    main()
