"""Holds all that a file says about each plan against the rest. Imports no dialect.

Renderings of one plan merge. A flat list is the authority on the actions, and a tree only adds
hierarchy. A wrong count is an error. Whatever else cannot be explained is named in a warning.
"""

from planspan.core.errors import NoPlanError
from planspan.core.printed import PrintedPlan
from planspan.reading.plans.blocks import Block
from planspan.reading.plans.reconciling.claims import check_count
from planspan.reading.plans.reconciling.cutting import Judge, Solves, printed_plan
from planspan.reading.plans.reconciling.leftovers import check_lost_steps, leftover_warnings
from planspan.reading.plans.reconciling.merging import accounts_of
from planspan.reading.plans.reconciling.open_lists import with_lists_checked
from planspan.reading.plans.reconciling.planner_runs import Run, runs_of
from planspan.reading.text import Source

_NAMED_FAILURES = 20


def reconcile(
    source: Source, blocks: list[Block], solves: Solves | None
) -> tuple[PrintedPlan, ...]:
    """The plans that the blocks tell of. There are none if nothing in them is about a plan."""
    check_lost_steps(source, blocks)
    blocks = with_lists_checked(source, blocks)
    runs = runs_of(source, blocks)
    found, failed = [], []
    for run in runs:
        accounts = accounts_of(source, run, Judge(source.name, run.problem, solves))
        check_count(source, run, accounts)
        found += [(account.problem, account.plan()) for account in accounts]
        if not accounts and run.failure:
            failed.append(run)
    doubts = [doubt for run in runs for doubt in run.doubts]
    if not found and doubts:
        raise source.error(doubts[0].cause, doubts[0].line)
    if not found and failed:
        cause = f"no plan found: the planner reports none for {_problems(failed)}"
        raise source.error(cause, failed[0].failure, kind=NoPlanError)
    shared = [
        *(f"line {doubt.line}: {doubt.cause}" for doubt in doubts[:_NAMED_FAILURES]),
        *leftover_warnings(blocks, [plan for _, plan in found]),
        *([f"the same file reports no plan for {_problems(failed)}"] if failed else []),
    ]
    return tuple(
        printed_plan(source.name, index, problem, plan.warned(*shared))
        for index, (problem, plan) in enumerate(found, 1)
    )


def _problems(runs: list[Run]) -> str:
    names = [
        f"problem '{run.problem}'" if run.problem else f"the search at line {run.failure}"
        for run in runs[:_NAMED_FAILURES]
    ]
    more = len(runs) - len(names)
    return ", ".join(names) + (f" and {more} more" if more else "")
