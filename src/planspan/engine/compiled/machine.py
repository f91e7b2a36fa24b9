"""Running a program: one side of a subnetwork, by the rules of `network.conditioning`."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import CALL, WorkBudget
from planspan.engine.compiled.arithmetic import push_maximum, push_sums, shift_if_exact
from planspan.engine.compiled.jit import entry, first_call, inlined
from planspan.engine.compiled.loops import begin_loop, end_case, lowest
from planspan.engine.compiled.programs import (
    BEGIN,
    END,
    LEAF,
    NO_LOOP,
    SUM,
    USE,
    Program,
    empty_program,
    program_of,
    restart,
)
from planspan.engine.compiled.settling import settle
from planspan.engine.compiled.store import (
    Blocks,
    Store,
    alias,
    clear,
    load,
    new_store,
    push_law,
    set_constant,
    unload,
)
from planspan.engine.evaluators.cells import Row, overlaid
from planspan.engine.expression.random_times import RandomTime
from planspan.engine.network.slicing import SharedGroup
from planspan.engine.pmf.atoms import Atoms, dot, moments_of


class Run(NamedTuple):
    """A law that is one-sided but for `error`, with the work and each loop's share of it."""

    law: list[Blocks]
    error: float
    work: float
    shares: Floats

    @property
    def mean(self) -> float:
        return sum(
            dot(start + (length - 1) / 2 + length * np.arange(len(masses), dtype=float), masses)
            for start, length, masses in self.law
        )

    def row(self) -> Row:
        """The law on single steps."""
        return overlaid(Row(start, (masses / n).repeat(n)) for start, n, masses in self.law)


class Machine:
    """Evaluates one side of a `SharedGroup` whose leaves have been rounded to rows.

    Machines that take turns can share a store, which saves touching fresh memory for each run.
    """

    def __init__(
        self, group: SharedGroup, rows: Mapping[RandomTime, Row], is_late: bool, store: Store
    ) -> None:
        ensure_compiled()
        self._store = store
        moments = {leaf: _moments(row) for leaf, row in rows.items()}
        self._program, places = program_of(group, moments)
        self._rows, self._is_late = {places[leaf]: row for leaf, row in rows.items()}, is_late

    def run(
        self,
        thresholds: Floats,
        tolerance: float,
        tail: float,
        budget: WorkBudget,
        most_work: float,
    ) -> Run | None:
        """Slice each time as far as its threshold says, unless that takes over `most_work`.

        Thresholds and the tolerance are in steps. Raises `TooFineError`.
        """
        program, store = self._program, self._store
        clear(store, self._is_late, tolerance, tail)
        restart(program, thresholds)
        for place, row in self._rows.items():
            load(store, place, *row)
        work, is_done = 0.0, False
        while not is_done:
            if work >= most_work:
                return None
            # Always a float: Numba would compile everything again for an integer.
            pause = float(min(work + tuning.WORK_BETWEEN_PAUSES, most_work))
            is_done = _advance(store, program, pause)
            before, work = work, float(store["work"])
            budget.spend(work - before)
        root, shares = program["length"] - 1, program["loops"]["work"][: len(thresholds)] / work
        budget.spend(tuning.RUN_CALLS * CALL)
        return Run(unload(store, root), float(store["laws"]["error"][root]), work, shares)


@functools.cache
def ensure_compiled() -> None:
    """Load the kernels, compiling them if no earlier process has."""
    with first_call():
        _advance(new_store(), empty_program(), 0.0)


def _moments(row: Row) -> tuple[float, float]:
    return moments_of(Atoms(np.arange(row.start, row.stop, dtype=float), row.masses))


@inlined
def _use(store: Store, program: Program, place: int, own: Any) -> None:
    """A copy for the late side. For the early side the stand-in, the time, or its lowest value."""
    source, is_main, error = own.first, own.is_main != 0, store.laws[own.first].error * own.is_main
    if own.loop != NO_LOOP:
        loop = program.loops[own.loop]
        if loop.slices and loop.is_deferred:
            set_constant(store, place, 1 << own.loop, loop.stand_in)
            return
        source, is_main, error = loop.begin if loop.slices else source, place == loop.main, 0.0
    if is_main or store.is_late:
        alias(store, place, source, error)
    else:
        set_constant(store, place, 0, lowest(store, program, source))


@inlined
def _operate(store: Store, place: int, own: Any) -> None:
    error = 0.0 if own.kind == LEAF else store.laws[own.first].error + store.laws[own.second].error
    if own.kind == LEAF:
        push_law(store, place, 1.0)
    elif own.kind == SUM:
        for first, second in ((own.first, own.second), (own.second, own.first)):
            if shift_if_exact(store, place, first, second):
                return
        for index in range(store.laws[own.first].count):
            row = store.rows[own.first, index]
            error += push_sums(store, row, row.key, own.second)
    else:
        push_maximum(store, own.first, own.second)
    settle(store, place, error, False)


@entry
def _advance(store: Store, program: Program, pause: float) -> bool:
    """Go on until the work reaches `pause`, and say whether the program has ended."""
    instructions = program.instructions
    while program.next < program.length and store.work < pause:
        own = instructions[program.next]
        if own.kind == BEGIN:
            if instructions[program.loops[own.loop].end].is_done:
                program.next = program.loops[own.loop].end
            else:
                begin_loop(store, program, own.loop)
        elif own.kind == END:
            if end_case(store, program, own.loop):
                program.next = program.loops[own.loop].begin
            else:
                own.is_done = 1
        elif not own.is_done:
            if own.kind == USE:
                _use(store, program, program.next, own)
            else:
                _operate(store, program.next, own)
            own.is_done = 1
        program.next += 1
    return bool(program.next == program.length)
