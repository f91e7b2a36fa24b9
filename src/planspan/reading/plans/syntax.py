"""What the layouts share: running a grammar over a section, and building its terms."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from lark import Token, Transformer, UnexpectedInput, UnexpectedToken

from planspan.core.errors import LimitError
from planspan.core.limits import MAX_ACTIONS
from planspan.core.printed import Action, Decomposition, Layout
from planspan.core.terms import Term, term_text
from planspan.reading.grammars import parser
from planspan.reading.names import word_term
from planspan.reading.plans.sections import ABBREVIATED, ABBREVIATION, MAX_TERM_DEPTH, Section
from planspan.reading.text import Source

_SHARED_STRUCTURE = re.compile(r"#\d+[=#]")
_WORD = re.compile(r"[()]?[^\s()]{0,40}")


class Found(NamedTuple):
    """A plan, before it has its place in the file."""

    actions: tuple[Action, ...]
    hierarchy: Decomposition | None = None
    warnings: tuple[str, ...] = ()
    layout: Layout = Layout.SHOP


class Call(NamedTuple):
    """An action or a task. `line` counts from the start of the section."""

    terms: tuple[Term, ...]
    line: int
    start: Decimal | None = None
    duration: Decimal | None = None
    cost: Decimal | None = None

    def as_action(self, section: Section) -> Action:
        head, line = term_text(self.terms[0]), section.line + self.line - 1
        return Action(head.lstrip("!"), self.terms[1:], head.startswith("!!"), line, *self[2:])


def decimal(word: str | None) -> Decimal | None:
    number = re.fullmatch(r"[\[:\s]*(-?\d+(\.\d*)?)(d0)?[\])\s]*", word or "", re.IGNORECASE)
    return Decimal(number[1]) if number else None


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
            return Call(tuple(map(word_term, head[1:-1].split())), head.line)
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
    if part[0] == "(":
        return tuple(map(word_term, part[1:-1].split()))
    return word_term(part.value)


def parse(source: Source, section: Section, grammar: str, builder: type[TermBuilder]) -> Any:
    """What `builder` makes of the section. A syntax error is placed in the whole file."""
    text = source.text[section.start : section.end]
    try:
        return parser(grammar, builder=builder).parse(text)
    except _TooDeepError:
        cause = f"an argument in this plan nests deeper than the limit of {MAX_TERM_DEPTH} levels"
        raise source.error(cause, section.line, kind=LimitError) from None
    except UnexpectedInput as error:
        offset = error.pos_in_stream or 0
        is_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        cause = "the plan is cut off" if is_end else _diagnosis(text, offset)
        raise source.error_at(cause, section.start + offset) from None


def _diagnosis(text: str, offset: int) -> str:
    if ABBREVIATION.match(text, offset):
        return ABBREVIATED
    if _SHARED_STRUCTURE.match(text, offset):
        return "Lisp printed shared structure; set *print-circle* to nil and print the plan again"
    word = _WORD.match(text, offset)
    what = f"unexpected '{word[0]}'" if word and word[0] else "it ends too soon"
    return f"damaged line in a plan: {what}"


def check_length(source: Source, section: Section, actions: int) -> None:
    if actions > MAX_ACTIONS:
        cause = f"the plan has more than the limit of {MAX_ACTIONS:,} actions"
        raise source.error(cause, section.line, kind=LimitError)
