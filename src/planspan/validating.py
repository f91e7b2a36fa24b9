"""`validate`: does each plan of a file solve its problem?"""

import os
from dataclasses import dataclass
from typing import Literal

from planspan.core.errors import NotAPlanError
from planspan.core.printed import PrintedPlan
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file
from planspan.reading.text import read_source


@dataclass(frozen=True, slots=True)
class Validation:
    """The verdict on one plan. `valid` and `invalid` are certain.

    `reason` says why a plan is not `valid`. `step` counts actions from 1, bookkeeping included,
    and with `line` is `None` when no single action is at fault.
    """

    source: str
    index: int
    problem: str
    status: Literal["valid", "invalid", "undecided"]
    reason: str | None
    step: int | None
    line: int | None
    warnings: tuple[str, ...]


def validate(
    path: str | os.PathLike[str],
    *,
    domain: str | os.PathLike[str],
    problem: str | os.PathLike[str],
    problem_name: str | None = None,
) -> list[Validation]:
    """Replays each plan of a file, and checks that it reaches the goal and does the tasks.

    A temporal plan is judged at its printed times, to the digits printed.

    `problem_name` chooses among the problems of a file. An invalid plan is a result; a file that
    cannot be read raises `PlanspanError`.
    """
    from planspan.planning.settings import setting_of

    text, domain_text, problem_text = read_source(path), read_source(domain), read_source(problem)
    if is_task_file(text):
        raise NotAPlanError("a task file has no actions to check against a domain", text.name)

    def solves(plan: PrintedPlan) -> bool:
        finding = setting_of(plan, domain_text, problem_text, problem_name).finding
        return bool(finding and finding.status == "valid")

    validations = []
    for plan in read_plans(text, solves):
        setting = setting_of(plan, domain_text, problem_text, problem_name)
        finding = setting.finding
        assert finding is not None
        assert setting.problem is not None
        remarks = setting.timeline.remarks if setting.timeline else ()
        validations.append(
            Validation(
                plan.source,
                plan.index,
                setting.problem.name,
                finding.status,
                finding.cause or None,
                None if finding.position is None else finding.position + 1,
                setting.faulty_line(),
                (*plan.warnings, *setting.warnings, *remarks),
            )
        )
    return validations
