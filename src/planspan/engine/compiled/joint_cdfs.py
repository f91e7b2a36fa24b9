"""The step of a sweep: a bound on a joint CDF takes in one more arc.

A bound is linear along each axis between whole *knots*. Past the last knot it is constant, and
before the first it is 0 for the late side and constant for the early. With `G` the joint CDF of a
tail's time `u` and a head's time `v`, and an independent arc `X`, the head's new time gives

    H(u, v) = E[G(min(u, v - X), v)] F(v),

where `F` is the CDF of an arc from the source, if there is one. `H` rises with `G`, so a bound on
`G` gives one on `H`, whether or not it is itself a CDF. That one is exact at the knots. Each node
is then moved by the most that `H` leaves the straight line in any cell around it.
"""

import functools

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.compiled.jit import entry, first_call, kernel
from planspan.engine.compiled.responses import (
    BEND,
    BULGE,
    END,
    ENTRIES,
    RAMP_RESIDUE,
    RESIDUE,
    START,
    Passage,
    tabulate,
)
from planspan.engine.compiled.vectors import WIDTH, filled, least, read, write
from planspan.engine.pmf.convolution import UNIT_ROUND_OFF

# So many nodes of the other axes are done at once, each with these figures for each head knot.
_LANES = 32
(
    _NODE,
    _MASS,
    _SLOPE,
    _KINK,
    _VALUE,
    _BULGES,
    _SKEW,
    _OPEN,
    _LEFT,
    _ALONG,
    _ACROSS,
    _EARLIER,
    _HELD,
    _READY,
) = (_LANES * place for place in range(14))
_FIGURES = 14 * _LANES
# `_carry` keeps one set of those, and then for each tail cell its mass and these three.
_CELLS, _SIZE, _STEEPNESS, _TURN, _CELL = _FIGURES, WIDTH, 2 * WIDTH, 3 * WIDTH, 4 * WIDTH
# The most of `4 x (1 - x) (x - 1/2)` between 0 and 1.
_SKEW_PEAK = 0.1925
# Running sums and their differences err by a few units for each step of the lattice. That counts
# once for each tail knot, in each of a handful of terms.
_ROUND_OFF = 128 * UNIT_ROUND_OFF


def passed(
    bound: Floats, tail: int, head: int | None, passage: Passage, is_late: bool
) -> tuple[Floats, float, int]:
    """The bound after the arc, a cap on the round-off that this adds, and the times looked at.

    `tail` and `head` are axes of the bound. A new head has none yet. The result has the tail's
    axis if it stays open, then the head's, and then the others in their order.
    """
    ensure_sweep_compiled()
    tails, heads, arc, entry_cdf, stays_open = passage
    strides = np.array(bound.strides) // bound.itemsize
    others = [axis for axis in range(bound.ndim) if axis not in (tail, head)]
    offsets = np.zeros(1, np.int64)
    for axis in others:
        offsets = np.add.outer(offsets, np.arange(bound.shape[axis]) * strides[axis]).ravel()
    table = np.zeros((len(tails), len(heads), ENTRIES))
    ramp = np.append(0.0, arc.cumsum())
    looked = tabulate(table, passage, ramp, np.empty(len(entry_cdf)), is_late)
    result = np.empty((len(tails) if stays_open else 1, len(heads), len(offsets)))
    steps = int(strides[tail]), 0 if head is None else int(strides[head])
    figures = np.empty((len(heads) + 1) * _FIGURES + len(tails) * _CELL)
    if head is None and not stays_open:
        _carry(result[0], bound.ravel(), offsets, steps[0], tails, table, figures, is_late)
    else:
        _pass(result, bound.ravel(), offsets, steps, passage, table, figures, is_late)
    shape = *result.shape[not stays_open : 2], *(bound.shape[axis] for axis in others)
    largest = max(bound.max(), -bound.min(), 1)
    return result.reshape(shape), float(_ROUND_OFF * len(arc) * len(tails) * largest), looked


