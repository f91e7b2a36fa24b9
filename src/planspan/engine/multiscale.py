"""The Trim regime: keep heavy atoms exact, and resolve the rest as finely as it is dense.

Every step moves probability one way only: earlier for the upper CDF, later for the lower.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats, Interval
from planspan.core.limits import MAX_SUPPORT
from planspan.engine import atoms, charges
from planspan.engine.atoms import Atoms, collect, cumulative
from planspan.engine.charges import Charges
from planspan.engine.continuous import Smooth, discretized
from planspan.engine.convolution import convolve
from planspan.engine.enclosures import Enclosure, band_between, common, widened
from planspan.engine.spans import Max, Mix, Span, compute, law_of, round_off_of, weights_of
from planspan.engine.work import CALL, Meter, TooFineError

MAX_SIZE = MAX_SUPPORT // 16
# No mass moves by more than this share of its time, over the size. That protects the mean.
_RELATIVE_MOVE = 16
_WINDOW = 4


class _Side(NamedTuple):
    """A law, with caps on the round-off in its CDF and in its mean."""

    law: Atoms
    round_off: float = 0.0
    blur: float = 0.0


def trimmed_enclosure(
    span: Span, size: int, meter: Meter, known: dict[Span, tuple[Atoms, Atoms]]
) -> Enclosure:
    """Both sides for a condensed expression, keeping about `size` values a law.

    `known` holds early and late laws to use for some subexpressions. Raises `TooFineError`.
    """

    def step(node: Span, parts: list[tuple[_Side, _Side]]) -> tuple[_Side, _Side]:
        if not parts:
            early, late = (
                _Side(law, round_off_of(node)) for law in known.get(node) or _leaf(node, size)
            )
        else:
            early, late = (
                _combined(node, parts[0][is_late], parts[1][is_late], size, is_late)
                for is_late in (False, True)
            )
        meter.spent += 20 * CALL + 20 * len(late.law.times)
        return _thinned(early, size, False), _thinned(late, size, True)

    ((early, late),) = compute([span], step, lambda node: () if node in known else node.parts)
    owed = charges.owed(Charges(round_off=max(early.round_off, late.round_off)))
    support = Interval(span.low, span.high)
    mean = Interval(
        _mean(early.law) * (1 - owed) - early.blur, _mean(late.law) * (1 + owed) + late.blur
    )
    band = widened(band_between(early.law, late.law), owed, owed, support)
    return Enclosure(band, common(mean, support))


def _mean(law: Atoms) -> float:
    return float(law.times.dot(law.masses))


def _leaf(span: Span, size: int) -> tuple[Atoms, Atoms]:
    if isinstance(span, Smooth):
        return discretized(span, size)
    law = law_of(span)
    assert law is not None
    return law, law


def _combined(span: Span, first: _Side, second: _Side, size: int, is_late: bool) -> _Side:
    weights = weights_of(span)
    round_off = weights[0] * first.round_off + weights[1] * second.round_off + atoms.STEP_ROUND_OFF
    blur = weights[0] * first.blur + weights[1] * second.blur
    if isinstance(span, Mix):
        return _Side(atoms.mix(weights, (first.law, second.law)), round_off, blur)
    if isinstance(span, Max):
        return _Side(atoms.maximum((first.law, second.law)), round_off, blur)
    pieces, held = [], 0
    for piece in _sum_pieces(first.law, second.law, size, is_late):
        pieces.append(piece.law)
        round_off, blur = round_off + piece.round_off, blur + piece.blur
        held += len(piece.law.times)
        if held > MAX_SUPPORT:
            raise TooFineError
    return _Side(atoms.mix([1.0] * len(pieces), pieces), round_off, blur)


def _thinned(side: _Side, size: int, is_late: bool) -> _Side:
    """Trim: merge runs of light, close atoms into the run's first atom, or into its last."""
    times, masses = side.law
    if len(times) <= 2 * size:
        return side
    scale = _mean(side.law) / 8
    if is_late:
        times, masses = times[::-1], masses[::-1]
    # The arcsine makes runs lighter toward both tails, where small probabilities are asked for.
    level = np.floor(np.arcsin(np.minimum(2 * cumulative(masses) - 1, 1)) * (size / 2))
    place = np.floor(np.log(times + scale) * (size / _RELATIVE_MOVE))
    changes = (level[1:] != level[:-1]) | (place[1:] != place[:-1])
    starts = np.flatnonzero(np.concatenate(([True], changes)))
    order = slice(None, None, -1 if is_late else 1)
    return side._replace(law=Atoms(times[starts][order], np.add.reduceat(masses, starts)[order]))


