"""Node reduction: writing a subnetwork as sums and maxima in which some times are shared.

An event with a single arc on one side is removed by handing that arc to each branch on the other
side. Every path keeps its arcs, so the longest is the same whatever the order. A seeded sample only
picks an order in which the sharing matters little, and estimates how much it does.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planspan.core.bands import TIME_TOLERANCE, Floats
from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import CALL, WorkBudget
from planspan.engine.expression.continuous import Smooth
from planspan.engine.expression.random_times import (
    ZERO,
    Finite,
    Max,
    Mix,
    RandomTime,
    Sum,
    compute,
    longest,
    operands,
    total,
    walk,
)
from planspan.engine.network.series_parallel import Arc, Network, ends, reduced
from planspan.engine.network.subnetworks import with_durations


class Sensitivity(NamedTuple):
    """Estimates of how far the mean moves if a shared time is copied, pinned or deferred."""

    copied: float
    pinned: float
    deferred: float


@dataclass(slots=True, eq=False)
class Input(RandomTime):
    """An arc of the subnetwork, independent of all others."""

    duration: RandomTime


@dataclass(slots=True, eq=False)
class Shared(RandomTime):
    """Its one part, drawn once for all its uses. No path has two uses of it."""

    sensitivity: Sensitivity


@dataclass(slots=True, eq=False)
class Use(RandomTime):
    """A use of its one part, which is `Shared`. The main use is the one most often critical."""

    is_main: bool


class _Fork(NamedTuple):
    """An event with one arc on one side, `shared` by the `branches` on the other."""

    event: int
    shared: int
    branches: list[int]


class _Option(NamedTuple):
    cost: float
    fork: _Fork
    main: int
    sensitivity: Sensitivity


def node_reduced(
    network: Network, tilt: float, tolerance: float, seed: int, budget: WorkBudget
) -> RandomTime:
    """The subnetwork as binary sums and maxima of inputs, constants and uses of shared times.

    `tilt` weights late runs (or early ones, if negative) for a deadline in a tail. A sensitivity
    below `tolerance` is not worth conditioning on. A `seed` other than 0 varies the order.
    """
    generator = np.random.default_rng(seed)
    count = min(max(tuning.ORDER_DRAWS // len(network), tuning.FEWEST_RUNS), tuning.MOST_RUNS)
    runs = _Runs(count, tolerance, generator)
    inputs = [s if s.is_fixed else Input(*_summary(s), (), s) for _, _, s in network]
    network, looked = tuple(with_durations(network, inputs)), 0
    while 1 < len(network) <= tuning.MOST_WEIGHED_ARCS and looked < tuning.MOST_LOOKED_AT:
        looked += len(network)
        budget.spend(tuning.WEIGHING_CALLS * CALL * (2 + len(network)))
        options = _options(network, runs.of([arc.duration for arc in network]), tilt)
        noise = generator.lognormal(0, tuning.ORDER_NOISE if seed else 0, len(options))
        order = np.argsort(noise * [option.cost for option in options], kind="stable")
        batch = order[: 1 + len(options) // tuning.REDUCTION_BATCH]
        network = _bypassed(network, [options[index] for index in batch])
    budget.spend(tuning.WEIGHING_CALLS * CALL * (len(network) - 1))
    return _binary(_forward(network))


def tree_behind(leaf: RandomTime) -> RandomTime:
    """The tree that an input or a constant stands for."""
    return leaf.duration if isinstance(leaf, Input) else leaf


def _summary(term: RandomTime) -> tuple[float, float, float, float]:
    return term.low, term.high, term.mean, term.variance


class _Runs:
    """Two rows of runs for each term. They agree on the shared times worth conditioning on."""

    def __init__(self, count: int, tolerance: float, generator: np.random.Generator) -> None:
        self._shape, self._tolerance, self._generator = (2, count), tolerance, generator
        self._runs: dict[RandomTime, Floats] = {}
        self._laws: dict[RandomTime, Floats] = {}

    def of(self, terms: Sequence[RandomTime]) -> Floats:
        return np.array(compute(terms, self._step, memo=self._runs))

    def _step(self, term: RandomTime, parts: list[Floats]) -> Floats:
        if isinstance(term, Input):
            law = compute([term.duration], self._drawn, memo=self._laws)[0]
            return self._generator.permutation(law).reshape(self._shape)
        if cost_of(term) > self._tolerance:
            return parts[0][[0, 0]]
        if not parts:
            return np.full(self._shape, term.low)
        return functools.reduce(np.maximum if isinstance(term, Max) else np.add, parts)

    def _drawn(self, term: RandomTime, parts: list[Floats]) -> Floats:
        count = math.prod(self._shape)
        if isinstance(term, Finite | Smooth):
            times, masses = term.atoms if isinstance(term, Finite) else term.early
            return times[masses[:-1].cumsum().searchsorted((np.arange(count) + 0.5) / count)]
        if not parts:
            return np.full(count, term.low)
        rows = [parts[0], *map(self._generator.permutation, parts[1:])]
        if isinstance(term, Mix):
            cases = np.cumsum(term.weights[:-1]).searchsorted(self._generator.random(count))
            return np.asarray(np.array(rows)[cases, np.arange(count)])
        return functools.reduce(np.maximum if isinstance(term, Max) else np.add, rows)


def cost_of(term: RandomTime) -> float:
    """About how far apart the sides' means are for the sharing of this term alone."""
    return _cost(term.sensitivity) if isinstance(term, Shared) else 0.0


