"""Does a plan solve its problem? Replays it, then checks the goal and the tasks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planspan.core.printed import Action, PrintedPlan
from planspan.planning.decomposing import decomposed, with_hidden_steps
from planspan.planning.execution.relaxation import without_hidden_steps
from planspan.planning.execution.replay import Replay, replays
from planspan.planning.findings import Finding, given_up, step_text
from planspan.planning.logic.backtracking import ExhaustedError, UnevaluableError
from planspan.planning.logic.diagnosis import missing
from planspan.planning.logic.proving import Proof
from planspan.planning.logic.unification import Bindings
from planspan.planning.spelling import as_meant, with_marks
from planspan.reading.domains.definitions import (
    Domain,
    First,
    Problem,
    Subtask,
    parts_of,
    place_of,
)

__all__ = ["BASE_WORK", "MAX_WORK", "WORK_PER_ACTION", "Finding", "check"]

# The work that checking may take, in steps of inference.
BASE_WORK = 500_000
WORK_PER_ACTION = 4_000
MAX_WORK = 10_000_000
# The search keeps about 25 kB for each action.
MAX_DECOMPOSED_ACTIONS = 25_000


def check(plan: PrintedPlan, domain: Domain, problem: Problem) -> Finding:
    """`valid` and `invalid` are certain. The rest is `undecided`, with the reason."""
    findings = []
    for meant, variant in _variants(as_meant(plan, domain, problem), domain, problem):
        findings.append(finding := _attempt(meant, variant, problem, assumes=False))
        if finding.status == "valid" or finding.gave_up:
            return finding
        if finding.doubts or any(isinstance(part, First) for part in parts_of(variant)):
            hoped = _attempt(meant, variant, problem, assumes=True)
            if hoped.runs and (doubts := hoped.doubts or finding.doubts):
                cause = (
                    f"{_dependence(doubts[0], domain)}; the plan is valid, assuming that suits it"
                )
                findings.append(replace(hoped, status="undecided", cause=cause, doubts=doubts))
    return max(findings, key=lambda each: each.merit)


def _variants(
    plan: PrintedPlan, domain: Domain, problem: Problem
) -> Iterator[tuple[PrintedPlan, Domain]]:
    """The plan and the domain as written, then as the planner may have taken them."""
    yield plan, domain
    yield from ((marked, domain) for marked in with_marks(plan, domain, problem))
    # Running unordered tasks in order allows nothing new, unless one of them is immediate.
    branches = (b for same in domain.methods.values() for method in same for b in method.branches)
    if any(branch.as_run for branch in branches) and any(
        isinstance(part, Subtask) and part.immediate for part in parts_of(domain.methods)
    ):
        yield plan, domain.as_jshop2_runs_it()


def _attempt(plan: PrintedPlan, domain: Domain, problem: Problem, assumes: bool) -> Finding:
    budget = min(BASE_WORK + WORK_PER_ACTION * len(plan.actions), MAX_WORK)
    finding = _as_printed(plan, domain, problem, Bindings(budget, domain.language, assumes))
    if not finding.runs and _may_hide_steps(plan.actions, domain, problem, finding):
        finding = _as_short_form(plan, domain, problem, budget, assumes, finding)
    if finding.doubts and not finding.runs:
        cause = _dependence(finding.doubts[0], domain)
        return Finding("undecided", cause, doubts=finding.doubts)
    return finding


def _as_short_form(
    plan: PrintedPlan, domain: Domain, problem: Problem, budget: int, assumes: bool, whole: Finding
) -> Finding:
    """The finding if `!!` steps were left out. `whole` is the finding if none were."""
    finding = with_hidden_steps(plan, domain, problem, Bindings(budget, domain.language, assumes))
    if finding.gave_up:
        flat, bindings = replace(plan, hierarchy=None), Bindings(budget, domain.language)
        relaxed = _as_printed(flat, *without_hidden_steps(domain, problem), bindings)
        return relaxed if relaxed.status == "invalid" and not relaxed.doubts else finding
    if finding.status == "invalid" == whole.status and finding.position == whole.position:
        # Hidden steps get the plan no further, and the replay says better what is wrong.
        return replace(whole, doubts=whole.doubts + finding.doubts)
    return finding


def _as_printed(plan: PrintedPlan, domain: Domain, problem: Problem, bindings: Bindings) -> Finding:
    """The best finding over all ways to run exactly these actions."""
    budget, findings = bindings.budget, []
    try:
        for run in replays(plan.actions, domain, problem, bindings):
            finding = _judged(run, plan, problem, budget)
            if finding.runs:
                return replace(finding, doubts=(*run.assumptions, *finding.doubts))
            finding = _with_stumble(finding, run, plan.actions)
            doubts = () if finding.gave_up else (*run.doubts, *finding.doubts)
            findings.append(replace(finding, doubts=doubts))
    except (ExhaustedError, RecursionError):
        return given_up("replaying the plan", budget)
    return max(findings, key=lambda each: (bool(each.doubts), each.merit))


def _judged(run: Replay, plan: PrintedPlan, problem: Problem, budget: int) -> Finding:
    world, actions = run.world, plan.actions
    if run.fault:
        step = step_text(actions, run.fault.position)
        return Finding("invalid", f"{step}, cannot run: {run.fault.cause}", run.fault.position)
    if not (goal := Proof(world, len(actions))).holds(problem.goal, {}):
        lack = missing(problem.goal, {}, world, len(actions))
        return Finding("invalid", f"the goal is left undone: {lack}", doubts=tuple(goal.doubts))
    if problem.tasks is None:
        return Finding("valid", footprints=tuple(run.footprints), costs=tuple(run.costs), runs=True)
    if len(actions) > MAX_DECOMPOSED_ACTIONS:
        cause = f"its tasks are checked only up to {MAX_DECOMPOSED_ACTIONS:,} actions"
        return Finding("undecided", f"every step can run, but {cause}", gave_up=True)
    return decomposed(plan, problem, run, budget)


def _with_stumble(finding: Finding, run: Replay, actions: Sequence[Action]) -> Finding:
    """A failure with the best clue to it."""
    if not run.stumble:
        return finding
    position, cause = run.stumble
    cause = f"at {step_text(actions, position)}, {cause}; and {finding.cause}"
    return replace(finding, cause=cause, position=position, looks_invalid=finding.gave_up)


def _may_hide_steps(
    actions: Sequence[Action], domain: Domain, problem: Problem, finding: Finding
) -> bool:
    """Whether `!!` steps, which SHOP's short form of a plan leaves out, could undo the finding."""
    if problem.tasks is None or len(actions) > MAX_DECOMPOSED_ACTIONS:
        return False
    if finding.position is not None and actions[finding.position].name not in domain.operators:
        return False
    has_internal = any(each.internal for same in domain.operators.values() for each in same)
    return has_internal and not any(action.internal for action in actions)


def _dependence(doubt: UnevaluableError, domain: Domain) -> str:
    return f"the answer depends on {place_of(doubt.line, domain)}, where {doubt.cause}"
