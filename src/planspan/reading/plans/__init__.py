"""Planner output to plans. The layout is told from the content, never from the file name.

`splitting` cuts a file into `blocks` by the rules of the `dialects`, which share `syntax`.
`reconciling` then holds all that the file says about each plan against the rest.
"""

from planspan.core.printed import PrintedPlan
from planspan.reading.plans.reconciling import reconcile
from planspan.reading.plans.reconciling.cutting import Solves
from planspan.reading.plans.screening import check_kind, check_size, nothing_found
from planspan.reading.plans.splitting import split
from planspan.reading.text import Source


def read_plans(source: Source, solves: Solves | None = None) -> tuple[PrintedPlan, ...]:
    """Every plan in the file, in order.

    `solves` says whether a plan is valid for its problem. It is asked only where the text leaves
    open whether a list of steps is one plan or several.

    Raises `NoPlanError` when the planner found none, `NotAPlanError` for a file of another kind,
    and `PlanspanError` for a plan that is cut off or damaged. Whatever else the file leaves
    unexplained is named in the plans' warnings.
    """
    check_kind(source)
    check_size(source)
    plans = reconcile(source, split(source), solves)
    if not plans:
        raise nothing_found(source)
    return plans
