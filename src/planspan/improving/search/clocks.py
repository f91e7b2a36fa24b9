"""When the actions of a candidate end, under the order rules.

Each rule is a set of clocks. An action waits for some clocks, and moves some on to its own end:
`resources` has a clock for each held object, `hierarchy` one for each strand of the task tree,
`causal` one for each way to use each fact, and `sequential` a single one.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.improving.search.draws import Draws, Timed
from planspan.planning.execution.footprints import Footprint

_WAYS = ("read", "add", "delete")
_CLOCK_LOAD = 0.25


class Operation(NamedTuple):
    """An action, or an instant, between its clocks."""

    waits: tuple[int, ...]
    moves: tuple[int, ...]
    timed: Timed


@dataclass(slots=True, eq=False)
class Step:
    """Actions that a search keeps together. The steps of one `strand` stay in their order."""

    strand: int
    actions: tuple[Action, ...]
    operations: tuple[Operation, ...]
    # The clocks that its last action moves, and all those that it moves or waits for.
    moves: tuple[int, ...] = field(init=False)
    clocks: frozenset[int] = field(init=False)
    # The mean time of the actions that come before the last one.
    preparation: float = field(init=False)
    # The work of timing it, which grows with its actions and their clocks.
    load: float = field(init=False)

    def __post_init__(self) -> None:
        lasting = [each for each in self.operations if each.timed.mean]
        self.moves = (lasting or self.operations)[-1].moves if self.operations else ()
        self.clocks = frozenset(c for each in self.operations for c in each.waits + each.moves)
        self.preparation = sum(each.timed.mean for each in lasting[:-1])
        self.load = sum(1 + len(each.waits + each.moves) * _CLOCK_LOAD for each in self.operations)

    @property
    def binds_next(self) -> bool:
        """Whether the step after this one must stay there."""
        return False


class Clocks:
    """Numbers the clocks of the order `rules`, as they are met."""

    def __init__(self, rules: Sequence[str], draws: Draws) -> None:
        self.rules = rules
        self.draws = draws
        self._numbers: dict[Hashable, int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def operation(
        self,
        timed: Timed,
        uses: Footprint | None = None,
        after: Iterable[Hashable] = (),
        before: Iterable[Hashable] = (),
    ) -> Operation:
        """`after` and `before` name further clocks to wait for and to move on."""
        shared: list[Hashable] = [*timed.holds] if "resources" in self.rules else []
        if "sequential" in self.rules:
            shared.append(None)
        waits, moves = [*shared, *after], [*shared, *before]
        for fact, own in _ways(uses).items() if uses else ():
            moves += [(fact, way) for way in own]
            waits += [(fact, way) for way in _WAYS if [way] != own]
        return Operation(self._numbered(waits), self._numbered(moves), timed)

    def _numbered(self, names: list[Hashable]) -> tuple[int, ...]:
        numbers = self._numbers
        return tuple(dict.fromkeys(numbers.setdefault(name, len(numbers)) for name in names))


def _ways(uses: Footprint) -> dict[Hashable, list[str]]:
    """How an action uses each fact. Two uses conflict unless both are in one and the same way."""
    ways: dict[Hashable, list[str]] = {}
    for way, facts in (
        ("read", (*uses.read, *uses.protected, *uses.released)),
        ("add", (*uses.added, *uses.increased, *uses.assigned)),
        ("delete", (*uses.deleted, *uses.assigned)),
    ):
        for fact in dict.fromkeys(facts):
            ways.setdefault(fact, []).append(way)
    return ways


def advance(clocks: list[float], steps: Iterable[Step]) -> tuple[float, float]:
    """Runs the steps at their nominal durations. Gives the latest end, and the total duration."""
    latest = total = 0.0
    for step in steps:
        for waits, moves, timed in step.operations:
            time = 0.0
            for clock in waits:
                if clocks[clock] > time:
                    time = clocks[clock]
            time += timed.nominal
            total += timed.nominal
            for clock in moves:
                if time > clocks[clock]:
                    clocks[clock] = time
            if time > latest and timed.action:
                latest = time
    return latest, total


def end_of(step: Step, clocks: list[float]) -> float:
    """When the step would end if it came next."""
    moved: dict[int, float] = {}
    time = 0.0
    for waits, moves, timed in step.operations:
        time = timed.nominal + max((moved.get(c) or clocks[c] for c in waits), default=0.0)
        moved.update(dict.fromkeys(moves, time))
    return time


def heads_and_tails(steps: Sequence[Step], count: int) -> Iterator[tuple[float, float]]:
    """For each step, when it starts and the length of the longest path through it.

    A step of several actions starts with its last one: the others only prepare for it.
    """
    operations = [operation for step in steps for operation in step.operations]
    ends = _ends(operations, count)
    mirrored = [Operation(moves, waits, timed) for waits, moves, timed in reversed(operations)]
    tails = _ends(mirrored, count)[::-1]
    done, start = 0, 0.0
    for step in steps:
        longest = 0.0
        for operation in step.operations:
            start = ends[done] - operation.timed.nominal
            longest = max(longest, start + tails[done])
            done += 1
        yield start, longest


def _ends(operations: Sequence[Operation], count: int) -> list[float]:
    clocks, ends = [0.0] * count, []
    for waits, moves, timed in operations:
        ends.append(end := timed.nominal + max([clocks[c] for c in waits], default=0.0))
        for clock in moves:
            clocks[clock] = max(clocks[clock], end)
    return ends
