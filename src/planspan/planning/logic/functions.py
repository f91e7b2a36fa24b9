"""The functions that `call`, `eval` and `assign` may use. No Lisp or Java is ever run."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from planspan.core.terms import LispNumber, LispString, Term, kind_of, lisp_number, plain, term_text
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.patterns import DOT, overlap
from planspan.reading.domains.definitions import Language

_LARGEST = 1e300
# An exact power with a larger exponent could take all the memory there is.
_LARGEST_EXPONENT = 1000


def _numbers(function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*values: Term) -> Any:
        if not all(isinstance(value, int | float | Fraction) for value in values):
            raise TypeError
        return function(*values)

    return checked


def _chain(test: Callable[[Any, Any], bool]) -> Callable[..., bool]:
    return lambda *values: all(test(*pair) for pair in pairwise(values))


def _fold(function: Callable[[Any, Any], Any], unit: int) -> Callable[..., Any]:
    return lambda *values: reduce(function, values if len(values) > 1 else (unit, *values))


def _items(value: Term) -> tuple[Term, ...]:
    if not isinstance(value, tuple):
        raise TypeError
    return value


def _member(item: Term, items: Term) -> Term:
    found = (at for at, other in enumerate(_items(items)) if overlap(item, other))
    return _items(items)[next(found, len(_items(items))) :]


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Fraction) and exponent == int(exponent) and not isinstance(exponent, float):
        return base**exponent if abs(exponent) <= _LARGEST_EXPONENT else math.inf
    return math.pow(base, exponent)


def equalp_key(term: Term) -> Any:
    """Equal for terms that Lisp's `equalp` takes as one: `1` and `1.0`, `"S"` and `"s"`."""
    if isinstance(term, tuple):
        return tuple([item if type(item) is str else equalp_key(item) for item in term])
    return LispString(str(term)) if isinstance(term, LispString) else plain(term)


def _rest(items: Term) -> Term:
    rest = _items(items)[1:]
    return rest[1] if len(rest) == 2 and rest[0] == DOT else rest


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": _fold(operator.add, 0),
    "-": _fold(operator.sub, 0),
    "*": _fold(operator.mul, 1),
    "/": _fold(operator.truediv, 1),
    "^": _fold(math.pow, 1),
    "expt": _power,
    "1+": lambda value: value + 1,
    "1-": lambda value: value - 1,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "abs": abs,
    "sqrt": math.sqrt,
    "mod": operator.mod,
    "rem": lambda value, by: value - by * math.trunc(value / by),
    "float": float,
    "floor": lambda value, by=1: math.floor(value / by),
    "ceiling": lambda value, by=1: math.ceil(value / by),
    "round": lambda value, by=1: round(value / by),
    "truncate": lambda value, by=1: math.trunc(value / by),
    "zerop": lambda value: value == 0,
    "plusp": lambda value: value > 0,
    "minusp": lambda value: value < 0,
    "evenp": lambda value: value % 2 == 0,
    "oddp": lambda value: value % 2 == 1,
    "<": _chain(operator.lt),
    "<=": _chain(operator.le),
    ">": _chain(operator.gt),
    ">=": _chain(operator.ge),
}

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _numbers(function) for name, function in _ARITHMETIC.items()},
    **dict.fromkeys(("=", "eq", "eql", "equal"), _chain(operator.eq)),
    "equalp": lambda one, other: equalp_key(one) == equalp_key(other),
    "!=": _chain(operator.ne),
    "/=": lambda *values: len(set(values)) == len(values),
    **dict.fromkeys(("not", "null"), lambda value: value == ()),
    "numberp": lambda value: isinstance(value, int | float),
    "listp": lambda value: isinstance(value, tuple),
    "member": _member,
    "list": lambda *values: values,
    "cons": lambda head, rest: (head, *rest) if isinstance(rest, tuple) else (head, DOT, rest),
    "append": lambda *lists: tuple(item for items in lists for item in _items(items)),
    "length": lambda items: len(_items(items)),
    **dict.fromkeys(("car", "first"), lambda items: next(iter(_items(items)), ())),
    **dict.fromkeys(("cdr", "rest"), _rest),
}


def _in_doubles(name: str, values: list[Term]) -> Any:
    value = FUNCTIONS[name](*values)
    return 1 if value is True else value  # JSHOP2's truth is a number


def _as_lisp(name: str, values: list[Term]) -> Any:
    """Integers and ratios are exact. One float among them makes the result a float."""
    if name not in _NUMERIC or not all(isinstance(each, int | float) for each in values):
        return FUNCTIONS[name](*values)
    kinds = [kind_of(each) for each in values if isinstance(each, int | float)]
    with np.errstate(over="raise"):
        value = FUNCTIONS[name](*map(_machine_number, values, kinds))
        if isinstance(value, float) and "double" not in kinds:
            value = float(str(np.float32(value)))
    return value if isinstance(value, bool) else lisp_number(value, "double" in kinds)


def _machine_number(number: Any, kind: str) -> Fraction | float:
    exact = number.exact if isinstance(number, LispNumber) else number
    if kind in ("integer", "ratio"):
        return Fraction(exact)
    return float(np.float32(exact) if kind == "single" else exact)


def _in_decimals(name: str, values: list[Term]) -> Any:
    if name not in ("+", "-", "*", "/"):  # twelve digits, so that three thirds make one
        return FUNCTIONS[name](*(float(f"{x:.12g}") if isinstance(x, float) else x for x in values))
    value = FUNCTIONS[name](*(Fraction(repr(x)) if isinstance(x, float) else x for x in values))
    return float(value) if isinstance(value, Fraction) else value


_NUMERIC = {*_ARITHMETIC, "=", "/="}
_APPLY = {"jshop2": _in_doubles, "lisp": _as_lisp, "pddl": _in_decimals}


def apply(name: str, values: list[Term], line: int | None, language: Language) -> Term:
    """The value of a function in `FUNCTIONS`. True is `t` and false is the empty list.

    Fractions round as the planner rounds them, since a comparison may hang on the last digit:
    Lisp has ratios and single floats, JSHOP2 doubles, and PDDL's decimals are exact.

    >>> [apply("-", [1, 0.9], None, language) for language in ("lisp", "jshop2", "pddl")]
    [0.100000024, 0.09999999999999998, 0.1]
    """
    try:
        value: Term | bool = _APPLY[language](name, values)
        if isinstance(value, int | float) and not abs(value) < _LARGEST:
            raise OverflowError
    except (ArithmeticError, TypeError, ValueError):
        raise UnevaluableError(f"{term_text((name, *values))} has no value", line) from None
    return ("t" if value else ()) if isinstance(value, bool) else value
