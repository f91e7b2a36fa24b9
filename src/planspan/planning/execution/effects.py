"""What an operator does to a state, as the domain's planner applies it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from planspan.core.terms import Term, term_text
from planspan.planning.execution.costs import TOTAL_COST, base_cost
from planspan.planning.execution.footprints import Footprint, footprint
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.functions import equalp_key
from planspan.planning.logic.history import Draft, Facts
from planspan.planning.logic.patterns import BLANK, is_ground, overlap
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Scope, as_fact, blanked
from planspan.reading.domains.definitions import (
    PROTECTION,
    TRUE,
    TYPE,
    VALUE,
    Atom,
    Domain,
    Effect,
    Fact,
    Formula,
    Not,
    Operator,
    Problem,
)


class Outcome(NamedTuple):
    """One way in which an action can go.

    `values` are the new values of PDDL's functions, and `vague` the added facts with a part that
    only Lisp or Java could compute. `changes` are the effects in the order applied. `cost` is the
    operator's in SHOP, and the rise of `(total-cost)` in PDDL.
    """

    footprint: Footprint
    values: dict[Fact, Term]
    vague: dict[Fact, UnevaluableError]
    changes: Sequence[tuple[str, Fact]] = ()
    cost: float | None = None
    # SHOP forgets every protection when an action releases a condition that is not protected.
    may_clear: bool = False


def initial_facts(domain: Domain, problem: Problem) -> list[Fact]:
    """The problem's facts in the order written, and the types of its objects."""
    facts = list(problem.facts)
    if domain.language == "lisp":
        distinct: dict[Term, Fact] = {}
        for fact in facts:
            distinct.setdefault(equalp_key(fact), fact)  # see `_has_look_alike`
        facts = list(distinct.values())
    return [*facts, *_types(domain, problem)]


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
    # Everything is an object, unless the domain declares `object` under another type.
    roots = [] if domain.supertypes.get("object") else ["object"]
    ancestors: dict[str, list[str]] = {}
    for name, kind in objects:
        if kind not in ancestors:
            ancestors[kind] = line = [kind, *roots]
            for known in line:
                line += [above for above in domain.supertypes.get(known, ()) if above not in line]
        yield from ((TYPE, above, name) for above in ancestors[kind])


def outcome_of(
    operator: Operator, scope: Scope, read: list[Fact], world: World, point: int
) -> Outcome:
    """The effects at the latest `point`, once the precondition has bound `scope` and `read` facts.

    SHOP and PDDL judge the conditions of effects in the state before the action. JSHOP2 changes
    its lists of facts while a `forall` runs through them, which a `Draft` repeats.
    """
    bindings, state = world.bindings, world.history
    changes: list[tuple[str, Fact]] = []
    values: dict[Fact, Term] = {}
    vague: dict[Fact, UnevaluableError] = {}
    cost = bindings.sketch(base_cost(operator, world.domain), scope)
    for _, group in groupby(operator.effects, key=lambda effect: id(effect.condition)):
        effects = list(group)
        condition, proof, draft = effects[0].condition, None, None
        if condition != TRUE:
            draft = Draft(state, point, changes) if world.domain.language == "jshop2" else None
            proof = Proof(replace(world, history=draft) if draft else world, point)
        for _ in proof.solutions(condition, scope) if proof else [()]:
            for effect in effects:
                for fact in _targets(effect, scope, world, point, vague):
                    changes.append((effect.kind, fact))
                    if draft:
                        draft.change(effect.kind, fact)
                    if effect.kind in ("increase", "assign"):
                        amount = blanked(bindings.build(effect.amount, scope))
                        values[fact] = _updated(effect, fact, amount, values, state, point)
                        if fact == TOTAL_COST and effect.kind == "increase":
                            cost = _sum(cost, amount)
        if proof:
            if proof.doubts:
                raise proof.doubts[0]
            read += proof.consulted
    if is_lisp := world.domain.language == "lisp":
        changes = list(dict.fromkeys(changes))  # to SHOP its add and delete lists are sets
        changes = [
            change
            for at, change in enumerate(changes)
            if change[0] != "add" or not _has_look_alike(at, changes, state, point)
        ]
    known_cost = cost if isinstance(cost, int | float) else None
    return Outcome(footprint(read, changes), values, vague, changes, known_cost, may_clear=is_lisp)


