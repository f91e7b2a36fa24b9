"""Turns a changed sequence of steps back into a plan, staying as close to it as the domain lets."""

from collections import deque
from collections.abc import Sequence

from planspan.improving.grounding.states import State
from planspan.improving.htn.expansion import Expander
from planspan.improving.htn.transitions import Agenda, Place, Transition, Wish
from planspan.improving.search.effort import SECOND

_STEP_OPERATIONS = 9
_CHOICE_WORK = 4.0
_MOST_WORK = 0.4 * SECOND
_LOOK_WORK = 0.15


def followed(expander: Expander, sequence: Sequence[Transition | Wish]) -> Agenda | None:
    """Takes each step if it still applies, and else the likest one that its strand has.

    A step whose strand cannot move yet waits until it can, and those of an ended strand are left
    out. The agenda may have tasks left. Gives up on a sequence that needs too much proving.
    """
    agenda, effort = expander.start(), expander.prover.effort
    limit = effort.spent + _MOST_WORK
    ready, take = agenda.ready, agenda.take
    late: dict[int, deque[Transition | Wish]] = {}
    expander.prover.facts.charge(_STEP_OPERATIONS * len(sequence))
    for wanted in sequence:
        if (
            type(wanted) is Transition
            and ready.get(wanted.strand) is wanted.origin
            and agenda.state & wanted.view.mask == wanted.seen
            and not (late or agenda.focus)
        ):
            take(wanted)
        else:
            late.setdefault(wanted.strand, deque()).append(wanted)
            _catch_up(expander, agenda, late)
            if not effort.is_below(limit):
                return None
    return agenda


def _catch_up(
    expander: Expander, agenda: Agenda, late: dict[int, deque[Transition | Wish]]
) -> None:
    moved = True
    while moved and late:
        moved = False
        expander.prover.effort.spent += 1 + _LOOK_WORK * len(late)
        for strand, queue in list(late.items()):
            place = agenda.ready.get(strand)
            if not place or (agenda.focus and strand not in agenda.focus):
                continue
            if step := _likest(expander, place, agenda.state, queue[0]):
                agenda.take(step)
                queue.popleft()
                if not queue or not step.target:
                    del late[strand]
                moved = True


def _likest(
    expander: Expander, place: Place, state: State, wanted: Transition | Wish
) -> Transition | None:
    if isinstance(wanted, Transition):
        if wanted.origin is place and state & wanted.view.mask == wanted.seen:
            return wanted
        wanted = wanted.wish
    _, key, objects, later, _ = wanted
    known = place.known.get(key, ())
    expander.prover.effort.spent += _CHOICE_WORK + _LOOK_WORK * len(known)
    steps: Sequence[Transition] = [step for step in known if state & step.view.mask == step.seen]
    steps = steps or expander.options(place, state)
    if len(steps) < 2:
        return steps[0] if steps else None
    expander.prover.effort.spent += len(steps)

    def likeness(step: Transition) -> tuple[int, int, int, float]:
        wish = step.wish
        shared = (wish.key & key).bit_count(), (wish.objects & objects).bit_count()
        return *shared, -(wish.later ^ later).bit_count(), -step.cost

    return max(steps, key=likeness)
