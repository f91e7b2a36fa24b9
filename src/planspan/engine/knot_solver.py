"""Choosing how to bound one knot: its order, its slices, its regime and its resolution."""

import math
from typing import NamedTuple

from planspan.engine.condensing import Condenser
from planspan.engine.grid import Grid
from planspan.engine.knot_sides import KnotSides, leaf_spans, sides_by_trimming, sides_on_grid
from planspan.engine.knots import Knot, with_spans
from planspan.engine.lattice import lattice_step
from planspan.engine.outlines import Outline, outlines
from planspan.engine.slicing import Slicing, Tangle, sliced_for, tangle_of
from planspan.engine.spans import walk
from planspan.engine.trimming import MAX_SIZE
from planspan.engine.untangling import untangled
from planspan.engine.work import CALL, Meter, TooFineError

_MOST_ORDERS = 24
_FEW_VALUES = 20_000
# All laws of a knot are held at once.
_MOST_CELLS = 3e7


class Request(NamedTuple):
    """What one knot may contribute: times `gap` and `lag`, probabilities `tails` and `risk`.

    `gap` is between the two sides' means. `size` is the support to keep when trimming.
    """

    gap: float
    lag: float
    tails: float
    risk: float
    size: int
    work: float
    has_atoms: bool = False


class Answer(NamedTuple):
    """The sides, the estimated gap between their means, and whether the work limited that."""

    sides: KnotSides
    gap: float
    is_limited: bool
    is_trimmed: bool = False


class _Choice(NamedTuple):
    """No grid means trimming."""

    slicing: Slicing
    grid: Grid | None
    work: float


class KnotSolver:
    """Answers ever finer requests, and learns what its operations really cost."""

    def __init__(
        self, knot: Knot, condense: Condenser, tilt: float, gap: float, meter: Meter
    ) -> None:
        self._network = tuple(with_spans(knot.network, [*map(condense, knot.parts)]))
        self._tilt, self._meter = tilt, meter
        self._orders, self._price = 0, 1.0
        before = meter.spent
        self._tangle, self.outline = self._next_order(gap)
        self._order_work = meter.spent - before
        spread = math.sqrt(max(knot.variance, *(part.variance for part in knot.parts)))
        self._extent = min(knot.high - knot.low, 8 * spread) or 1.0
        finest = self._extent * len(self._tangle.nodes) / _MOST_CELLS
        self._finest = max(finest, self._extent / 2e6)
        self._lattice = lattice_step(walk([arc.span for arc in self._network]), self._finest)

    def answer(self, request: Request) -> Answer:
        choice = self._best_choice(request)
        treatments, before = choice.slicing.treatments, self._meter.spent
        sides, is_trimmed, size = None, False, min(request.size, MAX_SIZE)
        if choice.grid:
            try:
                sides = sides_on_grid(
                    self._tangle, treatments, choice.grid, request.risk, self._meter
                )
            except TooFineError:
                choice = self._choice(self._tangle, self.outline, request, may_grid=False)
        while sides is None:
            try:
                size = min(size, int(_MOST_CELLS / 4 / len(self._tangle.nodes)) + 16)
                sides, is_trimmed = sides_by_trimming(
                    self._tangle, choice.slicing.treatments, size, self._meter
                )
            except TooFineError:
                size //= 4
        if choice.slicing.treatments:
            self._price *= max((self._meter.spent - before) / choice.work, 1e-3)
        return Answer(sides, choice.slicing.gap, choice.slicing.gap > request.gap, is_trimmed)

    def _next_order(self, gap: float) -> tuple[Tangle, Outline]:
        tangle = tangle_of(untangled(self._network, self._tilt, gap / 2, self._orders, self._meter))
        self._orders += 1
        leaves = leaf_spans(tangle)
        inputs = zip(leaves, outlines([*leaves.values()]), strict=True)
        return tangle, outlines([tangle.root], dict(inputs))[0]

    def _best_choice(self, request: Request) -> _Choice:
        """Try other orders, for as long as that is cheap beside the work they might save."""

        def rank(choice: _Choice) -> tuple[float, float]:
            return max(choice.slicing.gap, request.gap), choice.work

        best = self._choice(self._tangle, self.outline, request)
        while self._orders < min(_MOST_ORDERS, min(best.work, request.work) / self._order_work / 6):
            tangle, outline = self._next_order(request.gap)
            choice = self._choice(tangle, outline, request)
            if rank(choice) < rank(best):
                best, self._tangle, self.outline = choice, tangle, outline
        return best

    def _choice(
        self, tangle: Tangle, outline: Outline, request: Request, may_grid: bool = True
    ) -> _Choice:
        grid = self._grid(outline, request, request.lag) if may_grid else None
        for _ in range(3):
            values = self._extent / grid.step / 2 if grid else 8 * min(request.size, outline.values)
            price = (CALL + values) * self._price
            slicing = sliced_for(tangle, request.gap, request.work / price, grid is not None)
            if not grid or grid.is_lattice or slicing.gap <= max(request.gap, 2 * request.lag):
                break
            # When the sides stay far apart, the work is better spent on slices than on cells.
            coarser = self._grid(
                outline, request, slicing.gap / 3 if slicing.treatments else slicing.gap / 8
            )
            if not coarser or 0.8 < coarser.step / grid.step < 1.25 or _ == 2:
                break
            grid = coarser
        return _Choice(slicing, grid, slicing.operations * price + 1)

    def _grid(self, outline: Outline, request: Request, lag: float) -> Grid | None:
        tail = request.tails / 2 / max(outline.arrays, 1)
        step = max(max(lag, request.lag) / (outline.lag(request.risk) + 1), self._finest)
        if self._lattice and (request.has_atoms or self._lattice > step / 4):
            return Grid(self._lattice, tail, is_lattice=True)
        return None if request.has_atoms or outline.values <= _FEW_VALUES else Grid(step, tail)
