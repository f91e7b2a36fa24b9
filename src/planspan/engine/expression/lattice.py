"""Finding a step of which all times are whole multiples."""

from collections.abc import Collection, Sequence
from fractions import Fraction

import numpy as np

from planspan.engine.accounting import tuning
from planspan.engine.expression.continuous import Smooth
from planspan.engine.expression.random_times import Finite, RandomTime, Sum, walk

# Relative errors carry over unchanged to sums and maxima, and this is far below TIME_TOLERANCE.
_ON_LATTICE = 1e-12


def tree_lattice(roots: Sequence[RandomTime], finest: float) -> float | None:
    terms = walk(roots)
    return lattice_step(terms, finest, all(isinstance(s, Sum) for s in terms if s.parts))


def lattice_step(
    terms: Collection[RandomTime], finest: float, is_sum: bool = False
) -> float | None:
    """The coarsest common step of these subexpressions, unless it is below `finest`.

    A plain sum needs a common step only for each term's values above its lowest.
    """
    if any(isinstance(term, Smooth) for term in terms):
        return None
    leaves = [term for term in terms if not term.parts]
    columns = [s.atoms.times if isinstance(s, Finite) else np.array([s.low]) for s in leaves]
    probe = [c[: tuning.LATTICE_PROBE_VALUES] for c in columns[: tuning.LATTICE_PROBE_LEAVES]]
    for chosen in (probe, columns):
        times = np.concatenate(chosen)
        offsets = np.concatenate([column - column[0] for column in chosen]) if is_sum else times
        step = float(offsets.max())
        while step:
            missed = np.abs(offsets - np.rint(offsets / step) * step) > _ON_LATTICE * times
            if not missed.any():
                break
            ratio = Fraction(float(offsets[missed.argmax()]) / step)
            parts = ratio.limit_denominator(max(int(step / finest), 1)).denominator
            if parts == 1:
                return None
            step /= parts
    return step or None
