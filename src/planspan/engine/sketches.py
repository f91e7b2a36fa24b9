"""Quick estimates of a tree's mean, on a coarse grid. They steer the search and bound nothing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.atoms import histogram
from planspan.engine.continuous import Smooth
from planspan.engine.knots import Knot
from planspan.engine.spans import Finite, Max, Mix, Span, compute

_NEGLIGIBLE = 1e-10


class _Sketch(NamedTuple):
    """Masses from `origin` on, both in steps."""

    origin: float
    masses: Floats


class Sketcher:
    """Remembers the sketches of arcs, which the cases of a knot have in common."""

    def __init__(self) -> None:
        self._arcs: dict[float, dict[Span, _Sketch]] = {}

    def means(self, knot: Knot, trees: Sequence[Span]) -> list[float]:
        """The means of trees built from the arcs of `knot`."""
        fine = max(max(math.sqrt(s.variance) / 12, (s.high - s.low) / 256) for s in knot.parts)
        step = 2.0 ** math.floor(math.log2(max(fine, knot.high * 1e-12)))

        def sketch(span: Span, parts: list[_Sketch]) -> _Sketch:
            return _combined(span, parts) if parts else _leaf(span, step)

        arcs = compute(knot.parts, sketch, memo=self._arcs.setdefault(step, {}))
        sketches = compute(trees, sketch, memo=dict(zip(knot.parts, arcs, strict=True)))
        return [(s.origin + float(s.masses.dot(np.arange(len(s.masses))))) * step for s in sketches]


def _leaf(span: Span, step: float) -> _Sketch:
    if isinstance(span, Smooth):
        times, masses = (span.early.times + span.late.times) / 2, span.late.masses
    elif isinstance(span, Finite):
        times, masses = span.atoms
    else:
        return _Sketch(span.low / step, np.ones(1))
    # Sharing each mass between two cells keeps the mean, so errors are of second order.
    above, cells = np.modf((times - span.low) / step)
    both = histogram(np.append(cells, cells + 1), np.append(masses * (1 - above), masses * above))
    return _Sketch(span.low / step, both)


def _combined(span: Span, parts: list[_Sketch]) -> _Sketch:
    if isinstance(span, Mix):
        origin, rows = _on_common_cells(parts, min(part.origin for part in parts))
        return _Sketch(origin, np.dot(span.weights, rows))
    if isinstance(span, Max):
        origin, rows = _on_common_cells(parts, max(part.origin for part in parts))
        masses = rows.cumsum(axis=1).prod(axis=0)
        masses /= masses[-1]
        masses[1:] -= masses[:-1].copy()
    else:
        origin, masses = parts[0]
        for part in parts[1:]:
            origin, masses = origin + part.origin, np.convolve(masses, part.masses)
    if len(masses) < 128:
        return _Sketch(origin, masses)
    held = np.flatnonzero(masses > _NEGLIGIBLE)
    kept = masses[held[0] : held[-1] + 1]
    return _Sketch(origin + int(held[0]), kept / kept.sum())


def _on_common_cells(parts: list[_Sketch], origin: float) -> tuple[float, Floats]:
    """A row for each part. Mass before `origin` lands on it."""
    size = max(math.floor(part.origin - origin) + len(part.masses) for part in parts) + 1
    rows = np.zeros((len(parts), size))
    for row, part in zip(rows, parts, strict=True):
        start, above = divmod(part.origin - origin, 1)
        masses, skipped = np.convolve(part.masses, (1 - above, above)), max(-int(start), 0)
        kept = masses[skipped:]
        row[int(start) + skipped :][: len(kept)] = kept
        row[0] += masses[:skipped].sum()
    return origin, rows
