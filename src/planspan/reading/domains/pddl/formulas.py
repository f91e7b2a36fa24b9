"""PDDL's typed lists, conditions and effects."""

from collections.abc import Iterator, Sequence

from planspan.core.terms import Term
from planspan.reading.domains.definitions import (
    TRUE,
    TYPE,
    VALUE,
    And,
    Assign,
    Atom,
    Call,
    Check,
    Effect,
    Formula,
    Not,
    Or,
    Template,
    conjuncts,
    is_variable,
    variables_in,
)
from planspan.reading.domains.forms import Datum, Form, form

# Names, each with the types it may have: several for `either`.
Typed = list[tuple[Datum, tuple[str, ...]]]

_COMPARISONS = ("<", "<=", "=", ">=", ">")
_UPDATES = ("assign", "increase", "decrease", "scale-up", "scale-down")


def typed_list(items: Form) -> Typed:
    """`a b - truck c` as names with their types.

    >>> typed_list(form(["a", "b", "-", "truck", "c"]))
    [('a', ('truck',)), ('b', ('truck',)), ('c', ('object',))]
    """
    typed: Typed = []
    names: list[Datum] = []
    words = iter(items)
    for word in words:
        if isinstance(word, Form) and word:
            raise word.fault("expected a name, found a list; check the parentheses")
        if not (isinstance(word, str) and word.startswith("-")):
            names.append(word)
            continue
        match word[1:] or next(words, None):
            case str(kind):
                kinds = [kind]
            case ("either", *several) if several:
                kinds = list(map(str, several))
            case _:
                raise items.fault("expected a type after '-'")
        typed.extend((name, tuple(kinds)) for name in names)
        names = []
    return typed + [(name, ("object",)) for name in names]


def typed_objects(section: Form) -> list[tuple[Term, str]]:
    return [(name, kind) for name, kinds in typed_list(section.rest()) for kind in kinds]


def variables(datum: Datum, parent: Form) -> Typed:
    typed = typed_list(parent.as_list(datum, "a list of variables"))
    for name, _ in typed:
        if not is_variable(name):
            raise parent.fault(f"expected a variable such as ?{name}, found '{name}'")
    return typed


def type_checks(typed: Typed) -> list[Formula]:
    atoms = [tuple(Atom((TYPE, kind, name)) for kind in kinds) for name, kinds in typed]
    return [either[0] if len(either) == 1 else Or(either) for either in atoms]


def over(typed: Typed, body: Formula) -> Formula:
    """`body` for objects of the types. Facts bind what they can before types are listed."""
    parts = conjuncts(body)
    facts = [part for part in parts if isinstance(part, Atom)]
    return And((*facts, *type_checks(typed), *(p for p in parts if not isinstance(p, Atom))))


def condition(datum: Datum, parent: Form) -> Formula:
    item = parent.as_list(datum, "a condition")
    match item:
        case ():
            return TRUE
        case ("and", *parts):
            return And(tuple(condition(part, item) for part in parts))
        case ("or", *parts):
            return Or(tuple(condition(part, item) for part in parts))
        case ("not", inner):
            return Not(condition(inner, item))
        case ("imply", premise, conclusion):
            return Or((Not(condition(premise, item)), condition(conclusion, item)))
        case ("exists" | "forall" as word, _, _):
            typed, body = quantified(item)
            if word == "exists":
                return Not(Not(over(typed, condition(body, item))))
            return Not(over(typed, _negated(condition(body, item))))
        case ("sortof", name, "-", _):
            return And(tuple(type_checks(typed_list(item.rest()))))
        case ("preference", *_, Form()):
            return TRUE  # it prices a plan, and never makes one invalid
        case ("=", left, right) if not _is_numeric(left, right):
            return Assign(left, right)
        case (str(name), left, right) if name in _COMPARISONS:
            reads: list[Formula] = []
            sides = number(left, reads), number(right, reads)
            return And((*reads, Check(Call(name, sides, item.line))))
    return Atom(atom(item))


