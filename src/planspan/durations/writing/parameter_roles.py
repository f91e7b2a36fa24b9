"""Names for the arguments of a plan's actions, after the part that they play in it."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from planspan.core.printed import Action
from planspan.core.terms import Term

_NOT_HELD = re.compile(r"(from|to|place|number|list)(-\d+)?")
_TRAVEL = re.compile(r"(drive|fly|move|go|goto|walk|sail|navigate|travel|ride)(\b|_)")


def distinct(names: Sequence[str]) -> list[str]:
    """The names, with its position after each that is used twice.

    >>> distinct(["object", "place", "object"])
    ['object-1', 'place', 'object-3']
    """
    if len(set(names)) == len(names):
        return list(names)
    numbered = enumerate(names, 1)
    return distinct([f"{name}-{n}" if names.count(name) > 1 else name for n, name in numbered])


def suggested_holds(parameters: Sequence[str]) -> list[str]:
    """Those that are not plainly places or numbers."""
    return [name for name in parameters if not _NOT_HELD.fullmatch(name)]


def parameters_by_role(actions: Sequence[Action]) -> dict[str, list[str]]:
    """For each kind of action, a name for each argument that all of its calls have.

    >>> plan = [Action("load", ("p", "v", "a")), Action("drive", ("v", "a", "b"))]
    >>> parameters_by_role(plan)
    {'load': ['object', 'vehicle', 'place'], 'drive': ['vehicle', 'from', 'to']}
    """
    calls = defaultdict(list)
    for action in actions:
        calls[action.name].append(action.arguments)
    columns = {name: list(zip(*each, strict=False)) for name, each in calls.items()}
    trips = {name: _trip(name, calls[name], len(columns[name])) for name in calls}
    objects: dict[str, set[Term]] = {"vehicle": set(), "place": set()}
    for name, trip in trips.items():
        for position, role in trip.items():
            objects["vehicle" if role == "vehicle" else "place"].update(columns[name][position])
    return {
        name: distinct([trips[name].get(n) or _role(each, objects) for n, each in enumerate(own)])
        for name, own in columns.items()
    }


def _role(column: Sequence[Term], objects: dict[str, set[Term]]) -> str:
    roles = [role for role, known in objects.items() if not known.isdisjoint(column)]
    if len(roles) == 1:
        return roles[0]
    if all(isinstance(argument, int | float) for argument in column):
        return "number"
    return "list" if all(isinstance(argument, tuple) for argument in column) else "object"


def _trip(name: str, calls: list[tuple[Term, ...]], count: int) -> dict[int, str]:
    """The positions of vehicle, origin and destination, if the action looks like travel."""
    says_so = bool(_TRAVEL.match(name))
    # Counters and stacks connect as legs do, so without such a verb only three arguments count.
    for positions in _placings(count) if says_so or count == 3 else ():
        if _legs_connect(calls, *positions) >= (1 if says_so else 2):
            return dict(zip(positions, ("vehicle", "from", "to"), strict=True))
    symbols = [n for n in range(count) if isinstance(calls[0][n], str)]
    if says_so and len(symbols) >= 2:
        roles = ("vehicle", "from", "to") if len(symbols) > 2 else ("from", "to")
        # Of two arguments, the first may as well be the vehicle. Then it never is a destination.
        if len(symbols) > 2 or {call[symbols[0]] for call in calls} & {
            c[symbols[1]] for c in calls
        }:
            return dict(zip(symbols, roles, strict=False))
    return {}


def _placings(count: int) -> Iterator[tuple[int, int, int]]:
    """The vehicle anywhere, and the destination right after the origin."""
    for origin, vehicle in itertools.product(range(count - 1), range(count)):
        if vehicle not in (origin, origin + 1):
            yield vehicle, origin, origin + 1


def _legs_connect(calls: list[tuple[Term, ...]], vehicle: int, origin: int, end: int) -> int:
    """How many legs start where their vehicle's last one ended; 0 unless most do."""
    where: dict[Term, Term] = {}
    follows = []
    for call in calls:
        if call[vehicle] in where:
            follows.append(where[call[vehicle]] == call[origin])
        where[call[vehicle]] = call[end]
    return sum(follows) if 2 * sum(follows) > len(follows) else 0
