"""Puts questions about a state to the prover that `validate` uses, and notes what they look at."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from planspan.core.terms import Term
from planspan.improving.grounding.ages import ORDER, by_age, order_of, ordered_predicates
from planspan.improving.grounding.states import Facts, Memo, State
from planspan.improving.search.effort import Effort
from planspan.planning.execution.effects import initial_facts
from planspan.planning.logic.backtracking import ExhaustedError, UnevaluableError
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Bindings, Scope
from planspan.reading.domains.definitions import (
    PROTECTION,
    TYPE,
    VALUE,
    Atom,
    Domain,
    Fact,
    Formula,
    Problem,
    is_variable,
    parts_of,
)

# The steps of inference that one question may take, and the work charged for it.
_MOST_INFERENCES = 100_000
_QUESTION_WORK = 60
_INFERENCE_WORK = 7


@dataclass(slots=True)
class _Snapshot:
    """One state, in the form in which the prover reads a plan's history."""

    facts: Facts
    state: State
    ordered: set[Term]
    consulted: list[Fact] = field(default_factory=list)
    vague: dict[Term, list[tuple[int, Fact, UnevaluableError]]] = field(default_factory=dict)

    @property
    def latest(self) -> "_Snapshot":
        return self

    def __contains__(self, fact: object) -> bool:
        return isinstance(fact, tuple) and self.facts.holds(fact, self.state)

    def candidates(self, pattern: Fact, point: int) -> tuple[list[Fact], int]:
        self.consulted.append(pattern)
        return self.facts.candidates(pattern, self.state), 0

    def oldest_first(self, pattern: Fact, point: int) -> list[Fact]:
        if pattern[0] in self.ordered:
            return by_age(self, pattern[0])
        return self.candidates(pattern, point)[0]


@dataclass(slots=True)
class Query:
    """One question. Its answer holds in every state that agrees on the patterns `consulted`."""

    world: World
    consulted: list[Fact]
    doubts: list[UnevaluableError] = field(default_factory=list)

    def solutions(self, formula: Formula, scope: Scope) -> Iterator[tuple[Fact, ...]]:
        """As `Proof.solutions`."""
        proof = Proof(self.world, 0)
        proof.doubts = self.doubts
        return proof.solutions(formula, scope)


class Prover:
    """`doubt` is the first condition that needed code which is not run. Such a condition fails.

    `is_exhaustive` stays true while no question, here or in the search above, has been cut short.
    """

    def __init__(self, domain: Domain, problem: Problem, effort: Effort) -> None:
        self.domain = domain
        self.problem = problem
        self.effort = effort
        initial, can_change = initial_facts(domain, problem), _changeable(domain, problem)
        self.ordered = {name for name in ordered_predicates(domain) if can_change((name,))}
        orders = [order_of(initial, name) for name in sorted(self.ordered, key=str)]
        self.facts = Facts(initial + orders, can_change, effort)
        self.doubt: UnevaluableError | None = None
        self.is_exhaustive = True
        self._goal = Memo[bool]()

    @contextmanager
    def query(self, state: State) -> Iterator[Query]:
        """A question that takes too long ends the block, with the answers found until then."""
        snapshot = _Snapshot(self.facts, state, self.ordered)
        bindings = Bindings(_MOST_INFERENCES, self.domain.language)
        query = Query(World(self.domain, snapshot, bindings, commits=True), snapshot.consulted)
        try:
            yield query
        except UnevaluableError as doubt:
            query.doubts.append(doubt)
        except (ExhaustedError, RecursionError):
            self.is_exhaustive = False
        self.doubt = self.doubt or next(iter(query.doubts), None)
        inferences = _MOST_INFERENCES - bindings.budget
        self.effort.spent += _QUESTION_WORK + _INFERENCE_WORK * inferences
        self.effort.store(1, len(self.facts))

    def reaches_goal(self, state: State) -> bool:
        known = self._goal.get(state)
        if not known:
            is_reached = False
            with self.query(state) as query:
                is_reached = next(query.solutions(self.problem.goal, {}), None) is not None
            known = self._goal.put(self.facts.view_of(query.consulted), state, is_reached)
        return known[1]


def _changeable(domain: Domain, problem: Problem) -> Callable[[Fact], bool]:
    """Tells the facts and patterns that some operator may change.

    A counter that nothing reads, such as `total-cost`, would make every state a different one. It
    counts as unchanging.
    """
    names: set[object] = {PROTECTION, ORDER}
    counters: set[object] = set()
    for operator in (each for same in domain.operators.values() for each in same):
        for effect in operator.effects:
            target = effect.target
            if effect.spread or not isinstance(target, tuple) or is_variable(target[0]):
                return lambda fact: fact[0] != TYPE
            if effect.kind in ("add", "delete"):
                names.add(target[0])
            else:
                counters.add((VALUE, target[0]))
    if counters:
        atoms = (p.term for p in parts_of((domain, problem.goal)) if isinstance(p, Atom))
        names |= counters & {atom[:2] for atom in atoms if isinstance(atom, tuple)}
    return lambda fact: (fact[:2] if fact[0] == VALUE else fact[0]) in names
