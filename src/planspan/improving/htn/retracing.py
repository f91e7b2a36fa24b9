"""From a plan with its task tree to the steps that yield it, and back."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from planspan.core.printed import Action, Decomposition
from planspan.core.terms import Term, plain
from planspan.improving.grounding.reductions import CHECK, Reduction
from planspan.improving.htn.derivations import Derivation, Event
from planspan.improving.htn.expansion import Expander
from planspan.improving.htn.transitions import Place, Transition
from planspan.planning.execution.footprints import NO_OPERATION
from planspan.planning.htn.tree_walks import bottom_up
from planspan.planning.logic.patterns import overlap
from planspan.planning.logic.unification import Bindings, Open, Scope, as_fact, blanked, opened
from planspan.reading.domains.definitions import Language

_Node: TypeAlias = Decomposition | int


def retraced(
    expander: Expander, actions: Sequence[Action], tree: Decomposition
) -> list[Transition] | None:
    """The plan as steps, unless it needs a method's precondition at a time that no step has."""
    return _Tracer(expander, actions, tree).steps()


class _Tracer:
    """Walks the plan. Each strand has a `guide`: the tree's nodes for the tasks it has left."""

    def __init__(self, expander: Expander, actions: Sequence[Action], tree: Decomposition) -> None:
        self._expander = expander
        self._actions = actions
        self._guides: dict[int, list[_Node]] = {0: [tree]}
        self._first: dict[_Node, float] = {at: at for at in range(len(actions))}
        for node in bottom_up(tree):
            self._first[node] = self._upcoming(self._children(node))
        self._due = [at for at, action in enumerate(actions) if action != NO_OPERATION][::-1]

    def steps(self) -> list[Transition] | None:
        agenda = self._expander.start()
        while agenda.ready:
            # A strand with no action left ends as soon as it can.
            upcoming = {strand: self._upcoming(self._guides[strand]) for strand in agenda.ready}
            turns = [strand for strand in upcoming if upcoming[strand] == math.inf]
            turns += [strand for strand in upcoming if [upcoming[strand]] == self._due[-1:]]
            steps = (self._step(agenda.ready[strand], agenda.state) for strand in turns)
            if not (step := next(filter(None, steps), None)):
                return None
            agenda.take(step)
        return agenda.steps

    def _step(self, place: Place, state: int) -> Transition | None:
        """Ends where any step would, or sooner if the plan turns to another strand."""
        expander, guide = self._expander, self._guides[place.strand]
        derivation, children = Derivation(state, place.items, place.is_ground), list[_Node]()
        while not derivation.is_complete:
            is_check = derivation.items[0][0][0] == CHECK
            is_next = self._due[-1 - len(derivation.actions) :][:1] == [self._upcoming(guide)]
            if derivation.actions and not is_check and not is_next:
                break
            node = None if is_check else guide[0]
            _, extensions = expander.deriver.extensions(derivation, expander.grain)
            fitting = [each for each in extensions if self._fits(each.events[-1], node)]
            if not fitting:
                return None
            derivation = max(fitting, key=lambda each: _has_label(each.events[-1], node))
            if node is not None:
                children = self._children(node)
                guide = ([] if derivation.forked else children) + guide[1:]
        del self._due[len(self._due) - len(derivation.actions) :]
        step = expander.transition(place, state, derivation)
        self._guides[place.strand] = guide
        for (spawned, _), nodes in zip(
            step.spawned, [*([c] for c in children), guide], strict=False
        ):
            self._guides[spawned.strand] = nodes
        return step

    def _fits(self, event: Event, node: _Node | None) -> bool:
        if node is None:
            return True
        if not isinstance(event, Reduction):
            return isinstance(node, int) and self._is_like(event.task, node)
        if isinstance(node, int):
            return False
        children = self._children(node)
        return (
            len(children) == len(event.parts)
            and (not node.task or self._is_like(event.task, node))
            and all(map(self._is_like, (part[0] for part in event.parts), children))
        )

    def _is_like(self, task: tuple[Term, ...], node: _Node) -> bool:
        if isinstance(node, int):
            name, arguments = self._actions[node].name, self._actions[node].arguments
        else:
            name, arguments = str(node.task[0]), node.task[1:]
        one, other = (plain(blanked(opened(each))) for each in (task[1:], arguments))
        return str(task[0]).lstrip("!") == name and overlap(one, other)

    def _children(self, node: _Node) -> list[_Node]:
        children = () if isinstance(node, int) else node.children
        return [c for c in children if not isinstance(c, int) or self._actions[c] != NO_OPERATION]

    def _upcoming(self, nodes: Sequence[_Node]) -> float:
        return min((self._first[node] for node in nodes), default=math.inf)


def _has_label(event: Event, node: _Node | None) -> bool:
    label = node.method if isinstance(node, Decomposition) else None
    return isinstance(event, Reduction) and event.branch.label == label


@dataclass(slots=True, eq=False)
class _Growing:
    """A node whose task may yet have variables bound."""

    task: Open
    position: int | None = None
    reduction: Reduction | None = None
    children: list["_Growing"] = field(default_factory=list)


def tree_of(steps: Sequence[Transition], language: Language) -> Decomposition:
    """The task tree of a whole plan."""
    bindings = Bindings(2**62, language)
    nodes = list(_grown(steps, bindings))
    trees: dict[_Growing, _Node] = {}
    for node in reversed(nodes):
        if node.position is not None:
            trees[node] = node.position
        elif node.reduction:
            branch = node.reduction.branch
            task = as_fact(blanked(bindings.resolve(node.task)), "a task")
            children = tuple(trees.pop(child) for child in node.children)
            task = () if node is nodes[0] else task
            trees[node] = Decomposition(task, children, branch.label, branch.network.ordering)
    root = trees[nodes[0]]
    assert isinstance(root, Decomposition)
    return root


def _grown(steps: Sequence[Transition], bindings: Bindings) -> Iterator[_Growing]:
    """The nodes, parents first. Each strand has a stack of those that it has yet to do."""
    stacks, position = {0: [_Growing(steps[0].origin.items[0][0])]}, 0
    for step in steps:
        stack, parts = stacks[step.strand], list[list[_Growing]]()
        for event in step.events:
            scope: Scope = {}
            node = stack.pop()
            bindings.unify(node.task, bindings.build(event.task, scope))
            yield node
            if not isinstance(event, Reduction):
                node.position, position = position, position + 1
                continue
            parts = [[_Growing(bindings.build(t, scope)) for t in part] for part in event.parts]
            node.reduction, node.children = event, [part[0] for part in parts]
            if not event.forks:
                stack += [each for part in reversed(parts) for each in reversed(part)]
        for (place, _), left in zip(step.spawned, [*(p[::-1] for p in parts), stack], strict=False):
            stacks[place.strand] = left
