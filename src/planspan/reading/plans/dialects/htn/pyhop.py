"""Pyhop and GTPyhop: a Python list of tuples, after `result =` or as the program printed it.

FP> find_plan, verbose=1:
    todo_list = [('deliver', 'p1', 'b')]
FP> result = [('load', 'p1', 't1'), ('drive', 't1', 'b')]
"""

import ast

from planspan.core.printed import Layout
from planspan.core.terms import Term
from planspan.reading.names import word_term
from planspan.reading.plans.blocks import (
    Chatter,
    Failure,
    Heading,
    Listing,
    Rendering,
    Scope,
    Start,
)
from planspan.reading.plans.syntax.calls import action_of, check_length
from planspan.reading.plans.syntax.line_rules import Dialect, Opening, Taken, compiled, mark

_RESULT = r"(?:fp>|\*\*) result ?= ?"
_TOKEN = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+"|[][()]"""
_TRACE = r"(depth \d+|todo_list ?=|tasks ?=|state ?=|rll>|>>>|- \w+ =|\w+\.\w+ =).*"


def _read(at: Opening) -> Taken:
    start = at.match.end()
    span = at.span(start, _list_end(at, start))
    try:
        value = ast.parse(span.text, mode="eval").body
        steps = value.elts if isinstance(value, ast.List) else [value]
        calls = [(_term(step), span.line + step.lineno - 1) for step in steps]
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise at.error("the plan is damaged, or holds more than names and numbers") from None
    actions = []
    for terms, line in calls:
        if not (terms and isinstance(terms, tuple) and isinstance(terms[0], str)):
            raise at.source.error("the plan is damaged: a step must start with its name", line)
        actions.append(action_of(terms, line))
    plan = Rendering(at.line, tuple(actions), Layout.PYTHON)
    return [Listing(at.line, (plan,), "result" if at.match[1] else "printed")], span.end


def _list_end(at: Opening, start: int) -> int:
    depth = steps = 0
    for token in compiled(_TOKEN).finditer(at.text, start):
        depth += (token[0] in "[(") - (token[0] in "])")
        steps += depth == 1
        check_length(at.source, at.line, steps - 1)
        if not depth:
            return token.end()
    raise at.error("the plan is cut off or damaged: the list that opens here is never closed")


def _term(node: ast.expr) -> Term:
    if isinstance(node, ast.Tuple | ast.List):
        return tuple(map(_term, node.elts))
    return word_term(str(ast.literal_eval(node)))


def _read_call(at: Opening) -> Taken:
    """GTPyhop's acting loop plans until the plan is empty. That last call is no search."""
    if done := at.ahead(rf"(?:\s+{_TRACE})*+\s+{_RESULT}\[\]\s+rll> empty plan.*", at.match.end()):
        return [Chatter(at.line)], done.end()
    return [Start(at.line), Heading(at.line)], at.match.end()


DIALECT = Dialect(
    ("pyhop", "fp> ", "** result", "[('", '[("'),
    (
        (r"(fp> find_plan|\*\* (?:py)?hop).*", _read_call),
        (
            rf"({_RESULT})(?=\[)|(?:(?:plan|result|solution) ?[:=] ?)?(?=\[\s*\(['\"]|\[\] ?$)",
            _read,
        ),
        mark(rf"{_RESULT}(false|none).*", Failure),
        mark(r"(false|none) ?$", lambda line: Failure(line, Scope.UNSURE)),
        mark(_TRACE, Chatter),
    ),
)
