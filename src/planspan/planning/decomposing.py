"""The verdict on a plan's tasks: is there a decomposition of them that yields this plan?

Two searches answer that. `recovery` is quick, since it knows every state from the replay, but it
is loose about the moment at which SHOP picks a method and about `:immediate` tasks that compete.
`emulation` does just what the planner does, and has the last word where those matter.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from planspan.core.printed import Action, Decomposition, PrintedPlan
from planspan.core.terms import term_text
from planspan.planning.execution.footprints import footprint
from planspan.planning.execution.replay import Replay, commit, initial_replay
from planspan.planning.findings import Finding, given_up, stuck
from planspan.planning.htn.agenda import Frame
from planspan.planning.htn.emulation import Emulation
from planspan.planning.htn.fitting import fitted
from planspan.planning.htn.found_decomposition import (
    early_tasks,
    method_conditions,
    tree_of,
    without_steps,
)
from planspan.planning.htn.guides import Guide
from planspan.planning.htn.left_recursion import left_recursive_again, without_left_recursion
from planspan.planning.htn.lookahead import Lookahead
from planspan.planning.htn.recovery import Question, Search
from planspan.planning.htn.tree_walks import descents
from planspan.planning.logic.backtracking import ExhaustedError, MalformedError
from planspan.planning.logic.unification import Bindings
from planspan.reading.domains.definitions import TRUE, Branch, Domain, Network, Problem

# A search has stalled after this much work without getting further. Only speed depends on it.
PATIENCE = 30_000
# What part of the budget goes to naming a task left undone, by what would be gained.
_FOR_A_VERDICT, _FOR_A_MESSAGE = 4, 16

_NO_DECOMPOSITION = "no decomposition of the problem's tasks yields this plan"
_SEARCH = "the search for a decomposition"


def decomposed(plan: PrintedPlan, problem: Problem, run: Replay, budget: int) -> Finding:
    """The finding for a plan whose every step can `run`."""
    tries = []
    for question in _questions(plan, problem, run):
        finding, search = _recovered(question, plan, problem, run, PATIENCE)
        if finding and finding.runs:
            return finding
        if malformed := [doubt for doubt in search.doubts if isinstance(doubt, MalformedError)]:
            return Finding("undecided", doubts=tuple(malformed))
        tries.append((question, search))
        if finding:
            break
    question, search = max(reversed(tries), key=lambda each: each[1].deepest)
    # Naming a task left undone is far cheaper than ruling out every decomposition, so that is
    # tried as soon as the search stalls.
    if undone := _task_left_undone(
        question, search, budget // (_FOR_A_MESSAGE if finding else _FOR_A_VERDICT)
    ):
        return undone
    if not finding:
        finding, search = _recovered(question, plan, problem, run, math.inf)
    return finding or given_up(_SEARCH, budget)


def _questions(plan: PrintedPlan, problem: Problem, run: Replay) -> Iterator[Question]:
    """The same question in other words, for when the search stalls on the first."""
    assert problem.tasks
    domain = run.world.domain
    for each in dict.fromkeys(
        [domain, domain if plan.hierarchy else without_left_recursion(domain)]
    ):
        world = replace(run.world, domain=each)
        lookahead = Lookahead(plan.actions, world, run.history.changed_predicates)
        yield Question(plan.actions, problem.tasks, world, lookahead)


def with_hidden_steps(
    plan: PrintedPlan, domain: Domain, problem: Problem, bindings: Bindings
) -> Finding:
    """The finding for a plan from which the `!!` steps may have been left out."""
    try:
        return _emulated(plan, domain, problem, bindings, hides=True)
    except (ExhaustedError, RecursionError):
        cause = "the search for its hidden !! steps gave up; :verbose :long-plans prints them"
        return Finding("undecided", cause, gave_up=True)


def _recovered(
    question: Question, plan: PrintedPlan, problem: Problem, run: Replay, patience: float
) -> tuple[Finding | None, Search]:
    """What the quick search finds, unless it gives up."""
    actions, domain, bindings = question.actions, run.world.domain, run.world.bindings
    search, mark, root = Search(question, patience), bindings.mark(), None
    printed, guide, unconfirmed = plan.hierarchy, None, None
    try:
        # SHOP3's trees mix up equal tasks of different branches, so only its plan must be right.
        if printed and not (domain.is_shop and fitted(printed, actions, domain, None).misfits):
            search = Search(replace(question, descents=descents(printed, len(actions))), patience)
            if not (root := search.run()) and not domain.is_shop:
                return _wrong_tree(printed, search, actions, domain), search
        as_printed = root is not None
        if not root:
            search = Search(question, patience)
            root = search.run()
        if not root and not search.met_rivals:
            finding = stuck(_NO_DECOMPOSITION, search.deepest, actions)
            return replace(finding, doubts=tuple(search.doubts)), search
        if root:
            found = _valid(root, actions, run, as_printed)
            if not search.is_loose:
                return found, search
            assert found.tree
            guide = Guide(found.tree, early_tasks(root, bindings))
            cause = "its tasks fit, but the search gave up on whether SHOP takes them in this order"
            unconfirmed = replace(found, status="undecided", cause=cause)
        bindings.undo(mark)
        return _emulated(plan, domain, problem, bindings, hides=False, likely=guide), search
    except ExhaustedError:
        return unconfirmed, search
    finally:
        bindings.undo(mark)


def _wrong_tree(
    printed: Decomposition, search: Search, actions: Sequence[Action], domain: Domain
) -> Finding:
    cause = "the printed task tree is no decomposition of the problem's tasks"
    for node in fitted(printed, actions, domain, None).misnamed:
        wrong = f"method '{node.method}' does not yield the subtasks of {term_text(node.task)}"
        return Finding("invalid", f"{cause}: {wrong}")
    if (refused := search.refused) and refused.method:
        cause += f", at method '{refused.method}' for {term_text(refused.task)}"
    return replace(stuck(cause, search.deepest, actions), doubts=tuple(search.doubts))


def _emulated(
    plan: PrintedPlan,
    domain: Domain,
    problem: Problem,
    bindings: Bindings,
    hides: bool,
    likely: Guide | None = None,
) -> Finding:
    """What the planner's own search finds: along the printed tree, a `likely` one, or any."""
    early = likely.early if likely else frozenset()
    printed = Guide(plan.hierarchy, early) if plan.hierarchy else None
    for guide in (*filter(None, (printed, likely)), None):
        search = Emulation(plan.actions, domain, problem, bindings, hides, guide)
        if root := search.run(PATIENCE):
            run = initial_replay(domain, problem, bindings)
            for point, step in enumerate(search.steps):
                commit(step.outcome, point, run)
            steps = [step.action for step in search.steps]
            finding = _valid(root, steps, run, as_printed=bool(guide and guide is printed))
            hidden = frozenset(point for point, step in enumerate(search.steps) if step.is_hidden)
            assert finding.tree
            costs = tuple(cost for point, cost in enumerate(run.costs) if point not in hidden)
            tree = without_steps(finding.tree, steps, hidden)
            whole = replace(plan, actions=tuple(steps), hierarchy=finding.tree) if hidden else None
            return replace(finding, tree=tree, costs=costs, supplied=hidden, completed=whole)
    cause = f"{_NO_DECOMPOSITION}, whatever !! steps it hides" if hides else _NO_DECOMPOSITION
    return replace(stuck(cause, search.deepest, plan.actions), doubts=tuple(search.doubts))


def _valid(root: Frame, actions: Sequence[Action], run: Replay, as_printed: bool) -> Finding:
    bindings = run.world.bindings
    conditions = method_conditions(root, run.history)
    footprints = tuple(
        replace(step, read=step.read + footprint(conditions.get(position, ()), ()).read)
        for position, step in enumerate(run.footprints)
    )
    return Finding(
        "valid",
        footprints=footprints,
        tree=left_recursive_again(tree_of(root, actions, bindings), run.world.domain),
        as_printed=as_printed,
        costs=tuple(run.costs),
        doubts=tuple(bindings.assumptions),
        runs=True,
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