@functools.cache
def ensure_sweep_compiled() -> None:
    """Load the kernels, compiling them if no earlier process has."""
    knots, line, table = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0, 0))
    passage = Passage(knots, knots, line, line, False)
    with first_call():
        tabulate(table, passage, line, line, False)
        _pass(table, line, knots, (0, 0), passage, table, line, False)
        _carry(table.reshape(0, 0), line, knots, 0, knots, table, line, False)


@entry
def _pass(
    result: Floats,
    bound: Floats,
    offsets: np.ndarray,
    steps: tuple[int, int],
    passage: Passage,
    table: Floats,
    figures: Floats,
    is_late: bool,
) -> None:
    """`H` at tail knot `i` is that of `G` held constant from there, so it adds one cell at a time.

    `figures` has a set for each head knot and the cell after it, and a blank one before them.
    """
    tails, heads, sign = passage.tails, passage.heads, -1.0 if is_late else 1.0
    for first in range(0, len(offsets), _LANES):
        lanes = offsets[first : first + _LANES]
        for place in range((len(heads) + 1) * _FIGURES):
            figures[place] = 0.0
        for row in range(len(tails)):
            per_step = 1 / (tails[row] - tails[row - 1]) if row else 0.0
            for knot in range(len(heads)):
                nodes = bound[row * steps[0] + knot * steps[1] :]
                _read(
                    figures[(knot + 1) * _FIGURES :],
                    nodes,
                    lanes,
                    per_step,
                    table[row, knot, START],
                )
            for cell in range(len(heads) - 1):
                kinked = table[row - 1, cell, RAMP_RESIDUE] if row else -1.0
                is_wide = heads[cell + 1] - heads[cell] > 1
                _deviate(
                    figures[(cell + 1) * _FIGURES :],
                    table[row, cell],
                    per_step,
                    kinked,
                    is_wide,
                    sign,
                )
            if passage.stays_open or row == len(tails) - 1:
                for knot in range(len(heads)):
                    _move(figures[knot * _FIGURES :], sign, not is_late and knot == len(heads) - 1)
            for knot in range(len(heads) if passage.stays_open and row else 0):
                target, own = result[row - 1, knot, first:], figures[(knot + 1) * _FIGURES :]
                for lane in range(len(lanes)):
                    target[lane] = own[_READY + lane]
        for knot in range(len(heads)):
            target, own = result[-1, knot, first:], figures[(knot + 1) * _FIGURES :]
            for lane in range(len(lanes)):
                target[lane] = own[_HELD + lane] + sign * own[_EARLIER + lane]


@kernel
def _read(own: Floats, nodes: Floats, lanes: np.ndarray, per_step: float, response: float) -> None:
    for lane in range(len(lanes)):
        own[_READY + lane] = nodes[np.uint64(lanes[lane])]
    for lane in range(_LANES):
        mass = own[_READY + lane] - own[_NODE + lane]
        own[_KINK + lane] = abs(mass * per_step - own[_SLOPE + lane])
        own[_NODE + lane], own[_MASS + lane] = own[_READY + lane], mass
        own[_SLOPE + lane] = mass * per_step
        own[_VALUE + lane] += mass * response


@kernel
def _deviate(
    own: Floats, entries: Floats, per_step: float, kinked: float, is_wide: bool, sign: float
) -> None:
    """How far `H` may pass its chord in one head cell: along the head's axis, and across it.

    There `H` is `(1 - x) P + x Q`, the responses to `G` at the cell's two knots. Their different
    slopes give a bulge, and their own bulges give the mean of the two and a skew. For the residues,
    any run of tail cells may be taken as masses or as ramps, whichever leaves less. `_OPEN` is the
    least while a run of ramps goes on, and `_LEFT` the least with all runs ended. The first knot,
    which has no `kinked` residue, is a mass.
    """
    bulge, residue, bend = entries[BULGE], entries[RESIDUE], entries[BEND]
    rise = (entries[END] - entries[START]) / 4 * is_wide
    barred, ending = 1e300 * (kinked < 0), entries[RAMP_RESIDUE] * per_step
    for lane in range(_LANES):
        mass, other = own[_MASS + lane], own[_FIGURES + _MASS + lane]
        largest = max(abs(mass), abs(other))
        kink = max(own[_KINK + lane], own[_FIGURES + _KINK + lane])
        bulges = own[_BULGES + lane] + (mass + other) / 2 * bulge - (other - mass) * rise
        skew = own[_SKEW + lane] + (other - mass) * bulge
        fresh = own[_LEFT + lane] + largest * per_step * kinked
        going = min(own[_OPEN + lane] + kink * kinked, fresh) + barred
        left = min(going + largest * ending, own[_LEFT + lane] + largest * residue)
        own[_BULGES + lane], own[_SKEW + lane] = bulges, skew
        own[_OPEN + lane], own[_LEFT + lane] = going, left
        own[_ALONG + lane] = max(sign * bulges, 0.0) + _SKEW_PEAK * abs(skew) + left
        own[_ACROSS + lane] = max(max(sign * mass, sign * other), 0.0) * bend


