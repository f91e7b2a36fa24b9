"""Tasks that take the same time (`same_as`), made independent by conditioning on that time.

The conditioning happens in the smallest subexpression that holds all the copies, so ties in
different parts of a plan do not multiply.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planspan.core.errors import LimitError
from planspan.core.limits import MAX_COMBINATIONS
from planspan.engine.expression.continuous import Smooth, sliced
from planspan.engine.expression.random_times import (
    Finite,
    RandomTime,
    compute,
    constant,
    mixture,
    operands,
    rebuilt,
    walk,
)
from planspan.engine.network.subnetworks import Subnetwork, with_parts
from planspan.engine.pmf.atoms import Atoms

# Fewer slices of a continuous time would leave bounds too wide to use, so the plan is refused.
_FEWEST_SLICES = 8
# Parts built anew over all combinations, which bounds the time and memory; but a large
# subexpression still gets a few combinations.
_MAX_REBUILT, _FEWEST_COMBINATIONS = 500_000, 100


@dataclass(slots=True, eq=False)
class Tied(RandomTime):
    """One copy of the time drawn for the task `owner`, whose law is that of `leaf`."""

    owner: int
    leaf: RandomTime


def tied(owner: int, leaf: RandomTime) -> RandomTime:
    return Tied(leaf.low, leaf.high, leaf.mean, leaf.variance, (), owner, leaf)


def combinations(
    leaves: Sequence[RandomTime], slices: int, is_late: bool, limit: int = MAX_COMBINATIONS
) -> Iterator[tuple[float, list[float]]]:
    """Each combination of the leaves' values, with its probability.

    A continuous leaf is cut into at most `slices` slices and stands at each one's start, or at
    its end if `is_late`. Raises `LimitError` when there are too many.
    """
    count = math.prod(len(leaf.atoms.times) for leaf in leaves if isinstance(leaf, Finite))
    smooth = sum(isinstance(leaf, Smooth) for leaf in leaves)
    if (needed := count * _FEWEST_SLICES**smooth) > limit:
        shown = f"{needed:,}" if needed < 10**30 else f"about 10^{math.log10(needed):.0f}"
        raise LimitError(f"same_as makes {shown} combinations; the limit is {limit:,}")
    slices = min(slices, int((limit / count) ** (1 / max(smooth, 1))))
    laws: list[Atoms] = []
    for leaf in leaves:
        assert isinstance(leaf, Finite | Smooth)
        laws.append(leaf.atoms if isinstance(leaf, Finite) else sliced(leaf, slices)[is_late])
    rows = [list(zip(law.times.tolist(), law.masses.tolist(), strict=True)) for law in laws]
    for chosen in itertools.product(*rows):
        if weight := math.prod(mass for _, mass in chosen):
            yield weight, [time for time, _ in chosen]


def untied(root: RandomTime, slices: int, is_late: bool) -> RandomTime:
    """An expression of independent parts with the same law, or one that bounds it on one side.

    Given the value of a shared time its copies are constants, so the subexpression that holds them
    all is the mixture of its cases, and is independent of everything outside it. A continuous time
    stands at the start of its slice, which makes no path longer and so bounds the CDF from above;
    or, if `is_late`, at the end, which bounds it from below.
    """
    copies = Counter(term.owner for term in walk([root]) if isinstance(term, Tied))

    def step(
        term: RandomTime, parts: list[tuple[RandomTime, Counter[int]]]
    ) -> tuple[RandomTime, Counter[int]]:
        if isinstance(term, Tied):
            is_alone = copies[term.owner] == 1
            return (term.leaf, Counter()) if is_alone else (term, Counter([term.owner]))
        if not parts:
            return term, Counter()
        terms = [part for part, _ in parts]
        groups = [list(range(len(parts)))] if isinstance(term, Subnetwork) else _linked(parts)
        results, still_open = [], Counter[int]()
        for group in groups:
            joined = with_parts(term, [terms[index] for index in group])
            seen = sum((parts[index][1] for index in group), Counter[int]())
            if seen and all(count == copies[owner] for owner, count in seen.items()):
                joined = _conditioned(joined, slices, is_late)
            else:
                still_open.update(seen)
            results.append(joined)
        return results[0] if len(results) == 1 else rebuilt(term, results), still_open

    return compute([root], step, operands)[0][0]


def _linked(parts: Sequence[tuple[RandomTime, Counter[int]]]) -> list[list[int]]:
    """The positions of the parts, grouped by the ties between them."""
    from networkx.utils import UnionFind

    groups, first = UnionFind(range(len(parts))), dict[int, int]()
    for index, (_, owners) in enumerate(parts):
        groups.union(index, *(first.setdefault(owner, index) for owner in owners))
    return sorted(sorted(group) for group in groups.to_sets())


def _conditioned(term: RandomTime, slices: int, is_late: bool) -> RandomTime:
    changing: dict[RandomTime, None] = {}
    for node, parts in walk([term]).items():
        if isinstance(node, Tied) or any(part in changing for part in parts):
            changing[node] = None
    leaves = {node.owner: node.leaf for node in changing if isinstance(node, Tied)}
    size = sum(len(node.parts) for node in changing)
    limit = min(MAX_COMBINATIONS, max(_MAX_REBUILT // max(size, 1), _FEWEST_COMBINATIONS))
    weights, cases = [], []
    for weight, times in combinations(list(leaves.values()), slices, is_late, limit):
        fixed = dict(zip(leaves, map(constant, times), strict=True))
        new: dict[RandomTime, RandomTime] = {}
        for node in changing:
            parts = [new.get(part, part) for part in node.parts]
            new[node] = fixed[node.owner] if isinstance(node, Tied) else with_parts(node, parts)
        weights.append(weight)
        cases.append(new.get(term, term))
    return mixture(weights, cases)
