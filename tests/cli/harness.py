"""Running the command, and small plans whose answers are known."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from planspan.cli.main import app

COMMAND = (sys.executable, "-m", "planspan")
NO_PLAN = "\n0 plan(s) were found:\n\nTime Used = 0.016\n"
DOMAIN = """(define (domain roads) (:predicates (at ?t ?p))
  (:action drive-truck :parameters (?t ?from ?to)
    :precondition (at ?t ?from) :effect (and (not (at ?t ?from)) (at ?t ?to))))"""


def drives(count):
    """One truck, back and forth between a and b. A nominal drive takes 20 to 40 minutes."""
    return "".join(f"(drive-truck t {'b a' if leg % 2 else 'a b'})\n" for leg in range(count))


def several(*counts):
    """JSHOP2's report of several plans."""
    plans = "".join(
        f"Plan #{index}:\nPlan cost: {count}.0\n\n{drives(count).replace('(', '(!')}{'-' * 20}\n\n"
        for index, count in enumerate(counts, 1)
    )
    return f"{len(counts)} plan(s) were found:\n\n{plans}Time Used = 0.016\n"


def problem(distance=20):
    """Solved by an odd number of drives."""
    return f"""(define (problem trip) (:domain roads) (:objects t a b)
      (:init (at t a) (= (distance a b) {distance})) (:goal (at t b)))"""


def coin(chance, quick=1, slow=10):
    """A task file that takes the `quick` time with this chance."""
    return json.dumps({"sequence": [{"duration": {"pmf": [[quick, chance], [slow, 1 - chance]]}}]})


def irreducible(longest):
    """A task graph that is not series-parallel, whose bounds stay wide on a tiny budget."""
    after = {"c": ["a"], "d": ["a", "b"], "e": ["b"], "f": ["c", "d"], "g": ["d", "e"]}
    law = {"uniform": [0, longest], "points": "continuous"}
    return json.dumps(
        {"tasks": {n: {"duration": law, "after": after.get(n, [])} for n in "abcdefg"}}
    )


def write(files):
    for name, content in files.items():
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())


def run(line, *more, **settings):
    return CliRunner().invoke(
        app, [*line.split(), *map(str, more)], catch_exceptions=False, **settings
    )


def run_json(line, *more, status=0):
    done = run(line, *more, "--json")
    assert done.exit_code == status, done.stderr
    return json.loads(done.stdout)


def run_process(line, *more, env=(), **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
    return subprocess.run([*COMMAND, *line.split(), *more], env=os.environ | dict(env), **settings)


def read_rows(path="out.csv"):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
