"""SHOP's own forward search, held to the actions of a given plan.

It takes tasks in the order that the planner would, and keeps a state of its own. So it can supply
`!!` steps that were not printed, and it is exact about `:immediate`.

Between two printed actions lies a *turn*, whose other steps are *silent*: hidden actions, and
tasks done with no action. Silent steps that lead up to the next action, or follow from the last,
are tried freely. Breaking off such a run for another task uses up an allowance, which starts at
nothing and grows until the search is complete.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.planning.execution.effects import (
    Outcome,
    initial_facts,
    protections_after,
    state_changes,
)
from planspan.planning.execution.footprints import NO_OPERATION, Footprint, operators_for
from planspan.planning.execution.replay import outcomes
from planspan.planning.htn.agenda import Agenda, Frame, Item
from planspan.planning.htn.dead_ends import DeadEnds
from planspan.planning.htn.guides import Guide
from planspan.planning.htn.immediacy import Immediacy
from planspan.planning.htn.lookahead import Lookahead, is_done_by, operator_name
from planspan.planning.htn.reductions import Reducer
from planspan.planning.logic.backtracking import (
    SOLVED,
    Backtracker,
    Choices,
    ExhaustedError,
    MalformedError,
)
from planspan.planning.logic.fact_order import written_predicates
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.state import State
from planspan.planning.logic.unification import Bindings, blanked
from planspan.reading.domains.definitions import Domain, Problem

# How often the search may stall at one action. More seldom helps, and each wait is twice as long.
_MOST_STALLS = 2


class Step(NamedTuple):
    action: Action
    outcome: Outcome
    is_hidden: bool


@dataclass(slots=True, eq=False)
class _Turn:
    """One try at getting to the action at `position`."""

    position: int
    allowance: int
    was_cut: bool = False
    # The state in which each method of this turn was chosen.
    opened_in: dict[Frame, int] = field(default_factory=dict)


class _Run(NamedTuple):
    """Steps that follow from each other. `fresh` are the tasks that they have made ready.

    A run `is_silent` once a step of it has been, and `may_stop` if breaking it off is free.
    """

    turn: _Turn
    allowance: int
    fresh: tuple[Item, ...]
    is_silent: bool
    may_stop: bool


class _StalledError(Exception):
    pass


class Emulation(Backtracker):
    """`deepest` is the furthest action reached. Once it has succeeded, `steps` are all of them."""

    def __init__(
        self,
        actions: Sequence[Action],
        domain: Domain,
        problem: Problem,
        bindings: Bindings,
        hides: bool,
        guide: Guide | None,
    ) -> None:
        super().__init__(bindings)
        self.deepest = 0
        self.steps: list[Step] = []
        self._actions, self._problem, self._hides = actions, problem, hides
        self._bindings = bindings
        self._state = State(initial_facts(domain, problem), bindings)
        self._world = World(domain, self._state, bindings)
        self._lookahead = Lookahead(actions, self._world, written_predicates(domain), hides)
        self._reducer = Reducer(self._world, self._lookahead, self.doubts)
        self._protections = Counter[Term]()
        self._stalls = Counter[int]()
        self._stalls_at = 0
        self._guide = guide

    def run(self, patience: int) -> Frame | None:
        """The root of the first decomposition found. Raises `ExhaustedError` if it gives up.

        A pass that stalls for `patience` steps of work makes way for one that allows more.
        """
        mark, self._limit, self._patience = self._bindings.mark(), 0, patience
        while True:
            self._agenda = Agenda(self._bindings, self._lookahead, obeys_immediate=False)
            self._immediacy = Immediacy(self._bindings, self._world.domain.language)
            self._dead_ends = DeadEnds(self._bindings, is_timed=False)
            self._was_cut, self._furthest = False, (-1, 0)
            try:
                for _ in self.explore(self._plant()):
                    return self._root
            except _StalledError:
                self._bindings.undo(mark)
            if not self._was_cut or self._met_malformed():
                return None
            self._limit += 1

    def _met_malformed(self) -> bool:
        return any(isinstance(doubt, MalformedError) for doubt in self.doubts)

    def _watch_progress(self, position: int) -> None:
        if (reach := (position, self._depth())) > self._furthest:
            self._furthest = reach
        elif self._bindings.budget >= self._stalls_at:
            return
        else:
            self._stalls[self.deepest] += 1
            if self._met_malformed():
                raise _StalledError
            if self._stalls[self.deepest] > _MOST_STALLS:
                raise ExhaustedError
            if self._was_cut:  # otherwise another pass would only repeat this one
                raise _StalledError
        self._stalls_at = self._bindings.budget - (self._patience << self._stalls[self.deepest])

    def _plant(self) -> Choices:
        assert self._problem.tasks
        self._root = root = Frame(None, self._problem.tasks, {}, 0)
        root.printed = self._guide.tree if self._guide else None
        if self._agenda.open(root, self._reducer.subtasks(root), len(self._actions), 0):
            self._immediacy.add(item for item in root.items if not item.waiting)
            yield self._turn(0, ())

    def _once(self, place: Hashable, choices: Choices) -> Choices:
        """The choices, unless they have failed at this place with the same state and work left."""
        place = place, self._state.signature, frozenset(self._protections.items())
        if not self._dead_ends.holds(place, self._root, self._immediacy.urgent):
            yield choices
            self._dead_ends.add(place, self._root, self._immediacy.urgent)

    def _turn(self, position: int, fresh: tuple[Item, ...]) -> Choices:
        self.deepest = max(self.deepest, position)
        if self._actions[position : position + 1] == (NO_OPERATION,):
            self._record(NO_OPERATION, Outcome(Footprint(), {}, {}), is_hidden=False)
            yield self._turn(position + 1, fresh)
            return
        for allowance in (2**doublings // 2 for doublings in range(self._limit + 1)):
            turn = _Turn(position, allowance)
            yield self._choose(_Run(turn, allowance, fresh, is_silent=False, may_stop=True))
            if not turn.was_cut:
                return
        self._was_cut = True

    def _choose(self, run: _Run) -> Choices:
        """Takes up the next task."""
        turn, agenda = run.turn, self._agenda
        self._watch_progress(turn.position)
        if due := self._immediacy.due(agenda):
            yield from (self._do(item, run) for item in due)
            return
        is_over = turn.position == len(self._actions)
        if not agenda.ready:
            if is_over and Proof(self._world, len(self.steps)).holds(self._problem.goal, {}):
                yield SOLVED
            return
        fresh = [item for item in run.fresh if item.result is None]
        # What is sure to be silent goes first, as it would otherwise pile up.
        eager = [item for item in fresh if run.is_silent or self._is_hidden(item)]
        expected = self._guide.expected(turn.position, agenda) if self._guide else ()
        hinted = [item for item in expected if item not in eager]
        yield from (self._do(item, run._replace(fresh=())) for item in eager)
        yield from (self._do(item, run._replace(fresh=(), may_stop=True)) for item in hinted)
        allowance = run.allowance - (not run.may_stop)
        if allowance < 0:
            turn.was_cut = True
            return
        for item in agenda.candidates(turn.position):
            if item not in eager and item not in hinted:
                may_stop = is_over or item in fresh
                yield self._do(item, _Run(turn, allowance, (), run.is_silent, may_stop))

    def _is_hidden(self, item: Item) -> bool:
        return self._lookahead.is_hidden(self._agenda.pattern(item))

    def _do(self, item: Item, run: _Run) -> Choices:
        self._immediacy.remove(item)
        if item is item.frame.last:
            yield self._complete(item.frame, run)
        elif name := operator_name(self._agenda.pattern(item), self._world.domain):
            yield self._apply(item, name, run)
        else:
            yield self._reduce(item, run)

    def _reduce(self, item: Item, run: _Run) -> Choices:
        turn, point = run.turn, len(self.steps)
        if self._repeats(item, turn) > turn.allowance:
            # Without hidden steps, each further round would have to add one of the plan's actions.
            turn.was_cut |= self._hides or turn.allowance <= len(self._actions)
            return
        points, positions = range(point, point + 1), range(turn.position, item.end)
        for frame in self._reducer.frames(item, self._agenda, points, positions):
            turn.opened_in[frame] = self._state.signature
            for _ in self._immediacy.begin(frame):
                yield self._choose(run)

    def _repeats(self, item: Item, turn: _Turn) -> int:
        """How often a recursive method has come back to this task, with nothing changed."""
        task, frame, repeats = self._agenda.pattern(item), item.frame, 0
        while frame.parent and turn.opened_in.get(frame) == self._state.signature:
            self._bindings.spend()
            repeats += self._agenda.pattern(frame.parent) == task
            frame = frame.parent.frame
        return repeats

    def _apply(self, item: Item, name: str, run: _Run) -> Choices:
        bindings, position, point = self._bindings, run.turn.position, len(self.steps)
        task, is_hidden = bindings.resolve(item.task), self._is_hidden(item)
        assert isinstance(task, tuple)
        if is_hidden:
            action = Action(name, tuple(map(blanked, task[1:])), internal=True)
        elif position < len(self._actions) and is_done_by(
            task, self._actions[position], self._world.domain
        ):
            action = self._actions[position]
        else:
            return
        guide = None if is_hidden else self._guide
        if guide and not guide.allows(item, position, self._agenda, bindings):
            return
        ways = (
            (operator, scope)
            for operator, scope in operators_for(action, self._world.domain, bindings)
            if bindings.unify(bindings.build(operator.parameters, scope), task[1:])
        )
        for outcome in bindings.each(
            outcomes(ways, self._world, point, self._protections, self.doubts)
        ):
            self._agenda.begin(item, point)
            arguments = tuple(blanked(bindings.resolve(each)) for each in task[1:])
            self._record(replace(action, arguments=arguments), outcome, is_hidden)
            yield self._finish(item, run, is_hidden)

    def _record(self, action: Action, outcome: Outcome, is_hidden: bool) -> None:
        self._state.change(*state_changes(outcome, self._state, len(self.steps)))
        for pattern, doubt in outcome.vague.items():
            self._state.add_vague(pattern, doubt)
        self.trail.set(self, "_protections", protections_after(outcome, self._protections))
        self.steps.append(Step(action, outcome, is_hidden))
        self.trail.on_undo(self.steps.pop)

    def _complete(self, frame: Frame, run: _Run) -> Choices:
        """Ends a method that has no subtasks."""
        assert frame.parent
        yield self._finish(frame.parent, run, is_silent=True)

    def _finish(self, item: Item, run: _Run, is_silent: bool) -> Choices:
        """Ends the item, and each task above it that has nothing else left."""
        position = run.turn.position + (not is_silent)
        while True:
            if not self._agenda.finish(item, 0, position):
                return
            if item.frame.last.waiting or not item.frame.parent:
                break
            item = item.frame.parent
        ready = [later for later in item.successors if not later.waiting and later.successors]
        self._immediacy.add(ready)
        if is_silent:
            run = run._replace(fresh=(*run.fresh, *ready), is_silent=True)
            yield self._once((run.turn, run.allowance, run.may_stop), self._choose(run))
        else:
            yield self._once(position, self._turn(position, tuple(ready)))
