"""Counting work, so that a budget ends at the same point on every machine."""

from dataclasses import dataclass

# One unit is about what one array cell costs in one operation. A call costs this many on top.
CALL = 2_000


class TooFineError(Exception):
    """The resolution asked for needs arrays past the support limit."""


@dataclass(slots=True)
class WorkBudget:
    """Work done against work allowed. Unless `is_binding`, reaching epsilon comes first."""

    allowed: float
    is_binding: bool = False
    spent: float = 0.0

    @property
    def left(self) -> float:
        return self.allowed - self.spent

    @property
    def is_overdrawn(self) -> bool:
        """Whether work planned to fit the budget has run far past it."""
        return self.spent > 1.5 * self.allowed
