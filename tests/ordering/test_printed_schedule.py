import random
from decimal import Decimal

import networkx as nx
import pytest

from planspan import PlanspanError, evaluate
from planspan.core.printed import Action
from planspan.ordering.printed_schedule import printed_edges
from tests.planning.temporal.examples import COURIER, TRIP, loaded


def edges(*times):
    return set(
        printed_edges([Action("a", start=Decimal(s), duration=d and Decimal(d)) for s, d in times])
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_edges_are_the_reduced_interval_order(seed):
    rng = random.Random(seed)
    times = sorted((rng.randint(0, 12), rng.randint(0, 5)) for _ in range(15))
    order = nx.DiGraph(
        (i, j) for j, (start, _) in enumerate(times) for i in range(j) if sum(times[i]) <= start
    )
    assert edges(*((str(s), str(d)) for s, d in times)) == set(nx.transitive_reduction(order).edges)


@pytest.mark.parametrize(
    ("first", "second", "waits"),
    [
        (("44.3750", "9.56"), ("53.9306", "1.00"), True),
        (("44.3750", "9.56"), ("53.9200", "1.00"), False),
        (("2.473", "1.834"), ("4.306", "1.000"), True),
        (("2.473", "1.834"), ("4.305", "1.000"), False),
        (("0.001", "5.000"), ("5.000", "1.000"), False),
        (("0", "5"), ("4", "1"), False),
        (("5.02", "5.0"), ("10.01", "5.0"), False),
        (("1.000", None), ("1.000", None), False),
        (("1.000", None), ("1.001", None), True),
    ],
)
def test_times_are_compared_to_the_digits_printed(first, second, waits):
    assert bool(edges(first, second)) == waits


def test_it_is_the_default_for_printed_durations_without_a_domain():
    plan = loaded(None, None, "0: (a) [4]; 1: (b) [1]; 7: (c) [2]")
    assert (plan.order, evaluate(plan).quantile(1)) == (("printed",), (6, 6))
    assert loaded(COURIER, None, TRIP).order == ("causal",)


def test_it_needs_start_times():
    with pytest.raises(PlanspanError, match="needs start times"):
        loaded(COURIER, None, "(load); (drive)", order="printed")
