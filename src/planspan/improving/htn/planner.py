"""The search of an HTN problem: a first plan, then rounds of local search at each grain."""

from collections.abc import Iterator
from itertools import count

from planspan.core.errors import LimitError, NoPlanError, PlanspanError
from planspan.improving.grounding.queries import Prover
from planspan.improving.htn.derivations import Deriver, Grain
from planspan.improving.htn.dispatching import Dispatcher, Policy
from planspan.improving.htn.expansion import Expander
from planspan.improving.htn.neighbours import Decompositions
from planspan.improving.htn.retracing import retraced
from planspan.improving.htn.transitions import Transition
from planspan.improving.search.effort import SECOND
from planspan.improving.search.neighbourhoods import Draft
from planspan.improving.search.rounds import Rounds
from planspan.reading.domains.definitions import place_of

# The work that finding any plan may take at the default budget, and a first attempt's share.
_FIRST_PLAN_WORK = 30 * SECOND
_ATTEMPT_SHARE = 0.15
# Shares of the local search's work: to dispatch other plans to start from; to try the finer
# grain; and to go on there, if the trial has gained more than `_WORTHWHILE` of the makespan.
_DISPATCH_SHARE = 0.12
_TRIAL_SHARE = 0.03
_LEAST_TRIAL = 0.2 * SECOND
_FINE_SHARE = 0.4
_WORTHWHILE = 0.01
_MOST_STARTS = 20


def search_decompositions(prover: Prover, given: Draft | None, rounds: Rounds) -> None:
    """Offers `rounds` the plans found. With no `given` plan, raises if there is none."""
    deriver = Deriver(prover, rounds.clocks.draws)
    coarse, fine = (
        Decompositions(Expander(deriver, rounds.clocks, grain), rounds.chance)
        for grain in (Grain.SUBJECT, Grain.ACTION)
    )
    if given:
        work = rounds.allot(given.actions)
        steps = _entered(coarse, given)
    else:
        given, steps = _first_plan(coarse, rounds)
        work = rounds.allot(given.actions)
        steps = steps or _entered(coarse, given)
    found = [*([steps] if steps else []), *_dispatched(coarse, rounds, work * _DISPATCH_SHARE)]
    if found:
        best = rounds.improved(coarse, min(found, key=lambda s: rounds.offer(coarse, s)), work)
        if not any(step.preparation for steps in (best, *found) for step in steps):
            return  # the two grains are one
        given = coarse.draft(best)
    if steps := _entered(fine, given):
        before = rounds.offer(fine, steps)
        steps = rounds.tried(fine, steps, max(work * _TRIAL_SHARE, _LEAST_TRIAL * rounds.budget))
        if rounds.offer(fine, steps).mean < before.mean * (1 - _WORTHWHILE):
            rounds.improved(fine, steps, work * _FINE_SHARE)


def _entered(space: Decompositions, draft: Draft) -> list[Transition] | None:
    return retraced(space.expander, draft.actions, draft.tree) if draft.tree else None


def _dispatched(space: Decompositions, rounds: Rounds, work: float) -> Iterator[list[Transition]]:
    """Plans by greedy dispatch. The one under way may overrun the `work`."""
    dispatcher, policy = Dispatcher(space.expander, rounds.chance), Policy()
    limit = space.effort.spent + work
    for _ in range(_MOST_STARTS):
        if not (steps := dispatcher.completed(space.expander.start(), policy, 2 * work)):
            return
        rounds.offer(space, steps)
        yield steps
        if not space.effort.is_below(limit):
            return
        policy = Policy.drawn(rounds.chance)


def _first_plan(coarse: Decompositions, rounds: Rounds) -> tuple[Draft, list[Transition] | None]:
    """Any plan, with its steps if they are those of the `coarse` machine."""
    prover, effort = coarse.expander.prover, coarse.effort
    whole = _FIRST_PLAN_WORK * rounds.budget
    limit = effort.spent + whole
    for expander, policy, share in _attempts(coarse.expander):
        dispatcher = Dispatcher(expander, rounds.chance)
        work = min(share * whole, limit - effort.spent)
        steps = dispatcher.completed(expander.start(), policy, work)
        if steps is not None:
            space = Decompositions(expander, rounds.chance)
            rounds.offer(space, steps)
            return space.draft(steps), steps if expander is coarse.expander else None
        is_complete = expander.grain == Grain.CONDITION and expander.is_exhaustive
        if is_complete and dispatcher.was_exhausted and prover.is_exhaustive:
            raise _obstacle(prover, rounds) or NoPlanError(
                f"problem '{prover.problem.name}' has no plan: no decomposition of its tasks can "
                f"be carried out",
                prover.problem.source,
            )
        if not effort.is_below(limit):
            break
    raise _obstacle(prover, rounds) or LimitError(
        "the budget ended before any plan was found; try a larger --budget, or give a plan to "
        "start from",
        prover.problem.source,
    )


def _attempts(coarse: Expander) -> Iterator[tuple[Expander, Policy, float]]:
    """The domain's own order and greedy dispatch, then both again with more freedom and work."""
    deriver, clocks = coarse.deriver, coarse.clocks
    yield coarse, Policy(as_written=True), _ATTEMPT_SHARE
    for turn in count():
        share, thoroughness = _ATTEMPT_SHARE * 2**turn, 4**turn
        wider = Expander(deriver, clocks, Grain.SUBJECT, thoroughness) if turn else coarse
        finest = Expander(deriver, clocks, Grain.CONDITION, thoroughness)
        yield finest, Policy(as_written=True), share
        yield wider, Policy(noise=turn), share


def _obstacle(prover: Prover, rounds: Rounds) -> PlanspanError | None:
    """What kept the search from plans that there may be."""
    if doubt := prover.doubt:
        place = place_of(doubt.line, prover.domain)
        return PlanspanError(f"no plan was found that does without {place}, where {doubt.cause}")
    if error := next(iter(rounds.clocks.draws.refusals.values()), None):
        return PlanspanError(
            f"no plan was found among the actions that can be timed: {error.cause}"
        )
    return None
