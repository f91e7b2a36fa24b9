"""`planspan rank`."""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Exit

from planspan.cli import options
from planspan.cli.shared.pictures import Pictures
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.report.terminal.printing import counted, make_console, plain, print_json, print_notice
from planspan.scoring.inputs.arguments import Accuracy, read_inputs
from planspan.scoring.inputs.gathering import Gathered, gather
from planspan.scoring.ranking import contest
from planspan.scoring.records import SCHEMA, error_record, plan_record


def rank(
    paths: Annotated[
        list[str],
        Argument(
            metavar="PLAN_OR_DIR...",
            help="Files of one or more plans, or directories of them; - for standard input.",
        ),
    ],
    deadline: options.DeadlineOption,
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
    plot: options.PlotOption = None,
    report: options.ReportOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Order plans by their probability of meeting a deadline."""
    options.check_standard_input(*paths, model, problem, domain)
    pictures = Pictures(plot, report)
    pictures.check()
    found = gather(paths, read_inputs(model, problem, domain, order, problem_name))
    if not found.plans:
        raise _nothing_to_rank(found, paths)
    accuracy = Accuracy(epsilon, method, focus, budget, seed, runs, confidence)
    ranked = contest.rank(found.plans, deadline, refine_all=pictures.wanted, **asdict(accuracy))
    pictures.save([(entry.plan, entry.result) for entry in ranked], [deadline], ranked=True)

    if as_json:
        plans = [
            {"rank": entry.rank, "separated": entry.separated}
            | ({} if entry.tied_at is None else {"tied_at": entry.tied_at})
            | plan_record(entry.plan, entry.result, [deadline])
            for entry in ranked
        ]
        errors = [error_record(each.source, each.index, each.error) for each in found.failures]
        print_json(
            {"schema": SCHEMA, "plans": plans, "errors": errors, "passed_over": found.passed_over}
        )
    else:
        from planspan.report.terminal.standings import print_standings

        print_standings(make_console(), ranked, deadline, epsilon)
        if found.passed_over:
            print(f"Passed over {counted(found.passed_over, 'file')} with no plan.", flush=True)
    for failure in found.failures:
        which = f"plan {failure.index} of " if failure.index else ""
        print_notice(plain(f"{which}{failure.source} is not ranked: {failure.reason}"), "error")
    if found.failures:
        raise Exit(Status.SOME_FAILED)


def _nothing_to_rank(found: Gathered, paths: list[str]) -> PlanspanError:
    if not found.failures:
        passed = counted(found.passed_over, "other file")
        return PlanspanError(f"no plans to rank; passed over {passed}", ", ".join(paths))
    first, *others = (failure.error for failure in found.failures)
    more = f" (and {len(others)} more failed, so there is nothing to rank)" if others else ""
    return PlanspanError(first.cause + more, first.source, first.line, first.text, first.column)
