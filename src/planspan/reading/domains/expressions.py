"""SHOP's terms and logical expressions."""

from dataclasses import dataclass, replace

from planspan.core.terms import LispString
from planspan.reading.domains import pddl
from planspan.reading.domains.definitions import (
    And,
    Assign,
    Atom,
    Call,
    Check,
    Collect,
    First,
    Formula,
    Not,
    Or,
    Sorted,
    Template,
    is_variable,
)
from planspan.reading.domains.forms import NIL, Datum, Form, form, unquoted, walk

_ARITHMETIC = frozenset({"+", "-", "*", "/", "min", "max", "abs", "sqrt", "expt", "mod"})
_ONLY_IN_LISP = frozenset(
    {"in-package", "defun", "quote", "eval", "find-plans", "make-domain", "make-problem"}
    | {":task", ":op", ":ordered", ":include", ":random", "assign*"}
)


@dataclass(frozen=True, slots=True)
class Dialect:
    """Reads expressions as JSHOP2 does or, if `is_lisp`, as SHOP2 and SHOP3 do.

    They differ in `(assign ?x (f a))`: a list to JSHOP2, and a call of `f` to Lisp.
    """

    is_lisp: bool

    @classmethod
    def of(cls, file: Form) -> "Dialect":
        """Lisp, if the file has something that JSHOP2 could not read."""
        return cls(
            any(
                item.head in _ONLY_IN_LISP or (item is not file and LispString in map(type, item))
                for item in walk(file)
            )
        )

    def term(self, datum: Datum) -> Template:
        """Data, in which `call`, `eval` and a comma ask for a value."""
        datum = unquoted(datum)
        if not isinstance(datum, Form):
            return datum
        if datum.head == "call" and len(datum) > 1:
            return Call(_function(datum[1]), tuple(map(self._argument, datum[2:])), datum.line)
        if datum.head == "eval" and len(datum) == 2:
            return self.code(datum[1], datum.line)
        return tuple(map(self.term, datum))

    def atom(self, datum: Datum) -> Template:
        """A fact or a task, whose first word is never a function."""
        return tuple(map(self.term, datum)) if isinstance(datum, Form) else datum

    def code(self, datum: Datum, line: int | None) -> Template:
        """A Lisp expression."""
        if not isinstance(datum, Form):
            is_value = type(datum) is not str or datum == "t" or datum[:1] in "?:"
            return datum if is_value else Call(str(datum), (), line)
        if not datum or datum.head in ("quote", "call", "eval"):
            return self.term(datum)
        arguments = tuple(self.code(item, datum.line) for item in datum[1:])
        return Call(_function(datum[0]), arguments, datum.line)

    def _argument(self, datum: Datum) -> Template:
        if isinstance(datum, Form) and datum.head in _ARITHMETIC:
            return Call(datum.head, tuple(map(self._argument, datum[1:])), datum.line)
        return self.term(datum)

    def formula(self, datum: Datum, parent: Form) -> Formula:
        """A logical expression. A bare list of them is their conjunction."""
        datum = unquoted(datum)
        if is_variable(datum):
            return Atom(self.term(datum))
        item = parent.as_list(datum, "a condition")
        match item:
            case ("and" | ":and", *parts):
                return self._all(parts, item)
            case ("or", *parts):
                return Or(tuple(self.formula(part, item) for part in parts))
            case ("not", *parts) if parts:
                return Not(self._all(parts, item))
            case ("imply", condition, consequence):
                return Or((Not(self.formula(condition, item)), self.formula(consequence, item)))
            case ("forall" | "shop-forall", _, bounds, body):
                return Not(And((self.formula(bounds, item), Not(self.formula(body, item)))))
            case ("exists", Form(), bounds, body):
                return Not(Not(self._all([bounds, body], item)))
            case ("forall" | "exists", Form(), Form()):
                return pddl.condition(item, item)
            case ("call", _, *_) | ("eval", _):
                return Check(self.term(item))
            case ("assign" | "assign*" as word, target, value) if is_variable(target):
                read = self.code(value, item.line) if self.is_lisp else self._argument(value)
                return Assign(self.term(target), read, each=word == "assign*")
            case ("setof" | "bagof" as word, each, goal, target):
                inner = self.formula(goal, item)
                return Collect(self.term(each), inner, self.term(target), word == "setof")
            case ("enforce", goal, *_):
                return self.formula(goal, item)
            case (":first", *parts):
                first = self.formula(parts[0], item) if len(parts) == 1 else self._all(parts, item)
                if isinstance(first, Sorted):
                    return replace(first, best_only=True)
                return First(first, item.line)
            case (":random", *parts) if self.is_lisp and parts:
                return self.formula(parts[0], item)  # SHOP3 looks no further, and may take any
            case (":sort-by", key, *comparison, goal) if len(comparison) < 2:
                return self._sorted(key, comparison, self.formula(goal, item), item)
            case (":external" | "%cut%" as word, *_):
                return Check(Call(word, (), item.line))
            case ("not" | "imply" | "forall" | ":sort-by" as word, *_):
                raise item.fault(f"this '{word}' has the wrong number of parts")
            case (str(word), *_) if word in (":method", ":operator", ":-", ":task", ":unordered"):
                raise item.fault(f"expected a condition, found '{word}'; check the parentheses")
            case (str(word), *rest) if not is_variable(word) or not all(map(_is_goal, rest)):
                return Atom(self.atom(item))
        return self._all(list(item), item)

    def _all(self, parts: list[Datum], parent: Form) -> Formula:
        return And(tuple(self.formula(part, parent) for part in parts))

    def _sorted(self, key: Datum, comparison: list[Datum], goal: Formula, item: Form) -> Formula:
        function = _function(comparison[0]) if comparison else "<"
        if function not in ("<", "<=", ">", ">="):
            return goal  # the user's comparison only says which solution to try first
        return Sorted(self.code(key, item.line), goal, descending=function.startswith(">"))


def _is_goal(datum: Datum) -> bool:
    return isinstance(datum, Form) and datum != NIL


def _function(datum: Datum) -> str:
    match unquoted(datum):
        case ("function", str(name)) | str(name):
            return name
        case other:
            return (other.head or "lambda") if isinstance(other, Form) else str(other)


def with_distinct_blanks(item: Form) -> Form:
    """Each of SHOP3's anonymous variables, such as `?_`, renamed apart."""
    count = 0

    def renamed(datum: Datum) -> Datum:
        nonlocal count
        if isinstance(datum, Form):
            return form([renamed(inner) for inner in datum], datum.line)
        if isinstance(datum, str) and datum.startswith("?_"):
            count += 1
            return f"{datum};{count}"
        return datum

    return form([renamed(inner) for inner in item], item.line)
