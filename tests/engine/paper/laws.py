"""Strategies and exact comparisons shared by the tests of the paper's algorithms."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from planspan import parallel, pmf, sequence, task
from planspan.engine.pmf.atoms import cdf_at

TIMES = st.sampled_from([0, 0.1, 0.2, 0.3, 1, 2, 2.5, 100 / 3, 7, 1000])
SIDES = st.sampled_from(["upper", "lower"])


def durations(most=3):
    weights = st.dictionaries(TIMES, st.sampled_from([1, 2, 5, 50]), min_size=1, max_size=most)
    return weights.map(lambda w: pmf({time: n / sum(w.values()) for time, n in w.items()}))


def trees(leaves=6):
    def composite(children):
        kinds = st.sampled_from([sequence, parallel])
        return st.builds(lambda kind, c: kind(*c), kinds, st.lists(children, max_size=4))

    return st.recursive(durations().map(task), composite, max_leaves=leaves)


def errors(atoms, law, side):
    """How far the CDF lies on `side` of the true one, on and just before each of their atoms."""
    times = np.array([*map(float, law), *atoms.times])
    times = np.concatenate((times * (1 + 1e-10), times * (1 - 1e-10)))
    truth = [float(sum(p for t, p in law.items() if t <= Fraction(time))) for time in times]
    return (cdf_at(atoms, times) - truth) * (1 if side == "upper" else -1)
