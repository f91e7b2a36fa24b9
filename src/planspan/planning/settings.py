"""A plan in its setting: what a domain and a problem add to the printed actions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise, product
from pathlib import PurePath

from planspan.core.errors import InvalidPlanError, PlanspanError
from planspan.core.printed import Decomposition, Edge, PrintedPlan
from planspan.core.terms import term_text
from planspan.planning.checking import check
from planspan.planning.execution.costs import fixed_costs
from planspan.planning.execution.footprints import Footprint, possible_footprints
from planspan.planning.findings import Finding
from planspan.planning.htn.fitting import fitted
from planspan.planning.htn.tree_walks import bottom_up
from planspan.planning.temporal.event_uses import Timeline
from planspan.planning.temporal.verdicts import check_temporal, is_temporal
from planspan.reading.domains.definitions import Domain, Problem, conjuncts, place_of
from planspan.reading.domains.locating import is_lisp, problem_names, read_domain, read_problem
from planspan.reading.text import Source


@dataclass(slots=True)
class Setting:
    """`finding` is there when both a domain and a problem are. Methods add to `warnings`."""

    plan: PrintedPlan
    domain: Domain | None
    problem: Problem | None
    finding: Finding | None
    warnings: list[str]
    timeline: Timeline | None = None

    @property
    def is_temporal(self) -> bool:
        """Whether the plan runs in time. It then has a `timeline` in place of footprints."""
        return self.domain is not None and is_temporal(self.domain, self.problem)

    def refuse_if_invalid(self, text: Source) -> None:
        """Raises `InvalidPlanError`, or warns if the check could not decide."""
        if self.finding and self.finding.status == "invalid":
            cause = f"{self._which()} is invalid: {self.finding.cause}"
            raise text.error(cause, self.faulty_line(), kind=InvalidPlanError)
        if self.finding and self.finding.looks_invalid:
            cause = f"{self._which()} looks invalid: {self.finding.cause}"
            raise text.error(
                f"{cause}; leave out --domain to score it unchecked", self.faulty_line()
            )
        if self.finding and self.finding.status == "undecided":
            self.warnings.append(f"the plan may be invalid: {self.finding.cause}")

    def faulty_line(self) -> int | None:
        position = self.finding.position if self.finding else None
        return None if position is None else self.plan.actions[position].line

    def tree(self, is_needed: bool) -> Decomposition | None:
        """The task tree, with all that the domain and problem say about its ordering."""
        printed, finding = self.plan.hierarchy, self.finding
        if finding and finding.tree and (finding.as_printed or not printed):
            return finding.tree
        if not is_needed:
            return printed
        if printed is None:
            self._refuse_if_given_up("recover the task tree of")
            return self._one_sequence() if finding and finding.doubts else None
        tasks = self.problem.tasks.network if self.problem and self.problem.tasks else None
        tree, misfits, misnamed = fitted(printed, self.plan.actions, self.domain, tasks)
        self.warnings += (
            f"the printed method '{node.method}' does not yield the subtasks of "
            f"{term_text(node.task)}"
            for node in misnamed[:1]
        )
        if () in misfits:
            misfits.remove(())
            self.warnings.append(
                "the top of the printed task tree does not fit the problem's tasks, "
                "so its tasks run in parallel"
            )
        if misfits:
            self.warnings.append(
                f"{len(misfits)} task(s) of the printed tree, such as {term_text(misfits[0])}, "
                f"fit no method in the plan's order, so their subtasks follow the plan"
            )
        return tree

    def footprints(self, domain: Domain) -> tuple[Footprint, ...]:
        """What each step reads and writes, those that the check supplied included."""
        self._refuse_if_given_up("find the causal order of")
        branches = (b for same in domain.methods.values() for m in same for b in m.branches)
        if not (self.finding and self.finding.tree) and any(
            conjuncts(b.precondition) for b in branches
        ):
            self.warnings.append(
                "the causal order leaves out the conditions of methods, so an action may start "
                "too early; give a problem with tasks (--problem)"
            )
        if self.finding and self.finding.runs:
            return self.finding.footprints
        return tuple(possible_footprints(self.plan.actions, domain, self.plan.source))

    def among_printed(self, edges: Iterable[Edge]) -> Iterable[Edge]:
        """Edges between `footprints` as edges between the plan's actions."""
        if not self.finding or not self.finding.supplied:
            return edges
        return _bypassing(edges, self.finding.supplied, len(self.finding.footprints))

    def assumptions(self) -> list[tuple[str, str]]:
        parts = (("domain", self.domain), ("problem", self.problem))
        rows = [(label, f"{part.name} ({part.source})") for label, part in parts if part]
        return rows + ([("plan check", self.finding.status)] if self.finding else [])

    def _one_sequence(self) -> Decomposition:
        self.warnings.append(
            "the plan's task tree cannot be recovered without that, so the hierarchy order runs "
            "its actions one after another"
        )
        steps = range(len(self.plan.actions))
        return Decomposition((), tuple(steps), ordering=tuple(pairwise(steps)))

    def _refuse_if_given_up(self, aim: str) -> None:
        if self.finding and self.finding.gave_up:
            cause = f"cannot {aim} {self._which()}: {self.finding.cause}"
            raise PlanspanError(cause, self.plan.source)

    def _which(self) -> str:
        return "the plan" if self.plan.index == 1 else f"plan {self.plan.index}"


