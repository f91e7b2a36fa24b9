"""Bounds for trees: pick a regime, measure the gap, and refine until it is small enough."""

import functools
import math
from collections.abc import Iterator, Sequence

from planspan.core.bands import Interval
from planspan.engine.atoms import Atoms
from planspan.engine.charges import SHARES
from planspan.engine.enclosures import (
    Enclosure,
    band_between,
    common,
    intersection,
    laws_around,
    widened,
)
from planspan.engine.exact import exact_law
from planspan.engine.grid import MAX_CELLS, Grid, enclosure_of, on_grid
from planspan.engine.lattice import tree_lattice
from planspan.engine.outlines import Outline, outlines
from planspan.engine.questions import Question
from planspan.engine.spans import Span, walk
from planspan.engine.trimming import MAX_SIZE, trimmed_enclosure
from planspan.engine.work import Meter, TooFineError

_FEW_VALUES = 20_000
# Rough laws are cheap only this far: larger smooth subtrees go to the grid.
_LARGE_SUBTREE = 200


def exact_enclosure(span: Span) -> Enclosure:
    """Both sides at once, apart only by round-off. Raises `LimitError`."""
    law, round_off = exact_law(span)
    band = widened(band_between(law, law), round_off, round_off, Interval(span.low, span.high))
    mean, blur = float(law.times.dot(law.masses)), 2 * round_off * span.high
    return Enclosure(band, Interval(max(mean - blur, span.low), mean + blur))


def tree_enclosures(roots: Sequence[Span], question: Question, meter: Meter) -> list[Enclosure]:
    """Enclosures of condensed trees, each within the question's gap unless a limit is reached."""
    shapes = outlines(roots)
    if all(
        (not root.parts and shape.values < math.inf) or shape.values <= _FEW_VALUES
        for root, shape in zip(roots, shapes, strict=True)
    ):
        return [exact_enclosure(root) for root in roots]
    best: Sequence[Enclosure | None] = [None] * len(roots)
    for attempt in _on_grids(roots, shapes, question, meter):
        best = [intersection(old, new) for old, new in zip(best, attempt, strict=True)]
    return [
        _finished(root, shape, enclosure, question, meter)
        for root, shape, enclosure in zip(roots, shapes, best, strict=True)
    ]


def _on_grids(
    roots: Sequence[Span], shapes: Sequence[Outline], question: Question, meter: Meter
) -> Iterator[list[Enclosure]]:
    """Ever finer grids, until the gap is reached or stops following the step."""
    risk = SHARES.rounding * question.epsilon
    tail = SHARES.tails * question.epsilon / max(*(shape.arrays for shape in shapes), 1)
    room = question.epsilon * (1 - 2 * (SHARES.rounding + SHARES.tails))
    step = 0.93 * question.leeway(roots[0], room) / max(shape.lag(risk) for shape in shapes)
    extent = max(min(root.high - root.low, 12 * math.sqrt(root.variance)) for root in roots)
    lattice = tree_lattice(roots, max(extent, step) / MAX_CELLS)
    has_atoms = max(shape.peak for shape in shapes) > question.epsilon and not question.focus
    last_gap, shrink = math.inf, 1.0
    while lattice or not has_atoms:
        # A lattice has no rounding error at all, which is worth a few times the cells.
        is_lattice = lattice is not None and (has_atoms or lattice > step / 4)
        grid = Grid(lattice if lattice and is_lattice else step, tail, is_lattice)
        try:
            laws = on_grid(roots, grid, meter)
            attempt = [
                enclosure_of(root, law, grid.step, risk)
                for root, law in zip(roots, laws, strict=True)
            ]
        except TooFineError:
            return
        yield attempt
        gap = max(question.gap(enclosure.band) for enclosure in attempt)
        if gap <= question.epsilon or is_lattice:
            return
        has_atoms = gap > last_gap * max(math.sqrt(shrink), 0.5)
        shrink = max(min(0.9 * room / gap, 0.85 if last_gap == math.inf else 0.6), 0.02)
        last_gap, step = gap, step * shrink


def _finished(
    root: Span, shape: Outline, best: Enclosure | None, question: Question, meter: Meter
) -> Enclosure:
    """Trim ever more finely, while the gap or the mean is still too wide."""
    size = 256 if best else max(256, min(round(2 / question.epsilon), 4096))
    known = functools.cache(lambda: _smooth_subtrees(root, question, meter))
    while True:
        if best:
            best = best._replace(mean=common(best.mean, shape.mean))
            is_reached = question.gap(best.band) <= question.epsilon
            if is_reached and (question.has_narrow(best.mean) or meter.left <= 0):
                return best
            if size > MAX_SIZE or (meter.is_binding and meter.left <= 0):
                return best
        try:
            attempt = trimmed_enclosure(root, size, meter, known())
        except TooFineError:
            if best:
                return best
            size //= 4
            continue
        best = intersection(best, attempt)
        excess = question.gap(attempt.band) / question.epsilon
        if question.gap(best.band) <= question.epsilon:
            excess = 4
        grown = round(size * min(max(1.15 * excess, 1.5), 16))
        size = grown if size == MAX_SIZE else min(grown, MAX_SIZE)


def _smooth_subtrees(
    root: Span, question: Question, meter: Meter
) -> dict[Span, tuple[Atoms, Atoms]]:
    """Early and late laws, from the grid, of large subtrees with no heavy atom or outlier."""
    shapes: dict[Span, Outline] = {}
    outlines([root], shapes)

    def is_smooth(span: Span) -> bool:
        shape = shapes[span]
        is_tame = span.high <= 20 * span.mean and shape.peak < question.epsilon / 1000
        return span is not root and shape.arrays > _LARGE_SUBTREE and is_tame

    chosen = [s for s in walk([root], lambda s: () if is_smooth(s) else s.parts) if is_smooth(s)]
    known = {}
    for span in chosen:
        share = Question(question.epsilon / 2 * shapes[span].arrays / shapes[root].arrays)
        for (enclosure,) in _on_grids([span], [shapes[span]], share, meter):
            if enclosure.band.width <= share.epsilon:
                known[span] = laws_around(enclosure.band)
    return known
