"""The domains and problems of JSHOP2, SHOP2 and SHOP3."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from planspan.core.errors import LimitError, PlanspanError
from planspan.core.limits import MAX_EDGES
from planspan.core.printed import Edge
from planspan.reading.domains import pddl
from planspan.reading.domains.definitions import (
    TRUE,
    And,
    Axiom,
    Branch,
    Domain,
    Effect,
    First,
    Formula,
    Method,
    Network,
    Operator,
    Problem,
    Subtask,
    Template,
    Unreadable,
    is_variable,
)
from planspan.reading.domains.expressions import Dialect, with_distinct_blanks
from planspan.reading.domains.forms import NIL, Datum, Form, form, unquoted
from planspan.reading.domains.includes import items_of, name_of

ITEMS = (":operator", ":op", ":method", ":pddl-method", ":-")


def domain(definition: Form, source: str, dialect: Dialect) -> Domain:
    """The domain of a definition in which every `:include` has been expanded."""
    made = Domain(name_of(definition), source, "lisp" if dialect.is_lisp else "jshop2")
    conditions: list[Formula] = []
    for item in items_of(definition):
        if dialect.is_lisp:
            item = with_distinct_blanks(item)
        if item.head in (":operator", ":op"):
            operator = _operator(item, dialect)
            made.operators.setdefault(operator.name, []).append(operator)
            conditions.append(operator.precondition)
        elif item.head in (":method", ":pddl-method"):
            method = _method(item, dialect)
            made.methods.setdefault(str(method.head[0]), []).append(method)
            conditions.append(method.branches[-1].precondition)
        elif item.head == ":-":
            axiom = _axiom(item, dialect)
            made.axioms.setdefault(str(axiom.head[0]), []).append(axiom)
            conditions += axiom.tails
        elif item.head != ":static":
            pddl.add_section(made, item)  # SHOP3 takes PDDL's actions and types too
    made.malformed.extend(each for each in conditions if isinstance(each, Unreadable))
    made.axioms.setdefault("=", [Axiom(("=", "?x", "?x"), (TRUE,))])
    return made


def _head(item: Form, position: int) -> Form:
    head = item[position] if len(item) > position else NIL
    if not isinstance(head, Form) or not head.head or is_variable(head.head):
        raise item.fault(f"this {item[0]} must begin with a list such as (name ?argument)")
    return head


def _operator(item: Form, dialect: Dialect) -> Operator:
    head = _head(item, 1)
    if item.head == ":op":
        given = item.keywords(2, (":precond", ":delete", ":add", ":cost", ":documentation"))
        parts = [given.get(key, NIL) for key in (":precond", ":delete", ":add")]
        parts += [given[":cost"]] if ":cost" in given else []
    elif len(item) == 4 or (len(item) == 5 and isinstance(item[4], int | float)):
        parts = [NIL, *item[2:]]  # the old form, which has no precondition
    elif len(item) in (5, 6):
        parts = list(item[2:])
    else:
        raise item.fault("expected (:operator head precondition delete-list add-list [cost])")
    try:
        precondition = dialect.formula(parts[0], item)
        deleted = tuple(_effects("delete", parts[1], item, dialect))
        effects = (*deleted, *_effects("add", parts[2], item, dialect))
    except PlanspanError as error:
        precondition, effects = _deferred(error, dialect), ()
    name, parameters = str(head[0]), tuple(map(dialect.term, head[1:]))
    cost: Template = 1
    if len(parts) > 3:
        cost = dialect.code(parts[3], item.line) if dialect.is_lisp else dialect.term(parts[3])
    internal = name.startswith("!!")
    return Operator(name.lstrip("!"), parameters, precondition, effects, internal, cost)


def _deferred(error: PlanspanError, dialect: Dialect) -> Unreadable:
    """JSHOP2 refuses a malformed domain. SHOP2 and SHOP3 load it, and their examples have some."""
    if not dialect.is_lisp or isinstance(error, LimitError):
        raise error
    return Unreadable(error.cause, error.line)


def _effects(
    kind: Literal["add", "delete"],
    datum: Datum,
    parent: Form,
    dialect: Dialect,
    condition: Formula = TRUE,
) -> Iterator[Effect]:
    datum = unquoted(datum)
    if is_variable(datum) or (isinstance(datum, Form) and datum.head in ("eval", "call")):
        yield Effect(kind, dialect.term(datum), condition, spread=True)
        return
    items = parent.as_list(datum, f"a list of facts to {kind}")
    for item in items:
        match item:
            case ("forall", _, bounds, inner):
                both = And((condition, dialect.formula(bounds, items)))
                yield from _effects(kind, inner, items, dialect, both)
            case (str(word), *_) if word != "forall" and word not in ITEMS:
                yield Effect(kind, dialect.atom(item), condition)
            case str() if is_variable(item):
                yield Effect(kind, item, condition)
            case _ if item != NIL:
                raise items.fault(f"expected a list of facts to {kind}; check the parentheses")


def _is_label(datum: Datum) -> bool:
    return isinstance(datum, str) and not is_variable(datum)


def _method(item: Form, dialect: Dialect) -> Method:
    named = len(item) > 1 and _is_label(item[1])
    head = _head(item, 1 + named)
    rest = list(reversed(item[2 + named :]))
    name = str(item[1]) if named else None
    branches: list[Branch] = []
    try:
        while rest or not branches:
            label = str(rest.pop()) if rest and _is_label(rest[-1]) else name
            if len(rest) < 2:
                raise item.fault(f"a branch of method '{head[0]}' lacks its precondition or tasks")
            precondition = dialect.formula(rest.pop(), item)
            branch = Branch(label, precondition, _network(tasks := rest.pop(), item, dialect))
            if not dialect.is_lisp and isinstance(tasks, Form) and tasks.head == ":unordered":
                branch = replace(branch, as_run=_network(tasks.rest(), item, dialect))
            branches.append(branch)
    except PlanspanError as error:
        branches.append(Branch(None, _deferred(error, dialect), Network()))
    return Method(tuple(map(dialect.term, head)), tuple(branches))


def _axiom(item: Form, dialect: Dialect) -> Axiom:
    try:
        tails = tuple(dialect.formula(tail, item) for tail in item[2:] if not _is_label(tail))
    except PlanspanError as error:
        tails = (_deferred(error, dialect),)
    if dialect.is_lisp:
        # Here SHOP takes the first solution that also suits the goals after the axiom: any at all.
        tails = tuple(tail.goal if isinstance(tail, First) else tail for tail in tails)
    return Axiom(tuple(map(dialect.term, _head(item, 1))), tails or (TRUE,))


def _network(tasks: Datum, parent: Form, dialect: Dialect) -> Network:
    subtasks: list[Subtask] = []
    ordering: list[Edge] = []

    def add(datum: Datum, owner: Form, after: list[int]) -> list[int]:
        """Adds the tasks of a list that waits for `after`, and gives those that end it."""
        datum = unquoted(datum)
        item = form([datum], owner.line) if is_variable(datum) else owner.as_list(datum, "tasks")
        if item.head == ":unordered" and len(item) > 1:
            return sorted({end for inner in item[1:] for end in add(inner, item, after)})
        if item.head in (None, ":ordered", ":unordered"):
            for inner in item[item.head is not None :]:
                after = add(inner, item, after)
            return after
        if item[-1:] == ("!!inop",) and dialect.is_lisp:
            return after  # SHOP's own step that does nothing, and which it does not print
        ordering.extend((earlier, len(subtasks)) for earlier in after)
        if len(ordering) > MAX_EDGES:
            cause = f"these tasks have more than {MAX_EDGES:,} precedence constraints"
            raise LimitError(cause, line=item.line)
        subtasks.append(Subtask(datum) if isinstance(datum, str) else _subtask(item, dialect))
        return [len(subtasks) - 1]

    add(tasks, parent, [])
    return Network(tuple(subtasks), tuple(ordering))


def _subtask(item: Form, dialect: Dialect) -> Subtask:
    if item.head == ":eval":
        item = form(("eval", *item[1:]), item.line)
    immediate = ":immediate" in item[:2]
    while item.head in (":task", ":immediate"):
        item = item.rest()
    if len(item) == 1 and isinstance(item[0], Form):
        item = item[0]
    if not item.head or item.head.startswith(":"):
        raise item.fault("expected a task such as (name argument); check the parentheses")
    return Subtask(dialect.term(item) if item.head == "eval" else dialect.atom(item), immediate)


def cases(definition: Form) -> list[Form]:
    """The `(state tasks)` pairs of a problem. JSHOP2 allows several."""
    lists = [item for item in definition[2:] if isinstance(unquoted(item), Form)]
    if definition.head == "make-problem":
        lists = lists[:2]
    if len(lists) % 2 or not lists:
        return [form((), definition.line)]
    return [form(lists[at : at + 2], definition.line) for at in range(0, len(lists), 2)]


def problem(definition: Form, case: Form, name: str, source: str, dialect: Dialect) -> Problem:
    case.expect(2, f"({definition[0]} name [domain] (facts) (tasks))")
    state = case.as_list(unquoted(case[0]), "a list of facts")
    if state.head:
        raise state.fault(f"expected a list of facts, found '{state.head}'; Lisp is never run")
    names = [item for item in map(unquoted, definition[2:]) if isinstance(item, str)]
    options = unquoted(definition[1])
    if isinstance(options, Form) and ":domain" in (given := options.keywords(1)):
        names.append(str(unquoted(given[":domain"])))
    tasks = Branch(None, TRUE, _network(case[1], case, dialect))
    # To SHOP, `nil` and `(nil)` are facts that nothing asks about.
    said = (fact for fact in state if not dialect.is_lisp or fact not in (NIL, (NIL,)))
    facts = pddl.facts(form(said, state.line))
    return Problem(name, source, names[0] if names else None, facts, tasks)
