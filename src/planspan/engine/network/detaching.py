"""Simplifying a network for the late side, as thinning does for the early side.

An arc is *detached* by letting it leave the source, after an independent copy of its tail's time.
Given the arcs that do not lead to that tail, the deadline is met on the paths through the arc, and
on all others, when the remaining arcs are short enough. Two such events are positively correlated
(Harris's inequality), so making them independent makes the makespan later. The copy is built with
a copy for every use of a time, which is later still for the same reason.
"""

import numpy as np

from planspan.engine.accounting import tuning
from planspan.engine.expression.random_times import ZERO, RandomTime, longest, total
from planspan.engine.network.path_samples import PathSample, longest_after, overtaking
from planspan.engine.network.series_parallel import Arc, Network, ends, without


def detached(sample: PathSample, loss: float) -> Network:
    """The reduced network with as many arcs detached as add about `loss` to the mean."""
    network, lengths, _, makespan, weights = sample
    source, after = ends(network)[0], longest_after(network, lengths)
    copies: dict[int, RandomTime] = {source: ZERO}
    times, leads = {source: np.zeros(len(makespan))}, []
    for turn, ((tail, head, term), length) in enumerate(zip(network, lengths, strict=True), 1):
        copy, time = total((copies[tail], term)), np.roll(times[tail], turn) + length
        leads.append(time + after[head] - makespan)
        copies[head] = longest((copies[head], copy)) if head in copies else copy
        times[head] = np.maximum(times[head], time) if head in times else time
    # A normal estimate tells apart the arcs that too rarely lead in the sample.
    deviations = np.std(leads, axis=1) + 1e-200
    scores = np.maximum(-np.array(leads) @ weights / deviations, 0)
    unseen = tuning.RARE_ARC_SHARE * deviations * overtaking(scores, 1.0)
    losses = np.maximum(leads, 0) @ weights + unseen
    order = [arc for arc in losses.argsort(kind="stable") if network[arc].tail != source]
    arcs = list(network)
    for arc in order[: np.cumsum(losses[order]).searchsorted(loss)]:
        tail, head, term = network[arc]
        arcs[arc] = Arc(source, head, total((copies[tail], term)))
    return without(tuple(sorted(arcs, key=lambda arc: arc[:2])), ())
