"""The functions that `call`, `eval` and `assign` may use. No Lisp or Java is ever run."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

from planspan.core.plans import Term, term_text
from planspan.planning.backtracking import UnevaluableError
from planspan.planning.patterns import DOT, overlap

_LARGEST = 1e300


def _numbers(function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*values: Term) -> Any:
        if not all(isinstance(value, int | float) for value in values):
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


def _rest(items: Term) -> Term:
    rest = _items(items)[1:]
    return rest[1] if len(rest) == 2 and rest[0] == DOT else rest


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": _fold(operator.add, 0),
    "-": _fold(operator.sub, 0),
    "*": _fold(operator.mul, 1),
    "/": _fold(operator.truediv, 1),
    "^": _fold(math.pow, 1),
    "expt": math.pow,
    "1+": lambda value: value + 1,
    "1-": lambda value: value - 1,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "abs": abs,
    "sqrt": math.sqrt,
    "mod": operator.mod,
    "rem": math.fmod,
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
    **dict.fromkeys(("=", "eq", "eql", "equal", "equalp"), _chain(overlap)),
    "!=": _chain(lambda one, other: not overlap(one, other)),
    "/=": lambda *values: not any(overlap(*pair) for pair in combinations(values, 2)),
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


def apply(name: str, values: list[Term], line: int | None) -> Term:
    """The value of a function in `FUNCTIONS`. True is `t` and false is the empty list.

    >>> apply("<", [1, apply("+", [0.5, 2], None)], None)
    't'
    """
    try:
        value: Term | bool = FUNCTIONS[name](*values)
        if isinstance(value, int | float) and not abs(value) < _LARGEST:
            raise OverflowError
    except (ArithmeticError, TypeError, ValueError):
        raise UnevaluableError(f"{term_text((name, *values))} has no value", line) from None
    return ("t" if value else ()) if isinstance(value, bool) else value
