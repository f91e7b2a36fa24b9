"""The duration model: what each action takes and holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Generic, Literal, TypeAlias, TypeVar

from planspan.core.laws.distributions import Independent, SameAs
from planspan.core.laws.scenarios import ScenarioTable

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
ANY_ACTION = "*"
# The values that discretizing may create for one plan or one file, over all distinct durations.
MAX_GENERATED_VALUES = 3_000_000

_T = TypeVar("_T", covariant=True)

Points: TypeAlias = int | Literal["continuous"]
Distances: TypeAlias = Mapping[tuple[str, str], float]
Spread: TypeAlias = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Cases(Generic[_T]):
    """A speed or a form of duration for each value of a scenario variable."""

    scenario: str
    cases: tuple[tuple[str, _T], ...]


@dataclass(frozen=True, slots=True)
class SpeedRange:
    """Distance per hour."""

    slowest: float
    fastest: float


Speed: TypeAlias = "SpeedRange | Cases[Speed]"


def ranges_in(speed: Speed) -> list[SpeedRange]:
    if isinstance(speed, SpeedRange):
        return [speed]
    return [each for _, case in speed.cases for each in ranges_in(case)]


@dataclass(frozen=True, slots=True)
class Route:
    """The way between the places that two parameters name."""

    origin: str
    destination: str
    nominal_distance: float | None = None


@dataclass(frozen=True, slots=True)
class Move:
    """Travel along a route."""

    route: Route
    speed: Speed


@dataclass(frozen=True, slots=True)
class Argument:
    """The number that an action has for this parameter."""

    parameter: str


Quantity: TypeAlias = Literal["printed", "cost"] | Route | Argument


@dataclass(frozen=True, slots=True)
class Scaled:
    """A number from the plan, times a draw of `by`.

    `takes_spread` marks a printed duration whose `by` the model's file leaves to the spread.
    """

    quantity: Quantity
    by: "Form"
    takes_spread: bool = False


# A duration as a model states it. A `SameAs` here names another entry, not a task.
Form: TypeAlias = "Independent | SameAs | Move | Scaled | Cases[Form]"


def forms_in(form: Form) -> Iterator[Form]:
    """The form, and every form inside it."""
    yield form
    if isinstance(form, Scaled):
        yield from forms_in(form.by)
    elif isinstance(form, Cases):
        for _, case in form.cases:
            yield from forms_in(case)


@dataclass(frozen=True, slots=True)
class Entry:
    """One `[actions.NAME]` table."""

    parameters: tuple[str, ...]
    holds: tuple[str, ...] | None
    time: Form

    @property
    def route(self) -> Route | None:
        """The way that the action travels, if its time depends on a distance."""
        for form in forms_in(self.time):
            if isinstance(form, Move):
                return form.route
            if isinstance(form, Scaled) and isinstance(form.quantity, Route):
                return form.quantity
        return None


@dataclass(frozen=True, slots=True)
class Model:
    """A model with all it inherits or refers to. `fingerprint` digests that, and the spread."""

    name: str
    fingerprint: str
    time_unit: str = field(compare=False)
    points: Points = field(compare=False)
    actions: Mapping[str, Entry] = field(compare=False, repr=False)
    speeds: Mapping[str, Speed] = field(compare=False, repr=False)
    # Holds both directions of every pair.
    distances: Distances = field(compare=False, repr=False)
    places: Mapping[str, tuple[float, ...]] = field(compare=False, repr=False)
    scenarios: tuple[ScenarioTable, ...] = field(compare=False, repr=False)
    # The first of these facts that a problem has gives its distances.
    distance_facts: tuple[str, ...] = field(compare=False, repr=False)
    resolution: Fraction | None = field(compare=False, repr=False)
    spread: Spread | None = field(compare=False, repr=False)
    # The paths of all that was read: the model's own file, its ancestors and their tables.
    files: tuple[str, ...] = field(compare=False, repr=False)
    table_warnings: tuple[str, ...] = field(compare=False, repr=False)

    @property
    def states_holds(self) -> bool:
        """Whether the model says what actions hold. It does so for all of them or for none."""
        return any(entry.holds is not None for entry in self.actions.values())

    @property
    def uses_printed_durations(self) -> bool:
        """Whether some entry scales the duration that the planner printed."""
        return any(form.quantity == "printed" for form in self.scaled_forms())

    def scaled_forms(self) -> Iterator[Scaled]:
        for entry in self.actions.values():
            yield from (form for form in forms_in(entry.time) if isinstance(form, Scaled))
