"""The settings of a model, each taken from the chain of files that it extends."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from planspan.core.laws.duration_model import SECONDS, Points
from planspan.reading.models.duration_forms import DEFAULT_POINTS, read_points, read_time_unit
from planspan.reading.models.model_durations import Conversion
from planspan.reading.structured.fields import Field

DEFAULT_TIME_UNIT = "min"
MIN_RESOLUTION = 1e-9

# The top table of each file, from the first ancestor to the model itself.
Layers: TypeAlias = list[dict[str, Field]]


def settings_of(layers: Layers, key: str) -> list[Field]:
    return [layer[key] for layer in layers if key in layer]


def merged(layers: Layers, key: str, spelling: Callable[[str], str]) -> dict[str, Field]:
    tables = (table.entries(spelling) for table in settings_of(layers, key))
    return {name: field for table in tables for name, field in table.items()}


def time_units(layers: Layers) -> list[str]:
    """The unit that each file's times are in: its own, else that of the model it extends."""
    units = [DEFAULT_TIME_UNIT]
    for layer in layers:
        units.append(read_time_unit(layer["time_unit"]) if "time_unit" in layer else units[-1])
    return units[1:]


def conversions_of(layers: Layers, units: list[str]) -> list[Conversion]:
    """A planner prints no unit, so printed durations are in the first one that a file states."""
    stated = next((index for index, layer in enumerate(layers) if "time_unit" in layer), 0)
    ratios = [Fraction(SECONDS[unit], SECONDS[units[-1]]) for unit in units]
    return [Conversion(ratio, ratios[max(index, stated)]) for index, ratio in enumerate(ratios)]


def resolution_of(layers: Layers, units: list[str]) -> Fraction | None:
    """The last one set, in the model's unit. A fraction, since 0.1 has no exact float."""
    for layer, unit in zip(reversed(layers), reversed(units), strict=True):
        if field := layer.get("resolution"):
            if field.value is False:
                return None
            if (step := field.amount("the resolution")) < MIN_RESOLUTION:
                raise field.error(
                    f"the resolution must be at least {MIN_RESOLUTION:g}, or false for none"
                )
            return Fraction(repr(step)) * SECONDS[unit] / SECONDS[units[-1]]
    return None


def points_of(layers: Layers) -> Points:
    if not (fields := settings_of(layers, "points")):
        return DEFAULT_POINTS
    if (points := read_points(fields[-1])) == 1:
        raise fields[-1].error("points must be at least 2: both ends are included")
    return points
