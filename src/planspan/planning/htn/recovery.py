"""Searches for a decomposition of a problem's tasks that yields exactly a given plan.

The search walks the plan. Each action must be the next one of some subtask that is ready, or
that becomes ready once those before it are done without any action. The state at each point is
known from the replay, so methods are only ever tried against the action at hand.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from planspan.core.printed import Action, Decomposition
from planspan.core.terms import Term, term_text
from planspan.planning.execution.footprints import NO_OPERATION
from planspan.planning.htn.agenda import Agenda, Frame, Item
from planspan.planning.htn.lookahead import Lookahead, is_task, operator_name
from planspan.planning.htn.tree_walks import Descent
from planspan.planning.logic.backtracking import (
    SOLVED,
    Backtracker,
    Choices,
    ExhaustedError,
    Then,
    UnevaluableError,
)
from planspan.planning.logic.patterns import is_ground
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Open, Scope, blanked, opened
from planspan.reading.domains.definitions import TRUE, Branch, Method, variables_in


@dataclass(frozen=True, slots=True)
class Question:
    """What to search for.

    `descents` holds the search to a printed tree. With `alone`, the tasks need only be done by
    some of the actions.
    """

    actions: Sequence[Action]
    tasks: Branch
    world: World
    lookahead: Lookahead
    descents: Sequence[Descent] | None = None
    alone: bool = False


class _Path(NamedTuple):
    """The compound tasks entered since the last action, innermost first."""

    task: Term
    end: int
    outer: "_Path | None"


class Search(Backtracker):
    """Gives up after `patience` steps of work that bring it no further.

    `deepest` is the furthest action reached. Of the top-level tasks, `achieved` holds those ever
    done, and `suspects` those for whose methods the plan at some point lacked the actions.
    """

    def __init__(self, question: Question, patience: float = math.inf) -> None:
        super().__init__(question.world.bindings)
        self.deepest = 0
        self.achieved: set[int] = set()
        self.suspects: set[int] = set()
        self._question = question
        self._world = question.world
        self._bindings = question.world.bindings
        self._patience = patience
        self._budget_at_deepest = self._bindings.budget
        self._constrained: dict[Branch, tuple[str, ...]] = {}
        # Whether a method may have been chosen earlier than just before its first action.
        self._allows_early = question.alone
        # SHOP does so only when a subtask without actions comes first, which is then owed.
        self._owes_empty = False
        self._repeats = 1
        self._was_cut = False

    def run(self) -> Frame | None:
        """The root of the first decomposition found. Raises `ExhaustedError` if it gives up.

        Rare freedoms are granted only after the search has failed without them.
        """
        question = self._question
        while True:
            self._agenda = Agenda(self._bindings, question.lookahead, not question.alone)
            self._visited: set[tuple[int, int]] = set()
            self._was_cut = False
            for _ in self.explore(self._plant()):
                return self._root
            if self._was_cut and self._repeats <= len(question.actions):
                self._repeats *= 2
            elif self._allows_early:
                return None
            self._allows_early = True

    def _plant(self) -> Choices:
        question = self._question
        self._root = root = Frame(None, question.tasks, {}, 0)
        root.printed = question.descents[0].host if question.descents else None
        if self._agenda.open(root, self._subtasks(root), len(question.actions), 0):
            yield self._step(0)

    def _step(self, position: int) -> Choices:
        question, agenda = self._question, self._agenda
        if (position, agenda.signature) in self._visited:
            return
        self._visited.add((position, agenda.signature))
        if position > self.deepest:
            self.deepest, self._budget_at_deepest = position, self._bindings.budget
        elif self._budget_at_deepest - self._bindings.budget > self._patience:
            raise ExhaustedError
        if position == len(question.actions) or (question.alone and not agenda.ready):
            yield self._empty_before(self._root.last, 0, position, lambda: iter([SOLVED]))
            return
        descent = question.descents[position] if question.descents else None
        for item in self._reachable(agenda.candidates(position), None):
            if not descent or item.frame.printed is descent.host:
                yield self._enter(item, position, 0, None)
        if agenda.is_urgent():
            yield self._empty(agenda.ready[0][-1], position, partial(self._step, position))
        if question.alone or question.actions[position] == NO_OPERATION:
            yield self._step(position + 1)

    def _reachable(self, ready: Iterator[Item], within: Frame | None) -> Iterator[Item]:
        """The ready subtasks, each followed by those that wait only for it to be found empty."""
        seen = set()
        for first in ready:
            pending = [first]
            while pending:
                item = pending.pop()
                if item in seen:
                    continue
                seen.add(item)
                self._bindings.spend()
                if item is not item.frame.last:
                    yield item
                    if self._question.lookahead.may_be_empty(self._agenda.pattern(item)):
                        pending += reversed(item.successors)
                elif item.frame is not within and item.frame.parent:
                    pending += reversed(item.frame.parent.successors)

    def _enter(self, item: Item, position: int, level: int, path: _Path | None) -> Choices:
        """Makes the action at `position` the first of this subtask."""
        name = operator_name(self._agenda.pattern(item), self._world.domain)
        if name is None:
            descend = partial(self._descend, item, position, level, path)
        elif name == self._question.actions[position].name:
            descend = partial(self._take, item, position, level)
        else:
            return iter(())
        return self._empty_before(item, 0, position, descend) if item.waiting else descend()

    def _take(self, item: Item, position: int, level: int) -> Choices:
        question = self._question
        if self._owes_empty or (
            question.descents and level != len(question.descents[position].begun)
        ):
            return
        task = self._bindings.resolve(item.task)
        action = question.actions[position]
        if not isinstance(task, tuple):
            return
        kinds = {each.internal for each in self._world.domain.operators.get(action.name, ())}
        if len(kinds) > 1 and str(task[0]).startswith("!!") != action.internal:
            return
        if self._bindings.unify(task, (task[0], *map(opened, action.arguments))):
            self._agenda.begin(item, position)
            yield self._finish(item, position + 1, position + 1, partial(self._step, position + 1))

    def _descend(self, item: Item, position: int, level: int, path: _Path | None) -> Choices:
        printed = None
        if descents := self._question.descents:
            if level == len(descents[position].begun):
                return
            printed = descents[position].begun[level]
            if not self._bindings.unify(item.task, opened(printed.task)):
                return
        path = _Path(self._agenda.pattern(item), item.end, path)
        if not printed and self._is_circling(path):
            return
        earliest = item.since if self._allows_early else position
        for frame in self._frames(item, earliest, position, item.end, printed):
            if frame.checked < position and self._world.domain.is_shop:
                self.trail.set(self, "_owes_empty", True)
            for each in self._reachable(iter(self._agenda.openers(frame)), frame):
                yield self._enter(each, position, level + 1, path)

    def _is_circling(self, path: _Path) -> bool:
        """Whether a recursive method has come back to the same task too often, with no action."""
        repeats, outer = 0, path.outer
        while outer and outer.end == path.end:
            self._bindings.spend()
            repeats += outer.task == path.task
            outer = outer.outer
        self._was_cut |= repeats >= self._repeats
        return repeats >= self._repeats

    def _empty_before(
        self, item: Item, start: int, position: int, then: Then, path: _Path | None = None
    ) -> Choices:
        """Does all that the item still waits for without any action."""
        for index in range(start, len(item.predecessors)):
            if not item.predecessors[index].done:
                rest = partial(self._empty_before, item, index + 1, position, then, path)
                yield self._empty(item.predecessors[index], position, rest, path)
                return
        yield then()

    def _empty(self, item: Item, position: int, then: Then, path: _Path | None = None) -> Choices:
        """Does what is left of the item without any action."""
        if isinstance(item.result, Frame):
            yield self._empty_before(item.result.last, 0, position, then)
            return
        task = self._agenda.pattern(item)
        if not self._question.lookahead.may_be_empty(task):
            return
        if item.waiting:
            yield self._empty_before(
                item, 0, position, partial(self._empty, item, position, then, path), path
            )
            return
        path = _Path(task, position, path)
        if self._is_circling(path):
            return
        # All ways to do a ground task without actions leave the same work, so one is enough.
        # Not so if it ends an HDDL method, whose constraints may go on to bind variables.
        ends_method = item.frame.parent and item.frame.last in item.successors
        enough = is_ground(task) and (self._world.domain.is_shop or not ends_method)
        reached: list[bool] = []

        def once() -> Choices:
            if not (enough and reached):
                reached.append(True)
                yield then()

        self.trail.set(self, "_owes_empty", False)
        for frame in self._frames(item, item.since, position, position, None):
            if frame.items:
                yield self._empty_before(frame.last, 0, position, once, path)
            else:
                yield self._complete(frame, position, once)
            if enough and reached:
                return

    def _finish(self, item: Item, end: int, position: int, then: Then) -> Choices:
        if not item.frame.parent:
            self.achieved.add(item.top)
        if self._agenda.finish(item, end, position):
            yield then() if item.frame.last.waiting else self._complete(item.frame, position, then)

    def _complete(self, frame: Frame, position: int, then: Then) -> Choices:
        self._agenda.close(frame)
        if frame.parent:
            then = partial(self._finish, frame.parent, frame.last.since, position, then)
        if frame.branch.constraint is TRUE:
            yield then()
            return
        binds_task = frame.parent and not is_ground(self._agenda.pattern(frame.parent))
        proof = Proof(self._world, frame.checked)
        for _ in proof.solutions(frame.branch.constraint, frame.scope):
            yield then()
            if not binds_task:
                return
        self.doubts += proof.doubts

    def _frames(
        self, item: Item, earliest: int, position: int, end: int, printed: Decomposition | None
    ) -> Iterator[Frame]:
        """Opens, in turn, each different way in which a method applies to the item."""
        bindings = self._bindings
        task = self._agenda.pattern(item)
        if not isinstance(task, tuple) or not is_task(task):
            raise UnevaluableError(f"a variable stands for a task, but is {term_text(task)}")
        methods = self._question.lookahead.methods_by_urgency(task, end)
        if printed:  # SHOP3 prints wrong labels, so a label only says what to try first
            methods = sorted(methods, key=lambda each: each.branches[0].label != printed.method)
        seen, fits = set(), None
        for method in bindings.each(methods):
            scope: Scope = {}
            if not bindings.unify(bindings.build(method.head, scope), item.task):
                continue
            for frame in bindings.each(self._applicable(method, item, scope, earliest, position)):
                try:
                    tasks = self._subtasks(frame)
                except UnevaluableError as doubt:
                    self.doubts.append(doubt)
                    continue
                if frame.branch not in self._constrained:
                    self._constrained[frame.branch] = tuple(variables_in(frame.branch.constraint))
                others = bindings.sketch(self._constrained[frame.branch], scope)
                way = (self._agenda.pattern(item), tuple(map(blanked, tasks)), others)
                frame.printed, frame.is_ground = printed, is_ground(way)
                if not frame.is_ground or (frame.branch, way) not in seen:
                    seen.add((frame.branch, way))
                    is_open = self._agenda.open(frame, tasks, end, position)
                    fits = fits or is_open
                    if is_open:
                        yield frame
        if fits is False and end > position:
            self.suspects.add(item.top)

    def _applicable(
        self, method: Method, item: Item, scope: Scope, earliest: int, point: int
    ) -> Iterator[Frame]:
        """The method's solutions at `point`, then at each earlier state that could differ."""
        while point >= earliest:
            stable_since = 0
            for branch in method.branches:
                proof, found = Proof(self._world, point), False
                for support in proof.solutions(branch.precondition, scope):
                    found = True
                    yield Frame(item, branch, scope, point, support)
                stable_since = max(stable_since, proof.stable_since)
                self.doubts += proof.doubts[:1]
                if found or proof.doubts:
                    break
            point = stable_since - 1

    def _subtasks(self, frame: Frame) -> list[Open]:
        bindings, lookahead = self._bindings, self._question.lookahead
        tasks = [bindings.build(each.term, frame.scope) for each in frame.branch.network.subtasks]
        if self._world.domain.is_shop:
            return tasks  # what a SHOP condition means depends on which variables are still unbound
        for task in tasks:
            bindings.unify(task, opened(lookahead.narrowed(blanked(bindings.resolve(task)))))
        return list(map(bindings.resolve, tasks))
