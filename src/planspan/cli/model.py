"""`planspan model init` and `planspan model fit`: models from a domain, a plan or a log."""

import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, TextIO

from typer import Argument, Context, Option

from planspan.cli.options import ProblemNameOption
from planspan.cli.shared.unused import warn_unused
from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.core.laws.duration_model import SECONDS, Model
from planspan.report.terminal.printing import counted, plain, print_notice
from planspan.report.terminal.status_line import working

if TYPE_CHECKING:
    from planspan.durations.facts import DistanceFacts
    from planspan.durations.writing.log_fit import Fit
    from planspan.reading.tables.log_timing import LogOptions

# Unusable rows get a warning each up to this many. Past it, those with one cause share theirs.
_MOST_ROW_WARNINGS = 20

_Output = Annotated[
    str | None, Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]
_Force = Annotated[bool, Option("--force", help="Replace the output file if it exists.")]


def init(
    ctx: Context,
    files: Annotated[
        list[str] | None,
        Argument(metavar="[DOMAIN_OR_PLAN]...", help="Domains or plans; - for standard input."),
    ] = None,
    domain: Annotated[
        str | None, Option("--domain", metavar="FILE", help="A domain, as in the other commands.")
    ] = None,
    output: _Output = None,
    force: _Force = False,
) -> None:
    """Write a commented starter model with an entry for each action of a domain or plan."""
    from planspan.durations.writing.starter import starter_model
    from planspan.reading.domains.locating import domain_names, read_domain
    from planspan.reading.plans import read_plans
    from planspan.reading.task_files import is_task_file
    from planspan.reading.text import read_source

    paths = [*([domain] if domain else []), *(files or [])]
    if not paths:
        raise PlanspanError("name a domain or a plan to start the model from")
    output = _checked_output(ctx, output, force, paths)
    domains, actions = [], []
    with working("reading"):
        for source in map(read_source, paths):
            if is_task_file(source):
                raise source.error("a task file carries its own durations and needs no model")
            try:
                actions += [action for plan in read_plans(source) for action in plan.actions]
            except NotAPlanError:
                domains += [read_domain(source, name) for name in domain_names(source)]
    if not (text := starter_model(domains, actions)):
        raise PlanspanError("there are no actions to write a model for", paths[0])
    _write(text, output)
    if output:
        print(plain(f"Wrote {output}. Fill in its durations, then pass it with --model."))


def fit(
    ctx: Context,
    log: Annotated[
        str,
        Argument(
            metavar="LOG.csv",
            help="A row per action: action, and duration or start and end; - for standard input.",
        ),
    ],
    model: Annotated[
        str | None,
        Option("--model", metavar="FILE_OR_NAME", help="A model to extend, for holds and moves."),
    ] = None,
    problem: Annotated[
        str | None,
        Option(
            "--problem",
            metavar="FILE_OR_DIR",
            help="A problem, for its distances; or where to find one of the log's name.",
        ),
    ] = None,
    problem_name: ProblemNameOption = None,
    log_unit: Annotated[
        str | None,
        Option("--log-unit", metavar="s|min|h|d", help="The unit of the log's plain numbers."),
    ] = None,
    date_order: Annotated[
        str | None,
        Option("--date-order", metavar="dmy|mdy|ymd", help="How to read a date like 01/02/24."),
    ] = None,
    time_zone: Annotated[
        str | None,
        Option("--time-zone", metavar="NAME", help="The zone of local times, like Europe/Paris."),
    ] = None,
    output: _Output = None,
    force: _Force = False,
) -> None:
    """Write a commented model with the times that an execution log shows."""
    from planspan.cli.shared.plan_options import problem_named
    from planspan.durations.writing.fitted_model import fitted_model
    from planspan.durations.writing.log_fit import fit_log
    from planspan.reading.models.inheritance import DEFAULT_TIME_UNIT
    from planspan.reading.models.model_files import read_model, reference_to
    from planspan.reading.tables.execution_logs import read_execution_log
    from planspan.reading.text import read_source

    options = _log_options(log_unit, date_order, time_zone)
    if model == "-":
        raise PlanspanError("the fitted model refers to its base, so --model must name a file")
    base = read_model(model) if model else None
    problem = problem_named(log, problem)
    inputs = [log, *([problem] if problem else []), *(base.files if base else ())]
    output = _checked_output(ctx, output, force, inputs)
    default_unit = base.time_unit if base else DEFAULT_TIME_UNIT
    with working(f"fitting {log}"):
        rows = read_execution_log(read_source(log), options, default_unit)
        time_unit = default_unit if base else rows.unit or default_unit
        fitted = fit_log(rows, time_unit, base, _facts(ctx, base, problem, problem_name))
    if not rows.has_clock_times:
        warn_unused(ctx, "--date-order", "--time-zone", because="on a log without clock times")
    _write(fitted_model(fitted, reference_to(model, output) if model else None), output)
    _report(fitted, default_unit, sys.stdout if output else sys.stderr)
    if output:
        print(plain(f"Wrote {output}. Pass it with --model."))


