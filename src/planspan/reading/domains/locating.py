"""Finds the domains and problems in a file, wherever Lisp code has put them."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from planspan.core.errors import PlanspanError, suggestion
from planspan.reading.domains import pddl, shop
from planspan.reading.domains.definitions import Domain, IncludedLine, Problem
from planspan.reading.domains.expressions import Dialect
from planspan.reading.domains.forms import Form, plain_form, read_forms
from planspan.reading.domains.includes import (
    DOMAINS,
    PROBLEMS,
    DomainSource,
    definitions_in,
    expanded,
    included_names,
    name_of,
    with_includes,
)
from planspan.reading.text import Source

_STRAYS = (*shop.ITEMS, ":action", ":init", ":goal", ":htn")


class _Contents(NamedTuple):
    """A file's definitions by name. Each is interpreted when first asked for in a dialect."""

    dialect: Dialect
    domains: dict[str, Callable[[Dialect], Domain]]
    problems: dict[str, Callable[[Dialect], Problem]]


def is_lisp(source: Source) -> bool:
    """Whether the file has something that JSHOP2 lacks. Without it, SHOP may read it too."""
    return _contents(source).dialect.is_lisp


def domain_names(source: Source) -> list[str]:
    """The file's domains, but not those that another one includes."""
    domains = _contents(source).domains
    if not domains:
        raise source.error("no domain here: expected (defdomain ...) or (define (domain ...) ...)")
    return list(domains)


def read_domain(source: Source, preferred: str | None = None, as_lisp: bool = False) -> Domain:
    """The file's domain or, if it has several, the `preferred` one.

    With `as_lisp` it is read as SHOP would, even if JSHOP2 could read it.
    """
    source = with_includes(source)
    domains = domain_names(source)
    if len(domains) > 1 and preferred not in domains:
        raise source.error(f"several domains, and the problem names none of them: {_some(domains)}")
    name = preferred if preferred and preferred in domains else domains[0]
    with _placed(source):
        return _contents(source).domains[name](Dialect(as_lisp or is_lisp(source)))


def problem_names(source: Source) -> list[str]:
    """The file's problems. Those that share a name are `name#1`, `name#2` and so on."""
    problems = _contents(source).problems
    if not problems:
        cause = "no problem here: expected (defproblem ...) or (define (problem ...) ...)"
        raise source.error(cause)
    return list(problems)


def read_problem(source: Source, name: str | None = None, as_lisp: bool | None = None) -> Problem:
    """The problem of this name, or the file's only one. `as_lisp` overrides the file's dialect."""
    names = problem_names(source)
    if name is None and len(names) > 1:
        raise source.error(
            f"{len(names)} problems, and the plan names none of them; "
            f"choose with --problem-name: {_some(names)}"
        )
    name = names[0] if name is None else name.lower()
    if name not in names:
        raise source.error(f"no problem is called '{name}'{suggestion(name, names)}")
    with _placed(source):
        return _contents(source).problems[name](
            Dialect(is_lisp(source) if as_lisp is None else as_lisp)
        )


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")


@contextmanager
def _placed(source: Source) -> Iterator[None]:
    """Gives the file's name and text to errors that know only their line."""
    try:
        yield
    except PlanspanError as error:
        if error.source:
            raise
        if isinstance(error.line, IncludedLine) and isinstance(source, DomainSource):
            source = next(each for each in source.included if each.name == error.line.source)
        raise source.error(error.cause, error.line, kind=type(error)) from None


@functools.lru_cache(8)
def _contents(source: Source) -> _Contents:
    file = read_forms(source)
    domains: dict[str, Callable[[Dialect], Domain]] = {}
    problems: list[tuple[str, Callable[[Dialect], Problem]]] = []
    included: set[str] = set()
    with _placed(source):
        for item in file:
            if isinstance(item, Form) and item.head in _STRAYS:
                raise item.fault(
                    f"this '{item.head}' is outside its definition; check the parentheses"
                )
        for item in definitions_in(file):
            name = name_of(item)
            match item:
                case ("define", ("domain", _), *_):
                    domains[name] = functools.partial(_pddl_domain, item, source)
                case ("define", ("problem", _), *_):
                    problems.append((name, functools.partial(_pddl_problem, item, source)))
                case (head, _, _, *_) if head in DOMAINS:
                    domains[name] = functools.partial(_shop_domain, item, file, source)
                    included |= included_names(item)
                case (head, _, *_) if head in PROBLEMS:
                    read = functools.partial(_shop_problem, item, source)
                    problems += [(name, functools.partial(read, c)) for c in shop.cases(item)]
    # Domains that only include each other are kept, so that reading one names the cycle.
    outermost = [name for name in domains if name not in included] or list(domains)[:1]
    return _Contents(
        Dialect.of(file),
        {name: functools.cache(domains[name]) for name in outermost},
        _numbered(problems),
    )


def _pddl_domain(definition: Form, source: Source, _: Dialect) -> Domain:
    return pddl.domain(plain_form(definition), name_of(definition), source.name)


def _pddl_problem(definition: Form, source: Source, _: Dialect) -> Problem:
    return pddl.problem(plain_form(definition), name_of(definition), source.name)


def _shop_domain(definition: Form, file: Form, source: Source, dialect: Dialect) -> Domain:
    whole = expanded(definition, file, source)
    return shop.domain(whole if dialect.is_lisp else plain_form(whole), source.name, dialect)


def _shop_problem(definition: Form, source: Source, case: Form, dialect: Dialect) -> Problem:
    case = case if dialect.is_lisp else plain_form(case)
    return shop.problem(definition, case, name_of(definition), source.name, dialect)


def _numbered(
    problems: list[tuple[str, Callable[[Dialect], Problem]]],
) -> dict[str, Callable[[Dialect], Problem]]:
    totals, seen = Counter(name for name, _ in problems), Counter[str]()
    named: dict[str, Callable[[Dialect], Problem]] = {}
    for name, read in problems:
        seen[name] += 1
        named[name if totals[name] == 1 else f"{name}#{seen[name]}"] = functools.cache(read)
    return named
