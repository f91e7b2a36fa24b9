"""`Monitor`: reports in, bounds out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, TypeAlias

from planspan.core.bands import Band, Interval
from planspan.core.errors import PlanspanError
from planspan.core.laws.distributions import checked_number, checked_time
from planspan.core.plans import Activities, Plan, activities_of, with_activities
from planspan.core.results import PROBABILITY_TOLERANCE, Method, Result, Verdict
from planspan.core.structures.tasks import Structure, as_graph, step_nodes
from planspan.engine.translation.dependence import worlds
from planspan.scoring.evaluation import as_plan, evaluate
from planspan.scoring.monitoring import notices
from planspan.scoring.monitoring.clock import Clock, Moment
from planspan.scoring.monitoring.matching import Names
from planspan.scoring.monitoring.posterior import Belief, marginals, posterior, with_remainders
from planspan.scoring.monitoring.remainder import remainder
from planspan.scoring.monitoring.stages import Reports, Stage, is_later, stages

_Verb: TypeAlias = Literal["started", "finished"]


@dataclass(frozen=True, slots=True)
class Update:
    """What is known after an observation.

    Attributes:
        time: The clock: the latest time reported, counted from the start of the plan.
        event: The observation in words.
        probability: An interval that contains the probability of meeting the deadline.
        verdict: How that compares with the threshold.
        done: Whether every action has finished.
        scenarios: For each scenario variable, the probability of each value still possible.
        warnings: What was unexpected about this observation, and what was made of it.
        result: Bounds on the whole distribution of the finishing time.
    """

    time: float
    event: str
    probability: Interval
    verdict: Verdict
    done: bool
    scenarios: Mapping[str, Mapping[str, float]]
    warnings: tuple[str, ...]
    result: Result = field(repr=False)

    @property
    def alert(self) -> bool:
        """Whether the probability is certainly below the threshold."""
        return self.verdict == "misses"


class Monitor:
    """Follows a plan as it runs, with certain bounds on the probability of meeting `deadline`.

    An action is a step number from 1, or a name. It is taken not to have started until that is
    reported, unless `implied_starts` says that each starts as soon as it may. A time is a number
    that counts from the start of the plan. Given that `start`, it may also be a `datetime` or an
    ISO 8601 text. With `overrun`, an action that has passed its longest time goes on for an
    exponential time of that mean. The other arguments are those of `evaluate`.

    The bounds are those of `evaluate` on what is left of the plan, with every duration and
    scenario conditioned on the reports. An observation that raises `PlanspanError` changes
    nothing.

    >>> from planspan import pmf, sequence, task
    >>> monitor = Monitor(sequence(task(pmf({1: 0.5, 4: 0.5}), "drive"), task(2)), 5, 0.4)
    >>> monitor.started("drive", 0).probability
    Interval(lower=0.5, upper=0.5)
    >>> monitor.advance(2).alert
    True
    """

    def __init__(
        self,
        plan: Plan | Structure,
        deadline: float,
        threshold: float,
        *,
        implied_starts: bool = False,
        start: str | datetime | None = None,
        overrun: float | None = None,
        epsilon: float = 1e-3,
        method: Method = "auto",
        budget: float = 1.0,
        scenarios: Mapping[str, Mapping[str, float]] | None = None,
    ) -> None:
        if method == "sample":
            raise PlanspanError("monitoring needs certain bounds, which sampling does not give")
        self._plan = as_plan(plan, scenarios)
        self._deadline = checked_time(deadline, "the deadline")
        self._threshold = checked_number(threshold, "the threshold")
        if overrun is not None and not checked_time(overrun, "the mean of an overrun"):
            raise PlanspanError("the mean of an overrun must be above 0")
        self._implied_starts, self._overrun = implied_starts, overrun
        self._clock = Clock(start, self._plan.time_unit)
        self._epsilon, self._method, self._budget = epsilon, method, budget
        activities = activities_of(self._plan)
        self._graph = as_graph(activities.structure)
        self._steps = {step.task: step for step in step_nodes(self._graph)}
        self._names = Names(activities.actions, self._graph)
        self._worlds = list(worlds(self._graph.tasks, activities.scenarios))
        laws = zip(*(world.durations for world in self._worlds), strict=True)
        self._instant = {i for i, cases in enumerate(laws) if not any(law.high for law in cases)}
        self._has_idled = False
        # The steps whose impossible finish, and whose overrun, has been warned of.
        self._explained: set[int] = set()
        self._overrun_noted: set[int] = set()
        self._update(Reports(), "the plan begins", self._plan.warnings)

    @property
    def latest(self) -> Update:
        """The last update; before any observation, that for time 0."""
        return self._latest

    def started(self, action: int | str, time: Moment) -> Update:
        """Report a start. A name that several steps bear means the first not yet started."""
        return self._observe("started", action, self._clock.elapsed(time))

    def finished(self, action: int | str, time: Moment) -> Update:
        """Report a finish. A name that several steps bear means the first not yet finished."""
        return self._observe("finished", action, self._clock.elapsed(time))

    def advance(self, time: Moment) -> Update:
        """Report that nothing else happened before `time`."""
        time = self._clock.elapsed(time)
        reports = replace(self._reports, now=max(time, self._reports.now))
        return self._update(reports, "the clock moved on", self._lateness(time))

    def _observe(self, verb: _Verb, action: object, time: float) -> Update:
        old = self._reports
        known = old.starts if verb == "started" else old.finishes
        matches = self._names.matches(action)
        open_ones = [i for i in matches if i not in known and i not in old.finishes]
        index = min(open_ones, key=lambda i: i not in old.starts, default=matches[-1])
        event = f"{self._names.label(index)} {verb}"
        reports = replace(old, now=max(time, old.now))
        if index in known:
            repeated = f"{event} at {known[index]:.10g} already; that time is kept"
            return self._update(reports, event, [repeated])
        if verb == "started":
            reports = replace(reports, starts={**known, index: time})
        else:
            reports = replace(reports, finishes={**known, index: time})
        start, finish = reports.starts.get(index, 0.0), reports.finishes.get(index, math.inf)
        if is_later(start, finish):
            raise PlanspanError(
                f"{self._names.label(index)} cannot finish at {finish:.10g}, "
                f"before its start at {start:.10g}"
            )
        checks = [notices.early_finish] if verb == "finished" else []
        if index not in old.starts and index not in old.finishes:
            checks.insert(0, notices.early_start)
        progress = self._stages(reports)
        early = (check(self._steps[index], self._graph, progress, self._names) for check in checks)
        return self._update(reports, event, [*self._lateness(time), *filter(None, early)])

    def _stages(self, reports: Reports) -> list[Stage]:
        return stages(self._graph, reports, self._instant, self._implied_starts)

    def _lateness(self, time: float) -> list[str]:
        if not is_later(now := self._reports.now, time):
            return []
        return [f"a report for time {time:.10g} came after one for {now:.10g}; the clock stays"]

    def _update(self, reports: Reports, event: str, given: Sequence[str]) -> Update:
        progress = self._stages(reports)
        beliefs = posterior(self._worlds, progress, reports.now)
        result = self._bounds(progress, reports.now, beliefs)
        verdict = result.verdict(self._deadline, self._threshold)

        # Nothing below raises, so a refused observation leaves no trace.
        self._reports = reports
        self._latest = Update(
            reports.now,
            event,
            result.probability(self._deadline),
            verdict,
            all(s.finish is not None and not is_later(s.finish, reports.now) for s in progress),
            marginals(beliefs),
            (*given, *self._surprises(progress, beliefs), *result.warnings),
            result,
        )
        return self._latest

    def _bounds(self, progress: Sequence[Stage], now: float, beliefs: Sequence[Belief]) -> Result:
        mean = self._overrun
        cases = [with_remainders(belief, mean) if mean else belief.world for belief in beliefs]
        left, tables = remainder(self._graph, progress, now, cases)
        plan = with_activities(replace(self._plan, warnings=()), Activities(left, tables))
        result = evaluate(plan, self._epsilon, self._method, budget=self._budget)
        if mean or not any(belief.overruns for belief in beliefs):
            return result
        return _open_ended(
            result, math.fsum(b.world.probability for b in beliefs if not b.overruns)
        )

    def _surprises(self, progress: Sequence[Stage], beliefs: Sequence[Belief]) -> Iterator[str]:
        """Warnings that have not been given yet. That of an open-ended overrun is repeated."""
        reports, names = self._reports, self._names
        if not self._has_idled and (
            idle := notices.idle(self._graph, progress, reports.now, names)
        ):
            self._has_idled = True
            yield idle
        for finding in beliefs[0].findings:
            is_new = finding.task in reports.finishes and finding.task not in self._explained
            if finding.fit.surprise and is_new:
                self._explained.add(finding.task)
                yield notices.impossible_time(finding, names)
        likely = (b for b in reversed(beliefs) if b.world.probability > PROBABILITY_TOLERANCE)
        for task, finding in {each.task: each for b in likely for each in b.overruns}.items():
            if not self._overrun or task not in self._overrun_noted:
                self._overrun_noted.add(task)
                yield notices.overrun(finding, names, self._overrun)


def _open_ended(result: Result, bounded: float) -> Result:
    """The bounds when only worlds of total probability `bounded` have no overrun.

    In `result` each overrun ends now. It can only end later, so the upper CDF holds. But it may
    end at any time, so the lower CDF loses all that the other worlds may have put into it.
    """
    lower = (result.cdf.lower - (1 - bounded)).clip(0, math.nextafter(1, 0))
    cdf, mean = (
        Band(result.cdf.time, lower, result.cdf.upper),
        Interval(result.mean.lower, math.inf),
    )
    converged = result.converged and cdf.width <= result.epsilon
    return replace(result, cdf=cdf, mean=mean, converged=converged, estimate=None)
