"""What the bounds of a temporal plan do not cover: required overlap, and windows that close."""

from collections.abc import Iterator, Sequence

from planspan.core.laws.distributions import Duration, Given, SameAs
from planspan.core.printed import Action
from planspan.core.structures.tasks import TaskGraph, step_nodes
from planspan.ordering.event_order import Closing, EventOrder
from planspan.planning.temporal.event_uses import literal_text, time_text
from planspan.reading.domains.definitions import TimedLiteral

_LITERALS_NAMED = 5
# Sums of floats that differ by less than this share are one time.
_SAME_TIME = 1e-9


def overlap_warnings(order: EventOrder, actions: Sequence[Action], is_kept: bool) -> Iterator[str]:
    """Names an end that must follow another event. If the order `is_kept`, that end waits."""
    waits = [
        f"{actions[link.later]} must not end before {actions[link.earlier]} "
        f"{'starts' if link.type == 'SF' else 'ends'}"
        for link in order.links
        if link.type[1] == "F"
    ]
    waits += [
        f"{actions[release.step]} must not end before the timed literal at {release.time:g}"
        for release in order.releases
        if release.event == "F"
    ]
    if waits:
        more = f", and {len(waits) - 1} more like it" if len(waits) > 1 else ""
        outcome = (
            "Such an end waits here; the bounds do not cover the failure of an action that cannot"
            if is_kept
            else "This order does not keep that, and the bounds do not cover it; see --order causal"
        )
        yield f"the plan relies on overlap: {waits[0]}{more}. {outcome}"


def closing_warnings(
    closings: Sequence[Closing],
    graph: TaskGraph,
    actions: Sequence[Action],
    timed: Sequence[TimedLiteral],
) -> Iterator[str]:
    """Names each timed literal that, with the longest durations, comes too soon for an event."""
    if not closings:
        return
    finishes, nodes = _latest_finishes(graph), step_nodes(graph)
    missed: dict[int, Closing] = {}
    for closing in sorted(closings, key=lambda each: each.literal):
        event, limit = closing.event, float(closing.literal.time)
        if event.kind == "start":
            # A timed literal goes before a start at the same time, and after an end.
            awaited = graph.predecessors[nodes[event.step].start]
            latest = max((finishes[node] for node in awaited), default=0.0)
            is_late = latest >= limit * (1 - _SAME_TIME)
        else:
            is_late = finishes[nodes[event.step].finish] > limit * (1 + _SAME_TIME)
        if is_late:
            missed.setdefault(closing.literal.step, closing)
    for event, literal in list(missed.values())[:_LITERALS_NAMED]:
        verb = "start" if event.kind == "start" else "end"
        change = f"{literal_text(timed[literal.step])} at {time_text(literal.time)}"
        yield (
            f"the timed literal {change} closes a window, and {actions[event.step]} may {verb} "
            f"too late for it; the bounds do not cover that failure"
        )
    if len(missed) > _LITERALS_NAMED:
        yield f"{len(missed) - _LITERALS_NAMED} more timed literal(s) may close a window too soon"


def _latest_finishes(graph: TaskGraph) -> list[float]:
    durations = {task.name: task.duration for task in graph.tasks}

    def longest(duration: Duration) -> float:
        while isinstance(duration, SameAs):
            duration = durations[duration.task]
        if isinstance(duration, Given):
            return max(longest(case) for _, case in duration.cases)
        return duration.high

    finishes: list[float] = []
    for task, before in zip(graph.tasks, graph.predecessors, strict=True):
        finishes.append(
            max((finishes[node] for node in before), default=0.0) + longest(task.duration)
        )
    return finishes
