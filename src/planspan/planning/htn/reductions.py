"""The ways in which methods reduce a task to subtasks."""

from collections.abc import Iterator, Sequence

from planspan.core.printed import Action, Decomposition
from planspan.core.terms import term_text
from planspan.planning.htn.agenda import Agenda, Frame, Item
from planspan.planning.htn.lookahead import Lookahead, is_task, operator_name
from planspan.planning.logic.backtracking import UnevaluableError
from planspan.planning.logic.patterns import is_ground
from planspan.planning.logic.proving import Proof, World
from planspan.planning.logic.unification import Open, Scope, blanked, opened
from planspan.reading.domains.definitions import (
    And,
    Branch,
    Formula,
    Method,
    conjuncts,
    variables_in,
)


class Reducer:
    """Adds what cannot be evaluated to `doubts`.

    `suspects` holds the top-level tasks for whose methods the plan at some point lacked actions.
    """

    def __init__(self, world: World, lookahead: Lookahead, doubts: list[UnevaluableError]) -> None:
        self.suspects: set[int] = set()
        self._world = world
        self._bindings = world.bindings
        self._lookahead = lookahead
        self._doubts = doubts
        self._constraints: dict[Branch, tuple[tuple[Formula, tuple[str, ...]], ...]] = {}
        self._labels = world.domain.method_names()

    def frames(
        self,
        item: Item,
        agenda: Agenda,
        points: range,
        positions: range,
        printed: Decomposition | None = None,
        first: Action | None = None,
    ) -> Iterator[Frame]:
        """Opens, in turn, each different way in which a method applies to the item.

        Its precondition holds at one of `points`, and its actions are among `positions`.
        If it must begin with the action `first`, that may spare a search for the variables.
        """
        bindings, position, end = self._bindings, positions.start, positions.stop
        task = agenda.pattern(item)
        if not isinstance(task, tuple) or not is_task(task):
            raise UnevaluableError(f"a variable stands for a task, but is {term_text(task)}")
        seen, fits = set(), None
        for method in bindings.each(
            self._named(self._lookahead.methods_by_urgency(task, end), printed)
        ):
            scope: Scope = {}
            if not bindings.unify(bindings.build(method.head, scope), item.task):
                continue
            if first and not self._may_begin_with(first, method, scope):
                continue
            for frame in bindings.each(self._applicable(method, item, scope, points)):
                try:
                    tasks = self.subtasks(frame)
                except UnevaluableError as doubt:
                    self._doubts.append(doubt)
                    continue
                self.constrain(frame)
                others = bindings.sketch(tuple(names for _, names in frame.constraints), scope)
                way = (agenda.pattern(item), tuple(map(blanked, tasks)), others)
                frame.printed, frame.is_ground = printed, is_ground(way)
                if not frame.is_ground or (frame.branch, way) not in seen:
                    seen.add((frame.branch, way))
                    is_open = agenda.open(frame, tasks, end, position)
                    fits = fits or is_open
                    if is_open:
                        yield frame
        if fits is False and end > position:
            self.suspects.add(item.top)

    def constrain(self, frame: Frame) -> None:
        if frame.branch not in self._constraints:
            parts = conjuncts(frame.branch.constraint)
            self._constraints[frame.branch] = tuple((p, tuple(variables_in(p))) for p in parts)
        frame.constraints = self._constraints[frame.branch]

    def settle(self, frame: Frame) -> bool:
        """Checks the constraints whose variables have come to be bound. False if one fails."""
        left = []
        for part, names in frame.constraints:
            if not is_ground(self._bindings.sketch(names, frame.scope)):
                left.append((part, names))
            elif not (proof := Proof(self._world, frame.checked)).holds(part, frame.scope):
                self._doubts += proof.doubts
                return False
        if len(left) < len(frame.constraints):
            self._bindings.set(frame, "constraints", tuple(left))
        return True

    def completions(self, frame: Frame) -> Iterator[None]:
        """Meets the constraints that are left, in each way that binds the frame's task anew."""
        if not frame.constraints:
            yield
            return
        task = frame.parent.task if frame.parent else ()
        is_bound, seen = is_ground(blanked(self._bindings.resolve(task))), set()
        proof = Proof(self._world, frame.checked)
        for _ in proof.solutions(And(tuple(part for part, _ in frame.constraints)), frame.scope):
            if (bound := self._bindings.resolve(task)) not in seen:
                seen.add(bound)
                yield
            if is_bound:
                return
        self._doubts += proof.doubts

    def subtasks(self, frame: Frame) -> list[Open]:
        bindings, lookahead = self._bindings, self._lookahead
        tasks = [bindings.build(each.term, frame.scope) for each in frame.branch.network.subtasks]
        if self._world.domain.is_shop:
            return tasks  # what a SHOP condition means depends on which variables are still unbound
        for task in tasks:
            bindings.unify(task, opened(lookahead.narrowed(blanked(bindings.resolve(task)))))
        return list(map(bindings.resolve, tasks))

    def _may_begin_with(self, action: Action, method: Method, scope: Scope) -> bool:
        """Binds the variables of an HDDL method that begins with an action of its own."""
        domain, network = self._world.domain, method.branches[0].network
        if domain.is_shop or not network.has_one_first:
            return True
        task = self._bindings.build(network.subtasks[0].term, scope)
        if not operator_name(blanked(task), domain):
            return True
        return self._bindings.unify(task, (action.name, *map(opened, action.arguments)))

    def _named(self, methods: Sequence[Method], printed: Decomposition | None) -> Sequence[Method]:
        if not printed or printed.method not in self._labels:
            return methods
        if self._world.domain.is_shop:  # SHOP3 prints wrong labels, so they only say what to try
            return sorted(methods, key=lambda each: each.branches[0].label != printed.method)
        return [each for each in methods if each.branches[0].label == printed.method]

    def _applicable(
        self, method: Method, item: Item, scope: Scope, points: range
    ) -> Iterator[Frame]:
        """The method's solutions at the last point, then at each earlier one that could differ."""
        point = points.stop - 1
        while point in points:
            stable_since = 0
            for branch in method.branches:
                proof = Proof(self._world, point)
                for support in proof.solutions(branch.precondition, scope):
                    yield Frame(item, branch, scope, point, support)
                stable_since = max(stable_since, proof.stable_since)
                self._doubts += proof.doubts[:1]
                if proof.is_certain or proof.doubts:
                    break
            point = stable_since - 1
