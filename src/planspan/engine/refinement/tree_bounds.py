"""Bounds for trees: pick a regime, measure the gap, and refine until it is small enough."""

import math
from collections.abc import Iterator, Sequence

from planspan.core.bands import Interval
from planspan.engine.accounting import tuning
from planspan.engine.accounting.charges import SHARES
from planspan.engine.accounting.work_budget import CALL, TooFineError, WorkBudget
from planspan.engine.evaluators.atom_lists import MAX_SIZE, trimmed_enclosure
from planspan.engine.evaluators.exact import exact_law
from planspan.engine.evaluators.grid import MAX_CELLS, Grid, enclosure_of, on_grid
from planspan.engine.expression.lattice import tree_lattice
from planspan.engine.expression.random_times import RandomTime, has_law, walk
from planspan.engine.expression.summary_statistics import Summary, summaries
from planspan.engine.pmf.atoms import Atoms
from planspan.engine.pmf.enclosures import Enclosure, around, common, intersection, laws_around
from planspan.engine.refinement.questions import Question


def exact_enclosure(term: RandomTime) -> Enclosure:
    """Both sides at once, apart only by round-off. Raises `LimitError`."""
    return around(*exact_law(term), Interval(term.low, term.high))


def tree_rounds(
    roots: Sequence[RandomTime], question: Question, budget: WorkBudget, most_work: float = math.inf
) -> Iterator[list[Enclosure]]:
    """Ever narrower enclosures of condensed trees, until the question is answered.

    They end sooner at a limit, or where a further round would take more than `most_work`.
    """
    shapes = summaries(roots)
    if all(_is_small(root, shape) for root, shape in zip(roots, shapes, strict=True)):
        yield [exact_enclosure(root) for root in roots]
        return
    grids, trims = _Grids(roots, shapes, question, budget), _Trims(roots, shapes, question, budget)
    best: list[Enclosure] = []
    is_reached, end = False, budget.spent + most_work
    while True:
        # Only trimming narrows the mean further.
        regime = trims if is_reached or trims.cost < grids.cost else grids
        before = budget.spent
        if best and before + regime.cost >= end:
            return
        try:
            attempt = regime.attempt()
        except TooFineError:
            regime.retreat(is_last_resort=not best)
            continue
        attempt = [
            enclosure._replace(mean=common(enclosure.mean, shape.mean))
            for enclosure, shape in zip(attempt, shapes, strict=True)
        ]
        best = list(map(intersection, best, attempt)) if best else attempt
        yield best
        if all(map(question.is_answered_by, best)):
            return
        gap = max(question.gap(band) for band, _ in attempt)
        if is_reached := all(question.gap(band) <= question.epsilon for band, _ in best):
            end = min(end, budget.spent + tuning.MEAN_WORK)
            gap = tuning.MEAN_TRIM_GROWTH * question.epsilon if regime is trims else gap
        regime.advance(gap, budget.spent - before)


def _is_small(root: RandomTime, shape: Summary) -> bool:
    return shape.values <= tuning.FEW_VALUES or has_law(root)


