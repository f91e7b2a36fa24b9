"""`planspan batch`."""

import os
import sys
from contextlib import closing, nullcontext
from typing import Annotated

from typer import Argument, Context, Exit, Option

from planspan.cli import options
from planspan.cli.shared import unused
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.report.export import rows
from planspan.report.export.atomic_files import check_writable, write_atomically
from planspan.report.terminal import batches
from planspan.report.terminal.printing import counted, plain, print_notice
from planspan.report.terminal.status_line import working
from planspan.scoring.batch.cluster import WORKER_WAIT_SECONDS, DaskPool
from planspan.scoring.batch.finding import Search, count_files, find_jobs
from planspan.scoring.batch.jobs import Settings
from planspan.scoring.batch.journal import journal_path, open_journal
from planspan.scoring.batch.pools import LocalPool, Pool
from planspan.scoring.batch.running import Tally, final_records, run_jobs, tally
from planspan.scoring.batch.survey import check_one_unit
from planspan.scoring.inputs.arguments import Accuracy, read_inputs
from planspan.scoring.inputs.pairing import Pairing, split_problem
from planspan.scoring.inputs.walking import Selection, unmatched

_JSON_LINES = (".jsonl", ".ndjson")
_MISLEADING = (".json", ".tsv", ".xls", ".xlsx", ".parquet", ".gz")


def batch(
    ctx: Context,
    directory: Annotated[str, Argument(metavar="DIR", help="Searched with its subdirectories.")],
    output: Annotated[
        str,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Where the rows go: CSV, or JSON Lines for .jsonl.",
        ),
    ],
    deadline: options.DeadlinesOption = None,
    quantile: options.QuantilesOption = None,
    include: Annotated[
        list[str] | None,
        Option(metavar="PATTERN", help="Score only files that match. May be repeated."),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        Option(metavar="PATTERN", help="Leave out what matches. May be repeated."),
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Keep the last run's results where nothing has changed.")
    ] = False,
    jobs: Annotated[
        int | None,
        Option(metavar="N", min=1, help="Plans scored at once. By default, one per processor."),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    worker_wait: Annotated[
        float,
        Option(
            metavar="SECONDS",
            callback=options.checked_positive,
            help="Give up when the scheduler has had no worker for this long.",
        ),
    ] = WORKER_WAIT_SECONDS,
    time_limit: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            callback=options.checked_positive,
            help="Give up on a plan after this long.",
        ),
    ] = None,
    memory_limit: Annotated[
        int | None,
        Option(metavar="MIB", min=128, max=2**30, help="Give up on a plan that needs more."),
    ] = None,
    model: options.ModelOption = "logistics",
    spread: options.SpreadOption = None,
    time_unit: options.TimeUnitOption = None,
    problem: Annotated[
        str | None,
        Option(
            metavar="FILE_OR_DIR",
            help="One problem for all plans, or where to find each plan's by name. By default, "
            "beside the plan.",
        ),
    ] = None,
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
    as_json: options.JsonOption = False,
) -> None:
    """Score every plan in a directory into a CSV or JSON Lines file."""
    _check_places(directory, output)
    options.check_standard_input(model, problem, domain)
    if memory_limit and not scheduler and sys.platform != "linux":
        raise PlanspanError("--memory-limit can be enforced on Linux only")
    if focus and not deadline:
        raise PlanspanError("--focus needs a --deadline")
    if unused.given(ctx, "--worker-wait") and scheduler is None:
        raise PlanspanError("--worker-wait needs a --scheduler")
    unused.warn_unused_by_method(ctx, method)
    if _is_device(output):
        unused.warn_unused(ctx, "--resume", because="when the output is a pipe or a device")

    shared, problems = split_problem(problem)
    with working(f"looking through {directory}"):
        inputs = read_inputs(model, shared, domain, order, problem_name, spread, time_unit)
        pairing = Pairing(problems, beside=problem is None, shared=inputs.problem)
        search = Search(directory, Selection(include or (), exclude or ()), pairing, output)
        if deadline and time_unit is None:
            check_one_unit(search, inputs.model.time_unit)
        for flag, patterns in ("--include", include), ("--exclude", exclude):
            for pattern in unmatched(directory, patterns or ()):
                print_notice(plain(f"{flag} '{pattern}' matches nothing in {directory}"))
    accuracy = Accuracy(epsilon, method, focus, budget, seed, runs, confidence)
    deadlines, levels = tuple(dict.fromkeys(deadline or ())), tuple(quantile or ())
    settings = Settings(inputs, accuracy, deadlines, time_limit, memory_limit, levels)
    try:
        with closing(_open_pool(settings, jobs, scheduler, worker_wait)) as pool:
            counts = _run(search, settings, pool, output, resume, as_json)
    except KeyboardInterrupt:
        print_notice("run the same command with --resume to go on from here", "interrupted")
        raise Exit(Status.INTERRUPTED) from None
    if counts.scored:
        unused.warn_unused_by_plans(ctx, counts.rules, counts.paired > 0)
    if counts.scored and not counts.sampled:
        unused.warn_nothing_sampled(ctx)
    batches.print_notices(counts)
    if counts.failed:
        raise Exit(Status.SOME_FAILED)


def _check_places(directory: str, output: str) -> None:
    if not os.path.isdir(directory):
        cause = "not a directory; use analyze" if os.path.exists(directory) else "no such directory"
        raise PlanspanError(cause, directory)
    if os.path.isdir(output) or output.lower().endswith(_MISLEADING):
        raise PlanspanError("--output takes a file name that ends in .csv or .jsonl", output)
    check_writable(output, "--output")


def _is_device(output: str) -> bool:
    return os.path.exists(output) and not os.path.isfile(output)


def _open_pool(settings: Settings, jobs: int | None, scheduler: str | None, wait: float) -> Pool:
    if scheduler is None:
        return LocalPool(settings, jobs)
    with working(f"connecting to {scheduler}"):
        return DaskPool(settings, jobs, scheduler, wait, print_notice)


def _run(
    search: Search, settings: Settings, pool: Pool, output: str, resume: bool, as_json: bool
) -> Tally:
    with open_journal(None if _is_device(output) else journal_path(output)) as journal:
        with batches.progress_bar(lambda: count_files(search)) as advance:
            jobs = find_jobs(search)
            reused = run_jobs(jobs, settings.fingerprint(), pool, journal, resume, advance)
        with nullcontext() if _is_device(output) else working(f"writing {output}"):
            counts = tally(journal.files())
            if not counts.scored + counts.failed:
                passed = counted(counts.passed_over, "other file")
                raise PlanspanError(f"no plans to score; passed over {passed}", search.top)
            layout = rows.json_lines if output.lower().endswith(_JSON_LINES) else rows.csv_lines
            lines = layout(final_records(journal, counts), settings.levels)
            write_atomically(output, (line.encode() for line in lines))
            journal.forget_others()
        if as_json:
            sys.stdout.writelines(batches.json_pieces(journal, counts, reused))
        else:
            summary = batches.summary_lines(
                counts, reused if resume else None, output, settings.accuracy.method
            )
            print(*summary, sep="\n", flush=True)
    return counts
