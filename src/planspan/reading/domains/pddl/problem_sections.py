"""The sections of a PDDL or HDDL problem."""

from collections.abc import Iterator

from planspan.core.errors import PlanspanError, suggestion
from planspan.reading.domains.definitions import (
    TRUE,
    VALUE,
    And,
    Effect,
    Fact,
    Problem,
    TimedLiteral,
    variables_in,
)
from planspan.reading.domains.forms import NIL, Datum, Form, form, term_of
from planspan.reading.domains.pddl.formulas import (
    atom,
    condition,
    refuse_constraints,
    typed_objects,
)
from planspan.reading.domains.pddl.task_networks import NETWORK_KEYWORDS, branch

_SECTIONS = (
    *(":domain", ":requirements", ":objects", ":htn", ":init", ":goal"),
    *(":constraints", ":metric", ":length"),
)


def facts(state: Form) -> dict[Fact, int | None]:
    """The initial facts as plain terms, each with its line."""
    found = {}
    for datum in state:
        item = state.as_list(datum, "a fact")
        if not item.head or item.head in (":unordered", ":ordered"):
            raise (item if item.line else state).fault("expected a fact; check the parentheses")
        found[tuple(map(term_of, item))] = item.line
    return found


def problem(definition: Form, name: str, source: str) -> Problem:
    sections: dict[str, Form] = {}
    for datum in definition[2:]:
        item = definition.as_list(datum, "a section such as (:init ...)")
        word = item.head or "()"
        if word not in _SECTIONS:
            raise item.fault(f"a problem cannot hold '{word}'{suggestion(word, _SECTIONS)}")
        if sections.setdefault(word, item) is not item:
            raise item.fault(f"'{word}' is given twice")
    tasks, goal = None, TRUE
    if htn := sections.get(":htn"):
        tasks = branch(None, htn.keywords(1, NETWORK_KEYWORDS), htn)
    if wanted := sections.get(":goal"):
        goal = And(tuple(condition(part, wanted) for part in wanted[1:]))
    if constraints := sections.get(":constraints"):
        refuse_constraints(constraints)
    state = sections.get(":init", NIL).rest()
    initial = facts(form((item for item in state if not _is_timed(item)), state.line))
    for fact, line in initial.items():
        if fact[0] in (":goal", ":htn"):
            raise PlanspanError("expected a fact; check the parentheses", line=line)
    return Problem(
        name,
        source,
        next(map(str, sections.get(":domain", NIL)[1:]), None),
        {_initial(fact): line for fact, line in initial.items() if fact[0] != "not"},
        tasks,
        goal,
        tuple(typed_objects(sections.get(":objects", NIL))),
        timed=tuple(
            literal
            for item in state
            if isinstance(item, Form) and _is_timed(item)
            for literal in _timed_literals(item)
        ),
    )


def _is_timed(item: Datum) -> bool:
    """`(at 10 (open shop))` is a timed literal, and `(at truck depot)` a plain fact."""
    match item:
        case ("at", *_, Form() as last):
            return bool(last)
    return False


def _timed_literals(item: Form) -> Iterator[TimedLiteral]:
    match item:
        case (_, int() | float() as time, Form() as change) if time >= 0:
            yield from (TimedLiteral(time, effect) for effect in _timed_effects(change))
        case _:
            raise item.fault("expected a time of 0 or more and a fact, as in (at 10 (open shop))")


def _timed_effects(change: Form) -> Iterator[Effect]:
    match change:
        case ("and", *parts):
            for part in parts:
                yield from _timed_effects(change.as_list(part, "a fact"))
        case ("not", Form() as fact):
            yield Effect("delete", _ground(fact))
        case ("=", function, int() | float() as value):
            named = function if isinstance(function, Form) else form([function], change.line)
            yield Effect("assign", _ground(named), amount=value)
        case _:
            yield Effect("add", _ground(change))


def _ground(fact: Form) -> Form:
    if used := variables_in(atom(fact)):
        raise fact.fault(f"a timed literal cannot hold the variable {used[0]}")
    return fact


def _initial(given: Fact) -> Fact:
    match given:
        case ("=", tuple(function), value):
            return (VALUE, *function, value)
        case ("=", str(name), int() | float() as value):
            return (VALUE, name, value)
    return given
