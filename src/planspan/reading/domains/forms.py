"""Text to Lisp forms that remember their lines. Nothing is evaluated."""

import functools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias, cast

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from planspan.core.errors import LimitError, PlanspanError
from planspan.core.shipped import shipped
from planspan.core.terms import LispNumber, LispString, Term, plain
from planspan.reading.names import word_term
from planspan.reading.text import Source

MAX_DEFINITION_CHARACTERS = 8 * 2**20
MAX_DEFINITION_LISTS = 500_000
MAX_DEFINITION_NESTING = 100

_PREFIXES = {"'": "quote", "`": "quote", "#'": "quote", ",": "eval", ",@": "eval", "#.": "eval"}
_FEATURES = frozenset({"common-lisp", "ansi-cl", "sbcl"})
_FIRST_CODE_LINE = re.compile(r"^[ \t]*(?:\(\s*[\w:-]+(?:\s|\(|$)|;|#[|+-])", re.MULTILINE)


class Form(tuple["Datum", ...]):
    """A list. `nil` is the empty one."""

    line: int | None = None

    @property
    def head(self) -> str | None:
        """The first item, if it is a symbol."""
        return self[0] if self and type(self[0]) is str else None

    def rest(self, start: int = 1) -> "Form":
        return form(self[start:], self.line)

    def fault(self, cause: str) -> PlanspanError:
        """An error at this form. The reader of the file adds its name and text."""
        return PlanspanError(cause, line=self.line)

    def as_list(self, item: "Datum", what: str) -> "Form":
        """One of this form's items, which must be a list."""
        if not isinstance(item, Form):
            raise self.fault(f"expected {what}, found '{item}'")
        return item

    def expect(self, count: int, shape: str) -> None:
        if len(self) != count:
            raise self.fault(f"expected {shape}")

    def keywords(self, start: int, known: Sequence[str] | None = None) -> dict[str, "Datum"]:
        """The `:key value` pairs from position `start` on."""
        pairs: dict[str, Datum] = {}
        for index in range(start, len(self), 2):
            key = self[index]
            if not isinstance(key, str) or not key.startswith(":"):
                raise self.fault(f"expected a keyword in this {self[0]}; check its parentheses")
            if known is not None and key not in known:
                raise self.fault(f"unknown keyword '{key}'; expected {', '.join(known)}")
            if key in pairs or index + 1 == len(self):
                raise self.fault(f"'{key}' must have one value")
            pairs[key] = self[index + 1]
        return pairs


Datum: TypeAlias = str | int | float | Form


def form(items: Iterable[Datum], line: int | None = None) -> Form:
    made = Form(items)
    made.line = line
    return made


NIL = form(())


def unquoted(datum: Datum) -> Datum:
    """`x` for `'x` and `#'x`."""
    while isinstance(datum, Form) and len(datum) == 2 and datum.head == "quote":
        datum = datum[1]
    return datum


def term_of(datum: Datum) -> Term:
    """The datum as a term, which forgets its lines."""
    return tuple(map(term_of, datum)) if isinstance(datum, Form) else datum


def plain_form(item: Form) -> Form:
    """The form as JSHOP2 and PDDL take it, to which `1.0` is `1`."""

    def plain_datum(datum: Datum) -> Datum:
        if isinstance(datum, LispNumber | LispString):
            return cast("Datum", plain(datum))
        return plain_form(datum) if isinstance(datum, Form) else datum

    return form([plain_datum(datum) for datum in item], item.line)


def walk(root: Form, closed: tuple[str, ...] = ()) -> Iterator[Form]:
    """Every form in the order written, but not the insides of those with a `closed` head."""
    pending = [root]
    while pending:
        item = pending.pop()
        yield item
        if item.head not in closed:
            pending.extend(inner for inner in reversed(item) if isinstance(inner, Form))


def read_forms(source: Source) -> Form:
    """The file's top-level forms. Title and log lines above the first are skipped.

    >>> read_forms(Source("a", "Bob's title\\n(At #+nil x shop::T1 '1.5) #| no |#"))
    (('at', 't1', ('quote', 1.5)),)
    """
    if len(source.text) > MAX_DEFINITION_CHARACTERS:
        cause = f"a domain or problem file may have {MAX_DEFINITION_CHARACTERS:,} characters"
        raise LimitError(cause, source.name)
    if sum(map(source.text.count, "('`,")) > MAX_DEFINITION_LISTS:
        cause = f"a domain or problem file may have {MAX_DEFINITION_LISTS:,} lists"
        raise LimitError(cause, source.name)
    code = _FIRST_CODE_LINE.search(source.text)
    start = code.start() if code else 0
    reader = _parser().parse_interactive(
        "\n" * source.text.count("\n", 0, start) + source.text[start:]
    )
    opened: list[Token] = []
    try:
        for token in reader.iter_parse():
            if token.type == "OPEN":
                opened.append(token)
            elif token.type == "_CLOSE" and opened:
                opened.pop()
            # Quote marks nest too. The parser's stack takes two places for a list.
            if (
                max(len(opened), len(reader.parser_state.state_stack) // 2 - 2)
                > MAX_DEFINITION_NESTING
            ):
                cause = f"a domain or problem may nest {MAX_DEFINITION_NESTING} levels deep"
                raise source.error(cause, token.line, token.column, LimitError)
        if opened:
            cause = "this parenthesis is never closed; is the file cut off?"
            raise source.error(cause, opened[-1].line, opened[-1].column)
        forms: Form = reader.feed_token(Token("$END", ""))
    except UnexpectedCharacters as error:
        what = {'"': "string", "#": "comment"}.get(error.char, f"'{error.char}'")
        raise source.error(f"this {what} is never closed", error.line, error.column) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise source.error("the file ends after a quote mark") from None
        raise source.error(f"unexpected '{error.token}'", error.line, error.column) from None
    return forms


class _Guard(NamedTuple):
    keeps: bool


class _Builder(Transformer[Token, Form]):
    def start(self, items: list[Datum | _Guard]) -> Form:
        return form(_guarded(items))

    def form(self, items: list[Token | Datum | _Guard]) -> Form:
        assert isinstance(items[0], Token)
        return form(_guarded(items[1:]), items[0].line)

    def quoted(self, items: tuple[Token, Datum]) -> Form:
        return form((_PREFIXES[items[0]], items[1]), items[0].line)

    def guard(self, items: tuple[Token, Datum]) -> _Guard:
        return _Guard(_has_feature(items[1]) == (items[0] == "#+"))

    def atom(self, items: tuple[Token]) -> Datum:
        return _atom(str(items[0]))


@functools.cache
def _parser() -> Lark:
    # Building forms as the parser goes takes a fraction of the memory of a parse tree.
    path = shipped("grammars/definitions.lark")
    return Lark.open(str(path), parser="lalr", lexer="basic", transformer=_Builder())


def _guarded(items: Sequence[Datum | _Guard]) -> list[Datum]:
    kept: list[Datum] = []
    for item in reversed(items):
        if not isinstance(item, _Guard):
            kept.append(item)
        elif not item.keeps:
            del kept[-1:]
    return kept[::-1]


def _has_feature(test: Datum) -> bool:
    if not isinstance(test, Form):
        return str(test).lstrip(":") in _FEATURES
    operator, values = str(test.head).lstrip(":"), map(_has_feature, test[1:])
    return all(values) if operator == "and" else any(values) != (operator == "not")


@functools.lru_cache(4096)
def _atom(text: str) -> Datum:
    term = word_term(text)
    return NIL if isinstance(term, tuple) else term
