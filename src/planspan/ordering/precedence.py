"""The ordering stage: choose the rules, and unite the precedence constraints that they yield."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from planspan.core.errors import PlanspanError
from planspan.core.laws.duration_model import Model
from planspan.core.printed import Decomposition, Edge, PrintedPlan
from planspan.core.structures.tasks import TaskGraph
from planspan.durations.timing import Timing
from planspan.ordering.hierarchy import hierarchy_edges, shared_objects
from planspan.ordering.printed_schedule import printed_edges
from planspan.ordering.rules import default_order, predecessors_of, resource_edges, sequential_edges
from planspan.planning.temporal.precision import has_times

if TYPE_CHECKING:
    from planspan.planning.settings import Setting

_OBJECTS_NAMED = 8


class Precedence(NamedTuple):
    """The timed tasks in their `graph`, by these `rules`, and the task tree if one is known."""

    graph: TaskGraph
    rules: tuple[str, ...]
    tree: Decomposition | None
    warnings: tuple[str, ...]


class _Inputs(NamedTuple):
    """All that a rule may look at."""

    plan: PrintedPlan
    timing: Timing
    model: Model
    tree: Decomposition | None
    setting: "Setting | None"


def order_plan(
    printed: PrintedPlan,
    timing: Timing,
    model: Model,
    rules: tuple[str, ...] | None,
    setting: "Setting | None",
) -> Precedence:
    """Which action waits for which, by `rules` or else by those that the input supports."""
    rules, warnings = (rules, []) if rules else _default_rules(printed, model, setting)
    tree = setting.tree(is_needed="hierarchy" in rules) if setting else printed.hierarchy
    inputs = _Inputs(printed, timing, model, tree, setting)
    edges = (edge for rule in rules for edge in _EDGES[rule](inputs))
    predecessors = predecessors_of(len(printed.actions), edges)
    if rules == ("hierarchy",) and (shared := shared_objects(predecessors, timing.holds)):
        warnings.append(_sharing_warning(sorted(shared, key=lambda o: o not in timing.vehicles)))
    graph = TaskGraph(timing.tasks, predecessors)
    if setting and setting.is_temporal:
        from planspan.ordering.temporal_graph import temporal_graph

        graph, uncovered = temporal_graph(timing.tasks, predecessors, rules, setting)
        warnings += uncovered
    return Precedence(graph, rules, tree, tuple(warnings))


def _default_rules(
    printed: PrintedPlan, model: Model, setting: "Setting | None"
) -> tuple[tuple[str, ...], list[str]]:
    """The rules that the input supports, and a warning if they may surprise."""
    rules = default_order(printed, model, has_domain=bool(setting and setting.domain))
    if not rules:
        timed = "; --order printed keeps the printed overlap" if has_times(printed.actions) else ""
        return ("sequential",), [
            "nothing says which actions may overlap, so they run one after another; "
            f"give `holds` in the model, or a domain (--domain){timed}"
        ]
    has_recovered_tree = bool(setting and setting.finding and setting.finding.tree)
    if rules == ("causal",) and printed.is_cut_by_replay and has_recovered_tree:
        return ("hierarchy", "causal"), [
            "the problem's tasks told this file's plans apart, so their task tree orders them "
            "too; --order causal scores each as it would be in a file of its own"
        ]
    return rules, []


def _resources(given: _Inputs) -> Iterable[Edge]:
    if not given.model.states_holds:
        name = given.model.name
        raise PlanspanError(f"order 'resources' needs `holds`, which model '{name}' lacks")
    return resource_edges(given.timing.holds)


def _hierarchy(given: _Inputs) -> Iterable[Edge]:
    if not given.plan.actions:
        return ()
    if given.tree is None:
        raise PlanspanError(
            "order 'hierarchy' needs a task tree, and this plan is flat; to recover its tree, "
            "give a domain with methods (--domain) and a problem with tasks (--problem)"
        )
    return hierarchy_edges(given.tree)


def _causal(given: _Inputs) -> Iterable[Edge]:
    setting = given.setting
    if not given.plan.actions:
        return ()
    if not setting or not setting.domain:
        raise PlanspanError("order 'causal' needs the domain (--domain)")
    if setting.is_temporal:
        return ()  # its links join starts and ends, so `temporal_graph` adds them
    from planspan.ordering.causal import causal_edges

    return setting.among_printed(causal_edges(setting.footprints(setting.domain)))


def _printed(given: _Inputs) -> Iterable[Edge]:
    if not has_times(given.plan.actions):
        raise PlanspanError("order 'printed' needs start times, and this plan prints none")
    return printed_edges(given.plan.actions)


_EDGES: dict[str, Callable[[_Inputs], Iterable[Edge]]] = {
    "resources": _resources,
    "hierarchy": _hierarchy,
    "causal": _causal,
    "printed": _printed,
    "sequential": lambda given: sequential_edges(len(given.plan.actions)),
}


def _sharing_warning(shared: list[str]) -> str:
    names = ", ".join(shared[:_OBJECTS_NAMED])
    more = f" and {len(shared) - _OBJECTS_NAMED} more" if len(shared) > _OBJECTS_NAMED else ""
    return (
        f"parallel branches hold the same object ({names}{more}), so this result lets it be in "
        f"two places at once; --order hierarchy,resources makes them take turns"
    )