def _log_options(unit: str | None, date_order: str | None, time_zone: str | None) -> "LogOptions":
    import zoneinfo

    from planspan.reading.tables.clock_times import DATE_ORDERS
    from planspan.reading.tables.log_timing import LogOptions

    if unit is not None and unit not in SECONDS:
        raise PlanspanError(f"--log-unit is one of {', '.join(SECONDS)}, not '{unit}'")
    order = next((each for each in DATE_ORDERS if each == date_order), None)
    if date_order is not None and order is None:
        raise PlanspanError(f"--date-order is one of {', '.join(DATE_ORDERS)}, not '{date_order}'")
    try:
        return LogOptions(unit, order, zoneinfo.ZoneInfo(time_zone) if time_zone else None)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        cause = f"--time-zone takes a name such as Europe/Paris or UTC; '{time_zone}' is unknown"
        raise PlanspanError(cause) from None


def _facts(
    ctx: Context, base: Model | None, problem: str | None, name: str | None
) -> "DistanceFacts":
    from planspan.durations.facts import DistanceFacts, distance_facts
    from planspan.reading.domains.locating import read_problem
    from planspan.reading.text import read_source

    if not problem:
        warn_unused(ctx, "--problem-name", because="without --problem")
        return DistanceFacts()
    source = read_source(problem)
    read = read_problem(source, name)
    if not base or not any(entry.route for entry in base.actions.values()):
        warn_unused(ctx, "--problem", because="without a --model that has moves")
        return DistanceFacts()
    return distance_facts(base, read, source)


def _checked_output(
    ctx: Context, output: str | None, force: bool, inputs: Iterable[str]
) -> str | None:
    """The file to write, or None for standard output."""
    if not output or output == "-":
        warn_unused(ctx, "--force", because="without --output")
        return None
    existing = [path for path in inputs if os.path.isfile(path)]
    if os.path.isfile(output) and any(os.path.samefile(path, output) for path in existing):
        raise PlanspanError("the model is made from this file, so write it to another", output)
    if not force and os.path.lexists(output):
        raise PlanspanError("the file exists; pass --force to replace it", output)
    return output


def _write(text: str, output: str | None) -> None:
    from planspan.report.export.atomic_files import write_atomically

    if output:
        write_atomically(output, text.encode(errors="replace"))
    else:
        print(text, end="")


def _report(fitted: "Fit", default_unit: str, stream: TextIO) -> None:
    from planspan.durations.writing.fitted_model import summary

    used = sum(len(entry.values) for entry in fitted.entries)
    lines = [f"{fitted.log_name}: {used:,} of {counted(used + len(fitted.unusable), 'row')} used"]
    width = max(len(entry.name) for entry in fitted.entries)
    for entry in fitted.entries:
        rows = counted(len(entry.values), "row")
        lines.append(f"  {entry.name:{width}}  {rows:>10}  {summary(entry, fitted.time_unit)}")
    if fitted.inherited:
        lines.append(f"No rows, so as in the base model: {', '.join(fitted.inherited)}")
    if fitted.assumed_unit:
        lines.append(f"The log names no unit, so it is read in {default_unit} (see --log-unit).")
    print(*map(plain, lines), sep="\n", file=stream, flush=True)
    for warning in (*_row_warnings(fitted.log_name, fitted.unusable), *fitted.warnings):
        print_notice(plain(warning))


def _row_warnings(log_name: str, unusable: Sequence[tuple[int, str]]) -> list[str]:
    if len(unusable) <= _MOST_ROW_WARNINGS:
        return [f"{log_name}:{line}: row not used: {cause}" for line, cause in unusable]
    lines = defaultdict(list)
    for line, cause in unusable:
        lines[cause].append(line)
    return [
        f"{log_name}:{first}: row not used: {cause}"
        + (f"; likewise {', '.join(map(str, more))}" if more else "")
        for cause, (first, *more) in lines.items()
    ]
