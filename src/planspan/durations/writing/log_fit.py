"""From the rows of an execution log to the observed times of each kind of action."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from planspan.core.errors import PlanspanError, suggestion
from planspan.core.laws.distributions import SameAs
from planspan.core.laws.duration_model import (
    ANY_ACTION,
    SECONDS,
    Cases,
    Entry,
    Model,
    Move,
    Route,
    Scaled,
    forms_in,
)
from planspan.durations.facts import DistanceFacts, advice_on
from planspan.durations.geography import NOMINAL, TABLE
from planspan.durations.timer import ActionTimer, objects_of
from planspan.durations.writing.parameter_roles import parameters_by_role
from planspan.reading.names import object_name
from planspan.reading.tables.execution_logs import Execution, ExecutionLog, Unusable

# With fewer rows, more than one run in ten takes longer than all that were seen.
FEW_ROWS = 10


@dataclass(frozen=True, slots=True)
class FittedEntry:
    """The rising `values` of an action: times or, if it `is_per_distance`, times per distance.

    `parameters` and `holds` are written only if the entry `is_new` to a base model that needs them.
    """

    name: str
    values: tuple[float, ...]
    is_per_distance: bool
    parameters: tuple[str, ...]
    holds: tuple[str, ...] | None
    is_new: bool


@dataclass(frozen=True, slots=True)
class Fit:
    """`inherited` names the entries of the base model that no row stands behind."""

    log_name: str
    time_unit: str
    assumed_unit: bool
    entries: tuple[FittedEntry, ...]
    inherited: tuple[str, ...]
    unusable: tuple[Unusable, ...]
    warnings: tuple[str, ...]


def fit_log(log: ExecutionLog, time_unit: str, base: Model | None, facts: DistanceFacts) -> Fit:
    """An entry for each kind of action. Raises `PlanspanError` if no row can be used."""
    timer = ActionTimer(base, facts) if base else None
    values: dict[str, list[float]] = defaultdict(list)
    used, unusable = [], list(log.unusable)
    for execution in log.executions:
        try:
            value = _observed(execution, timer) / SECONDS[time_unit]
        except PlanspanError as error:
            unusable.append(Unusable(execution.action.line or 0, error.cause))
            continue
        values[execution.action.name].append(float(value))
        used.append(execution)
    unusable.sort()
    if not used:
        line, cause = unusable[0] if unusable else (None, "it has none")
        raise log.source.error(f"no row of the log can be used: {cause}", line)
    roles = parameters_by_role([execution.action for execution in used])
    entries = tuple(_entry(name, times, base, roles[name]) for name, times in values.items())
    warnings = [*log.warnings, *_on_few_rows(entries)]
    if timer:
        warnings += [*_on_base(entries, timer.model), *_on_travel(used, timer)]
    inherited = tuple(name for name in (base.actions if base else ()) if name not in values)
    return Fit(
        log.source.name,
        time_unit,
        log.assumed_unit,
        entries,
        inherited,
        tuple(unusable),
        tuple(warnings),
    )


def _base_entry(name: str, base: Model | None) -> Entry | None:
    return (base.actions.get(name) or base.actions.get(ANY_ACTION)) if base else None


def _route(name: str, base: Model | None) -> Route | None:
    entry = _base_entry(name, base)
    if not base or not entry or not entry.route:
        return None
    # An entry of its own cannot inherit the nominal distance of the entry for any action.
    is_lost = name not in base.actions and entry.route.nominal_distance is not None
    return None if is_lost and not (base.distances or base.places) else entry.route


def _observed(execution: Execution, timer: ActionTimer | None) -> Fraction:
    """The seconds that the action took or, if it travels, the seconds per distance."""
    action = execution.action
    if action.is_bookkeeping:
        raise PlanspanError(f"'{action.name}' is bookkeeping, which takes no time")
    route = _route(action.name, timer.model) if timer else None
    if not timer or not route:
        return execution.seconds
    objects = _objects(execution, timer.model)
    if not {route.origin, route.destination} <= objects.keys():
        raise PlanspanError(
            f"'{action.name}' travels, so it needs its arguments, or columns headed "
            f"'{route.origin}' and '{route.destination}'"
        )
    if not (distance := timer.distance(route, objects)):
        raise PlanspanError("the distance is 0, so there is no time per distance")
    return execution.seconds / Fraction(distance)


def _objects(execution: Execution, base: Model) -> dict[str, str]:
    """The action's arguments or, for those that it lacks, the columns named after them."""
    entry = _base_entry(execution.action.name, base)
    if entry is None:
        return {}
    cells = {
        key: object_name(text) for key in entry.parameters if (text := execution.cells.get(key))
    }
    return cells | objects_of(execution.action, entry)


