"""The domains and problems of PDDL and of its hierarchical extension, HDDL."""

from collections.abc import Mapping
from itertools import pairwise

from planspan.core.errors import PlanspanError, suggestion
from planspan.core.printed import Edge
from planspan.core.terms import Term
from planspan.reading.domains.definitions import (
    TRUE,
    VALUE,
    And,
    Axiom,
    Branch,
    Domain,
    Fact,
    Method,
    Network,
    Operator,
    Problem,
    Subtask,
    variables_in,
)
from planspan.reading.domains.forms import NIL, Datum, Form, form, without_quotes
from planspan.reading.domains.pddl_formulas import (
    amounts_defined,
    atom,
    condition,
    effects,
    over,
    type_checks,
    typed_list,
    variables,
)

_ORDERED = (":ordered-subtasks", ":ordered-tasks")
_SUBTASKS = (":subtasks", ":tasks", *_ORDERED)
_NETWORK = (":parameters", *_SUBTASKS, ":ordering", ":order", ":constraints")
_DECLARATIONS = (":requirements", ":predicates", ":functions", ":task")
_SECTIONS = (*_DECLARATIONS, ":types", ":constants", ":action", ":method", ":derived", ":operator")
_PROBLEM_SECTIONS = (":domain", ":requirements", ":objects", ":htn", ":init", ":goal", ":metric")


def domain(definition: Form, name: str, source: str) -> Domain:
    made = Domain(name, source, "pddl")
    for item in definition[2:]:
        add_section(made, definition.as_list(item, "a section such as (:action ...)"))
    return made


def add_section(made: Domain, item: Form) -> None:
    match item:
        case (":types", *_):
            for name, parents in typed_list(item.rest()):
                made.supertypes.setdefault(str(name), []).extend(parents)
        case (":constants", *_):
            made.constants.extend(_objects(item))
        case (":action", str(name), *_):
            operator = _action(name, item)
            made.operators.setdefault(operator.name, []).append(operator)
        case (":method", str(name), *_):
            given = item.keywords(2, (":task", ":precondition", *_NETWORK))
            head = atom(item.as_list(given.get(":task", form((), item.line)), "a task"))
            made.methods.setdefault(str(head[0]), []).append(
                Method(head, (_branch(name, given, item),))
            )
        case (":derived", (str(name), *_) as head, body):
            typed = variables(item.as_list(head, "a predicate").rest(), item)
            axiom = Axiom(
                (name, *(each for each, _ in typed)), (over(typed, condition(body, item)),)
            )
            made.axioms.setdefault(name, []).append(axiom)
        case (":durative-action" | ":process" | ":event" | ":constraints", *_):
            raise item.fault(f"'{item[0]}' is not supported")
        case (":functions", *rest) if any(a == "-" and b != "number" for a, b in pairwise(rest)):
            raise item.fault("functions whose values are objects are not supported")
        case _ if item.head not in _DECLARATIONS:
            word = item.head or "()"
            hint = "" if word in _SECTIONS else suggestion(word, _SECTIONS)
            raise item.fault(f"a domain cannot hold this '{word}'{hint}")


def _objects(section: Form) -> list[tuple[Term, str]]:
    return [(name, kind) for name, kinds in typed_list(section.rest()) for kind in kinds]


def _action(name: str, item: Form) -> Operator:
    given = item.keywords(2, (":parameters", ":precondition", ":effect", ":cost"))
    typed = variables(given.get(":parameters", NIL), item)
    parameters = tuple(each for each, _ in typed)
    precondition = condition(given.get(":precondition", NIL), item)
    changes = tuple(effects(given.get(":effect", NIL), item))
    for used in variables_in((precondition, *((e.target, e.condition) for e in changes))):
        # Quantified variables end in a prime, and function values in a parenthesis.
        if used not in parameters and not used.endswith(("'", ")")):
            raise item.fault(f"action '{name}' uses {used}, which is not among its parameters")
    required = (*type_checks(typed), precondition, *amounts_defined(changes))
    return Operator(name.lstrip("!"), parameters, And(required), changes)


def _branch(name: str | None, given: Mapping[str, Datum], item: Form) -> Branch:
    typed = variables(given.get(":parameters", NIL), item)
    precondition = condition(given.get(":precondition", NIL), item)
    used = variables_in(precondition)
    return Branch(
        name,
        over([each for each in typed if each[0] in used], precondition),
        _network(given, item),
        over(typed, condition(given.get(":constraints", NIL), item)),
    )


