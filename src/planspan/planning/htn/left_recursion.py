"""Turns HDDL's left recursion into right recursion, as one does to a grammar, and a tree back.

A search that walks the plan must guess how often `get-to -> get-to drive` applies before it sees
the first drive. Rewritten, it starts with a method that ends the recursion, and decides after each
drive whether another follows:

    task(goal)             -> task/start(reached)  task/rest(reached, goal)
    task/start(reached)    -> the subtasks of a method that is not left recursive
    task/rest(goal, goal)  -> nothing
    task/rest(inner, goal) -> the other subtasks of task(outer) -> task(inner) ...
                              task/rest(outer, goal)

This yields the same plans. A method's precondition is checked later than it was, so a task is
rewritten only if those of its left-recursive methods never change.
"""

import functools
from dataclasses import replace

from planspan.core.printed import Decomposition
from planspan.planning.execution.footprints import is_static
from planspan.planning.htn.tree_walks import bottom_up
from planspan.planning.logic.fact_order import predicate_of, written_predicates
from planspan.reading.domains.definitions import (
    TRUE,
    Branch,
    Domain,
    Method,
    Network,
    Subtask,
    Template,
)

# No name in a file has a semicolon.
_START, _REST = ";start", ";rest"


@functools.lru_cache(8)
def without_left_recursion(domain: Domain) -> Domain:
    """SHOP domains stay as they are: their conditions depend on what is bound at the time."""
    methods: dict[str, list[Method]] = {}
    for name, same in () if domain.is_shop else domain.methods.items():
        recursive = list(filter(_is_left_recursive, same))
        conditions = (method.branches[0].precondition for method in recursive)
        lengths = {len(terms) for m in recursive for terms in (m.head, _first_subtask(m))}
        if len(lengths) == 1 and all(
            is_static(each, domain, written_predicates(domain)) for each in conditions
        ):
            methods |= _rewritten(name, recursive, [m for m in same if m not in recursive])
    return replace(domain, methods=domain.methods | methods) if methods else domain


def _first_subtask(method: Method) -> tuple[Template, ...]:
    subtasks = method.branches[0].network.subtasks
    return subtasks[0].term if subtasks and isinstance(subtasks[0].term, tuple) else ()


def _is_left_recursive(method: Method) -> bool:
    """Whether the method's own task comes before all of its other subtasks."""
    network = method.branches[0].network
    is_own = predicate_of(_first_subtask(method)) == method.head[0]
    return is_own and len(network.subtasks) > 1 and network.has_one_first


def _rewritten(name: str, recursive: list[Method], others: list[Method]) -> dict[str, list[Method]]:
    start, rest = name + _START, name + _REST
    places = range(1, len(recursive[0].head))
    goal = [f"?;goal{at}" for at in places]
    # An argument that every recursive method hands down is known from the start.
    kept = [at for at in places if all(m.head[at] == _first_subtask(m)[at] for m in recursive)]
    reached = [goal[at - 1] if at in kept else f"?;reached{at}" for at in places]
    both = Network((Subtask((start, *reached)), Subtask((rest, *reached, *goal))), ((0, 1),))
    rests = [Method((rest, *goal, *goal), (Branch(None, TRUE, Network()),))]
    for method in recursive:
        network = method.branches[0].network
        subtasks = (*network.subtasks[1:], Subtask((rest, *method.head[1:], *goal)))
        last = len(subtasks) - 1
        ordering = [(earlier - 1, later - 1) for earlier, later in network.ordering if earlier]
        ordering += [(at, last) for at in range(last) if all(at != each for each, _ in ordering)]
        branch = replace(method.branches[0], network=Network(subtasks, tuple(sorted(ordering))))
        rests.append(Method((rest, *_first_subtask(method)[1:], *goal), (branch,)))
    return {
        name: [Method((name, *goal), (Branch(None, TRUE, both),))],
        start: [replace(method, head=(start, *method.head[1:])) for method in others],
        rest: rests,
    }


def left_recursive_again(root: Decomposition, domain: Domain) -> Decomposition:
    """A tree of the rewritten domain as one of `domain` itself."""
    if without_left_recursion(domain) is domain:
        return root
    branches = (method.branches[0] for same in domain.methods.values() for method in same)
    orderings = {branch.label: branch.network.ordering for branch in branches}
    done: dict[Decomposition | int, Decomposition] = {}
    for old in bottom_up(root):
        node = replace(old, children=tuple(done.get(child, child) for child in old.children))
        match node.children:
            case (Decomposition() as start, rest) if str(start.task[0]).endswith(_START):
                name, count = node.task[0], len(node.task)
                node = replace(start, task=(name, *start.task[1:]))
                while isinstance(rest, Decomposition) and rest.children:
                    method, (*others, rest) = rest.method, rest.children
                    assert isinstance(rest, Decomposition)
                    task = (name, *rest.task[1:count])
                    node = Decomposition(task, (node, *others), method, orderings[method])
        done[old] = node
    return done[root]
