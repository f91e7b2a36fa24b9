"""Finds where a Lisp form ends, so that a grammar can be run on that form alone."""

import re

MAX_TERM_DEPTH = 100

_COMMENT = r";.*|\#\|(?:[^\#|]++|\#(?!\|)|\|(?!\#))*+\|\#"
COMMENT = re.compile(_COMMENT)
_FLAT = r"""\([^()";|]*+\)"""
_QUOTED = r""" "(?:[^"\\\n]|\\.)*+" | \|[^|\n]*\| """
_PARENTHESIS = re.compile(
    rf"{_FLAT} | {_COMMENT} | {_QUOTED} | (?P<open>\() | (?P<close>\))", re.VERBOSE
)


def form_end(text: str, start: int, is_small: bool = False) -> int | None:
    """The end of the form that opens at `start`, if it has one.

    The later lines of a small form, such as a step or a command, are indented.
    """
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


def line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end
