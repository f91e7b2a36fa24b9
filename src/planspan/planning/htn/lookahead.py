"""Bounds, read off the plan, on where a task can still begin. They guide and prune the search."""

from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.planning.execution.footprints import is_static
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.fact_order import predicate_of
from planspan.planning.logic.patterns import BLANK, Index, is_ground
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Scope, blanked, opened
from planspan.reading.domains.definitions import (
    Branch,
    Domain,
    Formula,
    Method,
    Network,
    conjuncts,
    variables_in,
)

NEVER = -1
_DEPTH = 4
_FEW = 16


class _Option(NamedTuple):
    method: Method
    subtasks: list[Term]
    network: Network


def is_task(pattern: tuple[Term, ...]) -> bool:
    """Whether the pattern names one task. A variable may stand for anything, even a task list."""
    return bool(pattern) and isinstance(pattern[0], str) and pattern[0][:1] not in (BLANK, ":")


def operator_name(task: Term, domain: Domain) -> str | None:
    """The name of the action that does this task, or `None` if the task is compound."""
    name = task[0] if isinstance(task, tuple) and task else None
    if not isinstance(name, str) or name in domain.methods:
        return None
    return name.lstrip("!") if name.startswith("!") or name in domain.operators else None


def is_done_by(task: Sequence[object], action: Action, domain: Domain) -> bool:
    """Whether the task names the action's operator. A domain may have both `!go` and `!!go`."""
    name = str(task[0])
    if name.lstrip("!") != action.name:
        return False
    kinds = {each.internal for each in domain.operators.get(action.name, ())}
    return len(kinds) < 2 or name.startswith("!!") == action.internal


