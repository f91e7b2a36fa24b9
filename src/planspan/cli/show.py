"""`planspan show`: a plan's tree or its timelines, in the terminal."""

import dataclasses
import functools
from typing import Annotated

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
from planspan.core.errors import PlanspanError
from planspan.report.terminal import make_console, plain, print_notice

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
    from planspan.reading.models import read_model
    from planspan.reading.text import read_source
    from planspan.report.outlines import has_tree
    from planspan.report.overview import print_overview

    check_standard_input(plan, model, problem, domain)
    load = functools.partial(
        load_source,
        read_source(plan),
        read_model(model),
        None if problem is None else read_source(problem),
        None if domain is None else read_source(domain),
    )
    plans = load(order, problem_name)
    is_flat = any(one._actions and not has_tree(one) for one in plans)
    if is_flat and problem and domain and (tree or not timelines):
        try:
            # Only the trees are taken: the timelines keep the order that was asked for.
            plans = [
                dataclasses.replace(one, _hierarchy=recovered._hierarchy)
                for one, recovered in zip(plans, load("hierarchy", problem_name), strict=True)
            ]
        except PlanspanError as error:
            if tree:
                raise
            print_notice(f"no task tree to show: {plain(error.summary)}")
    for warning in dict.fromkeys(warning for one in plans for warning in one.warnings):
        print_notice(plain(warning))
    console = make_console()
    for place, one in enumerate(plans):
        if place:
            console.print()
        print_overview(console, one, tree, timelines)
