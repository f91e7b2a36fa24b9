from pathlib import Path

import pytest

from planspan.scoring.batch.finding import Search, count_files, find_jobs
from planspan.scoring.batch.jobs import Job, Outcome
from planspan.scoring.inputs.pairing import Pairing
from planspan.scoring.inputs.walking import Selection
from tests.cli.harness import DOMAIN, coin, drives, problem, write

EVERYTHING = Selection()


@pytest.fixture(autouse=True)
def directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def found(selection=EVERYTHING, problems=None, pairs=True, output=None):
    search = Search("in", selection, Pairing(problems, beside=pairs and not problems), output)
    jobs = {Path(path).name: job for path, job in find_jobs(search)}
    assert count_files(search) == len(jobs)
    return jobs


def problem_of(job):
    return job.problem and Path(job.problem.name).as_posix()


@pytest.mark.parametrize(
    ("plan", "others", "expected"),
    [
        ("p1.plan", ["p1.pddl", "p10.pddl", "p1-b.pddl", "p1.b.pddl"], "p1.pddl"),
        ("p1.plan", ["p1"], "p1"),
        ("p1", ["p1.anything"], "p1.anything"),
        ("p1.plan.2", ["p1.hddl"], "p1.hddl"),
        ("p1.pddl.soln", ["p1.pddl"], "p1.pddl"),
        ("p1.b.plan", ["p1.pddl", "p1.b.pddl"], "p1.b.pddl"),
        ("p1.plan", ["p10.pddl", "problem.pddl"], None),
    ],
)
def test_a_plan_is_paired_by_name(plan, others, expected):
    write({f"in/{plan}": drives(1), **{f"in/{name}": problem() for name in others}})
    assert problem_of(found()[plan]) == (expected and f"in/{expected}")


def test_a_problem_is_known_by_its_content_whatever_the_patterns_select():
    write({"in/a.plan": drives(1), "in/a.pddl": DOMAIN, "in/a.txt": problem().encode("utf-16")})
    write({"in/a.log": "Solved.", "in/a.png": bytes(range(32)), "in/a.out": "x" * 300 + "\0"})
    jobs = found(Selection(include=["*.plan"], exclude=["*.txt"]))
    assert list(jobs) == ["a.plan"]
    assert problem_of(jobs["a.plan"]) == "in/a.txt"
    assert problem_of(found(pairs=False)["a.plan"]) is None


def test_two_problems_of_one_name_are_an_error_for_the_plan_alone():
    write({"in/a.plan": drives(1), "in/a.pddl": problem(), "in/a.hddl": problem()})
    write({"in/a.md": "Notes.", "in/a.json": coin(0.5)})
    jobs = found()
    assert "could each be its problem" in jobs["a.plan"].records[0]["error"]
    assert jobs["a.md"] == Outcome()
    assert isinstance(jobs["a.json"], Job)


def test_a_damaged_problem_is_not_quietly_dropped():
    write({"in/a.plan": drives(1), "in/a.pddl": problem() + " " * 300 + "\0"})
    assert "a.pddl" in found()["a.plan"].records[0]["error"]


def test_problems_in_a_directory_of_their_own():
    write({f"in/{name}.plan": drives(1) for name in ("a", "sub/b", "sub/c")})
    write({f"problems/{name}.pddl": problem() for name in ("a", "b", "sub/b", "c")})
    paired = [problem_of(job) for job in found(problems="problems").values()]
    assert paired == ["problems/a.pddl", "problems/sub/b.pddl", "problems/c.pddl"]


def test_the_output_is_not_input():
    write({"in/a.plan": drives(1), "in/out.csv": drives(1)})
    assert list(found(output="in/../in/out.csv")) == ["a.plan"]
