"""Does a plan solve its problem? Replays it, then checks the goal and the tasks."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from planspan.core.plans import Action, Decomposition, PrintedPlan, term_text
from planspan.planning.backtracking import ExhaustedError, UnevaluableError
from planspan.planning.explaining import missing
from planspan.planning.footprints import Footprint, footprint
from planspan.planning.harvest import method_conditions, tree_of
from planspan.planning.history import History
from planspan.planning.lookahead import Lookahead
from planspan.planning.proving import Proof, World
from planspan.planning.recovery import Question, Search
from planspan.planning.replay import Replay, replays
from planspan.planning.trees import descents, top_level_tasks
from planspan.planning.unification import Bindings
from planspan.reading.domains.definitions import TRUE, Branch, Domain, Network, Problem, Subtask

# The work that checking may take, in steps of inference.
BASE_WORK = 1_000_000
WORK_PER_ACTION = 2_000

Status = Literal["valid", "invalid", "undecided"]


@dataclass(frozen=True, slots=True)
class Finding:
    """`position` is the action at fault. A valid plan has `footprints`, and with tasks a `tree`."""

    status: Status
    cause: str = ""
    position: int | None = None
    tree: Decomposition | None = None
    footprints: tuple[Footprint, ...] = ()


def check(plan: PrintedPlan, domain: Domain, problem: Problem) -> Finding:
    """`valid` and `invalid` are certain. The rest is `undecided`, with the reason."""
    budget = BASE_WORK + WORK_PER_ACTION * len(plan.actions)
    findings = []
    try:
        for run in replays(plan.actions, domain, problem, Bindings(budget)):
            finding = _judged(run, plan, problem, budget)
            if finding.status == "valid":
                return finding
            findings.append(_qualified(finding, run, plan.actions))
    except (ExhaustedError, RecursionError):
        return _gave_up("the check", budget)
    return max(findings, key=lambda f: (f.status == "undecided", f.position is None, f.position))


def ordered_by_methods(
    plan: PrintedPlan, tree: Decomposition, domain: Domain
) -> Decomposition | None:
    """The printed tree with the ordering of each method that fits it, conditions aside."""
    world = World(domain, History(()), Bindings(BASE_WORK + WORK_PER_ACTION * len(plan.actions)))
    tasks = Network(tuple(map(Subtask, top_level_tasks(tree, plan.actions))))
    lookahead = Lookahead(plan.actions, world, knows_state=False)
    guide = descents(tree, len(plan.actions))
    question = Question(plan.actions, Branch(None, TRUE, tasks), world, lookahead, guide, False)
    with suppress(ExhaustedError, RecursionError):
        if root := Search(question).run():
            return replace(tree_of(root, plan.actions, world), ordering=None)
    return None


def _judged(run: Replay, plan: PrintedPlan, problem: Problem, budget: int) -> Finding:
    world, actions = run.world, plan.actions
    if run.fault:
        step = _step(actions, run.fault.position)
        return Finding("invalid", f"{step} cannot run: {run.fault.cause}", run.fault.position)
    if not (goal := Proof(world, len(actions))).holds(problem.goal, {}):
        run.doubts += goal.doubts
        return Finding(
            "invalid", f"the goal is left undone: {missing(problem.goal, {}, world, len(actions))}"
        )
    if problem.tasks is None:
        return Finding("valid", footprints=tuple(run.footprints))
    guide = descents(plan.hierarchy, len(actions)) if plan.hierarchy else None
    question = Question(actions, problem.tasks, world, Lookahead(actions, world, True), guide)
    search, mark = Search(question), world.bindings.mark()
    try:
        root = search.run()
    except ExhaustedError:
        world.bindings.undo(mark)
        return _task_left_undone(question, search, budget) or _gave_up(
            "the search for a decomposition", budget
        )
    if root:
        conditions = method_conditions(root, world)
        footprints = tuple(
            replace(step, read=step.read + footprint(conditions.get(position, ()), ()).read)
            for position, step in enumerate(run.footprints)
        )
        return Finding("valid", tree=tree_of(root, actions, world), footprints=footprints)
    run.doubts += search.doubts
    if undone := _task_left_undone(question, search, budget):
        return undone
    what = "the printed task tree does not follow from the domain's methods and the problem's tasks"
    if not guide:
        what = "no decomposition of the problem's tasks yields this plan"
    if search.deepest == len(actions):
        return Finding("invalid", f"{what}: the plan ends with tasks left undone")
    return Finding(
        "invalid", f"{what}: none gets past {_step(actions, search.deepest)}", search.deepest
    )


def _task_left_undone(question: Question, failed: Search, budget: int) -> Finding | None:
    """Names a top-level task that no choice among the plan's actions carries out."""
    bindings, subtasks = question.world.bindings, question.tasks.network.subtasks
    mark, left = bindings.mark(), bindings.budget
    bindings.budget = budget
    try:
        tasks = {
            place: bindings.sketch(subtask.term, {})
            for place, subtask in enumerate(subtasks)
            if place not in failed.achieved
        }
        end = len(question.actions)
        for place in sorted(tasks, key=lambda at: question.lookahead.latest_start(tasks[at], end)):
            only = Branch(None, TRUE, Network((subtasks[place],)))
            search = Search(replace(question, tasks=only, descents=None, alone=True))
            if not search.run() and not search.doubts:
                return Finding("invalid", f"the task {term_text(tasks[place])} is left undone")
            bindings.undo(mark)
    except ExhaustedError:
        bindings.undo(mark)
    finally:
        bindings.budget = left
    return None


def _qualified(finding: Finding, run: Replay, actions: Sequence[Action]) -> Finding:
    """A failure is certain only if nothing was in doubt. It then gets its earliest sign."""
    domain = run.world.domain
    if finding.status == "undecided":
        return finding
    if run.doubts:
        return Finding("undecided", _doubt_text(run.doubts[0], domain))
    if _may_hide_steps(run, actions):
        cause = "the plan shows none of the domain's !! steps, which SHOP prints with :long-plans"
        return Finding("undecided", f"{cause}; without them {finding.cause}", finding.position)
    if run.stumble and (finding.position is None or run.stumble.position <= finding.position):
        step = _step(actions, run.stumble.position)
        cause = f"at {step} {run.stumble.cause}, and {finding.cause}"
        return Finding("invalid", cause, run.stumble.position)
    return finding


def _may_hide_steps(run: Replay, actions: Sequence[Action]) -> bool:
    operators = run.world.domain.operators
    internal = [each for same in operators.values() for each in same if each.internal]
    if not internal or any(action.internal for action in actions):
        return False
    if run.fault is None:
        return True
    written = [effect.target for operator in internal for effect in operator.effects]
    return actions[run.fault.position].name in operators and any(
        not isinstance(fact, tuple) or f"({fact[0]}" in run.fault.cause for fact in written
    )


def _doubt_text(doubt: UnevaluableError, domain: Domain) -> str:
    place = domain.source if doubt.line is None else f"{domain.source}:{doubt.line}"
    return f"the answer depends on {place}, where {doubt.cause}"


def _gave_up(what: str, budget: int) -> Finding:
    return Finding("undecided", f"{what} gave up at its limit of {budget:,} steps or of depth")


def _step(actions: Sequence[Action], position: int) -> str:
    return f"step {position + 1}, {actions[position]},"
