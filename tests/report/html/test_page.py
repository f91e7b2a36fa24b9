import html
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from planspan import evaluate, parallel, sequence, task, uniform
from planspan.core.plans import activities_of
from planspan.loading import load
from planspan.report.html.page import report_html
from planspan.report.text.labels import plan_names
from planspan.report.text.rounding import probability_text
from planspan.scoring.evaluation import as_plan
from tests.report.examples import MARKUP, RELAY, band, loaded, result_of, written


def words(page):
    return " ".join(
        html.unescape(re.sub("<style>.*</style>|<[^>]*>", " ", page, flags=re.S)).split()
    )


def page_for(plan, deadlines=(), threshold=None, **options):
    return report_html([(plan, evaluate(plan, **options))], deadlines, threshold)


def candidates(tmp_path, **durations):
    plans = [
        loaded(tmp_path, name, {"sequence": [{"duration": d}]}) for name, d in durations.items()
    ]
    return [(plan, evaluate(plan)) for plan in plans]


@pytest.fixture
def relay(tmp_path):
    return loaded(tmp_path, "relay.plan", RELAY)


def test_the_verdict_comes_first_and_the_assumptions_last(relay):
    text = words(page_for(relay, [165], 0.99))
    parts = [
        probability_text(evaluate(relay).probability(165)),
        "Certainly misses the required 0.99.",
        "Warning: no distances were given",
        "When it finishes",
        "Timelines sampled",
        "What decides the makespan sampled",
        "Best vehicle to speed up: plane.",
        "5. (load-airplane box plane north) 20 min; after step 3 critical in 100%",
        "Assumptions",
        "model logistics",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_the_page_refers_to_nothing_outside_and_repeats(relay):
    page = page_for(relay, [165])
    assert not re.search(r"https?:|<script|<link|<img|src=|href=|url\(|@import", page)
    assert page == page_for(relay, [165])


def test_the_page_needs_no_matplotlib(tmp_path):
    program = (
        "import sys; sys.modules['matplotlib'] = None; import planspan.cli.main as m; m.main()"
    )
    plan, page = written(tmp_path, "relay.plan", RELAY), tmp_path / "a.html"
    subprocess.run([sys.executable, "-c", program, "analyze", plan, "--report", page], check=True)
    assert page.read_text("utf-8").count(' desk"') == 2


def test_names_stay_text(tmp_path):
    plan = loaded(tmp_path, "a.json", {"tasks": {MARKUP: {"duration": 3}}})
    plan = replace(plan, source=f"{MARKUP}\udcff", warnings=(MARKUP,))
    entry = (plan, evaluate(plan))
    for page in report_html([entry], [3]), report_html([entry, entry], [3]):
        assert not re.search("<script|\x1b|\udcff", page)
        assert MARKUP.replace("\x1b", "\\x1b") in words(page)


def test_a_sampled_result_is_never_called_certain(relay):
    text = words(page_for(relay, [1000], 0.5, method="sample", runs=500))
    assert "at 99% confidence, not a bound. Undecided: a sample cannot certify 0.5." in text
    assert not re.search("Certain|certainty", text)


def test_an_unconverged_result_shows_its_estimate_as_one(relay):
    estimate = result_of(band([150, 180], [0.4, 1], [0.45, 1]), confidence=0.99)
    result = result_of(band([150, 180], [0.2, 1], [0.7, 1]), converged=False, estimate=estimate)
    page = report_html([(relay, result)], [160], 0.5)
    assert "Undecided: the required 0.5 lies within the bounds." in words(page)
    assert re.search(
        r"as sampled 0\.40* to 0\.450* An estimate .* not a bound\. Certain bounds: 0", words(page)
    )
    assert "epsilon 0.001 not reached" in words(page)
    assert 'class="estimate"' in page


def test_the_empty_plan(tmp_path):
    text = words(page_for(loaded(tmp_path, "a.json", {"sequence": []}), [0]))
    assert "Probability of finishing by 0 1 " in text
    assert "its makespan is 0" in text


def test_a_deep_and_long_tree_is_cut_short_and_says_so():
    tree = task(1)
    for level in range(3000):
        tree = (sequence if level % 2 else parallel)(task(1), tree)
    text = words(report_html([(as_plan(tree, None), result_of(band([1501], [1])))], []))
    assert "[depth 2000]" in text
    assert "Not shown: 1,001 more rows." in text


def test_a_timeline_says_how_many_steps_it_leaves_out():
    plan = as_plan(parallel(*[uniform(1, 2)] * 100), None)
    assert "Not drawn, for lack of room: 60 steps." in words(page_for(plan))


def test_a_ranking_shows_where_the_best_plan_changes(tmp_path):
    entries = candidates(tmp_path, steady=100, gamble={"pmf": [[50, 0.3], [140, 0.7]]})
    text = words(report_html(entries, [105]))
    assert "Best for a deadline of 105 steady Probability 1. Certainly higher" in text
    assert re.search(
        r"to 50\S* undecided: no plan scores above 0.001 50\S* to 100\S* gamble 100 to 140 steady "
        r"140\S* to \S+ undecided: the best score is at least 0.999",
        text,
    )


def test_equal_plans_have_no_winner(tmp_path):
    entries = candidates(tmp_path, a={"uniform": [1, 9]}, b={"uniform": [1, 9]})
    text = words(report_html(entries, [5]))
    assert (
        "Among the best for a deadline of 5 a Probability 0.5. It cannot be told apart from b."
        in text
    )
    assert "Over no range of deadlines is one plan shown to beat all the others." in text
    assert "Every plan scores 0, so they are ordered by P95." in words(report_html(entries, [0]))


def test_plans_of_one_file_keep_their_order_and_the_best_is_still_found(tmp_path):
    text = words(report_html(candidates(tmp_path, slow=9, quick=3), [5], ranked=False))
    assert "Best for a deadline of 5 quick" in text
    assert "1. slow" in text
    assert "best first" not in text


def test_plans_get_the_shortest_names_that_tell_them_apart(relay):
    def names(*places):
        return plan_names([replace(relay, source=path, index=index) for path, index in places])

    assert names(("x/a.plan", 1), ("y/b.plan", 1)) == ["a.plan", "b.plan"]
    assert names(("/r/x/a.plan", 1), ("/r/y/a.plan", 1)) == ["x/a.plan", "y/a.plan"]
    assert names(("x/a.plan", 1), ("x/a.plan", 2)) == ["a.plan #1", "a.plan #2"]


def test_a_large_real_plan_has_a_lane_for_each_vehicle_and_a_bar_for_each_action(corpus):
    plan = load(corpus / "random" / "log-ran-55-1.plan", corpus / "geography.toml")[0]
    page = page_for(plan, [1500], epsilon=0.01)
    assert page.count('class="lane"') == 2 * len(activities_of(plan).vehicles)
    assert page.count("<rect") == 2 * plan.timed_actions
    assert len(page) < 500_000


def test_a_temporal_plan_has_a_bar_of_its_own_kind_for_each_action(root):
    folder = root / "domains/temporal-harbour"
    files = (folder / name for name in ("problem.pddl", "domain.pddl"))
    (plan,) = load(folder / "lpg.plan", "printed", *files, spread=(0.9, 1.3))
    page = page_for(plan, [300], epsilon=0.01)
    bars = re.findall(r'<rect [^>]*fill="(#\w+)"[^>]*><title>\d+\. \(([\w-]+)', page)
    assert len(bars) == plan.timed_actions
    assert len(set(bars)) == len(dict(bars)) == 3
    assert "no task tree" not in page
