"""What `analyze` and `improve` say about each plan: as JSON, as text and in the exit status."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.report.terminal.printing import make_console
from planspan.scoring.records import Record, cdf_record, plan_record

if TYPE_CHECKING:
    from planspan.scoring.criticality.explanation import Explanation

Resource = Literal["memory", "cost"]


@dataclass(frozen=True, slots=True)
class Question:
    """What is asked about each plan. With a `resource`, the `deadlines` are limits on its use."""

    deadlines: Sequence[float] = ()
    levels: Sequence[float] = ()
    threshold: float | None = None
    cdf: bool = False
    resource: Resource | None = None


@dataclass(slots=True)
class Answer:
    plan: Plan
    result: Result
    explanation: "Explanation | None" = None


def meets_threshold(answer: Answer, question: Question) -> bool:
    """Whether the threshold, if there is one, is certainly met at every deadline."""
    threshold = question.threshold
    return threshold is None or all(
        answer.result.verdict(deadline, threshold) == "meets" for deadline in question.deadlines
    )


def answer_record(answer: Answer, question: Question) -> Record:
    record = plan_record(
        answer.plan,
        answer.result,
        question.deadlines,
        question.threshold,
        question.resource,
        question.levels,
    )
    if question.cdf:
        record["cdf"] = cdf_record(answer.result.cdf)
    if answer.explanation is not None:
        from planspan.report.terminal.criticality import explanation_json

        record["explanation"] = explanation_json(answer.explanation)
    return record


def print_answers(answers: Sequence[Answer], question: Question, plans_in_file: int = 1) -> None:
    from planspan.report.terminal.analysis import cdf_lines, print_analysis

    console = make_console()
    for answer in answers:
        if answer is not answers[0]:
            console.print()
        print_analysis(
            console,
            answer.plan,
            answer.result,
            question.deadlines,
            question.threshold,
            question.resource,
            plans_in_file,
            question.levels,
        )
        if answer.explanation is not None:
            from planspan.report.terminal.criticality import print_explanation

            console.print()
            print_explanation(console, answer.explanation)
        if question.cdf:
            print("", *cdf_lines(answer.result), sep="\n")
