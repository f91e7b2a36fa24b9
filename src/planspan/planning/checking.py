"""Does a plan solve its problem? Replays it, then checks the goal and the tasks."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from planspan.core.printed import Action, Decomposition, PrintedPlan
from planspan.core.terms import plain, term_text
from planspan.planning.execution.footprints import Footprint, footprint
from planspan.planning.execution.replay import Replay, replays
from planspan.planning.htn.agenda import Frame
from planspan.planning.htn.fitting import fitted
from planspan.planning.htn.found_decomposition import method_conditions, tree_of
from planspan.planning.htn.lookahead import Lookahead
from planspan.planning.htn.recovery import Question, Search
from planspan.planning.htn.tree_walks import descents
from planspan.planning.logic.backtracking import ExhaustedError
from planspan.planning.logic.diagnosis import missing
from planspan.planning.logic.proving import Proof
from planspan.planning.logic.unification import Bindings
from planspan.reading.domains.definitions import TRUE, Branch, Domain, Network, Problem, words_in

# The work that checking may take, in steps of inference.
BASE_WORK = 500_000
WORK_PER_ACTION = 4_000
MAX_WORK = 10_000_000
_PATIENCE = 30_000
# The search keeps about 25 kB for each action.
MAX_DECOMPOSED_ACTIONS = 25_000


@dataclass(frozen=True, slots=True)
class Finding:
    """`position` is the action at fault.

    A valid plan has `footprints` and, if the problem has tasks, a `tree`. That is the printed
    tree, if there is one and it is `as_printed`. An undecided plan `looks_invalid` if a step uses
    up a fact that is not there.
    """

    status: Literal["valid", "invalid", "undecided"]
    cause: str = ""
    position: int | None = None
    footprints: tuple[Footprint, ...] = ()
    tree: Decomposition | None = None
    as_printed: bool = False
    looks_invalid: bool = False
    costs: tuple[float | None, ...] = ()
    supplied: frozenset[int] = frozenset()

    @property
    def is_refuted(self) -> bool:
        """Whether the check ran to its end without finding the plan valid."""
        return self.status == "invalid" or bool(self.footprints and self.status == "undecided")

    @property
    def merit(self) -> int:
        return ("invalid", "undecided", "valid").index(self.status)


def check(plan: PrintedPlan, domain: Domain, problem: Problem) -> Finding:
    """`valid` and `invalid` are certain. The rest is `undecided`, with the reason."""
    budget = min(BASE_WORK + WORK_PER_ACTION * len(plan.actions), MAX_WORK)
    actions = (
        replace(
            a,
            arguments=a.arguments if domain.language == "lisp" else tuple(map(plain, a.arguments)),
        )
        for a in plan.actions
    )
    plan = replace(plan, actions=tuple(actions))
    plan = _with_variables(plan, domain, problem) if domain.is_shop else plan
    findings = []
    try:
        for run in replays(plan.actions, domain, problem, Bindings(budget, domain.language)):
            finding = _judged(run, plan, problem, budget)
            if finding.status == "valid":
                return finding
            findings.append(_qualified(finding, run, plan.actions))
    except (ExhaustedError, RecursionError):
        return _gave_up("replaying the plan", budget)
    return max(findings, key=lambda f: (f.status == "undecided", f.position is None, f.position))


def _with_variables(plan: PrintedPlan, domain: Domain, problem: Problem) -> PrintedPlan:
    """JSHOP2 prints `VAR0` for a variable that it never bound."""
    names = {name for action in plan.actions for name in action.arguments}
    unbound = {name for name in names if isinstance(name, str) and re.fullmatch(r"var\d+", name)}
    unbound -= set(words_in((domain, problem))) if unbound else set()
    actions = (
        replace(action, arguments=tuple(f"?{x}" if x in unbound else x for x in action.arguments))
        for action in plan.actions
    )
    return replace(plan, actions=tuple(actions)) if unbound else plan


def _judged(run: Replay, plan: PrintedPlan, problem: Problem, budget: int) -> Finding:
    world, actions = run.world, plan.actions
    if run.fault:
        step = _step(actions, run.fault.position)
        return Finding("invalid", f"{step}, cannot run: {run.fault.cause}", run.fault.position)
    if not (goal := Proof(world, len(actions))).holds(problem.goal, {}):
        run.doubts += goal.doubts
        lack = missing(problem.goal, {}, world, len(actions))
        return Finding("invalid", f"the goal is left undone: {lack}")
    if problem.tasks is None:
        return Finding("valid", footprints=tuple(run.footprints), costs=tuple(run.costs))
    if len(actions) > MAX_DECOMPOSED_ACTIONS:
        cause = f"its tasks are checked only up to {MAX_DECOMPOSED_ACTIONS:,} actions"
        return Finding("undecided", f"every step can run, but {cause}")
    question = Question(
        actions, problem.tasks, world, Lookahead(actions, world, run.history.changed_predicates)
    )
    # Naming a task left undone is far cheaper than ruling out every decomposition, so that is
    # tried as soon as the search stalls.
    finding, search = _decomposed(question, plan.hierarchy, run, _PATIENCE)
    if finding and finding.status == "valid":
        return finding
    if undone := _task_left_undone(question, search, budget):
        return undone
    if not finding:
        finding, search = _decomposed(question, plan.hierarchy, run, math.inf)
    run.doubts += search.doubts
    return finding or _gave_up("the search for a decomposition", budget)


def _decomposed(
    question: Question, printed: Decomposition | None, run: Replay, patience: float
) -> tuple[Finding | None, Search]:
    """What a search finds, unless it gives up."""
    actions, domain, bindings = question.actions, run.world.domain, run.world.bindings
    search, mark = Search(question, patience), bindings.mark()
    try:
        # SHOP3's trees mix up equal tasks of different branches, so only its plan must be right.
        if printed and not (domain.is_shop and fitted(printed, actions, domain, None).misfits):
            search = Search(replace(question, descents=descents(printed, len(actions))), patience)
            if root := search.run():
                return replace(_valid(root, question, run), as_printed=True), search
            if not domain.is_shop:
                return _stuck(
                    "the printed task tree is no decomposition of the problem's tasks",
                    search,
                    actions,
                ), search
            search = Search(question, patience)
        if root := search.run():
            return _valid(root, question, run), search
        return _stuck(
            "no decomposition of the problem's tasks yields this plan", search, actions
        ), search
    except ExhaustedError:
        return None, search
    finally:
        bindings.undo(mark)


def _valid(root: Frame, question: Question, run: Replay) -> Finding:
    conditions = method_conditions(root, run.history)
    footprints = tuple(
        replace(step, read=step.read + footprint(conditions.get(position, ()), ()).read)
        for position, step in enumerate(run.footprints)
    )
    return Finding(
        "valid",
        footprints=footprints,
        tree=tree_of(root, question.actions, run.world),
        costs=tuple(run.costs),
    )


def _stuck(cause: str, search: Search, actions: Sequence[Action]) -> Finding:
    if search.deepest == len(actions):
        return Finding("invalid", f"{cause}: it ends with tasks left undone")
    step = _step(actions, search.deepest)
    return Finding("invalid", f"{cause}: it fits no method from {step}, on", search.deepest)


def _task_left_undone(question: Question, failed: Search, budget: int) -> Finding | None:
    """Names a top-level task that no choice among the plan's actions carries out."""
    bindings, subtasks = question.world.bindings, question.tasks.network.subtasks
    mark, left = bindings.mark(), bindings.budget
    bindings.budget = budget // 4
    try:
        tasks = {
            place: bindings.sketch(subtask.term, {})
            for place, subtask in enumerate(subtasks)
            if place not in failed.achieved
        }
        end = len(question.actions)
        due = {place: question.lookahead.latest_start(task, end) for place, task in tasks.items()}
        for place in sorted(tasks, key=lambda at: (due[at], at not in failed.suspects)):
            only = Branch(None, TRUE, Network((subtasks[place],)))
            search = Search(replace(question, tasks=only, alone=True))
            if not search.run() and not search.doubts:
                return Finding("invalid", f"the task {term_text(tasks[place])} is left undone")
            bindings.undo(mark)
    except ExhaustedError:
        bindings.undo(mark)
    finally:
        bindings.budget = left
    return None


