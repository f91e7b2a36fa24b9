"""What planners printed for small courier problems. SHOP3 solved `transcripts/courier.lisp`."""

import random
import re
from pathlib import Path

import pytest

from planspan.core.errors import PlanspanError
from planspan.core.terms import lisp_text
from tests.reading.layouts import LOGS, OPEN_ENDED, TERMINATED, outline, read, steps

TEXTS = {path.stem: path.read_text() for path in Path(__file__).parent.glob("transcripts/*.txt")}
DIRECT = "load p1 v1, drive v1 market, unload p1 v1, drive v1 depot"
FUELLED = DIRECT.replace("v1, drive", "v1, fuel v1, drive", 1)
PLANS = {
    "shop3-first-tree": [DIRECT],
    "shop3-all-trees": [DIRECT, FUELLED],
    "shop3-printed-again": [DIRECT, FUELLED],
    "shop3-stack": [DIRECT, FUELLED],
    "shop": [DIRECT],
    "ess-shop-tree": [DIRECT],
    "ess-shop-hddl": [DIRECT],
    "pyhop": ["load p1 v1, drive v1 market"],
    "enhsp": ["load p0 v1 l1, unlock, drive v1 l1 l0, unload p0 v1 l0"],
    "kairos": ["load p0 v1 l1, unlock, drive v1 l1 l0, unload p0 v1 l0"],
    "fast-downward": [
        "load p2 v1 l0, unlock, drive v1 l0 l1, unload p2 v1 l1, load p1 v1 l1, load p0 v1 l1, "
        "drive v1 l1 l0, unload p1 v1 l0, unload p0 v1 l0"
    ],
    "lpg": [
        "unlock, drive v1 l0 l1, load p0 v1 l1, load p1 v1 l1, drive v1 l1 l0, unload p1 v1 l0, "
        "drive v1 l0 l1, drive v1 l1 l0, unload p0 v1 l0"
    ],
}
PLANS["lpg-saved"] = PLANS["lpg"]
# These state a length, a cost, a tree or the plan itself a second time.
SELF_CHECKING = {
    **{name: TEXTS[name] for name in PLANS.keys() - {"lpg-saved", "kairos", "pyhop"}},
    **{name: TERMINATED[name] for name in ("shop-long", "hierarchical", "hierarchical-shop3")},
    **{name: LOGS[name] for name in ("lpg-saved", "optic", "lilotane", "panda", "panda-trace")},
    "sas_plan": OPEN_ENDED["fast-downward"],
}


@pytest.mark.parametrize("name", sorted(TEXTS))
def test_a_transcript_gives_the_planners_own_plans(name):
    plans = read(TEXTS[name])
    shown = [", ".join(str(a)[1:-1] for a in plan.actions if not a.internal) for plan in plans]
    assert shown == PLANS[name]
    assert all(bool(plan.warnings) == (name == "shop3-all-trees") for plan in plans)


@pytest.mark.parametrize("name", ["shop3-first-tree", "ess-shop-tree"])
def test_renderings_add_up(name):
    (plan,) = read(TEXTS[name])
    assert outline(plan.hierarchy) == (("deliver", 0, 1, ("go-to", 2), 3), 4)
    assert (plan.planner, plan.problem_name) == ("shop", "trip")
    assert (lisp_text(plan.actions[2].arguments), plan.actions[2].cost) == ('(v1 "Market")', 4)


@pytest.mark.parametrize("name", sorted(SELF_CHECKING))
def test_a_lost_or_doubled_line_gives_the_same_plans_a_warning_or_an_error(name):
    lines = SELF_CHECKING[name].split("\n")
    whole = steps(SELF_CHECKING[name])
    telling = [n for n, line in enumerate(lines) if re.search("(?i)load|drive|plan |==|root", line)]
    others = random.Random(name).sample(range(len(lines)), min(len(lines), 10))
    for number in sorted({*telling, *others}):
        for copies in (0, 2):
            text = "\n".join([*lines[:number], *[lines[number]] * copies, *lines[number + 1 :]])
            try:
                plans = read(text)
            except PlanspanError:
                continue
            assert any(plan.warnings for plan in plans) or steps(text) == whole, (number, copies)
