"""The moves from one decomposition to another."""

import random
from collections.abc import Callable, Sequence

from planspan.improving.htn.dispatching import Dispatcher, Policy
from planspan.improving.htn.expansion import Expander
from planspan.improving.htn.following import followed
from planspan.improving.htn.reinsertion import reinserted
from planspan.improving.htn.retracing import tree_of
from planspan.improving.htn.transitions import Transition, Wish
from planspan.improving.search.neighbourhoods import Draft, Incumbent, Move
from planspan.improving.search.reordering import geometric, shifted, turned

_Sequence = Sequence[Transition | Wish]
_Incumbent = Incumbent[Transition]

# The work that finishing a changed plan may take, for each of its steps and a few more.
_SPARE_STEPS = 10
_REPAIR_WORK = 150
_REBUILD_WORK = 5000
_SCAN_WORK = 0.3
_REINSERTION_WORK = 1.0
# How often a strand's later steps take over a new binding.
_CARRIED_ON = 0.5
# How often an exchange goes both ways, and on to the end; and otherwise its mean share of the plan.
_MUTUAL = 0.7
_TO_THE_END = 0.3
_EXCHANGED_SHARE = 1 / 6


class Decompositions:
    """Each move edits the sequence of steps, which is then followed and finished."""

    def __init__(self, expander: Expander, chance: random.Random) -> None:
        self.expander = expander
        self.clocks = expander.clocks
        self.effort = expander.prover.effort
        self._chance = chance
        self._dispatcher = Dispatcher(expander, chance)

    def moves(self) -> list[Move[Transition]]:
        return [
            Move(3.0, self._repaired(shifted)),
            Move(0.5, self._repaired(turned)),
            Move(0.8, self._repaired(self._rechosen)),
            Move(8.0, self._repaired(self._reinserted)),
            Move(1.0, self._repaired(self._exchanged)),
            Move(0.3, self._repaired(self._cut, _REBUILD_WORK)),
        ]

    def draft(self, steps: list[Transition]) -> Draft:
        actions = tuple(action for step in steps for action in step.actions)
        return Draft(actions, tree_of(steps, self.expander.prover.domain.language))

    def commute(self, earlier: Transition, later: Transition) -> bool:
        frees_others = not earlier.target and bool(earlier.origin.then)
        is_tied = any(each.spawned or each.origin.is_urgent for each in (earlier, later))
        return not (frees_others or is_tied or earlier.interferes(later))

    def _repaired(
        self, edit: Callable[[_Incumbent], _Sequence | None], work: float = _REPAIR_WORK
    ) -> Callable[[_Incumbent], list[Transition] | None]:
        def move(incumbent: _Incumbent) -> list[Transition] | None:
            self.effort.spent += _SCAN_WORK * len(incumbent.steps)
            sequence = edit(incumbent)
            agenda = None if sequence is None else followed(self.expander, sequence)
            if agenda is None:
                return None
            if not agenda.ready:
                return agenda.steps if self.expander.prover.reaches_goal(agenda.state) else None
            policy = Policy.drawn(self._chance)
            return self._dispatcher.completed(
                agenda, policy, work * (len(incumbent.steps) + _SPARE_STEPS)
            )

        return move

    def _reinserted(self, incumbent: _Incumbent) -> _Sequence | None:
        self.effort.spent += _REINSERTION_WORK * len(incumbent.steps)
        return reinserted(incumbent, self.expander.distances)

    def _cut(self, incumbent: _Incumbent) -> _Sequence:
        """Leaves the end of the plan to be dispatched again."""
        return incumbent.steps[: incumbent.pick()]

    def _rechosen(self, incumbent: _Incumbent) -> _Sequence | None:
        """Another method or binding for one step."""
        steps, position = incumbent.steps, incumbent.pick()
        state, old = self.expander.prover.facts.initial, steps[position]
        for step in steps[:position]:
            state = state & step.kept | step.added
        others = [each for each in self.expander.options(old.origin, state) if each is not old]
        if not others:
            return None
        new = self._chance.choice(others)
        sequence: list[Transition | Wish] = [*steps[:position], new, *steps[position + 1 :]]
        if self._chance.random() < _CARRIED_ON:
            for at in range(position + 1, len(steps)):
                if steps[at].strand == old.strand:
                    sequence[at] = steps[at].wish.changed(old.wish.key, new.wish.key)
        return sequence

    def _exchanged(self, incumbent: _Incumbent) -> _Sequence | None:
        """Two objects that can do the same step, such as vehicles, swap some of their work."""
        steps, chance, position = incumbent.steps, self._chance, incumbent.pick()
        old = steps[position]
        keys = [key for key in old.origin.known if key != old.wish.key]
        if not keys:
            return None
        new = chance.choice(keys)
        ours, theirs = old.wish.key & ~new, new & ~old.wish.key
        end = len(steps)
        if chance.random() >= _TO_THE_END:
            end = position + geometric(chance, 1 + _EXCHANGED_SHARE * len(steps))
        is_mutual = chance.random() < _MUTUAL
        sequence: list[Transition | Wish] = list(steps)
        strands = set()
        for at in range(position, len(steps)):
            wish = steps[at].wish
            if at < end or wish.strand in strands:
                if wish.key & ours:
                    sequence[at] = wish.changed(ours, theirs)
                elif wish.key & theirs and is_mutual:
                    sequence[at] = wish.changed(theirs, ours)
                else:
                    continue
                strands.add(wish.strand)
        return sequence
