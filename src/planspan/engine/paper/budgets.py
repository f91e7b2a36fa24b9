"""How much error each Trim may make."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from planspan.core.laws.distributions import Discrete
from planspan.core.structures.tasks import Composite, Task, Tree, fold

# For each composite node in postorder, the epsilon of each of its trims: one after every child
# of a sequence, and one after a parallel node. 0 means no trim. The paper's `ε(v)` is their sum.
Budgets: TypeAlias = Sequence[Sequence[float]]

# Halvings of the range in which the common epsilon is sought. Each one tried is checked.
_BISECTIONS = 14


def published_budgets(tree: Tree, epsilon: float) -> Budgets:
    """The budgets of Network: each subtree gets its share of the nodes.

    A sequence keeps one node's share for its own trims, so all trims add up to at most `epsilon`.
    """
    budgets: list[Sequence[float]] = []
    stack = [(tree, epsilon)]
    while stack:
        node, allowed = stack.pop()
        if isinstance(node, Task):
            continue
        count, share = len(node.children), allowed / node.size
        cap = 1 / (count * (node.size * count + 1)) if node.is_parallel and count else 1.0
        budgets.append([0.0] if node.is_parallel else [share / count for _ in node.children])
        stack.extend(
            (child, min(share * child.size, cap))
            for child in node.children
            if isinstance(child, Composite)
        )
    return budgets[::-1]


def estimate_error(tree: Tree, budgets: Budgets) -> float:
    """The paper's EstimateError: the most by which GenNetwork can err, on either side.

    Errors add in a sum and in a trim. A product of CDFs, each off by `e`, is off by at most
    `1 - prod(1 - e)`.
    """
    remaining = iter(budgets)

    def combine(node: Composite, errors: list[float]) -> float:
        if node.is_parallel:
            error = 0.0
            for child in errors:
                error += child * (1 - error)  # the same product, precise for tiny errors
        else:
            error = math.fsum(errors)
        return min(1.0, error + math.fsum(next(remaining)))

    return fold(tree, lambda _: 0.0, combine)


def tight_budgets(
    tree: Tree, epsilon: float, *, skip_small: bool = True, trim_parallel: bool = True
) -> Budgets:
    """Budgets with `estimate_error` at most `epsilon` that make the largest support least.

    A trim of `e` keeps up to `1 / e + 1` values, so all trims get the same `e`. The estimate
    rises with it, and bisection finds the largest that fits.
    """

    def even(each: float) -> Budgets:
        return _even_budgets(tree, each, skip_small, trim_parallel)

    # A tree has fewer than two trims a node.
    fits, too_large = epsilon / (2 * tree.size if isinstance(tree, Composite) else 1), epsilon
    for _ in range(_BISECTIONS):
        middle = math.sqrt(fits * too_large)
        if estimate_error(tree, even(middle)) <= epsilon:
            fits = middle
        else:
            too_large = middle
    # The estimate jumps where one more trim is needed. It is concave in a common factor, so
    # scaling up to spend what is left stays within epsilon.
    budgets = even(fits)
    factor = epsilon / (estimate_error(tree, budgets) or epsilon) * (1 - 1e-9)
    return [[each * factor for each in trims] for trims in budgets]


def _even_budgets(tree: Tree, each: float, skip_small: bool, trim_parallel: bool) -> Budgets:
    budgets: list[Sequence[float]] = []
    # A trim cannot promise to shrink a support this small, so others get its share.
    small = trimmed_size(math.inf, each) if skip_small else 0

    def combine(node: Composite, sizes: list[float]) -> float:
        if node.is_parallel:
            size = max(1, sum(sizes))
            budgets.append([each if trim_parallel and size > small else 0.0])
            return trimmed_size(size, budgets[-1][0])
        size, trims = 1, []
        for child in sizes:
            trims.append(each if size * child > small else 0.0)
            size = trimmed_size(size * child, trims[-1])
        budgets.append(trims)
        return size

    fold(tree, support_size, combine)
    return budgets


def trimmed_size(size: float, epsilon: float) -> float:
    """The most values that Trim keeps of `size`."""
    return min(size, 1 // epsilon + 1) if epsilon else size


def support_size(leaf: Task) -> float:
    assert isinstance(leaf.duration, Discrete)
    return len(leaf.duration.values)
