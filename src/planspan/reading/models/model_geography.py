"""A model's `[distances]` and `[places]`."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from planspan.reading.names import object_name
from planspan.reading.structured.fields import Field

if TYPE_CHECKING:
    from planspan.reading.tables.distance_tables import DistanceTable


def read_distances(
    field: Field, table_in: Callable[[Field], "DistanceTable"]
) -> dict[tuple[str, str], float]:
    """Both directions of every pair. Inline distances override those of the CSV file."""
    if isinstance(field.value, str):
        return _symmetric(table_in(field).distances)
    if isinstance(field.value, list):
        rows = field.items("a list of [from, to, distance] rows")
        return _inline(_row(row) for row in rows)
    entries = field.entries(object_name)
    table = {}
    if "file" in entries and isinstance(entries["file"].value, str):
        table = _symmetric(table_in(entries.pop("file")).distances)
    return table | _inline(_pairs(entries))


def _row(row: Field) -> tuple[str, str, Field]:
    origin, destination, distance = row.items("[from, to, distance]", 3)
    return object_name(origin.text()), object_name(destination.text()), distance


def _pairs(entries: Mapping[str, Field]) -> Iterator[tuple[str, str, Field]]:
    for origin, row in entries.items():
        if not isinstance(row.value, dict):
            raise row.error(
                "write a distance as 'a.b = 12', or name a CSV file as 'file = \"...\"'"
            )
        for destination, distance in row.entries(object_name).items():
            yield origin, destination, distance


def _inline(pairs: Iterator[tuple[str, str, Field]]) -> dict[tuple[str, str], float]:
    distances: dict[tuple[str, str], float] = {}
    for origin, destination, field in pairs:
        distance = field.amount("a distance")
        if distances.setdefault((origin, destination), distance) != distance:
            raise field.error(f"a second, different distance from '{origin}' to '{destination}'")
    return _symmetric(distances)


def _symmetric(distances: dict[tuple[str, str], float]) -> dict[tuple[str, str], float]:
    return {(to, origin): distance for (origin, to), distance in distances.items()} | distances


def read_places(fields: Mapping[str, Field]) -> dict[str, tuple[float, ...]]:
    """Coordinates, two for every place or three for every place."""
    places: dict[str, tuple[float, ...]] = {}
    lengths: tuple[int, ...] = (2, 3)
    for name, field in fields.items():
        what = " or ".join(f"[{', '.join('xyz'[:length])}]" for length in lengths)
        places[name] = tuple(item.number("a coordinate") for item in field.items(what, *lengths))
        lengths = (len(places[name]),)
    return places
