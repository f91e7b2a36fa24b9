"""A plan's times in another unit."""

from dataclasses import replace

from planspan.core.errors import PlanspanError
from planspan.core.laws.duration_model import SECONDS
from planspan.core.plans import Plan, activities_of, with_activities
from planspan.core.structures.tasks import Composite, Structure, Task, TaskGraph, Tree, fold
from planspan.durations.transforms import in_other_unit


def in_unit(plan: Plan, unit: str | None) -> Plan:
    """The plan with every duration converted. One that states no unit is taken to be in `unit`."""
    if unit is None or unit == plan.time_unit:
        return plan
    if unit not in SECONDS:
        raise PlanspanError(f"the time unit must be one of {', '.join(SECONDS)}, not {unit!r:.60}")
    if plan.time_unit is None:
        assumed = f"the file states no time unit, so its times are taken to be in {unit}"
        return replace(plan, time_unit=unit, warnings=(*plan.warnings, assumed))
    activities = activities_of(plan)
    converted = replace(
        activities,
        structure=_scaled(activities.structure, SECONDS[plan.time_unit] / SECONDS[unit]),
        assumptions=(*activities.assumptions, ("times", f"converted from {plan.time_unit}")),
    )
    return with_activities(replace(plan, time_unit=unit), converted)


def _scaled(structure: Structure, factor: float) -> Structure:
    def leaf(task: Task) -> Task:
        return replace(task, duration=in_other_unit(task.duration, factor))

    def node(composite: Composite, children: list[Tree]) -> Tree:
        return Composite(composite.is_parallel, tuple(children), composite.name)

    if isinstance(structure, TaskGraph):
        return replace(structure, tasks=tuple(map(leaf, structure.tasks)))
    return fold(structure, leaf, node)
