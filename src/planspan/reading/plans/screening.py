"""Refuses files of another kind, and files too large to parse, before any plan is looked for."""

import itertools
import re

from planspan.core.errors import LimitError, NotAPlanError, PlanspanError
from planspan.core.limits import MAX_NESTING
from planspan.reading.plans.reconciling.leftovers import is_broken_step
from planspan.reading.text import Source

MAX_LINES = 1_000_000
MAX_WORDS = 3_000_000

_FLAGS = re.IGNORECASE | re.MULTILINE
_DEFINITION = re.compile(
    r"""^[ \t]*+(?:[(\#][^;\n]{0,200}?)?  # on a line of Lisp, outside any comment
    \((?:[\w.-]+::?)?(?:def-?|make-|define\s*\(\s*)(domain|problem)(?:-set)?\s""",
    _FLAGS | re.VERBOSE,
)
# A session may define its domain before it plans, and Lisp source may hold a plan with its costs.
_PLANNER_OUTPUT = (
    r"^[ \t\[]*+(?:plan cost:|plans:|totals:|==>|\* |[\w-]++> |={70}$|solution plan found)"
    r"|^\(def(?:parameter|var|constant)\s+\S+\s+['`]\(+![^()]*\)\s+\d"
)
_REPORT = re.compile(r'\s*(?:<(?:!doctype|html|\?xml|svg)|\{\s*"schema"\s*:)', _FLAGS)
_BEGINNING = r"\[?plan cost|\d+ plan\(s|defining [pd]|={2,}[\s\d:(]*\Z"
_STEP = r"([\d.]+:\s*)?\("


def check_kind(source: Source) -> None:
    text = source.text
    if not text.strip():
        raise PlanspanError("the file is empty: the planner printed nothing", source.name)
    if "```" in text and re.search("^```", text, _FLAGS) and re.search(r"^#+ \w", text, _FLAGS):
        raise NotAPlanError("this is a Markdown page, not a plan", source.name)
    if _REPORT.match(text):
        raise NotAPlanError("this is a report or a picture, not a plan", source.name)
    if (definition := _DEFINITION.search(text)) and not re.search(_PLANNER_OUTPUT, text, _FLAGS):
        kind = definition[1].lower()
        cause = f"this is a {kind}, not a plan; pass it with --{kind}"
        raise source.error_at(cause, definition.start(1), NotAPlanError)


def check_size(source: Source) -> None:
    """Refuses at the speed of a regular expression what would be slow to parse."""
    text = source.text
    if text.count("\n") > MAX_LINES:
        raise LimitError(f"the file has more than the limit of {MAX_LINES:,} lines", source.name)
    if (
        len(text) > MAX_WORDS
        and re.subn(r"[^\s()]+|[()]", "", text, count=MAX_WORDS + 1)[1] > MAX_WORDS
    ):
        cause = f"the file has more than the limit of {MAX_WORDS:,} words and parentheses"
        raise LimitError(cause, source.name)
    if text.count("(") > MAX_NESTING:
        changes = (1 if mark == "(" else -1 for mark in re.findall(r"[()]", text))
        if max(itertools.accumulate(changes)) > MAX_NESTING:
            cause = f"lists nest deeper than the limit of {MAX_NESTING:,} levels"
            raise LimitError(cause, source.name)


def nothing_found(source: Source) -> PlanspanError:
    start = len(source.text) - len(source.text.lstrip())
    first = source.text[start:].partition("\n")[0]
    if re.compile(_BEGINNING, _FLAGS).match(source.text, start) or (
        re.match(_STEP, first) and is_broken_step(first)
    ):
        return source.error_at("the plan that starts here is cut off or damaged", start)
    return source.error_at(
        "this is not a plan: expected the output of an HTN or PDDL planner, a list of steps or a "
        "JSON task file",
        start,
        NotAPlanError,
    )
