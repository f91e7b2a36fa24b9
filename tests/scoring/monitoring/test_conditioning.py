"""The monitor against exact conditional enumeration and closed forms."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planspan
from planspan import exponential, parallel, pmf, same_as, sequence, task, uniform
from planspan.core.distributions import Given, SameAs
from planspan.core.tasks import Task, TaskGraph
from planspan.scoring.monitoring.monitor import Monitor
from tests.oracle import assert_encloses, rational

SKY = {"sky, road": {"dry, free": 0.5, "wet, free": 0.125, "wet, jam": 0.375}}
TRAFFIC = {"traffic": {"light": 0.75, "heavy": 0.25}}


def in_traffic(light, heavy):
    return planspan.given("traffic", {"light": light, "heavy": heavy})


@st.composite
def graphs(draw):
    times = st.sampled_from([0, 0.1, 0.2, 0.3, 0.7])
    weights = st.dictionaries(times, st.integers(1, 3), min_size=1, max_size=3)
    laws = weights.map(lambda w: pmf({time: n / sum(w.values()) for time, n in w.items()}))
    count = draw(st.integers(1, 5))
    tasks, owners = [], draw(st.permutations(range(count)))
    for index in range(count):
        earlier = owners[: owners.index(index)]
        plain = laws | st.sampled_from([same_as(f"t{i}") for i in earlier]) if earlier else laws
        sky = st.fixed_dictionaries({"dry": plain, "wet": plain})
        road = st.fixed_dictionaries({"free": plain, "jam": plain})
        dependent = st.builds(planspan.given, st.just("sky"), sky) | st.builds(
            planspan.given, st.just("road"), road
        )
        tasks.append(Task(draw(plain | dependent), f"t{index}"))
    before = [tuple(i for i in range(index) if draw(st.booleans())) for index in range(count)]
    return TaskGraph(tuple(tasks), tuple(before))


def executions(graph):
    """Every way the plan can run: its probability, and each task's start and finish."""
    for row, weight in SKY["sky, road"].items():
        world = dict(zip(["sky", "road"], row.split(", "), strict=True))
        laws = [t.duration for t in graph.tasks]
        laws = [dict(d.cases)[world[d.scenario]] if isinstance(d, Given) else d for d in laws]
        outcomes = [
            [(d, 1)] if isinstance(d, SameAs) else zip(d.values, d.probabilities, strict=True)
            for d in laws
        ]
        for draw in itertools.product(*outcomes):
            spans = []
            for (took, _), before in zip(draw, graph.predecessors, strict=True):
                while isinstance(took, SameAs):
                    took = draw[int(took.task[1:])][0]
                start = max((spans[i][1] for i in before), default=Fraction(0))
                spans.append((start, start + rational(took)))
            yield rational(weight) * math.prod(rational(mass) for _, mass in draw), spans


def events(spans):
    """`(time, task, 0 for start or 1 for finish)` in the order they happen."""
    return sorted((t, index, end) for index, span in enumerate(spans) for end, t in enumerate(span))


@settings(max_examples=120)
@given(graphs(), st.integers(0, 10**6), st.booleans(), st.booleans())
def test_updates_enclose_the_exact_conditional_law(graph, choice, ticks, implied):
    runs = list(executions(graph))
    _, actual = runs[choice % len(runs)]
    monitor = Monitor(graph, 1, 0.5, implied_starts=implied, scenarios=SKY)
    seen = []

    def check(update, now):
        # A run fits if it holds what was seen, and nothing else before now.
        law = defaultdict(Fraction)
        for weight, spans in runs:
            happened = set(events(spans))
            if happened.issuperset(seen) and all(e in seen for e in happened if e[0] < now):
                law[max(finish for _, finish in spans)] += weight
        total = sum(law.values())
        assert_encloses(update.result, {time: law[time] / total for time in sorted(law)})
        assert update.result.width <= 0.001
        assert update.warnings == ()

    check(monitor.latest, 0)
    for time, index, end in events(actual):
        if ticks and seen and seen[-1][0] < time:
            for now in (seen[-1][0] + time) / 2, time:
                check(monitor.advance(float(now)), now)
        seen.append((time, index, end))
        if end or not implied:
            check((monitor.finished if end else monitor.started)(f"t{index}", float(time)), time)
    assert monitor.latest.done


