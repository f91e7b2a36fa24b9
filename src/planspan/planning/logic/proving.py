"""Proves a condition at one point of a plan, as SHOP's theorem prover would."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from planspan.core.terms import Term
from planspan.planning.logic.backtracking import (
    SOLVED,
    Backtracker,
    Choices,
    MalformedError,
    Then,
    UnevaluableError,
)
from planspan.planning.logic.fact_order import in_planner_order, is_order_known
from planspan.planning.logic.functions import equalp_key
from planspan.planning.logic.history import Facts
from planspan.planning.logic.patterns import is_ground, overlap
from planspan.planning.logic.unification import Bindings, Open, Scope, as_fact, blanked, opened
from planspan.reading.domains.definitions import (
    TRUE,
    And,
    Assign,
    Atom,
    Check,
    Collect,
    Domain,
    Fact,
    First,
    Formula,
    Not,
    Or,
    Sorted,
    Template,
    Unreadable,
)

_CONNECTIVES = ("and", "or", "not", "forall", "imply", "call", "eval", "assign")


@dataclass(frozen=True, slots=True)
class World:
    """What proofs about one plan share. If it `commits`, `:first` has one solution at most."""

    domain: Domain
    history: Facts
    bindings: Bindings
    commits: bool = False


class Proof(Backtracker):
    """One query. `consulted` lists the patterns looked up, unchanged since point `stable_since`.

    Logic is three-valued. A test that cannot be evaluated is assumed to hold, and leaves a doubt
    only if nothing else refutes the solution. Bindings that assume accept such a solution, and
    `is_certain` says whether there was one without assumptions.
    """

    def __init__(self, world: World, point: int, changed: dict[Fact, bool] | None = None) -> None:
        """`changed` says which facts an action half done has made true or false."""
        super().__init__(world.bindings)
        self.consulted: list[Fact] = []
        self.stable_since = 0
        self.is_certain = False
        self._world = world
        self._bindings = world.bindings
        self._point = point
        self._changed = changed
        self._support: list[Fact] = []
        self._assumed: UnevaluableError | None = None
        self._is_in_order = False

    def solutions(self, formula: Formula, scope: Scope) -> Iterator[tuple[Fact, ...]]:
        """Binds the variables to each certain solution in turn, and gives its support.

        The solution stands in any state that agrees with this one on the patterns of its support.
        """
        for _ in self.explore(self._prove(formula, scope, self._solved)):
            yield tuple(self._support)

    def holds(self, formula: Formula, scope: Scope) -> bool:
        """Whether there is a certain solution. Leaves nothing bound."""
        mark = self.trail.mark()
        found = next(self.solutions(formula, scope), None) is not None
        self.trail.undo(mark)
        return found

    def _solved(self) -> Choices:
        if self._assumed:
            self._bindings.assume(self._assumed)
        else:
            self.is_certain = True
        yield SOLVED

    def _prove(self, formula: Formula, scope: Scope, then: Then) -> Choices:
        match formula:
            case Atom():
                return self._atom(formula.term, scope, then)
            case And():
                return self._all(formula.parts, 0, scope, then)
            case Or():
                return (self._prove(part, scope, then) for part in formula.parts)
            case Not():
                return self._not(formula.goal, scope, then)
            case Assign():
                return self._assign(formula, scope, then)
            case Collect():
                return self._collect(formula, scope, then)
            case First():
                return self._first(formula, scope, then)
            case Sorted():
                return self._sorted(formula, scope, then)
        return self._check(formula, scope, then)

    def _all(self, parts: Sequence[Formula], done: int, scope: Scope, then: Then) -> Choices:
        if done == len(parts):
            yield then()
        elif done == len(parts) - 1:
            yield self._prove(parts[done], scope, then)
        else:
            yield self._prove(parts[done], scope, partial(self._all, parts, done + 1, scope, then))

    def _atom(self, term: Template, scope: Scope, then: Then) -> Choices:
        bindings = self._bindings
        goal = bindings.build(term, scope)
        pattern = as_fact(blanked(goal), "a fact")
        if isinstance(term, str) and pattern[0] in _CONNECTIVES:
            raise UnevaluableError(f"the condition {term} is bound to a whole '{pattern[0]}'")
        facts, since = self._world.history.candidates(pattern, self._point)
        if self._is_in_order and len(facts) > 1:
            facts = in_planner_order(pattern, self._world.history, self._point, self._world.domain)
            since = self._point
        if self._changed:
            truths = dict.fromkeys(facts, True) | self._changed
            facts = [fact for fact, holds in truths.items() if holds]
        bindings.spend(len(facts) // 64)
        self.consulted.append(pattern)
        self.stable_since = max(self.stable_since, since)
        for fact in bindings.each(facts):
            if bindings.unify(goal, fact):
                self._rely_on([fact])
                yield then()
        for axiom in bindings.each(self._world.domain.axioms.get(str(pattern[0]), ())):
            local: Scope = {}
            if bindings.unify(bindings.build(axiom.head, local), goal):
                yield self._first_of([(tail, then) for tail in axiom.tails], local)
        for point, vague, doubt in bindings.each(self._world.history.vague.get(pattern[0], ())):
            if point <= self._point and overlap(pattern, vague):
                self.stable_since = max(self.stable_since, point)
                if not bindings.assumes:
                    raise UnevaluableError(doubt.cause, doubt.line)
                self._assume(doubt)
                if bindings.unify(goal, opened(vague)):
                    self._rely_on([pattern])
                    yield then()

    def _first_of(self, cases: Sequence[tuple[Formula, Then]], scope: Scope) -> Choices:
        """If, else if: the solutions of the first case that has any."""
        outcomes: list[UnevaluableError | None] = []

        def reached(assumed: UnevaluableError | None, then: Then) -> Choices:
            outcomes[:] = [None if self._assumed is assumed or None in outcomes else self._assumed]
            yield then()

        for formula, then in cases:
            consulted, doubts = len(self.consulted), len(self.doubts)
            yield self._prove(formula, scope, partial(reached, self._assumed, then))
            if None in outcomes:
                return
            if doubt := next(iter(outcomes or self.doubts[doubts:]), None):
                self._assume(doubt)
            self._rely_on(self.consulted[consulted:])

    def _not(self, goal: Formula, scope: Scope, then: Then) -> Choices:
        depth, assumed, doubts = self._depth(), self._assumed, len(self.doubts)

        def refuted() -> Choices:
            if self._assumed is assumed:
                del self.doubts[doubts:]
                self._cut(depth)
            yield from ()

        yield self._first_of([(goal, refuted), (TRUE, then)], scope)

    def _check(self, formula: Check | Unreadable, scope: Scope, then: Then) -> Choices:
        if isinstance(formula, Unreadable):
            raise MalformedError(formula.cause, formula.line)
        try:
            if self._bindings.evaluate(formula.expression, scope) == ():
                return
        except UnevaluableError as doubt:
            self._assume(doubt)
        yield then()

    def _assign(self, formula: Assign, scope: Scope, then: Then) -> Choices:
        bindings = self._bindings
        target = bindings.build(formula.target, scope)
        try:
            value = bindings.evaluate(formula.value, scope)
        except UnevaluableError as doubt:
            if bindings.assumes:
                self._assume(doubt)
            elif formula.each or isinstance(target, str | int | float | tuple):
                raise
            else:
                # Often only a cost uses the value, and then nothing depends on it.
                bindings.set(target, "value", doubt)
            yield then()
            return
        is_lisp = self._world.domain.language == "lisp" and is_ground(blanked(target))
        for item in bindings.each(value if formula.each and isinstance(value, tuple) else [value]):
            # To an assignment in Lisp, a variable that is 1 already has the value 1.0.
            if bindings.unify(target, item) or (
                is_lisp and equalp_key(blanked(target)) == equalp_key(blanked(item))
            ):
                yield then()

    def _gather(self, goal: Formula, scope: Scope, note: Then) -> Choices:
        """Runs `note` at every solution."""
        assumed = self._assumed

        def reached() -> Choices:
            if self._assumed and self._assumed is not assumed:
                raise self._assumed
            yield note()

        yield self._prove(goal, scope, reached)

    def _collect(self, formula: Collect, scope: Scope, then: Then) -> Choices:
        bindings, consulted, doubts = self._bindings, len(self.consulted), len(self.doubts)
        items: list[Open] = []

        def note() -> Choices:
            items.append(bindings.build(formula.item, scope))
            yield from ()

        yield self._gather(formula.goal, scope, note)
        if bindings.assumes and len(self.doubts) > doubts:
            self._assume(self.doubts.pop())
            yield then()
        elif items and len(self.doubts) == doubts:
            self._rely_on(self.consulted[consulted:])
            found = tuple(dict.fromkeys(items) if formula.unique else items)
            if bindings.unify(bindings.build(formula.target, scope), found):
                yield then()

    def _first(self, formula: First, scope: Scope, then: Then) -> Choices:
        """The solution that the planner takes. Where that cannot be told, any of them."""
        world, consulted, outer = self._world, len(self.consulted), self._is_in_order
        # Even where the order is not certain, it is the best guess at what the planner took.
        is_strict = world.commits or is_order_known(formula.goal, world.domain)
        assumed, is_taken = self._assumed, False

        def reached() -> Choices:
            nonlocal is_taken
            if is_taken and is_strict:
                if world.commits or not self._bindings.assumes:
                    return
                cause = "':first' would have to take another solution than the planner's first"
                self._assume(UnevaluableError(cause, formula.line))
            is_taken = is_taken or self._assumed is assumed
            self.trail.set(self, "_is_in_order", outer)
            if world.commits:
                self._rely_on(self.consulted[consulted:])
            yield then()

        self.trail.set(self, "_is_in_order", True)
        yield self._prove(formula.goal, scope, reached)

    def _sorted(self, formula: Sorted, scope: Scope, then: Then) -> Choices:
        if self._bindings.assumes and not formula.best_only:
            yield self._prove(formula.goal, scope, then)
            return
        bindings, consulted, before = self._bindings, len(self.consulted), len(self._support)
        found: list[tuple[Term, list[tuple[Open, Open]], list[Fact]]] = []

        def note() -> Choices:
            values = [(variable, bindings.resolve(variable)) for variable in scope.values()]
            found.append((bindings.sketch(formula.key, scope), [*values], self._support[before:]))
            yield from ()

        yield self._gather(formula.goal, scope, note)
        keys = [key for key, _, _ in found if isinstance(key, int | float)]
        order = list(range(len(found)))
        if len(keys) == len(found):
            order.sort(key=keys.__getitem__, reverse=formula.descending)
            order = [i for i in order if not formula.best_only or keys[i] == keys[order[0]]]
        order = order[: 1 if formula.best_only and self._world.commits else None]
        rivals = self.consulted[consulted:] if formula.best_only else []
        for _, values, support in bindings.each(found[i] for i in order):
            if all(bindings.unify(*pair) for pair in values):
                self._rely_on(support + rivals)
                yield then()

    def _assume(self, doubt: UnevaluableError) -> None:
        # A copy, since inner proofs tell their assumptions from outer ones by identity.
        self.trail.set(self, "_assumed", type(doubt)(doubt.cause, doubt.line))

    def _rely_on(self, patterns: list[Fact]) -> None:
        self.trail.on_undo(self._support.__delitem__, slice(len(self._support), None))
        self._support += patterns
