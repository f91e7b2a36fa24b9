"""One world of a task graph as a short list of instructions on rows of sampled times.

Fixed tasks cost nothing: a finish time is a row plus an offset, and they only add to the offset.
Constraints that can never bind are dropped, and a row is used again once nothing reads it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planspan.core.bands import Floats
from planspan.core.structures.tasks import TaskGraph
from planspan.engine.sampling.drawing import Drawing, Kind
from planspan.engine.translation.dependence import World

# `rows[out] = max(rows[first], rows[second] + lag) + a draw`.
INSTRUCTION = np.dtype(
    [
        *((name, np.uint32) for name in ("out", "first", "second", "kind", "source", "is_fresh")),
        *((name, np.float64) for name in ("lag", "choices", "step")),
    ]
)
# One random fraction of 52 bits serves several draws, while they have at most this many outcomes
# together. Each outcome's probability is then right to 2^-51.
_MOST_OUTCOMES = 2**20
_OUTCOME_ERROR = 2.0**-51
# To find constraints that others imply, the latest values remember paths from a few before them.
_LATEST, _MEMORY = 4096, 64


class Program(NamedTuple):
    """The makespan is `offset` plus the row that the last instruction writes.

    Its CDF is within `error` of the true one. Row 0 holds zeros. `source` is where a law's table
    starts in `tables`, or the row that holds a shared time.
    """

    instructions: NDArray[np.void]
    tables: Floats
    rows: int
    offset: float
    error: float


class _Time(NamedTuple):
    """`offset` after the value of an instruction, counted from 1; or after 0."""

    value: int
    offset: float


class _Instruction(NamedTuple):
    first: int
    second: int
    lag: float
    drawing: Drawing
    shared: int = 0

    @property
    def inputs(self) -> set[int]:
        return {self.first, self.second, self.shared}


_ZERO = _Time(0, 0.0)
_NOTHING = Drawing(Kind.NOTHING, 0.0, 0.0)


def program_of(graph: TaskGraph, world: World, drawings: Mapping[int, Drawing]) -> Program:
    """The program for a world, from the way to draw each of its durations, by `id`."""
    builder = _Builder()
    followed = {owner for index, owner in enumerate(world.owners) if owner != index}
    shared: dict[int, int] = {}
    finishes: list[_Time] = []
    for before, owner, law in zip(graph.predecessors, world.owners, world.durations, strict=True):
        drawing = drawings[id(law)]
        if owner in followed and drawing.kind != Kind.NOTHING:
            if owner not in shared:
                shared[owner] = builder.after([_ZERO], drawing).value
            drawing = Drawing(Kind.SHARED, drawing.low, drawing.reach)
        finishes.append(builder.after((finishes[i] for i in before), drawing, shared.get(owner, 0)))
    awaited = {index for before in graph.predecessors for index in before}
    last = builder.after((t for i, t in enumerate(finishes) if i not in awaited), _NOTHING)
    return _assembled(builder.needed_for(last.value), last.offset)


class _Builder:
    """Instructions in single assignment, with what is certain about their values."""

    def __init__(self) -> None:
        self._instructions = [_Instruction(0, 0, 0.0, _NOTHING)]
        self._lows, self._highs = [0.0], [0.0]
        # For each recent value, by how much it certainly exceeds some earlier ones.
        self._leads: defaultdict[int, dict[int, float]] = defaultdict(dict)

    def after(self, awaited: Iterable[_Time], drawing: Drawing, shared: int = 0) -> _Time:
        """The finish of a task that starts at the latest of `awaited`."""
        times = self._binding(awaited)
        while len(times) > (1 if drawing.kind == Kind.NOTHING else 2):
            times.append(self._add(times.pop(), times.pop(), _NOTHING))
        if drawing.kind == Kind.NOTHING:
            return _Time(times[0].value, times[0].offset + drawing.low)
        return self._add(times[0], times[-1], drawing, shared)

    def needed_for(self, last: int) -> dict[int, _Instruction]:
        """The instructions that the value `last` depends on, in order."""
        needed = {last}
        for value in range(last, 0, -1):
            if value in needed:
                needed.update(self._instructions[value].inputs)
        return {value: self._instructions[value] for value in sorted(needed) if value}

    def _binding(self, awaited: Iterable[_Time]) -> list[_Time]:
        """Those of the times that may be later than all the others."""
        times = sorted(awaited, key=lambda t: (self._lows[t.value] + t.offset, t), reverse=True)
        kept = times[:1] or [_ZERO]
        floor = self._lows[kept[0].value] + kept[0].offset
        for value, offset in times[1:]:
            if self._highs[value] + offset > floor and not any(
                other == value or self._leads[other].get(value, -np.inf) + lead >= offset
                for other, lead in kept[:_MEMORY]
            ):
                kept.append(_Time(value, offset))
        return kept

    def _add(self, one: _Time, other: _Time, drawing: Drawing, shared: int = 0) -> _Time:
        first, second = sorted((one, other), key=lambda time: time.offset)
        value, lag = len(self._instructions), second.offset - first.offset
        times, leads = {(first.value, 0.0), (second.value, lag)}, {value: 0.0}
        for read, offset in times:
            for earlier, lead in (self._leads[read] or {read: 0.0}).items():
                if earlier > value - _MEMORY or earlier == read:
                    leads[earlier] = max(leads.get(earlier, 0.0), lead + offset)
        self._instructions.append(_Instruction(first.value, second.value, lag, drawing, shared))
        self._leads[value] = leads
        self._leads.pop(value - _LATEST, None)
        self._lows.append(max(self._lows[read] + offset for read, offset in times))
        self._highs.append(
            max(self._highs[read] + offset for read, offset in times) + drawing.reach
        )
        return _Time(value, first.offset + drawing.low)


def _assembled(instructions: Mapping[int, _Instruction], offset: float) -> Program:
    last_reader = {read: value for value, each in instructions.items() for read in each.inputs}
    rows, free, row_count = {0: 0}, list[int](), 1
    records, tables = [], dict[int, tuple[int, Floats]]()
    table_size, outcomes, error = 0, np.inf, 0.0
    for value, instruction in instructions.items():
        first, second, lag, drawing, shared = instruction
        # The row written is never one that is read, or the compiled loop would not be vectorized.
        rows[value] = free.pop() if free else row_count
        row_count = max(row_count, rows[value] + 1)
        free += [rows[read] for read in instruction.inputs if read and last_reader[read] == value]
        source = rows[shared]
        if drawing.table is not None:
            if id(drawing.table) not in tables:
                tables[id(drawing.table)] = table_size, drawing.table
                table_size += len(drawing.table)
            source = tables[id(drawing.table)][0]
        needs = drawing.choices if drawing.kind == Kind.EVEN else _MOST_OUTCOMES
        is_fresh = False
        if drawing.kind not in (Kind.NOTHING, Kind.SHARED):
            is_fresh = outcomes * needs > _MOST_OUTCOMES
            outcomes = needs if is_fresh else outcomes * needs
            error += (
                drawing.error + is_fresh * max(_MOST_OUTCOMES, drawing.choices) * _OUTCOME_ERROR
            )
        places = rows[value], rows[first], rows[second], drawing.kind, source, is_fresh
        records.append((*places, lag, drawing.choices, drawing.step))
    joined = np.concatenate([np.empty(0), *(table for _, table in tables.values())])
    return Program(np.array(records, INSTRUCTION), joined, row_count, offset, error)
