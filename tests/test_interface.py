"""What released programs and stored files rely on. Add to these tables; never change an entry."""

import inspect
import re

import pytest

import planspan
from tests.cli.harness import read_rows, run, run_json, write

CALLS = {
    "consumption": (
        "plan, resource, epsilon=0.001, method='auto', *, limits=(), threshold=None, "
        "focus=False, budget=1.0, scenarios=None, seed=0, runs=None, confidence=0.99"
    ),
    "evaluate": (
        "plan, epsilon=0.001, method='auto', *, deadlines=(), threshold=None, focus=False, "
        "budget=1.0, scenarios=None, seed=0, runs=None, confidence=0.99"
    ),
    "explain": (
        "plan, deadline=None, *, speedup=0.1, runs=None, seed=0, confidence=0.99, scenarios=None"
    ),
    "exponential": "mean",
    "fixed": "time",
    "given": "scenario, cases",
    "graph": "durations, after=None",
    "load": "path, model='logistics', problem=None, domain=None, order=None, *, problem_name=None",
    "lognormal": "mu, sigma",
    "normal": "mean, sd",
    "optimal_trim": "duration, size, side='upper'",
    "parallel": "*children, name=None",
    "pert": "low, mode, high",
    "pmf": "pairs",
    "rank": (
        "plans, deadline, epsilon=0.001, method='auto', *, refine_all=False, focus=False, "
        "budget=1.0, seed=0, runs=None, confidence=0.99"
    ),
    "same_as": "task",
    "samples": "times",
    "sequence": "*children, name=None",
    "task": "duration, name=None",
    "triangular": "low, mode, high",
    "trim": "duration, epsilon, side='upper', *, split_weights=False",
    "uniform": "low, high, points=10",
    "validate": "path, *, domain, problem, problem_name=None",
    "Monitor": (
        "plan, deadline, threshold, *, implied_starts=False, epsilon=0.001, method='auto', "
        "budget=1.0, scenarios=None"
    ),
}
# Calls as they have grown. Those above must keep working too.
GROWN_CALLS = {
    "graph": "durations, after=None, release=None",
    "improve": (
        "path=None, *, domain, problem, model='logistics', order=None, problem_name=None, "
        "spread=None, deadline=None, quantile=0.95, epsilon=0.001, method='auto', budget=1.0, "
        "seed=0"
    ),
    "load": "path, *, spread=None",
    "rank": "plans, deadline=None, *, quantile=None, time_unit=None",
    "Monitor": "plan, deadline, threshold, *, start=None, overrun=None",
}
ATTRIBUTES = {
    "Explanation": (
        "actions best_action best_vehicle confidence deadline guaranteed margin probability "
        "runs speedup time_unit vehicles"
    ),
    "Improvement": "after before best changes given improved interrupted text warnings",
    "Influence": "critical critical_time gain name saving step",
    "Interval": "lower upper",
    "InvalidPlanError": "summary",
    "LimitError": "summary",
    "Monitor": "advance finished latest started",
    "NoPlanError": "summary",
    "Plan": "index order source time_unit timed_actions warnings",
    "PlanspanError": "summary",
    "Ranked": "plan rank result separated tied_at",
    "Result": (
        "cdf confidence converged epsilon estimate focus guaranteed mean method probability "
        "quantile time_unit verdict warnings width"
    ),
    "Trimmed": "duration error",
    "Update": "alert done event probability result scenarios time verdict warnings",
    "Validation": "index line problem reason source status step warnings",
}
OPTIONS = {
    "analyze": (
        "--deadline --threshold --model --problem --domain --problem-name --order --epsilon "
        "--method --focus --budget --seed --runs --confidence --resource --limit --cdf "
        "--explain --plot --report --json"
    ),
    "rank": (
        "--deadline --model --problem --domain --problem-name --order --epsilon --method "
        "--focus --budget --seed --runs --confidence --plot --report --json"
    ),
    "batch": (
        "--deadline --output --include --exclude --resume --jobs --scheduler --time-limit "
        "--memory-limit --model --problem --domain --problem-name --order --epsilon --method "
        "--focus --budget --seed --runs --confidence --json"
    ),
    "monitor": (
        "--deadline --threshold --observations --implied-starts --index --model --problem "
        "--domain --problem-name --order --epsilon --method --budget --json"
    ),
    "validate": "--domain --problem --problem-name --json",
    "show": "--tree --timelines --model --problem --domain --problem-name --order",
    "model init": "--domain --output -o --force",
}
GROWN_OPTIONS = {
    "analyze": "--quantile --spread --time-unit --speedup",
    "rank": "--quantile --spread --time-unit --speedup",
    "batch": "-o --quantile --spread --time-unit --worker-wait",
    "monitor": "--keep-going --start --overrun --quantile --spread --time-unit",
    "show": "--spread --time-unit",
    "improve": (
        "--domain --problem --output -o --force --deadline --quantile --threshold --model "
        "--spread --time-unit --problem-name --order --epsilon --method --focus --budget --seed "
        "--runs --confidence --cdf --explain --speedup --plot --report --json"
    ),
    "model fit": (
        "--model --problem --problem-name --log-unit --date-order --time-zone --output -o --force"
    ),
}
MODEL_1 = """
extends = "logistics"
time_unit = "min"
points = 2
scenarios.sky = { dry = 0.75, wet = 0.25 }
speeds.van = { given = "sky", cases = { dry = 60, wet = [20, 30] } }
places = { a = [0, 0], b = [3, 4], c = [9, 9] }
distances = { file = "roads.csv", c.a = 7 }
actions.unload-truck.duration = { same_as = "load-truck" }
actions."*" = { holds = [], duration = { pmf = [[1, 0.5], [40, 0.5]] } }
"""
PLAN = """(load-truck box van a) (drive-truck van a b) (drive-truck van b c) (drive-truck van c a)
(unload-truck box van a) (phone)""".replace(") (", ")\n(")
TREE_1 = """{"time_unit": "h", "name": "all", "sequence": [{"duration": 100}, {"parallel": [
  {"duration": {"uniform": [5, 9], "points": 4}}, {"duration": {"samples": [3.1, 2.9]}},
  {"duration": {"uniform": [5, 9], "points": "continuous"}},
  {"duration": {"triangular": [1, 2, 3]}}, {"duration": {"pert": [1, 2, 3]}},
  {"duration": {"normal": [1, 0.1]}}, {"duration": {"lognormal": [0, 0.1]}},
  {"duration": {"exponential": 0.1}}]}]}"""