def _cost(sensitivity: Sensitivity) -> float:
    return sensitivity.copied + min(sensitivity.pinned, sensitivity.deferred)


def _options(network: Network, lengths: Floats, tilt: float) -> list[_Option]:
    through = _through(network, lengths[:, 0])
    makespan = through.max(axis=0)
    exponents = tilt * (makespan - makespan.mean()) / (makespan.std() or 1)
    weights = np.exp(exponents.clip(-tuning.MOST_TILT_EXPONENT, tuning.MOST_TILT_EXPONENT))
    weights /= weights.sum()
    tails, heads = np.array([arc[:2] for arc in network]).T
    options = []
    for fork in _forks(network):
        # Events are in topological order, so a path that avoids one has an arc that jumps it.
        avoiding = through[(tails < fork.event) & (heads > fork.event)].max(axis=0, initial=0.0)
        drawn, other = lengths[fork.shared]
        rests = through[fork.branches] - drawn
        spread = math.sqrt(network[fork.shared].duration.variance) or 1e-300
        # Smooth, so that branches too rare for the sample are still told apart.
        slack = (makespan - through[fork.branches]) / (2 * spread + TIME_TOLERANCE * makespan)
        nearness = ((1 + slack) ** -tuning.NEARNESS_POWER * weights).sum(axis=1)
        main = int(nearness.argmax())
        side = np.delete(rests, main, axis=0).max(axis=0)
        sensitivity = (_sensitivities(drawn, other, rests[main], side, avoiding) * weights).sum(
            axis=1
        )
        rivalry = float(nearness.sum() - nearness[main])
        floor = spread * (tuning.NEARNESS_LOSS * rivalry + tuning.LEAST_LOSS)
        estimate = Sensitivity(*(float(effect) + floor for effect in sensitivity))
        options.append(_Option(_cost(estimate), fork, fork.branches[main], estimate))
    return options


def _sensitivities(
    drawn: Floats, other: Floats, main: Floats, side: Floats, avoiding: Floats
) -> Floats:
    """Per run, a `Sensitivity`: from the rest of the path on each branch, and the rival path."""

    def makespan(on_main: Floats | float, on_side: Floats | float) -> Floats:
        return np.maximum(np.maximum(main + on_main, side + on_side), avoiding)

    true, middle, rest = makespan(drawn, drawn), (drawn + other) / 2, np.maximum(main, side)
    both = (true + makespan(other, other)) / 2
    copied = (makespan(drawn, other) + makespan(other, drawn)) / 2 - both
    deferred = 2 * (both - np.maximum(rest + middle, avoiding))
    pinned = true - makespan(drawn, drawn - tuning.PINNED_DISTANCE * np.abs(drawn - other))
    return np.maximum(np.array((copied, pinned, deferred)), 0)


def _through(network: Network, lengths: Floats) -> Floats:
    """Per arc and run, the length of the longest path through the arc."""
    source, sink = ends(network)
    before, after = ({end: np.zeros(lengths.shape[1])} for end in (source, sink))
    for (tail, head, _), length in zip(network, lengths, strict=True):
        reached = before[tail] + length
        before[head] = np.maximum(before[head], reached) if head in before else reached
    through = np.empty_like(lengths)
    for index in reversed(range(len(network))):
        tail, head, _ = network[index]
        left = after[head] + lengths[index]
        after[tail] = np.maximum(after[tail], left) if tail in after else left
        np.add(before[tail], left, out=through[index])
    return through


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