def setting_of(
    plan: PrintedPlan, domain_text: Source | None, problem_text: Source | None, name: str | None
) -> Setting:
    """Reads the domain and the plan's problem, and with both checks the plan."""
    warnings = []
    chosen = (name or _named_by(plan, problem_names(problem_text))) if problem_text else None
    readings = _readings(plan, domain_text, problem_text, chosen)
    domain, problem = next(readings)
    if problem and not name and (plan.problem_name or problem.name).lower() != problem.name:
        solved = f"the planner solved '{plan.problem_name}'"
        warnings.append(f"{solved}, but the problem given is '{problem.name}'")
    if not domain:
        return Setting(plan, None, problem, None, warnings)
    if is_temporal(domain, problem):
        plan, finding, timeline, notes = check_temporal(plan, domain, problem)
        return Setting(plan, domain, problem, finding, [*warnings, *notes], timeline)
    plan = _with_internal_marks(plan, domain)
    warnings += _flaws(plan, domain)
    if not problem:
        plan = _with_costs(plan, fixed_costs(plan.actions, domain))
        return Setting(plan, domain, None, None, warnings)
    finding = check(plan, domain, problem)
    for other, its_problem in () if finding.status == "valid" or finding.gave_up else readings:
        if (
            other
            and its_problem
            and (second := check(plan, other, its_problem)).merit > finding.merit
        ):
            finding, domain, problem = second, other, its_problem
    if finding.tree and plan.hierarchy and not finding.as_printed:
        verdict = "is valid" if finding.status == "valid" else "may be valid"
        warnings.append(f"the plan {verdict}, but not by the task tree printed with it")
    costs = finding.costs or fixed_costs(plan.actions, domain)
    return Setting(_with_costs(plan, costs), domain, problem, finding, warnings)


def _readings(
    plan: PrintedPlan, domain_text: Source | None, problem_text: Source | None, name: str | None
) -> Iterator[tuple[Domain | None, Problem | None]]:
    """The domain and problem as the plan's planner reads them.

    JSHOP2 and SHOP both read a file without Lisp, and differ on a few plans. If nothing says
    which of them made the plan, there is a reading for each.
    """
    texts = [text for text in (domain_text, problem_text) if text]
    if plan.planner == "jshop2":
        texts = texts[:1]
    is_shop = plan.planner == "shop" or any(map(is_lisp, texts))
    for as_lisp in (True,) if is_shop else (False,) if plan.planner == "jshop2" else (False, True):
        problem = read_problem(problem_text, name, as_lisp) if problem_text else None
        preferred = problem.domain_name if problem else None
        domain = read_domain(domain_text, preferred, as_lisp) if domain_text else None
        if domain and not domain.is_shop:
            yield domain, read_problem(problem_text, name, False) if problem_text else None
            return
        yield domain, problem


def _flaws(plan: PrintedPlan, domain: Domain) -> Iterator[str]:
    """What is amiss, whether or not the verdict depends on it."""
    for piece in domain.malformed[:1]:
        more = f" (and {len(domain.malformed) - 1} more)" if domain.malformed[1:] else ""
        yield f"{place_of(piece.line, domain)} is malformed: {piece.cause}{more}"
    if plan.hierarchy and not domain.is_shop:
        known = {None, *domain.method_names()}
        for node in [node for node in bottom_up(plan.hierarchy) if node.method not in known][:1]:
            yield (
                f"the domain has no method '{node.method}', which the plan names for "
                f"{term_text(node.task)}; any method may take its place"
            )


def _with_costs(plan: PrintedPlan, costs: Iterable[float | None]) -> PrintedPlan:
    """The plan with the domain's costs, where it printed none."""
    actions = (
        replace(action, cost=Decimal(term_text(cost)))
        if action.cost is None and cost is not None
        else action
        for action, cost in zip(plan.actions, costs, strict=True)
    )
    return replace(plan, actions=tuple(actions))


def _bypassing(edges: Iterable[Edge], dropped: frozenset[int], count: int) -> Iterator[Edge]:
    """The same order among the steps that are not `dropped`, numbered afresh."""
    kept = (step for step in range(count) if step not in dropped)
    stands_for = {step: {place} for place, step in enumerate(kept)}
    for earlier, later in sorted(edges):
        if later in dropped:
            stands_for.setdefault(later, set()).update(stands_for.get(earlier, ()))
        else:
            yield from product(stands_for.get(earlier, ()), stands_for[later])


def _named_by(plan: PrintedPlan, names: list[str]) -> str | None:
    """The problem that the planner's output names or, failing that, the plan's file name."""
    if len(names) == 1:
        return None
    stem = PurePath(plan.source).stem.lower()
    return plan.problem_name or (stem if stem in names else None)


def _with_internal_marks(plan: PrintedPlan, domain: Domain) -> PrintedPlan:
    """The IPC layouts print no `!!`, so the domain must say which steps are bookkeeping."""
    internal = {name for name, same in domain.operators.items() if all(o.internal for o in same)}
    actions = (replace(a, internal=True) if a.name in internal else a for a in plan.actions)
    return replace(plan, actions=tuple(actions)) if internal else plan
