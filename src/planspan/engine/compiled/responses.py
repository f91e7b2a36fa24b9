"""How an arc answers to each cell of its tail's axis, within each cell of its head's.

Every whole time is looked at, so a lumpy arc is held as surely as a smooth one.
"""

from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.compiled.jit import entry, kernel
from planspan.engine.compiled.vectors import larger

# What `tabulate` lists for each cell of the tail and of the head: the response to the tail cell's
# mass at both ends of the head's cell, its bulge and its residue; the residue of the response to
# a ramp from the tail cell's end; and how far `H` can bend across the tail's cell.
START, END, BULGE, RESIDUE, RAMP_RESIDUE, BEND = range(6)
ENTRIES = 6


class Passage(NamedTuple):
    """The knots of both axes, and the CDFs of the two arcs at the whole times that matter.

    `arc` starts at `heads[0] - tails[-1]` and has one time beyond `heads[-1] - tails[0]`.
    `entry` runs from the first head knot to the last.
    """

    tails: np.ndarray
    heads: np.ndarray
    arc: Floats
    entry: Floats
    stays_open: bool


@entry
def tabulate(table: Floats, passage: Passage, ramp: Floats, line: Floats, is_late: bool) -> None:
    """Row `i` is for the mass of the cell that ends at knot `i`.

    `ramp` holds the running sums of the arc's CDF: the response to a ramp of slope 1.
    """
    tails, heads, arc, entry_cdf, stays_open = passage
    for row in range(len(tails)):
        place = tails[-1] - tails[row]
        width = tails[row] - tails[row - 1] if row else 0
        after, before, cdf = ramp[place:], ramp[place + width :], arc[place:]
        for time in range(len(line)):
            line[time] = after[time] * entry_cdf[time]
        _split_up(table[row], line, heads)
        for cell in range(len(heads)):
            table[row, cell, RAMP_RESIDUE] = table[row, cell, RESIDUE]
        for time in range(len(line)):
            spread = (before[time] - after[time]) * (1 / max(width, 1))
            line[time] = (spread if row else cdf[time] if is_late else 1.0) * entry_cdf[time]
        _split_up(table[row], line, heads)
        if stays_open and width > 1:
            for cell in range(len(heads) - 1):
                first, size = heads[cell] - heads[0], heads[cell + 1] - heads[cell] + 1
                table[row, cell, BEND] = _bend(after[first:], cdf[first:], size, width) / width


@kernel
def _split_up(entries: Floats, line: Floats, knots: np.ndarray) -> None:
    """In each cell: the chord, plus `bulge * 4 x (1 - x)`, plus at most the residue either way.

    The bulge is linear in `line`, so bulges add up with their signs, and only residues without.
    """
    for cell in range(len(knots) - 1):
        width = knots[cell + 1] - knots[cell]
        own, half, residue = line[knots[cell] - knots[0] :], width // 2, 0.0
        first, slope = own[0], (own[width] - own[0]) / width
        curve = (own[half] - first - slope * half) / max(half * (width - half), 1)
        for time in range(width):
            place = float(np.int32(time))
            residue = larger(
                residue, abs(own[time] - first - place * (slope + curve * (width - place)))
            )
        entries[cell, START], entries[cell, END] = first, own[width]
        entries[cell, BULGE], entries[cell, RESIDUE] = curve * width * width / 4, residue
        entries[cell + 1, START] = own[width]


@kernel
def _bend(ramp: Floats, cdf: Floats, count: int, width: int) -> float:
    """How far a convex `ramp` with slopes `cdf` falls below a chord of this width, at most.

    It lies above its tangent in the middle, and above those at both ends.
    """
    half, most = width // 2, 0.0
    middle, last, middle_slope, last_slope = ramp[half:], ramp[width:], cdf[half:], cdf[width - 1 :]
    for time in range(count):
        slope = (last[time] - ramp[time]) * (1 / width)
        below = ramp[time] + slope * half - middle[time]
        by_middle = below + abs(middle_slope[time] - slope) * (width - half)
        most = larger(most, min(by_middle, (last_slope[time] - cdf[time]) * width / 4))
    return most