def assert_near(interval, truth):
    assert truth - 0.001 <= interval.lower <= truth + 1e-12
    assert truth - 1e-12 <= interval.upper <= truth + 0.001


def test_an_exponential_forgets_the_time_taken():
    monitor = Monitor(sequence(exponential(2), exponential(2)), 35, 0.5)
    monitor.started(1, 0)
    assert_near(monitor.advance(30).probability, 1 - math.exp(-2.5) * 3.5)


def test_a_running_uniform_narrows():
    monitor = Monitor(task(uniform(0, 10, "continuous")), 9, 0.5)
    assert_near(monitor.started(1, 1).probability, 0.8)
    assert_near(monitor.advance(7).probability, 0.5)


def test_running_partners_share_one_continuous_draw():
    tree = parallel(task(uniform(0, 10, "continuous"), "a"), task(same_as("a"), "b"))
    monitor = Monitor(tree, 10, 0.5)
    monitor.started("a", 0)
    monitor.started("b", 2)
    assert_near(monitor.advance(5).probability, 0.6)
    assert monitor.finished("a", 7.5).result.quantile(0.5) == (9.5, 9.5)


def test_an_action_that_has_not_started_cannot_start_before_now():
    monitor = Monitor(sequence(pmf({1: 0.5, 4: 0.5}), 2), 6, 0.9)
    assert monitor.latest.probability == (1, 1)
    assert monitor.advance(2).probability == (0.5, 0.5)
    assert monitor.advance(3.5).probability == (0, 0)


def test_an_action_may_still_finish_at_the_current_time():
    monitor = Monitor(task(pmf({0.3: 0.25, 1: 0.75})), 0.5, 0.1)
    monitor.started(1, 0)
    assert monitor.advance(0.1 + 0.2).probability == (0.25, 0.25)
    update = monitor.finished(1, 0.1 + 0.2)
    assert (update.probability, update.warnings, update.done) == ((1, 1), (), True)


def heavy_after(light, heavy, *times):
    tree = sequence(*[in_traffic(light, heavy)] * len(times), in_traffic(0, 1000))
    monitor = Monitor(tree, 500, 0.5, scenarios=TRAFFIC)
    for step, time in enumerate(itertools.accumulate(times), 1):
        update = monitor.finished(step, time)
    heavy = update.scenarios["traffic"].get("heavy", 0)
    assert_near(update.probability, 1 - heavy)
    return heavy


def test_densities_weigh_continuous_scenarios():
    light, heavy = 0.75 * math.exp(-3), 0.25 * math.exp(-1) / 3
    assert heavy_after(exponential(1), exponential(3), 3) == pytest.approx(heavy / (light + heavy))


def test_a_normal_density_is_that_of_the_truncated_law():
    light, heavy = 0.75 * 2 * math.exp(-0.5) / math.sqrt(2 * math.pi), 0.25 / 10
    found = heavy_after(planspan.normal(0, 1), uniform(0, 10, "continuous"), 1)
    assert found == pytest.approx(heavy / (light + heavy))


def test_an_atom_outweighs_a_density_and_a_density_a_gap():
    assert heavy_after(uniform(10, 20, 3), uniform(14.9, 15.1, "continuous"), 15) == 0
    assert heavy_after(uniform(10, 20, 3), uniform(0, 100, "continuous"), 15, 16) == 1


def test_times_between_points_still_weigh_the_scenarios():
    light, heavy = 0.75 / 11, 0.25 / 21
    found = heavy_after(uniform(10, 20, 11), uniform(15, 35, 21), 17.5)
    assert found == pytest.approx(heavy / (light + heavy))
    assert heavy_after(uniform(10, 20, 11), uniform(15, 35, 21), 27.5) == 1


def test_a_time_outside_every_range_picks_the_nearest_scenario():
    assert heavy_after(10, uniform(20, 30), 10.5) == 0
    assert heavy_after(10, uniform(20, 30), 40) == 1
    assert heavy_after(10, uniform(20, 30), 10, 40) == 1


def test_a_surprise_that_is_the_same_in_all_scenarios_tells_nothing():
    assert heavy_after(10, 10, 12) == pytest.approx(0.25)
    assert heavy_after(*[planspan.triangular(1, 2, 3)] * 2, 1) == pytest.approx(0.25)


def test_long_evidence_does_not_underflow():
    assert heavy_after(planspan.normal(1, 0.01), planspan.normal(2, 0.01), 3, 3) == 1
