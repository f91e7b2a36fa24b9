"""Enters the listings of a run in order of their authority: closed lists, open lists, trees."""

from planspan.reading.plans.blocks import Kind, Listing, Rendering
from planspan.reading.plans.reconciling.accounts import Account, Ledger
from planspan.reading.plans.reconciling.claims import check_claims
from planspan.reading.plans.reconciling.cutting import Judge, plans_of_open_list
from planspan.reading.plans.reconciling.grafting import enter_trees
from planspan.reading.plans.reconciling.planner_runs import Entry, Run
from planspan.reading.text import Source

_AUTHORITY = {Kind.CLOSED: 0, Kind.PLACEHOLDER: 0, Kind.OPEN: 1, Kind.TREES: 2}


def accounts_of(source: Source, run: Run, judge: Judge) -> list[Account]:
    """The plans of a run, in the order in which they first show."""
    entries = _with_plans(run)
    ledger = Ledger(run, may_repeat=len({(x.form, e.prompt) for e, x in entries}) > 1)
    flat: dict[int, list[Account]] = {}
    places = sorted(range(len(entries)), key=lambda place: _AUTHORITY[entries[place][1].kind])
    for place in places:
        entry, listing = entries[place]
        if listing.kind is Kind.TREES:
            beside = [flat[n] for n in (place - 1, place + 1) if n in flat]
            enter_trees(source, run, entry, beside, ledger)
            continue
        plans = listing.plans
        if listing.kind is Kind.OPEN:
            plans = plans_of_open_list(run, entry, ledger, judge)
        accounts = flat[place] = [ledger.enter(plan, entry) for plan in plans]
        if listing.kind is Kind.PLACEHOLDER and entry is run.entries[-1]:
            _doubt_empty(run, entry, accounts)
        check_claims(source, entry, list(zip(accounts, plans, strict=True)))
    for place, accounts in flat.items():
        if place - 1 in flat:
            _compare(entries[place - 1], flat[place - 1], entries[place], accounts)
    return sorted(ledger.accounts, key=lambda account: account.rank)


def _with_plans(run: Run) -> list[tuple[Entry, Listing]]:
    """Leaves out each `(NIL)` that stands for a value that was not asked for."""
    kept: list[tuple[Entry, Listing]] = []
    for entry in run.entries:
        if not entry.listing:
            continue
        is_new_call = kept and entry.prompt not in (None, kept[-1][0].prompt)
        is_unechoed = is_new_call and entry.prompt and not entry.prompt.text
        if entry.listing.kind is not Kind.PLACEHOLDER or not kept or is_unechoed:
            kept.append((entry, entry.listing))
    return kept


def _doubt_empty(run: Run, entry: Entry, accounts: list[Account]) -> None:
    """Many Lisp calls return `(NIL)`, so it needs a second witness to pass as a plan unremarked."""
    is_counted = run.count and run.prompt == entry.prompt
    for account in () if is_counted else accounts:
        if len(account.renderings) == 1:
            account.warnings.append(f"the NIL at line {entry.line} is taken for the empty plan")


def _compare(
    above: tuple[Entry, Listing],
    earlier: list[Account],
    below: tuple[Entry, Listing],
    later: list[Account],
) -> None:
    """A planner that changes its form within one call repeats itself, so the plans must agree."""
    if not (earlier and later) or above[0].prompt != below[0].prompt:
        return
    first, second = above[1].plans[0], below[1].plans[0]
    if above[1].form == below[1].form or not _are_akin(first, second):
        return
    for account in later:
        if len(account.renderings) == 1:
            warning = (
                f"the plan at line {account.line} should repeat one from line {above[1].line}, "
                f"but differs, so one of them may be damaged"
            )
            for each in (*earlier[-1:], account):
                each.warnings.append(warning)


def _are_akin(one: Rendering, other: Rendering) -> bool:
    return one.layout == other.layout or bool(one.planner and one.planner == other.planner)
