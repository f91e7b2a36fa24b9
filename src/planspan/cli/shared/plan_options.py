"""From the options of a command to the plans of one file."""

import os

from typer import Context

from planspan.cli.shared.unused import warn_unused_by_plans
from planspan.core.errors import PlanspanError
from planspan.core.plans import Plan
from planspan.pipeline import Rejected
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file
from planspan.reading.text import Source, read_source
from planspan.report.terminal.status_line import working
from planspan.scoring.inputs.arguments import Inputs, read_inputs
from planspan.scoring.inputs.pairing import Pairing, split_problem


def load_plans(
    ctx: Context,
    path: str,
    model: str,
    problem: str | None,
    domain: str | None,
    order: str | None,
    problem_name: str | None,
    spread: tuple[float, float] | None = None,
    time_unit: str | None = None,
) -> list[Plan]:
    """`load` with what commands add: `--problem DIR`, and warnings about what goes unused."""
    text = read_plan_file(path)
    with working(f"reading {path}"):
        chosen = problem_file(text, problem)
        inputs = read_inputs(model, chosen, domain, order, problem_name, spread, time_unit)
        return plans_in(ctx, text, inputs)


def read_plan_file(path: str) -> Source:
    if path != "-" and os.path.isdir(path):
        raise PlanspanError("this is a directory; name a plan in it, or use rank or batch", path)
    return read_source(path)


def plans_in(ctx: Context, text: Source, inputs: Inputs) -> list[Plan]:
    """Raises the error of the first plan that cannot be scored."""
    plans = []
    for each in inputs.load(text, Pairing(shared=inputs.problem).pair(text)):
        if isinstance(each, Rejected):
            raise each.error
        plans.append(each)
    rules = {rule for plan in plans for rule in plan.order}
    warn_unused_by_plans(ctx, rules, inputs.problem is not None)
    return plans


def problem_file(plan: Source | None, problem: str | None) -> str | None:
    """The file that `--problem` names or, in the directory that it names, the plan's problem."""
    if plan is not None and is_task_file(plan):
        return split_problem(problem)[0]
    try:
        return problem_named(None if plan is None else plan.name, problem)
    except PlanspanError:
        if plan is not None:
            read_plans(plan)  # a file that is no plan should be called that
        raise


def problem_named(path: str | None, problem: str | None) -> str | None:
    """`problem_file` for a file that need be no plan, such as a log."""
    file, directory = split_problem(problem)
    if directory is None:
        return file
    if path is None or path == "-":
        cause = "a directory pairs plans with problems by name, and here no plan has a name"
        raise PlanspanError(f"{cause}; give --problem a file", directory)
    if found := Pairing(directory).problem_of(path):
        return found.name
    raise PlanspanError(f"{directory} holds no problem of this name; give --problem a file", path)
