"""`improve` at its default budget on the plans of the corpus.

Run as `python -m benchmarks.improving [SET...] [--corpus DIR] [--budget FACTOR] [--only TEXT]`. The
sets are `logistics`, `hddl`, `ipc2020`, `classical` and `temporal`. The targets: on `logistics`, a
P95 of at most 0.55 of JSHOP2's and 1.15 of `balanced/`'s (geometric means), about 10 s for 100
actions and a minute at most, under 1 GB; and everywhere, valid plans that are never worse.

The corpus has no durations for its other domains. Transport gets the built-in model, a temporal
plan its printed durations with a spread, and any other action 8 to 12 minutes.
"""

import argparse
import resource
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import planspan

_CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
_ANY_ACTION = '[actions."*"]\nduration = { uniform = [8, 12], points = 5 }\n'
_SETS = ("logistics", "hddl", "ipc2020", "classical", "temporal")


class Case(NamedTuple):
    group: str
    plan: Path
    domain: Path
    problem: Path
    options: dict[str, Any]


class Row(NamedTuple):
    """`ratio` is the best plan's P95 over the given plan's, and `to_balanced` over that set's."""

    actions: int
    ratio: float
    to_balanced: float | None
    is_proved: bool
    is_valid: bool
    seconds: float


def cases(name: str, corpus: Path, scratch: Path) -> Iterator[Case]:
    any_action = scratch / "any-action.toml"
    any_action.write_text(_ANY_ACTION)
    if name == "logistics":
        domain, model = corpus / "domains" / "logistics.jshop", corpus / "geography.toml"
        for plan in [*sorted(corpus.glob("ipc2000/*.plan")), *sorted(corpus.glob("random/*.plan"))]:
            yield Case(name, plan, domain, plan.with_suffix(".shop"), {"model": model})
    elif name == "hddl":
        domain = corpus / "domains" / "transport.hddl"
        for plan in sorted(corpus.glob("hddl/*.plan")):
            yield Case(name, plan, domain, plan.with_suffix(".hddl"), {"model": "transport"})
    else:
        for plan in sorted(corpus.glob(f"{name}/*/*.plan")):
            (domain,) = plan.parent.glob("domain.*")
            problem = plan.with_name(plan.name.partition(".")[0] + domain.suffix)
            options: dict[str, Any] = {"model": any_action}
            if name == "temporal":
                options = {"model": "printed", "spread": (0.9, 1.3)}
            elif plan.parent.name == "Transport-PO":
                options = {"model": "transport"}
            if not any(word in plan.name for word in ("invalid", "console", "-str")):
                yield Case(f"{name}/{plan.parent.name}", plan, domain, problem, options)


def measure(case: Case, corpus: Path, best: Path, budget: float) -> Row:
    """The seconds are processor time, and include reading, checking and bounding both plans."""
    files = {"domain": case.domain, "problem": case.problem}
    start = time.process_time()
    found = planspan.improve(case.plan, **files, **case.options, budget=budget)
    seconds = time.process_time() - start
    best.write_text(found.text)
    is_valid = all(each.status == "valid" for each in planspan.validate(best, **files))
    after, to_balanced = _p95(found.after), None
    if case.group == "logistics":
        (balanced,) = planspan.load(corpus / "balanced" / case.plan.name, **case.options)
        to_balanced = after / _p95(planspan.evaluate(balanced, epsilon=0.01))
    for warning in found.warnings:
        print(f"warning: {warning}")
    ratio = after / _p95(found.before)
    return Row(found.given.timed_actions, ratio, to_balanced, found.improved, is_valid, seconds)


def _p95(result: planspan.Result) -> float:
    return statistics.fmean(result.quantile(0.95))


def _summary(group: str, rows: list[Row]) -> str:
    ratios = [row.ratio for row in rows]
    text = (
        f"{group:<34}{len(rows):>3} plans, {sum(row.is_valid for row in rows):>2} valid, "
        f"{sum(row.is_proved for row in rows):>2} proved; P95 ratio "
        f"{statistics.geometric_mean(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f}); "
        f"{sum(row.seconds for row in rows):.0f} s, at most {max(row.seconds for row in rows):.0f}"
    )
    if rivals := [row.to_balanced for row in rows if row.to_balanced]:
        mean = statistics.geometric_mean(rivals)
        text += f"; to balanced/ {mean:.3f} ({min(rivals):.3f} to {max(rivals):.3f})"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=_SETS)
    parser.add_argument("--corpus", type=Path, default=_CORPUS)
    parser.add_argument("--budget", type=float, default=1.0)
    parser.add_argument("--only", nargs="+", default=[""], help="plans whose path has this text")
    parser.add_argument("--keep", type=Path, help="a directory for the plans found")
    given = parser.parse_args()
    groups: dict[str, list[Row]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for case in (
            case for name in given.sets for case in cases(name, given.corpus, Path(scratch))
        ):
            if any(text in str(case.plan) for text in given.only):
                name = f"{case.plan.parent.name}+{case.plan.name}"
                row = measure(case, given.corpus, Path(given.keep or scratch, name), given.budget)
                groups[case.group].append(row)
                rival = f"{row.to_balanced:7.3f}" if row.to_balanced else ""
                print(
                    f"{name:<48}{row.actions:>4}{row.seconds:7.1f} s{row.ratio:7.3f}{rival}",
                    flush=True,
                )
    if not groups:
        sys.exit(f"no plans under {given.corpus}; give the corpus directory with --corpus")
    print(*(_summary(group, rows) for group, rows in groups.items()), sep="\n")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
