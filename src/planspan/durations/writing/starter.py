"""The text of a starter model, for its user to fill in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from planspan.core.printed import Action
from planspan.durations.writing.parameter_roles import distinct, parameters_by_role, suggested_holds
from planspan.durations.writing.toml_values import entry_heading, quoted

if TYPE_CHECKING:
    from planspan.reading.domains.definitions import Domain

_INTRODUCTION = """\
# A starter duration model. Its durations stand in until you give your own.
time_unit = "min"   # s, min, h or d. Speeds are distance per hour
points = 10         # values per uniform duration, or "continuous"

# `parameters` names an action's leading arguments. A duration is one of:
#   duration = 10
#   duration = { uniform = [5, 9] }
#   duration = { pmf = [[1, 0.25], [4, 0.75]] }   # value and probability pairs
#   duration = { samples = [3.1, 2.9, 4.4] }      # observed times
#   duration = { triangular = [5, 6, 9] }         # also pert, normal, lognormal, exponential
#   duration = { scale = "printed", by = { uniform = [0.9, 1.3] } }   # or "cost", or a parameter
# An action that travels between two of its parameters may have this in place of a duration:
#   move = { from = "from", to = "to", speed = [30, 60], distance = 20 }
#
# `holds` lists what an action occupies, such as its vehicle but not its place. Actions that hold
# the same object run one after another. Give it for every action or for none. With none, pass
# --domain, and the order is worked out from the domain.
"""

_PRINTED = '{ scale = "printed" }   # the planner\'s own duration; --spread varies it'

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


class _Stub(NamedTuple):
    name: str
    parameters: Sequence[str]
    duration: str


def starter_model(domains: Iterable["Domain"], actions: Iterable[Action]) -> str | None:
    """A model that covers the domains' actions and those of a plan, or None if there are none.

    >>> "[actions.lift]" in starter_model([], [Action("lift", ("crate1",))])
    True
    """
    stubs: dict[str, _Stub] = {}
    internal = set()
    for domain in domains:
        internal |= {
            name for name, same in domain.operators.items() if all(o.internal for o in same)
        }
        for stub in _of_domain(domain):
            stubs.setdefault(stub.name, stub)
    for stub in _of_plan([a for a in actions if not a.is_bookkeeping and a.name not in internal]):
        stubs.setdefault(stub.name, stub)
    if not stubs:
        return None
    return "\n".join([_INTRODUCTION, *map(_entry, stubs.values()), _GEOGRAPHY])


def _entry(stub: _Stub) -> str:
    return (
        f"{entry_heading(stub.name)}\nparameters = {quoted(stub.parameters)}\n"
        f"# holds = {quoted(suggested_holds(stub.parameters))}\nduration = {stub.duration}\n"
    )


def _of_domain(domain: "Domain") -> Iterator[_Stub]:
    for name, durative in domain.durative.items():
        yield _Stub(name, _variables([durative.parameters]), _PRINTED)
    for name, variants in domain.operators.items():
        heads = [o.parameters for o in variants if not Action(name, (), o.internal).is_bookkeeping]
        if heads:
            # Beside durative actions, a plain one is instantaneous.
            yield _Stub(name, _variables(heads), "0" if domain.durative else "1")


def _variables(heads: Sequence[Sequence[object]]) -> list[str]:
    """The first variable in each position that all heads have. SHOP allows constants there too."""
    names = []
    for column in zip(*heads, strict=False):
        variables = (term[1:] for term in column if isinstance(term, str) and term[:1] == "?")
        names.append(next(variables, "").lstrip("?") or "argument")
    return distinct(names)


def _of_plan(actions: Sequence[Action]) -> Iterator[_Stub]:
    printed = defaultdict(set)
    for action in actions:
        printed[action.name].add(action.duration)
    # Classical planners print a duration of 1 for everything.
    is_temporal = any(times - {None, 1} for times in printed.values())
    for name, parameters in parameters_by_role(actions).items():
        yield _Stub(
            name, parameters, _PRINTED if is_temporal and None not in printed[name] else "1"
        )