def _entry(name: str, values: list[float], base: Model | None, roles: list[str]) -> FittedEntry:
    route, entry = _route(name, base), _base_entry(name, base)
    fitted = FittedEntry(name, tuple(sorted(values)), bool(route), tuple(roles), None, False)
    if not base or name in base.actions:
        return fitted
    if not entry:
        # Holding too much can only delay a plan, whereas too little would flatter it.
        return replace(fitted, holds=tuple(roles), is_new=True) if base.states_holds else fitted
    # What the entry for any action says, with the ends of its route as `from` and `to`.
    # Other parameters of those names make way.
    renamed = (
        {"from": "from-", "to": "to-", route.origin: "from", route.destination: "to"}
        if route
        else {}
    )
    parameters = tuple(renamed.get(each, each) for each in entry.parameters)
    holds = None if entry.holds is None else tuple(renamed.get(each, each) for each in entry.holds)
    return replace(fitted, parameters=parameters, holds=holds, is_new=True)


def _on_few_rows(entries: Sequence[FittedEntry]) -> Iterator[str]:
    if few := [f"'{e.name}' ({len(e.values)})" for e in entries if len(e.values) < FEW_ROWS]:
        yield (
            f"few rows stand behind {', '.join(few)}; with under {FEW_ROWS}, the slow cases have "
            f"likely not been seen, and the model allows no time that was not"
        )


def _on_base(entries: Sequence[FittedEntry], base: Model) -> Iterator[str]:
    for fitted in entries:
        entry = _base_entry(fitted.name, base)
        if entry is None:
            holds = "every argument" if fitted.holds else "nothing"
            clause = f", so it holds {holds} until you edit that" if base.states_holds else ""
            hint = suggestion(fitted.name, base.actions)
            yield f"model '{base.name}' has no entry '{fitted.name}'{clause}{hint}"
        elif lost := _dependence(entry):
            yield f"'{fitted.name}' no longer depends on {lost}: the log's times replace that"


def _dependence(entry: Entry) -> str | None:
    """What the entry's time depends on, other than a distance."""
    for form in forms_in(entry.time):
        choice = form.speed if isinstance(form, Move) else form
        if isinstance(choice, Cases):
            return f"scenario '{choice.scenario}'"
        if isinstance(form, SameAs):
            return f"the time of '{form.task}'"
        if isinstance(form, Scaled) and not isinstance(form.quantity, Route):
            return "a number of the plan ('scale')"
    return None


def _on_travel(used: Sequence[Execution], timer: ActionTimer) -> Iterator[str]:
    base, sources = timer.model, timer.usage.distance_sources
    trips = (execution for execution in used if _route(execution.action.name, base))
    objects = {name for execution in trips for name in _objects(execution, base).values()}
    if NOMINAL in sources:
        yield (
            "no distances were given, so the times per distance rest on each move's nominal "
            "distance, and hold for no other; supply [distances] or [places] in the base model, "
            "or distance facts with --problem"
        )
    if TABLE in sources:
        yield from base.table_warnings
    yield from map(advice_on, timer.facts.unread_between(objects, NOMINAL in sources))
    if own := [vehicle for vehicle in base.speeds if vehicle in objects]:
        yield f"the log's times replace the [speeds] of {', '.join(own)}: all vehicles share them"
