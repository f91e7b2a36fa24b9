"""The confidence band of a sample, by the Dvoretzky-Kiefer-Wolfowitz inequality."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Band, Floats, Interval
from planspan.core.laws.distributions import Continuous
from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.limits import MAX_RUNS
from planspan.core.structures.tasks import TaskGraph
from planspan.engine.expression.tails import tail_cut
from planspan.engine.pmf.enclosures import Enclosure, mean_within, widened
from planspan.engine.sampling.makespans import sampled_makespans
from planspan.engine.sampling.runs import finish_times
from planspan.engine.translation.dependence import worlds

# The shares of a band's width. On either side: the sample's own error, and the tables of
# continuous laws. Twice in all: keeping only some of the sorted runs. That leaves a little spare.
_MARGIN, _TABLES, _THINNING = 0.485, 0.0095, 0.005
# Of each batch of `MAX_RUNS` runs a part is kept, and with more batches those parts grow large.
MOST_RUNS = 16 * MAX_RUNS


class _Ranks(NamedTuple):
    """If `r` sorted `times` are at most `t`, so are `r * weight` runs, plus up to `slack`."""

    times: Floats
    weight: int = 1
    slack: int = 0

    def thinned(self, stride: int) -> "_Ranks":
        times = self.times[stride - 1 :: stride].copy()
        return _Ranks(times, self.weight * stride, self.slack + self.weight * (stride - 1))


def dkw_runs(margin: float, confidence: float) -> int:
    """The runs after which the empirical CDF is within `margin` of the truth everywhere."""
    return math.ceil(math.log(2 / (1 - confidence)) / (2 * margin**2))


def dkw_margin(runs: int, confidence: float) -> float:
    """The inverse of `dkw_runs`."""
    return math.sqrt(math.log(2 / (1 - confidence)) / (2 * runs))


def runs_for(width: float, confidence: float) -> int:
    """The runs that `sampled_enclosure` needs for a band of this width."""
    return dkw_runs(_MARGIN * width, confidence)


def sampled_enclosure(
    graph: TaskGraph, scenarios: Sequence[ScenarioTable], runs: int, seed: int, confidence: float
) -> Enclosure:
    """A band that holds the whole CDF with probability `confidence`, and the means it allows.

    The empirical CDF of independent runs is within `dkw_margin` of their law at all times at once,
    with that probability, whatever the law. Both sides move further out by the distance of that law
    from the true one. A band cannot bound the mean of an unbounded time, so there the upper end is
    a normal approximation, plus what the far tails may hold.
    """
    margin = dkw_margin(runs, confidence)
    width, generator = margin / _MARGIN, np.random.default_rng(seed)
    support, tail_mean = _support_and_tails(graph, scenarios, _TABLES * width)
    batches = -(-runs // MAX_RUNS)
    stride = max(int(_THINNING * width * runs / batches), 1)
    kept, error, total, squares = [], 0.0, 0.0, 0.0
    for batch in range(batches):
        count = (runs + batch) // batches
        times, off = sampled_makespans(graph, scenarios, count, generator, _TABLES * width)
        if support.upper == math.inf:
            total += float(times.sum())
            squares += float(np.einsum("i,i", times, times))  # `dot` would vary with the threads
        times.sort()
        kept.append(_Ranks(times).thinned(stride))
        error = max(error, off)
    ranks = kept[0]
    if batches > 1:
        times = np.sort(np.concatenate([each.times for each in kept]))
        ranks = _Ranks(times, stride, batches * ranks.slack).thinned(batches)
    band = widened(_empirical(ranks, runs), margin + error, margin + error, support)
    mean = mean_within(band)
    if support.upper == math.inf:
        spread = math.sqrt(max(squares / runs - (total / runs) ** 2, 0) / runs)
        likely = total / runs + NormalDist().inv_cdf((1 + confidence) / 2) * spread
        mean = Interval(mean.lower, max(likely, mean.lower) + tail_mean)
    return Enclosure(band, mean)


def _empirical(ranks: _Ranks, runs: int) -> Band:
    times = np.append(0.0, ranks.times)
    lasts = np.flatnonzero(np.append(times[1:] > times[:-1], True))
    counts = lasts * ranks.weight
    return Band(times[lasts], counts / runs, np.minimum(counts + ranks.slack, runs) / runs)


def _support_and_tails(
    graph: TaskGraph, scenarios: Sequence[ScenarioTable], rarity: float
) -> tuple[Interval, float]:
    """The possible makespans, and a cap on the mean that lies in tails too rare to be sampled."""
    low, high, tail_mean = math.inf, 0.0, 0.0
    tails: dict[Continuous, float] = {}
    for world in worlds(graph.tasks, scenarios):
        ends = np.array([(duration.low, duration.high) for duration in world.durations])
        shortest, longest = finish_times(graph, ends.reshape(-1, 2)).max(axis=0, initial=0.0)
        low, high = min(low, float(shortest)), max(high, float(longest))
        for law in world.durations:
            if isinstance(law, Continuous) and law.high == math.inf:
                if law not in tails:
                    tails[law] = tail_cut(law.law, law.low, rarity / len(graph.tasks)).mean
                tail_mean += world.probability * tails[law]
    return Interval(low, high), tail_mean
