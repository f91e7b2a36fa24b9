"""Choosing how to bound one subnetwork: its order, its slices, its regime and its resolution."""

import math
from typing import NamedTuple

from planspan.engine.accounting.work_budget import CALL, TooFineError, WorkBudget
from planspan.engine.evaluators.atom_lists import MAX_SIZE
from planspan.engine.evaluators.grid import Grid
from planspan.engine.expression.condensing import Condenser
from planspan.engine.expression.lattice import lattice_step
from planspan.engine.expression.random_times import RandomTime, walk
from planspan.engine.expression.summary_statistics import Summary, summaries
from planspan.engine.network.node_reduction import node_reduced
from planspan.engine.network.slicing import (
    SharedGroup,
    Slicing,
    shared_group,
    sliced_for,
    value_counts,
)
from planspan.engine.network.subnetworks import Subnetwork, with_durations
from planspan.engine.refinement.subnetwork_sides import (
    SubnetworkSides,
    leaf_trees,
    sides_by_trimming,
    sides_on_grid,
)

_MOST_ORDERS = 48
_FEW_VALUES = 20_000
# All laws of a subnetwork are held at once.
_MOST_CELLS = 3e7


class Request(NamedTuple):
    """What one subnetwork may contribute: times `gap` and `lag`, probabilities `tails` and `risk`.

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
    """The sides, the estimated gap between their means, whether work limited it, and the work."""

    sides: SubnetworkSides
    gap: float
    is_limited: bool
    work: float


class _Order(NamedTuple):
    group: SharedGroup
    summary: Summary
    values: dict[RandomTime, float]


class _Choice(NamedTuple):
    """How to answer a request, and the work that will take. No grid means trimming."""

    order: _Order
    slicing: Slicing
    grid: Grid | None
    work: float


class SubnetworkSolver:
    """Answers ever finer requests, and learns what its operations really cost."""

    def __init__(
        self,
        subnetwork: Subnetwork,
        condense: Condenser,
        tilt: float,
        gap: float,
        budget: WorkBudget,
    ) -> None:
        self._network = tuple(
            with_durations(subnetwork.network, [*map(condense, subnetwork.parts)])
        )
        self._tilt, self._budget = tilt, budget
        self._tried, self._price = 0, 1.0
        self._last: tuple[Request, Answer] | None = None
        before = budget.spent
        self._order = self._next_order(gap)
        self._order_work = budget.spent - before
        spread = math.sqrt(max(subnetwork.variance, *(part.variance for part in subnetwork.parts)))
        self._extent = min(subnetwork.high - subnetwork.low, 8 * spread) or 1.0
        self._finest = self._extent * max(len(self._order.group.nodes), 15) / _MOST_CELLS
        self._lattice = lattice_step(walk([arc.duration for arc in self._network]), self._finest)

    @property
    def peak(self) -> float:
        """About the mass of the subnetwork's heaviest atom."""
        return self._order.summary.peak

    def answer(self, request: Request) -> Answer:
        """A new answer, unless the last one serves or the work allowed could not better it."""
        if self._last:
            asked, last = self._last
            is_as_fine = asked._replace(gap=request.gap, work=request.work) == request
            if is_as_fine and (last.gap <= request.gap or request.work < 1.5 * last.work):
                return last._replace(is_limited=last.gap > request.gap)
        self._last = request, self._new_answer(request)
        return self._last[1]

    def _new_answer(self, request: Request) -> Answer:
        choice, before = self._best_choice(request), self._budget.spent
        group, treatments = choice.order.group, choice.slicing.treatments
        size = min(request.size, MAX_SIZE, int(_MOST_CELLS / 4 / len(group.nodes)) + 16)
        try:
            if choice.grid:
                sides = sides_on_grid(group, treatments, choice.grid, request.risk, self._budget)
            else:
                sides = sides_by_trimming(group, treatments, size, self._budget)
        except TooFineError:
            self._lattice = None
            return self._new_answer(
                request._replace(has_atoms=True, size=size if choice.grid else size // 4)
            )
        work = self._budget.spent - before
        if treatments:
            self._price *= max(work / choice.work, 1e-3)
        return Answer(sides, choice.slicing.gap, choice.slicing.gap > request.gap, work)

    def _next_order(self, gap: float) -> _Order:
        group = shared_group(
            node_reduced(self._network, self._tilt, gap / 2, self._tried, self._budget)
        )
        self._tried += 1
        leaves = leaf_trees(group)
        inputs = dict(zip(leaves, summaries([*leaves.values()]), strict=True))
        values = value_counts(group, {leaf: shape.values for leaf, shape in inputs.items()})
        return _Order(group, summaries([group.root], inputs)[0], values)

    def _best_choice(self, request: Request) -> _Choice:
        """Try other orders, for as long as that is cheap beside the work they might save."""

        def rank(choice: _Choice) -> tuple[float, float]:
            return max(choice.slicing.gap, request.gap), choice.work

        best = self._choice(self._order, request)
        while self._tried < min(_MOST_ORDERS, min(best.work, request.work) / self._order_work / 6):
            best = min(best, self._choice(self._next_order(request.gap), request), key=rank)
        self._order = best.order
        return best

    def _choice(self, order: _Order, request: Request) -> _Choice:
        choice = self._on_grid(order, request, request.lag)
        for _ in range(2):
            gap, is_sliced = choice.slicing.gap, bool(choice.slicing.treatments)
            if (
                not choice.grid
                or choice.grid.is_lattice
                or gap <= max(request.gap, 3 * request.lag)
            ):
                break
            # When the sides stay far apart, the work is better spent on slices than on cells.
            choice = self._on_grid(order, request, max(gap / (3 if is_sliced else 8), request.lag))
        return choice

    def _on_grid(self, order: _Order, request: Request, lag: float) -> _Choice:
        group, summary, values = order
        tail = request.tails / 2 / max(summary.arrays, 1)
        step = max(lag / (summary.lag(request.risk) + 1), self._finest)
        grid: Grid | None = Grid(step, tail)
        if self._lattice and (request.has_atoms or self._lattice > step / 4):
            grid = Grid(self._lattice, tail, is_lattice=True)
        elif request.has_atoms or summary.values <= _FEW_VALUES:
            grid = None
        cells = self._extent / grid.step / 2 if grid else 8 * min(request.size, summary.values)
        price = (CALL + cells) * self._price
        slicing = sliced_for(group, values, request.gap, request.work / price, grid is not None)
        return _Choice(order, slicing, grid, slicing.operations * price + 1)
