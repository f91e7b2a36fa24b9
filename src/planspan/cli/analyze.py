"""`planspan analyze`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Exit, Option

from planspan.cli import options
from planspan.cli.shared.pictures import Pictures
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan
from planspan.core.results import Result
from planspan.loading import load
from planspan.report.terminal.printing import make_console, print_json
from planspan.scoring.inputs.arguments import Accuracy
from planspan.scoring.records import SCHEMA, Record, cdf_record, plan_record

if TYPE_CHECKING:
    from planspan.scoring.criticality.explanation import Explanation

_Resource = Literal["memory", "cost"]


@dataclass(frozen=True, slots=True)
class _Question:
    """What is asked about each plan. With a `resource`, the `deadlines` are limits on its use."""

    deadlines: Sequence[float]
    threshold: float | None
    resource: _Resource | None
    cdf: bool


@dataclass(frozen=True, slots=True)
class _Answer:
    plan: Plan
    result: Result
    explanation: "Explanation | None"


def analyze(
    plan: options.PlanArgument,
    deadline: options.DeadlinesOption = None,
    threshold: options.ThresholdOption = None,
    model: options.ModelOption = "logistics",
    problem: options.ProblemOption = None,
    domain: options.DomainOption = None,
    problem_name: options.ProblemNameOption = None,
    order: options.OrderOption = None,
    epsilon: options.EpsilonOption = 1e-3,
    method: options.MethodOption = "auto",
    focus: options.FocusOption = False,
    budget: options.BudgetOption = 1.0,
    seed: options.SeedOption = 0,
    runs: options.RunsOption = None,
    confidence: options.ConfidenceOption = 0.99,
    resource: Annotated[
        _Resource | None,
        Option(metavar="KIND", help="Bound peak memory or total cost in place of the makespan."),
    ] = None,
    limit: Annotated[
        list[float] | None,
        Option(
            metavar="X",
            callback=options.checked_deadlines,
            help="A limit on --resource, in place of a deadline. May be repeated.",
        ),
    ] = None,
    cdf: Annotated[bool, Option("--cdf", help="Add the bounds at all times.")] = False,
    explain: Annotated[
        bool,
        Option("--explain", help="Add which actions and vehicles decide (sampled)."),
    ] = False,
    plot: options.PlotOption = None,
    report: options.ReportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Bound the probability that a plan meets its deadline."""
    pictures = Pictures(plot, report)
    if resource and (deadline or explain or pictures.wanted):
        raise PlanspanError(
            "--resource takes --limit, and none of --deadline, --explain, --plot and --report"
        )
    if limit and not resource:
        raise PlanspanError("--limit needs --resource memory or --resource cost")
    question = _Question(deadline or limit or [], threshold, resource, cdf)
    if not question.deadlines and (focus or threshold is not None):
        needed = "--limit" if resource else "--deadline"
        raise PlanspanError(f"{'--focus' if focus else '--threshold'} needs a {needed}")
    options.check_standard_input(plan, model, problem, domain)
    pictures.check()

    accuracy = Accuracy(epsilon, method, focus, budget, seed, runs, confidence)
    # Stopping at the verdict would leave the rest of the band wide.
    enough = None if cdf or pictures.wanted else threshold
    answers = [
        _Answer(
            each,
            _evaluated(each, question, accuracy, enough),
            _explained(each, question, accuracy) if explain else None,
        )
        for each in load(plan, model, problem, domain, order, problem_name=problem_name)
    ]
    entries = [(answer.plan, answer.result) for answer in answers]
    pictures.save(entries, question.deadlines, threshold, ranked=False)
    if as_json:
        print_json({"schema": SCHEMA, "plans": [_record(answer, question) for answer in answers]})
    else:
        _print(answers, question)
    if threshold is not None and any(
        answer.result.verdict(time, threshold) != "meets"
        for answer in answers
        for time in question.deadlines
    ):
        raise Exit(Status.THRESHOLD_NOT_MET)


def _evaluated(
    plan: Plan, question: _Question, accuracy: Accuracy, threshold: float | None
) -> Result:
    if question.resource is None:
        return accuracy.evaluate(plan, question.deadlines, threshold)
    from planspan.scoring.resources.consumption import consumption

    return consumption(
        plan, question.resource, limits=question.deadlines, threshold=threshold, **asdict(accuracy)
    )


def _explained(plan: Plan, question: _Question, accuracy: Accuracy) -> "Explanation":
    from planspan.scoring.criticality.explanation import explain

    deadline = question.deadlines[0] if question.deadlines else None
    return explain(
        plan, deadline, runs=accuracy.runs, seed=accuracy.seed, confidence=accuracy.confidence
    )


def _record(answer: _Answer, question: _Question) -> Record:
    record = plan_record(
        answer.plan, answer.result, question.deadlines, question.threshold, question.resource
    )
    if question.cdf:
        record["cdf"] = cdf_record(answer.result.cdf)
    if answer.explanation is not None:
        from planspan.report.terminal.criticality import explanation_json

        record["explanation"] = explanation_json(answer.explanation)
    return record


def _print(answers: Sequence[_Answer], question: _Question) -> None:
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
            len(answers),
        )
        if answer.explanation is not None:
            from planspan.report.terminal.criticality import print_explanation

            console.print()
            print_explanation(console, answer.explanation)
        if question.cdf:
            print("", *cdf_lines(answer.result), sep="\n")
