"""Certified pruning: remove arcs that are provably almost never on a longest path.

Take any source-to-sink path. A longest path through an arc off it makes a detour, and that detour
is at least as long as the stretch it bypasses. The union and Chernoff bounds cap the probability
that such a detour exists. See docs/method.md.
"""

import math
from collections.abc import Sequence

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.expression.continuous import Smooth
from planspan.engine.expression.random_times import Finite, Max, Mix, RandomTime, Sum, compute
from planspan.engine.network.series_parallel import Network, ends, long_paths, without

_RATES = 12
_PATHS = 8
_ROUNDS = 6
# Keeps exponents near 1e6, where their round-off is far below the margin in `_risks`.
_LARGEST_EXPONENT = 1e6
_UNDERFLOW = 1e-290


def pruned(network: Network, allowance: float) -> tuple[Network, float]:
    """A smaller network, and a risk `<= allowance` that its longest path is not the same.

    Removing arcs only shortens, so `F_pruned - risk <= F <= F_pruned`.
    """
    rates = _rates(network)
    generating: dict[RandomTime, Floats] = {}
    spent = 0.0
    for remaining in range(_ROUNDS, 0, -1):
        if len(network) == 1:
            break
        terms = [arc.duration for arc in network]
        moments = compute(terms, lambda s, parts: _log_moments(s, parts, rates), memo=generating)
        risks = _risks(network, np.array(moments))
        order = risks.argsort(kind="stable")
        # Early rounds take the cheap arcs only: the rest get cheaper as the network thins.
        share = (allowance - spent) / remaining**2
        count = int(risks[order].cumsum().searchsorted(share, side="right"))
        if count:
            spent += float(risks[order[:count]].sum())
            network = without(network, order[:count].tolist())
    return network, spent


def _rates(network: Network) -> Floats:
    """Chernoff parameters in two rows: rising ones, and their negatives."""
    spreads = sorted(
        math.sqrt(arc.duration.variance) for arc in network if arc.duration.variance
    ) or [1.0]
    largest = min(
        30 / spreads[len(spreads) // 2],
        _LARGEST_EXPONENT / sum(arc.duration.high for arc in network),
    )
    smallest = min(3 / math.hypot(*spreads), largest)
    return np.outer((1, -1), np.geomspace(smallest, largest, _RATES))


def _log_moments(term: RandomTime, parts: list[Floats], rates: Floats) -> Floats:
    """Upper bounds on `log E[exp(rate * X)]`."""
    if isinstance(term, Sum):
        return np.asarray(sum(parts))
    extreme = rates * ((term.high,), (term.low,))
    if isinstance(term, Finite | Smooth):
        laws = (term.late, term.early) if isinstance(term, Smooth) else (term.atoms, term.atoms)
        scaled = [
            np.exp(row[:, None] * (law.times - end)).dot(law.masses)
            for row, law, end in zip(rates, laws, (term.high, term.low), strict=True)
        ]
        return np.asarray(np.log(np.array(scaled) + _UNDERFLOW) + extreme)
    if isinstance(term, Max):
        stacked = np.array(parts)
        rising = np.minimum(np.logaddexp.reduce(stacked[:, 0]), extreme[0])
        return np.array((rising, stacked[:, 1].min(axis=0)))
    if isinstance(term, Mix):
        weighted = np.array(parts) + np.log(term.weights)[:, None, None]
        return np.asarray(np.logaddexp.reduce(weighted))
    return extreme


def _risks(network: Network, moments: Floats) -> Floats:
    """For each arc, an upper bound on the probability that it lies on a longest path."""
    source, sink = ends(network)
    row = {event: i for i, event in enumerate(sorted({arc.tail for arc in network} | {sink}))}
    tails, heads = [row[arc.tail] for arc in network], [row[arc.head] for arc in network]
    paths = long_paths(network, _PATHS)
    # Per event, path and rate: the log moment of minus the path's length up to that event.
    prefix = np.zeros((len(row), len(paths), _RATES))
    on_path = np.zeros((len(row), len(paths), 1), bool)
    on_path[row[source]] = True
    rising = np.repeat(moments[:, None, 0], len(paths), axis=1)
    for column, path in enumerate(paths):
        events = [heads[index] for index in path]
        prefix[events, column] = moments[path, 1].cumsum(axis=0)
        on_path[events, column] = True
        rising[path, column] = np.inf
    # A detour starts and ends on the path and touches it nowhere else.
    leave = _detour_sums(tails, heads, rising, on_path, -prefix)
    rejoin = _detour_sums(heads[::-1], tails[::-1], rising[::-1], on_path, prefix)
    exponents = (leave[tails] + rising + rejoin[heads]).min(axis=(1, 2))
    return np.asarray(1.001 * np.exp(np.clip(exponents, -700, 1)))


def _detour_sums(
    starts: Sequence[int], stops: Sequence[int], weights: Floats, on_path: np.ndarray, seeds: Floats
) -> Floats:
    """Per event, the log of the summed weights of all partial detours from the path to it."""
    sums = np.where(on_path, seeds, -np.inf)
    entering = np.where(on_path[stops], -np.inf, weights)
    rows = list(sums)
    for start, stop, weight in zip(starts, stops, entering, strict=True):
        np.logaddexp(rows[stop], rows[start] + weight, out=rows[stop])
    return sums
