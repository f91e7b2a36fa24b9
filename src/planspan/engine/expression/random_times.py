"""The engine's expressions: random times built from sums, maxima and mixtures.

Every occurrence of a term is an independent copy, so expressions share subexpressions freely and
each is evaluated once. Terms are never changed after they are made.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from planspan.engine.pmf.atoms import Atoms, moments_of

_T = TypeVar("_T")


@dataclass(slots=True, eq=False)
class RandomTime:
    """A variable that certainly lies in `[low, high]`.

    `mean` and `variance` are estimates. They steer choices and never enter a bound.
    """

    low: float
    high: float
    mean: float
    variance: float
    parts: tuple["RandomTime", ...] = field(repr=False)

    @property
    def is_fixed(self) -> bool:
        return self.low == self.high


@dataclass(slots=True, eq=False)
class Finite(RandomTime):
    """A variable with a known finite law, whose CDF may be off by `round_off`."""

    atoms: Atoms
    round_off: float = 0.0


class Sum(RandomTime):
    __slots__ = ()


class Max(RandomTime):
    __slots__ = ()


@dataclass(slots=True, eq=False)
class Mix(RandomTime):
    """`parts[i]` with probability `weights[i]`."""

    weights: tuple[float, ...]


def constant(time: float) -> RandomTime:
    return RandomTime(time, time, time, 0.0, ())


ZERO = constant(0.0)


def finite(atoms: Atoms, round_off: float = 0.0) -> RandomTime:
    times = atoms.times
    if len(times) == 1:
        return constant(float(times[0]))
    return Finite(float(times[0]), float(times[-1]), *moments_of(atoms), (), atoms, round_off)


def has_law(term: RandomTime) -> bool:
    return isinstance(term, Finite) or (not term.parts and term.is_fixed)


def law_of(term: RandomTime) -> Atoms | None:
    """The term's finite law, if it is known."""
    if isinstance(term, Finite):
        return term.atoms
    return Atoms(np.array([term.low]), np.ones(1)) if term.is_fixed else None


def round_off_of(term: RandomTime) -> float:
    return term.round_off if isinstance(term, Finite) else 0.0


def total(parts: Sequence[RandomTime]) -> RandomTime:
    """The sum of independent terms."""
    kept = [part for part in parts if part.high]
    if len(kept) < 2:
        return kept[0] if kept else ZERO
    low = high = mean = variance = 0.0
    for part in kept:
        low += part.low
        high += part.high
        mean += part.mean
        variance += part.variance
    return constant(low) if low == high else Sum(low, high, mean, variance, tuple(kept))


def longest(parts: Sequence[RandomTime]) -> RandomTime:
    """The maximum of independent terms, without those that can never exceed another."""
    if not parts:
        return ZERO
    floor = max(range(len(parts)), key=lambda index: (parts[index].low, parts[index].high))
    low = parts[floor].low
    kept = [part for index, part in enumerate(parts) if part.high > low or index == floor]
    if len(kept) == 1:
        return kept[0]
    mean, variance = kept[0].mean, kept[0].variance
    for part in kept[1:]:
        mean, variance = _normal_maximum(mean, variance, part.mean, part.variance)
    return Max(low, max(part.high for part in kept), mean, variance, tuple(kept))


def mixture(weights: Sequence[float], parts: Sequence[RandomTime]) -> RandomTime:
    low, high = min(part.low for part in parts), max(part.high for part in parts)
    if len(parts) == 1 or low == high:
        return parts[0]
    pairs = list(zip(weights, parts, strict=True))
    mean = sum(weight * part.mean for weight, part in pairs)
    variance = sum(weight * (part.variance + (part.mean - mean) ** 2) for weight, part in pairs)
    return Mix(low, high, mean, variance, tuple(parts), tuple(weights))


def weights_of(term: RandomTime) -> Sequence[float]:
    """How often each part is used when the term is. Errors in the parts add up with these."""
    return term.weights if isinstance(term, Mix) else [1.0] * len(term.parts)


def rebuilt(term: RandomTime, parts: Sequence[RandomTime]) -> RandomTime:
    """The same operation on other parts; the term itself when they are the same."""
    if tuple(parts) == term.parts:
        return term
    if isinstance(term, Mix):
        return mixture(term.weights, parts)
    return total(parts) if isinstance(term, Sum) else longest(parts)


def _normal_maximum(
    mean: float, variance: float, other_mean: float, other_variance: float
) -> tuple[float, float]:
    """The moments of the larger of two independent normal variables (Clark, 1961)."""
    spread = math.sqrt(variance + other_variance)
    if not spread:
        return max(mean, other_mean), 0.0
    if other_mean > mean:
        mean, variance, other_mean, other_variance = other_mean, other_variance, mean, variance
    behind = other_mean - mean
    z = max(behind / spread, -40.0)
    wins, density = math.erfc(-z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(math.tau)
    gain = behind * wins + spread * density
    square = variance * (1 - wins) + (behind**2 + other_variance) * wins + behind * spread * density
    return mean + gain, max(square - gain * gain, 0.0)


def direct_parts(term: RandomTime) -> Sequence[RandomTime]:
    return term.parts


def walk(
    roots: Iterable[RandomTime],
    parts_of: Callable[[RandomTime], Sequence[RandomTime]] = direct_parts,
    known: Iterable[RandomTime] = (),
) -> dict[RandomTime, Sequence[RandomTime]]:
    """Each distinct subexpression with its parts, parts first. Stops at `known` terms."""
    done: dict[RandomTime, Sequence[RandomTime]] = {}
    stack: list[tuple[RandomTime, Sequence[RandomTime] | None]] = [(root, None) for root in roots]
    while stack:
        term, parts = stack.pop()
        if parts is not None:
            done[term] = parts
        elif term not in done and term not in known:
            parts = parts_of(term)
            stack.append((term, parts))
            stack.extend((part, None) for part in reversed(parts))
    return done


def compute(
    roots: Sequence[RandomTime],
    step: Callable[[RandomTime, list[_T]], _T],
    parts_of: Callable[[RandomTime], Sequence[RandomTime]] = direct_parts,
    memo: dict[RandomTime, _T] | None = None,
) -> list[_T]:
    """The value of each root, from the leaves up and without recursion.

    Values stay in `memo` if one is given. Otherwise each is dropped after its last use.
    """
    values = {} if memo is None else memo
    order = walk(roots, parts_of, values)
    last_user: dict[RandomTime, RandomTime | None] = {}
    if memo is None:
        last_user = {part: term for term, parts in order.items() for part in parts}
        last_user.update(dict.fromkeys(roots))
    for term, parts in order.items():
        values[term] = step(term, [values[part] for part in parts])
        if memo is None:
            for part in parts:
                if last_user[part] is term:
                    values.pop(part, None)
    return [values[root] for root in roots]


def operands(term: RandomTime) -> Sequence[RandomTime]:
    """The parts of a term, with sums inside a sum and maxima inside a maximum opened."""
    kind = type(term)
    if kind is not Sum and kind is not Max:
        return term.parts
    opened, stack = [], [term]
    while stack:
        part = stack.pop()
        if type(part) is kind:
            stack.extend(reversed(part.parts))
        else:
            opened.append(part)
    return opened
