"""Narrowing one subnetwork by compiled runs. Importing this module imports Numba.

Each side has its own order of reduction and its own slices, since copying and pinning lose in
different places. A run slices as far as a *threshold* says: the shift of the mean that is worth
multiplying the work by e. Each run lowers it, on the side where that gains the most for the work.
"""

import math
import threading
import weakref
from typing import NamedTuple

import numpy as np

from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import CALL, WorkBudget
from planspan.engine.compiled.machine import Machine, Run
from planspan.engine.compiled.store import Store, new_store
from planspan.engine.evaluators.grid import Grid, Gridded
from planspan.engine.expression.random_times import RandomTime
from planspan.engine.network.node_reduction import node_reduced
from planspan.engine.network.series_parallel import Network
from planspan.engine.network.slicing import SharedGroup, shared_group
from planspan.engine.refinement.subnetwork_sides import OneSide, RoundedGroup, SubnetworkSides

_in_use = threading.local()


def _shared_store() -> Store:
    """One store for all the searches alive in a thread, since a plan may have hundreds."""
    array = _in_use.array() if hasattr(_in_use, "array") else None
    if array is None:
        array = new_store().base
        _in_use.array = weakref.ref(array)
    return array[0]


class _Setting(NamedTuple):
    """The grid, the risk allowed for its rounding, the trees rounded to it, and the memory."""

    grid: Grid
    risk: float
    known: dict[RandomTime, Gridded]
    store: Store


class _Step(NamedTuple):
    """`loss` is the side's mean, negated for the early side, so that less is better."""

    threshold: float
    loss: float
    work: float

    @property
    def price(self) -> float:
        return self.loss + self.threshold * math.log(self.work)


class _Side:
    """One side in one order, with the runs made of it."""

    def __init__(
        self, group: SharedGroup, is_late: bool, setting: _Setting, budget: WorkBudget
    ) -> None:
        self.group, self._is_late, self._budget = group, is_late, budget
        self._shares = np.ones(len(group.scopes))
        self.steps: list[_Step] = []
        self._given_up = _Step(0.0, math.inf, 0.0)
        self.round_to(setting)

    def round_to(self, setting: _Setting) -> None:
        grid, risk, known, store = setting
        self._grid, self.rounded = grid, RoundedGroup(self.group, grid, risk, self._budget, known)
        self._machine = Machine(self.group, self.rounded.rows, self._is_late, store)
        self._best: Run | None = None
        self.loss = math.inf

    def run(self, threshold: float, most_work: float = math.inf) -> bool:
        """Whether the run ended within `most_work`."""
        steps, tail = threshold / self._grid.step, self._grid.tail
        # A loop with a small share of the work is cheap to slice more finely.
        thresholds = steps * self._shares
        tolerance = tuning.TOLERANCE_SHARE * steps
        run = self._machine.run(thresholds, tolerance, tail, self._budget, most_work)
        if run is None:
            self._given_up = _Step(threshold, math.inf, most_work)
            return False
        measured = np.maximum(run.shares, tuning.LEAST_LOOP_SHARE)
        self._shares *= (measured / self._shares) ** tuning.SHARE_DAMPING
        loss = run.mean * self._grid.step * (1 if self._is_late else -1)
        self.steps.append(_Step(threshold, loss, run.work))
        if loss <= self.loss:
            self._best, self.loss = run, loss
        return True

    @property
    def power(self) -> float:
        """The work has lately grown as the threshold to minus this power."""
        last = self.steps[-1]
        for step in reversed(self.steps):
            if step.threshold > last.threshold * tuning.LEAST_STEP**2:
                power = math.log(last.work / step.work) / math.log(step.threshold / last.threshold)
                return max(power, tuning.LEAST_POWER)
        return tuning.LEAST_POWER

    def advance(self, needed: float) -> None:
        """Make the first of the even steps that lower the threshold by the factor `needed`."""
        last, power = self.steps[-1], self.power
        growth = max(tuning.RUN_GROWTH, tuning.CHEAP_RUN / last.work)
        steps = math.ceil(math.log(needed) / math.log(min(growth ** (1 / power), tuning.MOST_STEP)))
        factor = needed ** (1 / max(steps, 1))
        if self._given_up.work > growth * last.work:
            factor = min(factor, math.sqrt(last.threshold / self._given_up.threshold))
        factor = max(factor, tuning.LEAST_STEP)
        self._budget.require(last.work * factor**power)
        most_work = tuning.RUN_OVERDRAFT * growth * last.work
        while not self.run(last.threshold / factor, most_work):
            factor, most_work = math.sqrt(factor), most_work * 2

    def result(self) -> OneSide:
        assert self._best
        return self.rounded.side(self._best.row(), self._is_late, self._best.error, 0.0)


