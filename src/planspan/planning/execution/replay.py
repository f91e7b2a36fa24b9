"""Runs a plan's actions from the problem's initial state."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import Term, term_text
from planspan.planning.execution.footprints import (
    Footprint,
    atoms_of,
    footprint,
    misfit,
    operators_for,
    predicates_behind,
)
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.diagnosis import missing
from planspan.planning.logic.history import History
from planspan.planning.logic.patterns import BLANK, is_ground, overlap
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Bindings, Scope, as_fact, blanked
from planspan.reading.domains.definitions import (
    PROTECTION,
    TRUE,
    TYPE,
    VALUE,
    Domain,
    Effect,
    Fact,
    Operator,
    Problem,
    variables_in,
)


class Fault(NamedTuple):
    """What is wrong at the action in `position`, or at the plan's end."""

    position: int
    cause: str


@dataclass(slots=True)
class Replay:
    """One run, as far as it went.

    `stumble` is the first step that used up a fact that was not there. SHOP lets that pass, but
    where operators have no preconditions it is the best clue to why a plan is invalid. With
    `in_turn`, the condition of an effect sees the action's earlier effects.
    """

    world: World
    in_turn: bool = False
    footprints: list[Footprint] = field(default_factory=list)
    fault: Fault | None = None
    stumble: Fault | None = None
    doubts: list[UnevaluableError] = field(default_factory=list)
    protections: Counter[Term] = field(default_factory=Counter)


class _Outcome(NamedTuple):
    footprint: Footprint
    values: dict[Fact, Term]
    vague: dict[Fact, UnevaluableError]


def replays(
    actions: Sequence[Action], domain: Domain, problem: Problem, bindings: Bindings
) -> Iterator[Replay]:
    """Every way to run the plan.

    There is only one, unless an operator's precondition picks values that its effects use and
    that the printed action does not show, or JSHOP2 and SHOP would apply its effects differently.
    """
    yield from _replays(actions, domain, problem, bindings, in_turn=False)
    operators = (each for same in domain.operators.values() for each in same)
    if domain.language == "jshop2" and any(_sees_own_effects(o, domain) for o in operators):
        yield from _replays(actions, domain, problem, bindings, in_turn=True)


def _sees_own_effects(operator: Operator, domain: Domain) -> bool:
    written: set[object] = set()
    for condition, effects in groupby(operator.effects, key=lambda effect: effect.condition):
        names = [atom[0] for atom in atoms_of(condition) if isinstance(atom, tuple)]
        if any(written.intersection(predicates_behind(str(name), domain)) for name in names):
            return True
        written.update(e.target[0] for e in effects if isinstance(e.target, tuple))
    return False


