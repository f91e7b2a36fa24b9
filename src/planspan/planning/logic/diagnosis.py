"""Says in the domain's own terms why a condition does not hold."""

from planspan.core.terms import term_text
from planspan.planning.logic.patterns import BLANK
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Scope
from planspan.reading.domains.definitions import (
    TYPE,
    VALUE,
    And,
    Assign,
    Atom,
    Call,
    Check,
    First,
    Formula,
    Not,
    Or,
    Template,
    Unreadable,
    conjuncts,
)


def missing(formula: Formula, scope: Scope, world: World, point: int) -> str:
    """The first part of a false formula that cannot hold together with those before it."""
    parts = conjuncts(formula.goal if isinstance(formula, First) else formula)
    good, bad = 0, len(parts)
    while bad - good > 1:
        middle = (good + bad) // 2
        if Proof(world, point).holds(And(tuple(parts[:middle])), scope):
            good = middle
        else:
            bad = middle
    mark = world.bindings.mark()
    next(Proof(world, point).solutions(And(tuple(parts[:good])), scope), None)
    match parts[good]:
        case Atom((str(predicate), kind, name)) if predicate == TYPE:
            text = f"{_term(name, scope, world)} is not a known object of type {kind}"
        case Atom((str(predicate), *function, _)) if predicate == VALUE:
            text = f"{_term(tuple(function), scope, world)} has no value"
        case Not(And((*bounds, Not(goal)))) if bounds:
            # A `forall`, of which one case that fails says more than the whole formula.
            cases = Proof(world, point).solutions(And((*bounds, Not(goal))), scope)
            text = (
                missing(goal, scope, world, point)
                if next(cases, None) is not None
                else f"{_formula(parts[good], scope, world)} does not hold"
            )
        case part:
            text = f"{_formula(part, scope, world)} does not hold"
    world.bindings.undo(mark)
    return text


def _formula(formula: Formula, scope: Scope, world: World) -> str:
    match formula:
        case Atom(term) | Check(term):
            return _term(term, scope, world)
        case And((only,)):
            return _formula(only, scope, world)
        case And(parts) | Or(parts):
            word = "and" if isinstance(formula, And) else "or"
            return term_text((word, *(_formula(part, scope, world) for part in parts)))
        case Not(Not(goal)):
            return _formula(goal, scope, world)
        case Not(goal):
            return f"(not {_formula(goal, scope, world)})"
        case Assign(target, value):
            return _term(("=", target, value), scope, world)
        case Unreadable():
            return "(...)"
    return _formula(formula.goal, scope, world)


def _term(template: Template, scope: Scope, world: World) -> str:
    if isinstance(template, Call):
        template = (template.function, *template.arguments)
    if isinstance(template, tuple):
        words = template[1:] if template[:1] in ((TYPE,), (VALUE,)) else template
        return term_text(tuple(_term(word, scope, world) for word in words))
    value = world.bindings.sketch(template, scope)
    return str(template).rstrip("'").partition(";")[0] if value == BLANK else term_text(value)
