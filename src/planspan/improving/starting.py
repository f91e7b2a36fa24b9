"""What a search starts from: the domain, the problem, and the plan to beat if there is one."""

from dataclasses import dataclass

from planspan.core.errors import NotAPlanError, PlanspanError
from planspan.core.plans import Plan
from planspan.core.printed import Decomposition, Layout, PrintedPlan
from planspan.improving.plan_files import plan_text
from planspan.improving.search.neighbourhoods import Draft
from planspan.improving.search.objective import Objective
from planspan.ordering.rules import default_order, parse_order
from planspan.pipeline import Rejected
from planspan.planning.settings import setting_of
from planspan.reading.domains.definitions import Domain, Problem
from planspan.reading.domains.locating import is_lisp, read_domain, read_problem
from planspan.reading.plans import read_plans
from planspan.reading.task_files import is_task_file
from planspan.reading.text import Source
from planspan.scoring.evaluation import evaluate
from planspan.scoring.inputs.arguments import Inputs

_LAYOUTS = {"jshop2": Layout.JSHOP2, "lisp": Layout.SHOP, "pddl": Layout.HIERARCHICAL}
# The runs by which the best of a file's several plans is chosen.
_RUNS = 4096


@dataclass(frozen=True, slots=True)
class Start:
    """Plans are written in `layout`, with a tree if `prints_tree`, and then get the order `rules`.

    The given plan is there as a scored `plan`, as a `draft`, and as the `text` of a file.
    """

    domain: Domain
    problem: Problem
    layout: Layout
    prints_tree: bool
    rules: tuple[str, ...]
    plan: Plan | None = None
    draft: Draft | None = None
    text: str = ""
    warnings: tuple[str, ...] = ()


def start_from(text: Source | None, inputs: Inputs, objective: Objective) -> Start:
    """Raises `PlanspanError` unless the plan is certainly valid, or the problem has tasks."""
    if text is None:
        return _from_nothing(inputs)
    if is_task_file(text):
        raise NotAPlanError("a task file has no actions that a domain could change", text.name)
    printed, plans = read_plans(text), loaded(text, inputs)
    if len({each.problem_name for each in printed}) > 1:
        cause = "the file holds plans for several problems; give improve those of one problem"
        raise PlanspanError(cause, text.name)
    chosen = _best_of(plans, objective)
    setting = setting_of(printed[chosen], inputs.domain, inputs.problem, inputs.problem_name)
    plan, domain, problem, finding = setting.plan, setting.domain, setting.problem, setting.finding
    assert domain
    assert problem
    assert finding
    if finding.status != "valid":
        cause = f"cannot improve a plan that cannot be checked: {finding.cause}"
        raise PlanspanError(cause, text.name)
    prints_tree, draft = plan.hierarchy is not None, Draft(plan.actions, finding.tree)
    if finding.completed:  # with the `!!` steps that the planner did not print
        draft = Draft(finding.completed.actions, finding.completed.hierarchy)
    own_text, warnings = text.text, tuple[str, ...]()
    if len(plans) > 1:
        own_text = plan_text(draft.printed(prints_tree), plan.layout, domain.is_shop)
        warnings = (f"{text.name} holds {len(plans)} plans; plan {chosen + 1} is the one to beat",)
    given = plans[chosen]
    return Start(
        domain, problem, plan.layout, prints_tree, given.order, given, draft, own_text, warnings
    )


def loaded(text: Source, inputs: Inputs) -> list[Plan]:
    """The plans of a file. Raises the error of the first that cannot be scored."""
    plans = []
    for each in inputs.load(text):
        if isinstance(each, Rejected):
            raise each.error
        plans.append(each)
    return plans


def _best_of(plans: list[Plan], objective: Objective) -> int:
    if len(plans) == 1:
        return 0
    losses = [objective.losses(evaluate(plan, method="sample", runs=_RUNS)) for plan in plans]
    return losses.index(min(losses))


def _from_nothing(inputs: Inputs) -> Start:
    assert inputs.domain
    assert inputs.problem
    problem = read_problem(inputs.problem, inputs.problem_name)
    domain = read_domain(inputs.domain, problem.domain_name, is_lisp(inputs.problem))
    if problem.tasks is None:
        raise PlanspanError(
            "this problem has a goal and no tasks, and improve does not plan such a problem from "
            "nothing; give it a plan, whose actions it then drops and reorders",
            problem.source,
        )
    prints_tree = not domain.is_shop
    blank = PrintedPlan("", 1, (), Decomposition((), ()) if prints_tree else None)
    rules = default_order(blank, inputs.model, has_domain=True)
    if inputs.order is not None:
        rules = parse_order(inputs.order)
    return Start(domain, problem, _LAYOUTS[domain.language], prints_tree, rules)