class Lookahead:
    """Relaxes the search: tasks may share actions, and only unchanging conditions count."""

    def __init__(
        self,
        actions: Sequence[Action],
        world: World,
        changing: Container[Term],
        hides: bool = False,
    ) -> None:
        """`changing` holds the predicates that may change, and `BLANK` if any may.

        A plan that `hides` steps shows none of the domain's `!!` operators.
        """
        self._hides = hides
        self._changing = changing
        self._world = world
        self._plan = actions
        self._actions = Index[int]()
        self._with_variables: dict[str, list[int]] = {}
        self._mentions: dict[Term, list[int]] = {}
        for position, action in enumerate(actions):
            if is_ground(blanked(opened(action.arguments))):
                self._actions.add((action.name, *action.arguments), position)
            else:
                self._with_variables.setdefault(action.name, []).append(position)
            for argument in action.arguments:
                self._mentions.setdefault(argument, []).append(position)
        self._latest: dict[tuple[Term, int], int] = {}
        self._options: dict[Term, list[_Option]] = {}
        self._narrowed: dict[tuple[Term, int], Term] = {}
        self._static: dict[Branch, list[tuple[Formula, list[str]] | None]] = {}

    @cached_property
    def is_timed(self) -> bool:
        """Whether it can matter in which state a method is chosen."""
        domain = self._world.domain
        branches = (b for same in domain.methods.values() for m in same for b in m.branches)
        return not all(is_static(b.precondition, domain, self._changing) for b in branches)

    def latest_start(self, task: Term, end: int, depth: int = _DEPTH) -> int:
        """An upper bound on where the task begins, if its actions all lie before `end`.

        That is `end` itself for a task that may need no action, and `NEVER` for one that cannot
        be done. It is a bound because each relaxation, and stopping at `depth`, only allows more.
        """
        if end == NEVER or not isinstance(task, tuple) or not is_task(task) or self.is_hidden(task):
            return end
        if (known := self._latest.get((task, end))) is not None:
            return known
        self._world.bindings.spend()
        if (name := operator_name(task, self._world.domain)) is not None:
            fitting = self._actions.bucket((name, *task[1:])), self._with_variables.get(name, [])
            latest = max(_last_before(positions, end) for positions in fitting)
        elif not depth:
            return end
        else:
            latest = NEVER
            for option in self._options_for(task):
                starts, _ = self.schedule(option.subtasks, option.network, end, depth - 1)
                if (latest := max(latest, min(starts, default=end))) == end:
                    break
        self._latest[task, end] = latest
        return latest

    def schedule(
        self, tasks: Sequence[Term], network: Network, end: int, depth: int = _DEPTH
    ) -> tuple[list[int], list[int]]:
        """For each task of a network that ends by `end`, its latest start and its latest end."""
        starts, ends = [end] * len(tasks), [end] * len(tasks)
        edges = sorted(network.ordering)
        for index in reversed(range(len(tasks))):
            while edges and edges[-1][0] == index:
                ends[index] = min(ends[index], starts[edges.pop()[1]])
            starts[index] = self.latest_start(tasks[index], ends[index], depth)
        return starts, ends

    def methods_by_urgency(self, task: tuple[Term, ...], end: int) -> list[Method]:
        """The task's methods: first those that leave the least slack, then as written."""
        methods = self._world.domain.methods.get(str(task[0]), [])
        if len(methods) < 2:
            return methods
        starts: dict[int, int] = {}
        for method, subtasks, network in self._options_for(task):
            start = min(self.schedule(subtasks, network, end, _DEPTH - 1)[0], default=end)
            starts[id(method)] = max(start, starts.get(id(method), NEVER))
        possible = [method for method in methods if starts.get(id(method), NEVER) != NEVER]
        return sorted(possible, key=lambda method: starts[id(method)])

    def narrowed(self, task: Term, depth: int = 2) -> Term:
        """The pattern with each blank filled in that the plan's actions leave no choice about."""
        if not isinstance(task, tuple) or is_ground(task) or not is_task(task):
            return task
        if (task, depth) not in self._narrowed:
            common = None
            for instance in self._instances(task, depth):
                common = instance if common is None else _common(common, instance)
            self._narrowed[task, depth] = common or task
        return self._narrowed[task, depth]

    def _instances(self, task: tuple[Term, ...], depth: int) -> Iterator[Term]:
        bindings = self._world.bindings
        if (name := operator_name(task, self._world.domain)) is not None:
            fitting = self._actions.bucket((name, *task[1:])) + self._with_variables.get(name, [])
            if len(fitting) <= _FEW:
                yield from ((task[0], *self._plan[position].arguments) for position in fitting)
            return
        for method in self._world.domain.methods.get(str(task[0]), ()) if depth else ():
            for branch in bindings.each(method.branches):
                scope: Scope = {}
                subtasks = [bindings.build(each.term, scope) for each in branch.network.subtasks]
                if bindings.unify(bindings.build(method.head, scope), opened(task)) and all(
                    bindings.unify(
                        each, opened(self.narrowed(blanked(bindings.resolve(each)), depth - 1))
                    )
                    for each in subtasks
                ):
                    yield bindings.sketch(method.head, scope)

    def is_hidden(self, task: Term) -> bool:
        return self._hides and predicate_of(task).startswith("!!")

    def may_be_empty(self, task: Term) -> bool:
        return self.latest_start(task, 0) == 0

    def next_mention(self, name: Term, position: int) -> int:
        """The first action from `position` on that has this argument, or the plan's end."""
        positions = self._mentions.get(name, [])
        passed = bisect_left(positions, position)
        return positions[passed] if passed < len(positions) else len(self._plan)

    def _options_for(self, task: tuple[Term, ...]) -> list[_Option]:
        if task not in self._options:
            self._options[task] = list(self._find_options(task))
        return self._options[task]

    def _find_options(self, task: tuple[Term, ...]) -> Iterator[_Option]:
        bindings = self._world.bindings
        for method in bindings.each(self._world.domain.methods.get(str(task[0]), ())):
            scope: Scope = {}
            try:
                if not bindings.unify(bindings.build(method.head, scope), opened(task)):
                    continue
            except UnevaluableError:
                scope = {}
            for branch in method.branches:
                verdict = self._decided(branch, scope)
                if verdict is not False:
                    subtasks = [bindings.sketch(s.term, scope) for s in branch.network.subtasks]
                    yield _Option(method, subtasks, branch.network)
                if verdict:
                    break

    def _decided(self, branch: Branch, scope: Scope) -> bool | None:
        """The precondition's truth, if the parts that are ground and never change settle it."""
        if branch not in self._static:
            self._static[branch] = [
                (part, variables_in(part))
                if is_static(part, self._world.domain, self._changing)
                else None
                for part in conjuncts(branch.precondition)
            ]
        verdict: bool | None = True
        for static in self._static[branch]:
            if not static or not is_ground(self._world.bindings.sketch(tuple(static[1]), scope)):
                verdict = None
                continue
            proof = Proof(self._world, 0)
            if not proof.holds(static[0], scope) and not proof.doubts:
                return False
            if not proof.is_certain:
                verdict = None
        return verdict


def _last_before(positions: list[int], end: int) -> int:
    count = bisect_left(positions, end)
    return positions[count - 1] if count else NEVER


def _common(one: Term, other: Term) -> Term:
    """The most that two patterns agree on."""
    if isinstance(one, tuple) and isinstance(other, tuple) and len(one) == len(other):
        return tuple(map(_common, one, other))
    return one if one == other else BLANK
