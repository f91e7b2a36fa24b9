"""The order in which a planner goes through its facts, on which `:first` depends."""

import functools

from planspan.core.terms import Term
from planspan.planning.logic.history import Facts
from planspan.planning.logic.patterns import BLANK
from planspan.reading.domains.definitions import (
    VALUE,
    And,
    Assign,
    Atom,
    Check,
    Domain,
    Effect,
    Fact,
    Formula,
    Not,
    Template,
    is_variable,
)


def in_planner_order(pattern: Fact, state: Facts, point: int, domain: Domain) -> list[Fact]:
    """JSHOP2 appends a fact to its list, and SHOP pushes it in front."""
    facts = state.oldest_first(pattern, point)
    return facts[::-1] if domain.language == "lisp" else facts


def is_order_known(goal: Formula, domain: Domain) -> bool:
    """Whether `in_planner_order` tells which solution the planner finds first.

    In JSHOP2 it does. SHOP moves a fact to the front when it backtracks over its deletion, and
    shuffles the solutions of axioms and inner connectives.
    """
    if domain.language != "lisp":
        return True
    written = written_predicates(domain)
    return BLANK not in written and all(
        predicate_of(part.term) not in {BLANK, *written, *domain.axioms}
        if isinstance(part, Atom)
        else isinstance(part, Not | Check | Assign)
        for part in (goal.parts if isinstance(goal, And) else (goal,))
    )


@functools.lru_cache(8)
def written_predicates(domain: Domain) -> frozenset[Term]:
    """The predicates that operators may change. `BLANK` stands for any at all."""
    effects = (e for same in domain.operators.values() for each in same for e in each.effects)
    return frozenset(map(written_by, effects))


def written_by(effect: Effect) -> str:
    return VALUE if effect.kind in ("increase", "assign") else predicate_of(effect.target)


def predicate_of(atom: Template) -> str:
    """The atom's predicate, or `BLANK` if that takes a variable or a call to tell."""
    head = atom[0] if isinstance(atom, tuple) and atom else None
    return head if isinstance(head, str) and not is_variable(head) else BLANK
