import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from planspan.scoring.ranking.leaders import NEGLIGIBLE, stretches
from tests.report.examples import band, random_band


def assert_true_claims(bands, found, times):
    assert all(one.stop == other.start for one, other in itertools.pairwise(found))
    for stretch in found:
        for time in times[(times >= stretch.start) & (times < stretch.stop * (1 - 1e-9))]:
            lowers, uppers = zip(*(cdf.at(time) for cdf in bands), strict=True)
            beaten = set(range(len(bands))) - set(stretch.contenders)
            assert all(uppers[plan] < max(lowers) for plan in beaten)
            assert stretch.tied_at != 0 or max(uppers) <= NEGLIGIBLE
            assert stretch.tied_at != 1 or max(lowers) >= 1 - NEGLIGIBLE


@given(st.integers(0, 999), st.integers(2, 4), st.integers(1, 40), st.sampled_from([0, 0.03, 0.2]))
def test_every_claim_follows_from_the_bands(seed, count, steps, width):
    bands = [random_band(seed + plan, steps, width, start=1) for plan in range(count)]
    found = stretches(bands, 0, 60)
    times = np.concatenate([cdf.time for cdf in bands])
    assert (found[0].start, found[-1].stop) == (0, 60)
    assert_true_claims(bands, found, np.concatenate([times, times * (1 - 1e-8)]))


def test_bands_with_more_steps_than_cells_give_few_true_claims():
    bands = [random_band(0, 300_000, 0), random_band(1, 200_000, 0, start=50_000)]
    found = stretches(bands, 0, 300_000)
    assert [stretch.leader for stretch in found if stretch.leader is not None] == [0, 1]
    assert len(found) < 8
    assert_true_claims(bands, found, np.linspace(149_000, 151_000, 4000))


def test_the_lead_passes_through_an_undecided_stretch():
    early = band([10, 20, 30, 40], [0.3, 0.4, 0.5, 1], [0.4, 0.5, 0.6, 1])
    late = band([20, 30], [0.45, 0.9], [0.55, 1])
    assert [stretch[:3] for stretch in stretches([early, late], 10, 40)] == [
        (10, 20, (0,)),
        (20, 30, (0, 1)),
        (30, 40, (1,)),
    ]


def test_round_off_makes_no_leader():
    bands = [band([0.1 + 0.2, 1], [0.1 + 0.2, 1]), band([0.3, 1], [0.3, 1])]
    assert {stretch.leader for stretch in stretches(bands, 0, 2)} == {None}