def _targets(
    effect: Effect, scope: Scope, world: World, point: int, vague: dict[Fact, UnevaluableError]
) -> list[Fact]:
    try:
        target = blanked(world.bindings.build(effect.target, scope))
        listed = target if effect.spread and isinstance(target, tuple) else [target]
        facts = [as_fact(each, "a fact") for each in listed]
        if effect.kind == "delete":
            # SHOP deletes nothing for a fact with an unbound variable.
            return [_as_stored(fact, world.history, point) for fact in facts if is_ground(fact)]
        for fact in facts:
            if not is_ground(fact):
                raise UnevaluableError(f"the effect {term_text(fact)} has an unbound variable")
    except UnevaluableError as doubt:
        # The verdict depends on an unknown new fact only if something looks it up.
        pattern = world.bindings.sketch(effect.target, scope)
        if effect.kind != "add" or effect.spread or not isinstance(pattern, tuple):
            raise
        if pattern[:1] in ((BLANK,), (PROTECTION,)):
            raise
        facts = [as_fact(pattern, "a fact")]
        vague[facts[0]] = doubt
    return facts


def _as_stored(fact: Fact, state: Facts, point: int) -> Fact:
    """The state's own version of a fact in which a plan has rounded a number."""
    if fact in state.latest:
        return fact
    return next((other for other in state.candidates(fact, point)[0] if overlap(other, fact)), fact)


def _has_look_alike(at: int, changes: list[tuple[str, Fact]], state: Facts, point: int) -> bool:
    """SHOP3 adds no fact that is `equalp` to one it has: not `(level 1)` beside `(level 1.0)`."""
    fact = changes[at][1]
    if all(type(part) is str for part in fact):
        return False
    key = equalp_key(fact)
    pattern = tuple(part if type(part) is str else BLANK for part in fact)
    kept = (f for f in state.candidates(pattern, point)[0] if ("delete", f) not in changes)
    # It applies an add list from the end.
    later = (other for kind, other in changes[at + 1 :] if kind == "add")
    return any(other != fact and equalp_key(other) == key for other in (*kept, *later))


def value_facts(function: Fact, state: Facts, point: int) -> list[Fact]:
    """The fact that gives a PDDL function's value, if it has one."""
    return state.candidates((VALUE, *function, BLANK), point)[0]


def _updated(
    effect: Effect, function: Fact, amount: Term, values: dict[Fact, Term], state: Facts, point: int
) -> Term:
    if effect.kind == "assign":
        return amount
    before = next((fact[-1] for fact in value_facts(function, state, point)), 0)
    return _sum(values.get(function, before), amount)


def _sum(before: Term, amount: Term) -> float:
    if not isinstance(before, int | float) or not isinstance(amount, int | float):
        raise UnevaluableError(f"cannot add {term_text(amount)} to {term_text(before)}")
    return round(before + amount, 10)  # so that 0.3 - 0.1 - 0.2 is not below zero


def state_changes(outcome: Outcome, state: Facts, point: int) -> tuple[list[Fact], list[Fact]]:
    """The facts to delete and then those to add, with PDDL's values and without vague ones."""
    old = [fact for function in outcome.values for fact in value_facts(function, state, point)]
    new: list[Fact] = [(VALUE, *function, value) for function, value in outcome.values.items()]
    added = [fact for fact in outcome.footprint.added if fact not in outcome.vague]
    return [*outcome.footprint.deleted, *old], new + added


def protections_after(outcome: Outcome, counts: Counter[Term]) -> Counter[Term]:
    """How often each condition is protected once the action is done."""
    step = outcome.footprint
    if not step.released and not step.protected:
        return counts
    kept = Counter() if outcome.may_clear and _clears(step, counts) else counts
    return kept - Counter(step.released) + Counter(step.protected)


def _clears(step: Footprint, counts: Counter[Term]) -> bool:
    return not all(counts[condition] for condition in step.released)


def broken_protection(
    outcome: Outcome, counts: Counter[Term], world: World, point: int
) -> "Term | None":
    """A protected condition that forbids the action.

    JSHOP2 refuses to delete a protected fact, whether or not it is there or comes back. SHOP
    proves each protected condition anew in the state after the action.
    """
    step = outcome.footprint
    if not counts or (outcome.may_clear and _clears(step, counts)):
        return None
    if world.domain.language == "jshop2":
        released: list[Term] = []
        for kind, fact in outcome.changes:
            if kind == "delete" and fact[0] == PROTECTION:
                released.append(fact[-1])
            elif kind == "delete" and counts[fact] > released.count(fact):
                return fact
        return None
    changed = dict.fromkeys(step.deleted, False) | dict.fromkeys(step.added, True)
    for condition, count in counts.items():
        is_fact = isinstance(condition, tuple) and condition in world.history.latest
        if count <= step.released.count(condition) or (is_fact and condition not in changed):
            continue
        proof = Proof(world, point, changed)
        if not proof.holds(_condition(condition), {}):
            if proof.doubts:
                raise proof.doubts[0]
            return condition
    return None


def _condition(protected: Term) -> Formula:
    match protected:
        case ("not", inner):
            return Not(_condition(inner))
        case ("and" | "or" | "imply" | "forall" | "call" | "eval" as word, *_):
            raise UnevaluableError(f"a protection is a whole '{word}'")
    return Atom(protected)
