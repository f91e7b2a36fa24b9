"""A model's `[actions.NAME]` entries and speeds."""

from collections.abc import Mapping, Sequence

from planspan.core.errors import suggestion
from planspan.core.laws.distributions import fixed
from planspan.core.laws.duration_model import Cases, Entry, Move, Route, Speed, SpeedRange
from planspan.core.printed import Action
from planspan.reading.models.model_durations import FormReader, Scope
from planspan.reading.models.scenario_forms import Condition, Scenarios
from planspan.reading.names import object_name
from planspan.reading.structured.fields import Field

_ENTRY_KEYS = ("parameters", "holds", "duration", "move")
_MOVE_KEYS = ("from", "to", "speed", "distance")


def action_name(written: str) -> str:
    """Without a leading `!`. An internal operator keeps both of its marks."""
    name = object_name(written)
    return name if name.startswith("!!") else name.removeprefix("!")


def is_bookkeeping(name: str) -> bool:
    return Action(name, internal=name.startswith("!!")).is_bookkeeping


def read_entries(layers: Mapping[str, Sequence[Field]], forms: FormReader) -> dict[str, Entry]:
    """The entries, each from its tables in the models it inherits from and in this one."""
    entries = {}
    for name, tables in layers.items():
        entry = _entry(tables, forms)
        if not is_bookkeeping(name):
            entries[name] = entry
        elif entry.time != fixed(0) or entry.holds:
            raise tables[-1].error("this action is bookkeeping: it takes no time and holds nothing")
    stating = [name for name, entry in entries.items() if entry.holds is not None]
    for name, entry in entries.items():
        if stating and entry.holds is None:
            raise layers[name][-1].error(
                f"'holds' is missing here, but '{stating[0]}' has it; give it for every action or "
                f"for none (holds = [] if this one holds nothing)"
            )
    return entries


def _entry(tables: Sequence[Field], forms: FormReader) -> Entry:
    keys: dict[str, Field] = {}
    move: dict[str, Field] = {}
    for table in tables:
        own = table.table(_ENTRY_KEYS)
        if "duration" in own and "move" in own:
            raise own["move"].error("an action takes either 'duration' or 'move', not both")
        if "move" in own:
            move = (move if "move" in keys else {}) | own["move"].table(_MOVE_KEYS)
        elif "duration" in own:
            keys.pop("move", None)
        keys |= own
    parameters = _parameters(keys["parameters"]) if "parameters" in keys else ()
    holds = None
    if "holds" in keys:
        written = keys["holds"].items("a list of parameters")
        holds = tuple(_parameter(field, parameters) for field in written)
    if "move" in keys:
        scenarios = forms.durations.scenarios
        return Entry(parameters, holds, _move(keys["move"], move, parameters, scenarios))
    if "duration" not in keys:
        raise tables[-1].error("an action needs 'duration' or 'move'")
    scope = Scope(parameters, _route_of_duration(move, parameters))
    return Entry(parameters, holds, forms.read(keys["duration"], scope))


def _parameter_name(field: Field) -> str:
    return _spelled_parameter(field.text("a parameter's name in quotes"))


def _spelled_parameter(name: str) -> str:
    return name.strip().lower().removeprefix("?")


def _parameters(field: Field) -> tuple[str, ...]:
    names: dict[str, Field] = {}
    for item in field.items("a list of names"):
        if names.setdefault(_parameter_name(item), item) is not item:
            raise item.error(f"parameter '{item.value}' is named twice")
    return tuple(names)


def _parameter(field: Field, parameters: tuple[str, ...]) -> str:
    name = _parameter_name(field)
    if name not in parameters:
        hint = suggestion(name, parameters) or f"; they are [{', '.join(parameters)}]"
        raise field.error(f"'{name}' is not among the action's parameters{hint}")
    return name


def _move(
    field: Field, keys: Mapping[str, Field], parameters: tuple[str, ...], scenarios: Scenarios
) -> Move:
    for key in ("from", "to", "speed"):
        if key not in keys:
            raise field.error(f"a move needs '{key}'")
    origin, destination = (_parameter(keys[key], parameters) for key in ("from", "to"))
    if origin == destination:
        raise keys["to"].error("'from' and 'to' name the same parameter")
    return Move(Route(origin, destination, _nominal(keys)), read_speed(keys["speed"], scenarios))


def _route_of_duration(move: Mapping[str, Field], parameters: tuple[str, ...]) -> Route | None:
    """The way of the inherited move that a duration replaces, else from `from` to `to`."""
    inherited = [str(move[end].value) for end in ("from", "to") if end in move]
    for ends in (list(map(_spelled_parameter, inherited)), ["from", "to"]):
        if len(set(ends) & set(parameters)) == 2:
            return Route(ends[0], ends[1], _nominal(move))
    return None


def _nominal(move: Mapping[str, Field]) -> float | None:
    return move["distance"].amount("a distance") if "distance" in move else None


def read_speed(field: Field, scenarios: Scenarios, condition: Condition = ()) -> Speed:
    """One speed, `[slowest, fastest]`, or such a speed for each value of a scenario."""
    if isinstance(field.value, dict):
        return Cases(
            *scenarios.cases(field, condition, lambda case, c: read_speed(case, scenarios, c))
        )
    is_number = type(field.value) in (int, float)
    ends = [field, field] if is_number else field.items("a speed or [slowest, fastest]", 2)
    slowest, fastest = (end.amount("a speed") for end in ends)
    if slowest > fastest:
        raise field.error(f"the slowest speed comes first: write [{fastest:g}, {slowest:g}]")
    if slowest == 0:
        raise field.error("a speed must be above 0")
    return SpeedRange(slowest, fastest)
