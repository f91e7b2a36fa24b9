"""The distances that a problem states."""

import math
from typing import TYPE_CHECKING

from planspan.core.duration_model import Model, Move
from planspan.core.terms import term_text
from planspan.reading.text import Source

if TYPE_CHECKING:
    from planspan.planning.settings import Setting


def stated_distances(
    model: Model, setting: "Setting | None", text: Source | None
) -> dict[tuple[str, str], float]:
    """The problem's `(distance a b 12)` and `(= (distance a b) 12)` facts."""
    if not (text and setting and setting.problem):
        return {}
    if not any(isinstance(entry.time, Move) for entry in model.actions.values()):
        return {}
    from planspan.reading.domains.definitions import VALUE

    found: dict[tuple[str, str], float] = {}
    for fact, line in setting.problem.facts.items():
        match fact[1:] if fact[0] == VALUE else fact:
            case ("distance", origin, end, length) | ("=", ("distance", origin, end), length):
                places = term_text(origin), term_text(end)
                if not isinstance(length, int | float) or not 0 <= length < math.inf:
                    cause = f"a distance must be a number, 0 or more, not '{term_text(length)}'"
                    raise text.error(cause, line)
                if found.setdefault(places, float(length)) != length:
                    cause = f"a second, different distance from '{places[0]}' to '{places[1]}'"
                    raise text.error(cause, line)
    return found
