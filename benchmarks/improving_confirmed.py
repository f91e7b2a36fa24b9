"""Unified Planning's verdict on PDDL plans that `improve` wrote, so that ours is not the only one.

Run `python -m benchmarks.improving classical temporal --keep DIR`, and then
`python -m benchmarks.improving_confirmed DIR [CORPUS]`. It takes the shortest changed plan of each
domain, and shows the verdict on the given plan beside it: the validator is exact, so it rejects a
rounded duration whoever printed it.
"""

import re
import sys
from pathlib import Path

from unified_planning.engines import SequentialPlanValidator, TimeTriggeredPlanValidator
from unified_planning.io import PDDLReader

_CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
_STEP = re.compile(r"^((?:[\d.]+: *)?(\([^()]*\))(?: *\[[\d.]+\])?)", re.MULTILINE)


def verdicts(given: Path, best: Path) -> str:
    reader, is_temporal = PDDLReader(), given.parents[1].name == "temporal"
    files = given.with_name("domain.pddl"), given.with_name(f"{given.name.partition('.')[0]}.pddl")
    validator = TimeTriggeredPlanValidator() if is_temporal else SequentialPlanValidator()
    validator.skip_checks = True
    try:
        problem = reader.parse_problem(*map(str, files))
        plans = [reader.parse_plan_string(problem, _steps(p, is_temporal)) for p in (given, best)]
        before, after = (validator.validate(problem, plan).status.name for plan in plans)
    except Exception as error:  # its parser has no one class of error
        return f"not read: {error!r:.60}"
    return f"given {before}, best {after}"


def _steps(plan: Path, with_times: bool) -> str:
    found = _STEP.findall(plan.read_text().lower())
    return "\n".join(stamped if with_times else call for stamped, call in found)


def main() -> None:
    kept = Path(sys.argv[1])
    corpus = Path(sys.argv[2]) if len(sys.argv) > 2 else _CORPUS
    for folder in sorted([*corpus.glob("classical/*"), *corpus.glob("temporal/*")]):
        pairs = [(plan, kept / f"{folder.name}+{plan.name}") for plan in folder.glob("*.plan")]
        changed = [
            (given, best)
            for given, best in sorted(pairs)
            if best.exists() and best.read_text() != given.read_text()
        ]
        if changed:
            given, best = min(changed, key=lambda pair: pair[1].stat().st_size)
            print(f"{best.name:<48}{verdicts(given, best)}", flush=True)


if __name__ == "__main__":
    main()
