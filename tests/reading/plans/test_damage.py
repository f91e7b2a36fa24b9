"""A cut-off or damaged file is an error, never a shorter plan."""

import re

import pytest

from planspan.core.errors import NoPlanError, NotAPlanError, PlanspanError
from tests.reading.layouts import (
    HIERARCHICAL,
    JSHOP2,
    LAYOUTS,
    LONG,
    OPEN_ENDED,
    SHOP2_TREE,
    SHORT,
    STEPS,
    TERMINATED,
    read,
    report,
    search,
    steps,
)

SEVERAL = {
    "two-reported": report(JSHOP2, JSHOP2),
    "two-listed": f"[{JSHOP2}, {JSHOP2}]",
    "two-values": search("ONE", 2, f"({SHORT[1:-2]}\n {SHORT[1:-2]})"),
}
DAMAGE = {
    "not opened": lambda line: line.replace("(", "", 1),
    "not closed": lambda line: "".join(line.rsplit(")", 1)),
    "no parentheses": lambda line: re.sub("[()]", "", line),
    "brackets": lambda line: line.replace("(", "[").replace(")", "]"),
    "opened twice": lambda line: line.replace("(", "((", 1),
    "closed twice": lambda line: line.replace(")", "))", 1),
    "wrapped twice": lambda line: line.replace("(", "((", 1).replace(")", "))", 1),
    "text before": lambda line: f"xx{line}",
    "text after": lambda line: line.replace(")", ")xx", 1),
    "quote": lambda line: line.replace(" ", ' "', 1),
    "noise": lambda line: "@#$% ???",
}


def outcome(text):
    try:
        return steps(text)
    except PlanspanError as error:
        return type(error)


@pytest.mark.parametrize("name", TERMINATED | SEVERAL)
def test_a_cut_at_any_byte_is_an_error_or_loses_nothing(name):
    text = (TERMINATED | SEVERAL)[name]
    whole = steps(text)
    for length in range(len(text)):
        # The first few letters alone cannot be told from prose.
        errors = (PlanspanError, NotAPlanError) if length < 12 else (PlanspanError,)
        assert outcome(text[:length]) in (whole, *errors), text[:length]


@pytest.mark.parametrize("text", OPEN_ENDED.values(), ids=OPEN_ENDED)
def test_a_cut_inside_a_step_is_an_error(text):
    for length in range(12, text.rindex(" b)" if " b)" in text else " B)") + 2):
        if ")" not in text[:length].rpartition("\n")[2] and text[length - 1] != "\n":
            assert outcome(text[:length]) is PlanspanError, text[:length]


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_step_is_an_error_wherever_it_stands(text, damage):
    lines = text.split("\n")
    for number, line in enumerate(lines):
        if re.search("load |drive ", line, re.IGNORECASE) and damage(line) != line:
            result = outcome("\n".join([*lines[:number], damage(line), *lines[number + 1 :]]))
            assert result in (PlanspanError, [STEPS]), damage(line)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (JSHOP2.replace("(!drive t1 a b)", "oops"), 4, "unexpected 'oops'"),
        (JSHOP2[:-21], 1, "lacks its closing line"),
        (JSHOP2[:-21] + JSHOP2, 1, "lacks its closing line"),
        (JSHOP2 + "(!drive t1 b a)\n", 7, "outside any plan"),
        (JSHOP2 + "Plan cost: 3", 7, "cut off"),
        (search("ONE", 1, SHORT) + "Defining problem TWO ...\n----", 14, "no plan follows"),
        (f"[{JSHOP2}", 1, "closing ']'"),
        (report(JSHOP2).replace("1 plan", "2 plan"), 2, "reports 2 plan.* but 1 follow"),
        (search("ONE", 1), 7, "statistics only"),
        (search("ONE", 1, SHORT) + search("TWO", 1)[:170], 18, "no 'Totals'"),
        (LONG.replace("B) 1.0\n", "B)\n"), 1, "3 actions, 2 costs"),
        (SHOP2_TREE.replace("B) 2)", "B) 3)"), 3, "step 2 should come next"),
        (SHOP2_TREE.replace("B) 2)", "B) 1)"), 3, "step 2 should come next"),
        (HIERARCHICAL.replace("1 drive t1 a b\n", ""), 6, "no line has the number 1"),
        (HIERARCHICAL.replace("2 unload", "1 unload"), 4, "two lines"),
        (HIERARCHICAL.replace("direct 1", "direct 1 3"), 7, "subtask twice"),
        (HIERARCHICAL.replace("direct 1", "direct"), 3, "belongs to no task"),
        (HIERARCHICAL[4:], 4, "lacks its opening"),
        ("(a x)\n(b x)\n; cost = 3 (unit cost)\n", 3, "2 steps, but its unit cost is 3"),
        ("(a x)\n(b x)\nKilled\n; cost = 9 (general cost)\n", 3, "not a step"),
        ("(a x)\nnot a step\n(b x)\n(c x)\n", 2, "not a step"),
        ("0: (a x)\n2: (b x)\n", 2, "step 1 should come next"),
        ("2: (a x)\n3: (b x)\n", 1, "step 1 should come next"),
        ("0: (a x)\n(b x)\n", 2, "some steps are numbered"),
        ("(a x\n(b x)\n(c x))\n", 1, "damaged step"),
        ("(((!A #1=(X Y)) (!B #1#)))", 1, r"\*print-circle\*"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, line, cause):
    with pytest.raises(PlanspanError, match=cause) as caught:
        read(text)
    error = caught.value
    assert not isinstance(error, NotAPlanError | NoPlanError)
    assert (error.source, error.line, error.text) == ("a.plan", line, text.split("\n")[line - 1])


@pytest.mark.parametrize(
    "text",
    [
        "(((!A X) 1.0 (!B X) 1.0 ...))",
        "(((!A X)) ...)",
        "(((!A X) (!B X) ..))",
        "((# 1.0 # 1.0))",
        "(#)",
        "(((!A X) (!ADD-PROTECTION #)))",
        "(((!A X ...)))",
        "((((T X) # #)))",
        "(!A X)\n(!B X ...)\n",
        search("ONE", 1, "#"),
        search("ONE", 1, "(...)"),
    ],
)
def test_lisp_abbreviation_says_how_to_turn_it_off(text):
    with pytest.raises(PlanspanError, match=r"set \*print-length\* and \*print-level\* to nil"):
        read(text)


def test_words_after_an_open_ended_plan_are_reported():
    (plan,) = read(OPEN_ENDED["ipc"] + "Segmentation fault\n")
    assert plan.warnings == (
        "line 4 is not a step, so the plan ends before it: Segmentation fault",
    )
