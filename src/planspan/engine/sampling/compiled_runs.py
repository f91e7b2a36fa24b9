"""The compiled sampler: runs a program on many lanes at once, in loops that vectorize.

Each lane has a generator of its own: SFC64, the same as NumPy's. Times are double floats, so ties
fall as they do everywhere else.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from planspan.core.bands import Floats
from planspan.engine.sampling.drawing import Histogram, Kind
from planspan.engine.sampling.instructions import Program

_F = TypeVar("_F", bound=Callable[..., Any])

# Runs made at once. Fewer spend their time between loops, and more leave the first-level cache.
_LANES = 256
# Tables of more bytes than this leave the second-level cache too. Then it pays to draw many times
# from each one while it is there.
_CACHED_TABLES, _MANY_LANES = 2**19, 4096
# Draws in one call, which Ctrl-C cannot interrupt: a fraction of a second.
_CALL_DRAWS = 2**24
_ONE_BITS = np.uint64(0x3FF << 52)


def _compiled(function: _F) -> _F:
    # No time is NaN or infinite, which lets a maximum be one instruction.
    options: dict[str, Any] = {
        "nogil": True,
        "fastmath": {"nnan", "ninf", "nsz", "contract"},
        "error_model": "numpy",
    }
    try:
        return cast(_F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is nowhere to write the cache
        return cast(_F, numba.njit(**options)(function))


def _wide_vectors(_: Any) -> tuple[Any, Any]:
    """Let the calling function use 512-bit vectors where there are any. They save a third."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        if isinstance(attributes := builder.function.attributes, set):
            set.add(attributes, '"prefer-vector-width"="512"')  # its own `add` knows only flags
        return context.get_dummy_value()

    return numba.types.none(), generate


_prefer_wide_vectors = cast(Callable[[], None], intrinsic(_wide_vectors))


