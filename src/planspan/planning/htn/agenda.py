"""The task tree that a search has built so far. Every change goes on the trail."""

import random
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import count

from planspan.core.printed import Decomposition
from planspan.core.terms import Term
from planspan.planning.htn.lookahead import Lookahead
from planspan.planning.logic.patterns import is_ground
from planspan.planning.logic.unification import Bindings, Open, Scope, blanked
from planspan.reading.domains.definitions import Branch, Fact

_IMMEDIATE = -1


@dataclass(slots=True, eq=False)
class Item:
    """A subtask of top-level task `top`. Its actions lie from `since` on, and before `end`."""

    frame: "Frame"
    task: Open
    top: int
    identity: int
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
    share: int = 0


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
    items: list[Item] = field(default_factory=list)
    last: Item = field(init=False)


class Agenda:
    """Holds the `ready` subtasks, most urgent first, and a `signature` of all that is left to do.

    The signature is a sum of random 128-bit shares, one for each subtask not yet begun, so two
    ways to the same remaining work are recognized in constant time.
    """

    def __init__(self, bindings: Bindings, lookahead: Lookahead, obeys_immediate: bool) -> None:
        self.ready: list[Entry] = []
        self.signature = 0
        self._bindings = bindings
        self._lookahead = lookahead
        self._obeys_immediate = obeys_immediate
        self._serials = count()
        self._random = random.Random(0)
        self._shares: dict[Hashable, int] = {}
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
        made_of = (parent.identity if parent else None, frame.branch, patterns)
        identity = self._share(made_of if frame.is_ground else next(self._serials))
        since = parent.since if parent else 0
        for index, (task, subtask) in enumerate(zip(tasks, network.subtasks, strict=True)):
            top = parent.top if parent else index
            frame.items.append(
                Item(frame, task, top, identity + index, since, ends[index], subtask.immediate)
            )
        frame.last = Item(frame, (), -1, identity - 1, since, end)
        for earlier, later in network.ordering:
            _link(frame.items[earlier], frame.items[later])
        for item in frame.items:
            if not item.successors:
                _link(item, frame.last)
        if parent:
            self.begin(parent, frame)
        else:
            self._top_level_uses = Counter(name for task in patterns for name in _arguments(task))
        for item in (*frame.items, frame.last):
            self._sign(item, item.identity)
        return all(self._make_ready(item, position) for item in frame.items if not item.waiting)

    def begin(self, item: Item, result: int | Frame) -> None:
        self._bindings.set(item, "result", result)
        self._sign(item, None)
        self._note_bindings(item.frame)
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
                self._sign(later, later.identity)
            if not later.waiting and later.successors and not self._make_ready(later, position):
                return False
        self._note_bindings(item.frame)
        return True

    def close(self, frame: Frame) -> None:
        self._sign(frame.last, None)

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

    def _note_bindings(self, frame: Frame) -> None:
        """Shares do not see what variables come to be bound to, so such a frame equals no other."""
        if not frame.is_ground:
            self._sign(frame.last, next(self._serials))

    def _sign(self, item: Item, identity: int | None) -> None:
        # When an action became ready makes no difference to what can follow.
        is_action = isinstance(item.task, tuple) and item.task and str(item.task[0])[:1] == "!"
        share = 0 if identity is None else self._share((identity, 0 if is_action else item.since))
        self._bindings.set(self, "signature", self.signature + share - item.share)
        self._bindings.set(item, "share", share)

    def _share(self, key: Hashable) -> int:
        return self._shares.get(key) or self._shares.setdefault(key, self._random.getrandbits(128))


def _link(earlier: Item, later: Item) -> None:
    earlier.successors.append(later)
    later.predecessors.append(earlier)
    later.waiting += 1


def _arguments(task: Term) -> tuple[Term, ...]:
    return task[1:] if isinstance(task, tuple) else ()
