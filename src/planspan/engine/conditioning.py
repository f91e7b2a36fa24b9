"""Closing the gap between a knot's two trees by conditioning on its shared arcs.

A knot is replaced by a mixture of cases, in each of which one arc lies in a narrower slice. A
narrow arc is cheap to copy and to pin, and a fixed one is free.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planspan.core.errors import LimitError
from planspan.engine.atoms import Atoms, collect
from planspan.engine.charges import Charges, combined
from planspan.engine.condensing import Condenser
from planspan.engine.drift import likely_range
from planspan.engine.exact import exact_law
from planspan.engine.grid import Grid, on_grid
from planspan.engine.knots import Knot, knotted, with_parts, with_spans
from planspan.engine.outlines import outlines
from planspan.engine.sketches import Sketcher
from planspan.engine.spans import (
    Mix,
    Span,
    compute,
    constant,
    finite,
    mixture,
    rebuilt,
    total,
    walk,
    weights_of,
)
from planspan.engine.untangling import early_tree, late_tree
from planspan.engine.work import CALL, Meter, TooFineError

_EXACT_VALUES = 60_000
_NO_CHARGES = Charges()


@dataclass(slots=True, eq=False)
class Relaxed(Span):
    """A variable between its one part and that part plus `lag`, but for the `charges`."""

    lag: float
    charges: Charges


def relaxed(original: Span, inner: Span, lag: float, charges: Charges) -> Span:
    return Relaxed(original.low, original.high, inner.mean, inner.variance, (inner,), lag, charges)


class Sides(NamedTuple):
    """A stochastically smaller and a stochastically larger tree, but for the `charges`."""

    early: Span
    late: Span
    charges: Charges = _NO_CHARGES


class Precision(NamedTuple):
    """How well an arc with too many values must be known before it is sliced."""

    lag: float
    risk: float


def knot_weights(root: Span) -> dict[Knot, float]:
    """Each knot with the number of times that an outcome passes it, on average."""
    order = walk([root], lambda span: () if isinstance(span, Knot) else span.parts)
    weights = dict.fromkeys(order, 0.0) | {root: 1.0}
    for span, parts in reversed(order.items()):
        for part, share in zip(parts, weights_of(span), strict=False):
            weights[part] += weights[span] * share
    return {span: weight for span, weight in weights.items() if isinstance(span, Knot)}


class Search:
    """The cases so far. It always splits the one that seems to add most to the gap.

    `tilt` favours late cases (or early ones, if negative), for a deadline far in a tail.
    """

    def __init__(
        self, root: Span, condense: Condenser, precision: Precision, tilt: float, meter: Meter
    ) -> None:
        self._root, self._condense, self._meter = root, condense, meter
        self._precision, self._tilt = precision, tilt
        self._sketcher = Sketcher()
        self._trees: dict[Span, Sides] = {}
        self._cases: dict[Span, Span] = {}
        self._queue: list[tuple[float, int, Knot, int, float]] = []
        self._explicit: dict[Span, tuple[Atoms, float, Charges]] = {}
        self.gap = 0.0
        """An estimate of how far the means of the two sides are apart."""
        self.arcs = 0
        """The arcs in all cases, which is what evaluating the two sides will cost."""
        self._open(root, 1.0)

    @property
    def is_exhausted(self) -> bool:
        return not self._queue

    def split(self) -> None:
        """Replace the knot with the largest gap by two cases."""
        negative_gap, _, knot, index, weight = heapq.heappop(self._queue)
        self.gap += negative_gap
        self.arcs -= len(knot.parts)
        parts = list(knot.parts)
        law, lag, charges = self._law(parts[index])
        # Cutting at the mean halves an even law, and parts an outlier from the rest at once.
        middle = int(law.times.searchsorted(law.times.dot(law.masses), side="right"))
        middle = min(max(middle, 1), len(law.times) - 1)
        shares, cases = [], []
        for half in (slice(middle), slice(middle, None)):
            if share := float(law.masses[half].sum()):
                parts[index] = finite(Atoms(law.times[half], law.masses[half] / share))
                shares.append(share)
                cases.append(with_parts(knot, parts))
        inner = mixture(shares, cases)
        self._cases[knot] = relaxed(knot, inner, lag, charges)
        for share, case in zip(shares, cases, strict=True):
            lean = math.exp(min(max(self._tilt * (case.mean - inner.mean), -3), 3))
            self._open(case, weight * share * lean)

    def sides(self) -> Sides:
        """The two trees for the whole expression, condensed."""

        def parts_of(span: Span) -> Sequence[Span]:
            if isinstance(span, Knot):
                return (self._cases[span],) if span in self._cases else ()
            return span.parts

        sides = compute([self._root], self._sides, parts_of)[0]
        return Sides(self._condense(sides.early), self._condense(sides.late), sides.charges)

    def _sides(self, span: Span, parts: list[Sides]) -> Sides:
        if isinstance(span, Knot):
            return parts[0] if parts else self._trees[span]
        if isinstance(span, Relaxed):
            early, late, charges = parts[0]
            late = total((late, constant(span.lag)))
            return Sides(early, late, combined((1, charges), (1, span.charges)))
        return joined(span, parts, self._condense)

    def _open(self, span: Span, weight: float) -> None:
        for found, count in knot_weights(span).items():
            knot = knotted(tuple(with_spans(found.network, [*map(self._condense, found.parts)])))
            self._cases[found] = knot
            if not isinstance(knot, Knot):
                continue
            late, index = late_tree(knot.network, self._meter)
            self._trees[knot] = Sides(early_tree(knot.network, self._meter), late)
            early_mean, late_mean = self._sketcher.means(knot, self._trees[knot][:2])
            self._meter.spent += 3 * CALL * len(knot.parts)
            # The sketch cannot see very small gaps, yet they must get their turn.
            least = 1e-6 * math.sqrt(knot.parts[index].variance)
            gap = weight * count * max(late_mean - early_mean, least)
            heapq.heappush(self._queue, (-gap, len(self._trees), knot, index, weight * count))
            self.gap += gap
            self.arcs += len(knot.parts)

    def _law(self, span: Span) -> tuple[Atoms, float, Charges]:
        if span not in self._explicit:
            self._explicit[span] = _explicit_law(span, self._precision, self._meter)
        return self._explicit[span]


def joined(span: Span, parts: list[Sides], condense: Condenser) -> Sides:
    """The sides of a sum, maximum or mixture: each is monotone in its parts."""
    if all(new.early is new.late is old for new, old in zip(parts, span.parts, strict=True)):
        return Sides(span, span)
    charges = combined(*zip(weights_of(span), (part.charges for part in parts), strict=True))
    if all(part.early is part.late for part in parts):
        same = rebuilt(span, [part.early for part in parts])
        return Sides(same, same, charges)
    if not isinstance(span, Mix):
        # What both sides have in common is grouped, so that it is evaluated once.
        both = condense(rebuilt(span, [part.early for part in parts if part.early is part.late]))
        parts = [Sides(both, both), *(part for part in parts if part.early is not part.late)]
    early, late = [part.early for part in parts], [part.late for part in parts]
    return Sides(rebuilt(span, early), rebuilt(span, late), charges)


def _explicit_law(span: Span, precision: Precision, meter: Meter) -> tuple[Atoms, float, Charges]:
    """A finite law `Y` and a lag with `Y <= X <= Y + lag`, but for the charges."""
    try:
        law, round_off = exact_law(span, _EXACT_VALUES)
        return law, 0.0, Charges(round_off=round_off)
    except LimitError:
        pass
    (shape,) = outlines([span])
    step = precision.lag / shape.lag(precision.risk)
    step = max(step, math.sqrt(span.variance) / 20_000)
    while True:
        try:
            (gridded,) = on_grid([span], Grid(step, precision.risk / shape.arrays), meter)
            break
        except TooFineError:
            step *= 16
    error, risk = likely_range(gridded.drift, precision.risk)
    held = np.flatnonzero(gridded.masses)
    times = (gridded.origin + (held + error.lower) * step).clip(span.low, span.high)
    charges = Charges(0.0, gridded.losses.tails, risk, gridded.losses.round_off)
    return collect(times, gridded.masses[held]), (error.upper - error.lower) * step, charges