class SliceSearch:
    """Keeps both sides' runs from one request to the next."""

    def __init__(
        self, network: Network, root: RandomTime, spread: float, tilt: float, budget: WorkBudget
    ) -> None:
        self._network, self._tilt, self._budget = network, tilt, budget
        self._first_threshold = tuning.FIRST_THRESHOLD * spread
        self._groups = [shared_group(root, tuning.COMPILED_CANDIDATES)]
        self._sides: list[_Side] = []
        self._setting: _Setting | None = None
        self._store = _shared_store()
        # For each side: how many orders it has tried, and the work that other orders took.
        self._tried, self._order_work = [1, 1], [0.0, 0.0]

    @property
    def work(self) -> float:
        return sum(side.steps[-1].work for side in self._sides)

    def narrowed(self, grid: Grid, risk: float, gap: float, work: float) -> SubnetworkSides:
        """Sides whose means are `gap` apart, or as near as `work` gets. Raises `TooFineError`."""
        end = self._budget.spent + work
        setting = self._set(grid, risk)
        while (apart := sum(side.loss for side in self._sides)) > gap:
            needed = self._needed(apart / gap / tuning.CLOSE_AIM)
            lasts = [side.steps[-1] for side in self._sides]
            gains = [
                last.threshold / last.work * (factor > 1)
                for last, factor in zip(lasts, needed, strict=True)
            ]
            is_late = gains[1] > gains[0]
            if max(last.threshold for last in lasts) < tuning.LEAST_THRESHOLD * gap:
                break
            if not self._tries_order(is_late, needed[is_late], setting):
                self._sides[is_late].advance(needed[is_late])
            if self._budget.spent > end:
                break
        early, late = self._sides
        lag = late.rounded.shift(True) - early.rounded.shift(False)
        return SubnetworkSides(early.result(), late.result(), lag)

    def _set(self, grid: Grid, risk: float) -> _Setting:
        if self._setting and (self._setting.grid, self._setting.risk) == (grid, risk):
            return self._setting
        self._setting = setting = _Setting(grid, risk, {}, self._store)
        for side in self._sides:
            side.round_to(setting)
        self._sides = self._sides or [
            _Side(self._groups[0], is_late, setting, self._budget) for is_late in (False, True)
        ]
        for side in self._sides:
            threshold = side.steps[-1].threshold if side.steps else self._first_threshold
            most_work = (
                tuning.RUN_OVERDRAFT * side.steps[-1].work if side.steps else tuning.CHEAP_RUN
            )
            # Where many times matter, even a few slices of each would multiply without end.
            while not side.run(threshold, most_work):
                threshold, most_work = (
                    threshold * tuning.FIRST_RETREAT,
                    most_work * tuning.FIRST_RETREAT,
                )
        return setting

    def _needed(self, excess: float) -> list[float]:
        """By how much to lower each threshold, if the gap goes with their sum, for least work."""
        lasts = [side.steps[-1] for side in self._sides]
        shares = [
            last.threshold * (last.work / last.threshold) ** (1 / (1 + power))
            for power in [max(side.power for side in self._sides)]
            for last in lasts
        ]
        total = sum(last.threshold for last in lasts) / min(excess, tuning.MOST_TIGHTENING)
        # A side that is fine enough already leaves the rest to the other.
        aims = [
            min(total * s / sum(shares), last.threshold)
            for s, last in zip(shares, lasts, strict=True)
        ]
        return [last.threshold / (total - aims[1 - index]) for index, last in enumerate(lasts)]

    def _tries_order(self, is_late: bool, needed: float, setting: _Setting) -> bool:
        """If it may pay, let another order repeat a side's last runs, and keep the better."""
        side, budget, before = self._sides[is_late], self._budget, self._budget.spent
        last, seed = side.steps[-1], self._tried[is_late]
        foreseen = min(last.work * needed**side.power, tuning.DEFAULT_WORK / tuning.RUN_GROWTH)
        price = last.work + tuning.WEIGHING_CALLS * CALL * len(self._network) ** 1.5
        if seed == tuning.MOST_ORDERS or last.work < tuning.TRIAL_SHARE * foreseen:
            return False
        if self._order_work[is_late] + price > tuning.ORDER_SHARE * foreseen:
            return False
        if seed == len(self._groups):
            root = node_reduced(self._network, self._tilt, last.threshold, seed, budget)
            self._groups.append(shared_group(root, tuning.COMPILED_CANDIDATES))
        if _form(self._groups[seed]) not in map(_form, self._groups[:seed]):
            rival = _Side(self._groups[seed], is_late, setting, budget)
            limit = tuning.RUN_OVERDRAFT * last.work
            if all(rival.run(step.threshold, limit) for step in side.steps[-2:]):
                self._sides[is_late] = min(side, rival, key=lambda side: side.steps[-1].price)
        self._tried[is_late] += 1
        self._order_work[is_late] += budget.spent - before
        return True


def _form(group: SharedGroup) -> list[tuple[float, float]]:
    """Equal for two orders that share the same times."""
    return sorted((round(term.low, 6), round(term.high, 6)) for term in group.scopes)