class _Grids:
    """Ever finer grids. `cost` forecasts the work to reach the gap, and is infinite at the end."""

    def __init__(
        self,
        roots: Sequence[RandomTime],
        shapes: Sequence[Summary],
        question: Question,
        budget: WorkBudget,
    ) -> None:
        self._roots, self._question, self._budget = roots, question, budget
        self._risk = SHARES.rounding * question.epsilon
        self._tail = SHARES.tails * question.epsilon / max(*(shape.arrays for shape in shapes), 1)
        extent = max(min(r.high - r.low, tuning.TREE_EXTENT * math.sqrt(r.variance)) for r in roots)
        self._finest = max(extent / MAX_CELLS, tuning.FINEST_STEP * roots[0].low)
        lag = max(shape.lag(self._risk) for shape in shapes)
        self._step = max(tuning.AIM * question.leeway(roots[0], question.room) / lag, self._finest)
        self._lattice = tree_lattice(roots, self._finest or self._step / MAX_CELLS)
        self._last_gap, self._shrink, self.cost = math.inf, 1.0, 0.0
        if max(shape.peak for shape in shapes) > question.epsilon and not question.focus:
            self._meet_atoms()

    def attempt(self) -> list[Enclosure]:
        if self._lattice and self._lattice > self._step / tuning.LATTICE_WORTH:
            self._step = self._lattice
        grid = Grid(self._step, self._tail, self._step == self._lattice)
        laws = on_grid(self._roots, grid, self._budget)
        pairs = zip(self._roots, laws, strict=True)
        return [enclosure_of(root, law, grid.step, self._risk) for root, law in pairs]

    def advance(self, gap: float, work: float) -> None:
        if self._step == self._lattice or self._step <= self._finest:
            self.cost = math.inf
            return
        mildest = tuning.FIRST_SHRINK if self._last_gap == math.inf else tuning.LATER_SHRINK
        needed = min(tuning.AIM * self._question.room / (gap or 1), mildest)
        is_stalled = gap > self._last_gap * max(math.sqrt(self._shrink), tuning.GRID_STALL)
        step = max(self._step * max(needed, tuning.MOST_SHRINK), self._finest)
        self._last_gap, self._shrink, self._step = gap, step / self._step, step
        self.cost = work / needed
        if is_stalled:
            self._meet_atoms()

    def retreat(self, is_last_resort: bool) -> None:
        self._lattice, self._finest = None, 2 * self._step
        self._step = self._finest
        # A long tail or an outlier made the arrays too long. Trimming copes with those.
        self.cost = tuning.OVERLONG_GRID_WORK if self.cost < tuning.OVERLONG_GRID_WORK else math.inf

    def _meet_atoms(self) -> None:
        """No grid but a lattice closes the gap at a heavy atom."""
        self._step, self.cost = self._lattice or self._step, 0.0 if self._lattice else math.inf


class _Trims:
    """Ever larger supports, with the same interface as `_Grids`."""

    def __init__(
        self,
        roots: Sequence[RandomTime],
        shapes: Sequence[Summary],
        question: Question,
        budget: WorkBudget,
    ) -> None:
        self._roots, self._question, self._budget = roots, question, budget
        size = min(round(tuning.TRIM_SIZE / question.epsilon), tuning.LARGEST_FIRST_TRIM)
        self._size = max(tuning.SMALLEST_TRIM, size)
        self._known: dict[RandomTime, tuple[Atoms, Atoms]] | None = None
        price = tuning.TRIM_CALLS * CALL + tuning.TRIM_WORK * self._size
        self.cost = sum(shape.arrays for shape in shapes) * price

    def attempt(self) -> list[Enclosure]:
        if self._known is None:
            self._known = {}
            for root in self._roots:
                self._known |= _smooth_subtrees(root, self._question, self._budget)
        return [trimmed_enclosure(r, self._size, self._budget, self._known) for r in self._roots]

    def advance(self, gap: float, work: float) -> None:
        needed = max(gap / (tuning.AIM * self._question.room), tuning.LEAST_TRIM_GROWTH)
        self.cost = work * needed if self._size < MAX_SIZE else math.inf
        self._size = min(round(self._size * min(needed, tuning.MOST_TRIM_GROWTH)), MAX_SIZE)

    def retreat(self, is_last_resort: bool) -> None:
        self._size //= tuning.TRIM_RETREAT
        self.cost = 0.0 if is_last_resort else math.inf


def _smooth_subtrees(
    root: RandomTime, question: Question, budget: WorkBudget
) -> dict[RandomTime, tuple[Atoms, Atoms]]:
    """Early and late laws, from the grid, of large subtrees with no heavy atom or outlier."""
    shapes: dict[RandomTime, Summary] = {}
    summaries([root], shapes)

    def is_smooth(term: RandomTime) -> bool:
        shape = shapes[term]
        is_tame = term.high <= tuning.TAME_RANGE * term.mean
        is_tame &= shape.peak < tuning.TAME_ATOM * question.epsilon
        return term is not root and shape.arrays > tuning.LARGE_SUBTREE and is_tame

    chosen = [s for s in walk([root], lambda s: () if is_smooth(s) else s.parts) if is_smooth(s)]
    known = {}
    for term in chosen:
        share = Question(question.epsilon / 2 * shapes[term].arrays / shapes[root].arrays)
        grids = _Grids([term], [shapes[term]], share, budget)
        while term not in known and grids.cost < math.inf:
            try:
                ((band, _),) = grids.attempt()
            except TooFineError:
                break
            grids.advance(band.width, 0.0)
            if band.width <= share.epsilon:
                known[term] = laws_around(band)
    return known
