"""Holds plans against the figures that the planner printed for them."""

from collections.abc import Sequence
from decimal import Decimal

from planspan.core.printed import Action
from planspan.reading.plans.blocks import Claim, Count, Quantity, Rendering
from planspan.reading.plans.reconciling.accounts import Account
from planspan.reading.plans.reconciling.planner_runs import Entry, Run
from planspan.reading.plans.syntax.step_lists import repeats
from planspan.reading.text import Source

# Planners print sums of costs to two decimals, having added them in single precision.
_COST_DIGIT = Decimal("0.01")
_SINGLE_PRECISION = Decimal("1e-4")
# A stated makespan may leave out the gaps that a planner puts between steps.
_SEPARATION = Decimal("0.001")


def check_claims(source: Source, entry: Entry, plans: list[tuple[Account, Rendering]]) -> None:
    """Holds the plans of one listing against the figures above and below it."""
    for claim in entry.claims if plans else ():
        account, plan = plans[-1 if claim.is_trailing else 0]
        account.warnings += _check(source, claim, plan)
    for account, plan in () if entry.has_length else plans:
        account.warnings += repeats(plan.actions)


def _check(source: Source, claim: Claim, plan: Rendering) -> list[str]:
    """Raises if the length is wrong. Other figures are rounded, and only give warnings."""
    steps, stated = plan.actions, f"its {claim.name} is {claim.value}"
    if claim.quantity is Quantity.LENGTH and claim.value != len(steps):
        cause = (
            f"the plan has {len(steps)} steps, but {stated}: it is damaged; if it was edited on "
            f"purpose, remove this line"
        )
        raise source.error(cause, claim.line)
    found = _disagreement(claim, steps)
    return [f"line {claim.line} says that {stated}, but the plan {found}"] if found else []


def _disagreement(claim: Claim, steps: Sequence[Action]) -> str | None:
    if claim.quantity is Quantity.GROSS_LENGTH and len(steps) > claim.value:
        return f"has {len(steps)} steps"
    if claim.quantity is Quantity.COST and not _costs(steps, claim.value):
        return f"costs {_total(steps)}"
    timed = [(step.start, step.duration or Decimal(0)) for step in steps if step.start is not None]
    if claim.quantity not in (Quantity.MAKESPAN, Quantity.AN_END) or not timed:
        return None
    last = max(timed, key=sum)
    slack = _last_digit(claim.value) + len(steps) * _SEPARATION
    if any(
        abs(start + length - claim.value) <= slack + min(_last_digit(length), _COST_DIGIT)
        for start, length in (timed if claim.quantity is Quantity.AN_END else [last])
    ):
        return None
    return f"ends at {sum(last)}"


def _last_digit(number: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(number.as_tuple().exponent)) / 2


def _total(steps: Sequence[Action]) -> Decimal:
    return sum((step.cost or Decimal(0) for step in steps), Decimal(0))


def _costs(steps: Sequence[Action], stated: Decimal) -> bool:
    """Whether the steps may add up to the stated cost. Steps without costs may."""
    costs = [step.cost for step in steps if step.cost is not None]
    rounded = sum(cost.same_quantum(_COST_DIGIT) for cost in costs)
    slack = (1 + rounded) * _COST_DIGIT / 2 + abs(stated) * _SINGLE_PRECISION
    return len(costs) < len(steps) or abs(_total(steps) - stated) <= slack


def check_count(source: Source, run: Run, accounts: list[Account]) -> None:
    """Raises if plans are missing. Those beyond the count may be for another problem."""
    if not (count := run.count):
        return
    if len(accounts) < count.plans:
        hint = "" if accounts else ", or was asked for statistics only"
        raise source.error(
            f"the planner reports {count.plans} plan(s) here, but {len(accounts)} follow: the "
            f"output is cut off or damaged{hint}",
            count.line,
        )
    for account in accounts[count.plans :]:
        account.problem = None
        account.warnings.append(
            f"line {count.line} reports {count.plans} plan(s), and the one at line "
            f"{account.line} is one more"
        )
    _check_costs(source, count, accounts[: count.plans])


def _check_costs(source: Source, count: Count, accounts: list[Account]) -> None:
    plans = [(account, account.fullest.actions) for account in accounts]
    # An empty list may be a short form, which hides `!!` steps and their costs.
    if (
        not count.costs
        or not plans
        or not all(
            steps[0].cost is not None if steps else account.is_tree_only for account, steps in plans
        )
    ):
        return
    for stated, extreme in zip(count.costs, (min, max), strict=True):
        account, steps = extreme(plans, key=lambda plan: _total(plan[1]))
        if _costs(steps, stated):
            continue
        found = f"the planner reports a cost of {stated}, but the steps cost {_total(steps)}"
        if account.is_tree_only:
            cause = f"{found}: the tree lacks steps; print the list of plans too"
            raise source.error(cause, account.line)
        account.warnings.append(f"line {count.line}: {found}, so the plan may be damaged")
