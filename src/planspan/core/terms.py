"""Terms: the arguments of actions, tasks and facts.

Terms are equal as Lisp's `equal` has it: `1` is not `1.0`, and `"S"` is neither `"s"` nor the
symbol `s`. `plain` and `term_text` drop those differences, which no other language makes.
"""

from fractions import Fraction
from typing import Literal, Self, TypeAlias

# A symbol (lower case, no package prefix), a number, a string or a nested list.
Term: TypeAlias = "str | int | float | tuple[Term, ...]"
NumberKind: TypeAlias = Literal["integer", "ratio", "single", "double"]


class LispString(str):
    """A string as `written`, with its quote marks. As a `str` it is its text in lower case."""

    __slots__ = ("written",)
    written: str

    def __new__(cls, text: str) -> Self:
        written = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
        # Without its quote marks it would pass for a variable.
        made = super().__new__(cls, (written if text.startswith("?") else text).lower())
        made.written = written
        return made

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LispString) and self.written == other.written

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.written)


class LispNumber(float):
    """A number whose kind an `int` or `float` would lose: `5.0`, `2.5d0` or the ratio `1/3`."""

    __slots__ = ("exact", "kind")
    exact: Fraction | float
    kind: NumberKind

    def __new__(cls, value: Fraction | float, kind: NumberKind = "single") -> Self:
        made = super().__new__(cls, value)
        made.exact, made.kind = value, kind
        return made

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, float) and kind_of(other) == self.kind and float.__eq__(self, other)
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = float.__hash__


def kind_of(number: float) -> NumberKind:
    if isinstance(number, LispNumber):
        return number.kind
    return "integer" if isinstance(number, int) else "single"


def lisp_number(value: Fraction | float, is_double: bool = False) -> int | float:
    """The term for an integer, a ratio or a float.

    >>> [lisp_text(lisp_number(x)) for x in (Fraction(4, 2), Fraction(1, 3), 2.0, 2.5)]
    ['2', '1/3', '2.0', '2.5']
    """
    if not isinstance(value, float):
        return int(value) if value == int(value) else LispNumber(value, "ratio")
    if is_double or value.is_integer():
        return LispNumber(value, "double" if is_double else "single")
    return value


def plain(term: Term) -> Term:
    """The term as JSHOP2, PDDL and duration models take it.

    >>> plain((LispString("Depot"), LispNumber(5.0))) == ("depot", 5)
    True
    """
    if isinstance(term, tuple):
        return tuple(map(plain, term))
    if isinstance(term, float):
        return int(term) if term.is_integer() else float(term)
    return str(term) if isinstance(term, str) else term


def term_text(term: Term) -> str:
    """The plain term in Lisp syntax: the spelling by which names are matched and shown."""
    if isinstance(term, tuple):
        return f"({' '.join(map(term_text, term))})"
    return str(plain(term) if isinstance(term, float) else term)


def lisp_text(term: Term) -> str:
    """The text that Lisp reads as this very term.

    >>> lisp_text(("size", LispString("S"), LispNumber(1.0), LispNumber(2.5, "double")))
    '(size "S" 1.0 2.5d0)'
    """
    if isinstance(term, tuple):
        return f"({' '.join(map(lisp_text, term))})"
    if isinstance(term, LispString):
        return term.written
    if not isinstance(term, LispNumber):
        return str(term)
    if term.kind != "double":
        return str(term.exact)
    digits, _, exponent = str(term.exact).partition("e")
    return f"{digits}d{exponent or 0}"
