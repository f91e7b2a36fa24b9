"""The event graph of a plan whose domain has durative actions, or whose problem timed literals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from planspan.core.errors import PlanspanError
from planspan.core.structures.events import CycleError, Link, event_graph
from planspan.core.structures.tasks import Task, TaskGraph
from planspan.ordering.event_order import EventOrder, event_order
from planspan.ordering.temporal_warnings import closing_warnings, overlap_warnings
from planspan.planning.temporal.possible_timelines import possible_timeline

if TYPE_CHECKING:
    from planspan.planning.settings import Setting


def temporal_graph(
    tasks: Sequence[Task],
    predecessors: Sequence[Sequence[int]],
    rules: tuple[str, ...],
    setting: "Setting",
) -> tuple[TaskGraph, list[str]]:
    """The graph of the other rules' `predecessors` and, if it is a rule, `causal`; and warnings.

    Timed literals release events under every rule.
    """
    is_causal, actions = "causal" in rules, setting.plan.actions
    order = _order(setting, is_causal)
    links = [Link(earlier, later) for later, each in enumerate(predecessors) for earlier in each]
    try:
        graph = event_graph(
            tasks,
            [*links, *(order.links if is_causal else ())],
            order.releases if is_causal else order.all_releases,
        )
    except CycleError as error:
        names = " and ".join(str(actions[step]) for step in sorted(error.steps)[:2])
        others = ",".join(rule for rule in rules if rule != "causal")
        raise PlanspanError(
            f"order 'causal' needs {names} to overlap, and order '{others}' does not let them; "
            f"use --order causal"
        ) from None
    timed = setting.problem.timed if setting.problem else ()
    return graph, [
        *overlap_warnings(order, actions, is_causal),
        *closing_warnings(order.closings, graph, actions, timed),
    ]


def _order(setting: "Setting", is_needed: bool) -> EventOrder:
    if setting.timeline:
        return event_order(setting.timeline)
    if not is_needed:
        return EventOrder()
    if setting.finding:
        cause = f"cannot find the causal order of the plan: {setting.finding.cause}"
        raise PlanspanError(cause, setting.plan.source)
    assert setting.domain
    return event_order(possible_timeline(setting.plan, setting.domain))
