"""Model files, with the models that they extend and the tables that they name."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from planspan.core.errors import LimitError, PlanspanError, suggestion
from planspan.core.laws.distributions import checked_time
from planspan.core.laws.duration_model import (
    ANY_ACTION,
    Entry,
    Model,
    Move,
    Points,
    Spread,
    ranges_in,
)
from planspan.core.shipped import shipped
from planspan.reading.models.duration_forms import (
    DurationReader,
    Link,
)
from planspan.reading.models.inheritance import (
    Layers,
    conversions_of,
    merged,
    points_of,
    resolution_of,
    settings_of,
    time_units,
)
from planspan.reading.models.model_actions import (
    action_name,
    is_bookkeeping,
    read_entries,
    read_speed,
)
from planspan.reading.models.model_durations import Conversion, FormReader
from planspan.reading.models.model_geography import read_distances, read_places
from planspan.reading.models.scenario_forms import Scenarios, spelled
from planspan.reading.names import object_name
from planspan.reading.structured.fields import Document, Field
from planspan.reading.structured.toml_text import read_toml
from planspan.reading.text import Source, read_source

if TYPE_CHECKING:
    from planspan.reading.tables.distance_tables import DistanceTable

MAX_EXTENDS = 20
DEFAULT_DISTANCE_FACTS = ("distance",)
# Slower speeds than this, beside a table in metres or feet, were likely meant in km or miles.
_LEAST_METRES_PER_HOUR = 1000

_SETTINGS = ("extends", "time_unit", "points", "resolution", "distance_fact")
_KEYS = (*_SETTINGS, "actions", "speeds", "distances", "places", "scenarios")


def built_in_models() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped("domains/models").glob("*.toml"))}


def read_model(name_or_path: str | os.PathLike[str], spread: Spread | None = None) -> Model:
    """A built-in model by its name, or the model in a file.

    A `spread` is the range of a uniform `by` for each printed duration that has none.
    Raises `PlanspanError` with the file and line of whatever is wrong.

    >>> read_model("logistics").actions["load-truck"].holds
    ('package', 'truck')
    """
    name = os.fspath(name_or_path)
    spread = None if spread is None else _checked_spread(spread)
    sources: list[Source] = []
    tables: list[DistanceTable] = []

    def opened(path: str) -> Source:
        sources.append(read_source(path))
        return sources[-1]

    def table_in(field: Field) -> "DistanceTable":
        # Most models name no table, and should not wait for this import.
        from planspan.reading.tables.distance_tables import read_distance_table

        path = _beside(field, field.text("a file name"))
        if not os.path.exists(path):
            raise field.error(f"there is no file '{path}'")
        tables.append(read_distance_table(opened(path)))
        return tables[-1]

    layers = _layers(_model_path(name, name), opened)
    points = points_of(layers)
    units = time_units(layers)
    scenarios = Scenarios(merged(layers, "scenarios", spelled))
    actions = _actions(layers, scenarios, points, units, spread)
    if not actions:
        cause = 'the model covers no action: add [actions.NAME] tables, or extends = "logistics"'
        raise PlanspanError(cause, name)
    speeds = merged(layers, "speeds", object_name)
    distances: dict[tuple[str, str], float] = {}
    for field in settings_of(layers, "distances"):
        distances |= read_distances(field, table_in)
    content = "\0".join([*(source.text for source in sources), repr(spread)])
    model = Model(
        name,
        hashlib.sha256(content.encode()).hexdigest(),
        units[-1],
        points,
        actions,
        {vehicle: read_speed(field, scenarios) for vehicle, field in speeds.items()},
        distances,
        read_places(merged(layers, "places", object_name)),
        scenarios.tables,
        _distance_facts(layers),
        resolution_of(layers, units),
        spread,
        tuple(source.name for source in sources),
        tuple(_table_warnings(tables, actions)),
    )
    if spread and not any(form.takes_spread for form in model.scaled_forms()):
        raise PlanspanError(
            f"model '{name}' gives each printed duration its own 'by', so --spread cannot apply"
            if model.uses_printed_durations
            else f"--spread varies printed durations, which model '{name}' does not use; "
            f"pass --model printed"
        )
    return model


def reference_to(name_or_path: str, beside: str | None) -> str:
    """What `extends` must say, in a file at the path `beside`, to mean this model."""
    if name_or_path.lower() in built_in_models():
        return name_or_path.lower()
    directory = os.path.realpath(os.path.dirname(beside or ""))
    # The model's own name is kept, since the paths in a linked file count from the link.
    folder, name = os.path.split(name_or_path)
    target = os.path.join(os.path.realpath(folder), name)
    if os.path.isabs(name_or_path) and not Path(target).is_relative_to(directory):
        return Path(target).as_posix()
    path = Path(os.path.relpath(target, directory)).as_posix()
    return f"./{path}" if path.lower() in built_in_models() else path


def _table_warnings(tables: list["DistanceTable"], actions: dict[str, Entry]) -> Iterator[str]:
    moves = (entry.time for entry in actions.values() if isinstance(entry.time, Move))
    speeds = [s for move in moves for s in ranges_in(move.speed)]
    for table in tables:
        yield from table.warnings
        if table.short_unit and speeds and max(s.fastest for s in speeds) < _LEAST_METRES_PER_HOUR:
            yield (
                f"the distance table is in {table.short_unit}, so the model's speeds are read as "
                f"{table.short_unit} per hour; if they are not, convert the one or the other"
            )


def _checked_spread(spread: Spread) -> Spread:
    try:
        low, high = (checked_time(end, "each end of the spread") for end in spread)
    except (TypeError, ValueError):
        raise PlanspanError(f"a spread is a pair (low, high), not {spread!r:.60}") from None
    if low > high:
        raise PlanspanError(f"the spread's low end comes first: write {high:g}:{low:g}")
    return low, high


def _model_path(name: str, path: str) -> str:
    """A built-in name wins, so that a stray file cannot change the default model."""
    built_in = built_in_models()
    if name.lower() in built_in:
        return str(built_in[name.lower()])
    if path != "-" and not (name and os.path.exists(path)):
        hint = suggestion(name.lower(), built_in) or f"; built in are {', '.join(built_in)}"
        raise PlanspanError(
            f"no model file '{name and path}' and no built-in model of that name{hint}"
        )
    return path


def _beside(field: Field, written: str) -> str:
    """A path given in a model, which counts from the model's directory."""
    path = os.path.join(os.path.dirname(field.document.source.name), written)
    with_slashes = path.replace("\\", "/")
    return with_slashes if not os.path.exists(path) and os.path.exists(with_slashes) else path