def _uses(term: RandomTime, sensitivity: Sensitivity, mains: Sequence[bool]) -> list[RandomTime]:
    if term.is_fixed:
        return [term] * len(mains)
    shared = (Shared(*_summary(term), (term,), sensitivity),)
    return [Use(*_summary(term), shared, is_main) for is_main in mains]


def _bypassed(network: Network, options: Sequence[_Option]) -> Network:
    """Remove the event of each option that has no arc in common with an earlier one."""
    untouched, added = dict(enumerate(network)), []
    for _, fork, main, sensitivity in options:
        if not all(index in untouched for index in (fork.shared, *fork.branches)):
            continue
        shared = untouched.pop(fork.shared)
        uses = _uses(shared.duration, sensitivity, [index == main for index in fork.branches])
        for index, use in zip(fork.branches, uses, strict=True):
            branch = untouched.pop(index)
            first, last = (shared, branch) if shared.head == fork.event else (branch, shared)
            added.append(Arc(first.tail, last.head, total((use, branch.duration))))
    return reduced([*untouched.values(), *added])


def _forward(network: Network) -> RandomTime:
    """Share the time of each event in turn among the arcs that leave it."""
    source, sink = ends(network)
    remaining, leaving = {sink: 0.0}, defaultdict(list)
    for arc in reversed(network):
        remaining[arc.tail] = max(
            remaining.get(arc.tail, 0), arc.duration.mean + remaining[arc.head]
        )
        leaving[arc.tail].append(arc)
    arrivals: dict[int, list[RandomTime]] = defaultdict(list, {source: [ZERO]})
    for event, arcs in reversed(leaving.items()):
        time = longest(arrivals.pop(event))
        main = max(arcs, key=lambda arc: arc.duration.mean + remaining[arc.head])
        sensitivity = Sensitivity(*[tuning.UNWEIGHED_SENSITIVITY * math.sqrt(time.variance)] * 3)
        for arc, use in zip(arcs, _uses(time, sensitivity, [a is main for a in arcs]), strict=True):
            arrivals[arc.head].append(total((use, arc.duration)))
    return longest(arrivals[sink])


def _binary(root: RandomTime) -> RandomTime:
    """The same expression in binary operations, with exactly one main use of each shared time.

    The upper bound needs that use. Side uses take the lowest value that is left once the tails
    are cut, so it is through the main use that the cut mass reaches the root and is charged.
    Uses that could never be longest are gone by now, so the main one is chosen among those that
    remain, and `_joined` drops no more. Sensitive parts are grouped so as to be redone least.
    """
    uses: dict[RandomTime, list[Use]] = defaultdict(list)
    for use in (term for term in walk([root]) if isinstance(term, Use)):
        uses[use.parts[0]].append(use)
    mains = {max(group, key=lambda use: use.is_main) for group in uses.values()}

    def step(term: RandomTime, parts: list[tuple[float, RandomTime]]) -> tuple[float, RandomTime]:
        if not parts:
            return 0.0, term
        effect = max(effect for effect, _ in parts)
        if len(uses.get(term.parts[0] if isinstance(term, Use) else term, [])) == 1:
            return parts[0]
        if isinstance(term, Shared):
            return max(effect, cost_of(term)), Shared(
                *_summary(term), (parts[0][1],), term.sensitivity
            )
        if isinstance(term, Use):
            return effect, Use(*_summary(term), (parts[0][1],), term in mains)
        kind = Sum if isinstance(term, Sum) else Max
        ordered = sorted(parts, key=lambda part: (part[0], part[1].variance), reverse=kind is Max)
        return effect, functools.reduce(
            functools.partial(_joined, kind), (part for _, part in ordered)
        )

    return compute([root], step, operands)[0][1]


def _joined(kind: type[Sum | Max], first: RandomTime, second: RandomTime) -> RandomTime:
    simplified = (total if kind is Sum else longest)((first, second))
    if first.parts or second.parts:
        return kind(*_summary(simplified), (first, second))
    return simplified
