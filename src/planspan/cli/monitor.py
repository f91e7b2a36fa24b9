"""`planspan monitor`: updated bounds after each observation of a running plan."""

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from planspan.cli import options
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError

if TYPE_CHECKING:
    from planspan.core.plans import Plan
    from planspan.scoring.monitoring.monitor import Monitor, Update


def _checked_overrun(mean: float | None) -> float | None:
    if mean is not None and not 0 < mean < math.inf:
        raise typer.BadParameter(f"must be a time above 0, not {mean:g}")
    return mean


def monitor(
    ctx: typer.Context,
    plan: options.PlanArgument,
    deadline: options.DeadlineOption,
    threshold: options.ThresholdOption,
    observations: Annotated[
        str,
        typer.Option(
            "--observations",
            metavar="FILE",
            help="JSON Lines, from a file or a live pipe; - for standard input.",
        ),
    ] = "-",
    implied_starts: Annotated[
        bool,
        typer.Option(
            "--implied-starts",
            help="Take each action to start as soon as it may, without waiting for a report.",
        ),
    ] = False,
    keep_going: Annotated[
        bool,
        typer.Option(
            "--keep-going", help="Report a bad line and read on. The exit status is then 3."
        ),
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(
            "--start",
            metavar="TIME",
            help="When the plan started, in ISO 8601. Observations may then carry clock times.",
        ),
    ] = None,
    overrun: Annotated[
        float | None,
        typer.Option(
            "--overrun",
            metavar="MEAN",
            callback=_checked_overrun,
            help="The mean time that an action still needs once it has passed its longest time.",
        ),
    ] = None,
    quantile: options.QuantilesOption = None,
    index: Annotated[
        int | None,
        typer.Option("--index", metavar="N", min=1, help="Which plan, when the file has several."),
    ] = None,
    model: options.ModelOption = "logistics",
    spread: options.SpreadOption = None,
    time_unit: options.TimeUnitOption = None,
    problem: options.ProblemOption = None,
    domain: options.DomainOption = None,
    problem_name: options.ProblemNameOption = None,
    order: options.OrderOption = None,
    epsilon: options.EpsilonOption = 1e-3,
    method: options.MethodOption = "auto",
    budget: options.BudgetOption = 1.0,
    as_json: options.JsonOption = False,
) -> None:
    """Follow a running plan, and alert when its deadline is at risk.

    Each observation is a line such as {"time": 0, "started": 1}, {"time": 25, "finished": 1} or
    {"time": 30}. An action is a step number or a name. The exit status is that of the last update.
    """
    from planspan.cli.shared.plan_options import load_plans
    from planspan.cli.shared.unused import warn_unused_by_method
    from planspan.reading.observations import observation_lines
    from planspan.report.terminal.printing import counted, plain, print_json, print_notice
    from planspan.report.terminal.status_line import working
    from planspan.report.terminal.updates import update_json, update_text
    from planspan.scoring.monitoring.monitor import Monitor

    assert threshold is not None  # an option without a default is required
    if observations == "-" and "-" in (plan, model, problem, domain):
        raise PlanspanError("standard input can hold only one input; give --observations FILE")
    lines = observation_lines(observations)
    plans = load_plans(ctx, plan, model, problem, domain, order, problem_name, spread, time_unit)
    with working("evaluating"):
        follower = Monitor(
            _chosen(plans, index),
            deadline,
            threshold,
            implied_starts=implied_starts,
            start=start,
            overrun=overrun,
            epsilon=epsilon,
            method=method,
            budget=budget,
        )
    warn_unused_by_method(ctx, method)

    def show(update: "Update", line: int | None) -> None:
        if as_json:
            print_json(update_json(update, line, deadline, threshold, quantile or ()))
            return
        for warning in update.warnings:
            print_notice(plain(f"{observations}:{line}: {warning}" if line else warning))
        print(update_text(update, deadline, threshold, quantile or ()), flush=True)

    show(first := follower.latest, None)
    skipped, keys_seen = 0, set[str]()
    for number, line in enumerate(lines, 1):
        if not (text := line.rstrip("\n")).strip():
            continue
        try:
            with working(f"updating for line {number}"):
                update = _observed(follower, text, keys_seen)
        except PlanspanError as error:
            advice = "the line is skipped" if keep_going else "--keep-going skips such a line"
            cause = f"{error.cause} ({advice})"
            placed = type(error)(cause, observations, number, text, error.column)
            if not keep_going:
                raise placed from None
            print_notice(plain(placed.summary) + str(placed).removeprefix(placed.summary), "error")
            skipped += 1
        else:
            show(update, number)
    if skipped:
        print_notice(f"skipped {counted(skipped, 'bad line')} of {plain(observations)}")
        raise typer.Exit(Status.SOME_FAILED)
    if follower.latest is first:
        print_notice(f"{plain(observations)} held no observation")
    if follower.latest.verdict != "meets":
        raise typer.Exit(Status.THRESHOLD_NOT_MET)


def _chosen(plans: Sequence["Plan"], index: int | None) -> "Plan":
    matching = [plan for plan in plans if index in (None, plan.index)]
    if len(matching) != 1:
        held = f"{len(plans)} plans" if len(plans) > 1 else "one plan"
        advice = "choose one with --index" if matching else f"there is no plan {index}"
        raise PlanspanError(f"the file holds {held}; {advice}", plans[0].source)
    return matching[0]


def _observed(follower: "Monitor", line: str, keys_seen: set[str]) -> "Update":
    from planspan.reading.observations import key_warnings, parse_observation

    time, verb, action, unknown_keys = observation = parse_observation(line)
    report = follower.started if verb == "started" else follower.finished
    update = report(action, time) if verb else follower.advance(time)
    warnings = (*key_warnings(observation, keys_seen), *update.warnings)
    keys_seen.update(unknown_keys)
    return dataclasses.replace(update, warnings=warnings)
