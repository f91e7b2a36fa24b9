"""`planspan show`: a plan's tree or its timelines, in the terminal."""

from dataclasses import replace
from typing import Annotated

from typer import Context, Option

from planspan.cli import options
from planspan.cli.shared import unused
from planspan.cli.shared.plan_options import plans_in, problem_file, read_plan_file
from planspan.core.laws.distributions import fixed
from planspan.core.laws.duration_model import Entry, Model
from planspan.core.plans import activities_of
from planspan.reading.models.model_files import read_model
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file
from planspan.reading.text import Source
from planspan.report.terminal.overview import print_overview
from planspan.report.terminal.printing import make_console, plain, print_notice
from planspan.report.terminal.status_line import working
from planspan.report.text.labels import misses_tree
from planspan.scoring.inputs.arguments import read_inputs

TreeOption = Annotated[bool, Option("--tree", help="Print the task tree.")]
TimelinesOption = Annotated[
    bool, Option("--timelines", help="Print when each vehicle does what, as sampled.")
]


def show(
    ctx: Context,
    plan: options.PlanArgument,
    tree: TreeOption = False,
    timelines: TimelinesOption = False,
    model: options.ModelOption = "logistics",
    spread: options.SpreadOption = None,
    time_unit: options.TimeUnitOption = None,
    problem: options.ProblemOption = None,
    domain: options.DomainOption = None,
    problem_name: options.ProblemNameOption = None,
    order: options.OrderOption = None,
) -> None:
    """Print a plan's task tree, or its timeline for each vehicle.

    By default it prints the tree if the plan has one or a domain and problem can recover one, and
    otherwise the timelines.
    """
    options.check_standard_input(plan, model, problem, domain)
    text = read_plan_file(plan)
    with working(f"reading {plan}"):
        problem = problem_file(text, problem)
        inputs = read_inputs(model, problem, domain, order, problem_name, spread, time_unit)
        if model == "logistics" and not timelines:
            inputs = replace(inputs, model=_covering(inputs.model, text))
        plans = plans_in(ctx, text, inputs)
        if tree and problem and domain and any(map(misses_tree, plans)):
            plans_in(ctx, text, replace(inputs, order="hierarchy"))  # raises why there is no tree
    if not timelines and all(activities_of(one).hierarchy is not None for one in plans):
        unused.warn_unused(ctx, "--order", because="on the tree; add --timelines")
    for warning in dict.fromkeys(warning for one in plans for warning in one.warnings):
        print_notice(plain(warning))
    console = make_console()
    for place, one in enumerate(plans):
        if place:
            console.print()
        print_overview(console, one, tree, timelines)


def _covering(default: Model, text: Source) -> Model:
    """A plan of a new domain can be looked at before it has a model."""
    plans = () if is_task_file(text) else read_plans(text)
    actions = [each for one in plans for each in one.actions if not each.is_bookkeeping]
    if not (unknown := {each.name for each in actions} - set(default.actions)):
        return default
    if all(each.duration is not None for each in actions):
        shown, stand_in = "its printed duration", read_model("printed")
    else:
        anything = {"*": Entry((), None, fixed(1))}
        shown, stand_in = "1", replace(default, name="stand-in", actions=anything)
    lack = f"model '{default.name}' does not cover action '{min(unknown)}'"
    effect = f"every action is shown as taking {shown}"
    print_notice(plain(f"{lack}, so {effect}; give a model (--model)"))
    return stand_in
