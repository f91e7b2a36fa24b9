"""The search of a PDDL plan: it drops actions, and puts the others in another order."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from planspan.core.printed import Action
from planspan.improving.flat.execution import Executor, Happening
from planspan.improving.flat.scheduling import Scheduler
from planspan.improving.flat.snap_actions import Event
from planspan.improving.grounding.queries import Prover
from planspan.improving.search.neighbourhoods import Draft, Incumbent, Move
from planspan.improving.search.reordering import geometric, moved, shifted
from planspan.improving.search.rounds import Rounds
from planspan.planning.temporal.precision import has_times, printed_ends

_Incumbent = Incumbent[Happening]

# There is less to find here than among the decompositions of as long a plan.
_WORK_SHARE = 0.5
# How often the actions that a drop has blocked may wait, and how often a throw goes backward.
_PATIENT_DROP = 0.35
_BACKWARD = 0.6
_THROWN_SHARE = 0.25
_SCAN_WORK = 0.3
_SCHEDULING_WORK = 12
_START_DECIMALS = 4


def search_rearrangements(prover: Prover, actions: Sequence[Action], rounds: Rounds) -> None:
    """Offers `rounds` the plans found."""
    space = Rearrangements(Executor(prover, rounds.clocks, actions))
    if steps := space.given():
        rounds.improved(space, steps, rounds.allot(actions) * _WORK_SHARE)


class Rearrangements:
    def __init__(self, executor: Executor) -> None:
        self.clocks = executor.clocks
        self.effort = executor.prover.effort
        self._executor = executor
        self._scheduler = Scheduler(executor.clocks)

    def given(self) -> list[Happening] | None:
        """The plan's steps. A durative action is one step, unless others must run within it."""
        events = _events_in_order(self._executor)
        durative = [event.strand for event in events if event.kind == "start"]
        if steps := self._valid(_joined(events, set(durative)), is_patient=True, whole=True):
            return steps
        steps, joined = self._valid(_joined(events, set()), is_patient=True, whole=True), set[int]()
        for strand in durative if steps else ():
            if found := self._valid(_joined(events, joined | {strand}), True, whole=True):
                steps, joined = found, joined | {strand}
        return steps

    def moves(self) -> list[Move[Happening]]:
        return [Move(2, self._dropped), Move(2, self._shifted), Move(2, self._thrown)]

    def commute(self, earlier: Happening, later: Happening) -> bool:
        return _is_whole(earlier) and _is_whole(later) and not earlier.interferes(later)

    def draft(self, steps: list[Happening]) -> Draft:
        actions = [(step.strand, action) for step in steps for action in step.actions]
        domain = self._executor.prover.domain
        if not (domain.durative or has_times(self._executor.actions)):
            return Draft(tuple(action for _, action in actions))
        starts = self._scheduler.starts(steps) or {}
        timed = (
            replace(action, start=round(Decimal(starts.get(strand, 0)), _START_DECIMALS))
            for strand, action in actions
        )
        return Draft(tuple(sorted(timed, key=lambda action: action.start or 0)))

    def _dropped(self, incumbent: _Incumbent) -> list[Happening] | None:
        """Leaves out an action, and all that then cannot run."""
        steps = incumbent.steps
        strand = steps[incumbent.pick()].strand
        if strand >= len(self._executor.actions):
            return None
        rest = [step for step in steps if step.strand != strand]
        return self._valid(rest, is_patient=incumbent.chance.random() < _PATIENT_DROP)

    def _shifted(self, incumbent: _Incumbent) -> list[Happening] | None:
        self.effort.spent += _SCAN_WORK * len(incumbent.steps)
        sequence = shifted(incumbent)
        return self._valid(sequence, is_patient=True) if sequence else None

    def _thrown(self, incumbent: _Incumbent) -> list[Happening] | None:
        """Takes an action far from its place. It runs at the first chance from there on."""
        steps, chance, position = incumbent.steps, incumbent.chance, incumbent.pick()
        distance = geometric(chance, 1 + _THROWN_SHARE * len(steps))
        gap = position - distance if chance.random() < _BACKWARD else position + 1 + distance
        return self._valid(moved(steps, {position}, min(max(gap, 0), len(steps))), is_patient=True)

    def _valid(
        self,
        sequence: Sequence[Happening | tuple[Event, ...]],
        is_patient: bool,
        whole: bool = False,
    ) -> list[Happening] | None:
        """The steps that run, if they make a plan: if `whole`, one with none left out."""
        steps = self._executor.run(sequence, is_patient)
        if steps is None or (whole and len(steps) < len(sequence)):
            return None
        if all(map(_is_whole, steps)):
            return steps  # such actions can always run one after another
        self.effort.spent += _SCHEDULING_WORK * len(steps)
        return None if self._scheduler.starts(steps) is None else steps


def _is_whole(step: Happening) -> bool:
    return len(step.beats) == 2 or step.beats[0].event.kind == "instant"


def _events_in_order(executor: Executor) -> list[Event]:
    """By their printed times. Of simultaneous events, ends and timed literals come first."""
    actions, prover = executor.actions, executor.prover
    starts, ends = [action.start or Decimal(0) for action in actions], printed_ends(actions)
    if not has_times(actions):
        starts, ends = [], []
        for action in actions:
            starts.append(ends[-1] if ends else Decimal(0))
            ends.append(starts[-1] + (action.duration or 0))
    events = [
        (Decimal(str(literal.time)), 0, Event("timed", len(actions) + index))
        for index, literal in enumerate(prover.problem.timed)
    ]
    for strand, (action, start, end) in enumerate(zip(actions, starts, ends, strict=True)):
        if action.name in prover.domain.durative:
            events.append((start, 1, Event("start", strand)))
            events.append((end, int(end == start), Event("end", strand)))
        else:
            events.append((start, 1, Event("instant", strand)))
    return [event for _, _, event in sorted(events, key=lambda each: each[:2])]


def _joined(events: Sequence[Event], strands: set[int]) -> list[tuple[Event, ...]]:
    """The events, with the end of each of these strands brought forward to its start."""
    return [
        (event, Event("end", event.strand)) if event.strand in strands else (event,)
        for event in events
        if event.kind != "end" or event.strand not in strands
    ]
