"""Which facts an action reads and writes."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields

from planspan.core.errors import InvalidPlanError, PlanspanError, suggestion
from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.planning.logic.backtracking import UNLIMITED, UnevaluableError
from planspan.planning.logic.fact_order import predicate_of
from planspan.planning.logic.patterns import BLANK, DOT
from planspan.planning.logic.unification import Bindings, Scope, as_fact, opened
from planspan.reading.domains.definitions import (
    PROTECTION,
    VALUE,
    And,
    Atom,
    Collect,
    Domain,
    Fact,
    First,
    Formula,
    Not,
    Operator,
    Or,
    Sorted,
    Template,
    Unreadable,
)

# SHOP2 and SHOP3 put this step in place of a method without subtasks.
NO_OPERATION = Action("inop", internal=True)


@dataclass(frozen=True, slots=True)
class Footprint:
    """Facts or patterns. PDDL functions are `increased` or `assigned`, and named with no value."""

    read: tuple[Fact, ...] = ()
    added: tuple[Fact, ...] = ()
    deleted: tuple[Fact, ...] = ()
    increased: tuple[Fact, ...] = ()
    assigned: tuple[Fact, ...] = ()
    protected: tuple[Fact, ...] = ()
    released: tuple[Fact, ...] = ()


def footprint(read: Iterable[Fact], changes: Iterable[tuple[str, Fact]]) -> Footprint:
    """From the patterns that conditions look up, and each effect's kind and target."""
    parts: dict[str, dict[Fact, None]] = {field.name: {} for field in fields(Footprint)}
    parts["read"] = dict.fromkeys(fact[:-1] if fact[0] == VALUE else fact for fact in read)
    counted: dict[str, list[Fact]] = {"protected": [], "released": []}
    for kind, fact in changes:
        if kind in ("increase", "assign"):
            parts["increased" if kind == "increase" else "assigned"][(VALUE, *fact)] = None
        elif fact[0] == PROTECTION and len(fact) == 2:
            guarded = as_fact(fact[1], "a protected fact")
            counted["protected" if kind == "add" else "released"].append(guarded)
        else:
            parts["added" if kind == "add" else "deleted"][fact] = None
    return Footprint(**{name: tuple(facts) for name, facts in (parts | counted).items()})


def operators_for(
    action: Action, domain: Domain, bindings: Bindings
) -> Iterator[tuple[Operator, Scope]]:
    """Each operator whose head fits the action, with its parameters bound."""
    if action == NO_OPERATION and action.name not in domain.operators:
        yield Operator(action.name, (), And(), (), internal=True), {}
    named = domain.operators.get(action.name, ())
    # `!go` and `!!go` are two operators, where a domain has both.
    for operator in bindings.each([o for o in named if o.internal == action.internal] or named):
        scope: Scope = {}
        if bindings.unify(bindings.build(operator.parameters, scope), opened(action.arguments)):
            yield operator, scope


def misfit(action: Action, domain: Domain) -> str:
    """Why no operator fits the action."""
    if action.name not in domain.operators:
        return (
            f"the domain has no action '{action.name}'{suggestion(action.name, domain.operators)}"
        )
    count = len(domain.operators[action.name][0].parameters)
    if count != len(action.arguments):
        return f"'{action.name}' takes {count} argument(s), not {len(action.arguments)}"
    return f"its arguments do not fit the domain's '{action.name}'"


def atoms_of(formula: Formula) -> Iterator[Template]:
    """Every atom of the formula, negated or not."""
    match formula:
        case Atom():
            yield formula.term
        case And() | Or():
            for part in formula.parts:
                yield from atoms_of(part)
        case Not() | Collect() | First() | Sorted():
            yield from atoms_of(formula.goal)
        case Unreadable():
            raise UnevaluableError(formula.cause, formula.line)


def predicates_behind(name: Term, domain: Domain) -> list[Term]:
    """The predicate, and all that its axioms may look up. `BLANK` stands for any at all."""
    names = [name]
    for known in names:
        for axiom in domain.axioms.get(str(known), ()):
            for atom in atoms_of(And(axiom.tails)):
                if (other := predicate_of(atom)) not in names:
                    names.append(other)
    return names


def is_static(formula: Formula, domain: Domain, changing: Container[Term]) -> bool:
    """Whether the formula looks up none of the `changing` predicates. `BLANK` stands for all."""
    try:
        atoms = atoms_of(formula)
        names = (name for atom in atoms for name in predicates_behind(predicate_of(atom), domain))
        return not any(name == BLANK or name in changing or BLANK in changing for name in names)
    except UnevaluableError:
        return False


def possible_footprints(actions: Sequence[Action], domain: Domain, source: str) -> list[Footprint]:
    """All that each action could read or write, in any state. For use without a problem."""
    bindings = Bindings(UNLIMITED, domain.language)
    footprints = []
    for number, action in enumerate(actions, 1):
        read: list[Fact] = []
        changes: list[tuple[str, Fact]] = []
        fits = False
        try:
            for operator, scope in operators_for(action, domain, bindings):
                fits = True
                read += _possible_reads(operator, scope, domain, bindings)
                for effect in operator.effects:
                    target = bindings.sketch(effect.target, scope)
                    targets = target if effect.spread and isinstance(target, tuple) else [target]
                    changes += [(effect.kind, as_fact(each, "a fact")) for each in targets]
            footprints.append(footprint(read, changes))
        except UnevaluableError as doubt:
            cause = f"cannot tell what {action} depends on: {doubt.cause}"
            raise PlanspanError(cause, domain.source, doubt.line) from None
        if not fits:
            cause = f"step {number}, {action}, cannot run: {misfit(action, domain)}"
            raise InvalidPlanError(cause, source, action.line)
    return footprints


def _possible_reads(
    operator: Operator, scope: Scope, domain: Domain, bindings: Bindings
) -> Iterator[Fact]:
    for atom in atoms_of(And((operator.precondition, *(e.condition for e in operator.effects)))):
        pattern = as_fact(bindings.sketch(atom, scope), "a fact")
        yield pattern
        if pattern[0] in domain.axioms:
            yield from (
                as_fact((name, DOT, BLANK), "a fact")
                for name in predicates_behind(pattern[0], domain)
            )
