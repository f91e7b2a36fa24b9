"""The grid regime: round each leaf once, compute on the grid, and account for the rounding.

The true time is the grid time plus a rounding error with a known bound. So one array gives both
sides.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Band, Floats, Interval
from planspan.core.limits import MAX_SUPPORT
from planspan.engine.accounting import charges, tuning
from planspan.engine.accounting.charges import Charges
from planspan.engine.accounting.work_budget import CALL, TooFineError, WorkBudget
from planspan.engine.expression.continuous import Smooth, cell_masses
from planspan.engine.expression.random_times import Finite, Max, Mix, RandomTime, compute
from planspan.engine.pmf import rounding_error
from planspan.engine.pmf.atoms import Atoms, cumulative, cumulative_round_off, dot, histogram
from planspan.engine.pmf.convolution import UNIT_ROUND_OFF, convolve
from planspan.engine.pmf.enclosures import Enclosure, common, widened
from planspan.engine.pmf.rounding_error import NO_ERROR, RoundingError

# A transform needs several arrays of this many cells.
MAX_CELLS = MAX_SUPPORT * 3 // 5
# Further apart, in steps, a float no longer holds a small fraction of a step.
_FARTHEST_APART = 2**40
# The mean of the rounding errors is known to this share of the times that were rounded.
_MEAN_ROUND_OFF = 64 * UNIT_ROUND_OFF


class Losses(NamedTuple):
    """What clamping and floating point did. Each adds up over sums and maxima."""

    # The probability clamped on either side, and how far that raised and lowered the mean.
    tails: float = 0.0
    raised: float = 0.0
    lowered: float = 0.0
    round_off: float = 0.0

    def plus(self, other: "Losses") -> "Losses":
        return Losses(*map(float.__add__, self, other))

    def times(self, weight: float) -> "Losses":
        return Losses(*(weight * loss for loss in self))


class Gridded(NamedTuple):
    """The grid time is `origin + i * step` with probability `masses[i]`."""

    origin: float
    masses: Floats
    rounding: RoundingError
    losses: Losses


class Grid(NamedTuple):
    """`tail` may be clamped off each end of each array. On a lattice nothing is rounded."""

    step: float
    tail: float
    is_lattice: bool = False


def on_grid(roots: Sequence[RandomTime], grid: Grid, budget: WorkBudget) -> list[Gridded]:
    """The grid laws of condensed expressions. Raises `TooFineError`."""

    def step(term: RandomTime, parts: list[Gridded]) -> Gridded:
        if not parts:
            law = _leaf(term, grid)
        elif isinstance(term, Mix):
            law = _mixture(parts[0], parts[1], (term.weights[0], term.weights[1]), grid)
        elif isinstance(term, Max):
            law = _clamped(_maximum(parts[0], parts[1], grid), grid)
        else:
            law = _sum(parts[0], parts[1], grid)
        budget.spend(CALL + len(law.masses))
        return law

    return compute(roots, step)


def enclosure_of(term: RandomTime, law: Gridded, step: float, risk: float) -> Enclosure:
    """Both sides for `term`: the grid CDF, moved earlier and later by the rounding error's range.

    The error leaves that range with probability at most `risk`, which is charged.
    """
    error, risk = rounding_error.likely_range(law.rounding, risk)
    lag = math.ceil(error.upper - error.lower)
    check_size(len(law.masses) + lag)
    cdf = cumulative(law.masses)
    places = np.arange(len(cdf) + lag, dtype=float)
    time = law.origin + (places + error.lower) * step
    upper = np.concatenate((cdf, np.full(lag, cdf[-1])))
    band = Band(time, np.concatenate((np.zeros(lag), cdf)), upper)
    losses = law.losses
    owed = charges.owed(Charges(tails=losses.tails, rounding=risk, round_off=losses.round_off))

    mean = law.origin + dot(places[: len(cdf)], law.masses) * step
    # The grid's mean and the bias may nearly cancel, so their round-off goes with the step.
    roundings = (len(cdf) + lag + 1) * step * _MEAN_ROUND_OFF
    bias = rounding_error.mean_range(law.rounding)
    noise = 2 * losses.round_off * len(cdf) * step + roundings
    means = Interval(
        mean + bias.lower * step - losses.raised - noise,
        mean + bias.upper * step + losses.lowered + noise,
    )
    support = Interval(term.low, term.high)
    return Enclosure(widened(band, owed, owed, support), common(means, support))


def _leaf(term: RandomTime, grid: Grid) -> Gridded:
    if isinstance(term, Smooth):
        return _smooth_leaf(term, grid)
    if not isinstance(term, Finite):
        return Gridded(term.low, np.ones(1), NO_ERROR, Losses())
    times, masses = term.atoms
    losses = Losses()
    if min(masses[0], masses[-1]) <= grid.tail:
        kept, losses = _kept_range(term.atoms, term.atoms, grid.tail)
        times = times.clip(*kept)
    check_size((times[-1] - times[0]) / grid.step)
    places = (times - times[0]) / grid.step
    cells = np.rint(places)
    error = NO_ERROR if grid.is_lattice else rounding_error.of_errors(places - cells, masses)
    losses = losses._replace(round_off=term.round_off)
    return Gridded(float(times[0]), histogram(cells, masses), error, losses)


def _smooth_leaf(term: Smooth, grid: Grid) -> Gridded:
    (low, high), losses = _kept_range(term.early, term.late, grid.tail)
    check_size((high - low) / grid.step)
    edges = low + grid.step * np.arange(math.floor((high - low) / grid.step) + 2)
    edges[0], edges[-1] = term.low, term.high
    masses = cell_masses(term.law, edges.clip(max=term.high))
    # A unimodal density is a mixture of nested uniform ones. Each fills whole steps evenly, but
    # for a remainder that weighs no more than it puts into the three cells around the mode.
    uneven = 3 * float(masses.max()) + 2 * losses.tails if term.is_unimodal else 1.0
    return Gridded(low + grid.step / 2, masses, rounding_error.of_cells(uneven), losses)


def _kept_range(early: Atoms, late: Atoms, tail: float) -> tuple[Interval, Losses]:
    """Where to clamp a variable that lies between two laws with the same masses."""
    first, last, lost = tail_ends(late.masses, tail)
    low, high = float(early.times[first]), float(late.times[last])
    raised = dot(low - early.times[:first], early.masses[:first])
    lowered = dot(late.times[last + 1 :] - high, late.masses[last + 1 :])
    return Interval(low, high), Losses(max(lost), raised, lowered)


def is_worth_cutting(masses: Floats, tail: float) -> bool:
    return len(masses) >= tuning.WORTH_CUTTING and min(masses[0], masses[-1]) < tail


def tail_ends(masses: Floats, tail: float) -> tuple[int, int, tuple[float, float]]:
    """The first and last index to keep, and the masses outside them."""
    reach = len(masses) // 3 + 1
    rising, falling = masses[:reach].cumsum(), masses[: -reach - 1 : -1].cumsum()
    if min(rising[-1], falling[-1]) <= tail:
        rising, falling = masses.cumsum(), masses[::-1].cumsum()
    below, above = int(rising.searchsorted(tail)), int(falling.searchsorted(tail))
    lost = float(rising[below - 1]) if below else 0.0, float(falling[above - 1]) if above else 0.0
    return below, len(masses) - 1 - above, lost


def _clamped(law: Gridded, grid: Grid) -> Gridded:
    """Move the far tails onto the nearest kept cell.

    That makes the time later with the probability of the low tail, and earlier with that of the
    high one. So neither side of a CDF moves by more than the larger, which is charged to both.
    """
    masses = law.masses
    if not is_worth_cutting(masses, grid.tail):
        return law
    first, last, (below, above) = tail_ends(masses, grid.tail)
    kept = masses[first : last + 1].copy()
    kept[0] += below
    kept[-1] += above
    raised, lowered = below * first * grid.step, above * (len(masses) - 1 - last) * grid.step
    losses = law.losses.plus(Losses(max(below, above), raised, lowered))
    return Gridded(law.origin + first * grid.step, kept, law.rounding, losses)


def _sum(first: Gridded, second: Gridded, grid: Grid) -> Gridded:
    origin, error = first.origin + second.origin, first.rounding + second.rounding
    losses = first.losses.plus(second.losses)
    if len(second.masses) == 1:
        return Gridded(origin, first.masses, error, losses)
    check_size(len(first.masses) + len(second.masses))
    masses, round_off = convolve(first.masses, second.masses)
    return _clamped(Gridded(origin, masses, error, losses.plus(Losses(round_off=round_off))), grid)


def _maximum(first: Gridded, second: Gridded, grid: Grid) -> Gridded:
    """The product of the CDFs. The error of a maximum lies between the errors of its two parts.

    A part that leads by more than both errors can reach is the maximum in every outcome.
    """
    losses = first.losses.plus(second.losses)
    for ahead, behind in ((first, second), (second, first)):
        lead = (ahead.origin - behind.origin) / grid.step - (len(behind.masses) - 1)
        if lead >= ahead.rounding[1, -1] + behind.rounding[0, -1]:
            return ahead._replace(losses=losses)
    if len(first.masses) < len(second.masses):
        first, second = second, first
    offset, moved = _alignment(first, second, grid)
    error = NO_ERROR if grid.is_lattice else rounding_error.of_either(first.rounding, moved)
    start = max(offset, 0)
    cdf = np.ones(max(len(first.masses), offset + len(second.masses)) - start)
    for law, skipped in ((first, start), (second, start - offset)):
        own = cumulative(law.masses)[skipped:]
        cdf[: len(own)] *= own
    cdf[-1] = 1.0
    np.minimum(cdf, 1.0, out=cdf)
    masses = cdf.copy()
    masses[1:] -= cdf[:-1]
    np.maximum(masses, 0, out=masses)
    round_off = cumulative_round_off(len(first.masses)) + cumulative_round_off(len(second.masses))
    losses = losses.plus(Losses(round_off=round_off))
    return Gridded(first.origin + start * grid.step, masses, error, losses)


def _mixture(first: Gridded, second: Gridded, weights: tuple[float, float], grid: Grid) -> Gridded:
    offset, moved = _alignment(first, second, grid)
    error = (
        NO_ERROR if grid.is_lattice else rounding_error.of_either(first.rounding, moved, weights)
    )
    start = min(offset, 0)
    size = max(len(first.masses), offset + len(second.masses)) - start
    check_size(size)
    masses = np.zeros(size)
    for law, weight, place in ((first, weights[0], -start), (second, weights[1], offset - start)):
        masses[place : place + len(law.masses)] += weight * law.masses
    losses = first.losses.times(weights[0]).plus(second.losses.times(weights[1]))
    return Gridded(first.origin + start * grid.step, masses, error, losses)


def _alignment(first: Gridded, second: Gridded, grid: Grid) -> tuple[int, RoundingError]:
    """Put `second` on the cells of `first`: where it starts, and its error after that move."""
    distance = (second.origin - first.origin) / grid.step
    if abs(distance) > _FARTHEST_APART:
        raise TooFineError
    offset = round(
        distance + rounding_error.center(second.rounding) - rounding_error.center(first.rounding)
    )
    return offset, rounding_error.shifted(second.rounding, distance - offset)


def check_size(cells: float) -> None:
    if cells > MAX_CELLS:
        raise TooFineError
