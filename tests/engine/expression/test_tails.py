"""The mean and the CDF of SciPy's laws, whose far tails cannot all be trusted."""

import math

import numpy as np
import pytest
from scipy import stats

from planspan import PlanspanError, evaluate, sequence
from planspan.engine.expression.tails import tail_cut
from tests.oracle import ALLOWED


class Overflowing(stats.rv_continuous):
    """The tail `1 / t`, in a form that drops to 0 once `t^2` overflows."""

    def _sf(self, time):
        return time / time**2

    def _cdf(self, time):
        return 1 - self._sf(time)


class Subtracting(stats.rv_continuous):
    """A normal law around 30 whose `sf` is `1 - cdf`, as that of many SciPy laws is."""

    def _cdf(self, time):
        return stats.norm.cdf(time - 30)

    def _pdf(self, time):
        return stats.norm.pdf(time - 30)

    def _stats(self):
        return 30, 1, 0, 0


WITH_A_MEAN = {
    "sf goes negative": stats.mielke(4, 2),
    "sf drops to 0": stats.fisk(3),
    "sf drops to 0, shifted": stats.kappa3(2.5, loc=1000, scale=0.3),
    "light, sf drops to 0": Subtracting(a=0, name="subtracting")(),
    "barely a mean": stats.genpareto(0.9),
    "barely a mean, shifted": stats.lomax(1.05, loc=1000, scale=0.3),
    "steep": stats.weibull_min(200),
    "flat": stats.weibull_min(0.2),
    "a pole at 0": stats.gamma(0.01),
    "poles at rounded ends": stats.beta(0.01, 0.01, loc=1000, scale=0.3),
}
WITHOUT_A_MEAN = [
    stats.lomax(0.8),
    stats.lomax(1),
    stats.mielke(4, 1),
    stats.mielke(2, 0.8),
    stats.fisk(1, loc=1e6),
    stats.kappa3(0.7),
    stats.halfcauchy(),
    stats.levy(),
    Overflowing(a=1, name="overflowing")(),
    stats.alpha(3),
    stats.alpha(10),  # its heavy tail is too rare for `1 - cdf` to show
    stats.alpha(20),
]


@pytest.mark.parametrize("name", WITH_A_MEAN)
def test_the_mean_and_the_band_hold(name):
    law = WITH_A_MEAN[name]
    result = evaluate(sequence(law, 1), 0.02, budget=0.01)
    assert result.mean.lower <= law.mean() + 1 <= result.mean.upper < math.inf
    for time in law.ppf([0.45, 0.5, 0.55]):
        assert result.probability(time + 1).lower <= law.cdf(time + 1e-6) + ALLOWED
        assert result.probability(time + 1).upper >= law.cdf(time - 1e-6) - ALLOWED


@pytest.mark.parametrize("law", WITHOUT_A_MEAN, ids=lambda law: f"{law.dist.name}{law.args}")
def test_an_infinite_mean_gets_no_cap(law):
    cut = tail_cut(law, law.support()[0], 1e-5)
    assert cut.mean == math.inf
    assert law.sf(cut.time) <= cut.mass <= 1e-5


@pytest.mark.parametrize("power", [1.2, 2, 5])
@pytest.mark.parametrize("low", [1, 30])
def test_the_cap_on_a_power_tail_is_close(power, low):
    time, mass, mean = tail_cut(stats.pareto(power), low, 1e-4)
    assert mass == pytest.approx((time / low) ** -power)
    assert 1 <= mean / (mass * time * power / (power - 1)) <= 1.5


class Wavy(stats.rv_continuous):
    """Its CDF falls for a while, between the points at which a law is first checked."""

    def _cdf(self, time):
        return time + 0.03 * np.exp(-(((time - 0.44) / 0.01) ** 2))


class Unnormalized(stats.rv_continuous):
    def _cdf(self, time):
        return -np.expm1(-time)

    def _sf(self, time):
        return 0.9 * np.exp(-time)


@pytest.mark.parametrize("law", [Wavy(a=0, b=1), Unnormalized(a=0)])
def test_a_law_that_contradicts_itself_is_refused(law):
    with pytest.raises(PlanspanError, match="cannot be trusted"):
        evaluate(law)