def refuse_constraints(item: Form) -> None:
    """Lets a `:constraints` section pass only if it holds nothing but preferences."""
    match item:
        case (":constraints" | "and", *parts):
            for part in parts:
                refuse_constraints(item.as_list(part, "a constraint"))
        case ("forall", _, Form() as body):
            refuse_constraints(body)
        case (word, *_) if word != "preference":
            name = "at end" if word == "at" else word
            raise item.fault(f"trajectory constraints (:constraints, '{name}') are not supported")


def _is_numeric(*sides: Datum) -> bool:
    """Whether `=` compares numbers. A function without arguments may lack its parentheses."""
    if any(isinstance(side, Form) and side for side in sides):
        return True
    return any(isinstance(side, int | float) for side in sides) and not any(map(is_variable, sides))


def atom(item: Form) -> Form:
    if not item.head or item.head[0] in ":?" or any(isinstance(x, Form) and x for x in item):
        raise item.fault("expected a name followed by objects or variables; check the parentheses")
    return item


def _negated(formula: Formula) -> Formula:
    if isinstance(formula, Or):
        return And(tuple(map(_negated, formula.parts)))
    return formula.goal if isinstance(formula, Not) else Not(formula)


def quantified(item: Form) -> tuple[Typed, Datum]:
    """The variables and the body, renamed so as not to capture a variable further out."""
    names = {name for name, _ in variables(item[1], item)}

    def renamed(datum: Datum) -> Datum:
        if isinstance(datum, Form):
            return form([renamed(inner) for inner in datum], datum.line)
        return f"{datum}'" if datum in names else datum

    return variables(renamed(item[1]), item), renamed(item[2])


def number(datum: Datum, reads: list[Formula]) -> Template:
    """A numeric expression. Appends to `reads` the lookups of the functions it uses."""
    if not isinstance(datum, Form):
        if not isinstance(datum, str) or is_variable(datum):
            return datum
        datum = form([datum])
    if datum.head in ("+", "-", "*", "/"):
        return Call(datum.head, tuple(number(item, reads) for item in datum[1:]), datum.line)
    value = f"?({' '.join(map(str, atom(datum)))})"
    reads.append(Atom((VALUE, *datum, value)))
    return value


def effects(
    datum: Datum,
    parent: Form,
    typed: Sequence[tuple[Datum, tuple[str, ...]]] = (),
    when: Formula = TRUE,
) -> Iterator[Effect]:
    item = parent.as_list(datum, "an effect")
    guard = over(list(typed), when)
    match item:
        case ():
            return
        case ("and", *parts):
            for part in parts:
                yield from effects(part, item, typed, when)
        case ("forall", _, _):
            more, body = quantified(item)
            yield from effects(body, item, [*typed, *more], when)
        case ("when", test, body):
            yield from effects(body, item, typed, And((when, condition(test, item))))
        case ("not", Form() as inner):
            yield Effect("delete", atom(inner), guard)
        case (str(word), Form() as function, amount) if word in _UPDATES:
            yield _update(word, atom(function), amount, guard)
        case (str(word), str(name), int() | float() | Form() as amount) if word in _UPDATES:
            yield _update(word, atom(form([name], item.line)), amount, guard)
        case _:
            yield Effect("add", atom(item), guard)


def amounts_defined(changes: Sequence[Effect]) -> Iterator[Formula]:
    """An action cannot run if an effect of it would use a function that has no value."""
    for effect in changes:
        used = variables_in(effect.amount)
        parts = conjuncts(effect.condition)
        reads = [p for p in parts if isinstance(p, Atom) and _is_lookup(p.term, used)]
        guard = [part for part in parts if part not in reads]
        if reads:
            yield Not(And((*guard, Not(And(tuple(reads)))))) if guard else And(tuple(reads))


def _is_lookup(term: Template, values: list[str]) -> bool:
    return isinstance(term, tuple) and term[0] == VALUE and term[-1] in values


def _update(word: str, function: Form, amount: Datum, guard: Formula) -> Effect:
    if word == "decrease":
        amount = form(("-", amount), function.line)
    elif word.startswith("scale"):
        amount = form(("*" if word == "scale-up" else "/", function, amount), function.line)
    reads: list[Formula] = []
    value = number(amount, reads)
    guard = And((*conjuncts(guard), *reads))
    return Effect("increase" if word.endswith("crease") else "assign", function, guard, value)
