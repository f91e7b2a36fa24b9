"""Turning a knot into two trees: one that finishes earlier, and one that finishes later.

Each move is sound whichever is chosen. A small seeded sample only picks the cheap ones.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planspan.core.bands import Floats
from planspan.engine.networks import Arc, Network, ends, long_paths, reduced, without
from planspan.engine.spans import ZERO, Span, constant, longest, total
from planspan.engine.work import CALL, Meter

_RUNS = 192
# One pass makes a move for about this many that it could make.
_BATCH = 8
# Past this many arcs looked at, a dense knot is finished in plain topological order.
_PATIENCE = 60_000


class _Fork(NamedTuple):
    """An event with one arc on one side, `shared` by the `branches` on the other."""

    event: int
    shared: int
    branches: list[int]


class _Slack(NamedTuple):
    """Per arc and run: how far the longest path through the arc is from the longest of all."""

    runs: Floats
    scale: float


def late_tree(network: Network, meter: Meter) -> tuple[Span, int]:
    """A stochastically larger tree, and the arc that it would help most to condition on.

    Each branch of a fork gets an independent copy of the shared arc. Path lengths rise with that
    arc, so they are associated, and independent copies only raise their maximum (Dodin, 1985).
    """
    original, looked = network, 0
    worst = (-1.0, network[0], False)
    while len(network) > 1 and looked < _PATIENCE:
        looked += len(network)
        slack, forks = _slack(network, meter), _forks(network)
        copying = [_copying_loss(network, fork, slack) for fork in forks]
        chosen = _apart(forks, np.argsort(copying, kind="stable").tolist())
        for index in chosen:
            fork = forks[index]
            loss = copying[index] + _pinning_loss(network, fork, slack)
            if loss > worst[0]:
                worst = loss, network[fork.shared], network[fork.shared].tail == fork.event
        network = _bypassed(network, [(forks[index], None) for index in chosen])
    return _forward(network), _widest_within(original, *worst[1:])


def early_tree(network: Network, meter: Meter) -> Span:
    """A stochastically smaller tree.

    It deletes arcs, or pins a shared arc to its lowest value for all branches of a fork but one.
    Either can only shorten paths.
    """
    while len(network) > 1:
        slack, forks = _slack(network, meter), _forks(network)
        deleting = _nearness(slack.runs, slack.scale / 8).mean(axis=1) * slack.scale / 2
        deleting[long_paths(network, 1)[0]] = np.inf
        doomed = deleting.argsort(kind="stable")[: 1 + len(network) // (2 * _BATCH)]
        pinning = [_pinning_loss(network, fork, slack) for fork in forks]
        order = np.argsort(pinning, kind="stable").tolist()
        cheap = [index for index in order if 2 * pinning[index] < deleting[doomed[-1]]]
        if len(cheap) * _BATCH >= len(doomed):
            moves = [forks[index] for index in _apart(forks, cheap)]
            network = _bypassed(network, [(fork, _main_branch(fork, slack)) for fork in moves])
        else:
            network = without(network, doomed[deleting[doomed] < np.inf].tolist())
    return network[0].span


def _forks(network: Network) -> list[_Fork]:
    entering, leaving = defaultdict(list), defaultdict(list)
    for index, (tail, head, _) in enumerate(network):
        leaving[tail].append(index)
        entering[head].append(index)
    return [
        _Fork(event, one_side[event][0], other_side[event])
        for one_side, other_side in ((entering, leaving), (leaving, entering))
        for event in one_side
        if len(one_side[event]) == 1 and event in other_side
    ]


@functools.lru_cache(maxsize=32)
def _noise(arcs: int) -> Floats:
    half = np.random.default_rng(0).standard_normal((arcs, _RUNS // 2), np.float32)
    return np.concatenate((half, -half), axis=1, dtype=float)


def _slack(network: Network, meter: Meter) -> _Slack:
    meter.spent += CALL * (4 + len(network))
    table = np.array([(s.mean, math.sqrt(s.variance), s.low, s.high) for _, _, s in network])
    mean, spread, low, high = table.T[:, :, None]
    noise = _noise(len(network)) if len(network) < 200 else _noise.__wrapped__(len(network))
    lengths = (mean + spread * noise).clip(low, high)
    source, sink = ends(network)
    before, after = {source: np.zeros(_RUNS)}, {sink: np.zeros(_RUNS)}
    for (tail, head, _), length in zip(network, lengths, strict=True):
        reached = before[tail] + length
        before[head] = np.maximum(before[head], reached) if head in before else reached
    through = np.empty_like(lengths)
    for index in reversed(range(len(network))):
        tail, head, _ = network[index]
        left = after[head] + lengths[index]
        after[tail] = np.maximum(after[tail], left) if tail in after else left
        np.add(before[tail], left, out=through[index])
    random = spread[spread > 0]
    scale = math.sqrt(2 * random.dot(random) / len(random)) if len(random) else 1.0
    return _Slack(np.maximum(before[sink] - through, 0), scale)


def _nearness(slack: Floats, scale: float) -> Floats:
    """1 on a longest path, and falling off smoothly so that rare arcs can be compared too."""
    return np.asarray((1 + slack / (8 * scale)) ** -8)


def _main_branch(fork: _Fork, slack: _Slack) -> int:
    return fork.branches[int(_nearness(slack.runs[fork.branches], slack.scale / 8).sum(1).argmax())]


def _copying_loss(network: Network, fork: _Fork, slack: _Slack) -> float:
    """Roughly what copies add to the mean: the shared variance, where two branches compete."""
    variance = network[fork.shared].span.variance
    scale = max(math.sqrt(variance), slack.scale / 4)
    near = _nearness(slack.runs[fork.branches], scale)
    return float(near.sum() - near.max(axis=0).sum()) / _RUNS * variance / scale / 2


def _pinning_loss(network: Network, fork: _Fork, slack: _Slack) -> float:
    """Roughly what pinning takes from the mean: the spread, when a side branch is longest."""
    span = network[fork.shared].span
    near = _nearness(slack.runs[fork.branches], slack.scale / 8).sum(axis=1)
    return float(near.sum() - near.max()) / _RUNS * min(span.mean - span.low, slack.scale)


def _apart(forks: list[_Fork], order: list[int]) -> list[int]:
    """The first few forks of `order` that have no arc in common."""
    used: set[int] = set()
    chosen = []
    for index in order[: 1 + len(forks) // _BATCH]:
        arcs = {forks[index].shared, *forks[index].branches}
        if used.isdisjoint(arcs):
            used |= arcs
            chosen.append(index)
    return chosen


def _bypassed(network: Network, moves: Iterable[tuple[_Fork, int | None]]) -> Network:
    """Remove each fork's event. With a main branch given, the other branches are pinned."""
    arcs = dict(enumerate(network))
    for fork, main in moves:
        shared = arcs.pop(fork.shared)
        for index in fork.branches:
            branch = arcs[index]
            copy = shared.span if main in (None, index) else constant(shared.span.low)
            first, last = (shared, branch) if shared.head == fork.event else (branch, shared)
            arcs[index] = Arc(first.tail, last.head, total((copy, branch.span)))
    return reduced(arcs.values())


def _forward(network: Network) -> Span:
    """Copy the time of each event in turn for the arcs that leave it (Kleindorfer, 1971)."""
    source, sink = ends(network)
    arrivals: dict[int, list[Span]] = defaultdict(list, {source: [ZERO]})
    for tail, head, span in network:
        if len(arrivals[tail]) > 1:
            arrivals[tail] = [longest(arrivals[tail])]
        arrivals[head].append(total((arrivals[tail][0], span)))
    return longest(arrivals[sink])


def _widest_within(network: Network, merged: Arc, follows_event: bool) -> int:
    """The most variable of the original arcs that were merged into a shared one."""
    reached = {merged.tail if follows_event else merged.head}
    inside = set()
    for index in range(len(network))[:: 1 if follows_event else -1]:
        tail, head, _ = network[index]
        near, far = (tail, head) if follows_event else (head, tail)
        if near in reached and merged.tail <= tail and head <= merged.head:
            reached.add(far)
            inside.add(index)

    def rank(index: int) -> tuple[bool, bool, float]:
        span = network[index].span
        return not span.is_fixed, index in inside, span.variance

    return max(range(len(network)), key=rank)
