import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planspan
from planspan.engine.paper import sums, trimming
from planspan.engine.paper.single_duration import optimal_trim, trim
from planspan.engine.pmf.atoms import Atoms, add, atoms_of, cdf_at
from tests.engine.paper.laws import SIDES, durations, errors
from tests.oracle import ALLOWED, exact_law


def printed_trim(pairs, epsilon, split_weights=False):
    """Algorithm 1, line by line."""
    result, gathered = [], 0
    time, mass = pairs[0]
    for next_time, next_mass in pairs[1:]:
        if gathered + next_mass <= epsilon:
            gathered += next_mass
        else:
            extra = epsilon - gathered if split_weights else 0
            result.append((time, mass + gathered + extra))
            time, mass, gathered = next_time, next_mass - extra, 0
    return [*result, (time, mass + gathered)]


def random_atoms(count, seed, whole=False):
    generator = np.random.default_rng(seed)
    masses = generator.random(count) ** 4
    times = np.arange(count) / 10 if whole else np.sort(generator.random(count))
    return Atoms(times, masses / masses.sum())


def test_the_papers_example():
    trimmed = trim(planspan.pmf({1: 0.1, 2: 0.1, 4: 0.8}), 0.1)
    assert trimmed.duration == planspan.pmf({1: 0.2, 4: 0.8})
    assert trimmed.error == pytest.approx(0.1)


@pytest.mark.parametrize("split_weights", [False, True])
@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("epsilon", [0, 1e-5, 1e-3, 0.03, 0.9])
def test_trim_is_the_printed_algorithm(epsilon, side, split_weights):
    atoms = random_atoms(5000, seed=1)
    pairs = sorted(zip(*atoms, strict=True), reverse=side == "lower")
    expected = np.array(sorted(printed_trim(pairs, epsilon, split_weights)))
    trimmed = trimming.trim(atoms, epsilon, side, split_weights)
    assert trimmed.times.tolist() == expected[:, 0].tolist()
    assert trimmed.masses == pytest.approx(expected[:, 1], abs=1e-14)


@pytest.mark.parametrize("split_weights", [False, True])
@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("epsilon", [0, 1e-4, 0.2])
def test_slabs_change_nothing(monkeypatch, epsilon, whole, side, split_weights):
    monkeypatch.setattr(sums, "SLAB_PAIRS", 100)
    first, second = random_atoms(40, 2, whole), random_atoms(90, 3, whole)
    slabs = list(sums.sum_slabs(first, second, side))
    assert len(slabs) > 20
    trimmed = trimming.trim_slabs(slabs, epsilon, side, split_weights)
    expected = trimming.trim(add(first, second), epsilon, side, split_weights)
    assert trimmed.times == pytest.approx(expected.times, rel=1e-14)
    assert trimmed.masses == pytest.approx(expected.masses, abs=1e-14)


@given(durations(8), st.sampled_from([0.01, 0.1, 0.25, 0.5, 0.99]), SIDES, st.booleans())
def test_trim_errs_one_way_by_at_most_epsilon(duration, epsilon, side, split_weights):
    trimmed = trim(duration, epsilon, side, split_weights=split_weights)
    gaps = errors(atoms_of(trimmed.duration), exact_law(planspan.task(duration)), side)
    assert gaps.min() >= -ALLOWED
    assert gaps.max() == pytest.approx(trimmed.error, abs=ALLOWED)
    assert trimmed.error <= epsilon + ALLOWED
    assert len(trimmed.duration.values) <= 1 / epsilon + 1


def least_error(duration, size, side):
    """Try every support. On each, the best law moves every mass to the nearest value allowed."""
    atoms = atoms_of(duration)
    masses = atoms.masses if side == "upper" else atoms.masses[::-1]
    return min(
        max(sum(masses[a + 1 : b]) for a, b in itertools.pairwise((0, *kept, len(masses))))
        for count in range(size)
        for kept in itertools.combinations(range(1, len(masses)), count)
    )


@given(durations(9), st.integers(1, 6), SIDES)
def test_optimal_trim_matches_brute_force(duration, size, side):
    trimmed = optimal_trim(duration, size, side)
    gaps = errors(atoms_of(trimmed.duration), exact_law(planspan.task(duration)), side)
    assert len(trimmed.duration.values) <= size
    assert gaps.min() >= -ALLOWED
    assert gaps.max() == pytest.approx(least_error(duration, size, side), abs=ALLOWED)


def test_optimal_trim_beats_trim_of_the_same_size():
    atoms = random_atoms(300, seed=4)
    plain = trimming.trim(atoms, 0.1, "upper")
    best = trimming.optimal_trim(atoms, len(plain.times), "upper")
    truth = cdf_at(atoms, atoms.times)
    assert (cdf_at(best, atoms.times) - truth).max() < (cdf_at(plain, atoms.times) - truth).max()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: trim(3, -0.1), "epsilon must be at least 0"),
        (lambda: trim(3, float("nan")), "NaN"),
        (lambda: trim(3, 0.1, "left"), "side must be"),
        (lambda: trim(planspan.same_as("a"), 0.1), "only a discrete duration"),
        (lambda: optimal_trim(3, 0), "size must be"),
        (lambda: optimal_trim(3, 2.5), "size must be"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(planspan.PlanspanError, match=message):
        call()
