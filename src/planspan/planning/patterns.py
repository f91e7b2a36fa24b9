"""Patterns: terms in which `BLANK` stands for anything."""

import math
from typing import Generic, TypeVar

from planspan.core.plans import Term
from planspan.reading.domains.definitions import Fact

_T = TypeVar("_T")

BLANK = "?"
DOT = "."


def is_dotted(items: tuple[object, ...]) -> bool:
    return len(items) > 2 and items[-2] == DOT


def is_ground(pattern: Term) -> bool:
    return all(map(is_ground, pattern)) if isinstance(pattern, tuple) else pattern != BLANK


def same_atom(one: object, other: object) -> bool:
    """Equality, but a fraction need only agree to the digits of Lisp's single floats."""
    if one == other:
        return True
    if isinstance(one, int | float) and isinstance(other, int | float):
        return not (_is_exact(one) and _is_exact(other)) and math.isclose(one, other, rel_tol=1e-6)
    return False


def overlap(one: Term, other: Term) -> bool:
    """Whether some term fits both patterns.

    >>> overlap(("at", "?", "depot"), ("at", "truck", "?")), overlap(("at", "a"), ("at", "b"))
    (True, False)
    """
    if not isinstance(one, tuple) or not isinstance(other, tuple):
        return BLANK in (one, other) or same_atom(one, other)
    if open_ends := [len(items) - 2 for items in (one, other) if items[-2:] == (DOT, BLANK)]:
        return all(map(overlap, one[: min(open_ends)], other))
    return len(one) == len(other) and all(map(overlap, one, other))


def _is_exact(term: Term) -> bool:
    if isinstance(term, str):
        return term != BLANK
    if isinstance(term, tuple):
        return all(map(_is_exact, term))
    return isinstance(term, int) or term.is_integer()


class Index(Generic[_T]):
    """Entries filed under ground facts, and looked up by the known parts of a pattern."""

    def __init__(self) -> None:
        self._filed: dict[Term, list[tuple[Fact, _T]]] = {}
        self._tables: dict[Term, dict[tuple[int, ...], dict[Fact, list[_T]]]] = {}

    def add(self, fact: Fact, entry: _T) -> None:
        self._filed.setdefault(fact[0], []).append((fact, entry))
        for places, table in self._tables.get(fact[0], {}).items():
            _file(table, places, fact, entry)

    def bucket(self, pattern: Fact) -> list[_T]:
        """The entries of every fact that fits, and perhaps others. It grows with the index."""
        known = len(pattern) - 2 * is_dotted(pattern)
        places = tuple([place for place in range(known) if _is_exact(pattern[place])])
        tables = self._tables.setdefault(pattern[0], {})
        if places not in tables:
            tables[places] = {}
            for fact, entry in self._filed.get(pattern[0], ()):
                _file(tables[places], places, fact, entry)
        return tables[places].setdefault(tuple([pattern[place] for place in places]), [])


def _file(table: dict[Fact, list[_T]], places: tuple[int, ...], fact: Fact, entry: _T) -> None:
    if not places or places[-1] < len(fact):
        table.setdefault(tuple([fact[place] for place in places]), []).append(entry)
