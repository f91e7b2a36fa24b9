"""The sections of a PDDL or HDDL domain."""

from itertools import pairwise

from planspan.core.errors import suggestion
from planspan.reading.domains.definitions import Axiom, Domain, Method
from planspan.reading.domains.forms import Form, form
from planspan.reading.domains.pddl.actions import durative_action, operators
from planspan.reading.domains.pddl.formulas import (
    atom,
    condition,
    over,
    refuse_constraints,
    typed_list,
    typed_objects,
    variables,
)
from planspan.reading.domains.pddl.task_networks import NETWORK_KEYWORDS, branch

_DECLARATIONS = (":requirements", ":predicates", ":functions", ":task")
_SECTIONS = (
    *(*_DECLARATIONS, ":types", ":constants", ":action", ":durative-action"),
    *(":method", ":derived", ":operator"),
)


def domain(definition: Form, name: str, source: str) -> Domain:
    made = Domain(name, source, "pddl")
    for item in definition[2:]:
        add_section(made, definition.as_list(item, "a section such as (:action ...)"))
    return made


def add_section(made: Domain, item: Form) -> None:
    match item:
        case (":types", *_):
            for name, parents in typed_list(item.rest()):
                above = made.supertypes.setdefault(str(name), [])
                above.extend(parent for parent in parents if parent != name)
        case (":constants", *_):
            made.constants.extend(typed_objects(item))
        case (":action", str(name), *_):
            for operator in operators(name, item):
                made.operators.setdefault(operator.name, []).append(operator)
        case (":durative-action", str(name), *_) if not made.is_shop:
            if name in made.durative:
                raise item.fault(f"two durative actions are called '{name}'")
            made.durative[name] = durative_action(name, item)
        case (":method", str(name), *_):
            given = item.keywords(2, (":task", ":precondition", *NETWORK_KEYWORDS))
            head = atom(item.as_list(given.get(":task", form((), item.line)), "a task"))
            made.methods.setdefault(str(head[0]), []).append(
                Method(head, (branch(name, given, item),))
            )
        case (":derived", (str(name), *_) as head, body):
            typed = variables(item.as_list(head, "a predicate").rest(), item)
            axiom = Axiom(
                (name, *(each for each, _ in typed)), (over(typed, condition(body, item)),)
            )
            made.axioms.setdefault(name, []).append(axiom)
        case (":process" | ":event", *_):
            raise item.fault(f"'{item[0]}' is not supported: processes and events are PDDL+")
        case (":constraints", *_):
            refuse_constraints(item)
        case (":functions", *rest) if any(a == "-" and b != "number" for a, b in pairwise(rest)):
            raise item.fault("functions whose values are objects are not supported")
        case _ if item.head not in _DECLARATIONS:
            word = item.head or "()"
            hint = "" if word in _SECTIONS else suggestion(word, _SECTIONS)
            raise item.fault(f"a domain cannot hold this '{word}'{hint}")
