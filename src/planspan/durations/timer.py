"""One action's duration, and the objects that it holds."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.laws.distributions import (
    Discrete,
    Duration,
    Given,
    Independent,
    SameAs,
    checked_time,
    fixed,
    uniform,
)
from planspan.core.laws.duration_model import (
    ANY_ACTION,
    MAX_GENERATED_VALUES,
    SECONDS,
    Argument,
    Cases,
    Entry,
    Form,
    Model,
    Move,
    Points,
    Quantity,
    Route,
    Scaled,
    Speed,
    SpeedRange,
)
from planspan.core.printed import Action
from planspan.core.terms import term_text
from planspan.durations.facts import DistanceFacts
from planspan.durations.geography import distance_between
from planspan.durations.transforms import rounded, scaled

_INSTANT = fixed(0)
# The plans of a batch make the same trips, but larger supports are not worth keeping.
_MOST_POINTS_REMEMBERED = 100
_NOT_PRINTED = {
    "printed": "the planner printed no duration for this action, and no --domain with a "
    "--problem gives it one",
    "cost": "the planner printed no cost for this action, and no --domain with a --problem "
    "gives it one",
}


class Timed(NamedTuple):
    """A `SameAs` in `duration` names an entry of the model: only a plan can say which task."""

    duration: Duration
    holds: tuple[str, ...]


@dataclass(slots=True)
class Usage:
    """What a timer has relied on. The dictionaries are sets that keep the order of first use."""

    # What travelling actions hold.
    vehicles: dict[str, None] = field(default_factory=dict)
    # The objects of moves, for which [speeds] was consulted; and those of other travel.
    movers: dict[str, None] = field(default_factory=dict)
    scaled_movers: dict[str, None] = field(default_factory=dict)
    distance_sources: dict[str, None] = field(default_factory=dict)
    quantities: dict[Quantity, None] = field(default_factory=dict)
    takes_spread: bool = False
    rounds_to_nothing: bool = False


class _Call(NamedTuple):
    """An action with its entry, and its objects by parameter."""

    action: Action
    entry: Entry
    objects: Mapping[str, str]
    holds: tuple[str, ...]


def entry_for(action: Action, model: Model) -> Entry:
    """The entry that covers the action. Raises `PlanspanError` if none does."""
    entry = model.actions.get(action.name) or model.actions.get(ANY_ACTION)
    if entry is None:
        hint = suggestion(action.name, model.actions) or (
            "; add an entry for it, or start a model with `planspan model init`"
        )
        if action.duration is not None:
            hint += " (--model printed uses the planner's own durations)"
        raise PlanspanError(f"model '{model.name}' does not cover action '{action.name}'{hint}")
    if len(action.arguments) < len(entry.parameters):
        raise PlanspanError(
            f"'{action.name}' has {len(action.arguments)} argument(s), but model "
            f"'{model.name}' names {len(entry.parameters)}: {', '.join(entry.parameters)}"
        )
    return entry


def objects_of(action: Action, entry: Entry) -> dict[str, str]:
    """The action's leading arguments, by the entry's names for them."""
    return dict(zip(entry.parameters, map(term_text, action.arguments), strict=False))


class ActionTimer:
    """Times single actions, in any order. Equal durations are built once and then shared.

    >>> from planspan.reading.models.model_files import read_model
    >>> timed = ActionTimer(read_model("logistics")).time(Action("drive-truck", ("t", "a", "b")))
    >>> timed.duration.high, timed.holds
    (40.0, ('t',))
    """

    def __init__(self, model: Model, facts: DistanceFacts | None = None) -> None:
        self.model = model
        self.facts = facts or DistanceFacts()
        self.usage = Usage()
        self._distances: dict[tuple[str, str, float | None], float] = {}
        self._trips: dict[tuple[float, SpeedRange], Independent] = {}
        # By the identity of a law of the model, which saves hashing a long list of samples.
        self._laws: dict[tuple[int, float], Independent] = {}
        self._generated = 0

    def time(self, action: Action) -> Timed:
        """Raises `PlanspanError`, without a place, if the model cannot time the action."""
        if action.is_bookkeeping:
            return Timed(_INSTANT, ())
        entry = entry_for(action, self.model)
        objects = objects_of(action, entry)
        holds = tuple(dict.fromkeys(objects[parameter] for parameter in entry.holds or ()))
        return Timed(self._duration(entry.time, _Call(action, entry, objects, holds), 1.0), holds)

    def distance(self, route: Route, objects: Mapping[str, str]) -> float:
        """How far an action with these objects travels."""
        origin, destination = objects[route.origin], objects[route.destination]
        if origin == destination:
            return 0.0
        key = origin, destination, route.nominal_distance
        if key not in self._distances:
            distance, found_in = distance_between(*key, self.model, self.facts)
            self.usage.distance_sources[found_in] = None
            self._distances[key] = checked_time(distance, f"the distance to '{destination}'")
        return self._distances[key]

    def _duration(self, form: Form, call: _Call, factor: float) -> Duration:
        """`factor` is the product of the numbers of the `scale` forms around this one."""
        if isinstance(form, Move):
            return self._move(form, call)
        if isinstance(form, Scaled):
            self.usage.quantities[form.quantity] = None
            self.usage.takes_spread |= form.takes_spread
            return self._duration(form.by, call, factor * self._number(form.quantity, call))
        if isinstance(form, Cases):
            cases = tuple((value, self._duration(case, call, factor)) for value, case in form.cases)
            return Given(form.scenario, cases)
        if isinstance(form, SameAs) or (factor == 1 and not self.model.resolution):
            return form
        if (id(form), factor) not in self._laws:
            self._laws[id(form), factor] = self._finished(scaled(form, factor))
        return self._laws[id(form), factor]

    def _number(self, quantity: Quantity, call: _Call) -> float:
        if isinstance(quantity, Route):
            self.usage.scaled_movers.update(self._travellers(quantity, call))
            return self.distance(quantity, call.objects)
        if isinstance(quantity, Argument):
            argument = call.action.arguments[call.entry.parameters.index(quantity.parameter)]
            return checked_time(argument, f"the argument for '{quantity.parameter}'")
        printed = call.action.duration if quantity == "printed" else call.action.cost
        if printed is None:
            cause = f"model '{self.model.name}' has scale = \"{quantity}\""
            raise PlanspanError(f"{cause}, but {_NOT_PRINTED[quantity]}")
        return checked_time(float(printed), "a duration" if quantity == "printed" else "the cost")

    def _travellers(self, route: Route, call: _Call) -> dict[str, None]:
        """The objects that may be the vehicle, the held ones first."""
        ends = (route.origin, route.destination)
        held = dict.fromkeys(call.holds)
        self.usage.vehicles.update(held)
        return held | {name: None for key, name in call.objects.items() if key not in ends}

    def _move(self, move: Move, call: _Call) -> Duration:
        movers = self._travellers(move.route, call)
        self.usage.movers.update(movers)
        distance, speeds = self.distance(move.route, call.objects), self.model.speeds
        speed = next((speeds[mover] for mover in movers if mover in speeds), move.speed)
        return self._trip(distance, speed) if distance else _INSTANT

    def _trip(self, distance: float, speed: Speed) -> Duration:
        if isinstance(speed, Cases):
            cases = tuple((value, self._trip(distance, case)) for value, case in speed.cases)
            return Given(speed.scenario, cases)
        if (distance, speed) not in self._trips:
            per_hour = distance * SECONDS["h"] / SECONDS[self.model.time_unit]
            law = _uniform(per_hour / speed.fastest, per_hour / speed.slowest, self.model.points)
            self._trips[distance, speed] = self._finished(law)
        return self._trips[distance, speed]

    def _finished(self, law: Independent) -> Independent:
        """The law at the model's resolution, counted against the limit on generated values."""
        if self.model.resolution:
            exact, law = law, rounded(law, self.model.resolution)
            self.usage.rounds_to_nothing |= law.high == 0 < exact.high
        self._generated += len(law.values) if isinstance(law, Discrete) else 0
        if self._generated > MAX_GENERATED_VALUES:
            raise LimitError(
                f"the plan's durations have over {MAX_GENERATED_VALUES:,} values, which is the "
                f"limit; use fewer points or samples, or a coarser resolution"
            )
        return law


def _uniform(low: float, high: float, points: Points) -> Independent:
    is_small = points == "continuous" or points <= _MOST_POINTS_REMEMBERED
    return (_remembered_uniform if is_small else uniform)(low, high, points)


_remembered_uniform = functools.lru_cache(maxsize=4096)(uniform)
