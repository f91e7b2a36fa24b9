"""Patterns: terms in which `BLANK` stands for anything."""

import math
from typing import Generic, TypeVar

from planspan.core.terms import Term
from planspan.reading.domains.definitions import Fact

_T = TypeVar("_T")

BLANK = "?"
DOT = "."

# A position in a fact, or one in a list that stands there.
_Place = int | tuple[int, int]
_INNER_PLACES = 5
_SIX_DIGITS = 1e-6


def is_dotted(items: tuple[object, ...]) -> bool:
    return len(items) > 2 and items[-2] == DOT


def is_ground(pattern: Term) -> bool:
    return all(map(is_ground, pattern)) if isinstance(pattern, tuple) else pattern != BLANK


class Rounded(float):
    """A fraction as a plan prints it. It need only agree to the digits of a single float."""

    __slots__ = ()


def same_atom(one: object, other: object) -> bool:
    if one == other:
        return True
    if not isinstance(one, Rounded) and not isinstance(other, Rounded):
        return False
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=_SIX_DIGITS)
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
        self._tables: dict[Term, dict[tuple[_Place, ...], dict[Fact, list[_T]]]] = {}

    def add(self, fact: Fact, entry: _T) -> None:
        self._filed.setdefault(fact[0], []).append((fact, entry))
        for places, table in self._tables.get(fact[0], {}).items():
            _file(table, places, fact, entry)

    def bucket(self, pattern: Fact) -> list[_T]:
        """The entries of every fact that fits, and perhaps others. It grows with the index."""
        known = _known_parts(pattern)
        places = tuple(known)
        tables = self._tables.setdefault(pattern[0], {})
        if places not in tables:
            tables[places] = {}
            for fact, entry in self._filed.get(pattern[0], ()):
                _file(tables[places], places, fact, entry)
        return tables[places].setdefault(tuple(known.values()), [])


def _known_parts(pattern: Fact) -> dict[_Place, Term]:
    """SHOP domains often wrap facts, as in `(goal (on a ?))`, so lists are looked into.

    >>> _known_parts(("goal", ("on", "?", "b")))
    {0: 'goal', (1, 0): 'on', (1, 2): 'b'}
    """
    known: dict[_Place, Term] = {}
    for place in range(len(pattern) - 2 * is_dotted(pattern)):
        if _is_exact(part := pattern[place]):
            known[place] = part
        elif isinstance(part, tuple):
            for inner in range(min(len(part) - 2 * is_dotted(part), _INNER_PLACES)):
                if _is_exact(part[inner]):
                    known[place, inner] = part[inner]
    return known


def _file(table: dict[Fact, list[_T]], places: tuple[_Place, ...], fact: Fact, entry: _T) -> None:
    try:
        key = [fact[at] if isinstance(at, int) else _inside(fact[at[0]])[at[1]] for at in places]
    except IndexError:
        return
    table.setdefault(tuple(key), []).append(entry)


def _inside(term: Term) -> tuple[Term, ...]:
    return term if isinstance(term, tuple) else ()
