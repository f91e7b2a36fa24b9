"""The ordering stage: choose the rules, and unite the precedence constraints that they yield."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from planspan.core.duration_model import Model
from planspan.core.errors import PlanspanError
from planspan.core.printed import Decomposition, Edge, PrintedPlan
from planspan.core.tasks import TaskGraph
from planspan.durations.timing import Timing
from planspan.ordering.hierarchy import hierarchy_edges, shared_objects
from planspan.ordering.rules import default_order, predecessors_of, resource_edges, sequential_edges

if TYPE_CHECKING:
    from planspan.planning.settings import Setting

_OBJECTS_NAMED = 8


class Precedence(NamedTuple):
    """The timed tasks in their `graph`, by these `rules`, and the task tree if one is known."""

    graph: TaskGraph
    rules: tuple[str, ...]
    tree: Decomposition | None
    warnings: tuple[str, ...]


def order_plan(
    printed: PrintedPlan,
    timing: Timing,
    model: Model,
    rules: tuple[str, ...] | None,
    setting: "Setting | None",
) -> Precedence:
    """Which action waits for which, by `rules` or else by those that the input supports."""
    warnings = []
    has_domain = bool(setting and setting.domain)
    rules = rules or default_order(printed.hierarchy is not None, model.states_holds, has_domain)
    if not rules:
        rules = ("sequential",)
        warnings.append(
            "nothing says which actions may overlap, so they run one after another; "
            "give `holds` in the model, or a domain (--domain)"
        )
    if "resources" in rules and not model.states_holds:
        raise PlanspanError(f"order 'resources' needs `holds`, which model '{model.name}' lacks")
    tree = setting.tree(is_needed="hierarchy" in rules) if setting else printed.hierarchy
    edges = (edge for rule in rules for edge in _edges(rule, timing, tree, setting))
    predecessors = predecessors_of(len(printed.actions), edges)
    if rules == ("hierarchy",) and (shared := shared_objects(predecessors, timing.holds)):
        warnings.append(_sharing_warning(sorted(shared, key=lambda o: o not in timing.vehicles)))
    return Precedence(TaskGraph(timing.tasks, predecessors), rules, tree, tuple(warnings))


def _edges(
    rule: str, timing: Timing, tree: Decomposition | None, setting: "Setting | None"
) -> Iterator[Edge]:
    if rule == "resources":
        return resource_edges(timing.holds)
    if rule == "sequential" or not timing.tasks:
        return sequential_edges(len(timing.tasks))
    if rule == "hierarchy":
        if tree is None:
            raise PlanspanError(
                "order 'hierarchy' needs a task tree, and this plan is flat; to recover its tree, "
                "give a domain with methods (--domain) and a problem with tasks (--problem)"
            )
        return hierarchy_edges(tree)
    if not setting or not setting.domain:
        raise PlanspanError("order 'causal' needs the domain (--domain)")
    from planspan.ordering.causal import causal_edges

    return causal_edges(setting.footprints(setting.domain))


def _sharing_warning(shared: list[str]) -> str:
    names = ", ".join(shared[:_OBJECTS_NAMED])
    more = f" and {len(shared) - _OBJECTS_NAMED} more" if len(shared) > _OBJECTS_NAMED else ""
    return (
        f"parallel branches hold the same object ({names}{more}), so this result lets it be in "
        f"two places at once; --order hierarchy,resources makes them take turns"
    )
