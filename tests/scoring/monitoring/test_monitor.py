"""What the monitor makes of names, surprises and bad reports."""

import math
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from scipy import stats

import planspan
from planspan import PlanspanError, graph, parallel, pmf, same_as, sequence, task, uniform
from planspan.core.plans import activities_of
from planspan.core.structures.tasks import step_nodes
from planspan.engine.sampling.runs import finish_times, sampled_durations
from planspan.loading import load
from planspan.scoring.monitoring.monitor import Monitor

PLAN = """\
(!drive-truck t a b)
(!!note)
(!load-truck p t)
(!drive-truck t b a)
(!drive-truck t a b)
"""


@pytest.fixture
def trip():
    return sequence(task(uniform(10, 20, 3), "drive"), task(pmf({5: 0.5, 9: 0.5}), "unload"))


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "a.plan").write_text(PLAN)
    return load(tmp_path / "a.plan", order="sequential")[0]


def end_of(update):
    return update.result.quantile(1).upper


def test_the_alert_needs_certainty(trip):
    monitor = Monitor(trip, 24, 0.5, implied_starts=True)
    assert (monitor.latest.verdict, monitor.latest.alert) == ("meets", False)
    assert monitor.advance(11).verdict == "meets"  # exactly 0.5
    assert monitor.advance(16).alert
    close = Monitor(sequence(*[planspan.exponential(1)] * 2), 1, 1 - 2 / math.e).latest
    assert (close.verdict, close.alert) == ("undecided", False)


@pytest.mark.parametrize(
    ("time", "words", "probability"),
    [(4, "less than", 1), (17.5, "none of the separate values", 0.5), (21, "more than", 0)],
)
def test_an_impossible_finish_is_used_and_warned_of_once(trip, time, words, probability):
    monitor = Monitor(trip, 24, 0.5)
    update = monitor.finished("drive", time)
    [warning] = update.warnings
    assert f"'drive' took {time}, {words}" in warning
    assert "(10 to 20)" in warning
    assert update.probability == (probability, probability)
    assert monitor.started("unload", time).warnings == ()


@pytest.mark.parametrize("points", [3, "continuous"])
def test_an_overrun_leaves_only_the_upper_bound(points):
    monitor = Monitor(sequence(uniform(10, 20, points), pmf({5: 0.5, 9: 0.5})), 30, 0.4)
    monitor.started(1, 0)
    update = monitor.advance(22)
    assert "step 1 has run for 22, longer than the model allows" in update.warnings[0]
    assert "--overrun" in update.warnings[0]
    assert (update.probability, update.verdict) == ((0, 0.5), "undecided")
    assert update.result.mean.upper == math.inf
    update = monitor.finished(1, 23)
    assert (update.probability, update.verdict) == ((0.5, 0.5), "meets")


def test_a_tail_that_cannot_be_computed_is_an_overrun():
    update = Monitor(task(stats.gamma(2)), 2000, 0.4, implied_starts=True).advance(1000)
    assert update.probability == (0, 1)
    assert "further into its tail" in update.warnings[0]


def test_times_are_one_only_as_near_as_in_a_deadline():
    monitor = Monitor(task(pmf({1: 0.5, 2: 0.5})), 1.5, 0.4, implied_starts=True)
    assert monitor.advance(1 + 5e-11).probability == (0.5, 0.5)
    assert monitor.advance(1 + 5e-10).probability == (0, 0)


def linked(kind, lag=0):
    return graph(
        {"a": 5, "b": 1, "c": 1}, {"b": [{"task": "a", "type": kind, "lag": lag}], "c": "b"}
    )


def test_a_lag_runs_from_its_event_and_needs_no_report():
    monitor = Monitor(linked("SS", 10), 99, 0.5)
    assert end_of(monitor.started("a", 3)) == 15
    assert end_of(monitor.finished("a", 8)) == 15
    update = monitor.advance(12)
    assert (end_of(update), update.warnings) == (15, ())
    assert "'b' could have started at 13" in monitor.advance(14).warnings[0]
    assert monitor.started(2, 14).event == "'b' started"