GRAPH_1 = """{"scenarios": {"sky, road": {"dry, free": 0.75, "wet, full": 0.25}}, "tasks": {
  "A": {"duration": {"given": "road", "cases": {"free": 1, "full": {"pmf": [[2, 0.5], [5, 0.5]]}}}},
  "B": {"duration": {"same_as": "A"}, "after": ["A"]}}}"""
KEYS_1 = (
    "source index timed_actions time_unit order method guaranteed epsilon width converged "
    "deadlines quantiles mean warnings"
)
COLUMNS_1 = (
    "source,index,deadline,lower,upper,error,guaranteed,confidence,converged,method,epsilon,width,"
    "p50_lower,p50_upper,p95_lower,p95_upper,mean_lower,mean_upper,time_unit,timed_actions,order,"
    "problem,warnings,schema"
)


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_public_name_is_listed_here():
    assert set(planspan.__all__) == {*CALLS, *GROWN_CALLS, *ATTRIBUTES}


@pytest.mark.parametrize(("name", "call"), [*CALLS.items(), *GROWN_CALLS.items()])
def test_arguments(name, call):
    """Each keeps its name, kind, position and default, and whatever was added is optional."""
    pinned = inspect.signature(eval(f"lambda {call}: None")).parameters
    actual = inspect.signature(getattr(planspan, name)).parameters
    positional = [key for key, each in pinned.items() if each.kind is not each.KEYWORD_ONLY]
    assert list(actual)[: len(positional)] == positional
    for key, each in pinned.items():
        assert actual[key].kind == each.kind
        assert each.default is each.empty or actual[key].default == each.default
    assert [
        key for key in actual if key not in pinned and actual[key].default is actual[key].empty
    ] == []


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(name):
    kind = getattr(planspan, name)
    assert set(ATTRIBUTES[name].split()) <= set(dir(kind))


@pytest.mark.parametrize(("command", "options"), [*OPTIONS.items(), *GROWN_OPTIONS.items()])
def test_options(command, options):
    assert set(options.split()) <= set(re.findall(r"-[\w-]+", run(command, "-h").stdout))


@pytest.mark.parametrize(
    ("line", "probability"),
    [
        ("a.plan --model model.toml --deadline 35", 0.375),
        ("tree.json --deadline 107", 0.25),
        ("graph.json --deadline 4", 0.875),
    ],
)
def test_files_of_version_1(line, probability):
    write({"model.toml": MODEL_1, "roads.csv": "from,to,distance\nb,c,3\n", "a.plan": PLAN})
    write({"tree.json": TREE_1, "graph.json": GRAPH_1})
    output = run_json(f"analyze {line}")
    (plan,) = output["plans"]
    (answer,) = plan["deadlines"]
    assert output["schema"] == 1
    assert set(KEYS_1.split()) <= set(plan)
    assert answer["lower"] - 1e-12 <= probability <= answer["upper"] + 1e-12
    assert plan["converged"]


def test_batch_columns_of_version_1():
    write({"plans/graph.json": GRAPH_1})
    run("batch plans --deadline 4 --output out.csv --jobs 1")
    (row,) = read_rows()
    assert ",".join(row).startswith(COLUMNS_1)
    assert (row["lower"], row["schema"]) == ("0.875", "1")
