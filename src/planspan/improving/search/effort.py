"""The work that a search has done. It is counted and never timed, so that a seed repeats."""

from dataclasses import dataclass

# About a second's work. The charges in this package were fitted to one another by profiling; they
# decide how long the search runs, and never what is valid.
SECOND = 270_000

# The search ends early rather than remember more bytes than this.
_MOST_STORED = 500_000_000
# What a remembered answer takes beside its states.
_ANSWER_BYTES = 1200


@dataclass(slots=True)
class Effort:
    spent: float = 0.0
    stored: int = 0

    def store(self, answers: int, bits: int) -> None:
        """Counts answers that are kept, each with a few sets of this many bits."""
        self.stored += answers * (_ANSWER_BYTES + bits // 2)

    def is_below(self, limit: float) -> bool:
        return self.spent < limit and self.stored < _MOST_STORED
