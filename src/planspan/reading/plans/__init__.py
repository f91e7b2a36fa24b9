"""Planner output to plans. The layout is told from the content, never from the file name."""

import itertools
import re

from planspan.core.errors import LimitError, NoPlanError, NotAPlanError, PlanspanError
from planspan.core.limits import MAX_NESTING
from planspan.core.printed import PrintedPlan
from planspan.reading.plans.sequential import is_broken_step
from planspan.reading.plans.transcript import Search, read_searches
from planspan.reading.text import Source

MAX_LINES = 1_000_000
MAX_WORDS = 3_000_000
_NAMED_FAILURES = 20

_FLAGS = re.IGNORECASE | re.MULTILINE
_DEFINITION = re.compile(
    r"""^[ \t]*+(?:[(\#][^;\n]{0,200}?)?  # on a line of Lisp, outside any comment
    \((?:[\w.-]+::?)?(?:def-?|make-|define\s*\(\s*)(domain|problem)(?:-set)?\s""",
    _FLAGS | re.VERBOSE,
)
_REPORT = re.compile(r'\s*(?:<(?:!doctype|html|\?xml|svg)|\{\s*"schema"\s*:)', _FLAGS)
_PLANNER_OUTPUT = re.compile(r"^[ \t\[]*(?:plan cost:|plans:|totals:|==>|\* |[\w-]+> )", _FLAGS)
_BEGINNING = re.compile(r"\[?plan cost|\d+ plan\(s|defining [pd]|={2,}[\s\d:(]*\Z", _FLAGS)
_STEP = re.compile(r"([\d.]+:\s*)?\(")
_CODE_FENCE = re.compile(r"^```", _FLAGS)
_MARKDOWN_HEADING = re.compile(r"^#+ \w", _FLAGS)


def read_plans(source: Source) -> tuple[PrintedPlan, ...]:
    """Every plan in the file, in order.

    Raises `NoPlanError` when the planner found none, `NotAPlanError` for a file of another kind,
    and `PlanspanError` for a plan that is cut off or damaged. When only some searches of a
    transcript failed, each plan carries a warning that names them.
    """
    _check_kind(source)
    _check_size(source)
    searches = read_searches(source)
    if not searches:
        raise _nothing_found(source)
    failed = [search for search in searches if not search.plans]
    found = [pair for search in searches for pair in search.named_plans()]
    if not found:
        cause = f"no plan found: the planner reports none for {_problems(failed)}"
        raise source.error(cause, failed[0].line, kind=NoPlanError)
    failures = (f"the same file reports no plan for {_problems(failed)}",) if failed else ()
    return tuple(
        PrintedPlan(
            source.name,
            index,
            plan.actions,
            plan.hierarchy,
            problem,
            plan.warnings + failures,
            plan.layout,
            plan.layout if plan.layout in ("jshop2", "shop") else None,
        )
        for index, (problem, plan) in enumerate(found, 1)
    )


def _problems(searches: list[Search]) -> str:
    names = [
        f"problem '{search.problem}'" if search.problem else f"the search at line {search.line}"
        for search in searches[:_NAMED_FAILURES]
    ]
    more = len(searches) - len(names)
    return ", ".join(names) + (f" and {more} more" if more else "")


def _check_kind(source: Source) -> None:
    text = source.text
    if not text.strip():
        raise PlanspanError("the file is empty: the planner printed nothing", source.name)
    if "```" in text and _CODE_FENCE.search(text) and _MARKDOWN_HEADING.search(text):
        raise NotAPlanError("this is a Markdown page, not a plan", source.name)
    if _REPORT.match(text):
        raise NotAPlanError("this is a report or a picture, not a plan", source.name)
    if (definition := _DEFINITION.search(text)) and not _PLANNER_OUTPUT.search(text):
        kind = definition[1].lower()
        cause = f"this is a {kind}, not a plan; pass it with --{kind}"
        raise source.error_at(cause, definition.start(1), NotAPlanError)


def _check_size(source: Source) -> None:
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


def _nothing_found(source: Source) -> PlanspanError:
    start = len(source.text) - len(source.text.lstrip())
    first = source.text[start:].partition("\n")[0]
    if _BEGINNING.match(source.text, start) or (_STEP.match(first) and is_broken_step(first)):
        return source.error_at("the plan that starts here is cut off or damaged", start)
    return source.error_at(
        "this is not a plan: expected the output of JSHOP2, SHOP2 or SHOP3, an IPC plan or a "
        "JSON task file",
        start,
        NotAPlanError,
    )
