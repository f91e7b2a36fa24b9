"""What the domain says that actions cost: an operator's cost, or the rise of `(total-cost)`."""

import functools
from collections.abc import Iterator, Sequence

from planspan.core.printed import Action
from planspan.core.terms import Term
from planspan.planning.execution.footprints import operators_for
from planspan.planning.logic.backtracking import UNLIMITED, UnevaluableError
from planspan.planning.logic.patterns import BLANK
from planspan.planning.logic.unification import Bindings, Scope
from planspan.reading.domains.definitions import Domain, Effect, Operator, Template, conjuncts

TOTAL_COST = ("total-cost",)


def base_cost(operator: Operator, domain: Domain) -> Template:
    """The cost before any effect on `(total-cost)`. In PDDL without that, it is `BLANK`."""
    if operator.cost is not None:
        return operator.cost
    if _counts_costs(domain):
        return 0
    return 1 if domain.is_shop else BLANK


def fixed_costs(actions: Sequence[Action], domain: Domain) -> Iterator[float | None]:
    """The cost of each action, where it can be told without knowing the state."""
    bindings = Bindings(UNLIMITED, domain.language)
    for action in actions:
        try:
            ways = operators_for(action, domain, bindings)
            costs = {_fixed_cost(operator, scope, domain, bindings) for operator, scope in ways}
        except UnevaluableError:
            costs = set()
        yield costs.pop() if len(costs) == 1 else None


def _fixed_cost(
    operator: Operator, scope: Scope, domain: Domain, bindings: Bindings
) -> float | None:
    parts: list[Term] = [bindings.sketch(base_cost(operator, domain), scope)]
    for effect in filter(_is_cost, operator.effects):
        parts.append(
            BLANK if conjuncts(effect.condition) else bindings.sketch(effect.amount, scope)
        )
    numbers = [part for part in parts if isinstance(part, int | float)]
    return sum(numbers) if len(numbers) == len(parts) else None


def _is_cost(effect: Effect) -> bool:
    return effect.kind == "increase" and effect.target == TOTAL_COST


@functools.lru_cache(8)
def _counts_costs(domain: Domain) -> bool:
    operators = [each for same in domain.operators.values() for each in same]
    operators += [snap for each in domain.durative.values() for snap in (each.start, each.end)]
    return any(_is_cost(effect) for operator in operators for effect in operator.effects)
