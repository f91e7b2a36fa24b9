"""The `causal` rule for a temporal plan: starts and ends wait for those that they conflict with."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from planspan.core.printed import Edge
from planspan.core.structures.events import Link, LinkType, Release
from planspan.ordering.causal import causal_edges
from planspan.ordering.rules import predecessors_of
from planspan.planning.temporal.event_uses import Event, Timeline

# A link is dropped if a path through the last this many events implies it. To keep one is
# harmless, and the limit keeps time and memory linear in the length of the plan.
_LOOKBACK = 4096

_TYPES: dict[tuple[bool, bool], LinkType] = {
    (False, False): "FS",
    (True, False): "SS",
    (False, True): "FF",
    (True, True): "SF",
}


class Closing(NamedTuple):
    """The `event` must come before this timed `literal`, and no link can make it."""

    event: Event
    literal: Event


class EventOrder(NamedTuple):
    """Precedence constraints between steps. No link or release is implied by the others.

    `all_releases` has the implied ones too, for use without the links.
    """

    links: tuple[Link, ...] = ()
    releases: tuple[Release, ...] = ()
    all_releases: tuple[Release, ...] = ()
    closings: tuple[Closing, ...] = ()


def event_order(timeline: Timeline) -> EventOrder:
    """Orders each pair of events that conflict on a fact as the timeline does.

    Any schedule that keeps the links and releases, and misses no closing, shows each event the
    facts that it saw in the plan. An instantaneous action is one event. If a model gives it a
    duration, it waits at its start and is awaited at its end.
    """
    events = list(dict.fromkeys(use.event for use in timeline.uses if use.event.kind != "timed"))
    place = {event: index for index, event in enumerate(events)}
    edges = [*_own_edges(events)]
    released: dict[int, float] = defaultdict(float)
    closings = []
    for earlier, later in _conflicts(timeline):
        if earlier.kind != "timed" and later.kind != "timed":
            edges.append((place[earlier], place[later]))
        elif later.kind != "timed":
            released[place[later]] = max(released[place[later]], float(earlier.time))
        elif earlier.kind != "timed":
            closings.append(Closing(earlier, later))
    all_releases = _releases(events, released.items())
    order, edges, released = _without_cycles(len(events), edges, released)
    events = [events[index] for index in order]
    before = _reduced(predecessors_of(len(events), edges))
    links = (
        Link(earlier.step, later.step, _TYPES[earlier.kind == "start", later.kind == "end"])
        for later, awaited in zip(events, before, strict=True)
        for earlier in (events[index] for index in awaited)
        if earlier.step != later.step
    )
    releases = _releases(events, _binding(released, before))
    return EventOrder(tuple(links), releases, all_releases, tuple(dict.fromkeys(closings)))


def _releases(events: list[Event], times: Iterable[tuple[int, float]]) -> tuple[Release, ...]:
    return tuple(
        Release(events[index].step, time, "F" if events[index].kind == "end" else "S")
        for index, time in times
    )


def _own_edges(events: list[Event]) -> Iterator[Edge]:
    starts = {event.step: index for index, event in enumerate(events) if event.kind == "start"}
    return ((starts[event.step], at) for at, event in enumerate(events) if event.kind == "end")


def _conflicts(timeline: Timeline) -> Iterator[tuple[Event, Event]]:
    uses = timeline.uses
    for earlier, later in causal_edges([use.footprint for use in uses]):
        if uses[earlier].event != uses[later].event:
            yield uses[earlier].event, uses[later].event
    for one, other in timeline.ties:
        yield from ((one, other), (other, one))


def _without_cycles(
    count: int, edges: list[Edge], released: dict[int, float]
) -> tuple[list[int], list[Edge], dict[int, float]]:
    """A topological order of the events, and the edges and releases by position in it.

    Events on a cycle must coincide, as when each of two starts supports the other's invariant.
    They become a chain, whose first waits for all that any of them does, and whose last is awaited
    in place of any.
    """
    if all(earlier < later for earlier, later in edges):
        return list(range(count)), edges, released
    import networkx as nx

    graph = nx.DiGraph(edges)
    graph.add_nodes_from(range(count))
    groups = nx.condensation(graph)
    members = {group: sorted(found) for group, found in groups.nodes(data="members")}
    order: list[int] = []
    first, last = {}, {}
    chained: list[Edge] = []
    for group in nx.lexicographical_topological_sort(groups, key=lambda each: members[each][0]):
        first[group] = len(order)
        order += members[group]
        last[group] = len(order) - 1
        chained += [(index, index + 1) for index in range(first[group], last[group])]
    moved: dict[int, float] = defaultdict(float)
    for index, time in released.items():
        head = first[groups.graph["mapping"][index]]
        moved[head] = max(moved[head], time)
    return order, chained + [(last[one], first[other]) for one, other in groups.edges], moved


def _reduced(predecessors: Iterable[tuple[int, ...]]) -> list[list[int]]:
    """The transitive reduction. Bit `k` of an event's ancestors is the event `k` places back."""
    window = (1 << _LOOKBACK) - 1
    ancestors: list[int] = []
    kept: list[list[int]] = []
    for later, before in enumerate(predecessors):
        bits, needed = 1, []
        for earlier in reversed(before):
            distance = later - earlier
            if not bits >> distance & 1:
                needed.append(earlier)
                bits |= ancestors[earlier] << min(distance, _LOOKBACK) & window
        ancestors.append(bits)
        kept.append(needed[::-1])
    return kept


def _binding(released: dict[int, float], before: list[list[int]]) -> Iterator[tuple[int, float]]:
    """The releases that no earlier event's release implies."""
    earliest: list[float] = []
    for index, awaited in enumerate(before):
        inherited = max((earliest[earlier] for earlier in awaited), default=0.0)
        if released.get(index, 0.0) > inherited:
            yield index, released[index]
        earliest.append(max(inherited, released.get(index, 0.0)))