def _listed(datum: Datum, parent: Form) -> list[Form]:
    """The items of `(and a b)`, of a lone `a`, or of `()`."""
    item = parent.as_list(datum, "a list")
    items = item[1:] if item.head == "and" else [item] if item.head else item
    return [item.as_list(inner, "a list") for inner in items if inner != NIL]


def _network(given: Mapping[str, Datum], item: Form) -> Network:
    keys = [key for key in _SUBTASKS if key in given]
    if len(keys) > 1:
        raise item.fault(f"'{keys[0]}' and '{keys[1]}' cannot both be given")
    subtasks: list[Subtask] = []
    labels: dict[Datum, int] = {}
    for task in _listed(given[keys[0]], item) if keys else []:
        if len(task) == 2 and isinstance(task[1], Form) and task[1]:
            if labels.setdefault(task[0], len(subtasks)) != len(subtasks):
                raise task.fault(f"two subtasks are called '{task[0]}'")
            task = task[1]
        subtasks.append(Subtask(atom(task)))
    is_ordered = any(key in _ORDERED for key in keys)
    ordering = [(later - 1, later) for later in range(1, len(subtasks)) if is_ordered]
    for pair in _listed(given.get(":ordering", given.get(":order", NIL)), item):
        names = [word for word in pair if word != "<"]
        if len(pair) != 3 or len(names) != 2:
            raise pair.fault("expected an ordering such as (< task1 task2)")
        for name in names:
            if name not in labels:
                raise pair.fault(f"no subtask is called '{name}'")
        ordering.append((labels[names[0]], labels[names[1]]))
    return _topological(subtasks, sorted(set(ordering)), item)


def _topological(subtasks: list[Subtask], ordering: list[Edge], item: Form) -> Network:
    if all(earlier < later for earlier, later in ordering):
        return Network(tuple(subtasks), tuple(ordering))
    import networkx as nx

    graph = nx.DiGraph(ordering)
    graph.add_nodes_from(range(len(subtasks)))
    if not nx.is_directed_acyclic_graph(graph):
        raise item.fault("the ordering of these subtasks has a cycle")
    place = {old: new for new, old in enumerate(nx.lexicographical_topological_sort(graph))}
    edges = sorted((place[earlier], place[later]) for earlier, later in ordering)
    return Network(tuple(subtasks[old] for old in place), tuple(edges))


def facts(state: Form) -> dict[Fact, int | None]:
    """The initial facts as plain terms, each with its line."""
    found = {}
    for datum in state:
        item = state.as_list(datum, "a fact")
        if not item.head or item.head in (":unordered", ":ordered"):
            raise (item if item.line else state).fault("expected a fact; check the parentheses")
        found[tuple(map(_plain, item))] = item.line
    return found


def _plain(datum: Datum) -> Term:
    return tuple(map(_plain, datum)) if isinstance(datum, Form) else without_quotes(datum)


def problem(definition: Form, name: str, source: str) -> Problem:
    sections: dict[str, Form] = {}
    for datum in definition[2:]:
        item = definition.as_list(datum, "a section such as (:init ...)")
        word = item.head or "()"
        if word not in (*_PROBLEM_SECTIONS, ":length"):
            raise item.fault(f"a problem cannot hold '{word}'{suggestion(word, _PROBLEM_SECTIONS)}")
        if sections.setdefault(word, item) is not item:
            raise item.fault(f"'{word}' is given twice")
    tasks, goal = None, TRUE
    if htn := sections.get(":htn"):
        tasks = _branch(None, htn.keywords(1, _NETWORK), htn)
    if wanted := sections.get(":goal"):
        goal = And(tuple(condition(part, wanted) for part in wanted[1:]))
    initial = facts(sections.get(":init", NIL).rest())
    for fact, line in initial.items():
        if fact[0] in (":goal", ":htn"):
            raise PlanspanError("expected a fact; check the parentheses", line=line)
        if fact[0] == "at" and isinstance(fact[-1], tuple) and fact[-1]:
            raise PlanspanError("timed initial facts are not supported", line=line)
    return Problem(
        name,
        source,
        next(map(str, sections.get(":domain", NIL)[1:]), None),
        {_initial(fact): line for fact, line in initial.items() if fact[0] != "not"},
        tasks,
        goal,
        tuple(_objects(sections.get(":objects", NIL))),
    )


def _initial(given: Fact) -> Fact:
    match given:
        case ("=", tuple(function), value):
            return (VALUE, *function, value)
        case ("=", str(name), int() | float() as value):
            return (VALUE, name, value)
    return given
