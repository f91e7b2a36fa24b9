"""Unified Planning's validator as a second opinion, on real plans and on damaged copies."""

import random
from dataclasses import replace
from decimal import Decimal

from planspan.planning.temporal.verdicts import check_temporal
from planspan.reading.domains.locating import read_domain, read_problem
from planspan.reading.plans import read_plans
from planspan.reading.text import Source, read_source


def damaged(actions, rng):
    """A copy with one step dropped, moved, lengthened or given another's argument."""
    steps = list(actions)
    step, other = steps.pop(rng.randrange(len(steps))), rng.choice(steps)
    # An offset that no planner uses keeps the moved step clear of simultaneous events.
    shift = Decimal(rng.choice([-9, -3, -1, 1, 3, 9])) + Decimal("0.377")
    alike = [each for each in actions if each.name == step.name and each != step] or [step]
    changes = (
        [],
        [replace(step, start=abs(step.start + shift))],
        [replace(step, start=other.start + Decimal("0.377"))],
        [replace(step, duration=step.duration + 1)],
        [replace(step, arguments=(rng.choice(alike).arguments[0], *step.arguments[1:]))],
    )
    return sorted([*steps, *rng.choice(changes)], key=lambda each: each.start)


def verdicts(path, copies):
    """The text, our finding and whether Unified Planning accepts it: the plan, then its copies.

    Raises if Unified Planning cannot read the domain.
    """
    from unified_planning.engines import ValidationResultStatus
    from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
    from unified_planning.io import PDDLReader

    files = path.with_name("domain.pddl"), path.with_name(f"{path.name[:3]}.pddl")
    theirs = PDDLReader().parse_problem(*map(str, files))
    domain, problem = read_domain(read_source(files[0])), read_problem(read_source(files[1]))
    validator = TimeTriggeredPlanValidator()
    validator.skip_checks = True  # else it declines functions that some objects have no value for
    actions, rng = read_plans(read_source(path))[-1].actions, random.Random(0)
    for steps in (actions, *(damaged(actions, rng) for _ in range(copies))):
        text = "".join(f"{step.start}: {step} [{step.duration}]\n" for step in steps)
        finding = check_temporal(read_plans(Source(path.name, text))[0], domain, problem).finding
        plan = PDDLReader().parse_plan_string(theirs, text)
        status = validator.validate(theirs, plan).status
        yield text, finding, status == ValidationResultStatus.VALID
