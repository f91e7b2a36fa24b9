"""Finds the steps that a strand can take in a state, and remembers where else each is good."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

from planspan.core.terms import Term, term_text
from planspan.improving.grounding.reductions import ROOT, Reduction
from planspan.improving.grounding.states import State, View
from planspan.improving.htn.derivations import Derivation, Deriver, Event, Grain, Item, normalized
from planspan.improving.htn.step_search import StepSearch
from planspan.improving.htn.transitions import Agenda, Place, Transition, Wish
from planspan.improving.search.clocks import Clocks, Operation
from planspan.improving.search.draws import INSTANT
from planspan.reading.domains.definitions import Fact, is_variable

_STEP_WORK = 60


class Expander:
    """The state machine at one `grain`. `thoroughness` multiplies the limits of each search."""

    def __init__(
        self, deriver: Deriver, clocks: Clocks, grain: Grain, thoroughness: int = 1
    ) -> None:
        self.deriver = deriver
        self.prover = deriver.prover
        self.clocks = clocks
        self.grain = grain
        self.is_exhaustive = True
        # The time of each preparation met, by the contexts that it mentions.
        self.distances: dict[int, float] = {}
        self._thoroughness = thoroughness
        self._places: dict[tuple[int, tuple[int, ...], tuple[Item, ...]], Place] = {}
        self._strands: dict[tuple[int, int], int] = {}
        self._names: dict[Term, int] = {}
        self._steps: dict[tuple[Place, tuple[Hashable, ...], View, int], Transition] = {}
        self._root = self._place(0, (), (((ROOT,), False, None),), True)

    def start(self) -> Agenda:
        return Agenda(self.prover.facts.initial, {0: self._root})

    def options(self, place: Place, state: State) -> tuple[Transition, ...]:
        """The steps from `place`, in the order of the domain's methods and bindings.

        Of those that reach the same end by the same means, only the quickest is given.
        """
        self.prover.facts.charge(10 + 2 * len(place.options))
        if known := place.options.get(state):
            return known[1]
        search = StepSearch(self.deriver, self.grain, self._thoroughness)
        derivations = search.run(Derivation(state, place.items, place.is_ground))
        self.is_exhaustive &= search.is_exhaustive
        steps = tuple(self._known(place, state, each) for each in derivations)
        return place.options.put(search.view(), state, steps)[1]

    def _known(self, place: Place, state: State, derivation: Derivation) -> Transition:
        """One object for a step, however often it is found."""
        view = self.prover.facts.view(derivation.read, derivation.patterns)
        course = tuple(
            (each.branch, each.parts) if isinstance(each, Reduction) else (each.task, each.added)
            for each in derivation.events
        )
        key = (place, course, view, state & view.mask)
        if key not in self._steps:
            self._steps[key] = step = self.transition(place, state, derivation)
            place.known.setdefault(step.wish.key, []).append(step)
        return self._steps[key]

    def transition(self, place: Place, state: State, derivation: Derivation) -> Transition:
        """The step that a derivation from `place`, begun in `state`, amounts to."""
        facts, events = self.prover.facts, derivation.events
        self.prover.effort.spent += _STEP_WORK
        self.prover.effort.store(2, len(facts))
        view = facts.view(derivation.read, derivation.patterns)
        spawned = self._spawned(place, derivation) if derivation.forked else ()
        target = None
        if derivation.items and not spawned:
            target = self._place(place.strand, place.then, derivation.items, derivation.is_ground)
        operations = list(self._operations(place.strand, events))
        wish = self._wish(place.strand, operations, derivation)
        followers = [each.strand for each, _ in spawned] or place.then
        if not target and followers and "hierarchy" in self.clocks.rules:
            operations.append(self.clocks.operation(INSTANT, None, [place.strand], followers))
        prepared = (name for action in derivation.actions[:-1] for name in action.arguments)
        step = Transition(
            strand=place.strand,
            actions=derivation.actions,
            operations=tuple(each for each in operations if each.moves or each.timed.mean),
            origin=place,
            target=target,
            view=view,
            seen=state & view.mask,
            kept=~derivation.written,
            added=derivation.state & derivation.written,
            spawned=spawned,
            leaders=self._leaders(spawned),
            events=events,
            cost=derivation.cost,
            wish=wish,
            subject=self._bits(term_text(item[2]) for item in place.items[:1] if item[2]),
            approach=self._bits(map(term_text, prepared)) & ~wish.key,
        )
        if step.preparation:
            self.distances.setdefault(step.approach, step.preparation)
        return step

    def _place(
        self, strand: int, then: tuple[int, ...], items: tuple[Item, ...], is_ground: bool
    ) -> Place:
        key = (strand, then, items)
        if key not in self._places:
            self._places[key] = Place(strand, then, items, is_ground)
        return self._places[key]

    def _spawned(self, place: Place, derivation: Derivation) -> tuple[tuple[Place, int], ...]:
        """A strand for each subtask, and one after them all for what the old strand had left."""
        reduction, parts = derivation.events[-1], list(derivation.forked)
        assert isinstance(reduction, Reduction)
        ordering = list(reduction.branch.network.ordering)
        if derivation.items or place.then:
            ordering += [(index, len(parts)) for index in range(len(parts))]
            parts.append(derivation.items)
        strands = [
            self._strands.setdefault((place.strand, index), len(self._strands) + 1)
            for index in range(len(parts))
        ]
        then = [() for _ in derivation.forked] + [place.then]
        awaited = [0] * len(parts)
        for earlier, later in ordering:
            then[earlier] += (strands[later],)
            awaited[later] += 1
        return tuple(
            (self._place(strands[index], then[index], *normalized(items)), awaited[index])
            for index, items in enumerate(parts)
        )

    def _leaders(self, spawned: tuple[tuple[Place, int], ...]) -> tuple[int, ...]:
        """SHOP goes on with a first subtask of the method just chosen, an immediate one if any."""
        first = [place for place, awaited in spawned if not awaited and self.prover.domain.is_shop]
        urgent = [place for place in first if place.is_urgent]
        return tuple(place.strand for place in urgent[:1] or first)

    def _operations(self, strand: int, events: Iterable[Event]) -> Iterator[Operation]:
        """A method's precondition counts as read by its first action."""
        own = [strand] if "hierarchy" in self.clocks.rules else []
        conditions: list[Fact] = []
        for event in events:
            if isinstance(event, Reduction):
                conditions += event.support
                continue
            uses = None
            if "causal" in self.clocks.rules:
                read = self.prover.facts.covered((*conditions, *event.footprint.read))
                uses, conditions = replace(event.footprint, read=read), []
            timed = self.clocks.draws.timed(event.action)
            assert timed is not None
            yield self.clocks.operation(timed, uses, own, own)

    def _wish(self, strand: int, operations: list[Operation], derivation: Derivation) -> Wish:
        left = (*derivation.items, *(item for part in derivation.forked for item in part))
        later = self._bits(name for task, _, _ in left for name in task)
        timed = [each.timed for each in operations]
        last = max(reversed(timed), key=lambda each: bool(each.holds or each.mean), default=INSTANT)
        if last.action is None:
            return Wish(strand, 0, 0, later, 0)
        objects, held = self._bits(map(term_text, last.action.arguments)), self._bits(last.holds)
        name = self._bits([(last.action.name,)])
        return Wish(strand, name | (held or objects), objects, later, objects & ~held or objects)

    def _bits(self, names: Iterable[Term]) -> int:
        bits = 0
        for name in names:
            if not is_variable(name):
                bits |= 1 << self._names.setdefault(name, len(self._names))
        return bits
