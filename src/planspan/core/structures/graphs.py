"""`graph`: a task graph from named tasks, with link types, lags and release times."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, cast, get_args

from planspan.core.errors import PlanspanError, suggestion
from planspan.core.laws.distributions import checked_number, checked_time
from planspan.core.structures.events import Link, LinkType, Release, event_graph
from planspan.core.structures.tasks import TaskGraph, task

LINK_KEYS = ("task", "type", "lag")


class Predecessor(NamedTuple):
    """An entry of `after`, checked but for whether its task exists."""

    task: str
    type: LinkType = "FS"
    lag: float = 0.0


def graph(
    durations: Mapping[str, object],
    after: Mapping[str, Iterable[str | Mapping[str, object]] | Mapping[str, object]] | None = None,
    release: Mapping[str, float] | None = None,
) -> TaskGraph:
    """A graph from each task's duration, the tasks it waits for, and its earliest start.

    An entry of `after` is a name, or `{"task": "A", "type": "SS", "lag": 2}`. The type is `FS`
    (finish to start, the default), `SS`, `FF` or `SF`. A finish that must come later waits.

    Raises `PlanspanError` naming a cycle, an unknown task or a negative lag.

    >>> from planspan import evaluate
    >>> follows = {"level": [{"task": "pour", "type": "SS", "lag": 2}]}
    >>> evaluate(graph({"pour": 5, "level": 4}, follows, release={"pour": 1})).quantile(1)
    Interval(lower=7.0, upper=7.0)
    """
    predecessors = {
        name: [
            _predecessor(entry, name)
            for entry in ([each] if isinstance(each, str | Mapping) else each)
        ]
        for name, each in (after or {}).items()
    }
    return linked_graph(durations, predecessors, release or {})


def linked_graph(
    durations: Mapping[str, object],
    after: Mapping[str, Iterable[Predecessor]],
    release: Mapping[str, float],
) -> TaskGraph:
    """`graph`, for entries of `after` that have been read already."""
    position = {name: index for index, name in enumerate(durations)}

    def known(name: str, cause: str = "unknown task") -> int:
        if name not in position:
            raise PlanspanError(f"{cause} '{name}'{suggestion(str(name), durations)}")
        return position[name]

    links = []
    for name, entries in after.items():
        later, waits = known(name), f"task '{name}' waits for unknown task"
        links += [Link(known(e.task, waits), later, e.type, e.lag) for e in entries]
    releases = [
        Release(known(name), checked_time(time, f"the release time of '{name}'"))
        for name, time in release.items()
    ]
    tasks = [task(duration, name) for name, duration in durations.items()]
    return _numbered_in_order(event_graph(tasks, links, releases))


def checked_link_type(text: object) -> LinkType:
    if not isinstance(text, str) or text.upper() not in get_args(LinkType):
        raise PlanspanError(f"a link's type must be FS, SS, FF or SF, not {text!r:.60}")
    return cast(LinkType, text.upper())


def checked_lag(value: object) -> float:
    if checked_number(value, "a lag") < 0:
        raise PlanspanError(
            f"a negative lag ({value}) is not supported: a task would have to start before "
            "the event that it waits for is known"
        )
    return checked_time(value, "a lag")


def _predecessor(entry: object, name: str) -> Predecessor:
    if not isinstance(entry, Mapping):
        return Predecessor(cast(str, entry))
    try:
        for key in entry:
            if key not in LINK_KEYS:
                raise PlanspanError(f"unknown key '{key}'; a link has {', '.join(LINK_KEYS)}")
        if "task" not in entry:
            raise PlanspanError("a link needs 'task'")
        link_type = checked_link_type(entry.get("type", "FS"))
        return Predecessor(entry["task"], link_type, checked_lag(entry.get("lag", 0)))
    except PlanspanError as error:
        raise type(error)(f"task '{name}': {error.cause}") from None


def _numbered_in_order(built: TaskGraph) -> TaskGraph:
    """A task's step number is its place in the topological order, not in the mapping."""
    if built.steps is None:
        return built
    if len(built.steps) == len(built.tasks):
        return replace(built, steps=None)
    return replace(built, steps=tuple(sorted(built.steps, key=lambda step: step.task)))
