"""The `duration` of a model's entry: the forms of a task file, and `scale`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from planspan.core.errors import LimitError, suggestion
from planspan.core.laws.distributions import SameAs, fixed, uniform
from planspan.core.laws.duration_model import Argument, Cases, Form, Quantity, Route, Scaled, Spread
from planspan.reading.models.duration_forms import DurationReader, Link, form_of
from planspan.reading.models.scenario_forms import Condition
from planspan.reading.structured.fields import Document, Field

MAX_SCALE_DEPTH = 10

_RESERVED = ("printed", "cost", "distance")


class Conversion(NamedTuple):
    """From one file's unit of time to the model's: for its own times, and for printed ones."""

    written: Fraction
    printed: Fraction


@dataclass(frozen=True, slots=True)
class Scope:
    """What a duration can refer to, and the cases and `scale` forms that it stands in."""

    parameters: tuple[str, ...]
    route: Route | None
    condition: Condition = ()
    scaled_by: tuple[Quantity, ...] = ()


@dataclass(frozen=True, slots=True)
class FormReader:
    """Reads the durations of a model's files, in the model's unit of time."""

    durations: DurationReader
    conversions: Mapping[Document, Conversion]
    spread: Spread | None

    def read(self, field: Field, scope: Scope) -> Form:
        form, keys = form_of(field)
        if form == "given":

            def read_case(case: Field, condition: Condition) -> Form:
                return self.read(case, replace(scope, condition=condition))

            return Cases(*self.durations.scenarios.cases(field, scope.condition, read_case))
        if form == "scale":
            return self._scaled(keys, scope)
        if form != "same_as":
            self.durations.conversion = self._conversion(field, scope)
            return self.durations.independent(form, keys)
        if scope.scaled_by:
            raise keys[form].error("'by' is drawn independently, so it cannot be 'same_as'")
        return SameAs(self.durations.target(Link(keys[form], scope.condition)))

    def _scaled(self, keys: Mapping[str, Field], scope: Scope) -> Scaled:
        field = keys["scale"]
        if len(scope.scaled_by) >= MAX_SCALE_DEPTH:
            cause = f"'scale' nests deeper than the limit of {MAX_SCALE_DEPTH}"
            raise field.error(cause, LimitError)
        quantity = _quantity(field, scope)
        inner = replace(scope, scaled_by=(*scope.scaled_by, quantity))
        if "by" in keys:
            return Scaled(quantity, self.read(keys["by"], inner))
        unit = float(self._conversion(field, inner))
        if quantity == "printed" and self.spread:
            low, high = self.spread
            return Scaled(quantity, uniform(low * unit, high * unit, self.durations.points), True)
        return Scaled(quantity, fixed(unit), quantity == "printed")

    def _conversion(self, field: Field, scope: Scope) -> Fraction:
        conversion = self.conversions[field.document]
        return conversion.printed if "printed" in scope.scaled_by else conversion.written


def _quantity(field: Field, scope: Scope) -> Quantity:
    written = field.text('"printed", "cost", "distance" or a parameter\'s name').strip().lower()
    meanings: dict[str, Quantity] = {"printed": "printed", "cost": "cost"}
    if scope.route:
        meanings["distance"] = scope.route
    if (name := written.removeprefix("?")) in scope.parameters:
        if written in meanings:
            raise field.error(
                f"'{name}' is also a parameter: write \"?{name}\" for that, or rename it"
            )
        return Argument(name)
    if written in meanings:
        return meanings[written]
    if written == "distance":
        raise field.error("a distance needs parameters named 'from' and 'to'")
    known = (*_RESERVED, *scope.parameters)
    hint = suggestion(name, known) or f"; the choices are {', '.join(known)}"
    raise field.error(f"'{written}' is neither a number of the plan nor a parameter{hint}")
