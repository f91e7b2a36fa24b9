"""Runs a grammar over a span of a file, and builds its actions and tasks."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from lark import Token, Transformer, UnexpectedInput, UnexpectedToken

from planspan.core.errors import LimitError, PlanspanError
from planspan.core.limits import MAX_ACTIONS
from planspan.core.printed import Action
from planspan.core.terms import Term, term_text
from planspan.reading.grammars import parser
from planspan.reading.names import word_term
from planspan.reading.plans.syntax.line_rules import Span
from planspan.reading.plans.syntax.parentheses import MAX_TERM_DEPTH
from planspan.reading.text import Source

ABBREVIATION = re.compile(r"(?<![^\s(])(#|\.\.\.?)(?![^\s)])")
ABBREVIATED = (
    "Lisp abbreviated the plan; set *print-length* and *print-level* to nil (*print-lines* too) "
    "and print it again"
)
_SHARED_STRUCTURE = r"#\d+[=#]"
_WORD = r"[()]?[^\s()]{0,40}"


class Call(NamedTuple):
    """An action or a task. `line` counts from the start of the span."""

    terms: tuple[Term, ...]
    line: int


def action_of(
    terms: tuple[Term, ...],
    line: int,
    start: Decimal | None = None,
    duration: Decimal | None = None,
    cost: Decimal | None = None,
) -> Action:
    head = term_text(terms[0])
    return Action(head.lstrip("!"), terms[1:], head.startswith("!!"), line, start, duration, cost)


def terms_of(words: Iterable[str]) -> tuple[Term, ...]:
    return tuple(map(word_term, words))


class _Nested(NamedTuple):
    terms: tuple[Term, ...]
    depth: int


class _TooDeepError(Exception):
    pass


class TermBuilder(Transformer[Token, Any]):
    """Builds the rules of `plan_terms.lark`."""

    def action(self, parts: list[Any]) -> Call:
        head = parts[0]
        if head[0] == "(":
            return Call(terms_of(head[1:-1].split()), head.line)
        return Call(tuple(map(_term, parts)), head.line)

    task = action

    def list(self, parts: list[Any]) -> _Nested:
        depth = 1 + max((part.depth for part in parts if isinstance(part, _Nested)), default=0)
        if depth >= MAX_TERM_DEPTH:
            raise _TooDeepError
        return _Nested(tuple(map(_term, parts)), depth)


def _term(part: Token | _Nested) -> Term:
    if isinstance(part, _Nested):
        return part.terms
    return terms_of(part[1:-1].split()) if part[0] == "(" else word_term(part.value)


def parse(
    span: Span, grammar: str, builder: type[Transformer[Token, Any]], lexer: str = "contextual"
) -> Any:
    """What `builder` makes of the span. A syntax error is placed in the whole file."""
    text = span.text
    try:
        return parser(grammar, builder, lexer).parse(text)
    except _TooDeepError:
        raise too_deep(span.source, span.line) from None
    except UnexpectedInput as error:
        offset = error.pos_in_stream or 0
        is_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        cause = "the plan is cut off" if is_end else _diagnosis(text[offset:])
        raise span.source.error_at(cause, span.start + offset) from None


def _diagnosis(rest: str) -> str:
    if ABBREVIATION.match(rest):
        return ABBREVIATED
    if re.match(_SHARED_STRUCTURE, rest):
        return "Lisp printed shared structure; set *print-circle* to nil and print the plan again"
    word = re.match(_WORD, rest)
    what = f"unexpected '{word[0]}'" if word and word[0] else "it ends too soon"
    return f"damaged line in a plan: {what}"


def too_deep(source: Source, line: int) -> PlanspanError:
    cause = f"an argument in this plan nests deeper than the limit of {MAX_TERM_DEPTH} levels"
    return source.error(cause, line, kind=LimitError)


def check_length(source: Source, line: int, actions: int) -> None:
    if actions > MAX_ACTIONS:
        cause = f"the plan has more than the limit of {MAX_ACTIONS:,} actions"
        raise source.error(cause, line, kind=LimitError)