@kernel
def _move(both: Floats, sign: float, is_endless: bool) -> None:
    """Move a node for the head cells on both its sides, and the one before for both tail cells.

    The early side's last node stands for all later times too, where the arc no longer matters.
    """
    for lane in range(_LANES):
        own = _FIGURES + lane
        across = max(both[_ACROSS + own], both[_ACROSS + lane])
        both[_READY + own] = both[_HELD + own] + sign * max(across, both[_EARLIER + own])
        held = both[_VALUE + own] + sign * max(both[_ALONG + own], both[_ALONG + lane])
        both[_HELD + own] = max(held, both[_NODE + own]) if is_endless else held
        both[_EARLIER + own] = across


@entry
def _carry(
    result: Floats,
    bound: Floats,
    offsets: np.ndarray,
    step: int,
    tails: np.ndarray,
    table: Floats,
    figures: Floats,
    is_late: bool,
) -> None:
    """What `_pass` does where the tail closes and the head is new, which is most of the work.

    `G` is then the same at all head knots. So it is read once, and the sums stay in registers.
    """
    sign, heads = -1.0 if is_late else 1.0, len(result)
    for first in range(0, len(offsets), WIDTH):
        lanes = offsets[first : first + WIDTH]
        for lane in range(WIDTH):
            earlier = slope = 0.0
            for row in range(len(tails)):
                node = bound[offsets[min(first + lane, len(offsets) - 1)] + row * step]
                own, mass = figures[_CELLS + row * _CELL + lane :], node - earlier
                steeper = mass / (tails[row] - tails[row - 1]) if row else 0.0
                own[0], own[_SIZE], own[_STEEPNESS] = mass, abs(mass), abs(steeper)
                own[_TURN], earlier, slope = abs(steeper - slope), node, steeper
            figures[_NODE + lane], figures[_EARLIER + lane] = earlier, 0.0
        for knot in range(heads):
            mass, going = read(figures, _CELLS), filled(1e300)
            value, bulges = (
                mass * filled(table[0, knot, START]),
                mass * filled(table[0, knot, BULGE]),
            )
            left = read(figures, _CELLS + _SIZE) * filled(table[0, knot, RESIDUE])
            for row in range(1, len(tails)):
                place, kinked = _CELLS + row * _CELL, filled(table[row - 1, knot, RAMP_RESIDUE])
                mass, steepness = read(figures, place), read(figures, place + _STEEPNESS)
                value = value + mass * filled(table[row, knot, START])
                bulges = bulges + mass * filled(table[row, knot, BULGE])
                going = least(
                    going + read(figures, place + _TURN) * kinked, left + steepness * kinked
                )
                left = least(
                    going + steepness * filled(table[row, knot, RAMP_RESIDUE]),
                    left + read(figures, place + _SIZE) * filled(table[row, knot, RESIDUE]),
                )
            write(figures, _VALUE, value)
            write(figures, _BULGES, bulges)
            write(figures, _LEFT, left)
            for lane in range(len(lanes)):
                along = max(sign * figures[_BULGES + lane], 0.0) + figures[_LEFT + lane]
                node = figures[_VALUE + lane] + sign * max(along, figures[_EARLIER + lane])
                is_endless = not is_late and knot == heads - 1
                result[knot, first + lane] = (
                    max(node, figures[_NODE + lane]) if is_endless else node
                )
                figures[_EARLIER + lane] = along
