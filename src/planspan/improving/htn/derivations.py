"""Forward decomposition of one list of tasks, a reduction or an action at a time."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.improving.grounding.operators import Operators, Outcome
from planspan.improving.grounding.queries import Prover
from planspan.improving.grounding.reductions import CHECK, Methods, Reduction
from planspan.improving.grounding.states import State, View
from planspan.improving.grounding.variables import renumbered, substituted
from planspan.improving.search.draws import Draws
from planspan.planning.htn.lookahead import operator_name
from planspan.reading.domains.definitions import Fact

# A task that is still to do, whether it is `:immediate`, and its subject: the object that it, or
# the highest task above it with arguments, is about.
Item: TypeAlias = tuple[Fact, bool, "Term | None"]
Event: TypeAlias = Reduction | Outcome


class Grain(IntEnum):
    """Where a step ends, so that other tasks may come in between."""

    # After an action on the task's subject. The trip to a package and its loading stay together.
    SUBJECT = 0
    ACTION = 1
    # After an HDDL method's precondition too, which may hold long before its first action.
    CONDITION = 2


class Derivation(NamedTuple):
    """The `events` since a step began, which have left `items` to do in `state`.

    They read the facts `read` and those that fit `patterns`, and set the facts `written`.
    `choices` numbers each event among its alternatives.
    """

    state: State
    items: tuple[Item, ...]
    is_ground: bool
    events: tuple[Event, ...] = ()
    choices: tuple[int, ...] = ()
    actions: tuple[Action, ...] = ()
    cost: float = 0.0
    read: int = 0
    patterns: frozenset[Fact] = frozenset()
    written: int = 0
    is_ripe: bool = False
    # The names of the actions that take time, and what they hold.
    means: frozenset[str] = frozenset()
    # The unordered subtasks that the last event has put before `items`.
    forked: tuple[tuple[Item, ...], ...] = ()

    @property
    def upshot(self) -> Hashable:
        """Of derivations that agree on this, the search keeps the quickest."""
        last = self.actions[-1:] if self.is_complete else self.is_ripe
        return self.state, self.items, self.forked, self.means, last

    @property
    def is_complete(self) -> bool:
        """Whether the step ends here."""
        if self.forked or not self.items:
            return True
        task, is_immediate, _ = self.items[0]
        return self.is_ripe and not is_immediate and task[0] != CHECK


class Deriver:
    def __init__(self, prover: Prover, draws: Draws) -> None:
        self.prover = prover
        self._draws = draws
        self._operators = Operators(prover)
        self.methods = Methods(prover)

    def extensions(self, before: Derivation, grain: Grain) -> tuple[View, Iterator[Derivation]]:
        """Each way to run or reduce the first task, and the view on which that answer depends."""
        task = before.items[0][0]
        if operator_name(task, self.prover.domain) is None:
            view, reductions = self.methods.reductions(task, before.state)
            return view, self._reduced(before, reductions, grain)
        view, outcomes = self._operators.outcomes(task, before.state)
        return view, self._run(before, outcomes, grain)

    def _run(
        self, before: Derivation, outcomes: Sequence[Outcome], grain: Grain
    ) -> Iterator[Derivation]:
        for choice, outcome in enumerate(outcomes):
            action = outcome.action
            timed = self._draws.timed(action)
            if timed is None:
                continue
            subject = substituted(before.items[0][2], outcome.values)
            is_due = not action.is_bookkeeping and (subject is None or subject in action.arguments)
            yield Derivation(
                before.state & ~outcome.written | outcome.added,
                *_continued((), before, outcome, True),
                (*before.events, outcome),
                (*before.choices, choice),
                (*before.actions, action),
                before.cost + timed.mean,
                *_reading(before, outcome.view),
                before.written | outcome.written,
                before.is_ripe or is_due or grain > Grain.SUBJECT,
                before.means.union(timed.holds, [action.name]) if timed.mean else before.means,
            )

    def _reduced(
        self, before: Derivation, reductions: Sequence[Reduction], grain: Grain
    ) -> Iterator[Derivation]:
        subject = before.items[0][2]
        may_pause = grain == Grain.CONDITION and not self.prover.domain.is_shop
        for choice, reduction in enumerate(reductions):
            parts = _parts(reduction, substituted(subject, reduction.values))
            first = () if reduction.forks else tuple(item for part in parts for item in part)
            # In SHOP a method's first action follows at once; a check is no method of the domain.
            is_ripe = before.is_ripe and (not parts or reduction.task[0] == CHECK)
            yield Derivation(
                before.state,
                *_continued(first, before, reduction, reduction.is_ground),
                (*before.events, reduction),
                (*before.choices, choice),
                before.actions,
                before.cost,
                *_reading(before, reduction.view),
                before.written,
                is_ripe or (may_pause and bool(reduction.view.mask)),
                before.means,
                parts if reduction.forks else (),
            )


def _reading(before: Derivation, view: View) -> tuple[int, frozenset[Fact]]:
    """What the step itself has written is no condition on the state before it."""
    patterns = before.patterns | view.patterns if view.patterns else before.patterns
    return before.read | view.mask & ~before.written, patterns


def _continued(
    first: tuple[Item, ...], before: Derivation, event: Event, is_ground: bool
) -> tuple[tuple[Item, ...], bool]:
    """The items after the event, which `is_ground` or not, and whether they are ground."""
    if is_ground and not event.values:
        return first + before.items[1:], before.is_ground
    return normalized(first + substituted(before.items[1:], event.values))


def normalized(items: tuple[Item, ...]) -> tuple[tuple[Item, ...], bool]:
    """The items with their variables numbered in order, and whether they have none."""
    names: dict[str, str] = {}
    return renumbered(items, names), not names


def _parts(reduction: Reduction, subject: "Term | None") -> tuple[tuple[Item, ...], ...]:
    tasks = [part[0] for part in reduction.parts]
    subjects = _subjects(tasks) if subject is None else [subject] * len(tasks)
    subtasks = reduction.branch.network.subtasks
    return tuple(
        ((task, subtask.immediate, own), *((check, False, None) for check in checks))
        for (task, *checks), subtask, own in zip(reduction.parts, subtasks, subjects, strict=True)
    )


def _subjects(tasks: Sequence[Fact]) -> list["Term | None"]:
    """For each task, the argument that best tells it from its siblings of the same name.

    >>> _subjects([("deliver", "depot", "box1"), ("deliver", "depot", "box2"), ("rest",)])
    ['box1', 'box2', None]
    """
    values: dict[tuple[Term, int], set[Term]] = defaultdict(set)
    for task in tasks:
        for place in range(1, len(task)):
            values[task[0], place].add(task[place])

    def subject(task: Fact) -> "Term | None":
        places = [place for place in range(1, len(task)) if isinstance(task[place], str)]
        return task[max(places, key=lambda at: len(values[task[0], at]))] if places else None

    return list(map(subject, tasks))
