"""Input past a limit is refused by a process that may not use more than 1 GB."""

import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

READ = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
from planspan.core.errors import LimitError
from planspan.reading.models import model_files
from planspan.reading import plans
from planspan.reading import task_files
from planspan.reading import text
for path in sys.argv[1:]:
    try:
        if path.endswith(".toml"):
            model_files.read_model(path)
        elif path.endswith(".json"):
            task_files.read_task_file(text.read_source(path))
        else:
            plans.read_plans(text.read_source(path))
        print("accepted")
    except LimitError as error:
        print(error.cause)
"""
MODEL = 'extends = "logistics"\n'
GIVEN = '{"given": "s", "cases": {"x": '
# Each file's text, built only when needed, and the limit that its refusal names.
TOO_MUCH = {
    "bytes.plan": (lambda: "x" * 40_000_000, "32 MiB"),
    "steps.plan": (lambda: "(a b)\n" * 200_001, "200,000 actions"),
    "jshop2.plan": (lambda: "Plan cost: 1.0\n" + "(!a)\n" * 200_001 + "-" * 20, "200,000 actions"),
    "value.plan": (lambda: "((" + "(!a) 1 " * 200_001 + "))", "200,000 actions"),
    "hierarchical.plan": (lambda: "==>\n" + "0 a\n" * 200_001 + "<==", "200,000 actions"),
    "words.plan": (lambda: "(!a " + "b " * 15_000_000 + ")", "3,000,000 words"),
    "lines.plan": (lambda: "x\n" * 1_000_001, "1,000,000 lines"),
    "lists.plan": (lambda: "(" * 100_001, "100,000 levels"),
    "argument.plan": (lambda: "(((!a " + "(" * 500 + ")" * 503, "100 levels"),
    "deep.json": (lambda: '{"sequence": ' + "[" * 2_000_000, "100,000 levels"),
    "lists.json": (lambda: '{"sequence": [' + "[]," * 10_000_000, "3,000,000 objects"),
    "tasks.json": (lambda: '{"parallel": [' + '{"duration":1},' * 1_000_001, "1,000,000 tasks"),
    "points.json": (lambda: '{"duration": {"uniform": [1, 2], "points": 1e9}}', "1,000,000"),
    "samples.json": (lambda: '{"duration": {"samples": [' + "1," * 10**7 + "1]}}", "1,000,000"),
    "digits.json": (lambda: '{"duration": ' + "9" * 10**6 + "}", "digits"),
    "given.json": (
        lambda: (
            '{"scenarios": {"s": {"x": 1}}, "duration": ' + GIVEN * 900 + "1" + "}}" * 900 + "}"
        ),
        "limit of 50",
    ),
    "large.toml": (lambda: MODEL + "#\n" * 3_000_000, "4 MiB"),
    "deep.toml": (lambda: MODEL + "points = " + "[" * 100_000, "nests too deeply"),
    "key.toml": (lambda: MODEL + "a." * 100_000 + "a = 1", "nests too deeply"),
    "table.toml": (lambda: MODEL + 'distances = "table.csv"', "3,000,000 cells"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_refusals_fit_in_one_gigabyte(tmp_path):
    (tmp_path / "table.csv").write_text("a,b,1\n" * 1_100_000)
    for name, (text, _) in TOO_MUCH.items():
        (tmp_path / name).write_text(text())
    done = subprocess.run(
        [sys.executable, "-c", READ, *TOO_MUCH],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 0, done.stderr
    for (name, (_, limit)), cause in zip(TOO_MUCH.items(), done.stdout.splitlines(), strict=True):
        assert limit in cause, name
        (tmp_path / name).unlink()
