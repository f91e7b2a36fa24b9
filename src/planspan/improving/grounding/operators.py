"""What an action does in a state."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.improving.grounding.ages import order_changes
from planspan.improving.grounding.queries import Prover, Query
from planspan.improving.grounding.states import Memo, State, View
from planspan.planning.execution.effects import (
    broken_protection,
    outcome_of,
    protections_after,
    state_changes,
)
from planspan.planning.execution.footprints import Footprint, predicates_behind
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.patterns import BLANK, DOT, is_ground
from planspan.planning.logic.unification import Scope, as_fact, blanked
from planspan.planning.temporal.precision import decimal_of
from planspan.reading.domains.definitions import (
    PROTECTION,
    TYPE,
    And,
    Atom,
    Domain,
    Fact,
    Formula,
    Operator,
    conjuncts,
)


@dataclass(frozen=True, slots=True, eq=False)
class Outcome:
    """A ground action, as `task`, with the `values` that it gave to the variables asked about.

    It stands in any state that looks the same through `view`. It clears the bits `written`, and
    then sets those `added`.
    """

    task: Fact
    action: Action
    values: dict[str, Term]
    view: View
    written: int
    added: int
    footprint: Footprint


class Operators:
    def __init__(self, prover: Prover) -> None:
        self._prover = prover
        self._memos: dict[Fact, Memo[tuple[Outcome, ...]]] = {}
        domain = prover.domain
        self._operators = {
            name: [each if domain.is_shop else _facts_first(each) for each in same]
            for name, same in domain.operators.items()
        }
        self._has_protections = _has_protections(domain)
        self._derived = _derived_protections(prover) if self._has_protections else []

    def outcomes(self, task: Fact, state: State) -> tuple[View, tuple[Outcome, ...]]:
        """Each way to run the primitive task, and the view on which that answer depends."""
        memo = self._memos.get(task)
        if memo is None:
            memo = self._memos[task] = Memo()
        self._prover.facts.charge(2 * len(memo))
        return memo.get(state) or self._proved(task, state, memo)

    def _proved(
        self, task: Fact, state: State, memo: Memo[tuple[Outcome, ...]]
    ) -> tuple[View, tuple[Outcome, ...]]:
        found: dict[tuple[Fact, int, int], Outcome] = {}
        with self._prover.query(state) as query:
            for each in self._solved(task, query):
                found.setdefault((each.task, each.written, each.added), each)
        view = self._prover.facts.view_of(query.consulted)
        return memo.put(view, state, tuple(found.values()))

    def _solved(self, task: Fact, query: Query) -> Iterator[Outcome]:
        bindings, name = query.world.bindings, str(task[0])
        same = self._operators.get(name.lstrip("!"), [])
        asked: Scope = {}
        arguments = tuple(bindings.build(each, asked) for each in task[1:])
        # `!go` and `!!go` are two operators, where a domain has both.
        fitting = [each for each in same if each.internal == name.startswith("!!")] or same
        for operator in bindings.each(fitting):
            scope: Scope = {}
            if not bindings.unify(bindings.build(operator.parameters, scope), arguments):
                continue
            for support in query.solutions(operator.precondition, scope):
                mark = bindings.mark()
                ground = as_fact((name, *map(blanked, map(bindings.resolve, arguments))), "a task")
                try:
                    if not is_ground(ground):
                        raise UnevaluableError(f"'{operator.name}' leaves an argument unbound")
                    changes = self._changes(operator, scope, support, query)
                except UnevaluableError as doubt:
                    query.doubts.append(doubt)
                    changes = None
                bindings.undo(mark)
                if changes:
                    action = Action(operator.name, ground[1:], operator.internal, cost=changes.cost)
                    values = {key: blanked(bindings.resolve(each)) for key, each in asked.items()}
                    yield Outcome(ground, action, values, *changes[1:])

    def _changes(
        self, operator: Operator, scope: Scope, support: tuple[Fact, ...], query: Query
    ) -> "_Changes | None":
        """`None` if a protection forbids the action."""
        facts, state, since = self._prover.facts, query.world.history, len(query.consulted)
        effects = outcome_of(operator, scope, list(support), query.world, 0)
        if effects.vague:
            raise next(iter(effects.vague.values()))
        deleted, added = (
            list(filter(facts.can_change, each)) for each in state_changes(effects, state, 0)
        )
        gone, new = order_changes(state, self._prover.ordered, deleted, added)
        if self._has_protections:
            before = self._protections(effects.footprint, query)
            if broken_protection(effects, before, query.world, 0):
                return None
            after = protections_after(effects, before)
            gone += _levels(before)
            new += _levels(after)
        cost = None if effects.cost is None else decimal_of(effects.cost)
        view = facts.view_of((*support, *query.consulted[since:]))
        written = sum(map(facts.bit, dict.fromkeys((*deleted, *gone, *added, *new))))
        true = sum(map(facts.bit, dict.fromkeys((*added, *new))))
        return _Changes(cost, view, written, true, effects.footprint)

    def _protections(self, step: Footprint, query: Query) -> Counter[Term]:
        """How often each condition is protected that the action could break, or does protect."""
        state, counts = query.world.history, Counter[Term]()
        denied = [("not", fact) for fact in step.added if self._prover.domain.language == "lisp"]
        derived = [fact[1] for each in self._derived for fact in state.candidates(each, 0)[0]]
        for each in dict.fromkeys(
            (*step.deleted, *step.released, *step.protected, *denied, *derived)
        ):
            while (level := (PROTECTION, each, counts[each])) in state.latest:
                counts[each] += 1
                query.consulted.append(level)
            query.consulted.append(level)
        return counts


class _Changes(NamedTuple):
    cost: Decimal | None
    view: View
    written: int
    added: int
    footprint: Footprint


def _levels(counts: Counter[Term]) -> list[Fact]:
    """A state counts protections in unary, so that a view needs no pattern for them."""
    return [(PROTECTION, each, level) for each, times in counts.items() for level in range(times)]


def _has_protections(domain: Domain) -> bool:
    effects = (e for same in domain.operators.values() for each in same for e in each.effects)
    return any(not isinstance(e.target, tuple) or e.target[0] == PROTECTION for e in effects)


def _derived_protections(prover: Prover) -> list[Fact]:
    """Patterns for the protections of conditions that axioms derive from changing facts."""
    domain = prover.domain
    conditions = [
        (name, DOT, BLANK)
        for name in (domain.axioms if domain.language == "lisp" else ())
        if any(prover.facts.can_change((each,)) for each in predicates_behind(name, domain))
    ]
    return [(PROTECTION, each, BLANK) for c in conditions for each in (c, ("not", c))]


def _facts_first(operator: Operator) -> Operator:
    """A PDDL action whose facts bind the open arguments before its types list every object."""

    def rank(part: Formula) -> int:
        if not isinstance(part, Atom) or not isinstance(part.term, tuple):
            return 2
        return int(part.term[0] == TYPE)

    precondition = And(tuple(sorted(conjuncts(operator.precondition), key=rank)))
    return replace(operator, precondition=precondition)
