"""Undoes what pandaPI's parser and grounder did to a model, in a plan for the result.

They write a call as `name[a,b]`, start their own tasks and methods with `_`, mark copies of a
task with `|`, join actions into one, and fold a method into the method above it.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from planspan.core.terms import Term, term_text
from planspan.reading.plans.syntax.calls import terms_of


@dataclass(eq=False, slots=True)
class Node:
    """A line of the plan. An action has no `method`."""

    terms: tuple[Term, ...]
    line: int
    method: str | None = None
    children: list["Node"] = field(default_factory=list)


def grounded_terms(call: str) -> tuple[Term, ...]:
    """The terms of `name[a,b]`."""
    name, _, arguments = call.removesuffix("]").partition("[")
    if not name.startswith("%"):
        name = name.partition("|")[0] or name
    return terms_of([name, *arguments.replace(",", " ").split()])


def original_actions(terms: tuple[Term, ...]) -> Iterator[tuple[Term, ...]]:
    """The domain's actions that a step stands for: none, one, or those in `%#name#arity#...%`."""
    name, arguments = term_text(terms[0]), iter(terms[1:])
    parts = re.findall(r"#([^#]+)#(\d{1,4})", name) if name.startswith("%") else []
    for part, arity in parts:
        yield from original_actions((part, *itertools.islice(arguments, int(arity))))
    if not parts and not name.startswith("_"):
        yield terms


def unfold(node: Node) -> None:
    """Gives back to a task the subtasks whose methods were folded into its own.

    In `<outer;task[a];inner;2;0,1,-1>`, subtask 2 of `outer` was `task`, done by `inner`. The last
    field places each child: `n` in `outer`, or `-1-n` in `inner`. Raises `ValueError` otherwise.
    """
    node.children = list(_without_links(node.children))
    while node.method and node.method.startswith("<"):
        outer, task, inner, place, listed = _fields(node.method[1:-1])
        places = map(int, listed.split(",") if listed else ())
        children = dict(zip(places, node.children, strict=True))
        below = [children.pop(n) for n in sorted(children, reverse=True) if n < 0]
        children[int(place)] = Node(grounded_terms(task), node.line, inner, below)
        node.method, node.children = outer, [children[n] for n in sorted(children)]


def _without_links(children: list[Node]) -> Iterator[Node]:
    """Tasks marked `_!` cut a long method into pairs. The places in a name do not count them."""
    pending = children[::-1]
    while pending:
        child = pending.pop()
        if child.method and "_!" in (child.method[:2], term_text(child.terms[0])[:2]):
            pending += reversed(child.children)
        else:
            yield child


def _fields(text: str) -> Iterator[str]:
    """Splits at the semicolons outside `<...>`."""
    depth = start = 0
    for sign in re.finditer("[<>;]", text):
        depth += (sign[0] == "<") - (sign[0] == ">")
        if sign[0] == ";" and not depth:
            yield text[start : sign.start()]
            start = sign.end()
    yield text[start:]


def is_artificial(task: Node) -> bool:
    """Whether a compound task is not the domain's, so that its subtasks take its place."""
    return term_text(task.terms[0]).startswith("_") or (task.method or "").startswith("_")
