"""Durations for a search: a nominal time for each action, and common random numbers.

An action takes the same time in run `r` of every candidate, and each run has the same scenario in
all of them. So two candidates differ by far less noise than either has alone.
"""

from dataclasses import dataclass, field

import numpy as np

from planspan.core.bands import Floats
from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import Discrete, Duration, Given, Independent, SameAs
from planspan.core.printed import Action
from planspan.durations.timer import ActionTimer, entry_for, objects_of

# Enough to tell probabilities a few hundredths apart, at little more than the cost of one run.
RUNS = 512
_LEVELS = (np.arange(RUNS) + 0.5) / RUNS


@dataclass(slots=True, eq=False)
class Timed:
    """An action under the model. `rows[k]` holds the draws for its `k`th use in a plan."""

    action: Action | None
    duration: Duration | None = None
    holds: tuple[str, ...] = ()
    mean: float = 0.0
    deviation: float = 0.0
    nominal: float = 0.0
    rows: list[Floats] = field(default_factory=list)


INSTANT = Timed(None)


class Draws:
    """`scale` turns the model's unit of time into that of the results.

    `refusals` holds, by action name, why the model could not time an action.
    """

    def __init__(self, timer: ActionTimer, seed: int, scale: float = 1.0) -> None:
        self.scale = scale
        self.refusals: dict[str, PlanspanError] = {}
        self._timer = timer
        self._generator = np.random.default_rng(seed)
        self._caution = 0.0
        self._timed: dict[tuple[object, ...], Timed | None] = {}
        self._latest: dict[str, Timed] = {}
        # By the identity of a duration, which the entry keeps alive.
        self._strata: dict[int, tuple[Independent, Floats]] = {}
        self._scenarios: dict[str, np.ndarray] = {}
        for table in timer.model.scenarios:
            values, masses = zip(*table.rows, strict=True)
            levels = self._generator.permutation(_LEVELS)
            chosen = np.array(values)[np.cumsum(masses)[:-1].searchsorted(levels)]
            self._scenarios.update(zip(table.variables, chosen.T, strict=True))

    def timed(self, action: Action) -> Timed | None:
        """`None` for an action that the model does not cover, which no candidate may then use."""
        key = (action, action.duration, action.cost)
        if key not in self._timed:
            try:
                self._timed[key] = self._summarized(action, *self._timer.time(action))
            except PlanspanError as error:
                self.refusals.setdefault(action.name, error)
                self._timed[key] = None
        return self._timed[key]

    def lean(self, caution: float) -> None:
        """Sets each nominal time to the mean plus `caution` standard deviations."""
        self._caution = caution
        for timed in filter(None, self._timed.values()):
            timed.nominal = max(timed.mean + caution * timed.deviation, 0.0)

    def row(self, timed: Timed, earlier: dict[Timed, int]) -> Floats:
        """The draws for an action, given how often each has come `earlier`, the latest last."""
        uses = earlier.pop(timed, 0)
        assert timed.duration is not None
        if _is_copy(timed.duration):
            row = self._drawn(timed.duration, timed, earlier)
        else:
            if uses == len(timed.rows):
                timed.rows.append(self._drawn(timed.duration, timed, earlier))
            row = timed.rows[uses]
        earlier[timed] = uses + 1
        return row

    def _summarized(self, action: Action, duration: Duration, holds: tuple[str, ...]) -> Timed:
        timed = Timed(action, duration, holds)
        row = self._drawn(duration, timed, dict.fromkeys(self._latest.values(), 1))
        timed.mean, timed.deviation = round(float(row.mean()), 9), round(float(row.std()), 9)
        timed.nominal = max(timed.mean + self._caution * timed.deviation, 0.0)
        self._latest[action.name] = timed
        return timed

    def _drawn(self, duration: Duration, timed: Timed, earlier: dict[Timed, int]) -> Floats:
        if isinstance(duration, Given):
            row = np.zeros(RUNS)
            for value, case in duration.cases:
                runs = self._scenarios[duration.scenario] == value
                row[runs] = self._drawn(case, timed, earlier)[runs]
            return row
        if isinstance(duration, SameAs):
            return self._copied(duration.task, timed, earlier)
        return self._generator.permutation(self._stratified(duration))

    def _stratified(self, duration: Independent) -> Floats:
        """A time at each of the evenly spaced levels: a Latin hypercube, once it is shuffled."""
        if id(duration) not in self._strata:
            if isinstance(duration, Discrete):
                ranks = np.cumsum(duration.probabilities)[:-1].searchsorted(_LEVELS)
                times = np.array(duration.values)[ranks]
            else:
                times = duration.law.isf(_LEVELS * duration.law.sf(duration.beyond))
            self._strata[id(duration)] = duration, times * self.scale
        return self._strata[id(duration)][1]

    def _copied(self, name: str, timed: Timed, earlier: dict[Timed, int]) -> Floats:
        """The draws of the latest action called `name` that agrees on the shared parameters."""
        named = [each for each in reversed(earlier) if each.action and each.action.name == name]
        if not named:
            return np.zeros(RUNS)
        own = self._objects(timed)
        agreeing = (
            each
            for each in named
            if all(own.get(key, value) == value for key, value in self._objects(each).items())
        )
        original = next(agreeing, named[0])
        before = {each: earlier[each] for each in earlier if each.action and each is not timed}
        return self.row(original, before | {original: earlier[original] - 1})

    def _objects(self, timed: Timed) -> dict[str, str]:
        assert timed.action is not None
        return objects_of(timed.action, entry_for(timed.action, self._timer.model))


def _is_copy(duration: Duration) -> bool:
    if isinstance(duration, Given):
        return any(_is_copy(case) for _, case in duration.cases)
    return isinstance(duration, SameAs)
