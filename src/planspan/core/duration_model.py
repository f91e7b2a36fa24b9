"""The duration model: what each action takes and holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planspan.core.distributions import Duration
from planspan.core.scenarios import ScenarioTable

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
ANY_ACTION = "*"
# The values that discretizing may create for one plan or one file, over all distinct durations.
MAX_GENERATED_VALUES = 3_000_000

Points: TypeAlias = int | Literal["continuous"]
Distances: TypeAlias = Mapping[tuple[str, str], float]


@dataclass(frozen=True, slots=True)
class SpeedRange:
    """Distance per hour."""

    slowest: float
    fastest: float


@dataclass(frozen=True, slots=True)
class SpeedGiven:
    """A speed for each value of a scenario variable."""

    scenario: str
    cases: tuple[tuple[str, "Speed"], ...]


Speed: TypeAlias = SpeedRange | SpeedGiven


@dataclass(frozen=True, slots=True)
class Move:
    """Travel between the places that two parameters name."""

    origin: str
    destination: str
    speed: Speed
    nominal_distance: float | None


@dataclass(frozen=True, slots=True)
class Entry:
    """One `[actions.NAME]` table. A `SameAs` in `time` names another entry, not a task."""

    parameters: tuple[str, ...]
    holds: tuple[str, ...] | None
    time: Duration | Move


@dataclass(frozen=True, slots=True)
class Model:
    """A model with all it inherits or refers to. `fingerprint` digests that content."""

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

    @property
    def states_holds(self) -> bool:
        """Whether the model says what actions hold. It does so for all of them or for none."""
        return any(entry.holds is not None for entry in self.actions.values())