@pytest.mark.parametrize(
    ("structure", "verb", "words", "end"),
    [
        (linked("SS"), "started", "'b' began before 'a' had started", 6),
        (linked("FS", 2), "started", "'b' began before 'a' had finished", 9),
        (linked("FF"), "finished", "'b' finished before 'a' had finished", 7),
        (graph({"b": 1, "c": 1}, {"c": "b"}, {"b": 4}), "started", "the release time 4", 5),
    ],
)
def test_an_event_that_comes_too_early_is_named(structure, verb, words, end):
    update = getattr(Monitor(structure, 99, 0.5), verb)("b", 1)
    assert words in update.warnings[0]
    assert end_of(update) == end


def test_a_start_within_a_lag_is_named():
    monitor = Monitor(linked("SS", 10), 99, 0.5)
    monitor.started("a", 0)
    assert "before the lag from 'a' had run out, at 10" in monitor.started("b", 4).warnings[0]


def test_a_temporal_plan_is_followed_to_its_end():
    folder = Path(__file__).parents[3] / "domains" / "temporal-harbour"
    files = {"problem": folder / "problem.pddl", "domain": folder / "domain.pddl"}
    [plan] = load(folder / "lpg.plan", "printed", **files, spread=(0.9, 1.3))
    network = activities_of(plan).structure
    assert len(step_nodes(network)) < len(network.tasks)
    [durations] = sampled_durations(network, (), 1, 0)
    finishes = finish_times(network, durations)[:, 0]
    steps = enumerate(step_nodes(network), 1)
    monitor = Monitor(plan, 1000, 0.5, implied_starts=True, epsilon=0.05)
    for time, _, number in sorted((finishes[s.finish], s.finish, n) for n, s in steps):
        update = monitor.finished(number, time)
        assert update.warnings == ()
        assert update.result.quantile(0).lower <= finishes.max() * (1 + 1e-10)
        assert finishes.max() <= end_of(update) * (1 + 1e-10)
    assert update.done
    assert update.result.mean == pytest.approx((finishes.max(),) * 2)


def test_a_plan_is_not_done_before_its_last_release():
    monitor = Monitor(graph({"mark": 0}, release={"mark": 7}), 99, 0.5)
    assert (monitor.advance(6).done, monitor.advance(7).done) == (False, True)


def test_clock_times_count_from_the_start_across_a_change_of_clocks(plan):
    start = datetime(2026, 3, 29, 1, 50, tzinfo=ZoneInfo("Europe/Berlin"))
    monitor = Monitor(plan, 500, 0.5, start=start)
    assert monitor.advance(start.replace(hour=3)).time == 60
    assert monitor.advance("2026-03-29T02:00:30Z").time == 70.5
    assert monitor.advance(80).time == 80


def test_an_overrun_keeps_the_slowest_scenario():
    drive = planspan.given("traffic", {"light": 10, "heavy": 20})
    scenarios = {"traffic": {"light": 0.9, "heavy": 0.1}}
    monitor = Monitor(sequence(drive, drive), 40, 0.5, implied_starts=True, scenarios=scenarios)
    update = monitor.advance(21)
    assert update.scenarios == {"traffic": {"heavy": 1}}
    assert update.alert


def test_partners_follow_the_latest_time_seen():
    first = task(uniform(10, 20, 3), "a")
    monitor = Monitor(sequence(first, same_as("a"), same_as("a")), 99, 0.5)
    assert end_of(monitor.finished(1, 12)) == 36
    update = monitor.finished(2, 25)
    assert end_of(update) == 38
    assert "step 2 took 13, more than the model allows (12)" in update.warnings[0]


def test_after_a_swap_later_actions_wait_for_both():
    monitor = Monitor(sequence(task(5, "a"), task(1, "b"), task(2, "c")), 99, 0.5)
    update = monitor.started("b", 0)
    assert "'b' began before 'a' had finished" in update.warnings[0]
    assert end_of(update) == 7
    assert end_of(monitor.finished("b", 1)) == 8
    monitor.started("a", 1)
    update = monitor.finished("a", 6)
    assert (end_of(update), update.warnings) == (8, ())


