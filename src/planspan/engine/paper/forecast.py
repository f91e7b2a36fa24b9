"""The work of a run: forecast, counted, and refused early when it is too much."""

import functools
from dataclasses import dataclass

from planspan.core.errors import LimitError
from planspan.core.structures.tasks import Composite, Tree, fold
from planspan.engine.paper.budgets import Budgets, support_size, trimmed_size

# The values that one side may keep at once, and may sort in all.
MAX_TRIM_SUPPORT = 5_000_000
MAX_TRIM_WORK = 2_000_000_000
# The worst case ignores that sums coincide, so a run gets this far before it is judged by it.
TRIAL_WORK = 40_000_000

_ADVICE = "use the method auto, or a larger epsilon"


def check_support(values: int) -> None:
    """Raises `LimitError` when this many values would not fit in memory."""
    if values > MAX_TRIM_SUPPORT:
        raise LimitError(
            f"trimming this plan keeps over {MAX_TRIM_SUPPORT:,} values at once: {_ADVICE}"
        )


@dataclass
class TrimBudget:
    """Counts the values that a run sorts, and the `largest` support it keeps."""

    tree: Tree
    budgets: Budgets
    limit: int = MAX_TRIM_WORK
    work: int = 0
    largest: int = 1

    def spend(self, values: int) -> None:
        """Raises `LimitError` once a run is past its trial and might not end within the limit."""
        self.work += values
        if self.work > min(TRIAL_WORK, self.limit) and self.worst_case > self.limit:
            raise LimitError(
                f"trimming this plan may sort {self.worst_case:.2g} values; "
                f"the limit is {self.limit:.2g}: {_ADVICE}"
            )

    @functools.cached_property
    def worst_case(self) -> float:
        """The values that one side sorts if no two sums coincide and each trim keeps all it may."""
        remaining, work = iter(self.budgets), 0.0

        def combine(node: Composite, sizes: list[float]) -> float:
            nonlocal work
            trims = next(remaining)
            if node.is_parallel:
                work += sum(sizes)
                return trimmed_size(max(1, sum(sizes)), trims[0])
            size = 1.0
            for child, epsilon in zip(sizes, trims, strict=True):
                work += size * child
                size = trimmed_size(size * child, epsilon)
            return size

        fold(self.tree, support_size, combine)
        return work
