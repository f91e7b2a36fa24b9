"""`planspan analyze`."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Annotated

from typer import Context, Exit, Option

from planspan.cli import options
from planspan.cli.shared import unused
from planspan.cli.shared.answers import (
    Answer,
    Question,
    Resource,
    answer_record,
    meets_threshold,
    print_answers,
)
from planspan.cli.shared.evaluating import bounding, interruption
from planspan.cli.shared.explaining import explainer
from planspan.cli.shared.pictures import Pictures
from planspan.cli.shared.plan_options import load_plans
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan
from planspan.core.progress import Interrupted
from planspan.core.results import Result
from planspan.report.terminal.printing import print_json
from planspan.scoring.inputs.arguments import Accuracy
from planspan.scoring.records import SCHEMA

_ABOUT_TIME = ("--deadline", "--time-unit", "--explain", "--speedup", "--plot", "--report")


def analyze(
    ctx: Context,
    plan: options.PlanArgument,
    deadline: options.DeadlinesOption = None,
    quantile: options.QuantilesOption = None,
    threshold: options.ThresholdOption = None,
    model: options.ModelOption = "logistics",
    spread: options.SpreadOption = None,
    time_unit: options.TimeUnitOption = None,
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
        Resource | None,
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
    explain: options.ExplainOption = False,
    speedup: options.SpeedupOption = 0.1,
    plot: options.PlotOption = None,
    report: options.ReportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Bound a plan's makespan, and its chance of meeting a deadline."""
    question = Question(deadline or limit or [], quantile or [], threshold, cdf, resource)
    _check_question(ctx, question)
    options.check_standard_input(plan, model, problem, domain)
    pictures = Pictures(plot, report)
    pictures.check(plan, model, problem, domain)
    unused.warn_unused_by_method(ctx, method)
    is_explained = explain or report is not None
    if not is_explained:
        unused.warn_unused(ctx, "--speedup", because="without --explain or --report")

    plans = load_plans(ctx, plan, model, problem, domain, order, problem_name, spread, time_unit)
    accuracy = Accuracy(epsilon, method, focus, budget, seed, runs, confidence)
    explained = explainer(question.deadlines, accuracy, speedup)
    # Stopping at the verdict would leave the rest of the band wide.
    enough = None if cdf or quantile or pictures.wanted else threshold
    answers: list[Answer] = []
    try:
        answers.extend(_answers(plans, question, accuracy, enough))
        for answer in answers if explain else ():
            answer.explanation = explained(answer.plan)
        entries = [(answer.plan, answer.result) for answer in answers]
        pictures.save(
            entries,
            question.deadlines,
            threshold,
            ranked=False,
            levels=question.levels,
            explain=explained,
        )
    except KeyboardInterrupt:
        if not answers:
            raise
        _print(answers, question, len(plans), as_json, interrupted=True)
        raise interruption(len(plans) - len(answers)) from None
    _print(answers, question, len(plans), as_json)
    if not is_explained:
        unused.warn_unless_sampled(ctx, (answer.result for answer in answers))
    if not all(meets_threshold(answer, question) for answer in answers):
        raise Exit(Status.THRESHOLD_NOT_MET)


def _check_question(ctx: Context, question: Question) -> None:
    if question.resource and (clashing := unused.given(ctx, *_ABOUT_TIME)):
        raise PlanspanError(f"--resource takes --limit, and not {clashing[0]}, which is about time")
    if unused.given(ctx, "--limit") and not question.resource:
        raise PlanspanError("--limit needs --resource memory or --resource cost")
    if not question.deadlines and (needy := unused.given(ctx, "--focus", "--threshold")):
        raise PlanspanError(
            f"{needy[0]} needs a {'--limit' if question.resource else '--deadline'}"
        )


def _answers(
    plans: Sequence[Plan], question: Question, accuracy: Accuracy, threshold: float | None
) -> Iterator[Answer]:
    """After Ctrl-C, the last answer holds the bounds reached."""
    with bounding() as announce:
        for plan in plans:
            announce(plan)
            try:
                result = _evaluated(plan, question, accuracy, threshold)
            except Interrupted as stop:
                yield Answer(plan, stop.result)
                raise
            yield Answer(plan, result)


def _evaluated(
    plan: Plan, question: Question, accuracy: Accuracy, threshold: float | None
) -> Result:
    if question.resource is None:
        return accuracy.evaluate(plan, question.deadlines, threshold)
    from planspan.scoring.resources.consumption import consumption

    return consumption(
        plan, question.resource, limits=question.deadlines, threshold=threshold, **asdict(accuracy)
    )


def _print(
    answers: Sequence[Answer],
    question: Question,
    plans_in_file: int,
    as_json: bool,
    interrupted: bool = False,
) -> None:
    if as_json:
        records = [answer_record(answer, question) for answer in answers]
        print_json(
            {"schema": SCHEMA, "plans": records} | ({"interrupted": True} if interrupted else {})
        )
    else:
        print_answers(answers, question, plans_in_file)
