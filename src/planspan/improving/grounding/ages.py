"""The order in which facts were added, where `:first` makes a plan depend on it.

A state is a set, so it holds that order as a fact of our own: `(ORDER, predicate, facts)`.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import cast

from planspan.core.terms import Term
from planspan.planning.execution.footprints import atoms_of, predicates_behind
from planspan.planning.logic.history import Facts
from planspan.planning.logic.patterns import BLANK
from planspan.reading.domains.definitions import Domain, Fact, First, Sorted, parts_of

ORDER = ":order"


def ordered_predicates(domain: Domain) -> set[Term]:
    """The predicates that some `:first` may look up."""
    return {
        name
        for part in (parts_of(domain) if domain.is_shop else ())
        if isinstance(part, First) or (isinstance(part, Sorted) and part.best_only)
        for atom in atoms_of(part.goal)
        if isinstance(atom, tuple)
        for name in predicates_behind(str(atom[0]), domain)
    }


def order_of(facts: Iterable[Fact], predicate: Term) -> Fact:
    """The fact that gives these facts of the predicate their order."""
    return ORDER, predicate, tuple(fact for fact in facts if fact[0] == predicate)


def by_age(state: Facts, predicate: Term) -> list[Fact]:
    """The predicate's facts, oldest first."""
    (order,) = state.candidates((ORDER, predicate, BLANK), 0)[0]
    return list(cast(tuple[Fact, ...], order[2]))


def order_changes(
    state: Facts, predicates: Collection[Term], deleted: Sequence[Fact], added: Sequence[Fact]
) -> tuple[list[Fact], list[Fact]]:
    """The orders to delete and to add, beside these changes."""
    gone, new = [], []
    for predicate in dict.fromkeys(f[0] for f in (*deleted, *added) if f[0] in predicates):
        before = by_age(state, predicate)
        after = dict.fromkeys([*(fact for fact in before if fact not in deleted), *added])
        gone.append(order_of(before, predicate))
        new.append(order_of(after, predicate))
    return gone, new
