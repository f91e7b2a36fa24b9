"""Continuous durations against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from planspan import (
    PlanspanError,
    evaluate,
    exponential,
    lognormal,
    normal,
    parallel,
    pert,
    pmf,
    sequence,
    triangular,
    uniform,
)
from tests.engine.cases import crossed
from tests.oracle import ALLOWED

UNIT = uniform(0, 1, "continuous")


def irwin_hall(times):
    terms = (
        (-1) ** k * math.comb(4, k) * np.maximum(times.clip(max=4) - k, 0) ** 4 for k in range(5)
    )
    return sum(terms) / 24


class CdfOnly(stats.rv_continuous):
    """The exponential law as a user might define it, so that its tail drops to 0 early."""

    def _cdf(self, time):
        return 1 - np.exp(-time)

    def _ppf(self, level):
        return -np.log1p(-level)


def of(law):
    return law.cdf, law.mean()


CLOSED_FORMS = {
    "erlang": (sequence(*[exponential(2)] * 12), *of(stats.erlang(12, scale=2))),
    "irwin-hall": (sequence(*[UNIT] * 4), irwin_hall, 2),
    "maximum of uniforms": (parallel(*[UNIT] * 7), *of(stats.beta(7, 1))),
    "maximum of exponentials": (
        parallel(*[exponential(1)] * 3),
        lambda t: stats.expon.cdf(t) ** 3,
        1 + 1 / 2 + 1 / 3,
    ),
    "triangular": (triangular(1, 2, 5), *of(stats.triang(0.25, 1, 4))),
    "pert": (pert(1, 2, 5), stats.beta(2, 4, 1, 4).cdf, 14 / 6),
    "normal near 0": (normal(1, 2), *of(stats.truncnorm(-0.5, np.inf, 1, 2))),
    "normals": (sequence(normal(100, 3), normal(200, 4)), *of(stats.norm(300, 5))),
    "lognormal": (sequence(3, lognormal(1, 1.5)), *of(stats.lognorm(1.5, 3, math.e))),
    "scipy gammas": (sequence(stats.gamma(0.5), stats.gamma(1.2)), *of(stats.gamma(1.7))),
    "scipy heavy tail": (stats.pareto(2.5), *of(stats.pareto(2.5))),
    "scipy without a tail": (CdfOnly(a=0)(), *of(stats.expon())),
    "scipy two modes": (stats.beta(0.5, 0.5), *of(stats.beta(0.5, 0.5))),
    "with an atom": (parallel(UNIT, 0.5), lambda t: np.where(t < 0.5, 0, t.clip(max=1)), 0.625),
    "with a coin": (sequence(UNIT, pmf({0: 0.5, 1: 0.5})), *of(stats.uniform(0, 2))),
}


@pytest.mark.parametrize(
    ("method", "epsilon"), [("auto", 0.3), ("auto", 0.001), ("trim", 0.1), ("tight", 0.1)]
)
@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_the_band_holds_for_the_continuous_law(name, method, epsilon):
    tree, cdf, mean = CLOSED_FORMS[name]
    result = evaluate(tree, epsilon, method)
    band = result.cdf
    assert result.converged
    assert (band.lower <= cdf(band.time * (1 + 1e-10)) + ALLOWED).all()
    assert (band.upper >= cdf(np.append(band.time[1:], 1e30) * (1 - 1e-10)) - ALLOWED).all()
    assert result.mean.lower <= mean <= result.mean.upper
    if method == "auto":
        assert result.width <= epsilon
        assert result.mean.upper - result.mean.lower <= 4 * epsilon * mean


def test_an_unbounded_time_is_never_certain():
    result = evaluate(exponential(1))
    assert result.probability(1e6).lower < 1
    assert result.quantile(1).upper == math.inf


def test_an_infinite_mean_has_no_upper_bound():
    assert evaluate(stats.pareto(0.9), 0.01).mean.upper == math.inf


def test_a_graph_of_exponentials():
    result = evaluate(crossed(*[exponential(1)] * 4), 0.003)
    assert result.width <= 0.003
    for t in (1, 2.5, 5):
        truth, _ = integrate.dblquad(
            lambda a, d, t=t: math.exp(-a - d) * math.expm1(a - t) * math.expm1(d - t),
            0, t, 0, lambda d, t=t: t - d,
        )  # fmt: skip
        assert result.probability(t).lower <= truth <= result.probability(t).upper


def test_a_discrete_scipy_law_is_exact():
    assert evaluate(stats.binom(3, 0.5)).probability(1) == pytest.approx((0.5, 0.5), abs=1e-12)


def test_what_cannot_be_done_is_named():
    with pytest.raises(PlanspanError, match="no negative times"):
        evaluate(stats.norm(5, 1))
    with pytest.raises(PlanspanError, match="exact cannot take continuous"):
        evaluate(UNIT, method="exact")
