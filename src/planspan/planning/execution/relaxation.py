"""A domain without its `!!` operators that allows every short plan of the original, and more.

So a short plan that fails in it is invalid, whatever steps it hides. That is far cheaper to show
than by trying them all.
"""

from dataclasses import replace
from itertools import takewhile

from planspan.core.terms import Term
from planspan.planning.execution.footprints import is_static
from planspan.planning.execution.replay import is_open
from planspan.planning.logic.fact_order import written_by
from planspan.planning.logic.patterns import BLANK
from planspan.reading.domains.definitions import (
    PROTECTION,
    TRUE,
    And,
    Branch,
    Domain,
    Method,
    Network,
    Operator,
    Problem,
    conjuncts,
)


def without_hidden_steps(domain: Domain, problem: Problem) -> tuple[Domain, Problem]:
    """Leaves out all that hidden steps can affect: conditions, effects and perhaps the tasks."""
    operators = [each for same in domain.operators.values() for each in same]
    hidden = [each for each in operators if each.internal]
    unknown = _affected(operators, domain)
    shown = {
        name: [_relaxed(each, domain, unknown) for each in same if not each.internal]
        for name, same in domain.operators.items()
    }
    relaxed = replace(domain, operators={name: same for name, same in shown.items() if same})
    goal = problem.goal if is_static(problem.goal, domain, unknown) else TRUE
    methods = [method for same in domain.methods.values() for method in same]
    # A condition that is left out binds nothing, which would change the meaning of later ones.
    if (
        not problem.tasks
        or any(conjuncts(each.precondition) for each in hidden)
        or not all(is_static(b.precondition, domain, unknown) for m in methods for b in m.branches)
    ):
        return relaxed, replace(problem, goal=goal, tasks=None)
    nothing = (Branch(None, TRUE, Network()),)
    named: dict[str, list[Method]] = {}
    for method in methods + [Method((f"!!{o.name}", *o.parameters), nothing) for o in hidden]:
        branches = tuple(map(_unhurried, method.branches))
        named.setdefault(str(method.head[0]), []).append(replace(method, branches=branches))
    tasks = _unhurried(problem.tasks)
    return replace(relaxed, methods=named), replace(problem, goal=goal, tasks=tasks)


def _affected(operators: list[Operator], domain: Domain) -> set[Term]:
    """The predicates that hidden steps change, or that others change depending on those."""
    affected: set[Term] = {PROTECTION}
    while True:
        count = len(affected)
        for operator in operators:
            picks = is_open([operator]) and not is_static(operator.precondition, domain, affected)
            for effect in operator.effects:
                # An effect given by a variable may be a protection, which a hidden step could lift.
                is_known = not picks and is_static(effect.condition, domain, affected)
                if operator.internal or not is_known or written_by(effect) == BLANK:
                    affected.add(written_by(effect))
        if len(affected) == count:
            return affected


def _relaxed(operator: Operator, domain: Domain, unknown: set[Term]) -> Operator:
    parts = conjuncts(operator.precondition)
    known = takewhile(lambda part: is_static(part, domain, unknown), parts)
    effects = (e for e in operator.effects if unknown.isdisjoint((BLANK, written_by(e))))
    return replace(operator, precondition=And(tuple(known)), effects=tuple(effects))


def _unhurried(branch: Branch) -> Branch:
    subtasks = tuple(replace(each, immediate=False) for each in branch.network.subtasks)
    return replace(branch, network=replace(branch.network, subtasks=subtasks))
