"""Decides whether a list of steps is one plan, several, or an echo of plans shown before."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from planspan.core.printed import PrintedPlan
from planspan.reading.plans.blocks import Pieces, Rendering
from planspan.reading.plans.reconciling.accounts import Ledger, plan_key
from planspan.reading.plans.reconciling.planner_runs import Entry, Run

Solves: TypeAlias = Callable[[PrintedPlan], bool]


def printed_plan(source: str, index: int, problem: str | None, plan: Rendering) -> PrintedPlan:
    return PrintedPlan(
        source,
        index,
        plan.actions,
        plan.hierarchy,
        problem,
        tuple(dict.fromkeys(plan.warnings)),
        plan.layout,
        plan.planner,
        plan.is_cut_by_replay,
    )


class Judge(NamedTuple):
    """The replay as a witness. Without a domain and a problem it vouches for nothing."""

    source: str
    problem: str | None
    solves: Solves | None

    def accepts(self, plan: Rendering) -> bool:
        return bool(self.solves and self.solves(printed_plan(self.source, 1, self.problem, plan)))


def plans_of_open_list(
    run: Run, entry: Entry, ledger: Ledger, judge: Judge
) -> tuple[Rendering, ...]:
    """The plans of an open list. The ledger holds those of the run's closed lists already."""
    assert entry.listing
    plans, pieces = entry.listing.plans, entry.listing.pieces
    if len(plans) > 1:
        return plans
    (whole,) = plans
    if ledger.by_key and (key := plan_key(whole)):
        if ledger.by_key.get(key):
            return plans
        if pieces and all(ledger.by_key.get(plan_key(piece)) for piece in pieces.plans):
            return pieces.plans
        if entry.prompt and entry.prompt.prints_several and key == _joined(ledger):
            return ()
    is_loop = bool(entry.prompt and entry.prompt.prints_several)
    counted = run.count.plans if run.count and not ledger.accounts else None
    if counted == 1 or entry.has_length:
        return plans
    if pieces:
        return _decided(whole, pieces, is_loop or counted == len(pieces.plans), judge)
    if is_loop and not judge.accepts(whole):
        doubt = f"a loop printed the steps from line {whole.line} on, so they may be several plans"
        return (whole.warned(f"{doubt}; print a blank line after each"),)
    return plans


def _joined(ledger: Ledger) -> tuple[str, ...]:
    return tuple(step for account in ledger.accounts for step in plan_key(account.fullest))


def _decided(
    whole: Rendering, pieces: Pieces, are_several: bool, judge: Judge
) -> tuple[Rendering, ...]:
    if all(map(judge.accepts, pieces.plans)):
        return tuple(plan._replace(is_cut_by_replay=True) for plan in pieces.plans)
    if are_several:
        return pieces.plans
    if not pieces.is_likely or judge.accepts(whole):
        return (whole,)
    return (
        whole.warned(
            f"the steps count as one plan, though {pieces.sign} before line "
            f"{pieces.plans[1].line} suggests several plans; put 'Plan 2:' between two plans, "
            f"or give --domain and --problem"
        ),
    )
