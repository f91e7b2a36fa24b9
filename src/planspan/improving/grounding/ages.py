"""The order in which facts were added, where `:first` makes a plan depend on it.

A state is a set, so it holds that order as facts of our own: `(RANK, predicate, n, fact)`.
"""

from collections.abc import Collection, Iterable, Sequence

from planspan.core.terms import Term
from planspan.planning.execution.footprints import atoms_of, predicates_behind
from planspan.planning.logic.history import Facts
from planspan.planning.logic.patterns import BLANK
from planspan.reading.domains.definitions import Domain, Fact, First, Sorted, parts_of

RANK = ":rank"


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


def ranks_of(facts: Iterable[Fact], predicate: Term) -> list[Fact]:
    """The facts that give these facts of the predicate their order."""
    own = (fact for fact in facts if fact[0] == predicate)
    return [(RANK, predicate, rank, fact) for rank, fact in enumerate(own)]


def by_age(state: Facts, predicate: Term) -> list[Fact]:
    """The predicate's facts, oldest first."""
    ranks = state.candidates((RANK, predicate, BLANK, BLANK), 0)[0]
    aged = {rank: fact for _, _, rank, fact in ranks if isinstance(fact, tuple)}
    return [aged[rank] for rank in range(len(aged))]


def rank_changes(
    state: Facts, predicates: Collection[Term], deleted: Sequence[Fact], added: Sequence[Fact]
) -> tuple[list[Fact], list[Fact]]:
    """The ranks to delete and to add, beside these changes."""
    gone, new = [], []
    for predicate in dict.fromkeys(f[0] for f in (*deleted, *added) if f[0] in predicates):
        before = by_age(state, predicate)
        after = dict.fromkeys([*(fact for fact in before if fact not in deleted), *added])
        gone += ranks_of(before, predicate)
        new += ranks_of(after, predicate)
    return gone, new
