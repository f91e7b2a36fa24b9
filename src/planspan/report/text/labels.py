"""Short texts that pictures, pages and explanations share."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

from planspan.core.plans import Plan, activities_of
from planspan.core.results import Result
from planspan.report.text.rounding import probability_text
from planspan.report.text.tree_rows import has_tree
from planspan.scoring.criticality.steps import Spread


def plan_names(plans: Sequence[Plan]) -> list[str]:
    """Each plan's file name, with its directories or its number where that tells plans apart."""
    sources = {plan.source for plan in plans}
    for depth in range(1, 1 + max(1, *(len(PurePath(source).parts) for source in sources))):
        short = {source: "/".join(PurePath(source).parts[-depth:]) for source in sources}
        if len(set(short.values())) == len(sources):
            break
    several = Counter(plan.source for plan in plans)
    return [
        (short[plan.source].replace("//", "/") or "plan")
        + (f" #{plan.index}" if several[plan.source] > 1 or plan.index > 1 else "")
        for plan in plans
    ]


def misses_tree(plan: Plan) -> bool:
    """Whether the plan is flat, but may have a tree to recover. A temporal plan has none."""
    actions = activities_of(plan).actions
    return bool(actions) and not has_tree(plan) and all(each.duration is None for each in actions)


def shortened(name: str, most: int) -> str:
    """The name, less its middle if it is too long.

    >>> shortened("candidate-123456.plan", 12)
    'candi…6.plan'
    """
    return name if len(name) <= most else f"{name[: (most - 1) // 2]}…{name[-(most // 2) :]}"


def chance_text(result: Result, deadline: float, threshold: float | None = None) -> str:
    """The probability of meeting the deadline, rounded outward."""
    return probability_text(result.probability(deadline), result.epsilon, threshold)


def rough_time(time: float) -> str:
    """A sampled time, to three significant digits or to whole units.

    >>> rough_time(1234.56), rough_time(12.3456)
    ('1235', '12.3')
    """
    if not 1e-4 <= time < 1e9:
        return f"{time:.3g}"
    return f"{round(time, max(0, 2 - math.floor(math.log10(time)))):.12g}"


def spread_text(spread: Spread) -> str:
    """The median, and the 5th and 95th percentiles where they differ.

    >>> spread_text(Spread(398.2, 412.0, 425.9)), spread_text(Spread(10, 10, 10))
    ('412 (398 to 426)', '10')
    """
    early, median, late = map(rough_time, spread)
    return median if early == late else f"{median} ({early} to {late})"


def share_text(share: float) -> str:
    """A sampled share in per cent, which is 0% or 100% only if no run says otherwise.

    >>> share_text(0.996), share_text(1), share_text(0.001)
    ('>99%', '100%', '<1%')
    """
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"
