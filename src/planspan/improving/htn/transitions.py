"""The nodes and arcs of a decomposition's state machine, and the agenda that walks them.

A strand is a list of tasks that run in turn: each top-level task is one, and so is each subtask of
a method whose subtasks are not totally ordered. A plan is an interleaving of the strands' steps.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from planspan.improving.grounding.guarded import GuardedStep
from planspan.improving.grounding.states import Memo, State
from planspan.improving.htn.derivations import Event, Item


@dataclass(slots=True, eq=False)
class Place:
    """A strand with `items` left to do. The strands `then` wait for its end."""

    strand: int
    then: tuple[int, ...]
    items: tuple[Item, ...]
    is_ground: bool
    # All the steps from here, by the states in which they were sought.
    options: "Memo[tuple[Transition, ...]]" = field(default_factory=Memo)
    # The steps found so far in any state, by their `Wish.key`.
    known: "dict[int, list[Transition]]" = field(default_factory=dict)

    @property
    def is_urgent(self) -> bool:
        return not self.items or self.items[0][1]


class Wish(NamedTuple):
    """What a step is like, as sets of names with a bit for each.

    `key` is its last action's name and what that holds, or else mentions. `objects` are that
    action's arguments, and `later` those of the tasks left. `context` is `objects` without what is
    held: for a loading, the place.
    """

    strand: int
    key: int
    objects: int
    later: int
    context: int

    @property
    def held(self) -> int:
        return self.key & self.objects

    def changed(self, old: int, new: int) -> "Wish":
        """With the names that only `new` has, in place of those that only `old` has."""
        gone, come = old & ~new, new & ~old
        key, objects, later = (
            names & ~gone | come if names & gone else names for names in self[1:4]
        )
        return Wish(self.strand, key, objects, later, self.context)


@dataclass(slots=True, eq=False)
class Transition(GuardedStep):
    """A step from `origin` to `target`.

    With no `target` the strand ends, or gives way to the `spawned` ones, each with the number of
    strands that it waits for. The next step must then be by one of `leaders`, if there are any.
    """

    origin: Place
    target: Place | None
    spawned: tuple[tuple[Place, int], ...]
    leaders: tuple[int, ...]
    events: tuple[Event, ...]
    cost: float
    wish: Wish
    # As sets of names: what the strand is about, and the contexts that the preparation mentions.
    subject: int
    approach: int

    @property
    def binds_next(self) -> bool:
        return bool(self.leaders)


@dataclass(slots=True)
class Agenda:
    """A plan under way. If `focus` names strands, one of them must take the next step."""

    state: State
    ready: dict[int, Place]
    waiting: dict[int, tuple[Place, int]] = field(default_factory=dict)
    focus: tuple[int, ...] = ()
    steps: list[Transition] = field(default_factory=list)

    def copy(self) -> "Agenda":
        """A copy that has taken no steps yet."""
        return Agenda(self.state, self.ready.copy(), self.waiting.copy(), self.focus)

    def take(self, step: Transition) -> None:
        self.state = self.state & step.kept | step.added
        self.steps.append(step)
        if step.target:
            self.ready[step.strand] = step.target
        else:
            del self.ready[step.strand]
            if step.spawned or step.origin.then:
                self._hand_over(step)
                return
        if self.focus:
            self.focus = self._most_urgent()

    def _hand_over(self, step: Transition) -> None:
        freed = (self.waiting.pop(strand) for strand in step.origin.then)
        for place, count in step.spawned or [(place, count - 1) for place, count in freed]:
            if count:
                self.waiting[place.strand] = place, count
            else:
                self.ready[place.strand] = place
        self.focus = step.leaders or self._most_urgent()

    def _most_urgent(self) -> tuple[int, ...]:
        """Planners take the immediate task that became ready first."""
        return next(((strand,) for strand, place in self.ready.items() if place.is_urgent), ())
