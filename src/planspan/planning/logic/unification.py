"""Terms with variables: building them from templates, and unifying them."""

from typing import TypeAlias

from planspan.core.terms import Term
from planspan.planning.logic.backtracking import MalformedError, Trail, UnevaluableError
from planspan.planning.logic.functions import FUNCTIONS, apply
from planspan.planning.logic.patterns import BLANK, DOT, is_dotted, is_ground, same_atom
from planspan.reading.domains.definitions import Call, Fact, Language, Template


class Variable:
    """Unbound while `value` is `None`. An error as the value is raised on first use."""

    __slots__ = ("value",)

    def __init__(self) -> None:
        self.value: Open | UnevaluableError | None = None


Open: TypeAlias = "str | int | float | Variable | tuple[Open, ...]"

# The variables of one use of an operator, method or axiom, by name.
Scope: TypeAlias = dict[str, Variable]


class Bindings(Trail):
    """A trail that binds variables, and computes as the domain's `language` does.

    One that `assumes` takes what cannot be evaluated to come out as the plan needs it, and lists
    those `assumptions`.
    """

    def __init__(self, budget: int, language: Language, assumes: bool = False) -> None:
        super().__init__(budget)
        self.assumes = assumes
        self.assumptions: list[UnevaluableError] = []
        self._language = language

    def assume(self, doubt: UnevaluableError) -> None:
        """Goes on in spite of the doubt, if these bindings may. Otherwise raises it."""
        if not self.assumes or isinstance(doubt, MalformedError):
            raise doubt
        self.assumptions.append(doubt.with_traceback(None))
        self.on_undo(self.assumptions.pop)

    def build(self, template: Template, scope: Scope) -> Open:
        """The template with its variables' values filled in and its calls evaluated."""
        if isinstance(template, str):
            if template[:1] != "?":
                return template
            variable = scope.get(template) or scope.setdefault(template, Variable())
            value = variable.value
            # Nearly every variable is unbound or names an object, and this is the hottest path.
            if value is None or type(value) is str:
                return variable if value is None else value
            return self.resolve(variable)
        if isinstance(template, tuple):
            return _spliced(tuple([self.build(item, scope) for item in template]))
        if not isinstance(template, Call):
            return template
        try:
            return self._call(template, scope)
        except UnevaluableError as doubt:
            self.assume(doubt)
            return Variable()

    def evaluate(self, template: Template, scope: Scope) -> Open:
        """Like `build`, but a call that has no known value is always an error."""
        if isinstance(template, Call):
            return self._call(template, scope)
        return self.build(template, scope)

    def resolve(self, term: Open) -> Open:
        """The term with every bound variable replaced."""
        term = _value(term)
        if not isinstance(term, tuple):
            return term
        self.spend(1 + len(term) // 8)
        return _spliced(tuple([i if isinstance(i, str) else self.resolve(i) for i in term]))

    def sketch(self, template: Template, scope: Scope) -> Term:
        """What is known of the template's value, as a pattern."""
        try:
            return blanked(self.build(template, scope))
        except UnevaluableError:
            if isinstance(template, tuple):
                return tuple(self.sketch(item, scope) for item in template)
            return BLANK

    def unify(self, one: Open, other: Open) -> bool:
        """Binds variables to make the terms equal. A failure may leave some to be undone."""
        if type(one) is str and type(other) is str:
            return one == other
        one, other = _value(one), _value(other)
        if one is other:
            return True
        if isinstance(one, Variable):
            self.set(one, "value", other)
        elif isinstance(other, Variable):
            self.set(other, "value", one)
        elif not isinstance(one, tuple) or not isinstance(other, tuple):
            return same_atom(one, other)
        elif is_dotted(one) or is_dotted(other):
            shared = min(len(items) - 2 * is_dotted(items) for items in (one, other))
            return (
                shared > 0
                and all(map(self.unify, one[:shared], other))
                and self.unify(_tail(one, shared), _tail(other, shared))
            )
        else:
            self.spend(len(one) // 8)
            return len(one) == len(other) and all(map(self.unify, one, other))
        return True

    def _call(self, call: Call, scope: Scope) -> Open:
        name, arguments = call.function, call.arguments
        if name == "if" and len(arguments) in (2, 3):
            otherwise = self._known(arguments[0], scope, call) == ()
            return self.build((*arguments, ())[1 + otherwise], scope)
        if name in ("and", "or"):
            value: Term = "t" if name == "and" else ()
            for argument in arguments:
                if ((value := self._known(argument, scope, call)) == ()) == (name == "and"):
                    break
            return value
        if name not in FUNCTIONS:
            raise UnevaluableError(f"'{name}' is code that planspan does not run", call.line)
        values = [self._known(each, scope, call) for each in arguments]
        return apply(name, values, call.line, self._language)

    def _known(self, template: Template, scope: Scope, call: Call) -> Term:
        value = blanked(self.evaluate(template, scope))
        if not is_ground(value):
            raise UnevaluableError(f"'{call.function}' is given an unbound variable", call.line)
        return value


def blanked(term: Open) -> Term:
    """A resolved term as a pattern."""
    if isinstance(term, tuple):
        return tuple([item if isinstance(item, str) else blanked(item) for item in term])
    return BLANK if isinstance(term, Variable) else term


def opened(pattern: Term) -> Open:
    """A pattern with a new variable for each blank, or each variable that a planner printed."""
    if isinstance(pattern, tuple):
        return tuple(map(opened, pattern))
    return Variable() if isinstance(pattern, str) and pattern.startswith(BLANK) else pattern


def as_fact(pattern: Term, what: str) -> Fact:
    """The pattern, which must be a list that begins with a name."""
    if (
        isinstance(pattern, tuple)
        and pattern
        and isinstance(pattern[0], str)
        and pattern[0] != BLANK
    ):
        return pattern
    raise UnevaluableError(f"a variable that stands for {what} is not bound to one")


def _value(term: Open) -> Open:
    while isinstance(term, Variable) and term.value is not None:
        if isinstance(term.value, UnevaluableError):
            raise UnevaluableError(term.value.cause, term.value.line)
        term = term.value
    return term


def _spliced(items: tuple[Open, ...]) -> tuple[Open, ...]:
    if len(items) > 2 and isinstance(tail := items[-1], tuple) and items[-2] == DOT:
        return items[:-2] + tail
    return items


def _tail(items: tuple[Open, ...], start: int) -> Open:
    return items[-1] if is_dotted(items) and start == len(items) - 2 else items[start:]
