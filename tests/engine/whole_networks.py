"""Small networks on whole times, and their exact CDFs from a list of all outcomes."""

import functools

import numpy as np

from planspan.engine.expression.random_times import Sum, constant, finite, law_of
from planspan.engine.network.series_parallel import Arc
from planspan.engine.pmf.atoms import Atoms

OUTCOMES = 200_000


def whole_law(chance, values, reach=None):
    """Scattered atoms, or a run of neighbours as in a smooth law."""
    low, reach = chance.randrange(40), reach or chance.choice([values, 3 * values, 40 * values])
    times = np.array(sorted(chance.sample(range(low, low + reach), values)), float)
    masses = np.array([chance.choice([1, 1, 1, 30, 1e-4]) for _ in times])
    if chance.random() < 0.5:
        masses = np.exp(-(np.linspace(-2, 2, values) ** 2))
    return finite(Atoms(times, masses / masses.sum()))


def whole_network(chance):
    """Each event has an arc from and to a neighbour, so each lies on a path."""
    events = chance.randint(4, 7)
    pairs = {(event, event + 1) for event in range(events - 1) if chance.random() < 0.8}
    for event in range(1, events - 1):
        pairs |= {(chance.randrange(event), event), (event, chance.randrange(event + 1, events))}
    pairs = chance.sample(sorted(pairs), len(pairs))
    count, arcs = chance.randint(3, len(pairs)), []
    for index, pair in enumerate(pairs):
        values = int(OUTCOMES ** (1 / count)) if index < count else 1
        arcs.append(Arc(*pair, whole_law(chance, values) if values > 1 else constant(index)))
    return sorted(arcs, key=lambda arc: arc[:2])


def exact_cdf(arcs):
    reached, masses = {0: np.zeros(())}, np.ones(())
    for tail, head, duration in arcs:
        times, own = law_of(duration)
        shape = (-1, *[1] * masses.ndim)
        masses = masses * own.reshape(shape)
        reached[head] = np.maximum(reached.get(head, 0), reached[tail] + times.reshape(shape))
    return np.bincount(reached[max(reached)].ravel().astype(int), masses.ravel()).cumsum()


def whole_row(tree):
    """The exact masses of a tree of sums and maxima."""
    if not tree.parts:
        times, masses = law_of(tree)
        return np.bincount(times.astype(int), masses)
    parts = [*map(whole_row, tree.parts)]
    if isinstance(tree, Sum):
        return functools.reduce(np.convolve, parts)
    cdfs = [np.pad(part, (0, max(map(len, parts)) - len(part))).cumsum() for part in parts]
    return np.diff(np.prod(cdfs, axis=0), prepend=0).clip(0)


def bridge(durations):
    pairs = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    return [Arc(*pair, duration) for pair, duration in zip(pairs, durations, strict=True)]


def cdf_of(tree, size):
    """The CDF of a tree of independent parts, at the first whole times."""
    masses = whole_row(tree)
    return np.pad(masses, (0, max(size - len(masses), 0))).cumsum()[:size]
