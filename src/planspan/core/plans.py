"""A plan that is ready to evaluate: its public face, and what the inner stages read."""

from dataclasses import dataclass, field, replace

from planspan.core.laws.scenarios import ScenarioTable
from planspan.core.printed import Action, Decomposition
from planspan.core.structures.tasks import Structure


@dataclass(frozen=True, slots=True, eq=False)
class Activities:
    """A plan's tasks with their durations and order, and what they stand for."""

    # For planner output, a `TaskGraph` whose step `i` is `actions[i]`.
    structure: Structure
    scenarios: tuple[ScenarioTable, ...] = ()
    # The rest is empty for a task file.
    actions: tuple[Action, ...] = ()
    holds: tuple[tuple[str, ...], ...] = ()
    # The held objects that some move holds, in order of first use.
    vehicles: tuple[str, ...] = ()
    hierarchy: Decomposition | None = None
    # Label and value, such as ("model", "logistics"), for reports.
    assumptions: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """A plan with its durations and precedence constraints, as `load` returns it.

    Its attributes mean what the keys of the same names do in the JSON output.
    """

    source: str
    index: int
    timed_actions: int
    time_unit: str | None
    order: tuple[str, ...]
    warnings: tuple[str, ...]
    _activities: Activities = field(repr=False)


def activities_of(plan: Plan) -> Activities:
    """The inside of a plan. A function, so that it is no part of the public `Plan`."""
    return plan._activities


def with_activities(plan: Plan, activities: Activities) -> Plan:
    """The plan's public face on other activities."""
    return replace(plan, _activities=activities)
