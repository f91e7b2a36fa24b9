"""`model fit`, judged by what the fitted model answers."""

from pathlib import Path

import pytest

import planspan as ps
from planspan.reading.models.model_files import read_model
from tests.cli.harness import problem, run, write

LOG = "action,duration\n" + "(load p v),8\n(load p v),12\n(unload p v),5\n(unload p v),9\n" * 5
DRIVES = "action,duration\n(drive-truck t a b),20\n(drive-truck t b c),100\n"
BASE = 'extends = "logistics"\n[distances]\na.b = 30\nb.c = 60\na.c = 90\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fit(log, options="", base=None):
    write({"log.csv": log} | ({"base.toml": base} if base else {}))
    done = run(f"model fit log.csv -o m.toml {options} {'--model base.toml' if base else ''}")
    assert done.exit_code == 0, done.stderr
    return done


def chance(plan, deadline, model="m.toml", **settings):
    write({"a.plan": plan})
    lower, upper = ps.evaluate(ps.load("a.plan", model, **settings)[0]).probability(deadline)
    assert upper - lower < 1e-9
    return pytest.approx(lower)


def test_observed_times_become_a_model():
    done = fit(LOG)
    assert chance("(load p v)\n(unload p v)", 17) == 0.75
    assert "20 of 20 rows used" in done.stdout
    assert "10 rows  8 to 12 min" in done.stdout
    assert "# 10 rows" in Path("m.toml").read_text()
    assert done.stderr == ""


def test_without_a_file_only_the_model_goes_to_standard_output():
    done = run("model fit -", input=LOG)
    write({"m.toml": done.stdout})
    assert read_model("m.toml").actions["load"].time == ps.samples([8, 12])
    assert "20 of 20" in done.stderr


def test_few_rows_and_unusable_rows_are_named():
    done = fit("action,duration\nload,5\nload,soon\n(!!note),1\n")
    assert "1 of 3 rows used" in done.stdout
    for words in ("log.csv:3: row not used", "log.csv:4: row not used", "few rows", "'load' (1)"):
        assert words in done.stderr


def test_many_unusable_rows_share_a_warning():
    assert "log.csv:22: row not used: the time is missing; likewise 23, 24" in (
        fit(LOG + "load,\n" * 30).stderr
    )


def test_a_move_gets_time_per_distance_and_the_rest_is_inherited():
    done = fit(DRIVES, base=BASE)
    plan = "(load-truck p t a)\n(drive-truck t a c)\n(drive-truck u a a)"
    assert [chance(plan, time) for time in (69.9, 70, 159.9, 160)] == [0, 0.5, 0.5, 1]
    assert "as in the base model: load-truck" in done.stdout


def test_a_fitted_model_can_be_fitted_again():
    fit(DRIVES, base=BASE)
    write({"log.csv": "action,duration\n(drive-truck t a b),60\n"})
    run("model fit log.csv --model m.toml -o again.toml")
    assert [chance("(drive-truck t a c)", time, "again.toml") for time in (179, 180)] == [0, 1]


def test_distances_may_come_from_a_problem_and_places_from_columns():
    write({"p.pddl": problem(10), "far.pddl": problem(30)})
    fit("action,from,to,minutes\ndrive-truck,A,B,15\n", "--model logistics --problem p.pddl")
    assert [chance("(drive-truck t a b)", t, problem="far.pddl") for t in (44, 45)] == [0, 1]


def test_nominal_distances_give_back_the_observed_times():
    assert "nominal" in fit(DRIVES, "--model logistics").stderr
    assert [chance("(drive-truck t x y)", time) for time in (19, 20, 100)] == [0, 0.5, 1]


def test_moves_that_give_no_time_per_distance():
    rows = "(drive-truck t a a),3\n(drive-truck t a z),3\ndrive-truck,3\n"
    stderr = fit(DRIVES + rows, base=BASE).stderr
    for line, cause in ((4, "the distance is 0"), (5, "no distance"), (6, "'drive-truck' travels")):
        assert f"log.csv:{line}: row not used: {cause}" in stderr


