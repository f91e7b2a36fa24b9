import json
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from planspan.scoring.batch.journal import journal_path, open_journal
from tests.cli.harness import (
    COMMAND,
    DOMAIN,
    NO_PLAN,
    coin,
    drives,
    problem,
    read_rows,
    run,
    run_json,
    several,
    write,
)

BATCH = "batch in --deadline 100 --output out.csv --jobs 1"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"in/a.plan": drives(3), "in/a.pddl": problem(10), "in/b.plan": drives(1)})


def test_every_plan_gets_a_row_per_deadline_and_every_failure_one_row():
    write(
        {
            "in/cut.plan": several(3)[:-50],
            "in/empty.plan": "",
            "in/none.plan": NO_PLAN,
            "in/sub/two.txt": several(1, 5),
            "in/sub/coin.json": coin(0.25, 1, 500),
            "in/README.md": "# Plans\n\nFrom last night.\n",
            "in/domain.pddl": DOMAIN,
            "in/picture.png": b"\x89PNG\r\n\x1a\n" + bytes(range(32)) * 9,
        }
    )
    done = run(BATCH, "--deadline", 50)
    rows = read_rows()
    assert list(rows[0])[:6] == ["source", "index", "deadline", "lower", "upper", "error"]
    assert [(Path(r["source"]).stem, r["index"], r["deadline"]) for r in rows] == [
        *((name, "1", deadline) for name in "ab" for deadline in ("100", "50")),
        *((name, "", "") for name in ("cut", "empty", "none")),
        *(
            (name, index, deadline)
            for name, index in [("coin", "1"), ("two", "1"), ("two", "2")]
            for deadline in ("100", "50")
        ),
    ]
    assert all(bool(row["error"]) != bool(row["lower"]) for row in rows)
    assert (rows[0]["lower"], rows[7]["upper"], rows[0]["schema"]) == ("1", "0.25", "1")
    assert done.exit_code == 3
    assert "Scored 5 plans" in done.stdout
    assert "Passed over 4 files" in done.stdout
    assert "none.plan:2: no plan found" in done.stderr


def test_json_and_json_lines_say_what_analyze_says():
    write({"in/none.plan": NO_PLAN})
    document = run_json("batch in --deadline 45 --output out.jsonl", status=3)
    paired = {"problem": os.path.join("in", "a.pddl")}
    (alone,) = run_json("analyze in/a.plan --problem in/a.pddl --deadline 45")["plans"]
    assert document["plans"][0] == alone | paired
    assert (document["schema"], document["passed_over"], len(document["errors"])) == (1, 1, 1)
    rows = [json.loads(line) for line in Path("out.jsonl").read_text().splitlines()]
    assert rows[0].items() >= (alone["deadlines"][0] | {"error": None, "guaranteed": True}).items()
    assert rows[2]["error"] == document["errors"][0]["error"]


def test_the_bytes_depend_neither_on_jobs_nor_on_outputs_lying_in_the_directory():
    write({f"in/{count:02}.plan": drives(count) for count in range(1, 13)})
    line = "batch in --deadline 100 --method sample --runs 500 --output"
    first = run(line, "in/out.csv", "--jobs", 1)
    content = Path("in/out.csv").read_bytes()
    assert "without a guarantee" in first.stdout
    assert {(r["guaranteed"], r["confidence"]) for r in read_rows("in/out.csv")} == {
        ("false", "0.99")
    }
    assert run(line, "in/out.csv", "--jobs", 3).stdout == first.stdout
    assert Path("in/out.csv").read_bytes() == content
    assert run(line, "in/out.jsonl").exit_code == 0
    assert run(line, "in/out.csv").exit_code == 0
    assert Path("in/out.csv").read_bytes() == content


def test_an_invalid_plan_is_an_error_row_beside_the_others_of_its_file():
    domains = DOMAIN + DOMAIN.replace("roads", "rails")
    write({"in/a.plan": several(1, 2, 3), "d.pddl": domains})
    assert run(BATCH, "--domain", "d.pddl", "--include", "a.plan").exit_code == 3
    assert [bool(row["error"]) for row in read_rows()] == [False, True, False]


@pytest.mark.skipif(os.name != "posix", reason="needs any byte in a file name")
def test_no_name_becomes_a_formula_or_breaks_a_row():
    write({"=1+1/a.plan": drives(1), '=1+1/b\n,"\x1b.plan': NO_PLAN, "=1+1/c\udcff": drives(1)})
    run("batch =1+1 --deadline 100 --output out.csv")
    rows = read_rows()
    names = ["a.plan", 'b\\n,"\\x1b.plan', "c\\udcff"]
    assert [row["source"] for row in rows] == [f"'=1+1/{name}" for name in names]
    assert rows[1]["error"].startswith("'=1+1")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing --output out.csv", "no such directory"),
        ("in/a.plan --output out.csv", "use analyze"),
        ("in --output in", "ends in .csv or .jsonl"),
        ("in --output out.xlsx", "ends in .csv or .jsonl"),
        ("in --output no/out.csv", "no such directory"),
        ("in --output -", "--json"),
        ("in --output out.csv --order sideways", "sideways"),
        ("in --output out.csv --model missing.toml", "missing.toml"),
        ("in --output out.csv --problem in/a.plan", "no problem"),
        ("in --output out.csv --domain in/a.pddl", "no domain"),
        ("in --output out.csv --include *.txt", "no plans to score"),
        ("in --output out.csv --jobs 0", "--jobs"),
    ],
)
def test_bad_usage_leaves_the_output_alone(arguments, message):
    write({"out.csv": "kept"})
    done = run(f"batch --deadline 100 {arguments}")
    assert (done.exit_code, Path("out.csv").read_text()) == (2, "kept")
    assert message in done.stderr


def test_two_batches_cannot_share_an_output():
    with open_journal(journal_path("out.csv")):
        assert "another batch is writing" in run(BATCH).stderr


def test_a_journal_that_is_damaged_or_from_a_later_release_is_named():
    with closing(sqlite3.connect(".out.csv.resume")) as database:
        database.execute("PRAGMA user_version = 99")
    assert ".out.csv.resume: a later release" in run(BATCH, "--resume").stderr
    write({".out.csv.resume": "not a database " * 99})
    assert "damaged; delete it" in run(BATCH, "--resume").stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress():
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*COMMAND, *BATCH.split()],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ):
        os.close(terminal)
        shown = b""
        while b"3/3" not in shown and (more := os.read(screen, 4096)):
            shown += more
    os.close(screen)
    assert b"3/3" in shown


def test_the_corpus_pairs_each_plan_with_its_problem(corpus):
    domain = corpus / "domains/logistics.pddl"
    line = "batch --deadline 1500 --epsilon 0.05 --output out.csv --domain"
    assert run_json(line, domain, corpus / "pddl")["passed_over"] == 7
    rows = read_rows()
    assert [row["problem"] for row in rows] == sorted(map(str, corpus.glob("pddl/*.pddl")))
