"""Sequence, Parallel, Network and GenNetwork: one side of a tree's CDF."""

from collections.abc import Sequence
from typing import Literal

from planspan.core.laws.distributions import Discrete, fixed
from planspan.core.structures.tasks import Task, Tree, postorder
from planspan.engine.paper.budgets import Budgets, published_budgets, tight_budgets
from planspan.engine.paper.flattening import flattened
from planspan.engine.paper.forecast import TrimBudget, check_support
from planspan.engine.paper.sums import sum_slabs
from planspan.engine.paper.trimming import Side, trim, trim_slabs
from planspan.engine.pmf.atoms import Atoms, atoms_of, maximum

_INSTANT = atoms_of(fixed(0))


def network_bounds(
    tree: Tree, epsilon: float, side: Side, budgets: Literal["trim", "tight"]
) -> Atoms:
    """A law whose CDF lies on `side` of the makespan's, at most `epsilon` from it.

    All leaves must be `Discrete`. Both kinds of budgets have `estimate_error` at most `epsilon`.
    Raises `LimitError` when the supports or the work would be too large.
    """
    if budgets == "trim":
        return gen_network(tree, published_budgets(tree, epsilon), side)
    tree = flattened(tree)
    return gen_network(tree, tight_budgets(tree, epsilon), side)


def gen_network(
    tree: Tree,
    budgets: Budgets,
    side: Side,
    *,
    split_weights: bool = False,
    work_budget: TrimBudget | None = None,
) -> Atoms:
    """A law whose CDF lies on `side` of the makespan's, within `estimate_error` of it.

    Sums and maxima are exact and monotone, and every trim moves mass the same way.
    """
    work_budget = work_budget or TrimBudget(tree, budgets)
    remaining = iter(budgets)
    laws: list[Atoms] = []
    held = 0
    for node in postorder(tree):
        if isinstance(node, Task):
            assert isinstance(node.duration, Discrete)
            law = atoms_of(node.duration)
        else:
            children = [laws.pop() for _ in node.children][::-1]
            held -= sum(len(child.times) for child in children)
            combine = _parallel if node.is_parallel else _sequence
            law = combine(children, next(remaining), side, split_weights, work_budget)
        laws.append(law)
        held += len(law.times)
        check_support(held)
    return laws[0]


def _sequence(
    children: list[Atoms],
    trims: Sequence[float],
    side: Side,
    split_weights: bool,
    work_budget: TrimBudget,
) -> Atoms:
    total = _INSTANT
    for child, epsilon in zip(children, trims, strict=True):
        work_budget.spend(len(total.times) * len(child.times))
        total = trim_slabs(sum_slabs(total, child, side), epsilon, side, split_weights)
        work_budget.largest = max(work_budget.largest, len(total.times))
    return total


def _parallel(
    children: list[Atoms],
    trims: Sequence[float],
    side: Side,
    split_weights: bool,
    work_budget: TrimBudget,
) -> Atoms:
    work_budget.spend(sum(len(child.times) for child in children))
    law = trim(maximum(children or [_INSTANT]), trims[0], side, split_weights)
    work_budget.largest = max(work_budget.largest, len(law.times))
    return law
