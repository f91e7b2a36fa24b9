"""A printed Lisp value as nested lists of words."""

import functools
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeAlias

from lark import Token, Transformer

from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.reading.names import word_term
from planspan.reading.plans.syntax.calls import action_of, parse, too_deep
from planspan.reading.plans.syntax.line_rules import NUMBER, Span, compiled
from planspan.reading.plans.syntax.parentheses import MAX_TERM_DEPTH


class Items(list["Datum"]):
    """A list. `line` counts from the start of the span."""

    __slots__ = ("line",)
    line: int


Datum: TypeAlias = Items | str


def _items(data: Iterable[Datum], opening: Token) -> Items:
    items = Items(data)
    items.line = opening.line or 1
    return items


class _Builder(Transformer[Token, Any]):
    def flat(self, parts: list[Token]) -> Items:
        return _items(parts[0][1:-1].split(), parts[0])

    def leaf(self, parts: list[Token]) -> Items:
        cost, *step, position = parts[0].replace("(", " ").replace(")", " ").split()
        return _items((cost, _items(step, parts[0]), position), parts[0])

    def nested(self, parts: list[Any]) -> Items:
        return _items((x.value if isinstance(x, Token) else x for x in parts[1:]), parts[0])


def parse_list(span: Span) -> Items:
    value: Items = parse(span, "lisp_value", _Builder, lexer="basic")
    return value


def is_nil(datum: Datum) -> bool:
    return not datum or (isinstance(datum, str) and word_term(datum) == ())


def is_call(datum: Datum) -> bool:
    """Whether this is a task or a step: a list that starts with a name."""
    if not (isinstance(datum, Items) and datum and isinstance(datum[0], str)):
        return False
    return isinstance(word_term(datum[0]), str) and not datum[0].startswith(('"', "#<"))


def is_step(datum: Datum) -> bool:
    if not (isinstance(datum, Items) and datum and isinstance(datum[0], str)):
        return False
    return datum[0].rpartition(":")[2].lstrip("|").startswith("!")


def number_in(datum: Datum) -> Decimal | None:
    return _number(datum) if isinstance(datum, str) else None


@functools.lru_cache(maxsize=2**10)
def _number(word: str) -> Decimal | None:
    if compiled(NUMBER).fullmatch(word):
        return Decimal(word)
    value = word_term(word)
    return Decimal(str(float(value))) if isinstance(value, int | float) else None


def terms_in(span: Span, call: Items, depth: int = 0) -> tuple[Term, ...]:
    if depth >= MAX_TERM_DEPTH:
        raise too_deep(span.source, span.line + call.line - 1)
    return tuple(
        word_term(item) if isinstance(item, str) else terms_in(span, item, depth + 1)
        for item in call
    )


def action_in(span: Span, step: Items, cost: Decimal | None = None) -> Action:
    return action_of(terms_in(span, step), span.line + step.line - 1, cost=cost)
