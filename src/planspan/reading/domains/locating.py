"""Finds the domains and problems in a file, wherever Lisp code has put them."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from planspan.core.errors import PlanspanError, suggestion
from planspan.reading.domains import pddl, shop
from planspan.reading.domains.definitions import Domain, Problem
from planspan.reading.domains.expressions import Dialect
from planspan.reading.domains.forms import Form, read_forms, walk
from planspan.reading.text import Source

_DOMAINS = ("defdomain", "make-domain")
_PROBLEMS = ("defproblem", "make-problem")
_STRAYS = (*shop.ITEMS, ":action", ":init", ":goal", ":htn")


class _Contents(NamedTuple):
    """A file's definitions by name. Each is interpreted when first asked for."""

    domains: dict[str, Callable[[], Domain]]
    problems: dict[str, Callable[[], Problem]]


def domain_names(source: Source) -> list[str]:
    """The file's domains, but not those that another one includes."""
    domains = _contents(source).domains
    if not domains:
        raise source.error("no domain here: expected (defdomain ...) or (define (domain ...) ...)")
    return list(domains)


def read_domain(source: Source, preferred: str | None = None) -> Domain:
    """The file's domain or, if it has several, the `preferred` one."""
    domains = domain_names(source)
    if len(domains) > 1 and preferred not in domains:
        raise source.error(f"several domains, and the problem names none of them: {_some(domains)}")
    with _placed(source):
        return _contents(source).domains[
            preferred if preferred and preferred in domains else domains[0]
        ]()


def problem_names(source: Source) -> list[str]:
    """The file's problems. Those that share a name are `name#1`, `name#2` and so on."""
    problems = _contents(source).problems
    if not problems:
        cause = "no problem here: expected (defproblem ...) or (define (problem ...) ...)"
        raise source.error(cause)
    return list(problems)


def read_problem(source: Source, name: str | None = None) -> Problem:
    """The problem of this name, or the file's only one."""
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
        return _contents(source).problems[name]()


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")


@contextmanager
def _placed(source: Source) -> Iterator[None]:
    """Gives the file's name and text to errors that know only their line."""
    try:
        yield
    except PlanspanError as error:
        raise source.error(error.cause, error.line, kind=type(error)) from None


@functools.lru_cache(8)
def _contents(source: Source) -> _Contents:
    file = read_forms(source)
    dialect = Dialect.of(file)
    domains: dict[str, Callable[[], Domain]] = {}
    problems: list[tuple[str, Callable[[], Problem]]] = []
    included: set[str] = set()
    written: dict[str, Form] = {}
    with _placed(source):
        for item in file:
            if isinstance(item, Form) and item.head in _STRAYS:
                raise item.fault(
                    f"this '{item.head}' is outside its definition; check the parentheses"
                )
        for item in walk(file, closed=("define", "defmacro", *_DOMAINS, *_PROBLEMS)):
            match item:
                case ("define", ("domain", name), *_):
                    written[str(name)] = item
                    domains[str(name)] = functools.partial(
                        pddl.domain, item, str(name), source.name
                    )
                case ("define", ("problem", name), *_):
                    read = functools.partial(pddl.problem, item, str(name), source.name)
                    problems.append((str(name), read))
                case (head, _, _, *_) if head in _DOMAINS:
                    name = shop.name_of(item)
                    written[name] = item
                    domains[name] = functools.partial(
                        shop.domain, item, source.name, dialect, written
                    )
                    included |= {shop.name_of(f) for f in walk(item) if f.head == ":include"}
                case (head, _, *_) if head in _PROBLEMS:
                    name = shop.name_of(item)
                    for case in shop.cases(item):
                        read = functools.partial(
                            shop.problem, item, case, name, source.name, dialect
                        )
                        problems.append((name, read))
    return _Contents(
        {name: functools.cache(read) for name, read in domains.items() if name not in included},
        _numbered(problems),
    )


def _numbered(
    problems: list[tuple[str, Callable[[], Problem]]],
) -> dict[str, Callable[[], Problem]]:
    totals, seen = Counter(name for name, _ in problems), Counter[str]()
    named: dict[str, Callable[[], Problem]] = {}
    for name, read in problems:
        seen[name] += 1
        named[name if totals[name] == 1 else f"{name}#{seen[name]}"] = functools.cache(read)
    return named
