"""Scenarios, and the cases of a value that is `given` one, in models and task files."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias, TypeVar

from planspan.core.errors import LimitError, suggestion
from planspan.core.laws.scenarios import ScenarioTable, scenario_tables
from planspan.reading.structured.fields import Field

MAX_GIVEN_DEPTH = 50

_T = TypeVar("_T")

# Scenario variables and the values that they have in a case, outermost first.
Condition: TypeAlias = tuple[tuple[str, str], ...]


def spelled(names: str) -> str:
    """One spelling for a variable, a value, or a list of them.

    >>> spelled("Traffic ,SKY")
    'traffic, sky'
    """
    return ", ".join(name.strip() for name in names.lower().split(","))


class Scenarios:
    """The tables under `scenarios`, by their `spelled` keys."""

    def __init__(self, fields: Mapping[str, Field]) -> None:
        self._table_of: dict[str, ScenarioTable] = {}
        self._values: dict[tuple[str, Condition], set[str]] = {}
        tables: list[ScenarioTable] = []
        for names, field in fields.items():
            rows = {
                row: mass.amount("a probability") for row, mass in field.entries(spelled).items()
            }
            tables += field.build(scenario_tables, {names: rows})
            for variable in tables[-1].variables:
                if self._table_of.setdefault(variable, tables[-1]) is not tables[-1]:
                    raise field.error(f"scenario '{variable}' is defined twice")
        self.tables = tuple(tables)

    def cases(
        self, field: Field, condition: Condition, read: Callable[[Field, Condition], _T]
    ) -> tuple[str, tuple[tuple[str, _T], ...]]:
        """The variable and the cases of `{given, cases}`, which stands under `condition`.

        Every value that can occur there needs a case.
        """
        form = field.table(("given", "cases"))
        if len(form) < 2:
            raise field.error("'given' and 'cases' go together")
        if len(condition) >= MAX_GIVEN_DEPTH:
            raise field.error(
                f"'given' nests deeper than the limit of {MAX_GIVEN_DEPTH}", LimitError
            )
        variable = spelled(form["given"].text("a scenario's name"))
        if variable not in self._table_of:
            hint = suggestion(variable, self._table_of) or "; define it under 'scenarios'"
            raise form["given"].error(f"unknown scenario '{variable}'{hint}")
        cases = form["cases"].entries(spelled)
        possible = self._possible_values(variable, condition)
        table = self._table_of[variable]
        if unusual := [value for value in cases if value not in possible]:
            column = table.variables.index(variable)
            known = {row[column] for row, _ in table.rows}
            for value in unusual:
                if value not in known:
                    hint = suggestion(value, known)
                    raise cases[value].error(f"scenario '{variable}' has no value '{value}'{hint}")
        if not cases or not possible <= cases.keys():
            missing = ", ".join(f"'{value}'" for value in sorted(possible - cases.keys()))
            raise form["cases"].error(f"scenario '{variable}' needs a case for {missing or 'it'}")
        return variable, tuple(
            (value, read(case, (*condition, (variable, value)))) for value, case in cases.items()
        )

    def is_possible(self, pairs: Iterable[tuple[str, str]]) -> bool:
        """Whether the variables can have all these values at once."""
        condition = tuple(dict.fromkeys(pairs))
        return all(value in self._possible_values(name, condition) for name, value in condition)

    def _possible_values(self, variable: str, condition: Condition) -> set[str]:
        if (variable, condition) not in self._values:
            table = self._table_of[variable]
            column = {name: index for index, name in enumerate(table.variables)}
            self._values[variable, condition] = {
                row[column[variable]]
                for row, mass in table.rows
                if mass > 0
                and all(row[column[n]] == value for n, value in condition if n in column)
            }
        return self._values[variable, condition]