def _layers(path: str, opened: Callable[[str], Source]) -> Layers:
    layers: Layers = []
    seen: set[str] = set()
    while True:
        layers.insert(0, read_toml(opened(path), _KEYS).table(_KEYS))
        seen.add(os.path.realpath(path))
        if "extends" not in layers[0]:
            return layers
        field = layers[0]["extends"]
        parent = field.text("a model's name or path")
        path = field.build(_model_path, parent, _beside(field, parent))
        if os.path.realpath(path) in seen:
            raise field.error(f"the models form a cycle: '{parent}' extends this file")
        if len(layers) > MAX_EXTENDS:
            raise field.error(f"more than the limit of {MAX_EXTENDS} models in a chain", LimitError)


def _distance_facts(layers: Layers) -> tuple[str, ...]:
    """The facts named last. Those of a built-in model yield to a user's own geography."""
    if not settings_of(layers, "distance_fact"):
        return DEFAULT_DISTANCE_FACTS
    field = settings_of(layers, "distance_fact")[-1]
    is_built_in = Path(field.document.source.name) in built_in_models().values()
    if is_built_in and any(
        f.value for key in ("distances", "places") for f in settings_of(layers, key)
    ):
        return DEFAULT_DISTANCE_FACTS
    names = [field] if isinstance(field.value, str) else field.items("a name or a list of names")
    return tuple(object_name(name.text("a fact's name in quotes")) for name in names)


def _actions(
    layers: Layers, scenarios: Scenarios, points: Points, units: list[str], spread: Spread | None
) -> dict[str, Entry]:
    tables: dict[str, list[Field]] = defaultdict(list)
    conversions: dict[Document, Conversion] = {}
    for layer, conversion in zip(layers, conversions_of(layers, units), strict=True):
        if "actions" in layer:
            conversions[layer["actions"].document] = conversion
            for name, table in layer["actions"].entries(action_name).items():
                tables[name].append(table)
    timed = [name for name in tables if name != ANY_ACTION and not is_bookkeeping(name)]

    def target(link: Link) -> str:
        name = action_name(link.field.text("an action's name"))
        if name not in timed:
            raise link.field.error(f"the model has no entry '{name}'{suggestion(name, timed)}")
        return name

    durations = DurationReader(scenarios, points, target)
    return read_entries(tables, FormReader(durations, conversions, spread))