def fill(makespans: Floats, program: Program, generator: np.random.Generator) -> None:
    """Write the makespans of as many independent runs as fit."""
    instructions, tables, row_count, offset, _ = program
    if not len(instructions):
        makespans[:] = offset
        return
    lanes = min(_LANES if tables.nbytes <= _CACHED_TABLES else _MANY_LANES, len(makespans))
    # With all four words of each state drawn at random, the lanes' streams never meet.
    state = generator.integers(2**64, size=(4, lanes), dtype=np.uint64)
    rows = _aligned(row_count + 1, lanes)
    stride = lanes * max(_CALL_DRAWS // (lanes * len(instructions)), 1)
    for done in range(0, len(makespans), stride):
        _run(
            instructions, tables, state, rows[1:], rows[0], offset, makespans[done : done + stride]
        )


def _aligned(count: int, lanes: int) -> Floats:
    """Rows of zeros that start on a cache line."""
    space = np.zeros(count * lanes + 8)
    start = -space.ctypes.data % 64 // 8
    return space[start : start + count * lanes].reshape(count, lanes)


@_compiled
def next_fractions(state: NDArray[np.uint64], fractions: Floats) -> None:
    """Step each lane's generator, and make its top 52 bits a fraction in `[0, 1)`."""
    _prefer_wide_vectors()
    for lane in range(len(fractions)):
        a, b, c, counter = state[0, lane], state[1, lane], state[2, lane], state[3, lane]
        bits = a + b + counter
        state[0, lane] = b ^ (b >> np.uint64(11))
        state[1, lane] = c + (c << np.uint64(3))
        state[2, lane] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
        state[3, lane] = counter + np.uint64(1)
        fractions[lane] = np.uint64((bits >> np.uint64(12)) | _ONE_BITS).view(np.float64) - 1.0


@_compiled
def _add_from_table(
    times: Floats, fractions: Floats, table: Floats, choices: float, places: NDArray[np.uint32]
) -> None:
    """Add a draw from a flat `alias_table` to each time. Short loops overlap their loads."""
    _prefer_wide_vectors()
    for k in range(len(times)):
        scaled = fractions[k] * choices
        places[k], fractions[k] = 8 * np.int32(scaled), scaled - np.floor(scaled)
    for k in range(len(times)):
        places[k] += 4 * (fractions[k] < table[places[k] + 3])
    for k in range(len(times)):
        at = places[k]
        past = fractions[k] - table[at + 3]
        times[k] += table[at] + past * (table[at + 1] + past * table[at + 2])


@_compiled
def _run(
    instructions: NDArray[np.void],
    tables: Floats,
    state: NDArray[np.uint64],
    rows: Floats,
    fractions: Floats,
    offset: float,
    makespans: Floats,
) -> None:
    _prefer_wide_vectors()
    lanes = len(fractions)
    places = np.empty(lanes, np.uint32)
    for done in range(0, len(makespans), lanes):
        for index in range(len(instructions)):
            each = instructions[index]
            out, a, b, source = each["out"], each["first"], each["second"], each["source"]
            kind, lag, choices, step = each["kind"], each["lag"], each["choices"], each["step"]
            if each["is_fresh"]:
                next_fractions(state, fractions)
            if kind == Kind.EVEN and a == b:
                for k in range(lanes):
                    scaled = fractions[k] * choices
                    whole = np.floor(scaled)
                    fractions[k] = scaled - whole
                    rows[out, k] = rows[a, k] + whole * step
            elif kind == Kind.EVEN:
                for k in range(lanes):
                    scaled = fractions[k] * choices
                    whole = np.floor(scaled)
                    fractions[k] = scaled - whole
                    rows[out, k] = max(rows[a, k], rows[b, k] + lag) + whole * step
            else:
                for k in range(lanes):
                    rows[out, k] = max(rows[a, k], rows[b, k] + lag)
            if kind == Kind.UNIFORM:
                for k in range(lanes):
                    rows[out, k] += fractions[k] * step
            elif kind == Kind.SHARED:
                for k in range(lanes):
                    rows[out, k] += rows[source, k]
            elif kind == Kind.STEPS:
                for at in range(source, source + 2 * int(choices), 2):
                    level, rise = tables[at], tables[at + 1]
                    for k in range(lanes):
                        rows[out, k] += rise if fractions[k] >= level else 0.0
            elif kind == Kind.TABLE:
                _add_from_table(rows[out], fractions, tables[source:], choices, places)
        last = instructions[-1]["out"]
        for k in range(min(lanes, len(makespans) - done)):
            makespans[np.uint64(done + k)] = rows[last, k] + offset


def alias_table(histogram: Histogram) -> Floats:
    """Walker's alias table, measured from the first start.

    Each row is equally likely, and parts its fractions between two cells: an alias from some
    threshold on, and its own below that. Each side holds the three coefficients of the time as a
    polynomial in how far the fraction is past the side's beginning, and then that beginning.
    """
    starts, widths, bends, masses = histogram
    shares, aliases = _paired(masses * (len(masses) / masses.sum()))

    def side(cells: NDArray[np.intp], begins: Floats, lengths: Floats) -> Floats:
        lengths = np.maximum(lengths, np.finfo(float).eps)
        slopes, bend = widths[cells] / lengths, bends[cells]
        columns = starts[cells] - starts[0], slopes * (1 + bend), -slopes * bend / lengths, begins
        return np.column_stack(columns)

    own = side(np.arange(len(masses)), np.zeros(len(masses)), shares)
    return np.stack((side(aliases, shares, 1 - shares), own), axis=1)


@_compiled
def _paired(shares: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """Fill up each share below 1 from one above, in a single sweep."""
    aliases, count = np.arange(len(shares)), len(shares)
    donor = 0
    for first in range(count):
        short = first
        while short <= first and shares[short] < 1:
            while donor < count and shares[donor] <= 1:
                donor += 1
            if donor == count:  # what is missing is round-off
                return np.minimum(shares, 1.0), aliases
            aliases[short] = donor
            shares[donor] -= 1 - shares[short]
            short = donor
    return np.minimum(shares, 1.0), aliases
