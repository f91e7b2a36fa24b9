"""The error budget: what each approximation may cost, and what it did cost."""

from typing import NamedTuple


class Charges(NamedTuple):
    """Probabilities by which a computed CDF may be off, by cause."""

    pruning: float = 0.0
    tails: float = 0.0
    rounding: float = 0.0
    round_off: float = 0.0


# The shares of the allowed error that each cause may take. Round-off is charged as it arises.
# All the rest goes to the grid's step and, in a graph, to the gap between its two trees.
SHARES = Charges(pruning=0.1, tails=0.01, rounding=0.03)


def owed(charges: Charges) -> float:
    """How far a bound must move outward."""
    return sum(charges)


def combined(*weighted: tuple[float, Charges]) -> Charges:
    return Charges(*(sum(w * charges[cause] for w, charges in weighted) for cause in range(4)))
