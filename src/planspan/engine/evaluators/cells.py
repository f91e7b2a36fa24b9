"""Laws on whole grid steps, for the inside of a subnetwork. Nothing is rounded here.

Far tails are dropped rather than moved, so whatever mass is missing at the end is what to charge.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import CALL, WorkBudget
from planspan.engine.evaluators.grid import check_size, is_worth_cutting, tail_ends
from planspan.engine.expression.random_times import RandomTime
from planspan.engine.pmf.atoms import cumulative, cumulative_round_off, dot, slice_bounds
from planspan.engine.pmf.convolution import UNIT_ROUND_OFF, convolve


class Row(NamedTuple):
    """The masses of the cells from `start` on."""

    start: int
    masses: Floats

    @property
    def stop(self) -> int:
        return self.start + len(self.masses)


@dataclass(frozen=True, slots=True, eq=False)
class _Residual:
    """The true value of a deferred time, less that of its stand-in."""

    law: "Cells"


# A law split by the residuals that are still to be added in its outcomes.
Cells: TypeAlias = dict[tuple[_Residual, ...], Row]


class CellAlgebra:
    """The `Algebra` on cells. `round_off` is the largest error that one operation left."""

    def __init__(self, leaves: Mapping[RandomTime, Row], tail: float, budget: WorkBudget) -> None:
        self._leaves, self._tail, self._budget = leaves, tail, budget
        self.round_off = 0.0

    def leaf(self, term: RandomTime) -> Cells:
        return {(): self._leaves[term]}

    def sum(self, first: Cells, second: Cells) -> Cells:
        rows, round_off = [], 0.0
        for key, row in first.items():
            for other_key, other in second.items():
                check_size(len(row.masses) + len(other.masses))
                masses, error = convolve(row.masses, other.masses)
                rows.append((key + other_key, self._cut(Row(row.start + other.start, masses))))
                round_off += error
                is_shift = min(len(row.masses), len(other.masses)) == 1
                self._budget.spend(CALL + len(masses) * (tuning.SHIFT_WORK if is_shift else 1))
        self.round_off = max(self.round_off, round_off)
        return _gathered(rows)

    def maximum(self, first: Cells, second: Cells) -> Cells:
        """Each row keeps the outcomes in which its law is ahead. Ties go to the first."""
        rows = []
        for law, rival, tie in ((first, second, 0), (second, first, 1)):
            start, masses = overlaid(rival.values())
            start, cdf = start + tie, cumulative(masses)
            cdf /= max(cdf[-1], 1.0)
            self.round_off = max(self.round_off, cumulative_round_off(len(cdf)))
            for key, row in law.items():
                begin = max(row.start, start)
                if begin < row.stop:
                    ahead, beaten = row.masses[begin - row.start :].copy(), cdf[begin - start :]
                    ahead[: len(beaten)] *= beaten[: len(ahead)]
                    ahead[len(beaten) :] *= cdf[-1]
                    rows.append((key, Row(begin, ahead)))
                self._budget.spend(CALL + len(row.masses) * tuning.MAXIMUM_WORK)
        cut = {key: self._cut(row) for key, row in _gathered(rows).items()}
        # A row that hardly ever wins would cost as much as any other from here on.
        return {key: row for key, row in cut.items() if row.masses.sum() > self._tail} or cut

    def slices(self, law: Cells, count: int) -> list[tuple[float, Cells]]:
        start, masses = overlaid(law.values())
        # Specks of round-off between the atoms would drag down each slice's lowest value.
        held = np.flatnonzero(masses > self._tail / len(masses))
        self.round_off = max(self.round_off, UNIT_ROUND_OFF * min(count, len(held)))
        pieces = []
        for first, last in slice_bounds(held.astype(float), masses[held], count):
            low, high = start + int(held[first]), start + int(held[last - 1]) + 1
            share = float(masses[low - start : high - start].sum())
            rows = {
                key: Row(begin, row.masses[begin - row.start : high - row.start] / share)
                for key, row in law.items()
                if (begin := max(low, row.start)) < min(high, row.stop)
            }
            pieces.append((share, rows))
        self._budget.spend(CALL * len(pieces) + len(masses) / 2)
        return pieces or [(1.0, law)]

    def plus(self, mixture: Cells | None, weight: float, law: Cells) -> Cells:
        weighted = [(key, Row(row.start, weight * row.masses)) for key, row in law.items()]
        return _gathered([*(mixture or {}).items(), *weighted])

    def lowest(self, law: Cells) -> Cells:
        """A constant that the law never falls below, so no path that takes it gets longer.

        Pending residuals may be negative, so they count toward the lowest value too.
        """
        return {(): Row(_least(law), np.ones(1))}

    def hidden(self, law: Cells) -> Cells:
        """The cell nearest to the mean. Paths are then chosen independently of the true value."""
        start, masses = overlaid(law.values())
        if len(masses) == 1 and list(law) == [()]:
            return law
        middle = start + round(
            dot(masses, np.arange(len(masses), dtype=float)) / (masses.sum() or 1)
        )
        residual = _Residual({key: Row(row.start - middle, row.masses) for key, row in law.items()})
        return {(residual,): Row(middle, np.ones(1))}

    def revealed(self, law: Cells, stand_in: Cells) -> Cells:
        """Add the residual where the chosen path uses it: a real path's length, so it is early."""
        (hidden,) = stand_in
        rows: list[tuple[tuple[_Residual, ...], Row]] = []
        for key, row in law.items():
            if hidden and hidden[0] in key:
                rest = tuple(residual for residual in key if residual is not hidden[0])
                rows += self.sum({rest: row}, hidden[0].law).items()
            else:
                rows.append((key, row))
        return _gathered(rows)

    def _cut(self, row: Row) -> Row:
        masses = row.masses
        if not is_worth_cutting(masses, self._tail):
            return row
        first, last, _ = tail_ends(masses, self._tail)
        return Row(row.start + first, masses[first : last + 1]) if first <= last else row


def _least(law: Cells) -> int:
    return min(row.start + sum(_least(r.law) for r in key) for key, row in law.items())


def _gathered(rows: Iterable[tuple[tuple[_Residual, ...], Row]]) -> Cells:
    law: Cells = {}
    for key, row in rows:
        law[key] = overlaid((law[key], row)) if key in law else row
    return law


def overlaid(rows: Iterable[Row]) -> Row:
    first, *others = rows = list(rows)
    if not others:
        return first
    start, stop = min(row.start for row in rows), max(row.stop for row in rows)
    check_size(stop - start)
    masses = np.zeros(stop - start)
    for row in rows:
        masses[row.start - start : row.stop - start] += row.masses
    return Row(start, masses)
