"""How far a move goes."""

import math

from planspan.core.errors import PlanspanError, suggestion
from planspan.core.laws.duration_model import Model
from planspan.durations.facts import DistanceFacts, advice_on

PROBLEM = "the problem's facts"
TABLE = "the model's [distances]"
STRAIGHT_LINE = "straight lines between the model's [places]"
NOMINAL = "each move's nominal distance"


def distance_between(
    origin: str, destination: str, nominal: float | None, model: Model, facts: DistanceFacts
) -> tuple[float, str]:
    """The first distance found, and where it was found.

    The nominal distance serves only when there is no geography at all.
    """
    for table, found_in in ((facts.distances, PROBLEM), (model.distances, TABLE)):
        for pair in ((origin, destination), (destination, origin)):
            if pair in table:
                return table[pair], found_in
    if origin in model.places and destination in model.places:
        return math.dist(model.places[origin], model.places[destination]), STRAIGHT_LINE
    pairs = (*facts.distances, *model.distances)
    known = {place for pair in pairs for place in pair} | set(model.places)
    if not known and nominal is not None:
        return nominal, NOMINAL
    missing = f"no distance from '{origin}' to '{destination}'"
    if unread := facts.unread_between({origin, destination}, is_needed=not known):
        raise PlanspanError(f"{missing}: {advice_on(unread[0])}")
    if not known:
        raise PlanspanError(
            f"{missing}: give [distances] or [places] in the model, distance facts in the "
            f"problem, or a nominal distance in the move"
        )
    for place in (origin, destination):
        if place not in known:
            hint = suggestion(place, known - {origin, destination})
            raise PlanspanError(f"{missing}: place '{place}' is not in the geography given{hint}")
    raise PlanspanError(f"{missing}: the geography given has both places, but not this pair")
