"""The monitor against exact conditional enumeration and closed forms."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import planspan
from planspan import exponential, parallel, pmf, same_as, sequence, task, uniform
from planspan.core.laws.distributions import Given, SameAs
from planspan.core.structures.events import Link, Release, event_graph
from planspan.core.structures.tasks import Task
from planspan.scoring.monitoring.monitor import Monitor
from tests.oracle import assert_encloses, rational

SKY = {"sky, road": {"dry, free": 0.5, "wet, free": 0.125, "wet, jam": 0.375}}
TRAFFIC = {"traffic": {"light": 0.75, "heavy": 0.25}}


def in_traffic(light, heavy):
    return planspan.given("traffic", {"light": light, "heavy": heavy})


@st.composite
def plans(draw):
    """Tasks, links and release times. Half the plans have only plain precedence."""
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
    is_plain = draw(st.booleans())
    kinds = st.just("FS") if is_plain else st.sampled_from(["FS", "SS", "FF", "SF"])
    lags = st.just(0) if is_plain else st.just(0) | times
    links = [
        Link(earlier, later, draw(kinds), draw(lags))
        for earlier, later in itertools.combinations(range(count), 2)
        for _ in range(draw(st.sampled_from([0, 0, 1, 1, 2])))
    ]
    releases = [Release(i, draw(lags), draw(st.sampled_from("SF"))) for i in range(count)]
    return tasks, links, releases


def executions(tasks, links, releases):
    """Every way the plan can run: its probability, and each task's start and finish."""
    for row, weight in SKY["sky, road"].items():
        world = dict(zip(["sky", "road"], row.split(", "), strict=True))
        laws = [t.duration for t in tasks]
        laws = [dict(d.cases)[world[d.scenario]] if isinstance(d, Given) else d for d in laws]
        outcomes = [
            [(d, 1)] if isinstance(d, SameAs) else zip(d.values, d.probabilities, strict=True)
            for d in laws
        ]
        for draw in itertools.product(*outcomes):
            schedule = []
            for index, (took, _) in enumerate(draw):
                while isinstance(took, SameAs):
                    took = draw[int(took.task[1:])][0]
                earliest = {"S": Fraction(0), "F": Fraction(0)}
                earliest[releases[index].event] = rational(releases[index].time)
                for earlier, _, (first, second), lag in (e for e in links if e.later == index):
                    time = schedule[earlier][first == "F"] + rational(lag)
                    earliest[second] = max(earliest[second], time)
                schedule.append((earliest["S"], max(earliest["S"] + rational(took), earliest["F"])))
            yield rational(weight) * math.prod(rational(mass) for _, mass in draw), schedule


def events(schedule):
    """`(time, task, 0 for start or 1 for finish)` in the order they happen."""
    return sorted(
        (t, index, end) for index, ends in enumerate(schedule) for end, t in enumerate(ends)
    )


@settings(max_examples=120)
@given(plans(), st.integers(0, 10**6), st.booleans(), st.booleans())
def test_updates_enclose_the_exact_conditional_law(plan, choice, ticks, implied):
    runs = list(executions(*plan))
    _, actual = runs[choice % len(runs)]
    monitor = Monitor(event_graph(*plan), 1, 0.5, implied_starts=implied, scenarios=SKY)
    seen = []

    def check(update, now):
        # A run fits if it holds what was seen, and nothing else before now.
        law = defaultdict(Fraction)
        for weight, schedule in runs:
            happened = set(events(schedule))
            if happened.issuperset(seen) and all(e in seen for e in happened if e[0] < now):
                law[max(finish for _, finish in schedule)] += weight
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


def test_a_finish_that_waited_only_caps_the_duration():
    durations = {"a": uniform(0, 10, "continuous"), "gate": 6, "b": same_as("a")}
    after = {"a": [{"task": "gate", "type": "FF"}], "b": ["a"]}
    monitor = Monitor(planspan.graph(durations, after), 9, 0.5, implied_starts=True)
    assert_near(monitor.advance(5).probability, 0.3)
    monitor.finished("gate", 6)
    assert_near(monitor.finished("a", 6).probability, 0.5)
    assert_near(monitor.advance(8).probability, 0.25)


@pytest.mark.parametrize("now", [20, 41, 47, 60, 1000])
def test_a_tail_too_thin_for_floats_is_still_conditioned_on(now):
    law, deadline = stats.norm(10, 1), now + 1 / now
    monitor = Monitor(task(planspan.normal(10, 1)), deadline, 0.5, implied_starts=True)
    update = monitor.advance(now)
    assert_near(update.probability, -math.expm1(law.logsf(deadline) - law.logsf(now)))
    assert update.warnings == ()


@pytest.mark.parametrize("now", [30, 41, 47, 48.5, 49.9])
@pytest.mark.parametrize("light", [planspan.normal(10, 1), stats.fisk(15, scale=10)])
def test_a_scenario_all_but_ruled_out_spoils_nothing(light, now):
    heavy = stats.norm(45, 5)
    tree = in_traffic(light, planspan.normal(45, 5))
    update = Monitor(tree, 50, 0.1, implied_starts=True, scenarios=TRAFFIC).advance(now)
    assert_near(update.probability, 1 - heavy.sf(50) / heavy.sf(now))


def test_an_all_but_impossible_scenario_comes_back_with_the_evidence():
    rare = {name: {"no": 1, "yes": 1e-200} for name in "ab"}
    inner = planspan.given("b", {"no": 1, "yes": pmf({5: 0.5, 9: 0.5})})
    tree = planspan.given("a", {"no": 1, "yes": inner})
    monitor = Monitor(tree, 6, 1, implied_starts=True, scenarios=rare)
    assert monitor.latest.verdict != "meets"
    assert_near(monitor.advance(2).probability, 0.5)


def test_an_overrun_goes_on_for_an_exponential_time():
    tree = sequence(task(uniform(20, 50, 4), "go"), pmf({5: 0.5, 15: 0.5}))
    monitor = Monitor(tree, 76, 0.1, implied_starts=True, overrun=10)
    assert monitor.advance(50).probability == (1, 1)
    update = monitor.advance(51)
    assert_near(update.probability, 1 - (math.exp(-2) + math.exp(-1)) / 2)
    assert "exponential, with mean 10" in update.warnings[0]
    update = monitor.advance(66)
    assert_near(update.probability, (1 - math.exp(-0.5)) / 2)
    assert update.warnings == ()


def test_partners_share_an_overrun():
    tree = sequence(task(5, "a"), same_as("a"))
    monitor = Monitor(tree, 16, 0.1, implied_starts=True, overrun=2)
    assert_near(monitor.advance(6).probability, 1 - math.exp(-1))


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
