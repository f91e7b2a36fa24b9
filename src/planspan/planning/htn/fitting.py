"""Fits a printed task tree to the methods and the problem, to learn how its siblings are ordered.

Only names and order count here, so no state is needed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from planspan.core.printed import Action, Decomposition
from planspan.core.terms import Term
from planspan.planning.htn.lookahead import operator_name
from planspan.planning.htn.tree_walks import bottom_up
from planspan.planning.logic.backtracking import (
    SOLVED,
    Backtracker,
    Choices,
    ExhaustedError,
    UnevaluableError,
)
from planspan.planning.logic.patterns import is_ground
from planspan.planning.logic.unification import Bindings, Open, Scope, blanked, opened
from planspan.reading.domains.definitions import Domain, Network

_WORK_PER_SUBTASK = 1000


class _Child(NamedTuple):
    """`span` holds the first and last action, or nothing."""

    span: tuple[int, ...]
    task: Term
    node: Decomposition | int


class Fitted(NamedTuple):
    """`misfits` are the tasks whose subtasks keep an unknown order; the root's task is `()`.

    `misnamed` are the printed tasks whose subtasks do not fit the method printed with them.
    """

    tree: Decomposition
    misfits: list[Term]
    misnamed: list[Decomposition]


def fitted(
    root: Decomposition, actions: Sequence[Action], domain: Domain | None, tasks: Network | None
) -> Fitted:
    """The tree with the `ordering` of the problem's `tasks`, and of a method for each node."""
    known = domain or Domain("", "", "lisp")
    done: dict[Decomposition | int, _Child] = {
        at: _Child((at, at), (f"!{action.name}", *action.arguments), at)
        for at, action in enumerate(actions)
    }
    misfits: list[Term] = []
    misnamed = []
    names = set() if known.is_shop else known.method_names()  # SHOP3 prints wrong labels
    for node in bottom_up(root):
        children = [done.pop(child) for child in node.children]
        new = replace(node, children=tuple(child.node for child in children))
        if (tasks is not None) if node is root else known.methods:
            ways = list(_ways(new, children, known, tasks if node is root else None))
            if not ways:
                misfits.append(node.task)
            if node.method in names and all(way.method != node.method for way in ways):
                misnamed.append(node)
            new = min(ways, key=lambda way: _remoteness(way, node, names), default=new)
        ends = [end for child in children for end in child.span]
        done[node] = _Child((min(ends), max(ends)) if ends else (), node.task, new)
    return Fitted(new, misfits, misnamed)


def _remoteness(way: Decomposition, node: Decomposition, names: set[str]) -> tuple[bool, int, bool]:
    """Prefers the method that is named, if names count, then one with the fewest left out."""
    is_other = way.method != node.method
    return is_other and node.method in names, len(way.children), is_other


def _ways(
    node: Decomposition, children: list[_Child], domain: Domain, tasks: Network | None
) -> Iterator[Decomposition]:
    methods = domain.methods.get(str(node.task[0]), []) if node.task else []
    options = [(m.head, branch.label, branch.network) for m in methods for branch in m.branches]
    for head, label, network in options if tasks is None else [((), None, tasks)]:
        bindings = Bindings(_WORK_PER_SUBTASK * (10 + len(network.subtasks)), domain.language)
        scope: Scope = {}
        try:
            if len(children) <= len(network.subtasks) and bindings.unify(
                bindings.build(head, scope), opened(node.task)
            ):
                assigned = _Assignment(bindings, scope, network, domain).find(children)
                if assigned is not None:
                    yield replace(node, children=assigned, method=label, ordering=network.ordering)
        except (ExhaustedError, UnevaluableError, RecursionError):
            continue


class _Assignment(Backtracker):
    """Gives each printed child a subtask. SHOP leaves out the compound ones that had no actions."""

    def __init__(self, bindings: Bindings, scope: Scope, network: Network, domain: Domain) -> None:
        super().__init__(bindings)
        self._bindings = bindings
        self._ordering = sorted(network.ordering)
        self._tasks: list[Open] = []
        self._needed: list[int] = []
        self._taken: dict[int, _Child] = {}
        # Ground subtasks by their terms, and the others under `None`.
        self._places: dict[object, list[int]] = {}
        for place, subtask in enumerate(network.subtasks):
            try:
                task = bindings.build(subtask.term, scope)
            except UnevaluableError:
                task = opened(bindings.sketch(subtask.term, scope))
            if (name := operator_name(blanked(task), domain)) and isinstance(task, tuple):
                task = (f"!{name}", *task[1:])
                self._needed.append(place)
            self._tasks.append(task)
            self._places.setdefault(task if is_ground(blanked(task)) else None, []).append(place)

    def find(self, children: list[_Child]) -> tuple[Decomposition | int, ...] | None:
        for _ in self.explore(self._assign(sorted(children, key=lambda child: child.span), 0)):
            return tuple(
                self._taken[place].node if place in self._taken else self._left_out(task)
                for place, task in enumerate(self._tasks)
            )
        return None

    def _assign(self, children: list[_Child], done: int) -> Choices:
        if done == len(children):
            if all(place in self._taken for place in self._needed) and self._follows_plan():
                yield SOLVED
            return
        child = children[done]
        task = opened(child.task)
        places = self._places.get(task, []) + self._places.get(None, [])
        free = (p for p in sorted(places) or range(len(self._tasks)) if p not in self._taken)
        for place in self._bindings.each(free):
            if self._bindings.unify(self._tasks[place], task):
                self._taken[place] = child
                self._bindings.on_undo(self._taken.pop, place)
                yield self._assign(children, done + 1)

    def _follows_plan(self) -> bool:
        self._bindings.spend(len(self._ordering) // 100)
        spans = {place: child.span for place, child in self._taken.items() if child.span}
        latest = {place: span[1] for place, span in spans.items()}
        for earlier, later in self._ordering:
            if later in spans and spans[later][0] < latest.get(earlier, -1):
                return False
            latest[later] = max(latest.get(later, -1), latest.get(earlier, -1))
        return True

    def _left_out(self, task: Open) -> Decomposition:
        pattern = blanked(self._bindings.resolve(task))
        return Decomposition(pattern if isinstance(pattern, tuple) else (pattern,), ())
