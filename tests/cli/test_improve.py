import signal
from pathlib import Path

import pytest

from planspan.improving.search.rounds import Rounds
from tests.cli.harness import run, run_json
from tests.improving.problems import COURIER, TRIPS, fleet, one_van, written

FILES = "--domain domain --problem problem --model model.toml"
IMPROVE = f"improve given {FILES} --budget 0.1"


@pytest.fixture(autouse=True)
def _four_parcels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(COURIER, fleet(2, 4), TRIPS, one_van(4))


def test_json_has_the_given_plan_and_then_what_analyze_says_of_the_best():
    asked = "--deadline 60 --quantile 0.8 --cdf"
    found = run_json(f"{IMPROVE} -o best {asked}")
    analyzed = [
        run_json(f"analyze {name} {FILES} {asked}")["plans"][0] for name in ("given", "best")
    ]
    assert (found["plans"], found["improved"]) == (analyzed, True)


def test_a_person_sees_both_plans_the_verdict_and_the_changes():
    lines = [" ".join(line.split()) for line in run(f"{IMPROVE} -o best").stdout.splitlines()]
    assert "P95 120 min 60 min" in lines
    assert "The gain is proved: P95 is certainly lower." in lines
    assert "van1: 0 -> 2 actions, busy for about 0 -> 60 min" in lines


def test_the_search_takes_the_deadline_in_the_unit_asked_for():
    found = run_json(f"{IMPROVE} -o best --time-unit h --deadline 1")
    assert [plan["deadlines"][0]["lower"] for plan in found["plans"]] == [0, 1]
    assert "van0: 4 -> 2 actions, busy for about 2 -> 1 h" in found["changes"]


@pytest.mark.parametrize(("deadline", "status"), [(60, 0), (59, 1)])
def test_the_threshold_is_about_the_best_plan(deadline, status):
    assert run(f"{IMPROVE} -o best --deadline {deadline} --threshold 0.9").exit_code == status


def test_the_given_plan_is_replaced_only_by_force():
    Path("link").symlink_to("given")
    for name in ("given", "link"):
        done = run(f"{IMPROVE} -o {name}")
        assert (done.exit_code, "--force" in done.stderr) == (2, True)
    assert Path("given").read_text() == one_van(4)
    assert run(f"{IMPROVE} -o given --force").exit_code == 0
    assert "van1" in Path("given").read_text()


def test_the_domain_is_never_replaced():
    assert run(f"{IMPROVE} -o domain --force").exit_code == 2
    assert Path("domain").read_text() == COURIER


def test_a_failure_leaves_the_output_as_it_was():
    Path("best").write_text("kept")
    Path("given").write_text(one_van(3))
    assert (run(f"{IMPROVE} -o best").exit_code, Path("best").read_text()) == (2, "kept")


def test_ctrl_c_writes_the_best_plan_so_far(monkeypatch):
    # Not by a real signal, which a test run in the background ignores.
    monkeypatch.setattr(
        Rounds, "improved", lambda *_: signal.default_int_handler(signal.SIGINT, None)
    )
    found = run_json(f"{IMPROVE} -o best", status=130)
    assert (found["interrupted"], found["improved"]) == (True, True)
    assert "van1" in Path("best").read_text()


def test_a_report_shows_both_plans():
    assert run(f"{IMPROVE} -o second --report both.html --runs 200").exit_code == 0
    page = Path("both.html").read_text()
    assert "given" in page
    assert "second" in page


@pytest.mark.parametrize("option", ["--force", "--speedup 0.2", "--runs 10"])
def test_an_option_without_effect_is_named(option):
    assert f"{option.split()[0]} has no effect" in run(f"{IMPROVE} -o best {option}").stderr
