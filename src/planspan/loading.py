"""`load`: from files to plans that are ready to evaluate."""

import os

from planspan.core.laws.duration_model import Model
from planspan.core.plans import Plan
from planspan.pipeline import DEFAULT_MODEL, Rejected, load_each
from planspan.reading.models.model_files import read_model
from planspan.reading.text import Source, read_source


def load(
    path: str | os.PathLike[str],
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    problem: str | os.PathLike[str] | None = None,
    domain: str | os.PathLike[str] | None = None,
    order: str | None = None,
    *,
    problem_name: str | None = None,
    spread: tuple[float, float] | None = None,
) -> list[Plan]:
    """The plans in a file of planner output or a task file, ready for `evaluate`.

    `model` is a TOML file or a built-in name. A `problem` supplies distances and top-level tasks,
    and `problem_name` chooses one where its file has several. With a `domain` too, each plan is
    checked. `order` lists, with commas, the rules that say which action waits for which:
    `resources`, `hierarchy`, `causal`, `printed` and `sequential`. With the model `printed`, a
    `spread` such as `(0.9, 1.3)` multiplies each printed duration by a uniform factor.

    Raises `InvalidPlanError` for a plan that does not solve its problem, `NoPlanError` if the
    planner found none, and `PlanspanError` for other bad input.
    """
    return load_source(
        read_source(path),
        read_model(model, spread),
        None if problem is None else read_source(problem),
        None if domain is None else read_source(domain),
        order,
        problem_name,
    )


def load_source(
    plan: Source,
    model: Model,
    problem: Source | None = None,
    domain: Source | None = None,
    order: str | None = None,
    problem_name: str | None = None,
) -> list[Plan]:
    """`load` for text that has been read already."""
    plans = []
    for each in load_each(plan, model, problem, domain, order, problem_name):
        if isinstance(each, Rejected):
            raise each.error
        plans.append(each)
    return plans
