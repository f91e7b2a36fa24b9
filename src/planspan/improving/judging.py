"""Writes the finalists out, reads them back as `analyze` would, and compares their bounds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan, activities_of
from planspan.core.progress import Interrupted
from planspan.core.results import Result
from planspan.improving.plan_files import plan_text
from planspan.improving.search.objective import Objective
from planspan.improving.search.rounds import Finalist
from planspan.improving.starting import Start, loaded
from planspan.reading.text import Source
from planspan.scoring.inputs.arguments import Inputs

# Up to this many timed actions, bounds are cheap enough to give to every finalist.
_SMALL_PLAN = 25


class Judged(NamedTuple):
    plan: Plan
    result: Result
    text: str


class Judge:
    """Remembers its evaluations, so that a verdict that Ctrl-C cut short can be asked for again.

    An evaluation that is interrupted after it has reached some bounds keeps those.
    """

    def __init__(
        self,
        start: Start,
        inputs: Inputs,
        objective: Objective,
        name: str,
        evaluated: Callable[[Plan], Result],
    ) -> None:
        self.warnings: list[str] = []
        self.is_interrupted = False
        self._start = start
        self._inputs = replace(inputs, problem_name=inputs.problem_name or start.problem.name)
        self._objective = objective
        self._name = name
        self._evaluated = evaluated
        self._judged: dict[str, Judged] = {}

    def given(self) -> Judged | None:
        start = self._start
        return self._judge(start.plan, start.text) if start.plan else None

    def verdict(self, finalists: Sequence[Finalist]) -> tuple[Judged | None, Judged]:
        """The given plan, and the best: a finalist only if it is valid and has better bounds."""
        start, faults = self._start, list[PlanspanError]()
        given = best = self.given()
        for finalist in finalists:
            draft = finalist.draft().printed(start.prints_tree)
            text = plan_text(draft, start.layout, start.domain.is_shop)
            try:
                judged = self._judged.get(text) or self._judge(self._checked(text), text)
            except PlanspanError as fault:
                faults.append(fault)
                continue
            if best is None or self._objective.looks_better(judged.result, best.result):
                best = judged
            if judged.plan.timed_actions > _SMALL_PLAN:
                break
        if best is None:
            raise PlanspanError(f"the plans found did not pass the check: {faults[0].cause}")
        if faults and best is given:
            self.warnings = [f"a plan that the search found was set aside: {faults[0].cause}"]
        return given, best._replace(plan=replace(best.plan, source=self._name, index=1))

    def _checked(self, text: str) -> Plan:
        (plan,) = loaded(Source(self._name, text), self._inputs)
        if ("plan check", "valid") not in activities_of(plan).assumptions:
            raise PlanspanError(plan.warnings[0])
        return plan

    def _judge(self, plan: Plan, text: str) -> Judged:
        if text not in self._judged:
            try:
                result = self._evaluated(plan)
            except Interrupted as stop:
                result, self.is_interrupted = stop.result, True
            self._judged[text] = Judged(plan, result, text)
        return self._judged[text]
