"""The distances that a problem states, and its facts that might be distances."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from planspan.core.laws.duration_model import Distances, Model
from planspan.core.terms import Term, term_text
from planspan.reading.text import Source

if TYPE_CHECKING:
    from planspan.planning.settings import Setting
    from planspan.reading.domains.definitions import Problem


@dataclass(frozen=True, slots=True)
class DistanceFacts:
    """The `distances` that the model reads, and the pairs in each other numeric fact."""

    distances: Distances = field(default_factory=dict)
    unread: Mapping[str, list[tuple[str, str]]] = field(default_factory=dict)

    def unread_between(self, objects: Set[str], is_needed: bool) -> list[str]:
        """The unread facts that look like distances between some of these objects.

        Where a distance `is_needed`, any fact will do whose name does not say otherwise.
        """
        near = [
            name
            for name, pairs in self.unread.items()
            if any(origin in objects and end in objects for origin, end in pairs)
        ]
        if not near:
            return []
        from planspan.reading.tables.headings import measure_of

        named = [name for name in near if measure_of(name) == "distance"]
        return named or [name for name in near if is_needed and measure_of(name) is None]


class _Measurement(NamedTuple):
    places: tuple[str, str]
    value: Term
    line: int | None


def advice_on(fact: str) -> str:
    return (
        f"the problem's '{fact}' facts are not used; to take distances from them, set "
        f'distance_fact = "{fact}" in the model'
    )


def stated_distances(model: Model, setting: "Setting | None", text: Source | None) -> DistanceFacts:
    """The distance facts of a plan's problem, if it has one. `text` is the problem's file."""
    if not (text and setting and setting.problem):
        return DistanceFacts()
    return distance_facts(model, setting.problem, text)


def distance_facts(model: Model, problem: "Problem", text: Source) -> DistanceFacts:
    """The facts `(distance a b 12)` and `(= (distance a b) 12)`, or those the model names."""
    by_name = defaultdict(list)
    for name, measurement in _binary_facts(problem):
        by_name[name].append(measurement)
    distances: dict[tuple[str, str], float] = {}
    chosen = next((name for name in model.distance_facts if name in by_name), None)
    if chosen and any(entry.route for entry in model.actions.values()):
        for places, length, line in by_name.pop(chosen):
            if not isinstance(length, int | float) or not 0 <= length < math.inf:
                cause = f"a distance must be a number, 0 or more, not '{term_text(length)}'"
                raise text.error(cause, line)
            if distances.setdefault(places, float(length)) != length:
                cause = f"a second, different distance from '{places[0]}' to '{places[1]}'"
                raise text.error(cause, line)
    unread = {
        name: [each.places for each in measurements if isinstance(each.value, int | float)]
        for name, measurements in by_name.items()
    }
    return DistanceFacts(distances, unread)


def _binary_facts(problem: "Problem") -> Iterator[tuple[str, _Measurement]]:
    """The facts that give two objects a value."""
    from planspan.reading.domains.definitions import VALUE

    for fact, line in problem.facts.items():
        match fact[1:] if fact[:1] == (VALUE,) else fact:
            case ("=", (str(name), origin, end), value) | (str(name), origin, end, value):
                yield name, _Measurement((term_text(origin), term_text(end)), value, line)
