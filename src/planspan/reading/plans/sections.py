"""Cuts planner output into plans and the lines around them. The grammars parse the plans."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from planspan.core.errors import LimitError
from planspan.core.limits import MAX_ACTIONS
from planspan.reading.text import Source

MAX_TERM_DEPTH = 100

ABBREVIATION = re.compile(r"(?<![^\s(])(#|\.\.\.?)(?![^\s)])")
ABBREVIATED = (
    "Lisp abbreviated the plan; set *print-length* and *print-level* to nil (*print-lines* too) "
    "and print it again"
)

_FLAGS = re.IGNORECASE | re.MULTILINE | re.VERBOSE
# What a line can open, tried in order at its first character. The group's name is the kind.
_OPENING = re.compile(
    r"""
      (?P<step> (\d+(\.\d+)?[ \t]*:[ \t]*)? (?=\((?!\s*(\(|nil[\s)]|\#[\s)]))) )
    | (?P<cost> ;+[ \t]*cost[ \t]*=[ \t]*\d.* )                          # Fast Downward's last line
    | (?P<heading> ;*[ \t]*(plan|solution)[ \t]*\#?\d+[ \t]*:?[ \t]*$ )
    | (?P<comment> ;.* | \#\|(?:[^\#|]++|\#(?!\|)|\|(?!\#))*+\|\# )
    | (?P<count> \d{1,9}[ \t]+plan\(s\)[ \t]+were[ \t]+found.* )
    | (?P<jshop2> .{0,200}? (?=plan[ \t]+cost:[ \t]*(-?\d+[.,][\de-]+[ \t]*$|\d+\s*(\(!|-{20}))) )
    | (?P<nothing> (\[\]|nil)[ \t]*$ | .{0,80}?unable[ ]to[ ]find[ ]a[ ]plan.*
        | (no[ ](plans?|solutions?)[ ](was[ ]|were[ ])?found|search[ ]stopped[ ]without[ ]f).* )
    | (?P<bracket> \][ \t]*$ )
    | (?P<hierarchical> (?===>[ \t]*$) )
    | (?P<orphan> (<==|root(?:[ \t]+\d+)++)[ \t]*$ )
    | (?P<ruled> ={20,} (?=\s+\d+:[ \t]*\([^\s()!]*!)                    # the SHOP3 command
        | \A={70} (?=\n={70}\s*\Z) )
    | (?P<defining> .{0,80}?defining[ \t]+problem[ \t]+\S+[ \t]+\.\.\..* )
    | (?P<run> (problem[ \t].{0,200}?[ \t]with[ \t]+)?:which[ \t]*=.* | (?=totals:[ \t]+plans) )
    | (?P<printed> (plans|plan[ \t]+trees|solution[ ]plan[ ]found[ ]successfully\.+):
        (?=\s*(\(|nil\b|\#\s|\Z)) )
    | (?P<value> (?=\() )
    | (?P<prompt> (([*?]|[\w\[\].-]*([ ]\d+[ ])?>|[\w.-]+\(\d+\):)[ \t]+){1,99} (?=\(|nil[ \t]*$) )
    """,
    _FLAGS,
)
_TERMINATORS = {
    "jshop2": (r"^[ \t]*-{20,}|plan[ \t]+cost:", "its closing line of 20 dashes"),
    "hierarchical": (r"^[ \t]*(<==|==>)", "its closing '<=='"),
    "ruled": (r"^[ \t]*={20,}", "its closing line of '='"),
}
_TOTALS = re.compile(
    r"totals:[ \t]+plans.*\n\s*\d{1,9}[ \t]+\S+[ \t]+\S+.* | :which[ \t]*=", _FLAGS
)
_STEP_TAIL = re.compile(
    r"[ \t]*(:[ \t]*-?[\d.]+|\[[^\]\n]*\]\)?)?[ \t]*(;.*)?$|[ \t]*(?=\()", _FLAGS
)
_LISP_CODE = re.compile(
    r"""\( (?![^\s()!]*!)
    ( [:"\#]                            # a keyword, string or object comes first
    | [^()\n;]*[ \t](['":]|\#[p'.:])    # or as an argument, or something quoted does
    | ([\w.-]+::?)?(def(domain|problem|un|var|parameter|package)|in-package|find-plans|progn)\s
    | (let\*?|set[qf]|p?print|time)\s+[(*]
    | (quit|exit)\)
    )""",
    _FLAGS,
)
_ACTION = re.compile(r"\([^\s()!]*!+\w")
_LOST_ACTION = re.compile(r"(\d+:\s*)?\(+[^\s()!]*!+\w|.*\(\([^\s()!]*!+\w")
_VALUE = re.compile(r"\(\s*(\(|#[\s)]|nil[\s)]|\.\.|\Z)", re.IGNORECASE)
_ONLY_NIL = re.compile(r"\((?:\s*nil)++\s*\)", re.IGNORECASE)
_FLAT = r"""\([^()";|]*+\)"""
_SKIPPED = (
    r""" "(?:[^"\\\n]|\\.)*+" | ;.* | \#\|(?:[^\#|]++|\#(?!\|)|\|(?!\#))*+\|\# | \|[^|\n]*\| """
)
_PARENTHESIS = re.compile(rf"{_FLAT} | {_SKIPPED} | (?P<open>\() | (?P<close>\))", re.VERBOSE)
_VISIBLE = re.compile(r"\S")


class Section(NamedTuple):
    """`text[start:end]`, which begins on `line`. `kind` is "noise" or a group of `_OPENING`."""

    kind: str
    start: int
    end: int
    line: int


def sections(source: Source) -> Iterator[Section]:
    """The file in order, without blanks and comments. Steps that follow each other are joined."""
    text = source.text
    line, counted, position = 1, 0, 0
    steps, length = None, 0
    while visible := _VISIBLE.search(text, position):
        kind, start, position = _next_section(source, visible.start())
        if kind == "comment":
            continue
        line, counted = line + text.count("\n", counted, start), start
        if kind == "step":
            steps = Section(kind, steps.start, position, steps.line) if steps else None
            steps, length = steps or Section(kind, start, position, line), length + 1
            if length > MAX_ACTIONS:
                cause = f"the plan has more than the limit of {MAX_ACTIONS:,} actions"
                raise source.error(cause, line, kind=LimitError)
            continue
        if steps:
            yield steps
            steps, length = None, 0
        yield Section(kind, start, position, line)
    if steps:
        yield steps


def _next_section(source: Source, start: int) -> tuple[str, int, int]:
    text = source.text
    opening = _OPENING.match(text, start)
    if not opening:
        return _noise(source, start)
    kind, end = str(opening.lastgroup), opening.end()
    if kind == "step":
        return _step(source, start, end)
    if kind == "prompt":
        if _VALUE.match(text, end) or _ACTION.match(text, end) or text[end] != "(":
            return "comment", start, end
        return "noise", start, _small_form_end(text, end) or _line_end(text, start)
    if kind in _TERMINATORS:
        return kind, start, _terminator_end(source, kind, end)
    if kind == "run":
        totals = _TOTALS.search(text, end)
        if not totals or totals[0].startswith(":"):
            raise source.error_at("the output is cut off: this search has no 'Totals'", start)
        return kind, start, totals.end()
    if kind == "printed":
        return _printed(source, end)
    return _value(source, start, "value") if kind == "value" else (kind, start, end)


def _noise(source: Source, start: int) -> tuple[str, int, int]:
    end = _line_end(source.text, start)
    if _LOST_ACTION.match(source.text, start, min(end, start + 1000)):
        is_cut = not _VISIBLE.search(source.text, end)
        cause = "the plan is cut off or damaged" if is_cut else "damaged line in a plan"
        raise source.error_at(f"{cause}: this is not a whole step", start)
    return "noise", start, end


def _step(source: Source, start: int, opening: int) -> tuple[str, int, int]:
    text = source.text
    end = _small_form_end(text, opening)
    if end and start == opening and _LISP_CODE.match(text, start, end):
        return "noise", start, end
    tail = _STEP_TAIL.match(text, end) if end else None
    return ("step", start, tail.end()) if tail else _noise(source, start)


def _printed(source: Source, after_label: int) -> tuple[str, int, int]:
    """The value that follows a label such as "Plans:"."""
    visible = _VISIBLE.search(source.text, after_label)
    if not visible:
        raise source.error_at("the output is cut off before its plans", after_label)
    start = visible.start()
    if visible[0] == "#":
        raise source.error_at(ABBREVIATED, start)
    if visible[0] != "(":
        return "nothing", start, _line_end(source.text, start)
    if not _VALUE.match(source.text, start):
        return "comment", after_label, start  # a title above a list of steps
    return _value(source, start, "printed")


def _value(source: Source, start: int, kind: str) -> tuple[str, int, int]:
    text = source.text
    end = _form_end(text, start)
    if end is None:
        cause = "the plan is cut off or damaged: the list that opens here is never closed"
        raise source.error_at(cause, start)
    if stray := re.compile(r"[ \t]*\)").match(text, end):
        cause = "the plan is damaged: this ')' closes nothing"
        raise source.error_at(cause, stray.end() - 1)
    if kind == "value" and not _ONLY_NIL.match(text, start):
        # A REPL also echoes states and other lists.
        is_plan = _ACTION.search(text, start, end) or ABBREVIATION.search(text, start, end)
        return (kind if is_plan else "noise"), start, end
    return kind, start, end


def _terminator_end(source: Source, kind: str, start: int) -> int:
    pattern, description = _TERMINATORS[kind]
    text = source.text
    found = re.compile(pattern, re.IGNORECASE | re.MULTILINE).search(text, _line_end(text, start))
    # The other alternative of each pattern is the opening of the next plan.
    if not found or found[0].endswith((":", ">")):
        raise source.error_at(
            f"the plan that starts here is cut off: it lacks {description}", start
        )
    return found.end()


def _small_form_end(text: str, start: int) -> int | None:
    """The end of a step or command. Its lines after the first are indented."""
    return _form_end(text, start, is_small=True)


def _form_end(text: str, start: int, is_small: bool = False) -> int | None:
    depth = 0
    for token in _PARENTHESIS.finditer(text, start):
        if (
            is_small
            and depth
            and (depth > MAX_TERM_DEPTH or text.startswith("\n(", token.start() - 1))
        ):
            return None
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if depth == 0:
            return token.end()
    return None


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end
