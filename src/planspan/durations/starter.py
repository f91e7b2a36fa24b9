"""The text of a starter model, for its user to fill in."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from planspan.core.printed import Action
from planspan.core.terms import Term

_INTRODUCTION = """\
# A starter duration model. Every action takes 1 until you say otherwise.
time_unit = "min"   # s, min, h or d. Speeds are distance per hour
points = 10         # values per uniform duration, or "continuous"

# `parameters` names an action's leading arguments. A duration is one of:
#   duration = 10
#   duration = { uniform = [5, 9] }
#   duration = { pmf = [[1, 0.25], [4, 0.75]] }   # value and probability pairs
#   duration = { samples = [3.1, 2.9, 4.4] }      # observed times
#   duration = { triangular = [5, 6, 9] }         # also pert, normal, lognormal, exponential
# An action that travels between two of its parameters may have this in place of a duration:
#   move = { from = "from", to = "to", speed = [30, 60], distance = 20 }
#
# `holds` lists what an action occupies, such as its vehicle but not its place. Actions that hold
# the same object run one after another. Give it for every action or for none. With none, pass
# --domain, and the order is worked out from the domain.
"""

_GEOGRAPHY = """\
# Distances for moves, unless the problem has them as facts:
# [distances]
# depot.market = 12         # or: file = "distances.csv"
#
# [places]                  # or coordinates, for straight lines
# depot = [0, 0]
#
# [speeds]                  # a vehicle with a speed of its own
# truck7 = [20, 40]
"""


def starter_model(actions: Iterable[Action]) -> str:
    """A model that covers these actions. Their arguments are a domain's variables, or objects.

    >>> "[actions.lift]" in starter_model([Action("lift", ("?crate",))])
    True
    """
    calls = defaultdict(list)
    for action in actions:
        if not action.is_bookkeeping:
            calls[action.name].append(action.arguments)
    entries = (_entry(name, _parameters(arguments)) for name, arguments in calls.items())
    return "\n".join([_INTRODUCTION, *entries, _GEOGRAPHY])


def _entry(name: str, parameters: list[str]) -> str:
    key = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else json.dumps(name, ensure_ascii=False)
    listed = json.dumps(parameters, ensure_ascii=False)
    return f"[actions.{key}]\nparameters = {listed}\n# holds = {listed}\nduration = 1\n"


def _parameters(calls: Sequence[tuple[Term, ...]]) -> list[str]:
    """A distinct name for each argument that all the calls have."""
    names: list[str] = []
    for position, column in enumerate(zip(*calls, strict=False), 1):
        name = Counter(map(_kind, column)).most_common(1)[0][0]
        while name in names:
            name = f"{name}-{position}"
        names.append(name)
    return names


def _kind(argument: Term) -> str:
    """A variable's name, or an object's name without its number: `truck2-1` is a truck."""
    if not isinstance(argument, str):
        return "list" if isinstance(argument, tuple) else "number"
    name = argument.lstrip("?") if argument.startswith("?") else re.split(r"\d", argument)[0]
    return name.strip("-_ ") or "argument"
