"""`planspan show`: a plan's tree or its timelines, in the terminal."""

import dataclasses
import functools
from typing import TYPE_CHECKING, Annotated

from typer import Option

from planspan.cli.options import (
    DomainOption,
    ModelOption,
    OrderOption,
    PlanArgument,
    ProblemNameOption,
    ProblemOption,
    check_standard_input,
)
from planspan.core.plans import activities_of
from planspan.report.terminal.printing import make_console, plain, print_notice

if TYPE_CHECKING:
    from planspan.core.duration_model import Model
    from planspan.reading.text import Source

TreeOption = Annotated[bool, Option("--tree", help="Print the task tree.")]
TimelinesOption = Annotated[
    bool, Option("--timelines", help="Print when each vehicle does what, as sampled.")
]


def show(
    plan: PlanArgument,
    tree: TreeOption = False,
    timelines: TimelinesOption = False,
    model: ModelOption = "logistics",
    problem: ProblemOption = None,
    domain: DomainOption = None,
    problem_name: ProblemNameOption = None,
    order: OrderOption = None,
) -> None:
    """Print a plan's task tree, or its timeline for each vehicle.

    By default it prints the tree if the plan has one or a domain and problem can recover one, and
    otherwise the timelines.
    """
    from planspan.loading import load_source
    from planspan.reading.models.model_files import read_model
    from planspan.reading.text import read_source
    from planspan.report.terminal.overview import print_overview
    from planspan.report.text.tree_rows import has_tree

    check_standard_input(plan, model, problem, domain)
    text, durations = read_source(plan), read_model(model)
    if model == "logistics" and not timelines:
        durations = _covering(durations, text)
    load = functools.partial(
        load_source,
        text,
        durations,
        None if problem is None else read_source(problem),
        None if domain is None else read_source(domain),
    )
    plans = load(order, problem_name)
    if (
        tree
        and problem
        and domain
        and any(activities_of(one).actions and not has_tree(one) for one in plans)
    ):
        load("hierarchy", problem_name)  # raises the reason why there is no tree
    for warning in dict.fromkeys(warning for one in plans for warning in one.warnings):
        print_notice(plain(warning))
    console = make_console()
    for place, one in enumerate(plans):
        if place:
            console.print()
        print_overview(console, one, tree, timelines)


def _covering(default: "Model", text: "Source") -> "Model":
    """A plan of a new domain can be looked at before it has a model."""
    from planspan.core.distributions import fixed
    from planspan.core.duration_model import Entry
    from planspan.reading.plans import read_plans
    from planspan.reading.task_files import is_task_file

    plans = () if is_task_file(text) else read_plans(text)
    names = {each.name for one in plans for each in one.actions if not each.is_bookkeeping}
    if not (unknown := names - set(default.actions)):
        return default
    lack = f"model '{default.name}' does not cover action '{min(unknown)}'"
    print_notice(plain(f"{lack}, so every action is shown as taking 1; give a model (--model)"))
    return dataclasses.replace(default, name="stand-in", actions={"*": Entry((), None, fixed(1))})
