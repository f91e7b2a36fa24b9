"""`planspan improve`."""

import os
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Option

from planspan.cli import options
from planspan.cli.shared import unused
from planspan.cli.shared.answers import Answer, Question, answer_record, meets_threshold
from planspan.cli.shared.evaluating import bounding
from planspan.cli.shared.explaining import explainer
from planspan.cli.shared.pictures import Pictures
from planspan.cli.shared.plan_options import problem_file
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.reading.text import read_source
from planspan.report.export.atomic_files import check_writable, write_atomically
from planspan.report.terminal.printing import make_console, print_json, print_notice
from planspan.report.terminal.status_line import working
from planspan.scoring.inputs.arguments import Accuracy, read_inputs
from planspan.scoring.records import SCHEMA

if TYPE_CHECKING:
    from planspan.improving.improvement import Improvement
    from planspan.improving.search.objective import Objective


def improve(
    ctx: Context,
    domain: Annotated[str, Option("--domain", metavar="FILE", help="The domain.")],
    problem: Annotated[
        str,
        Option(
            "--problem",
            metavar="FILE_OR_DIR",
            help="The problem, or a directory with a problem of the plan's name.",
        ),
    ],
    output: Annotated[
        str, Option("--output", "-o", metavar="BEST", help="Where the best plan is written.")
    ],
    plan: Annotated[
        str | None,
        Argument(metavar="[PLAN]", help="The plan to beat. An HTN problem needs none."),
    ] = None,
    deadline: options.DeadlinesOption = None,
    quantile: options.QuantilesOption = None,
    threshold: options.ThresholdOption = None,
    model: options.ModelOption = "logistics",
    spread: options.SpreadOption = None,
    time_unit: options.TimeUnitOption = None,
    problem_name: options.ProblemNameOption = None,
    order: options.OrderOption = None,
    epsilon: options.EpsilonOption = 1e-3,
    method: options.MethodOption = "auto",
    focus: options.FocusOption = False,
    budget: Annotated[
        float,
        Option(
            "--budget",
            metavar="FACTOR",
            callback=options.checked_positive,
            help="Multiply the work of the search; and above 1, that of reaching epsilon.",
        ),
    ] = 1.0,
    seed: Annotated[
        int, Option("--seed", metavar="N", min=0, help="The seed of the search and of sampling.")
    ] = 0,
    runs: options.RunsOption = None,
    confidence: options.ConfidenceOption = 0.99,
    cdf: Annotated[bool, Option("--cdf", help="Add the bounds at all times.")] = False,
    explain: options.ExplainOption = False,
    speedup: options.SpeedupOption = 0.1,
    plot: options.PlotOption = None,
    report: options.ReportOption = None,
    force: Annotated[bool, Option("--force", help="Let BEST replace the given plan.")] = False,
    as_json: options.JsonOption = False,
) -> None:
    """Find a valid plan that is likelier to meet the deadline, or has a lower quantile."""
    from planspan.improving.improvement import DEFAULT_LEVEL, improve_source
    from planspan.improving.search.objective import Objective
    from planspan.report.terminal.before_after import progress_text

    question = Question(deadline or [], quantile or [], threshold, cdf)
    if not deadline and (needy := unused.given(ctx, "--focus", "--threshold")):
        raise PlanspanError(f"{needy[0]} needs a --deadline")
    options.check_standard_input(plan, model, problem, domain)
    text = None if plan is None else read_source(plan)
    chosen = problem_file(text, problem)
    _check_output(ctx, output, plan, force, model, chosen, domain)
    pictures = Pictures(plot, report)
    pictures.check(plan, model, chosen, domain, output)

    objective = Objective(deadline[0] if deadline else None, [*question.levels, DEFAULT_LEVEL][0])
    accuracy = Accuracy(epsilon, method, focus, budget, seed, runs, confidence)
    with bounding() as announce, working("searching") as say:
        inputs = read_inputs(model, chosen, domain, order, problem_name, spread, time_unit)
        unit = time_unit or inputs.model.time_unit
        found = improve_source(
            text,
            inputs,
            objective,
            accuracy,
            name=output,
            deadlines=question.deadlines,
            on_best=lambda score: say(progress_text(score, objective, unit)),
            on_judging=announce,
        )
    write_atomically(output, found.text.encode())

    explained = explainer(question.deadlines, accuracy, speedup)
    pairs = (found.given, found.before), (found.best, found.after)
    entries = [(each, result) for each, result in pairs if each and result]
    answers = [Answer(*entry, explained(entry[0]) if explain else None) for entry in entries]
    pictures.save(
        entries,
        question.deadlines,
        threshold,
        ranked=False,
        levels=question.levels,
        explain=explained,
    )
    _print(found, answers, question, objective, as_json)
    _warn_unused(ctx, answers, accuracy, is_explained=explain or report is not None)
    if found.interrupted:
        print_notice(f"{output} holds the best plan found so far", "interrupted")
        raise Exit(Status.INTERRUPTED)
    if not meets_threshold(answers[-1], question):
        raise Exit(Status.THRESHOLD_NOT_MET)


def _check_output(
    ctx: Context, output: str, plan: str | None, force: bool, *others: str | None
) -> None:
    def is_output(path: str | None) -> bool:
        exists = path is not None and os.path.exists(path) and os.path.exists(output)
        return exists and os.path.samefile(str(path), output)

    check_writable(output, "--output")
    if any(map(is_output, others)):
        raise PlanspanError("--output would replace a file that this command uses", output)
    if not is_output(plan):
        unused.warn_unused(ctx, "--force", because="unless --output names the given plan")
    elif not force:
        raise PlanspanError("--output names the given plan; pass --force to replace it", output)


def _warn_unused(
    ctx: Context, answers: list[Answer], accuracy: Accuracy, is_explained: bool
) -> None:
    """The budget and the seed always serve the search."""
    idle = {"auto": (), "exact": ("--epsilon", "--focus")}.get(accuracy.method, ("--focus",))
    unused.warn_unused(ctx, *idle, because=f"with --method {accuracy.method}")
    if not is_explained:
        unused.warn_unused(ctx, "--speedup", because="without --explain or --report")
        if all(each.result.guaranteed and each.result.estimate is None for each in answers):
            because = "here: every figure is certain, and none is sampled"
            unused.warn_unused(ctx, "--runs", "--confidence", because=because)


def _print(
    found: "Improvement",
    answers: list[Answer],
    question: Question,
    objective: "Objective",
    as_json: bool,
) -> None:
    if as_json:
        records = [answer_record(answer, question) for answer in answers]
        records[-1]["warnings"] += found.warnings
        document = {"schema": SCHEMA, "plans": records, "improved": found.improved}
        document |= {"changes": list(found.changes)}
        print_json(document | ({"interrupted": True} if found.interrupted else {}))
        return
    from planspan.cli.shared.answers import print_answers
    from planspan.report.terminal.before_after import print_improvement

    console = make_console()
    print_improvement(
        console, found, objective, question.deadlines, question.levels, question.threshold
    )
    if question.cdf or answers[-1].explanation:
        console.print()
        print_answers(answers, question)