def _sum_pieces(first: Atoms, second: Atoms, size: int, is_late: bool) -> Iterator[_Side]:
    """Parts that add up to a one-sided law of the sum.

    Each pair of atoms is rounded to the coarser of their two steps: the sparser one smooths it.
    """
    pairs = min(8 * size + 50_000, MAX_SUPPORT // 2)
    if len(first.times) * len(second.times) <= pairs:
        yield _Side(atoms.add(first, second))
        return
    heavy = [int(np.count_nonzero(law.masses * size > 4)) for law in (first, second)]
    fewer = min(*heavy, int(pairs**0.5))
    counts = [min(count, pairs // max(fewer, 1)) for count in heavy]
    if counts[0] * counts[1] > pairs:
        counts = [fewer, fewer]
    steps, other_steps = _steps(first, size, counts[0]), _steps(second, size, counts[1])
    for step in np.union1d(steps, other_steps):
        for mine, theirs in (
            (steps == step, other_steps <= step),
            (steps < step, other_steps == step),
        ):
            if not (mine.any() and theirs.any()):
                continue
            left, right = _part(first, mine), _part(second, theirs)
            if step:
                yield from _on_step(
                    _rounded(left, step, is_late), _rounded(right, step, is_late), step
                )
            else:
                yield _Side(atoms.add(left, right))


def _steps(law: Atoms, size: int, heavy: int) -> Floats:
    """For each atom a power of 4 that it may move by; 0 for the `heavy` heaviest."""
    times, masses = law
    padded = np.concatenate((np.full(_WINDOW, -np.inf), times, np.full(_WINDOW, np.inf)))
    spacing = np.minimum(times - padded[: len(times)], padded[-len(times) :] - times) / _WINDOW
    allowed = np.minimum(
        spacing / np.maximum(masses * size, 0.25), (times + _mean(law) / 8) * _RELATIVE_MOVE / size
    )
    steps = np.ldexp(1.0, 2 * np.floor(np.log2(np.maximum(allowed, 1e-300)) / 2).astype(int))
    if heavy:
        steps[masses.argsort(kind="stable")[-heavy:]] = 0
    return np.asarray(steps)


def _part(law: Atoms, chosen: slice | np.ndarray) -> Atoms:
    return Atoms(law.times[chosen], law.masses[chosen])


def _rounded(law: Atoms, step: float, is_late: bool) -> Atoms:
    # The step is a power of 2, so this is exact.
    return collect((np.ceil if is_late else np.floor)(law.times / step) * step, law.masses)


def _on_step(first: Atoms, second: Atoms, step: float) -> Iterator[_Side]:
    """The sum of two partial laws on one grid, cluster by cluster so that gaps cost nothing."""
    stack = [(first, second)]
    while stack:
        wide, narrow = sorted(stack.pop(), key=lambda law: law.times[0] - law.times[-1])
        extent = wide.times[-1] - wide.times[0]
        cells = (extent + narrow.times[-1] - narrow.times[0]) / step + 1
        pairs = len(wide.times) * len(narrow.times)
        cost, gaps = min(cells, pairs), np.diff(wide.times)
        is_cheap = cost <= 8 * (len(wide.times) + len(narrow.times)) + 2_000
        if not is_cheap and gaps.max() > extent / 16:
            split = int(gaps.argmax()) + 1
            stack += [(_part(wide, half), narrow) for half in (slice(split), slice(split, None))]
        elif cost > MAX_SUPPORT // 2:
            raise TooFineError
        elif pairs <= cells:
            yield _Side(atoms.add(wide, narrow))
        else:
            yield _by_cells(wide, narrow, step)


def _by_cells(first: Atoms, second: Atoms, step: float) -> _Side:
    weight = float(first.masses.sum() * second.masses.sum())
    dense = [
        atoms.histogram((law.times - law.times[0]) / step, law.masses / law.masses.sum())
        for law in (first, second)
    ]
    masses, round_off = convolve(*dense)
    held = np.flatnonzero(masses)
    times = first.times[0] + second.times[0] + held * step
    round_off *= weight
    return _Side(Atoms(times, masses[held] * weight), round_off, 2 * round_off * float(times[-1]))
