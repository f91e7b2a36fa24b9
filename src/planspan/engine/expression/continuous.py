"""Continuous durations. Bounds read only a law's survival function; quantiles just pick points."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import Continuous
from planspan.core.laws.scipy_laws import LAW_TOLERANCE, Conditioned, family_of, quietly
from planspan.engine.expression.random_times import RandomTime, finite
from planspan.engine.expression.tails import tail_cut
from planspan.engine.pmf.atoms import Atoms

_UNIMODAL = frozenset(
    {"expon", "gamma", "lognorm", "norm", "triang", "truncnorm", "uniform", "weibull_min"}
)
# Cells of the coarse laws, which steer choices and bound what clamping a far tail moves.
_COARSE_CELLS = 256


@dataclass(slots=True, eq=False)
class Smooth(RandomTime):
    """A continuous `law` conditioned on `[low, high]`, between coarse `early` and `late` laws."""

    law: Any
    is_unimodal: bool
    early: Atoms
    late: Atoms


class Truncated(NamedTuple):
    """A bounded stand-in `time`, and caps on the `mass` and the `mean` of the tail it lacks."""

    time: Smooth
    mass: float
    mean: float


def truncated(duration: Continuous, allowance: float) -> Truncated:
    """Condition away a tail of about `allowance` in probability and in share of the mean.

    The stand-in is stochastically smaller, and equals the duration except with probability `mass`.
    """
    law, low, high = duration.law, duration.low, duration.high
    if not law.sf(low) > 0:
        raise PlanspanError(f"a continuous duration has no probability beyond {low:g}")
    mass = mean = 0.0
    if high == math.inf:
        high, mass, mean = tail_cut(law, low, allowance)
    early, late = _sides(law, _edges(law, low, high, _COARSE_CELLS, _COARSE_CELLS // 4))
    middle = finite(Atoms((early.times + late.times) / 2, late.masses))
    time = Smooth(low, high, middle.mean, middle.variance, (), law, _is_unimodal(law), early, late)
    return Truncated(time, mass, mean)


def _is_unimodal(law: Any) -> bool:
    """Whether the family is known to have one mode. Conditioning on a range keeps that."""
    while isinstance(law, Conditioned):
        law = law.law
    if family_of(law) == "beta":
        return len(law.args) >= 2 and min(law.args[:2]) >= 1
    return family_of(law) in _UNIMODAL


def cell_masses(law: Any, edges: Floats) -> Floats:
    """The probability of each cell, given that the variable lies between the outer edges."""
    # The CDF can be far cheaper, and is as good unless a thin tail has to be resolved.
    first, last = law.support()
    with quietly():
        is_plain = last < math.inf and law.sf(edges[0]) > 0.5
        given = 1 - law.cdf(edges) if is_plain else law.sf(edges)
    # A shifted law rounds its own ends, and at a pole much of its mass lies within that rounding.
    given[edges <= first], given[edges >= last] = 1.0, 0.0
    survival = np.minimum.accumulate(given.clip(0, 1))
    if not (is_sound := abs(given - survival) <= LAW_TOLERANCE * survival[0]).all():
        raise PlanspanError(
            "a SciPy distribution cannot be trusted: its sf is not a falling probability at "
            f"{edges[is_sound.argmin()]:g}"
        )
    if not survival[0] > survival[-1]:
        raise PlanspanError(
            f"a continuous duration near {edges[0]:g} is too narrow to resolve; give a fixed time"
        )
    return np.asarray(-np.diff(survival) / (survival[0] - survival[-1]))


def discretized(time: Smooth, cells: int) -> tuple[Atoms, Atoms]:
    """An early and a late law: each cell's mass at its start, and at its end.

    Each cell holds about `1 / cells` of the probability, and less toward the ends.
    """
    return _sides(time.law, _edges(time.law, time.low, time.high, cells, cells // 4))


def sliced(time: Smooth, cells: int) -> tuple[Atoms, Atoms]:
    """Like `discretized`, but with at most `cells` cells in all."""
    ends = cells // 50
    return _sides(time.law, _edges(time.law, time.low, time.high, cells - 2 * ends, ends))


def _sides(law: Any, edges: Floats) -> tuple[Atoms, Atoms]:
    masses = cell_masses(law, edges)
    held = masses > 0
    return Atoms(edges[:-1][held], masses[held]), Atoms(edges[1:][held], masses[held])


def _edges(law: Any, low: float, high: float, cells: int, end_cells: int) -> Floats:
    """Even steps of probability, and ever smaller ones toward both ends."""
    first, last = law.sf([low, high])
    ends = np.geomspace(0.05, 1e-15, end_cells)
    levels = np.concatenate((np.arange(1, cells) / cells, ends, 1 - ends[ends > 1e-12]))
    with quietly():
        inner = law.isf(last + levels * (first - last))
    return np.unique(np.concatenate(([low, high], inner[(inner > low) & (inner < high)])))
