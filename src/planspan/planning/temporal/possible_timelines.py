"""A timeline from the domain alone: all that each event could read or write, in any state."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, groupby
from typing import Literal

from planspan.core.errors import InvalidPlanError, PlanspanError
from planspan.core.printed import Action, PrintedPlan
from planspan.planning.execution.footprints import Footprint, possible_footprints
from planspan.planning.temporal.compression import first_misfit
from planspan.planning.temporal.event_uses import (
    Event,
    Reads,
    Timeline,
    Use,
    step_text,
    written,
)
from planspan.planning.temporal.precision import ZERO, has_times, printed_ends
from planspan.reading.domains.definitions import And, Domain, DurativeAction, Operator

# The order of the uses at one time. Invariants hold on open intervals, so they are let go before
# anything happens, and taken up after everything has.
_LET_GO, _END, _START, _TAKE_UP = range(4)


def possible_timeline(plan: PrintedPlan, domain: Domain) -> Timeline:
    """For use without a problem. Ends go before starts, and simultaneous mutexes are tied.

    With no state to tell which of two simultaneous starts, or ends, must go first, both wait for
    all that either waits for.
    """
    actions = plan.actions
    if found := first_misfit(actions, domain):
        step, cause = found
        raise InvalidPlanError(cause, plan.source, actions[step].line)
    starts, middles, ends = (_footprints(plan, domain, part) for part in ("start", "all", "end"))
    placed: list[tuple[Decimal, int, Use]] = []
    for step, (start, end) in enumerate(_intervals(plan, domain)):
        if actions[step].name not in domain.durative:
            placed.append((start, _START, Use(Event(start, "instant", step), starts[step])))
            continue
        first, last = Event(start, "start", step), Event(end, "end", step)
        uses = (first, starts), (first, middles), (last, middles), (last, ends)
        ranks = (_START, _TAKE_UP, _LET_GO, _END) if end > start else (_START,) * 4
        placed += [
            (event.time, rank, Use(event, part[step]))
            for rank, (event, part) in zip(ranks, uses, strict=True)
        ]
    placed.sort(key=lambda entry: entry[:2])
    ties = [
        tie
        for _, together in groupby(placed, key=lambda entry: entry[:2])
        for tie in _mutexes([use for *_, use in together])
    ]
    return Timeline(tuple(use for *_, use in placed), tuple(ties))


def _footprints(
    plan: PrintedPlan, domain: Domain, part: Literal["start", "all", "end"]
) -> list[Footprint]:
    """One part of each step. An instantaneous action is the same in all three."""

    def operator(action: DurativeAction) -> Operator:
        if part == "all":
            return replace(action.start, precondition=action.invariant, effects=())
        snap = action.start if part == "start" else action.end
        lookups = (bound.lookups for bound in action.bounds if bound.at_end == (part == "end"))
        return replace(snap, precondition=And((snap.precondition, *lookups)))

    snaps = {name: [operator(action)] for name, action in domain.durative.items()}
    steps = [
        Action(each.name, (*each.arguments, "?", step)) if each.name in snaps else each
        for step, each in enumerate(plan.actions)
    ]
    return possible_footprints(
        steps, replace(domain, operators=domain.operators | snaps), plan.source
    )


def _intervals(plan: PrintedPlan, domain: Domain) -> Iterator[tuple[Decimal, Decimal]]:
    """Each step's start and end. An end is moved onto a start that it may only seem to follow."""
    actions = plan.actions
    if not has_times(actions):
        yield from ((Decimal(step), Decimal(step + 1)) for step in range(len(actions)))
        return
    for step, action in enumerate(actions):
        if action.duration is None and action.name in domain.durative:
            raise PlanspanError(
                f"cannot tell when {step_text(actions, step)}, ends: the plan prints no duration, "
                f"and the domain's needs the problem (--problem)",
                plan.source,
                action.line,
            )
    yield from zip((action.start or ZERO for action in actions), printed_ends(actions), strict=True)


def _mutexes(uses: Sequence[Use]) -> Iterator[tuple[Event, Event]]:
    parts = [(use.event, Reads(use.footprint.read), written(use.footprint)) for use in uses]
    for (one, reads, writes), (other, other_reads, other_writes) in combinations(parts, 2):
        are_alike = one.kind == other.kind != "instant"
        if are_alike and (reads.touch(other_writes) or other_reads.touch(writes)):
            yield one, other
