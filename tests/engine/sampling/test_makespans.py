"""Both samplers against exact laws and closed forms."""

import itertools
import random

import numpy as np
import pytest
from scipy import stats

from planspan import (
    exponential,
    lognormal,
    normal,
    parallel,
    pert,
    pmf,
    same_as,
    samples,
    sequence,
    task,
    triangular,
    uniform,
)
from planspan.core.laws.distributions import Continuous
from planspan.core.laws.scenarios import scenario_tables
from planspan.core.structures.tasks import as_graph
from planspan.engine.sampling import compiled_runs, makespans
from planspan.engine.sampling.confidence_bands import dkw_margin
from planspan.engine.sampling.drawing import Histogram, histogram_of
from tests.engine.cases import awkward_durations, random_graph
from tests.engine.translation.test_dependence import SCENARIOS, dependent
from tests.oracle import exact_law

RUNS = 40_000
# A right sampler fails one of these seeded comparisons for one choice of seeds in a thousand.
MARGIN = dkw_margin(RUNS, 1 - 1e-6)


@pytest.fixture(params=["numpy", "compiled"])
def sample(request, monkeypatch):
    monkeypatch.setattr(makespans, "_WORTH_COMPILING", 0 if request.param == "compiled" else 1e99)

    def sample(structure, tables=(), seed=0):
        found = makespans.sampled_makespans(as_graph(structure), tables, RUNS, seed)
        assert found.error <= 1.1e-5
        return np.sort(found.makespans)

    return sample


def with_even_laws(chance):
    durations = awkward_durations(chance, 3)
    for _ in range(4):
        low = chance.choice((0, 0.1, 1, 5))
        durations.append(chance.choice((low, uniform(low, low + chance.choice((0.3, 4)), 3))))
    chance.shuffle(durations)
    return random_graph(chance, durations)


@pytest.mark.parametrize("build", [dependent, with_even_laws])
def test_runs_follow_the_exact_law(sample, build):
    tables = scenario_tables(SCENARIOS)
    for seed in range(16):
        structure = build(random.Random(seed))
        law, found = exact_law(structure, tables), sample(structure, tables, seed)
        times = np.array([float(time) for time in law])
        nearest = times[times.searchsorted(found * (1 - 1e-13))]
        assert np.allclose(found, nearest, rtol=1e-13, atol=0)
        is_apart = np.append(times[1:] > times[:-1] * (1 + 1e-9), True)
        cdf = np.array([float(mass) for mass in itertools.accumulate(law.values())])
        errors = found.searchsorted(times * (1 + 1e-10)) / RUNS - cdf
        assert abs(errors[is_apart]).max() <= MARGIN


@pytest.mark.parametrize(
    ("tree", "truth"),
    [
        (sequence(*[exponential(2)] * 12), stats.erlang(12, scale=2)),
        (parallel(*[uniform(0, 1, "continuous")] * 7), stats.beta(7, 1)),
        (sequence(normal(100, 3), normal(200, 4)), stats.norm(300, 5)),
        (sequence(3, lognormal(1, 1.5)), stats.lognorm(1.5, 3, np.e)),
        (sequence(task(pert(1, 2, 5), "a"), same_as("a")), stats.beta(2, 4, 2, 8)),
        (task(Continuous(stats.expon(), 30)), stats.expon(30)),
        (task(Continuous(stats.uniform(0, 4), 3)), stats.uniform(3, 1)),
    ],
)
def test_continuous_laws_follow_their_closed_forms(sample, tree, truth):
    assert stats.ks_1samp(sample(tree), truth.cdf).statistic <= MARGIN


def test_a_law_of_many_values_is_drawn_by_its_masses(sample):
    times, masses = np.sqrt(np.arange(60)), np.arange(1, 61) / 1830
    found = sample(task(pmf(zip(times, masses, strict=True))))
    assert np.isin(found, times).all()
    assert abs(found.searchsorted(times, side="right") / RUNS - masses.cumsum()).max() <= MARGIN


def test_draws_that_share_a_random_number_are_independent(sample):
    digits = sequence(*(uniform(0, 9 * 10**place) for place in range(9)))
    found = sample(digits).astype(np.int64)
    for one, other in itertools.combinations(range(9), 2):
        pairs = found // 10**one % 10 * 10 + found // 10**other % 10
        assert stats.chisquare(np.bincount(pairs, minlength=100)).pvalue > 1e-6


def test_a_seed_gives_the_same_runs(sample):
    tree = parallel(uniform(1, 2), samples([1, 1.5, 1.7]), pmf({1: 0.3, 1.9: 0.7}))
    assert (sample(tree, seed=1) == sample(tree, seed=1)).all()
    assert (sample(tree, seed=1) != sample(tree, seed=2)).any()


def test_each_lane_is_numpys_generator():
    state = np.random.default_rng(0).integers(2**64, size=(4, 32), dtype=np.uint64)
    reference = np.random.SFC64()
    reference.state = {**reference.state, "state": {"state": state[:, 5].copy()}}
    fractions = np.empty(32)
    for bits in reference.random_raw(50):
        compiled_runs.next_fractions(state, fractions)
        assert fractions[5] == (int(bits) >> 12) / 2**52


@pytest.mark.parametrize("seed", range(20))
def test_an_alias_table_keeps_every_mass(seed):
    generator = np.random.default_rng(seed)
    count = generator.integers(1, 60)
    masses = generator.dirichlet([generator.choice((0.05, 1, 1e9))] * count)
    zeros = np.zeros(count)
    table = compiled_runs.alias_table(Histogram(np.arange(float(count)), zeros, zeros, masses))
    aliases, thresholds = table[:, 0, 0].astype(int), table[:, 0, 3]
    kept = np.bincount(aliases, 1 - thresholds, count) + thresholds
    assert kept / count == pytest.approx(masses, abs=1e-14)


@pytest.mark.parametrize(
    "law",
    [
        triangular(1, 2, 5),
        normal(10, 1),
        lognormal(0, 2),
        Continuous(stats.beta(0.5, 0.5)),
        Continuous(stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]), density=False)()),
    ],
)
def test_a_table_is_as_close_to_its_law_as_it_says(law):
    cells, error = histogram_of(law, 1e-7)
    shares = np.linspace(0, 1, 11)
    truth = 1 - law.law.sf(cells.times_at(shares)) / law.law.sf(law.low)
    found = cells.masses.cumsum()[:, None] - np.outer(cells.masses, 1 - shares)
    assert abs(found - truth).max() <= error <= 1e-7


def test_the_compiled_code_draws_what_its_table_says(monkeypatch):
    monkeypatch.setattr(makespans, "_WORTH_COMPILING", 0)
    law = triangular(1, 2, 5)
    cells = Histogram(*np.array([[1, 2], [1, 3], [1, -0.5], [0.25, 0.75]], float))
    monkeypatch.setattr(makespans, "histogram_of", lambda *_: (cells, 0.0))
    found = np.sort(makespans.sampled_makespans(as_graph(task(law)), (), RUNS, 0).makespans)
    shares = np.linspace(0, 1, 11)
    expected = np.append(0.25 * shares, 0.25 + 0.75 * shares)
    assert abs(found.searchsorted(cells.times_at(shares).ravel()) / RUNS - expected).max() <= MARGIN