def _replays(
    actions: Sequence[Action], domain: Domain, problem: Problem, bindings: Bindings, in_turn: bool
) -> Iterator[Replay]:
    initial = [*problem.facts, *_types(domain, problem)]
    is_open = {name: _is_open(operators) for name, operators in domain.operators.items()}
    chosen: dict[int, int] = {}
    while True:
        bindings.spend(len(initial) // 4 if chosen else 0)
        run = Replay(World(domain, History(initial), bindings), in_turn)
        untried: int | None = None
        for position, action in enumerate(actions):
            mark, doubts = bindings.mark(), len(run.doubts)
            skip, peek = chosen.get(position, 0), is_open.get(action.name, False)
            outcomes = list(islice(_outcomes(action, position, run), skip, skip + 1 + peek))
            bindings.undo(mark)
            if not outcomes:
                run.fault = Fault(position, _obstacle(action, position, run))
                break
            if not peek:
                del run.doubts[doubts:]
            if len(outcomes) > 1:
                untried = position
            _commit(outcomes[0], position, run)
        yield run
        if untried is None:
            return
        chosen = {position: skip for position, skip in chosen.items() if position <= untried}
        chosen[untried] = chosen.get(untried, 0) + 1


def _types(domain: Domain, problem: Problem) -> Iterator[Fact]:
    objects = [*domain.constants, *problem.objects]
    if not problem.objects and (domain.supertypes or not domain.is_shop):
        # A SHOP problem for a PDDL domain gives types as facts.
        kinds = {
            *domain.supertypes,
            *(kind for each in domain.supertypes.values() for kind in each),
        }
        objects += [(f[1], str(f[0])) for f in problem.facts if len(f) == 2 and f[0] in kinds]
        objects += [(name, "object") for fact in problem.facts for name in fact[1:]]
    ancestors: dict[str, list[str]] = {}
    for name, kind in objects:
        if kind not in ancestors:
            ancestors[kind] = line = [kind, "object"]
            for known in line:
                line += [above for above in domain.supertypes.get(known, ()) if above not in line]
        yield from ((TYPE, above, name) for above in ancestors[kind])


def _is_open(operators: list[Operator]) -> bool:
    first = operators[0]
    hidden = set(variables_in(first.precondition)) - set(variables_in(first.parameters))
    used = variables_in(tuple((e.target, e.condition, e.amount) for e in first.effects))
    return len(operators) > 1 or not hidden.isdisjoint(used)


def _outcomes(
    action: Action, position: int, run: Replay, lawful: bool = True
) -> Iterator[_Outcome]:
    """The different results of the action: if `lawful`, those that break no protection."""
    seen = set()
    for operator, scope in operators_for(action, run.world.domain, run.world.bindings):
        proof = Proof(run.world, position)
        proof.doubts = run.doubts
        for support in proof.solutions(operator.precondition, scope):
            mark = run.world.bindings.mark()
            try:
                outcome = _outcome(operator, scope, list(support), position, run)
            except UnevaluableError as doubt:
                run.world.bindings.undo(mark)
                run.doubts.append(doubt)
                continue
            step = outcome.footprint
            key = (step.added, step.deleted, step.protected, step.released, *outcome.values.items())
            if key not in seen and not (lawful and _broken_protection(step, run)):
                seen.add(key)
                yield outcome


def _outcome(
    operator: Operator, scope: Scope, read: list[Fact], position: int, run: Replay
) -> _Outcome:
    changes: list[tuple[str, Fact]] = []
    values: dict[Fact, Term] = {}
    vague: dict[Fact, UnevaluableError] = {}
    condition, changed = None, None
    for effect in operator.effects:
        if run.in_turn and effect.condition is not condition:
            condition, changed = effect.condition, {fact: kind == "add" for kind, fact in changes}
        proof = Proof(run.world, position, changed)
        for _ in [()] if effect.condition == TRUE else proof.solutions(effect.condition, scope):
            try:
                targets = list(_targets(effect, scope, position, run))
            except UnevaluableError as doubt:
                # The verdict depends on an unknown new fact only if something looks it up.
                pattern = run.world.bindings.sketch(effect.target, scope)
                if effect.kind != "add" or effect.spread or not _is_plain(pattern):
                    raise
                pattern = as_fact(pattern, "a fact")
                targets, vague[pattern] = [pattern], doubt
            for fact in targets:
                changes.append((effect.kind, fact))
                if effect.kind in ("increase", "assign"):
                    amount = blanked(run.world.bindings.build(effect.amount, scope))
                    before = values.get(fact, next((f[-1] for f in _value(fact, position, run)), 0))
                    values[fact] = _updated(effect, before, amount)
        if proof.doubts:
            raise proof.doubts[0]
        read += proof.consulted
    return _Outcome(footprint(read, changes), values, vague)


def _is_plain(pattern: Term) -> bool:
    return isinstance(pattern, tuple) and pattern[:1] not in ((BLANK,), (PROTECTION,))


def _targets(effect: Effect, scope: Scope, position: int, run: Replay) -> Iterator[Fact]:
    target = blanked(run.world.bindings.build(effect.target, scope))
    for each in target if effect.spread and isinstance(target, tuple) else [target]:
        fact = as_fact(each, "a fact")
        if not is_ground(fact):
            if effect.kind == "delete":
                continue  # SHOP deletes nothing for a fact with an unbound variable
            raise UnevaluableError(f"the effect {term_text(fact)} has an unbound variable")
        if effect.kind == "delete" and fact not in run.world.history.latest:
            near = run.world.history.candidates(fact, position)[0]
            fact = next((other for other in near if overlap(other, fact)), fact)
        yield fact


def _value(function: Fact, position: int, run: Replay) -> list[Fact]:
    return run.world.history.candidates((VALUE, *function, BLANK), position)[0]


def _updated(effect: Effect, before: Term, amount: Term) -> Term:
    if effect.kind == "assign":
        return amount
    if not isinstance(before, int | float) or not isinstance(amount, int | float):
        raise UnevaluableError(f"cannot add {term_text(amount)} to {term_text(before)}")
    return round(before + amount, 10)  # so that 0.3 - 0.1 - 0.2 is not below zero


def _broken_protection(step: Footprint, run: Replay) -> Fact | None:
    falsified = [fact for fact in step.deleted if fact not in step.added]
    for condition in (*falsified, *(("not", fact) for fact in step.added)):
        if run.protections[condition] > step.released.count(condition):
            return condition
    return None


def _commit(outcome: _Outcome, position: int, run: Replay) -> None:
    step, history = outcome.footprint, run.world.history
    if not run.stumble and run.world.domain.is_shop:
        unguarded = [fact for fact in step.released if not run.protections[fact]]
        for fact in (*unguarded, *(fact for fact in step.deleted if fact not in step.added)):
            if fact not in history.latest and fact[0] not in history.vague:
                run.stumble = Fault(position, f"{term_text(fact)} does not hold")
                break
    for fact in step.released:
        run.protections[fact] = max(0, run.protections[fact] - 1)
    run.protections.update(step.protected)
    old = [fact for function in outcome.values for fact in _value(function, position, run)]
    new: list[Fact] = [(VALUE, *function, value) for function, value in outcome.values.items()]
    new += [fact for fact in step.added if fact not in outcome.vague]
    history.record(position + 1, (*step.deleted, *old), new)
    for pattern, doubt in outcome.vague.items():
        history.record_vague(position + 1, pattern, doubt)
    run.footprints.append(step)


def _obstacle(action: Action, position: int, run: Replay) -> str:
    bindings = run.world.bindings
    mark = bindings.mark()
    cause = misfit(action, run.world.domain)
    if outcome := next(_outcomes(action, position, run, lawful=False), None):
        protected = _broken_protection(outcome.footprint, run) or ()
        cause = f"it undoes {term_text(protected)}, which is protected"
    elif not run.doubts:
        for operator, scope in islice(operators_for(action, run.world.domain, bindings), 1):
            cause = missing(operator.precondition, scope, run.world, position)
    bindings.undo(mark)
    return cause
