"""JSON task trees and task graphs, which carry their own structure and durations."""

import contextlib
import gc
import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from planspan.core.errors import LimitError, suggestion
from planspan.core.limits import MAX_EDGES, MAX_NESTING, MAX_TASKS
from planspan.core.plans import Activities, Plan
from planspan.core.structures.events import CycleError
from planspan.core.structures.graphs import (
    LINK_KEYS,
    Predecessor,
    checked_lag,
    checked_link_type,
    linked_graph,
)
from planspan.core.structures.tasks import Composite, Structure, Task, TaskGraph, Tree
from planspan.reading.models.duration_forms import (
    DEFAULT_POINTS,
    DurationReader,
    Link,
    read_time_unit,
)
from planspan.reading.models.scenario_forms import Scenarios, spelled
from planspan.reading.structured.fields import Field
from planspan.reading.structured.json_text import read_json
from planspan.reading.text import Source

_KINDS = ("sequence", "parallel", "duration")
_NODE_KEYS = (*_KINDS, "name")
_TOP_KEYS = (*_NODE_KEYS, "tasks", "scenarios", "time_unit")
# Cycles of same_as that hold only in some scenarios are tried up to this number. The engine finds
# any other, but cannot name its line.
_CYCLES_TRIED = 1000

_OBJECT_LINE = re.compile(r"^[ \t]*+(?=\{)", re.MULTILINE)
_STRUCTURE = re.compile(r"""\b(?:sequence|parallel|tasks)["']?\s*:\s*[\[{]""", re.IGNORECASE)
# A misspelled or cut-off structure still shows in its leaves or its first key.
_LEAF = re.compile(r'[\[:]\s*\{[^{}]{0,200}"duration"\s*:', re.IGNORECASE)
_FIRST_KEY = re.compile(
    r'\{\s*("name"\s*:[^,]*,\s*)?"(duration|scenarios|time_unit|sequence|parallel)"', re.IGNORECASE
)
_OWN_OUTPUT = re.compile(r'\{\s*"schema"\s*:')
_NODE_KEY = re.compile(r'"(?:sequence|parallel|duration)"\s*:', re.IGNORECASE)
_LOG_RECORD = re.compile(r"\{.*\}[ \t]*\n(?=\s*+\S)")


def is_task_file(source: Source) -> bool:
    """Whether the file is meant as a task file, be it valid or not."""
    text, start = source.text, _opening(source.text)
    if start is None or _OWN_OUTPUT.match(text, start):
        return False
    return bool(
        _FIRST_KEY.match(text, start) or _STRUCTURE.search(text, start) or _LEAF.search(text, start)
    )


def _opening(text: str) -> int | None:
    """Where the JSON starts, below any title and any log records, which may be JSON too."""
    for line in _OBJECT_LINE.finditer(text) if "{" in text else ():
        record = _LOG_RECORD.match(text, line.end())
        if not record or _STRUCTURE.search(record[0]):
            return line.end()
    return None


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles; collections would take half the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_task_file(source: Source) -> Plan:
    """The tree or graph in the file. Raises `PlanspanError` with the line of whatever is wrong."""
    start = _opening(source.text) or 0
    if lost := _NODE_KEY.search(source.text, 0, start):
        raise source.error_at("this stands outside the task file's outer braces", lost.start())
    if len(source.text) > 10 * MAX_TASKS and len(_NODE_KEY.findall(source.text)) > MAX_TASKS:
        raise LimitError(f"the file has more than the limit of {MAX_TASKS:,} tasks", source.name)
    root = read_json(source, start)
    top = root.table(_TOP_KEYS)
    scenarios = Scenarios(top.pop("scenarios").entries(spelled) if "scenarios" in top else {})
    time_unit = read_time_unit(top.pop("time_unit")) if "time_unit" in top else None
    structure, count = _structure(root, top, scenarios)
    return Plan(source.name, 1, count, time_unit, (), (), Activities(structure, scenarios.tables))


