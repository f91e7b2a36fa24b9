import pytest
from typer.testing import CliRunner

from planspan.cli.main import app
from tests.report.examples import MARKUP, RELAY, written

DOMAIN = """
(defdomain errands (
  (:operator (!drive-truck ?t ?from ?to) ((at ?t ?from)) ((at ?t ?from)) ((at ?t ?to)))
  (:method (round-trip ?t ?to) ((at ?t ?from))
    ((!drive-truck ?t ?from ?to) (!drive-truck ?t ?to ?from)))))
"""
PROBLEM = "(defproblem p errands ((at t1 a) (at t2 a)) ((round-trip t1 b) (round-trip t2 b)))"
FLAT = "(drive-truck t1 a b)\n(drive-truck t1 b a)\n(drive-truck t2 a b)\n(drive-truck t2 b a)\n"
PDDL_DOMAIN = """
(define (domain errands) (:predicates (at ?t ?p))
  (:action drive-truck :parameters (?t ?from ?to) :precondition (at ?t ?from)
    :effect (and (not (at ?t ?from)) (at ?t ?to))))
"""
PDDL_PROBLEM = """
(define (problem p) (:domain errands) (:objects t1 t2 a b)
  (:init (at t1 a) (at t2 a)) (:goal (at t1 a)))
"""
TREE = {
    "sequence": [
        {"parallel": [{"name": "a", "duration": {"pmf": [[1, 0.25], [4, 0.75]]}}, {"duration": 3}]},
        {"name": "c", "duration": {"exponential": 10}},
    ]
}


def show(*arguments, status=0, stdin=None, charset="utf-8"):
    done = CliRunner(charset).invoke(app, ["show", *map(str, arguments)], stdin, {"COLUMNS": "80"})
    assert done.exit_code == status, done.output
    return done


def context(tmp_path, domain, problem):
    return "--domain", written(tmp_path, "d", domain), "--problem", written(tmp_path, "p", problem)


def test_a_task_tree(tmp_path):
    assert show(written(tmp_path, "a.json", TREE)).stdout.splitlines()[1:] == [
        "sequence",
        "├─ parallel",
        "│  ├─ 1. a  1 to 4",
        "│  └─ 2. task 2  3",
        "└─ 3. c  median 6.9315, unbounded",
    ]


def test_a_console_without_unicode_gets_plain_marks(tmp_path):
    done = show(written(tmp_path, "a.json", TREE), "--tree", "--timelines", charset="cp1252")
    assert done.stdout.isascii()
    assert "|  `- 2. task 2  3" in done.stdout


def test_a_task_graph_lists_what_each_task_waits_for(tmp_path):
    tasks = {MARKUP: {"duration": 3}, "B": {"duration": 2, "after": [MARKUP]}}
    assert show(written(tmp_path, "a.json", {"tasks": tasks})).stdout.splitlines()[1:] == [
        "1. " + MARKUP.replace("\x1b", "\\x1b") + "  3",
        "2. B  2; after step 1",
    ]


def test_a_flat_plan_gets_a_timeline_for_each_vehicle():
    done = show("-", stdin=RELAY)
    chart = [line for line in done.stdout.splitlines() if "·" in line]
    assert [line.split()[0] for line in chart] == ["plane", "truck1", "truck2"]
    assert max(map(len, chart)) <= 80
    assert chart[0].split()[1].startswith("·····")
    assert chart[1].split()[1].startswith("█████")
    assert "Sampled from 4,000 runs with order resources" in done.stdout
    assert "1 0 10 (load-truck box truck1 depot)" in " ".join(done.stdout.split())
    assert "nominal distance" in done.stderr


def test_the_tree_of_a_flat_plan_needs_a_domain_and_problem():
    assert "Given --domain and --problem" in show("-", "--tree", stdin=RELAY).stdout


def test_a_tree_is_recovered_without_changing_the_order_of_the_timelines(tmp_path):
    files = context(tmp_path, DOMAIN, PROBLEM)
    assert "└─ (round-trip t2 b)" in show("-", *files, stdin=FLAT).stdout
    both = show("-", *files, "--tree", "--timelines", stdin=FLAT).stdout
    assert "   └─ 4. (drive-truck t2 b a)  20 to 40 min" in both
    assert "with order resources." in both


def test_a_domain_without_methods_gives_timelines_unless_the_tree_is_asked_for(tmp_path):
    files = context(tmp_path, PDDL_DOMAIN, PDDL_PROBLEM)
    done = show("-", *files, stdin=FLAT)
    assert "tree" not in done.stderr
    assert "Makespan" in done.stdout
    assert show("-", *files, "--tree", stdin=FLAT, status=2).stderr.startswith("error:")


def test_a_tree_is_shown_before_there_is_a_model(tmp_path):
    domain, plan = (text.replace("drive-truck", "ride") for text in (DOMAIN, FLAT))
    files = context(tmp_path, domain, PROBLEM)
    done = show("-", *files, stdin=plan)
    assert "└─ 4. (ride t2 b a)  1 min" in done.stdout
    assert "--model" in done.stderr
    assert "does not cover" in show("-", *files, "--timelines", stdin=plan, status=2).stderr


def test_a_deep_tree_states_depths_in_place_of_indenting(tmp_path):
    text = '{"sequence": [' * 3000 + '{"duration": 1}' + "]}" * 3000
    lines = show(written(tmp_path, "a.json", text)).stdout.splitlines()
    assert len(lines) == 3002
    assert lines[-1].endswith("[depth 3000] 1. task 1  1")
    assert max(map(len, lines[1:])) < 100


@pytest.mark.parametrize("children", [[], [{"duration": 0}]])
def test_a_plan_that_takes_no_time(tmp_path, children):
    done = show(written(tmp_path, "a.json", {"sequence": children}), "--timelines")
    assert f"{len(children)} timed action" in done.stdout


def test_every_plan_of_a_file_is_shown(corpus):
    assert show(corpus / "candidates" / "five-plans.txt").stdout.count("Makespan") == 5


def test_a_printed_tree_shows_its_methods(corpus):
    done = show(corpus / "hddl" / "pfile01.plan", "--model", "transport")
    assert "├─ (deliver package-1 city-loc-2)  by m-deliver" in done.stdout


def test_a_temporal_plan_is_shown_with_its_printed_durations_and_lists_its_steps(root):
    plan, domain, problem = (
        root / "domains/temporal-harbour" / name
        for name in ("lpg.plan", "domain.pddl", "problem.pddl")
    )
    done = show(plan)
    assert "shown as taking its printed duration" in done.stderr
    assert "with order printed" in done.stdout
    steps = show(plan, "--domain", domain, "--problem", problem, "--tree").stdout
    assert "2. (unload boreas north)" in steps
    assert "task tree" not in steps


def test_a_long_plan_without_vehicles_has_a_lane_for_each_kind_of_action():
    steps = (f"{2 * n}: (dig h{n}) [1]\n{2 * n + 1}: (fill h{n}) [1]\n" for n in range(40))
    lines = show("-", "--model", "printed", stdin="".join(steps)).stdout.splitlines()
    assert [(line.split()[0], line.split()[-1]) for line in lines if "█·" in line] == [
        ("dig", "79"),
        ("fill", "80"),
    ]
