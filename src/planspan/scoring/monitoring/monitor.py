"""`Monitor`: reports in, bounds out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from planspan.core.bands import Band, Interval
from planspan.core.distributions import checked_number, checked_time
from planspan.core.errors import PlanspanError
from planspan.core.plans import Activities, Plan, activities_of, with_activities
from planspan.core.results import Method, Result, Verdict
from planspan.core.tasks import Structure, as_graph
from planspan.engine.translation.dependence import worlds
from planspan.scoring.evaluation import as_plan, evaluate
from planspan.scoring.monitoring import notices
from planspan.scoring.monitoring.matching import Names
from planspan.scoring.monitoring.posterior import marginals, posterior
from planspan.scoring.monitoring.progress import Reports, Stage, is_later, stages
from planspan.scoring.monitoring.remainder import remainder


@dataclass(frozen=True, slots=True)
class Update:
    """What is known after an observation.

    Attributes:
        time: The clock: the latest time reported.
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

    Times count from the start of the plan. An action is a step number from 1, or a name. It is
    taken not to have started until that is reported, unless `implied_starts` says that each
    starts as soon as it may. The other arguments are those of `evaluate`.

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
        self._implied_starts = implied_starts
        self._epsilon, self._method, self._budget = epsilon, method, budget
        activities = activities_of(self._plan)
        self._graph = as_graph(activities.structure)
        self._names = Names(activities.actions, self._graph)
        self._worlds = [w for w in worlds(self._graph.tasks, activities.scenarios) if w.probability]
        laws = zip(*(world.durations for world in self._worlds), strict=True)
        self._instant = {i for i, cases in enumerate(laws) if not any(law.high for law in cases)}
        self._has_idled = False
        self._explained: set[int] = set()
        self._update(Reports(), "the plan begins", self._plan.warnings)

    @property
    def latest(self) -> Update:
        """The last update; before any observation, that for time 0."""
        return self._latest

    def started(self, action: int | str, time: float) -> Update:
        """Report a start. A name that several steps bear means the first not yet started."""
        return self._observe("started", action, checked_time(time, "the time"))

    def finished(self, action: int | str, time: float) -> Update:
        """Report a finish. A name that several steps bear means the first not yet finished."""
        return self._observe("finished", action, checked_time(time, "the time"))

    def advance(self, time: float) -> Update:
        """Report that nothing else happened before `time`."""
        time = checked_time(time, "the time")
        reports = replace(self._reports, now=max(time, self._reports.now))
        return self._update(reports, "the clock moved on", self._lateness(time))

    def _observe(self, verb: Literal["started", "finished"], action: object, time: float) -> Update:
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
        first_report = index not in old.starts and index not in old.finishes
        return self._update(reports, event, self._lateness(time), index if first_report else None)

    def _lateness(self, time: float) -> list[str]:
        if not is_later(now := self._reports.now, time):
            return []
        return [f"a report for time {time:.10g} came after one for {now:.10g}; the clock stays"]

    def _update(
        self, reports: Reports, event: str, given: Sequence[str], begun: int | None = None
    ) -> Update:
        progress = stages(self._graph, reports, self._instant, self._implied_starts)
        beliefs = posterior(self._worlds, progress, reports.now)
        left, tables = remainder(self._graph, progress, reports.now, [b.world for b in beliefs])
        plan = with_activities(replace(self._plan, warnings=()), Activities(left, tables))
        result = evaluate(plan, self._epsilon, self._method, budget=self._budget)
        overruns = {finding.task: finding for b in reversed(beliefs) for finding in b.overruns}
        if overruns:
            result = _upper_side(result)
        verdict = result.verdict(self._deadline, self._threshold)

        # Nothing below raises, so a refused observation leaves no trace.
        warnings = [*given, *self._order_warnings(progress, reports, begun)]
        for finding in beliefs[0].findings:
            is_new = finding.task in reports.finishes and finding.task not in self._explained
            if finding.fit.surprise and is_new:
                self._explained.add(finding.task)
                warnings.append(notices.impossible_time(finding, self._names))
        warnings += [notices.overrun(finding, self._names) for finding in overruns.values()]
        self._reports = reports
        self._latest = Update(
            reports.now,
            event,
            result.probability(self._deadline),
            verdict,
            all(stage.finish is not None for stage in progress),
            marginals(beliefs),
            (*warnings, *result.warnings),
            result,
        )
        return self._latest

    def _order_warnings(
        self, progress: Sequence[Stage], reports: Reports, begun: int | None
    ) -> list[str]:
        warnings = []
        if begun is not None:
            warnings.append(notices.out_of_order(begun, self._graph, progress, self._names))
        if not self._has_idled:
            warnings.append(notices.idle(progress, reports.now, self._names))
            self._has_idled = warnings[-1] is not None
        return [warning for warning in warnings if warning]


def _upper_side(result: Result) -> Result:
    """The upper CDF alone. An overrun can only end later than now, but may end at any time."""
    cdf = Band(result.cdf.time, np.zeros_like(result.cdf.lower), result.cdf.upper)
    mean = Interval(result.mean.lower, math.inf)
    return replace(result, cdf=cdf, mean=mean, converged=False, estimate=None)
