"""Which rules apply, and the precedence graph that their edges make together."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise

from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.laws.duration_model import Model
from planspan.core.limits import MAX_EDGES
from planspan.core.printed import Edge, PrintedPlan
from planspan.planning.temporal.precision import has_times

RULES = ("resources", "hierarchy", "causal", "printed", "sequential")


def parse_order(order: str) -> tuple[str, ...]:
    """The rules of a comma-separated list, each once.

    >>> parse_order("hierarchy, Resources")
    ('hierarchy', 'resources')
    """
    if not isinstance(order, str):
        raise PlanspanError("the order must be text, such as 'hierarchy,resources'")
    names = tuple(dict.fromkeys(name.strip().lower() for name in order.split(",")))
    for name in names:
        if name not in RULES:
            hint = suggestion(name, RULES) or f"; the rules are {', '.join(RULES)}"
            raise PlanspanError(f"unknown order '{name}'{hint}")
    return names


def default_order(plan: PrintedPlan, model: Model, has_domain: bool) -> tuple[str, ...]:
    """The rules that the input supports. None at all means that `sequential` must serve."""
    tree = ("hierarchy",) if plan.hierarchy is not None else ()
    if model.states_holds:
        return (*tree, "resources")
    if has_domain:
        return (*tree, "causal")
    is_scheduled = model.uses_printed_durations and has_times(plan.actions)
    return (*tree, "printed") if is_scheduled else tree


def sequential_edges(count: int) -> Iterator[Edge]:
    """Each action waits for the previous one."""
    return pairwise(range(count))


def resource_edges(holds: Sequence[Iterable[Hashable]]) -> Iterator[Edge]:
    """Each action waits for the previous holder of each object it holds.

    >>> list(resource_edges([("truck",), ("plane",), ("truck", "plane")]))
    [(0, 2), (1, 2)]
    """
    holder: dict[Hashable, int] = {}
    for position, objects in enumerate(holds):
        for name in objects:
            if holder.get(name, position) != position:
                yield holder[name], position
            holder[name] = position


def predecessors_of(count: int, edges: Iterable[Edge]) -> tuple[tuple[int, ...], ...]:
    """For each action, the earlier ones it waits for. Raises `LimitError` for too many edges."""
    before: list[list[int]] = [[] for _ in range(count)]
    for seen, (earlier, later) in enumerate(edges):
        if seen == MAX_EDGES:
            raise too_many_edges()
        before[later].append(earlier)
    return tuple(tuple(sorted(set(earlier))) for earlier in before)


def too_many_edges() -> LimitError:
    return LimitError(f"the order has more than {MAX_EDGES:,} precedence constraints")