class _Names:
    """The named tasks. A reference matches exactly or, failing that, in any letter case."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact: dict[str, list[str]] = defaultdict(list)
        self._folded: dict[str, list[str]] = defaultdict(list)
        for name in names:
            self._exact[name].append(name)
            self._folded[name.casefold()].append(name)

    def meant_by(self, field: Field) -> str:
        name = _name(field)
        matches = self._exact.get(name) or self._folded.get(name.casefold())
        if not matches:
            raise field.error(f"unknown task '{name}'{suggestion(name, self._exact)}")
        if len(matches) > 1:
            raise field.error(f"{len(matches)} tasks are called '{name}'")
        return matches[0]


def _name(field: Field) -> str:
    name = str(field.value) if type(field.value) is int else field.text()
    # JSON can spell half of a surrogate pair, which no output can encode.
    return name if name.isascii() else name.encode(errors="replace").decode()


def _structure(root: Field, top: dict[str, Field], scenarios: Scenarios) -> tuple[Structure, int]:
    """The tree or graph, and how many primitive tasks it has."""
    kind = _kind(root, top, (*_KINDS, "tasks"))
    if kind == "tasks":
        entries = top[kind].entries(lambda key: _name(Field(key, root.document)))
        tables = {
            name: entry.table(("duration", "after", "release")) for name, entry in entries.items()
        }
        for name, table in tables.items():
            _kind(entries[name], table, ("duration",))
        leaves = [(name, table["duration"]) for name, table in tables.items()]
        names = _Names(tables)
        return _graph(top[kind], tables, _tasks(leaves, names, scenarios), names), len(leaves)
    nodes = list(_postorder(root, top))
    named = [(name, field) for kind, name, field in nodes if kind == "duration"]
    tasks = _tasks(named, _Names(name for name, _ in named if name is not None), scenarios)
    return _tree(nodes, iter(tasks)), len(tasks)


def _kind(node: Field, keys: Mapping[str, Field], kinds: tuple[str, ...]) -> str:
    found = [key for key in keys if key in kinds]
    if not found:
        raise node.error(f"this task needs {' or '.join(map(repr, kinds))}")
    if len(found) > 1:
        raise keys[found[1]].error(f"a task cannot have both '{found[0]}' and '{found[1]}'")
    return found[0]


def _postorder(root: Field, top: dict[str, Field]) -> Iterator[tuple[str, str | None, Field]]:
    """Each node's kind, its name and the value under its kind, children first."""
    stack: list[tuple[str, str | None, Field, Iterator[Field]]] = []
    node: Field | None = root
    while node or stack:
        if node is None:
            yield stack.pop()[:3]
        else:
            keys = top if node is root else node.table(_NODE_KEYS)
            kind = _kind(node, keys, _KINDS)
            name = _name(keys["name"]) if "name" in keys else None
            if kind == "duration":
                yield kind, name, keys[kind]
            elif len(stack) == MAX_NESTING:
                cause = f"the tree is deeper than the limit of {MAX_NESTING:,} levels"
                raise node.error(cause, LimitError)
            else:
                stack.append((kind, name, keys[kind], iter(keys[kind].items("a list of tasks"))))
        node = next(stack[-1][3], None) if stack else None


def _tree(nodes: list[tuple[str, str | None, Field]], tasks: Iterator[Task]) -> Tree:
    built: list[Tree] = []
    for kind, name, field in nodes:
        if kind == "duration":
            built.append(next(tasks))
        else:
            first = len(built) - len(field.value)
            built[first:] = [field.build(Composite, kind == "parallel", tuple(built[first:]), name)]
    return built[0]


def _graph(
    field: Field, tables: Mapping[str, dict[str, Field]], tasks: list[Task], names: _Names
) -> TaskGraph:
    lists = {name: table["after"] for name, table in tables.items() if "after" in table}
    if sum(len(f.value) for f in lists.values() if isinstance(f.value, list)) > MAX_EDGES:
        raise field.error(f"the graph has more than the limit of {MAX_EDGES:,} edges", LimitError)
    after = {name: _predecessors(written, names) for name, written in lists.items()}
    release = {
        name: table["release"].amount("a release time")
        for name, table in tables.items()
        if "release" in table
    }
    durations = dict(zip(tables, (task.duration for task in tasks), strict=True))
    try:
        return linked_graph(durations, after, release)
    except CycleError as error:
        raise lists.get(list(tables)[error.steps[0]], field).error(error.cause) from None


def _predecessors(written: Field, names: _Names) -> list[Predecessor]:
    is_single = isinstance(written.value, str | dict)
    entries = [written] if is_single else written.items("a list of names")
    return [_predecessor(entry, names) for entry in entries]


def _predecessor(entry: Field, names: _Names) -> Predecessor:
    if not isinstance(entry.value, dict):
        return Predecessor(names.meant_by(entry))
    keys = entry.table(LINK_KEYS)
    if "task" not in keys:
        raise entry.error("a link needs 'task'")
    link_type, lag = keys.get("type"), keys.get("lag")
    return Predecessor(
        names.meant_by(keys["task"]),
        link_type.build(checked_link_type, link_type.value) if link_type else "FS",
        lag.build(checked_lag, lag.number("a lag")) if lag else 0.0,
    )


def _tasks(
    leaves: Iterable[tuple[str | None, Field]], names: _Names, scenarios: Scenarios
) -> list[Task]:
    pending: list[tuple[str, Link]] = []

    def target(link: Link) -> str:
        pending.append((names.meant_by(link.field), link))
        return pending[-1][0]

    reader = DurationReader(scenarios, DEFAULT_POINTS, target)
    tasks = []
    links: dict[tuple[str, str], list[Link]] = defaultdict(list)
    for name, field in leaves:
        tasks.append(Task(reader.read(field), name))
        while pending:
            other, link = pending.pop()
            if name is not None:
                links[name, other].append(link)
    if links:
        _check_cycles(links, scenarios)
    return tasks


def _check_cycles(links: Mapping[tuple[str, str], list[Link]], scenarios: Scenarios) -> None:
    """A cycle of `same_as` is an error if all its links can apply in one scenario."""
    import networkx as nx

    candidates = (
        (cycle, choice)
        for cycle in nx.simple_cycles(nx.DiGraph(list(links)))
        for choice in itertools.product(*map(links.__getitem__, nx.utils.pairwise(cycle, True)))
    )
    for cycle, choice in itertools.islice(candidates, _CYCLES_TRIED):
        if scenarios.is_possible(pair for link in choice for pair in link.condition):
            first = cycle.index(min(cycle))
            names = " -> ".join([*cycle[first:], *cycle[: first + 1]])
            raise choice[first].field.error(f"same_as forms a cycle: {names}")
