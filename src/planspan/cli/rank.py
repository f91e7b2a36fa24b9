"""`planspan rank`."""

from collections.abc import Sequence
from typing import Annotated

from typer import Argument, Context, Exit

from planspan.cli import options
from planspan.cli.shared import unused
from planspan.cli.shared.evaluating import bounding, interruption
from planspan.cli.shared.explaining import explainer
from planspan.cli.shared.pictures import Pictures
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.report.terminal.printing import counted, make_console, plain, print_json, print_notice
from planspan.report.terminal.status_line import working
from planspan.scoring.inputs.arguments import Accuracy, read_inputs
from planspan.scoring.inputs.gathering import Gathered, gather
from planspan.scoring.inputs.pairing import Pairing, split_problem
from planspan.scoring.ranking.candidates import Goal
from planspan.scoring.ranking.contest import Contest, Ranked
from planspan.scoring.records import SCHEMA, Record, error_record, plan_record


def rank(
    ctx: Context,
    paths: Annotated[
        list[str],
        Argument(
            metavar="PLAN_OR_DIR...",
            help="Files of one or more plans, or directories of them; - for standard input.",
        ),
    ],
    deadline: options.DeadlinesOption = None,
    quantile: options.QuantilesOption = None,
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
    speedup: options.SpeedupOption = 0.1,
    plot: options.PlotOption = None,
    report: options.ReportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Order plans by their chance at a deadline, or by a quantile.

    The first --deadline orders them. Without one, the first --quantile does, 0.95 by default.
    """
    goal = Goal(tuple(dict.fromkeys(deadline or ())), tuple(quantile or ()))
    if focus and not deadline:
        raise PlanspanError("--focus needs a --deadline")
    options.check_standard_input(*paths, model, problem, domain)
    pictures = Pictures(plot, report)
    pictures.check(*paths, model, problem, domain)
    unused.warn_unused_by_method(ctx, method)
    if report is None:
        unused.warn_unused(ctx, "--speedup", because="without --report")

    shared, problems = split_problem(problem)
    with working("reading") as say:
        inputs = read_inputs(model, shared, domain, order, problem_name, spread, time_unit)
        pairing = Pairing(problems, shared=inputs.problem)
        found = gather(paths, inputs, pairing, lambda path: say(f"reading {path}"))
    if not found.plans:
        raise _nothing_to_rank(found, paths)
    rules = {rule for plan in found.plans for rule in plan.order}
    unused.warn_unused_by_plans(ctx, rules, bool(found.problems))

    accuracy = Accuracy(epsilon, method, focus, budget, seed, runs, confidence)
    with bounding() as announce:
        contest = Contest(found.plans, goal, accuracy, pictures.wanted, announce)
        try:
            contest.run()
            entries = [(entry.plan, entry.result) for entry in contest.standings()]
            explain = explainer(goal.deadlines, accuracy, speedup)
            pictures.save(entries, goal.deadlines, ranked=True, levels=goal.levels, explain=explain)
            interrupted = False
        except KeyboardInterrupt:
            interrupted = True
    ranking = contest.standings()
    if not ranking:
        raise KeyboardInterrupt

    if as_json:
        print_json(_document(ranking, goal, found) | ({"interrupted": True} if interrupted else {}))
    else:
        from planspan.report.terminal.standings import print_standings

        print_standings(make_console(), ranking, goal, epsilon)
        if found.passed_over:
            print(f"Passed over {counted(found.passed_over, 'file')} with no plan.", flush=True)
    for failure in found.failures:
        which = f"plan {failure.index} of " if failure.index else ""
        print_notice(plain(f"{which}{failure.source} is not ranked: {failure.reason}"), "error")
    if interrupted:
        raise interruption(len(found.plans) - len(ranking))
    if report is None:
        unused.warn_unless_sampled(ctx, (entry.result for entry in ranking))
    if found.failures:
        raise Exit(Status.SOME_FAILED)


def _document(ranking: Sequence[Ranked], goal: Goal, found: Gathered) -> Record:
    def record(entry: Ranked) -> Record:
        problem = found.problems.get(entry.plan.source)
        return (
            {"rank": entry.rank, "separated": entry.separated}
            | ({} if entry.tied_at is None else {"tied_at": entry.tied_at})
            | plan_record(entry.plan, entry.result, goal.deadlines, levels=goal.levels)
            | ({} if problem is None else {"problem": problem})
        )

    ranked_by = {"deadline": goal.deadlines[0]} if goal.deadlines else {"quantile": goal.level}
    return {
        "schema": SCHEMA,
        "plans": [record(entry) for entry in ranking],
        "errors": [error_record(each.source, each.index, each.error) for each in found.failures],
        "passed_over": found.passed_over,
        "ranked_by": ranked_by,
    }


def _nothing_to_rank(found: Gathered, paths: list[str]) -> PlanspanError:
    if not found.failures:
        passed = counted(found.passed_over, "other file")
        return PlanspanError(f"no plans to rank; passed over {passed}", ", ".join(paths))
    first, *others = (failure.error for failure in found.failures)
    more = f" (and {len(others)} more failed, so there is nothing to rank)" if others else ""
    return PlanspanError(first.cause + more, first.source, first.line, first.text, first.column)
