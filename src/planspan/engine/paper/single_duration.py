"""Trim and optimal trimming, for a single duration."""

import numbers
from typing import NamedTuple

import numpy as np

from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import Discrete, as_duration, checked_number
from planspan.engine.paper import trimming
from planspan.engine.paper.trimming import Side
from planspan.engine.pmf.atoms import Atoms, atoms_of, cdf_at


class Trimmed(NamedTuple):
    """A `duration` with fewer values, and the largest `error` in its CDF."""

    duration: Discrete
    error: float


def trim(
    duration: object, epsilon: float, side: Side = "upper", *, split_weights: bool = False
) -> Trimmed:
    """At most `1 / epsilon + 1` values whose CDF lies within `epsilon` of the duration's.

    With `side="upper"` mass moves only to earlier times, so the CDF is never below the true one;
    with `"lower"` it is never above. `split_weights` moves a full `epsilon` past each value kept,
    which keeps the same values at a larger error. Raises `PlanspanError` unless the duration is
    discrete.

    >>> from planspan import pmf
    >>> trim(pmf({1: 0.125, 2: 0.125, 4: 0.75}), 0.2)
    Trimmed(duration=Discrete(values=(1.0, 4.0), probabilities=(0.25, 0.75)), error=0.125)
    """
    atoms, epsilon = _checked(duration, side), checked_number(epsilon, "epsilon")
    if not 0 <= epsilon < 1:
        raise PlanspanError(f"epsilon must be at least 0 and below 1, not {epsilon:g}")
    return _measured(trimming.trim(atoms, epsilon, side, split_weights), atoms)


def optimal_trim(duration: object, size: int, side: Side = "upper") -> Trimmed:
    """Of all durations with at most `size` values and a CDF on `side`, one with the least error.

    `side` and the errors raised are those of `trim`.

    >>> from planspan import pmf
    >>> optimal_trim(pmf({1: 0.25, 2: 0.125, 4: 0.625}), 2, "lower")
    Trimmed(duration=Discrete(values=(1.0, 4.0), probabilities=(0.25, 0.75)), error=0.125)
    """
    atoms = _checked(duration, side)
    if isinstance(size, bool) or not isinstance(size, numbers.Integral) or size < 1:
        raise PlanspanError(f"size must be a whole number, at least 1, not {size!r:.60}")
    return _measured(trimming.optimal_trim(atoms, size, side), atoms)


def _checked(duration: object, side: Side) -> Atoms:
    if side not in ("upper", "lower"):
        raise PlanspanError(f"side must be 'upper' or 'lower', not {side!r:.60}")
    law = as_duration(duration)
    if not isinstance(law, Discrete):
        raise PlanspanError("only a discrete duration that depends on nothing can be trimmed")
    return atoms_of(law)


def _measured(trimmed: Atoms, original: Atoms) -> Trimmed:
    error = np.abs(cdf_at(trimmed, original.times) - cdf_at(original, original.times)).max()
    times, masses = (tuple(part[trimmed.masses > 0].tolist()) for part in trimmed)
    return Trimmed(Discrete(times, masses), float(error))
