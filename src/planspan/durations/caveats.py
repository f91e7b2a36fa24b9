"""What a result should say about its durations: warnings, and the assumptions behind it."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from planspan.core.laws.distributions import Discrete, Duration, Given, SameAs
from planspan.core.laws.duration_model import Argument, Model, Quantity, Route
from planspan.core.printed import Action
from planspan.core.terms import term_text
from planspan.durations.facts import advice_on
from planspan.durations.geography import NOMINAL, TABLE
from planspan.durations.timer import ActionTimer, Usage

# How alike two names must be, from 0 to 1, for one to pass as a slip for the other.
_NEAR_MISS = 0.7


def warnings_of(
    timer: ActionTimer, actions: Sequence[Action], durations: Sequence[Duration]
) -> Iterator[str]:
    """The warnings for a plan, once `timer` has given its actions these durations."""
    model, usage = timer.model, timer.usage
    timed = [action for action in actions if not action.is_bookkeeping]
    if "printed" not in usage.quantities and any(a.duration not in (None, 1) for a in timed):
        yield (
            f"model '{model.name}' leaves the printed durations unused (the planner's, or the "
            f'domain\'s); to use them, pass --model printed, or write scale = "printed"'
        )
    if usage.takes_spread and not model.spread and all(map(_is_fixed, durations)):
        yield (
            "every action takes exactly its printed duration, so the answer is deterministic; "
            "--spread LOW:HIGH, such as 0.9:1.3, lets the durations vary"
        )
    if model.spread and timed and not usage.takes_spread:
        yield "--spread changes nothing: the model gives every action of this plan another duration"
    if usage.rounds_to_nothing:
        yield f"at a resolution of {_resolution(model)}, some actions take no time at all"
    yield from _on_distances(timer, timed)
    yield from _on_speeds(model, usage)


def _is_fixed(duration: Duration) -> bool:
    """A `SameAs` is as fixed as its original, which is judged by itself."""
    if isinstance(duration, Given):
        return False
    return isinstance(duration, SameAs) or (
        isinstance(duration, Discrete) and len(duration.values) == 1
    )


def _on_distances(timer: ActionTimer, actions: Sequence[Action]) -> Iterator[str]:
    usage = timer.usage
    if TABLE in usage.distance_sources:
        yield from timer.model.table_warnings
    is_nominal = NOMINAL in usage.distance_sources
    if is_nominal:
        yield (
            "no distances were given, so each move uses the model's nominal distance; supply "
            "[distances] or [places] in the model, or distance facts in the problem"
        )
    # A planner's own durations and costs have taken the problem's distances into account.
    is_left_to_planner = not usage.distance_sources and usage.quantities.keys() & {
        "printed",
        "cost",
    }
    if is_left_to_planner or not any(timer.facts.unread.values()):
        return
    objects = {term_text(argument) for action in actions for argument in action.arguments}
    for fact in timer.facts.unread_between(objects, is_nominal):
        if usage.distance_sources:
            yield advice_on(fact)
        elif not any(entry.route for entry in timer.model.actions.values()):
            yield f"the problem's '{fact}' facts are not used, since the model has no move"


def _on_speeds(model: Model, usage: Usage) -> Iterator[str]:
    # A model may list a whole fleet, so only a near miss with the same digits is suspect.
    unmatched = defaultdict(list)
    for mover in usage.movers:
        if mover not in model.speeds:
            unmatched[_digits(mover)].append(mover)
    idle = [name for name in model.speeds if name not in usage.movers]
    if overruled := [name for name in idle if name in usage.scaled_movers]:
        yield (
            f"[speeds] is not used for {', '.join(overruled)}: it applies to a move, and not to a "
            f'duration with scale = "distance"'
        )
    for name in idle:
        if name not in overruled:
            for close in difflib.get_close_matches(name, unmatched[_digits(name)], 1, _NEAR_MISS):
                yield f"[speeds] names '{name}', which never moves; did you mean '{close}'?"


def _digits(name: str) -> str:
    return re.sub(r"\D", "", name)


def assumptions_of(model: Model, usage: Usage) -> Iterator[tuple[str, str]]:
    """Labels and values, for reports."""
    points = "continuous" if model.points == "continuous" else f"{model.points} values"
    yield "model", model.name
    if usage.quantities:
        numbers = dict.fromkeys(map(_described, usage.quantities))
        yield "scaled from", "; ".join(numbers)
    if model.spread and usage.takes_spread:
        low, high = model.spread
        yield "spread", f"uniform from {low:g} to {high:g} times the printed duration ({points})"
    if usage.distance_sources:
        if usage.movers or not usage.scaled_movers:
            yield "moves", f"uniform in time between the fastest and slowest speed ({points})"
        yield "distances", "; ".join(usage.distance_sources)
    if own_speed := [mover for mover in usage.movers if mover in model.speeds]:
        yield "own speeds", ", ".join(own_speed)
    if model.resolution:
        yield "resolution", f"each duration is rounded to the nearest {_resolution(model)}"
    for table in model.scenarios:
        rows = "; ".join(f"{', '.join(values)}: {mass:g}" for values, mass in table.rows)
        yield f"scenario {', '.join(table.variables)}", rows


def _described(quantity: Quantity) -> str:
    if isinstance(quantity, Argument):
        return f"the argument '{quantity.parameter}'"
    if isinstance(quantity, Route):
        return "distances"
    return "printed durations" if quantity == "printed" else "costs"


def _resolution(model: Model) -> str:
    return f"{float(model.resolution or 0):g} {model.time_unit}"
