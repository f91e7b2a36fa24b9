"""What can be told about a condensed tree without computing its law."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

from planspan.core.bands import Interval
from planspan.engine.accounting import tuning
from planspan.engine.expression.random_times import (
    Finite,
    Max,
    Mix,
    RandomTime,
    compute,
    weights_of,
)
from planspan.engine.pmf.atoms import mean_of


class Summary(NamedTuple):
    """`mean` is certain. The other figures guide the choice of regime and resolution."""

    mean: Interval
    # How many arrays an outcome passes through, and how many values the law may have.
    arrays: float
    values: float
    # About the mass of the heaviest atom.
    peak: float
    # Roundings along a path, and the steps by which maxima may bias their sum.
    roundings: float
    bias: float = 0.0

    def lag(self, risk: float) -> float:
        """About how many grid steps will lie between the two sides."""
        likely = 2 * self.bias + tuning.LAG_PER_ROOT * math.sqrt(-math.log(risk) * self.roundings)
        return max(min(self.roundings, likely + 0.5), 1.0)


def summaries(
    roots: Sequence[RandomTime], memo: dict[RandomTime, Summary] | None = None
) -> list[Summary]:
    return compute(roots, _summary, memo=memo)


def _summary(term: RandomTime, parts: list[Summary]) -> Summary:
    if isinstance(term, Finite):
        times, masses = term.atoms
        mean = mean_of(term.atoms)
        return Summary(Interval(mean, mean), 1, len(times), float(masses.max()), 1)
    if not parts:
        ends = Interval(term.low, term.high)
        return Summary(ends, 0, 1, 1.0, 0) if term.is_fixed else Summary(ends, 1, math.inf, 0.0, 1)
    if len(parts) == 1:
        return parts[0]
    a, b = parts
    roundings, bias = max(a.roundings, b.roundings), max(a.bias, b.bias)
    if isinstance(term, Mix):
        p, q = term.weights
        mean_range = Interval(*(p * x + q * y for x, y in zip(a.mean, b.mean, strict=True)))
        arrays, peak = p * a.arrays + q * b.arrays, max(p * a.peak, q * b.peak)
        roundings, bias = roundings + tuning.MIXTURE_ROUNDINGS, bias + tuning.MIXTURE_BIAS
        return Summary(mean_range, arrays, a.values + b.values, peak, roundings, bias)
    arrays = min(a.arrays + b.arrays + 1, 1e100)
    added = Interval(a.mean.lower + b.mean.lower, a.mean.upper + b.mean.upper)
    if isinstance(term, Max):
        mean_range = Interval(max(a.mean.lower, b.mean.lower), min(added.upper, term.high))
        wins = _chance_ahead(*term.parts)
        peak = max(a.peak * wins, b.peak * (1 - wins))
        # Two errors of like size give the worse of both. A much smaller one adds next to nothing.
        fewer = min(a.roundings, b.roundings)
        likeness = (fewer + 0.5) / (roundings + 0.5)
        bias += tuning.MAXIMUM_BIAS * likeness * math.sqrt(fewer + 0.5)
        values, roundings = a.values + b.values, roundings + tuning.MAXIMUM_ROUNDINGS * likeness
        return Summary(mean_range, arrays, values, peak, roundings, bias)
    values = float(a.values) * b.values
    return Summary(
        added, arrays, values, a.peak * b.peak, a.roundings + b.roundings, a.bias + b.bias
    )


def influences(term: RandomTime) -> Sequence[float]:
    """About how far the term moves when each of its parts does."""
    if not isinstance(term, Max):
        return weights_of(term)
    first, second = heapq.nlargest(2, term.parts, key=lambda part: part.mean)
    chances = (_chance_ahead(part, second if part is first else first) for part in term.parts)
    return [max(chance, tuning.LEAST_INFLUENCE) for chance in chances]


def _chance_ahead(first: RandomTime, second: RandomTime) -> float:
    spread = math.sqrt(2 * (first.variance + second.variance))
    return math.erfc((second.mean - first.mean) / spread) / 2 if spread else 0.5
