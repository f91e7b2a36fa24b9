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
def tabulate(table: Floats, passage: Passage, ramp: Floats, line: Floats, is_late: bool) -> int:
    """Row `i` is for the mass of the cell that ends at knot `i`. Returns the times looked at.

    `ramp` holds the running sums of the arc's CDF: the response to a ramp of slope 1.
    """
    tails, heads, arc, entry_cdf, stays_open = passage
    looked = 0
    for row in range(len(tails)):
        width = tails[row] - tails[row - 1] if row else 0
        # The early side's first mass lies before all times, where the arc changes nothing.
        is_endless = not (row or is_late)
        for cell in range(len(heads) - 1):
            first, last = heads[cell] - heads[0], heads[cell + 1] - heads[cell]
            place, own = tails[-1] - tails[row] + first, table[row, cell]
            after, before, cdf, factors = (
                ramp[place:],
                ramp[place + width :],
                arc[place:],
                entry_cdf[first:],
            )
            # CDFs rise, so one that is equal at both ends is constant, and nothing bends.
            if cdf[0] == cdf[last + width] and factors[0] == factors[last]:
                own[START] = own[END] = (1.0 if is_endless else cdf[0]) * factors[0]
            else:
                looked += last
                for time in range(last + 1):
                    line[time] = after[time] * factors[time]
                _split_up(own, line, last)
                own[RAMP_RESIDUE] = own[RESIDUE]
                for time in range(last + 1):
                    spread = (before[time] - after[time]) * (1 / max(width, 1))
                    line[time] = (spread if row else 1.0 if is_endless else cdf[time]) * factors[
                        time
                    ]
                _split_up(own, line, last)
                if stays_open and width > 1:
                    own[BEND] = _bend(after, cdf, last + 1, width) / width
            table[row, cell + 1, START] = own[END]
    return looked


@kernel
def _split_up(entries: Floats, line: Floats, width: int) -> None:
    """In a cell: the chord, plus `bulge * 4 x (1 - x)`, plus at most the residue either way.

    The bulge is linear in `line`, so bulges add up with their signs, and only residues without.
    """
    half, first, residue = width // 2, line[0], 0.0
    slope = (line[width] - first) / width
    curve = (line[half] - first - slope * half) / max(half * (width - half), 1)
    for time in range(width):
        place = float(np.int32(time))
        fitted = first + place * (slope + curve * (width - place))
        residue = larger(residue, abs(line[time] - fitted))
    entries[START], entries[END] = first, line[width]
    entries[BULGE], entries[RESIDUE] = curve * width * width / 4, residue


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
