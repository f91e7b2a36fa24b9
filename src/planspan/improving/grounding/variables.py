"""Terms whose unbound variables have names, so that equal questions look equal."""

from collections.abc import Mapping
from typing import Any

from planspan.core.terms import Term
from planspan.planning.logic.unification import Open, Variable
from planspan.reading.domains.definitions import is_variable


def named(term: Open, names: dict[Variable, str]) -> Term:
    """A resolved term, with its unbound variables called `?new0`, `?new1` and so on."""
    if isinstance(term, tuple):
        return tuple([named(item, names) for item in term])
    if isinstance(term, Variable):
        return names.setdefault(term, f"?new{len(names)}")
    return term


def substituted(term: Any, values: Mapping[str, Term]) -> Any:
    """The term, or any nest of tuples, with these values for its variables."""
    if isinstance(term, tuple):
        return tuple([substituted(item, values) for item in term])
    return values.get(term, term) if isinstance(term, str) else term


def renumbered(term: Any, names: dict[str, str]) -> Any:
    """The term with its variables called `?0`, `?1` and so on, in their order.

    >>> renumbered(("drive", "?v", ("via", "?new3", "?v")), {})
    ('drive', '?0', ('via', '?1', '?0'))
    """
    if isinstance(term, tuple):
        return tuple([renumbered(item, names) for item in term])
    return names.setdefault(term, f"?{len(names)}") if is_variable(term) else term
