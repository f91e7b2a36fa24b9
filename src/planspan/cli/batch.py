"""`planspan batch`."""

import os
import sys
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from planspan.cli import options
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError
from planspan.report.terminal.printing import counted, print_notice
from planspan.scoring.inputs.arguments import Accuracy, read_inputs
from planspan.scoring.inputs.pairing import Pairing, split_problem
from planspan.scoring.inputs.walking import Selection

if TYPE_CHECKING:
    from planspan.scoring.batch.finding import Search
    from planspan.scoring.batch.jobs import Settings
    from planspan.scoring.batch.pools import Pool

_JSON_LINES = (".jsonl", ".ndjson")
_MISLEADING = (".json", ".tsv", ".xls", ".xlsx", ".parquet", ".gz")


def batch(
    directory: Annotated[str, Argument(metavar="DIR", help="Searched with its subdirectories.")],
    deadline: options.DeadlinesOption,
    output: Annotated[
        str, Option(metavar="FILE", help="Where the rows go: CSV, or JSON Lines for .jsonl.")
    ],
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
    from planspan.scoring.batch.finding import Search
    from planspan.scoring.batch.jobs import Settings

    _check_places(directory, output)
    options.check_standard_input(model, problem, domain)
    if memory_limit and not scheduler and sys.platform != "linux":
        raise PlanspanError("--memory-limit can be enforced on Linux only")
    shared, problems = split_problem(problem)
    settings = Settings(
        read_inputs(model, shared, domain, order, problem_name),
        Accuracy(epsilon, method, focus, budget, seed, runs, confidence),
        tuple(dict.fromkeys(deadline or ())),
        time_limit,
        memory_limit,
    )
    selection = Selection(include or (), exclude or ())
    search = Search(
        directory,
        selection,
        Pairing(problems, beside=problem is None, shared=settings.inputs.problem),
        output,
    )
    try:
        with closing(_open_pool(settings, jobs, scheduler)) as pool:
            _run(search, settings, pool, output, resume, as_json)
    except KeyboardInterrupt:
        print_notice("run the same command with --resume to go on from here", "interrupted")
        raise Exit(Status.INTERRUPTED) from None


def _check_places(directory: str, output: str) -> None:
    if not os.path.isdir(directory):
        cause = "not a directory; use analyze" if os.path.exists(directory) else "no such directory"
        raise PlanspanError(cause, directory)
    if output == "-":
        raise PlanspanError("--output takes a file; --json prints the results")
    if os.path.isdir(output) or output.lower().endswith(_MISLEADING):
        raise PlanspanError("--output takes a file name that ends in .csv or .jsonl", output)
    if not os.path.isdir(os.path.dirname(output) or ".") or not output:
        raise PlanspanError("cannot be written: no such directory", output)


def _open_pool(settings: "Settings", jobs: int | None, scheduler: str | None) -> "Pool":
    from planspan.scoring.batch.cluster import DaskPool
    from planspan.scoring.batch.pools import LocalPool

    if scheduler is None:
        return LocalPool(settings, jobs)
    pool = DaskPool(settings, jobs, scheduler)
    if not pool.threads():
        print_notice("the scheduler has no workers yet; waiting for one")
    return pool


def _run(
    search: "Search", settings: "Settings", pool: "Pool", output: str, resume: bool, as_json: bool
) -> None:
    from planspan.report.export import rows
    from planspan.report.export.atomic_files import write_atomically
    from planspan.report.terminal import batches
    from planspan.scoring.batch.finding import count_files, find_jobs
    from planspan.scoring.batch.journal import journal_path, open_journal
    from planspan.scoring.batch.running import run_jobs, tally

    is_device = os.path.exists(output) and not os.path.isfile(output)
    with open_journal(None if is_device else journal_path(output)) as journal:
        with batches.progress_bar(lambda: count_files(search)) as advance:
            jobs = find_jobs(search)
            reused = run_jobs(jobs, settings.fingerprint(), pool, journal, resume, advance)
        counts = tally(journal.files())
        if not counts.scored + counts.failed:
            passed = counted(counts.passed_over, "other file")
            raise PlanspanError(f"no plans to score; passed over {passed}", search.top)
        lines = rows.json_lines if output.lower().endswith(_JSON_LINES) else rows.csv_lines
        write_atomically(output, (line.encode() for line in lines(journal.records())))
        journal.forget_others()
        if as_json:
            sys.stdout.writelines(batches.json_pieces(journal, counts, reused))
        else:
            summary = batches.summary_lines(counts, reused, output, settings.accuracy.method)
            print(*summary, sep="\n", flush=True)
    batches.print_errors(counts)
    if counts.failed:
        raise Exit(Status.SOME_FAILED)
