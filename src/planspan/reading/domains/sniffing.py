"""Tells problem files from others at a glance, without a parser."""

import re

from planspan.reading.text import Source

_PROBLEM = re.compile(
    r"\(\s*(?:[\w.-]+::?)?(?:defproblem\s|make-problem\s|define\s*\(\s*problem\s)", re.IGNORECASE
)
_COMMENT = re.compile(r";.*")


def is_problem(source: Source) -> bool:
    """Whether the text sets out to define a problem, even if it is damaged further on.

    >>> is_problem(Source("a", "; (defproblem old\\n(define (domain d))"))
    False
    """
    return bool(_PROBLEM.search(_COMMENT.sub("", source.text)))
