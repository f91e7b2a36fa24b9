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
from planspan.core.terms import Term
from planspan.planning.execution.footprints import NO_OPERATION
from planspan.planning.htn.agenda import Agenda, Frame, Item
from planspan.planning.htn.dead_ends import DeadEnds
from planspan.planning.htn.lookahead import Lookahead, is_done_by, operator_name
from planspan.planning.htn.reductions import Reducer
from planspan.planning.htn.tree_walks import Descent, actionless_in
from planspan.planning.logic.backtracking import (
    SOLVED,
    Backtracker,
    Choices,
    ExhaustedError,
    Then,
)
from planspan.planning.logic.patterns import is_ground
from planspan.planning.logic.proving import World
from planspan.planning.logic.unification import opened
from planspan.reading.domains.definitions import Branch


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
    is_immediate: bool = False


class Search(Backtracker):
    """Gives up after `patience` steps of work that bring it no further.

    `deepest` is the furthest action reached, and `refused` the last printed task there to which
    no method applied. Of the top-level tasks, `achieved` holds those ever done.

    What it finds `is_loose` if it took a task while another, immediate one was ready, or dated a
    SHOP method back to an earlier state. Once it has `met_rivals` of immediate tasks, its failure
    proves nothing.
    """

    def __init__(self, question: Question, patience: float = math.inf) -> None:
        super().__init__(question.world.bindings)
        self.deepest = 0
        self.achieved: set[int] = set()
        self.refused: Decomposition | None = None
        self.met_rivals = self.is_loose = False
        self._reducer = Reducer(question.world, question.lookahead, self.doubts)
        self.suspects = self._reducer.suspects
        self._actionless = actionless_in(question.descents[0].host) if question.descents else set()
        self._question = question
        self._world = question.world
        self._bindings = question.world.bindings
        self._patience = patience
        self._budget_at_deepest = self._bindings.budget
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
            self._dead_ends = DeadEnds(self._bindings, question.lookahead.is_timed)
            self._was_cut = False
            for _ in self.explore(self._plant()):
                return self._root
            if self._was_cut and self._repeats <= len(question.actions):
                self._repeats *= 2
            elif self._allows_early or not question.lookahead.is_timed:
                return None
            self._allows_early = True

    def _plant(self) -> Choices:
        question = self._question
        self._root = root = Frame(None, question.tasks, {}, 0)
        root.printed = question.descents[0].host if question.descents else None
        self._expect_actionless(root)
        self._reducer.constrain(root)
        if self._agenda.open(root, self._reducer.subtasks(root), len(question.actions), 0):
            yield self._step(0)

    def _step(self, position: int) -> Choices:
        if not self._dead_ends.holds(position, self._root):
            yield self._advance(position)
            self._dead_ends.add(position, self._root)

    def _advance(self, position: int) -> Choices:
        question, agenda = self._question, self._agenda
        if position > self.deepest:
            self.deepest, self._budget_at_deepest = position, self._bindings.budget
            self.refused = None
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
        if not isinstance(task, tuple) or not is_done_by(task, action, self._world.domain):
            return
        self._note_rivals(item)
        if self._bindings.unify(task, (task[0], *map(opened, action.arguments))) and self._settle(
            item.frame, level
        ):
            self._agenda.begin(item, position)
            yield self._finish(item, position + 1, position + 1, partial(self._step, position + 1))

    def _settle(self, frame: Frame, level: int) -> bool:
        """Checks the `level` methods just chosen, and those above whose variables may be bound."""
        while self._reducer.settle(frame):
            if not frame.parent or (level <= 0 and frame.is_ground):
                return True
            frame, level = frame.parent.frame, level - 1
        return False

    def _descend(self, item: Item, position: int, level: int, path: _Path | None) -> Choices:
        printed = None
        if descents := self._question.descents:
            if level == len(descents[position].begun):
                return
            printed = descents[position].begun[level]
            if not self._bindings.unify(item.task, opened(printed.task)):
                return
        is_immediate = item.immediate or bool(path and path.is_immediate)
        path = _Path(self._agenda.pattern(item), item.end, path, is_immediate)
        if not printed and self._is_circling(path):
            return
        earliest = item.since if self._allows_early else position
        for frame in self._frames(item, earliest, position, item.end, printed):
            if self._world.domain.is_shop and (self._allows_early or is_immediate):
                is_early = self._owes_empty or frame.checked < position
                may_pause = self._agenda.may_begin_empty(frame)
                self.trail.set(self, "_owes_empty", is_early and not may_pause)
                # A subtask without actions is start enough, and other tasks may then cut in.
                self.met_rivals |= is_immediate and may_pause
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

        for printed in self._printed_as(item):
            reached.clear()
            for frame in self._frames(item, item.since, position, position, printed):
                if frame.items:
                    yield self._empty_before(frame.last, 0, position, once, path)
                else:
                    yield self._complete(frame, position, once)
                if enough and reached:
                    break

    def _printed_as(self, item: Item) -> Iterator[Decomposition | None]:
        """Matches the item with each printed task that it may be. A planner may print none."""
        frame = item.frame
        for node in self._bindings.each(frame.unmatched):
            if self._bindings.unify(item.task, opened(node.task)):
                self.trail.set(
                    frame, "unmatched", tuple(n for n in frame.unmatched if n is not node)
                )
                yield node
        yield None

    def _finish(self, item: Item, end: int, position: int, then: Then) -> Choices:
        if not item.frame.parent:
            self.achieved.add(item.top)
        if self._agenda.finish(item, end, position):
            yield then() if item.frame.last.waiting else self._complete(item.frame, position, then)

    def _complete(self, frame: Frame, position: int, then: Then) -> Choices:
        if frame.unmatched:
            return
        if frame.parent:
            then = partial(self._finish, frame.parent, frame.last.since, position, then)
        for _ in self._reducer.completions(frame):
            yield then()

    def _frames(
        self, item: Item, earliest: int, position: int, end: int, printed: Decomposition | None
    ) -> Iterator[Frame]:
        self._note_rivals(item)
        points, positions = range(earliest, position + 1), range(position, end)
        is_refused = printed is not None
        first = self._question.actions[position] if end > position else None
        for frame in self._reducer.frames(item, self._agenda, points, positions, printed, first):
            is_refused = False
            if frame.checked < position and self._world.domain.is_shop:
                self.trail.set(self, "is_loose", True)
            self._expect_actionless(frame)
            yield frame
        if is_refused and position == self.deepest:
            self.refused = printed

    def _expect_actionless(self, frame: Frame) -> None:
        """In HDDL, the tasks that are printed with no actions must be right too."""
        if frame.printed and not self._world.domain.is_shop:
            nodes = (child for child in frame.printed.children if isinstance(child, Decomposition))
            frame.unmatched = tuple(node for node in nodes if node in self._actionless)

    def _note_rivals(self, item: Item) -> None:
        if self._agenda.has_rival(item):
            self.met_rivals = True
            self.trail.set(self, "is_loose", True)
