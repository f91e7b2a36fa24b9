"""The ways to write a duration, in models and task files."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from planspan.core.errors import LimitError
from planspan.core.laws import distributions
from planspan.core.laws.distributions import Duration, Given, Independent, SameAs
from planspan.core.laws.duration_model import MAX_GENERATED_VALUES, SECONDS, Points
from planspan.core.limits import MAX_POINTS
from planspan.reading.models.scenario_forms import Condition, Scenarios
from planspan.reading.structured.fields import Field

DEFAULT_POINTS = 10

# The forms that are a list of times, with their parts.
_LAWS: dict[str, tuple[Callable[..., Independent], tuple[str, ...]]] = {
    "triangular": (distributions.triangular, ("low", "mode", "high")),
    "pert": (distributions.pert, ("low", "mode", "high")),
    "normal": (distributions.normal, ("mean", "sd")),
}
_INDEPENDENT = ("uniform", "pmf", "samples", *_LAWS, "lognormal", "exponential")
_FORMS = (*_INDEPENDENT, "given", "same_as", "scale")
# The keys that stand beside a form, and that form.
_COMPANIONS = {"points": "uniform", "cases": "given", "by": "scale"}
_KEYS = (*_FORMS, *_COMPANIONS)
_UNIT_NAMES = {
    name: unit
    for unit, names in {
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "h": "h hr hrs hour hours",
        "d": "d day days",
    }.items()
    for name in names.split()
}


class Link(NamedTuple):
    """A `same_as` as it is written, and the case in which it applies."""

    field: Field
    condition: Condition


def read_time_unit(field: Field) -> str:
    unit = _UNIT_NAMES.get(field.value.strip().lower()) if isinstance(field.value, str) else None
    if unit is None:
        raise field.expected(f"one of {', '.join(map(repr, SECONDS))}")
    return unit


def read_points(field: Field) -> Points:
    value = field.value
    if isinstance(value, str) and value.strip().lower() == "continuous":
        return "continuous"
    if type(value) not in (int, float) or not value >= 1 or (value < math.inf and value % 1):
        raise field.expected('a whole number of at least 2, or "continuous"')
    if value > MAX_POINTS:
        raise field.error(f"points is past the limit of {MAX_POINTS:,}", LimitError)
    return int(value)


def form_of(field: Field) -> tuple[str, dict[str, Field]]:
    """The name of the form that a duration is written in, and its keys. A number is `fixed`."""
    if not isinstance(field.value, dict):
        if type(field.value) not in (int, float):
            raise field.expected("a number, or a table with a form such as 'uniform' or 'pmf'")
        return "fixed", {"fixed": field}
    keys = field.table(_KEYS)
    forms = [key for key in keys if key in _FORMS]
    if len(forms) != 1:
        found = f"but has {' and '.join(forms)}" if forms else f"out of {', '.join(_FORMS)}"
        raise field.error(f"a duration needs exactly one form, {found}")
    for extra, owner in _COMPANIONS.items():
        if extra in keys and forms[0] != owner:
            raise keys[extra].error(f"'{extra}' goes with '{owner}', not with '{forms[0]}'")
    return forms[0], keys


class DurationReader:
    """Reads the durations of one file. `target` gives the name that a `same_as` means."""

    def __init__(self, scenarios: Scenarios, points: Points, target: Callable[[Link], str]) -> None:
        self.scenarios = scenarios
        self.points = points
        self.target = target
        # What written times are multiplied by, where a model inherits them in another unit.
        self.conversion: Fraction | None = None
        self._built: dict[tuple[object, ...], Independent] = {}
        self._generated = 0

    def read(self, field: Field, condition: Condition = ()) -> Duration:
        form, keys = form_of(field)
        if form == "given":
            return Given(*self.scenarios.cases(field, condition, self.read))
        if form == "same_as":
            return SameAs(self.target(Link(keys[form], condition)))
        if form == "scale":
            raise keys[form].error("'scale' takes a number from a plan, so only a model can use it")
        return self.independent(form, keys)

    def independent(self, form: str, keys: Mapping[str, Field]) -> Independent:
        """A duration that depends on nothing else, from what `form_of` found."""
        if form == "fixed":
            return self._shared(keys[form], distributions.fixed, self._time(keys[form]))
        if form == "uniform":
            points = read_points(keys["points"]) if "points" in keys else self.points
            return self._uniform(keys[form], points)
        return self._law(form, keys[form])

    def _uniform(self, field: Field, points: Points) -> Independent:
        arguments = (*map(self._time, field.items("[low, high]", 2)), points)
        if points != "continuous" and (distributions.uniform, *arguments) not in self._built:
            self._generated += points
            if self._generated > MAX_GENERATED_VALUES:
                cause = f"the uniform durations have over {MAX_GENERATED_VALUES:,} values in all"
                raise field.error(f"{cause}, which is the limit; use fewer points", LimitError)
        return self._shared(field, distributions.uniform, *arguments)

    def _law(self, form: str, field: Field) -> Independent:
        if form == "pmf":
            rows = field.items("a list of [value, probability] pairs")
            pairs = (row.items("[value, probability]", 2) for row in rows)
            masses = tuple((self._time(time), mass.amount("a probability")) for time, mass in pairs)
            return self._shared(field, distributions.pmf, masses)
        if form == "samples":
            times = tuple(map(self._time, field.items("a list of durations")))
            return self._shared(field, distributions.samples, times)
        if form == "exponential":
            return self._shared(field, distributions.exponential, self._time(field))
        if form == "lognormal":
            mu, sigma = field.items("[mu, sigma]", 2)
            shifted = mu.number("mu") + math.log(self.conversion or 1)
            return self._shared(field, distributions.lognormal, shifted, sigma.amount("sigma"))
        law, parts = _LAWS[form]
        written = field.items(f"[{', '.join(parts)}]", len(parts))
        return self._shared(field, law, *map(self._time, written))

    def _time(self, field: Field) -> float:
        time = field.amount("a duration")
        return (
            time * self.conversion.numerator / self.conversion.denominator
            if self.conversion
            else time
        )

    def _shared(
        self, field: Field, law: Callable[..., Independent], *arguments: object
    ) -> Independent:
        """Equal durations are one object: large files repeat a few."""
        key = (law, *arguments)
        if key not in self._built:
            self._built[key] = field.build(law, *arguments)
        return self._built[key]
