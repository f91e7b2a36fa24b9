"""PDDL's actions. A durative one becomes two snap actions, an invariant and duration bounds."""

from collections.abc import Iterator, Sequence
from typing import Literal

from planspan.reading.domains.definitions import (
    TRUE,
    And,
    Atom,
    DurationBound,
    DurativeAction,
    Effect,
    Formula,
    Operator,
    variables_in,
)
from planspan.reading.domains.forms import NIL, Datum, Form, form, walk
from planspan.reading.domains.pddl.formulas import (
    Typed,
    amounts_defined,
    condition,
    effects,
    number,
    over,
    quantified,
    type_checks,
    variables,
)

# A snap action takes these after the action's own parameters. The second tells one use of the
# action in a plan from another.
DURATION, STEP = "?duration", "?:step"
# A predicate of our own: the `at start` condition of a conditional effect held at this step.
_HELD_AT_START = ":held-at-start"

_When = Literal["start", "all", "end"]
_RELATIONS: dict[Datum, Literal["=", "<=", ">="]] = {"=": "=", "<=": "<=", ">=": ">="}
_MIRRORED: dict[Datum, Literal["=", "<=", ">="]] = {"=": "=", "<=": ">=", ">=": "<="}


def operators(name: str, item: Form) -> Iterator[Operator]:
    """An `:action`. With `:vars` there are two: a planner may print those variables or not."""
    given = item.keywords(2, (":parameters", ":vars", ":precondition", ":effect", ":cost"))
    typed = variables(given.get(":parameters", NIL), item)
    local = variables(given.get(":vars", NIL), item)
    precondition = condition(given.get(":precondition", NIL), item)
    changes = tuple(effects(given.get(":effect", NIL), item))
    _check_variables(item, _names(typed + local), precondition, changes)
    body = over(local, precondition) if local else precondition
    required = And((*type_checks(typed), body, *amounts_defined(changes)))
    yield Operator(name.lstrip("!"), _names(typed), required, changes)
    if local:
        yield Operator(name.lstrip("!"), _names(typed + local), required, changes)


def durative_action(name: str, item: Form) -> DurativeAction:
    """A `:durative-action`."""
    given = item.keywords(2, (":parameters", ":duration", ":condition", ":effect"))
    if continuous := next((inner for inner in walk(item) if "#t" in inner), None):
        raise continuous.fault("continuous effects (#t) are not supported")
    if ":duration" not in given:
        raise item.fault(f"durative action '{name}' has no :duration")
    typed = variables(given.get(":parameters", NIL), item)
    bounds = tuple(_bounds(given[":duration"], item))
    needs = _conditions(given.get(":condition", NIL), item)
    timed = list(_effects(given.get(":effect", NIL), item, [], {}))
    parameters = (*_names(typed), DURATION, STEP)
    amounts = tuple(bound.amount for bound in bounds)
    lookups = tuple(bound.lookups for bound in bounds)
    _check_variables(item, parameters, (needs, amounts, lookups), [each for _, each in timed])

    def snap(when: _When, *first: Formula) -> Operator:
        changes = tuple(effect for at, effect in timed if at == when)
        required = And((*first, needs.get(when, TRUE), *amounts_defined(changes)))
        return Operator(name, parameters, required, changes)

    start, end = snap("start", *type_checks(typed)), snap("end")
    return DurativeAction(name, _names(typed), bounds, start, needs.get("all", TRUE), end)


def _names(typed: Typed) -> tuple[Datum, ...]:
    return tuple(name for name, _ in typed)


def _check_variables(
    item: Form, parameters: Sequence[Datum], conditions: object, changes: Sequence[Effect]
) -> None:
    for used in variables_in((conditions, *((e.target, e.condition) for e in changes))):
        # Quantified variables end in a prime, and function values in a parenthesis.
        if used not in parameters and not used.endswith(("'", ")")):
            raise item.fault(f"action '{item[1]}' uses {used}, which is not among its parameters")


def _bounds(datum: Datum, parent: Form, at_end: bool = False) -> Iterator[DurationBound]:
    item = parent.as_list(datum, "a duration such as (= ?duration 5)")
    match item:
        case ():
            return
        case ("and", *parts):
            for part in parts:
                yield from _bounds(part, item, at_end)
        case ("at", "start" | "end" as when, inner):
            yield from _bounds(inner, item, when == "end")
        case (word, left, right) if word in _RELATIONS and [left, right].count(DURATION) == 1:
            reads: list[Formula] = []
            amount = number(right if left == DURATION else left, reads)
            if DURATION in variables_in(amount):
                raise item.fault("a duration cannot be computed from ?duration")
            relation = (_RELATIONS if left == DURATION else _MIRRORED)[word]
            yield DurationBound(relation, amount, And(tuple(reads)), at_end)
        case _:
            raise item.fault("expected (= ?duration ...), (<= ?duration ...) or (>= ?duration ...)")


def _timed_parts(datum: Datum, parent: Form) -> Iterator[tuple[_When, Form]]:
    """The plain conditions inside a durative action's, each with the time at which it is due."""
    item = parent.as_list(datum, "a condition")
    match item:
        case () | ("preference", *_, Form()):
            return
        case ("and", *parts):
            for part in parts:
                yield from _timed_parts(part, item)
        case ("forall", names, body):
            for when, inner in _timed_parts(body, item):
                yield when, form(("forall", names, inner), item.line)
        case ("at", "start" | "end" as word, Form() as inner):
            yield "start" if word == "start" else "end", inner
        case ("over", "all", Form() as inner):
            yield "all", inner
        case _:
            raise item.fault("expected (at start ...), (over all ...) or (at end ...)")


def _conditions(datum: Datum, parent: Form) -> dict[_When, Formula]:
    parts: dict[_When, list[Formula]] = {}
    for when, inner in _timed_parts(datum, parent):
        parts.setdefault(when, []).append(condition(inner, parent))
    return {when: And(tuple(formulas)) for when, formulas in parts.items()}


def _effects(
    datum: Datum, parent: Form, typed: Typed, guards: dict[_When, Formula]
) -> Iterator[tuple[_When, Effect]]:
    """Each effect with its time, for all objects of `typed`, under the conditions in `guards`."""
    item = parent.as_list(datum, "an effect")
    match item:
        case ():
            return
        case ("and", *parts):
            for part in parts:
                yield from _effects(part, item, typed, guards)
        case ("forall", _, _):
            more, body = quantified(item)
            yield from _effects(body, item, typed + more, guards)
        case ("when", test, body):
            inner = _conditions(test, item)
            if "all" in inner:
                raise item.fault("conditional effects on an 'over all' condition are not supported")
            both = {when: And((guards.get(when, TRUE), inner[when])) for when in inner}
            yield from _effects(body, item, typed, guards | both)
        case ("at", "start", Form() as body):
            if "end" in guards:
                raise item.fault("an effect at the start cannot depend on a condition at the end")
            changes = effects(body, item, typed, guards.get("start", TRUE))
            yield from (("start", effect) for effect in changes)
        case ("at", "end", Form() as body):
            guard = guards.get("end", TRUE)
            if "start" in guards:
                # The start leaves a note for the end, in a fact that only this effect uses.
                note = (_HELD_AT_START, STEP, repr(guards["start"]), *_names(typed))
                yield "start", Effect("add", note, over(typed, guards["start"]))
                guard = And((Atom(note), guard))
            yield from (("end", effect) for effect in effects(body, item, typed, guard))
        case _:
            raise item.fault("expected (at start ...) or (at end ...)")
