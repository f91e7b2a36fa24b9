"""`planspan monitor`: updated bounds after each observation of a running plan."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from planspan.cli import options
from planspan.cli.statuses import Status
from planspan.core.errors import PlanspanError

if TYPE_CHECKING:
    from planspan.core.plans import Plan
    from planspan.scoring.monitoring.monitor import Monitor, Update


def monitor(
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
    index: Annotated[
        int | None,
        typer.Option("--index", metavar="N", min=1, help="Which plan, when the file has several."),
    ] = None,
    model: options.ModelOption = "logistics",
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
    from planspan.loading import load
    from planspan.reading.observations import observation_lines
    from planspan.report.terminal.printing import plain, print_json, print_notice
    from planspan.report.terminal.updates import update_json, update_text
    from planspan.scoring.monitoring.monitor import Monitor

    assert threshold is not None  # an option without a default is required
    if observations == "-" and "-" in (plan, model, problem, domain):
        raise PlanspanError("standard input can hold only one input; give --observations FILE")
    lines = observation_lines(observations)
    plans = load(plan, model, problem, domain, order, problem_name=problem_name)
    follower = Monitor(
        _chosen(plans, index),
        deadline,
        threshold,
        implied_starts=implied_starts,
        epsilon=epsilon,
        method=method,
        budget=budget,
    )
    for line, update in _updates(follower, lines, observations):
        if as_json:
            print_json(update_json(update, line, deadline, threshold))
            continue
        for warning in update.warnings:
            print_notice(plain(f"{observations}:{line}: {warning}" if line else warning))
        print(update_text(update, deadline, threshold), flush=True)
    if follower.latest.verdict != "meets":
        raise typer.Exit(Status.THRESHOLD_NOT_MET)


def _chosen(plans: Sequence["Plan"], index: int | None) -> "Plan":
    matching = [plan for plan in plans if index in (None, plan.index)]
    if len(matching) != 1:
        held = f"{len(plans)} plans" if len(plans) > 1 else "one plan"
        advice = "choose one with --index" if matching else f"there is no plan {index}"
        raise PlanspanError(f"the file holds {held}; {advice}", plans[0].source)
    return matching[0]


def _updates(
    follower: "Monitor", lines: Iterator[str], source: str
) -> Iterator[tuple[int | None, "Update"]]:
    from planspan.reading.observations import parse_observation

    yield None, follower.latest
    for number, line in enumerate(lines, 1):
        if not (text := line.rstrip("\n")).strip():
            continue
        try:
            time, verb, action = parse_observation(text)
            report = follower.started if verb == "started" else follower.finished
            update = report(action, time) if verb else follower.advance(time)
        except PlanspanError as error:
            raise type(error)(error.cause, source, number, text, error.column) from None
        yield number, update