def test_a_finish_out_of_order_is_no_evidence_of_its_duration():
    tree = sequence(parallel(task(5, "a")), task(uniform(1, 2, 2), "b"), same_as("b"))
    update = Monitor(tree, 7, 0.5).finished("b", 1)
    assert "'b' began before 'a' had finished" in update.warnings[0]
    assert update.probability == (0.5, 0.5)


def test_a_late_report_counts_but_the_clock_stays(trip):
    monitor = Monitor(trip, 24, 0.5)
    monitor.started("drive", 0)
    monitor.advance(17)
    update = monitor.finished("drive", 15)
    assert (update.time, end_of(update)) == (17, 26)
    assert "came after one for 17" in update.warnings[0]
    assert end_of(monitor.started("unload", 15)) == 24


def test_waiting_is_pointed_out_once(trip):
    monitor = Monitor(trip, 24, 0.5)
    assert "'drive' could have started at 0" in monitor.advance(1).warnings[0]
    assert monitor.advance(2).warnings == ()


def test_a_repeated_report_keeps_the_first_time(trip):
    monitor = Monitor(trip, 24, 0.5)
    monitor.started("drive", 0)
    update = monitor.started("drive", 1)
    assert update.warnings == ("'drive' started at 0 already; that time is kept",)
    assert end_of(update) == 29


def test_actions_go_by_number_or_name_and_bookkeeping_needs_no_report(plan):
    monitor = Monitor(plan, 500, 0.5)
    assert monitor.latest.warnings == plan.warnings
    assert monitor.finished("(!DRIVE-TRUCK t  a b)", 20).event.startswith("step 1 (drive-truck")
    assert monitor.started("load-truck p t", 20).warnings == ()
    assert monitor.finished("3", 30).event == "step 3 (load-truck p t) finished"
    assert not monitor.finished(4, 50).done
    update = monitor.finished("(drive-truck t a b)", 90)
    assert (update.event[:6], update.done, update.warnings) == ("step 5", True, ())
    assert end_of(monitor.advance(600)) == 90


def test_a_name_wins_over_a_step_number():
    monitor = Monitor(graph({"2": 1, "1": 1}), 5, 0.5)
    assert monitor.started(1, 0).event == "'1' started"


def test_the_empty_plan_is_done():
    assert Monitor(sequence(), 0, 1).latest.done


@pytest.mark.parametrize(
    ("action", "time", "message"),
    [
        ("unlod", 20, "no action 'unlod'; did you mean 'unload'"),
        (3, 20, "no step 3: the plan has 2"),
        (0, 20, "no step 0"),
        (True, 20, "a step number or a name"),
        (1.5, 20, "a step number or a name"),
        ("drive", 1, "cannot finish at 1, before its start at 2"),
        ("drive", -1, "must not be negative"),
        ("drive", math.nan, "NaN"),
    ],
)
def test_a_refused_report_changes_nothing(trip, action, time, message):
    monitor = Monitor(trip, 24, 0.5)
    before = monitor.started("drive", 2)
    with pytest.raises(PlanspanError, match=message):
        monitor.finished(action, time)
    assert monitor.latest is before
    assert monitor.advance(2).probability == before.probability


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"deadline": math.nan}, "NaN"),
        ({"threshold": 2}, "between 0 and 1"),
        ({"overrun": 0}, "above 0"),
        ({"start": "noon"}, "ISO 8601"),
        ({"start": "2026-03-02T08:00"}, "time_unit"),
        ({"method": "sample"}, "needs certain bounds"),
    ],
)
def test_bad_arguments_are_refused_at_once(trip, arguments, message):
    with pytest.raises(PlanspanError, match=message):
        Monitor(trip, **{"deadline": 24, "threshold": 0.5, **arguments})
