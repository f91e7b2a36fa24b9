"""Runs a plan's actions from the problem's initial state."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import Term, term_text
from planspan.planning.execution.effects import (
    Outcome,
    broken_protection,
    initial_facts,
    outcome_of,
    protections_after,
    state_changes,
)
from planspan.planning.execution.footprints import Footprint, misfit, operators_for
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.diagnosis import missing
from planspan.planning.logic.history import History
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Bindings, Scope
from planspan.reading.domains.definitions import Domain, Operator, Problem, variables_in


class Fault(NamedTuple):
    """What is wrong at the action in `position`, or at the plan's end."""

    position: int
    cause: str


@dataclass(slots=True)
class Replay:
    """One run, as far as it went.

    `stumble` is the first step that used up a fact that was not there. SHOP lets that pass, but
    where operators have no preconditions it is the best clue to why a plan is invalid.
    """

    world: World
    history: History
    footprints: list[Footprint] = field(default_factory=list)
    costs: list[float | None] = field(default_factory=list)
    fault: Fault | None = None
    stumble: Fault | None = None
    doubts: list[UnevaluableError] = field(default_factory=list)
    assumptions: list[UnevaluableError] = field(default_factory=list)
    protections: Counter[Term] = field(default_factory=Counter)


def initial_replay(domain: Domain, problem: Problem, bindings: Bindings) -> Replay:
    """A run that has done nothing yet."""
    history = History(initial_facts(domain, problem))
    return Replay(World(domain, history, bindings), history)


def replays(
    actions: Sequence[Action], domain: Domain, problem: Problem, bindings: Bindings
) -> Iterator[Replay]:
    """Every way to run the plan.

    There is only one, unless an operator's precondition picks values that its effects use and
    that the printed action does not show.
    """
    open_ones = {name: is_open(operators) for name, operators in domain.operators.items()}
    chosen: dict[int, int] = {}
    while True:
        bindings.spend(len(problem.facts) // 4 if chosen else 0)
        run = initial_replay(domain, problem, bindings)
        untried: int | None = None
        for position, action in enumerate(actions):
            mark, doubts = bindings.mark(), len(run.doubts)
            skip, peek = chosen.get(position, 0), open_ones.get(action.name, False)
            ways = operators_for(action, domain, bindings)
            results = outcomes(ways, run.world, position, run.protections, run.doubts)
            found = [(o, bindings.assumptions[:]) for o in islice(results, skip, skip + 1 + peek)]
            bindings.undo(mark)
            if not found:
                run.fault = Fault(position, _obstacle(action, position, run))
                break
            if not peek:
                del run.doubts[doubts:]
            if len(found) > 1:
                untried = position
            commit(found[0][0], position, run)
            run.assumptions += found[0][1]
        yield run
        if untried is None:
            return
        chosen = {position: skip for position, skip in chosen.items() if position <= untried}
        chosen[untried] = chosen.get(untried, 0) + 1


def is_open(operators: list[Operator]) -> bool:
    """Whether a printed action of these operators may have more than one result."""
    first = operators[0]
    hidden = set(variables_in(first.precondition)) - set(variables_in(first.parameters))
    used = variables_in(tuple((e.target, e.condition, e.amount) for e in first.effects))
    return len(operators) > 1 or not hidden.isdisjoint(used)


def outcomes(
    ways: Iterable[tuple[Operator, Scope]],
    world: World,
    point: int,
    protections: Counter[Term],
    doubts: list[UnevaluableError],
) -> Iterator[Outcome]:
    """The different results of an action that break no protection, each with its bindings made."""
    bindings, seen = world.bindings, set()
    for operator, scope in ways:
        proof = Proof(world, point)
        proof.doubts = doubts
        for support in bindings.each(proof.solutions(operator.precondition, scope)):
            try:
                outcome = outcome_of(operator, scope, list(support), world, point)
                if broken_protection(outcome, protections, world, point):
                    continue
            except UnevaluableError as doubt:
                doubts.append(doubt)
                continue
            arguments = bindings.sketch(operator.parameters, scope)
            if (key := (arguments, *outcome.changes, *outcome.values.items())) not in seen:
                seen.add(key)
                yield outcome


def commit(outcome: Outcome, position: int, run: Replay) -> None:
    """Makes the outcome that of the action at `position`, the run's next."""
    step, history = outcome.footprint, run.history
    if not run.stumble and run.world.domain.is_shop:
        unguarded = [fact for fact in step.released if not run.protections[fact]]
        for fact in (*unguarded, *(fact for fact in step.deleted if fact not in step.added)):
            if fact not in history.latest and fact[0] not in history.vague:
                run.stumble = Fault(position, f"{term_text(fact)} does not hold")
                break
    run.protections = protections_after(outcome, run.protections)
    history.record(position + 1, *state_changes(outcome, history, position))
    for pattern, doubt in outcome.vague.items():
        history.record_vague(position + 1, pattern, doubt)
    run.footprints.append(step)
    run.costs.append(outcome.cost)


def _obstacle(action: Action, position: int, run: Replay) -> str:
    world = run.world
    mark = world.bindings.mark()
    cause = misfit(action, world.domain)
    ways = operators_for(action, world.domain, world.bindings)
    if run.doubts:
        cause = "its conditions are not known to hold"
    elif outcome := next(outcomes(ways, world, position, Counter(), []), None):
        protected = broken_protection(outcome, run.protections, world, position) or ()
        cause = f"it undoes {term_text(protected)}, which is protected"
    else:
        for operator, scope in islice(operators_for(action, world.domain, world.bindings), 1):
            cause = missing(operator.precondition, scope, world, position)
    world.bindings.undo(mark)
    return cause
