"""Steps that say for themselves in which states they apply."""

from dataclasses import dataclass

from planspan.improving.grounding.states import View
from planspan.improving.search.clocks import Step


@dataclass(slots=True, eq=False)
class GuardedStep(Step):
    """A step that can be taken wherever `state & view.mask == seen`.

    It leads to `state & kept | added`. The loops of a search spell both out, to save a call.
    """

    view: View
    seen: int
    kept: int
    added: int

    def interferes(self, other: "GuardedStep") -> bool:
        """Whether either step writes a fact that the other reads or writes."""
        return bool(~self.kept & (other.view.mask | ~other.kept) or ~other.kept & self.view.mask)
