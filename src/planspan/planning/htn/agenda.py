"""The task tree that a search has built so far. Every change goes on the trail."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from planspan.core.printed import Decomposition
from planspan.core.terms import Term
from planspan.planning.htn.lookahead import Lookahead
from planspan.planning.logic.patterns import is_ground
from planspan.planning.logic.unification import Bindings, Open, Scope, blanked
from planspan.reading.domains.definitions import Branch, Fact, Formula

_IMMEDIATE = -1


@dataclass(slots=True, eq=False)
class Item:
    """A subtask of top-level task `top`. Its actions lie from `since` on, and before `end`."""

    frame: "Frame"
    task: Open
    top: int
    index: int
    since: int
    end: int
    immediate: bool = False
    predecessors: list["Item"] = field(default_factory=list)
    successors: list["Item"] = field(default_factory=list)
    waiting: int = 0
    # The action's position or the method's frame, once the subtask has begun.
    result: "int | Frame | None" = None
    done: bool = False
    entry: "Entry | None" = None

    @property
    def is_action(self) -> bool:
        return isinstance(self.task, tuple) and bool(self.task) and str(self.task[0])[:1] == "!"


# Sorts ready subtasks: urgency, then the latest to become ready, then the order written.
Entry = tuple[int, int, int, int, Item]


@dataclass(slots=True, eq=False)
class Frame:
    """One use of a method branch, whose precondition held at point `checked` thanks to `support`.

    `last` is a subtask of our own that waits for all the others.
    """

    parent: Item | None
    branch: Branch
    scope: Scope
    checked: int
    support: tuple[Fact, ...] = ()
    printed: Decomposition | None = None
    is_ground: bool = True
    # The parts of the branch's constraint that have not been checked yet, with their variables.
    constraints: tuple[tuple[Formula, tuple[str, ...]], ...] = ()
    # The subtasks in `printed` that have no actions, and that no item has been matched with yet.
    unmatched: tuple[Decomposition, ...] = ()
    items: list[Item] = field(default_factory=list)
    last: Item = field(init=False)


class Agenda:
    """Holds the `ready` subtasks, most urgent first."""

    def __init__(self, bindings: Bindings, lookahead: Lookahead, obeys_immediate: bool) -> None:
        self.ready: list[Entry] = []
        self._bindings = bindings
        self._lookahead = lookahead
        self._obeys_immediate = obeys_immediate
        self._serials = count()
        self._top_level_uses = Counter[Term]()

    def pattern(self, item: Item) -> Term:
        return blanked(self._bindings.resolve(item.task))

    def open(self, frame: Frame, tasks: list[Open], end: int, position: int) -> bool:
        """Adds the frame's subtasks, unless the plan from `position` to `end` cannot hold them."""
        network, parent = frame.branch.network, frame.parent
        patterns = tuple(map(blanked, tasks))
        starts, ends = self._lookahead.schedule(patterns, network, end)
        if min(starts, default=end) < position:
            return False
        self._bindings.spend(len(tasks))
        frame.is_ground = frame.is_ground and is_ground(patterns)
        since = parent.since if parent else 0
        for index, (task, subtask) in enumerate(zip(tasks, network.subtasks, strict=True)):
            top = parent.top if parent else index
            frame.items.append(Item(frame, task, top, index, since, ends[index], subtask.immediate))
        frame.last = Item(frame, (), -1, len(tasks), since, end)
        for earlier, later in network.ordering:
            _link(frame.items[earlier], frame.items[later])
        for item in frame.items:
            if not item.successors:
                _link(item, frame.last)
        if parent:
            self.begin(parent, frame)
        else:
            self._top_level_uses = Counter(name for task in patterns for name in _arguments(task))
        return all(self._make_ready(item, position) for item in frame.items if not item.waiting)

    def begin(self, item: Item, result: int | Frame) -> None:
        self._bindings.set(item, "result", result)
        if entry := item.entry:
            del self.ready[bisect_left(self.ready, entry)]
            self._bindings.on_undo(insort, self.ready, entry)

    def finish(self, item: Item, end: int, position: int) -> bool:
        """Frees the item's successors. False if one of them can no longer fit in the plan."""
        bindings = self._bindings
        bindings.set(item, "done", True)
        for later in item.successors:
            bindings.set(later, "waiting", later.waiting - 1)
            if end > later.since:
                bindings.set(later, "since", end)
            if not later.waiting and later.successors and not self._make_ready(later, position):
                return False
        return True

    def candidates(self, position: int) -> Iterator[Item]:
        """The ready subtasks that may take the next action: the immediate ones, if any."""
        for index in range(len(self.ready)):
            urgency, _, _, due, item = self.ready[index]
            if due < position or (urgency != _IMMEDIATE and self.ready[0][0] == _IMMEDIATE):
                return
            yield item

    def openers(self, frame: Frame) -> list[Item]:
        """The subtasks that a frame may begin with: the immediate ones, if any needs an action."""
        first = [item for item in frame.items if not item.predecessors]
        urgent = [item for item in first if item.immediate and self._obeys_immediate]
        is_due = not all(self._lookahead.may_be_empty(self.pattern(item)) for item in urgent)
        return urgent if is_due else first

    def may_begin_empty(self, frame: Frame) -> bool:
        first = (item for item in frame.items if not item.predecessors)
        return any(self._lookahead.may_be_empty(self.pattern(item)) for item in first)

    def has_rival(self, item: Item) -> bool:
        """Whether an immediate subtask is ready, other than this one."""
        return any(entry[0] == _IMMEDIATE and entry[-1] is not item for entry in self.ready[:2])

    def is_urgent(self) -> bool:
        """Whether an immediate subtask is ready."""
        return bool(self.ready) and self.ready[0][0] == _IMMEDIATE

    def _make_ready(self, item: Item, position: int) -> bool:
        task = self.pattern(item)
        urgency = due = self._lookahead.latest_start(task, item.end)
        if item.immediate and self._obeys_immediate:
            urgency = _IMMEDIATE
        elif due == item.end and not item.frame.parent and _arguments(task):
            # Nothing bounds this task, so go by when the plan turns to what sets it apart.
            subject = min(_arguments(task), key=self._top_level_uses.__getitem__)
            urgency = min(due, self._lookahead.next_mention(subject, position))
        entry = (urgency, -position, next(self._serials), due, item)
        self._bindings.set(item, "entry", entry)
        insort(self.ready, entry)
        self._bindings.on_undo(self._withdraw, entry)
        return due >= position

    def _withdraw(self, entry: Entry) -> None:
        del self.ready[bisect_left(self.ready, entry)]


def _link(earlier: Item, later: Item) -> None:
    earlier.successors.append(later)
    later.predecessors.append(earlier)
    later.waiting += 1


def _arguments(task: Term) -> tuple[Term, ...]:
    return task[1:] if isinstance(task, tuple) else ()