def _qualified(finding: Finding, run: Replay, actions: Sequence[Action]) -> Finding:
    """A failure is certain only if nothing was in doubt. It then gets the best clue to it."""
    if finding.status == "undecided":
        return replace(_with_stumble(finding, run, actions), looks_invalid=bool(run.stumble))
    if run.doubts:
        doubt, source = run.doubts[0], run.world.domain.source
        place = source if doubt.line is None else f"{source}:{doubt.line}"
        return Finding("undecided", f"the answer depends on {place}, where {doubt.cause}")
    if _may_hide_steps(run, actions):
        cause = "the plan shows none of the domain's !! steps, which SHOP prints with :long-plans"
        return Finding("undecided", f"{cause}; without them, {finding.cause}", finding.position)
    return _with_stumble(finding, run, actions)


def _with_stumble(finding: Finding, run: Replay, actions: Sequence[Action]) -> Finding:
    if not run.stumble:
        return finding
    position, cause = run.stumble
    cause = f"at {_step(actions, position)}, {cause}; and {finding.cause}"
    return replace(finding, cause=cause, position=position)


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


def _gave_up(what: str, budget: int) -> Finding:
    return Finding("undecided", f"{what} gave up at its limit of depth or of {budget:,} steps")


def _step(actions: Sequence[Action], position: int) -> str:
    return f"step {position + 1}, {actions[position]}"
