"""What a compound task reduces to in a state."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from planspan.core.terms import Term
from planspan.improving.grounding.queries import Prover, Query
from planspan.improving.grounding.states import Memo, State, View
from planspan.improving.grounding.variables import named
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.unification import Scope, Variable, as_fact
from planspan.reading.domains.definitions import (
    TRUE,
    And,
    Branch,
    Fact,
    Formula,
    Method,
    Network,
    Template,
    conjuncts,
    variables_in,
)

# Tasks of our own. `(ROOT,)` reduces to the problem's tasks. `(CHECK, n, value...)` reduces to
# nothing if the `n`th HDDL constraint holds: one on variables that only later subtasks bind.
ROOT = ":root"
CHECK = ":check"

# Unordered subtasks that share unbound variables are run in order if these have more values.
_MOST_GROUNDINGS = 200


@dataclass(frozen=True, slots=True, eq=False)
class Reduction:
    """One use of a method's `branch` on `task`, good in any state that looks the same by `view`.

    `parts[i]` is subtask `i`, then any check that must follow it. They run in turn, unless the
    reduction `forks`. `values` are those of the variables asked about.
    """

    task: Fact
    values: dict[str, Term]
    branch: Branch
    parts: tuple[tuple[Fact, ...], ...]
    forks: bool
    is_ground: bool
    view: View
    support: tuple[Fact, ...]


class Methods:
    def __init__(self, prover: Prover) -> None:
        assert prover.problem.tasks is not None
        self._prover = prover
        self._memos: dict[Fact, Memo[tuple[Reduction, ...]]] = {}
        self._methods = prover.domain.methods | {ROOT: [Method((ROOT,), (prover.problem.tasks,))]}
        methods = (each for same in prover.domain.methods.values() for each in same)
        lengths = [len(branch.network.subtasks) for each in methods for branch in each.branches]
        # The most tasks that a method may give: each subtask may bring a check.
        self.longest = 2 * max(lengths, default=0)
        self._checks: list[Method] = []
        self._numbers: dict[tuple[Formula, ...], int] = {}

    def reductions(self, task: Fact, state: State) -> tuple[View, tuple[Reduction, ...]]:
        """Each way in which a method applies, and the view on which that answer depends."""
        memo = self._memos.get(task)
        if memo is None:
            memo = self._memos[task] = Memo()
        self._prover.facts.charge(2 * len(memo))
        if known := memo.get(state):
            return known
        found: dict[object, Reduction] = {}
        with self._prover.query(state) as query:
            for each in self._solved(task, query):
                found.setdefault((each.branch, each.task, each.parts), each)
        return memo.put(self._prover.facts.view_of(query.consulted), state, tuple(found.values()))

    def _solved(self, task: Fact, query: Query) -> Iterator[Reduction]:
        bindings = query.world.bindings
        asked: Scope = {}
        goal = bindings.build(task, asked)
        methods = self._checks if task[0] == CHECK else self._methods.get(str(task[0]), [])
        for method in bindings.each(methods):
            scope: Scope = {}
            if not bindings.unify(bindings.build(method.head, scope), goal):
                continue
            # A branch applies only because those before it do not.
            since, passed_over = len(query.consulted), tuple[Fact, ...]()
            for branch in method.branches:
                doubts, applies = len(query.doubts), False
                for support in query.solutions(branch.precondition, scope):
                    applies = True
                    use = _Use(task, asked, branch, scope, support, passed_over)
                    yield from self._constrained(use, query)
                if applies or len(query.doubts) > doubts:
                    break
                passed_over = tuple(query.consulted[since:])

    def _constrained(self, use: "_Use", query: Query) -> Iterator[Reduction]:
        """Checks the constraints that can be checked, and binds what unordered subtasks share."""
        network = use.branch.network
        is_chain = set(pairwise(range(len(network.subtasks)))) <= set(network.ordering)
        forks = not is_chain or (use.task[0] == ROOT and len(network.subtasks) > 1)
        try:
            if forks and (shared := use.shared_variables(query)):
                groundings = self._reduced(use, query, shared, forks=True)
                mark = query.world.bindings.mark()
                found = [] if is_chain else list(islice(groundings, _MOST_GROUNDINGS + 1))
                query.world.bindings.undo(mark)
                if 0 < len(found) <= _MOST_GROUNDINGS and use.branch.constraint is not TRUE:
                    yield from found
                    return
                forks = False
                self._prover.is_exhaustive &= is_chain
            yield from self._reduced(use, query, set(), forks)
        except UnevaluableError as doubt:
            query.doubts.append(doubt)

    def _reduced(
        self, use: "_Use", query: Query, shared: set[Variable], forks: bool
    ) -> Iterator[Reduction]:
        bindings, subtasks = query.world.bindings, use.branch.network.subtasks
        due: list[Formula] = []
        owed: dict[int, list[Formula]] = {}
        constraints = conjuncts(use.branch.constraint)
        unbound = [use.unbound(each.term, query) - shared for each in subtasks if constraints]
        for part in constraints:
            needs = use.unbound(part, query) - shared
            binders = [index for index, variables in enumerate(unbound) if variables & needs]
            if not binders or (forks and len(binders) > 1):
                due.append(part)
            else:
                owed.setdefault(binders[-1], []).append(part)
        view = self._prover.facts.view_of((*use.support, *use.passed_over))
        for _ in query.solutions(And(tuple(due)), use.scope) if due else [()]:
            names: dict[Variable, str] = {}
            task = as_fact(named(bindings.build(use.task, use.asked), names), "a task")
            parts = tuple(
                tuple(
                    as_fact(named(bindings.build(term, use.scope), names), "a task")
                    for term in (subtask.term, *self._check(owed.get(index, ())))
                )
                for index, subtask in enumerate(subtasks)
            )
            values = {key: named(bindings.resolve(each), names) for key, each in use.asked.items()}
            yield Reduction(task, values, use.branch, parts, forks, not names, view, use.support)

    def _check(self, constraints: Sequence[Formula]) -> list[Template]:
        """The task that stands for these constraints, if there are any."""
        if not constraints:
            return []
        key = tuple(constraints)
        if key not in self._numbers:
            self._numbers[key] = number = len(self._checks)
            branch = Branch(None, And(key), Network())
            self._checks.append(Method((CHECK, number, *variables_in(key)), (branch,)))
        return [self._checks[self._numbers[key]].head]


@functools.lru_cache(maxsize=4096)
def _variables_of(part: "Formula | Template") -> tuple[str, ...]:
    return tuple(variables_in(part))


@dataclass(frozen=True, slots=True)
class _Use:
    """A branch whose precondition has just been proved."""

    task: Fact
    asked: Scope
    branch: Branch
    scope: Scope
    support: tuple[Fact, ...]
    passed_over: tuple[Fact, ...]

    def unbound(self, part: "Formula | Template", query: Query) -> set[Variable]:
        """The unbound variables in a part of the branch."""
        names: dict[Variable, str] = {}
        named(query.world.bindings.build(_variables_of(part), self.scope), names)
        return set(names)

    def shared_variables(self, query: Query) -> set[Variable]:
        """Those unbound in two subtasks, or in the task itself."""
        names: dict[Variable, str] = {}
        named(query.world.bindings.build(self.task, self.asked), names)
        seen, shared = set(names), set(names)
        for subtask in self.branch.network.subtasks:
            variables = self.unbound(subtask.term, query)
            shared |= seen & variables
            seen |= variables
        return shared