@pytest.mark.parametrize(
    ("heading", "options", "base", "unit", "time"),
    [
        ("duration (s)", "", None, "s", 90),
        ("duration", "--log-unit h", None, "h", 90),
        ("duration_ms", "", None, "min", 0.0015),
        ("duration (s)", "", BASE, "min", 1.5),
        ("duration", "", f'time_unit = "h"\n{BASE}', "h", 90),
        ("minutes", "", f'time_unit = "h"\n{BASE}', "h", 1.5),
    ],
)
def test_units(heading, options, base, unit, time):
    fit(f"action,{heading}\nload-truck,90\n", options, base)
    model = read_model("m.toml")
    assert (model.time_unit, model.actions["load-truck"].time) == (unit, ps.fixed(time))


def test_an_action_that_the_base_lacks_holds_its_arguments():
    assert "holds every argument" in fit("action,duration\n(wash t),7\n", base=BASE).stderr
    assert [chance("(wash t)\n(load-truck p t)", time) for time in (16, 17)] == [0, 1]


def test_an_action_under_the_entry_for_any_action_keeps_its_route_and_holds():
    base = (
        'distances.a = { b = 10, c = 30 }\n[actions."*"]\nparameters = ["van", "x", "y"]\n'
        'holds = ["van"]\nmove = { from = "x", to = "y", speed = 60 }'
    )
    fit("action,duration\n(crawl v a b),20\n", base=base)
    assert [chance("(crawl v a c)\n(dash v c a)", time) for time in (89, 90)] == [0, 1]


def test_what_the_log_replaces_is_said():
    stderr = fit(DRIVES, base=BASE.replace("logistics", "traffic") + "[speeds]\nt = 5").stderr
    assert "no longer depends on scenario 'traffic'" in stderr
    assert "replace the [speeds] of t" in stderr


def test_the_base_is_found_from_the_fitted_models_folder():
    write({"log.csv": DRIVES, "in/base.toml": BASE, "out/keep": ""})
    run("model fit log.csv --model in/base.toml --output out/m.toml")
    assert 'extends = "../in/base.toml"' in Path("out/m.toml").read_text()
    assert read_model("out/m.toml").distances["c", "a"] == 90


@pytest.mark.parametrize("times", [[1, 2, 2, 2] * 10, list(range(41))])
def test_a_long_log_keeps_its_law_in_fewer_values(monkeypatch, times):
    monkeypatch.setattr("planspan.durations.writing.fitted_model._MOST_VALUES", 11)
    fit("action,duration\n" + "".join(f"a,{time}\n" for time in times))
    law, observed = read_model("m.toml").actions["a"].time, ps.samples(times)
    assert len(law.values) <= 11
    assert (law.low, law.mean, law.high) == pytest.approx((min(times), observed.mean, max(times)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o m.toml", "--force"),
        ("-o log.csv --force", "made from this file"),
        ("-o base.toml --force --model m.toml", "made from this file"),
        ("--log-unit weeks", "--log-unit is one of"),
        ("--date-order x", "--date-order is one of"),
        ("--time-zone Mars/Olympus", "is unknown"),
    ],
)
def test_refusals_leave_every_file_as_it_was(options, cause):
    files = {"log.csv": LOG, "m.toml": 'extends = "base.toml"', "base.toml": BASE}
    write(files)
    done = run(f"model fit log.csv {options}")
    assert (done.exit_code, cause in done.stderr) == (2, True)
    assert {name: Path(name).read_text() for name in files} == files


def test_a_log_with_no_usable_row_replaces_nothing():
    write({"log.csv": "action,duration\nload,-1\n", "m.toml": "mine"})
    done = run("model fit log.csv -o m.toml --force")
    assert "log.csv:2: no row of the log can be used" in done.stderr
    assert Path("m.toml").read_text() == "mine"
    fit(LOG, "--force")
    assert "load" in read_model("m.toml").actions
