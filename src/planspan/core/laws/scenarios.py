"""Scenario variables, on which durations may depend."""

from collections.abc import Mapping
from dataclasses import dataclass

from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import checked_probabilities


@dataclass(frozen=True, slots=True)
class ScenarioTable:
    """The joint law of some variables: rows of their values with a probability.

    Different tables are independent.
    """

    variables: tuple[str, ...]
    rows: tuple[tuple[tuple[str, ...], float], ...]


def scenario_tables(scenarios: Mapping[str, Mapping[str, float]]) -> tuple[ScenarioTable, ...]:
    """Tables from the form users write. Commas make a joint table.

    >>> scenario_tables({"traffic, sky": {"light, dry": 0.75, "heavy, wet": 0.25}})[0].variables
    ('traffic', 'sky')
    """
    tables = tuple(_table(names, rows) for names, rows in scenarios.items())
    seen: set[str] = set()
    for variable in (variable for table in tables for variable in table.variables):
        if variable in seen:
            raise PlanspanError(f"scenario '{variable}' is defined twice")
        seen.add(variable)
    return tables


def _table(names: str, rows: Mapping[str, float]) -> ScenarioTable:
    if not isinstance(rows, Mapping):
        raise PlanspanError(f"scenario '{names}' must map each of its values to a probability")
    variables = _split(names)
    values = [_split(row) for row in rows]
    for row in values:
        if len(row) != len(variables):
            raise PlanspanError(
                f"scenario '{names}': '{', '.join(row)}' must give {len(variables)} value(s)"
            )
    try:
        probabilities = checked_probabilities(rows.values())
    except PlanspanError as error:
        raise PlanspanError(f"scenario '{names}': {error.cause}") from None
    return ScenarioTable(variables, tuple(zip(values, probabilities, strict=True)))


def _split(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in str(names).split(","))
