"""Continuous durations. Bounds read only a law's survival function; quantiles just pick points."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.core.distributions import Continuous
from planspan.core.errors import LimitError, PlanspanError
from planspan.core.limits import MAX_TIME
from planspan.engine.expression.random_times import RandomTime, finite
from planspan.engine.pmf.atoms import Atoms

_UNIMODAL = frozenset(
    {"expon", "gamma", "lognorm", "norm", "triang", "truncnorm", "uniform", "weibull_min"}
)
_OUTLINE_CELLS = 256


@dataclass(slots=True, eq=False)
class Smooth(RandomTime):
    """A continuous `law` conditioned on `[low, high]`, between coarse `early` and `late` laws."""

    law: Any
    is_unimodal: bool
    early: Atoms
    late: Atoms


class Truncated(NamedTuple):
    """A bounded stand-in, the `mass` of the tail it lacks, and a cap on the `mean` it lacks."""

    span: Smooth
    mass: float
    mean: float


def truncated(duration: Continuous, allowance: float) -> Truncated:
    """Condition away a tail of about `allowance` in probability and in share of the mean.

    The stand-in is stochastically smaller, and equals the duration except with probability `mass`.
    """
    law, low, high = duration.law, duration.low, duration.high
    alive = float(law.sf(low))
    if not alive > 1e-200:
        raise PlanspanError(f"a continuous duration has no probability beyond {low:g}")
    mass = mean = 0.0
    if high == math.inf:
        high, mass, mean = _cut(law, low, alive, allowance)
    early, late = _sides(law, _edges(law, low, high, _OUTLINE_CELLS, _OUTLINE_CELLS // 4))
    middle = finite(Atoms((early.times + late.times) / 2, late.masses))
    span = Smooth(low, high, middle.mean, middle.variance, (), law, _is_unimodal(law), early, late)
    return Truncated(span, mass, mean)


def _cut(law: Any, low: float, alive: float, allowance: float) -> tuple[float, float, float]:
    median = float(law.isf(alive / 2))
    scale = max(median - low, low * 1e-12, 1e-100)
    times = low + np.exp(np.arange(math.log(scale), math.log(1e300), 0.04))
    with np.errstate(all="ignore"):
        survival = _falling(np.nan_to_num(law.sf(times)) / alive)
    # The survival function falls, so left sums lie above its integral.
    beyond = (survival[:-1] * np.diff(times))[::-1].cumsum()[::-1]
    means = times[:-1] * survival[:-1] + beyond + _unseen_mean(law, times, survival, alive)
    rare = (survival[:-1] <= allowance) & (times[:-1] <= MAX_TIME)
    if not rare.any():
        raise LimitError(f"a continuous duration exceeds {MAX_TIME:g} too often")
    light = rare & (means <= allowance * median)
    index = int((light if light.any() else rare).argmax())
    return float(times[index]), float(survival[index]), float(means[index])


def _unseen_mean(law: Any, times: Floats, survival: Floats, alive: float) -> float:
    """A cap on the part of the mean that lies where floats cannot follow the tail."""
    last = max(int(np.count_nonzero(survival)) - 1, 0)
    if survival[last] < 1e-30:
        return 0.0 if survival[last] * times[last] < 1e-30 * times[0] else math.inf
    # The law computes `1 - cdf`, which drops to 0 early. Cauchy-Schwarz covers the rest.
    square = float(law.moment(2))
    return math.sqrt(square * 2.0**-52) / alive if square >= 0 else math.inf


def _is_unimodal(law: Any) -> bool:
    if not type(law.dist).__module__.startswith("scipy.stats"):
        return False
    if law.dist.name == "beta":
        return len(law.args) >= 2 and min(law.args[:2]) >= 1
    return law.dist.name in _UNIMODAL


def cell_masses(law: Any, edges: Floats) -> Floats:
    """The probability of each cell, given that the variable lies between the outer edges."""
    # The CDF can be far cheaper, and is as good unless a thin tail has to be resolved.
    is_plain = law.support()[1] < math.inf and law.sf(edges[0]) > 0.5
    survival = _falling(1 - law.cdf(edges) if is_plain else law.sf(edges))
    if not survival[0] > survival[-1]:
        raise PlanspanError(
            f"a continuous duration near {edges[0]:g} is too narrow to resolve; give a fixed time"
        )
    return np.asarray(-np.diff(survival) / (survival[0] - survival[-1]))


def discretized(span: Smooth, cells: int) -> tuple[Atoms, Atoms]:
    """An early and a late law: each cell's mass at its start, and at its end.

    Each cell holds about `1 / cells` of the probability, and less toward the ends.
    """
    return _sides(span.law, _edges(span.law, span.low, span.high, cells, cells // 4))


def sliced(span: Smooth, cells: int) -> tuple[Atoms, Atoms]:
    """Like `discretized`, but with at most `cells` cells in all."""
    ends = cells // 50
    return _sides(span.law, _edges(span.law, span.low, span.high, cells - 2 * ends, ends))


def _sides(law: Any, edges: Floats) -> tuple[Atoms, Atoms]:
    masses = cell_masses(law, edges)
    held = masses > 0
    return Atoms(edges[:-1][held], masses[held]), Atoms(edges[1:][held], masses[held])


def _edges(law: Any, low: float, high: float, cells: int, end_cells: int) -> Floats:
    """Even steps of probability, and ever smaller ones toward both ends."""
    first, last = law.sf([low, high])
    ends = np.geomspace(0.05, 1e-15, end_cells)
    levels = np.concatenate((np.arange(1, cells) / cells, ends, 1 - ends[ends > 1e-12]))
    with np.errstate(all="ignore"):
        inner = law.isf(last + levels * (first - last))
    return np.unique(np.concatenate(([low, high], inner[(inner > low) & (inner < high)])))


def _falling(survival: Floats) -> Floats:
    return np.minimum.accumulate(survival)
