"""HDDL's task networks: the body of a method, or a problem's tasks."""

from collections.abc import Mapping

from planspan.core.printed import Edge
from planspan.reading.domains.definitions import Branch, Network, Subtask, variables_in
from planspan.reading.domains.forms import NIL, Datum, Form
from planspan.reading.domains.pddl.formulas import atom, condition, over, variables

_ORDERED = (":ordered-subtasks", ":ordered-tasks")
_SUBTASKS = (":subtasks", ":tasks", *_ORDERED)
NETWORK_KEYWORDS = (":parameters", *_SUBTASKS, ":ordering", ":order", ":constraints")


def branch(name: str | None, given: Mapping[str, Datum], item: Form) -> Branch:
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
